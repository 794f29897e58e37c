//! A paper's claim as a spec declares it.

use super::{Filter, Function, Measure, Mistake, Node, Sentence};

#[derive(Clone, Debug)]
pub struct Claim {
    pub paper: String,
    pub figure: String,
    /// One of [`Claim::KINDS`], or empty.
    pub kind: &'static str,
    pub says: String,
    pub paper_value: String,
    pub filter: Filter,
    /// Or why no run can measure it.
    pub measure: Result<Measure, String>,
    pub combine: Option<Function>,
    pub at_least: Option<f64>,
    pub at_most: Option<f64>,
    pub no_effect: Option<f64>,
    pub requires: Vec<Requirement>,
    pub control: Option<Control>,
    /// Why there can be none.
    pub no_control: Option<String>,
    /// What to say if the claim falls short.
    pub cause: Option<Sentence>,
    pub conditions: Conditions,
}

/// Something that the effect needs.
#[derive(Clone, Debug)]
pub enum Requirement {
    /// A value within these bounds.
    Range { measure: Measure, least: f64, most: f64 },
    /// A thing that no run has, such as the paper's own hardware.
    Absent(String),
}

/// A case in which the claim should fail.
#[derive(Clone, Debug)]
pub struct Control {
    /// The claim's own, with the control's changes made.
    pub filter: Filter,
    /// In place of the claim's own.
    pub measure: Option<Measure>,
}

/// How the paper measured it.
#[derive(Clone, Debug, Default)]
pub struct Conditions {
    pub machine: Option<String>,
    pub threads: Option<f64>,
    pub graphs: Option<String>,
    pub note: Option<String>,
    /// The proportions that stand for its sizes, each with the paper's value.
    pub ratios: Vec<(Measure, String)>,
}

impl Claim {
    /// What a claim is about: a whole run's time, a mechanism, or something that only we assert.
    pub const KINDS: [&str; 3] = ["speed", "mechanism", "check"];

    /// Each of a manifest's `claims`, or why it cannot be read.
    pub fn all(list: &serde_json::Value) -> Vec<Result<Self, String>> {
        let read = |node| Self::read(node).map_err(|(_, message)| message);
        Node::root("claims", list).items().iter().map(read).collect()
    }

    pub fn read(node: &Node) -> Result<Self, Mistake> {
        node.allow(&[
            "paper",
            "figure",
            "kind",
            "says",
            "paper_value",
            "where",
            "value",
            "unit",
            "combine",
            "at_least",
            "at_most",
            "no_effect",
            "requires",
            "control",
            "no_control",
            "cause",
            "conditions",
            "not_measurable",
        ])?;
        let figure = node.required("figure", Node::text)?;
        let prefix = figure.split('-').next().unwrap_or_default().to_owned();
        let at_least = node.optional("at_least", Node::number)?;
        let at_most = node.optional("at_most", Node::number)?;
        let is_gain = match (at_least, at_most) {
            (Some(least), None) => least >= 1.0,
            (None, Some(most)) => most <= 1.0,
            _ => false,
        };
        let filter = node.optional("where", Filter::read)?.unwrap_or_default();
        let claim = Self {
            paper: node.optional("paper", Node::text)?.unwrap_or(prefix),
            figure,
            kind: node
                .optional("kind", |kind| kind.one_of(&Self::KINDS.map(|it| (it, it))))?
                .unwrap_or(""),
            no_control: node.optional("no_control", Node::text)?,
            cause: node.optional("cause", Sentence::read)?,
            says: node.optional("says", Node::text)?.unwrap_or_default(),
            paper_value: node.required("paper_value", Node::text)?,
            requires: node.optional("requires", Requirement::read_all)?.unwrap_or_default(),
            control: node.optional("control", |control| Control::read(control, &filter))?,
            filter,
            measure: match node.optional("not_measurable", Node::text)? {
                Some(reason) => Err(reason),
                None => Ok(Measure::read_keys(node)?),
            },
            combine: node.optional("combine", Function::read_combine)?,
            at_least,
            at_most,
            no_effect: node.optional("no_effect", Node::number)?.or(is_gain.then_some(1.0)),
            conditions: node.optional("conditions", Conditions::read)?.unwrap_or_default(),
        };
        claim.check().map_err(|message| node.mistake(message))?;
        Ok(claim)
    }

    /// The least and the greatest value at which the claim holds.
    pub fn range(&self) -> (f64, f64) {
        (self.at_least.unwrap_or(f64::NEG_INFINITY), self.at_most.unwrap_or(f64::INFINITY))
    }

    /// Every column that it names.
    pub fn columns(&self) -> Vec<&str> {
        let required = self.requires.iter().filter_map(|requirement| match requirement {
            Requirement::Range { measure, .. } => Some(measure),
            Requirement::Absent(_) => None,
        });
        let control = self.control.iter().flat_map(|control| &control.measure);
        let shown = self.conditions.ratios.iter().map(|(measure, _)| measure);
        let shown = shown.chain(self.cause.iter().flat_map(Sentence::measures));
        let measures = self.measure.iter().chain(required).chain(control).chain(shown);
        let filters = self.control.iter().map(|control| &control.filter).chain([&self.filter]);
        let values = measures.flat_map(|measure| measure.value.columns());
        values.chain(filters.flat_map(Filter::columns)).collect()
    }

    fn check(&self) -> Result<(), &'static str> {
        let (least, most) = self.range();
        if self.measure.is_ok() && self.at_least.or(self.at_most).is_none() {
            Err("a claim needs `at_least`, `at_most` or both")
        } else if self.control.is_some() && self.no_control.is_some() {
            Err("a claim has `control` or `no_control`, not both")
        } else if least > most {
            Err("`at_least` is above `at_most`")
        } else if self.no_effect.is_some_and(|none| least < none && none < most) {
            Err("`no_effect` is a value at which the claim would hold")
        } else {
            Ok(())
        }
    }
}

impl Requirement {
    /// Reads expressions with their least values or their bounds, or else words.
    fn read_all(node: &Node) -> Result<Vec<Self>, Mistake> {
        let mut all = Vec::new();
        for item in node.items() {
            if !item.is_map() {
                let thing = item.text()?;
                if thing.contains(['<', '>', '=']) {
                    return Err(
                        item.mistake("write a bound as a key and value, such as {threads: 8}")
                    );
                }
                all.push(Self::Absent(thing));
                continue;
            }
            for (source, bounds) in item.entries()? {
                let measure =
                    Measure::parse(source.to_owned()).map_err(|cause| bounds.mistake(cause))?;
                let (least, most) = if bounds.is_map() {
                    bounds.allow(&["at_least", "at_most"])?;
                    (
                        bounds.optional("at_least", Node::number)?,
                        bounds.optional("at_most", Node::number)?,
                    )
                } else {
                    (Some(bounds.number()?), None)
                };
                let (least, most) =
                    (least.unwrap_or(f64::NEG_INFINITY), most.unwrap_or(f64::INFINITY));
                all.push(Self::Range { measure, least, most });
            }
        }
        Ok(all)
    }
}

impl Control {
    /// Reads `where` and `value`, or else what a `where` would hold.
    fn read(node: &Node, own: &Filter) -> Result<Self, Mistake> {
        const KEYS: [&str; 2] = ["where", "value"];
        let (changes, measure) = if node.entries()?.iter().any(|(key, _)| KEYS.contains(key)) {
            node.allow(&KEYS)?;
            let measure = node.optional("value", |_| Measure::read_keys(node))?;
            (node.optional("where", Filter::read)?.unwrap_or_default(), measure)
        } else {
            (Filter::read(node)?, None)
        };
        if changes.0.is_empty() && measure.is_none() {
            return Err(node.mistake("a control needs other cells or another `value`"));
        }
        Ok(Self { filter: own.overridden_by(&changes), measure })
    }
}

impl Conditions {
    fn read(node: &Node) -> Result<Self, Mistake> {
        node.allow(&["machine", "threads", "graphs", "note", "ratios"])?;
        let ratio = |item: &Node| {
            item.allow(&["label", "value", "unit", "paper"])?;
            Ok((Measure::read_keys(item)?, item.required("paper", Node::text)?))
        };
        let ratios = node.optional("ratios", |list| list.items().iter().map(ratio).collect())?;
        Ok(Self {
            machine: node.optional("machine", Node::text)?,
            threads: node.optional("threads", Node::number)?,
            graphs: node.optional("graphs", Node::texts)?.map(|names| names.join(", ")),
            note: node.optional("note", Node::text)?,
            ratios: ratios.unwrap_or_default(),
        })
    }
}

impl std::fmt::Display for Conditions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let threads = self.threads.map(|count| crate::format::unit::counted(count, "thread"));
        let parts = [&self.machine, &threads, &self.graphs, &self.note];
        f.write_str(&parts.into_iter().flatten().cloned().collect::<Vec<_>>().join("; "))
    }
}
