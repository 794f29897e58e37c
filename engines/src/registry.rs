//! The engines that can be named.

use std::sync::Arc;

use crate::Engine;

/// A set of engines, looked up by name.
#[derive(Clone)]
pub struct Registry {
    engines: Vec<Arc<dyn Engine>>,
}

impl Registry {
    /// The engines of this crate.
    pub fn builtin() -> Self {
        let mut registry = Self { engines: Vec::new() };
        crate::serial::register(&mut registry);
        crate::ligra::register(&mut registry);
        crate::segmented::register(&mut registry);
        crate::syze::register(&mut registry);
        crate::forkgraph::register(&mut registry);
        crate::graphso::register(&mut registry);
        crate::depgraph::register(&mut registry);
        crate::tuned::register(&mut registry);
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

    /// Every engine, in the order registered.
    pub fn iter(&self) -> impl Iterator<Item = &dyn Engine> {
        self.engines.iter().map(Arc::as_ref)
    }
}
