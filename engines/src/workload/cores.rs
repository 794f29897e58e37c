//! Core numbers. The engines that find them share no step: one peels, and one lowers estimates.

use super::Sources;
use super::declaration::{Answer, Cost, Declaration};

pub(super) const KCORE: Declaration = Declaration {
    ignores_direction: true,
    cost: |_, _, _| Cost::search(4.0, 12.0),
    ..Declaration::new("kcore", Sources::None, Answer::Numbers)
};
