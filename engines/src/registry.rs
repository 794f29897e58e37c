//! The engines and vertex orders that can be named.

use std::marker::PhantomData;
use std::sync::Arc;

use crate::base::options::{OptionSpec, Options};
use crate::graph::{Graph, Order};
use crate::order::{self, Found, Registered};
use crate::workload::{Builtin, Definitions, Job, Kind};
use crate::{Description, Engine, Estimate, Input, Prepared, Resources, Result, Scenario};

/// A set of engines, looked up by name.
#[derive(Clone)]
pub struct Registry {
    engines: Vec<Arc<dyn Engine>>,
    orders: Vec<Registered>,
}

impl Registry {
    /// The engines of this crate.
    pub fn builtin() -> Self {
        Self::with::<Builtin>()
    }

    /// The engines of this crate, compiled for a set of propagations that has been added to.
    pub fn with<D: Definitions>() -> Self {
        let mut registry = Self { engines: Vec::new(), orders: Vec::new() };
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
        let engine: Arc<dyn Engine> = Arc::new(engine);
        self.engines.push(self.orders.iter().fold(engine, WithOrder::wrap));
    }

    /// Adds a value to every engine's `reorder` option, or replaces the one of the same name.
    ///
    /// `method` is called on the pool of its [`Resources`], and is timed as part of preparing.
    ///
    /// ```
    /// use cachewalk_engines::graph::{Buffer, Order};
    /// use cachewalk_engines::options::Options;
    ///
    /// let mut registry = cachewalk_engines::Registry::builtin();
    /// registry.register_order("backwards", |graph, _resources| {
    ///     let vertices = graph.vertices();
    ///     Ok(Order::from_old_ids(Buffer::from_fn(vertices, |v| (vertices - 1 - v) as u32)))
    /// });
    /// let ligra = registry.get("ligra").expect("it is built in").describe();
    /// assert!(Options::parse(&ligra.options, "reorder=backwards").is_ok());
    /// ```
    ///
    /// # Panics
    /// If the name is `none`, or has a colon.
    pub fn register_order(
        &mut self,
        name: &'static str,
        method: impl Fn(&Graph, &Resources) -> Result<Order> + Send + Sync + 'static,
    ) {
        assert!(name != "none" && !name.contains(':'), "an order cannot be called `{name}`");
        let order = Registered { name, method: Arc::new(method) };
        self.engines.iter_mut().for_each(|it| *it = WithOrder::wrap(it.clone(), &order));
        self.orders.push(order);
    }

    /// The `reorder` option, with the registered orders.
    #[doc(hidden)]
    pub fn reorder_option(&self) -> OptionSpec {
        let builtin = OptionSpec::reorder("none");
        self.orders.iter().fold(builtin, |option, order| with_word(option, order.name))
    }

    /// The built-in or registered order called `name`.
    #[doc(hidden)]
    pub fn find_order(&self, name: &str, graph: &Graph, resources: &Resources) -> Result<Found> {
        resources.pool.install(|| order::find(name, &self.orders, graph, resources))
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

/// The words of an option last as long as the program, as a registry does.
fn with_word(option: OptionSpec, word: &'static str) -> OptionSpec {
    let others = option.words.iter().copied().filter(|other| *other != word);
    option.words(Vec::from_iter(others.chain([word])).leak())
}

/// An engine whose description has one more order, for [`Instance`](crate::Instance) to apply.
struct WithOrder {
    engine: Arc<dyn Engine>,
    description: Description,
}

impl WithOrder {
    fn wrap(engine: Arc<dyn Engine>, order: &Registered) -> Arc<dyn Engine> {
        let mut description = engine.describe();
        for option in description.options.iter_mut().filter(|option| option.name == "reorder") {
            *option = with_word(option.clone(), order.name);
        }
        description.orders.push(order.clone());
        Arc::new(Self { engine, description })
    }
}

impl Engine for WithOrder {
    fn describe(&self) -> Description {
        self.description.clone()
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        self.engine.prepare(input, jobs, options, resources)
    }

    fn estimate(&self, scenario: &Scenario, options: &Options) -> Option<Estimate> {
        self.engine.estimate(scenario, options)
    }

    fn worth_tuning(&self, jobs: &[Job]) -> Option<Vec<&'static str>> {
        self.engine.worth_tuning(jobs)
    }

    fn conformance_settings(&self) -> Vec<String> {
        self.engine.conformance_settings()
    }
}
