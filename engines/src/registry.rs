//! The engines that can be named.

use std::marker::PhantomData;
use std::sync::Arc;

use crate::Engine;
use crate::workload::{Builtin, Definitions, Kind};

/// A set of engines, looked up by name.
#[derive(Clone)]
pub struct Registry {
    engines: Vec<Arc<dyn Engine>>,
}

impl Registry {
    /// The engines of this crate.
    pub fn builtin() -> Self {
        Self::with::<Builtin>()
    }

    /// The engines of this crate, compiled for a set of propagations that has been added to.
    pub fn with<D: Definitions>() -> Self {
        let mut registry = Self { engines: Vec::new() };
        registry.register(crate::serial::Serial::<D>(PhantomData));
        registry.register(crate::ligra::Ligra::<D>(PhantomData));
        registry.register(crate::segmented::Segmented::<D>(PhantomData));
        registry.register(crate::syze::Syze::<D>(PhantomData));
        registry.register(crate::forkgraph::ForkGraph::with::<D>("forkgraph"));
        registry.register(crate::graphso::engine::<D>());
        registry.register(crate::depgraph::DepGraph::<D>(PhantomData));
        registry.register(crate::tuned::Tuned);
        registry
    }

    /// Adds an engine, or replaces the one of the same name.
    pub fn register(&mut self, engine: impl Engine + 'static) {
        let name = engine.describe().name;
        self.engines.retain(|other| other.describe().name != name);
        self.engines.push(Arc::new(engine));
    }

    /// The engine called `name`.
    pub fn get(&self, name: &str) -> Option<&dyn Engine> {
        self.iter().find(|engine| engine.describe().name == name)
    }

    /// Every kind of job that can be named: the built-in ones, then those that were added.
    #[doc(hidden)]
    pub fn kinds(&self) -> Vec<Kind> {
        let listed = self.iter().flat_map(|engine| engine.describe().workloads);
        let kinds: std::collections::BTreeSet<_> = listed.chain(Kind::ALL.to_vec()).collect();
        kinds.into_iter().collect()
    }

    /// Every engine, in the order registered.
    pub fn iter(&self) -> impl Iterator<Item = &dyn Engine> {
        self.engines.iter().map(Arc::as_ref)
    }
}
