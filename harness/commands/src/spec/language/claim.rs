//! A paper's claim as a spec declares it.

use super::{Filter, Function, Measure, Sentence};
use crate::spec::decode::{Decoder, Keys, choice, flag, number, record, table, trimmed};
use crate::spec::node::Node;

#[derive(Clone, Debug)]
pub struct Claim {
    pub paper: String,
    pub figure: String,
    /// One of [`Claim::KINDS`], or empty.
    pub kind: &'static str,
    /// Whether the paper makes it in its abstract or conclusion.
    pub headline: bool,
    /// Whether the value is only the best that the effect could be, and so can refute but not confirm.
    pub optimistic: bool,
    pub says: String,
    /// Empty for a claim of the user's own.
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
    pub causes: Vec<Cause>,
    pub conditions: Conditions,
}

/// What to say of the cells that fall short of a claim.
#[derive(Clone, Debug)]
pub struct Cause {
    pub says: Sentence,
    /// What must be so of a cell for that to be true. Without any, it is the spec's word alone.
    pub evidence: Vec<Requirement>,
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
    /// How our baseline differs from the paper's, which is said wherever the claim falls short.
    pub baseline: Option<String>,
    /// The proportions that stand for its sizes, each with the paper's value.
    pub ratios: Vec<(Measure, String)>,
}

impl Claim {
    /// What a claim is about: a gain in a whole run's time, how the technique works, the problem that
    /// it sets out from, what it costs or where it loses, or something that only we assert.
    pub const KINDS: [&str; 5] = ["speed", "mechanism", "premise", "cost", "check"];

    /// Each of a manifest's `claims`, or why it cannot be read.
    pub fn all(list: &serde_json::Value) -> Vec<Result<Self, String>> {
        Self::decoder().read_each(list)
    }

    pub(in crate::spec) fn decoder<'a>() -> Decoder<'a, Self> {
        record(Self::declare).try_map(|claim| claim.check().map(|()| claim))
    }

    fn declare(keys: &mut Keys) -> Self {
        let (text, number) = (|help| trimmed().help(help), |help| number().help(help));
        let figure = keys.required("figure", text("The id of the paper's figure or table"));
        let prefix = figure.split('-').next().unwrap_or_default().to_owned();
        let (at_least, at_most) = declare_bounds(keys);
        let is_gain = match (at_least, at_most) {
            (Some(least), None) => least >= 1.0,
            (None, Some(most)) => most <= 1.0,
            _ => false,
        };
        let no_effect = keys.optional("no_effect", number("The value beyond which it is reversed"));
        let filter = keys.or_default("where", Filter::decoder());
        let kinds = choice(&Self::KINDS.map(|kind| (kind, kind))).help("What it is about");
        let flag = |help| flag().help(help);
        Self {
            paper: keys.optional("paper", text("The paper's name")).unwrap_or(prefix),
            figure,
            kind: keys.or_default("kind", kinds),
            headline: keys.or_default("headline", flag("It is in the abstract or conclusion")),
            optimistic: keys.or_default("optimistic", flag("The value is a bound on the effect")),
            says: keys.or_default("says", text("The claim in a sentence")),
            paper_value: keys.or_default("paper_value", text("The paper's value, as text")),
            measure: Self::declare_measure(keys),
            combine: keys.optional("combine", Function::combine()),
            at_least,
            at_most,
            no_effect: no_effect.or(is_gain.then_some(1.0)),
            requires: keys.or_default("requires", Requirement::decoder()),
            control: keys.optional("control", Control::decoder(&filter)),
            no_control: keys.optional("no_control", text("Why there can be no control")),
            causes: keys.or_default("cause", Cause::decoder().list().help("Why it falls short")),
            conditions: keys.or_default("conditions", Conditions::decoder()),
            filter,
        }
    }

    fn declare_measure(keys: &mut Keys) -> Result<Measure, String> {
        let reason = keys.optional("not_measurable", trimmed().help("Why no run can test it"));
        // Beside a reason, the expression may be one that we cannot read.
        let value = if reason.is_some() {
            trimmed().map(|_| Measure::default())
        } else {
            Measure::expression()
        };
        let (value, unit) = (keys.optional("value", value), keys.optional("unit", Measure::unit()));
        if value.is_none() && reason.is_none() {
            keys.refuse("`value` is missing");
        }
        let value = value.unwrap_or_default();
        reason.map_or(Ok(Measure { unit: unit.unwrap_or(value.unit), ..value }), Err)
    }

    /// The least and the greatest value at which the claim holds.
    pub fn range(&self) -> (f64, f64) {
        (self.at_least.unwrap_or(f64::NEG_INFINITY), self.at_most.unwrap_or(f64::INFINITY))
    }

    /// How much of the claimed effect a value shows: by logarithms for a ratio, whose `no_effect`
    /// is 1. `None` where no size of effect is claimed.
    pub fn share(&self, value: f64) -> Option<f64> {
        let (none, (least, most)) = (self.no_effect?, self.range());
        let claimed = if none <= least { least } else { most };
        let share = match none == 1.0 {
            true => value.ln() / claimed.ln(),
            false => (value - none) / (claimed - none),
        };
        Some(share).filter(|share| share.is_finite())
    }

    /// Its own measure, and all that it reads beside that.
    pub fn measures(&self) -> impl Iterator<Item = &Measure> {
        let evidence = self.causes.iter().flat_map(|cause| &cause.evidence);
        let required =
            self.requires.iter().chain(evidence).filter_map(|requirement| match requirement {
                Requirement::Range { measure, .. } => Some(measure),
                Requirement::Absent(_) => None,
            });
        let control = self.control.iter().flat_map(|control| &control.measure);
        let shown = self.conditions.ratios.iter().map(|(measure, _)| measure);
        let shown = shown.chain(self.causes.iter().flat_map(|cause| cause.says.measures()));
        self.measure.iter().chain(required).chain(control).chain(shown)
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

fn declare_bounds(keys: &mut Keys) -> (Option<f64>, Option<f64>) {
    let least = keys.optional("at_least", number().help("The least value, as a plain number"));
    (least, keys.optional("at_most", number().help("The greatest value, as a plain number")))
}

impl Requirement {
    /// Expressions with their least values or their bounds, or else words.
    fn decoder<'a>() -> Decoder<'a, Vec<Self>> {
        let bounds =
            number().map(|least| (Some(least), None)).or_if(Node::is_map, record(declare_bounds));
        let range = bounds.then(|(least, most), node| {
            let measure = Measure::parse(node.key.to_string()).map_err(|it| node.mistake(it))?;
            let (least, most) = (least.unwrap_or(f64::NEG_INFINITY), most.unwrap_or(f64::INFINITY));
            Ok(Self::Range { measure, least, most })
        });
        let ranges = table("expressions and bounds", range).map(|all| all.into_values().collect());
        let hint = "write a bound as a key and value, such as {threads: 8}";
        let words = trimmed().ensure(|thing| !thing.contains(['<', '>', '=']), hint);
        let all = words.map(|thing| vec![Self::Absent(thing)]).or_if(Node::is_map, ranges).list();
        all.map(|all| all.concat()).help("What the effect needs, such as {threads: 8}")
    }
}

impl Cause {
    /// `says` and `if`, or a bare sentence.
    fn decoder<'a>() -> Decoder<'a, Self> {
        let sentence = || {
            let help = "What to say if it falls short; {expression} stands for a number";
            trimmed().help(help).try_map(Sentence::parse)
        };
        let tested = record(move |keys| Self {
            says: keys.required("says", sentence()),
            evidence: keys.required("if", Requirement::decoder()),
        });
        sentence().map(|says| Self { says, evidence: Vec::new() }).or_if(Node::is_map, tested)
    }
}

impl Control {
    /// `where` and `value`, or else what a `where` would hold.
    fn decoder(own: &Filter) -> Decoder<'_, Self> {
        let is_long = |node: &Node| node.get("where").or(node.get("value")).is_some();
        let long = record(|keys| {
            let changes = keys.or_default("where", Filter::decoder());
            (changes, keys.optional("value", Measure::expression()))
        });
        let either = Filter::decoder().map(|changes| (changes, None)).or_if(is_long, long);
        let differs =
            |(changes, value): &(Filter, Option<_>)| !changes.0.is_empty() || value.is_some();
        either
            .ensure(differs, "a control needs other cells or another `value`")
            .map(|(changes, measure)| Self { filter: own.overridden_by(&changes), measure })
            .help("A case in which the claim should fail")
    }
}

impl Conditions {
    fn decoder<'a>() -> Decoder<'a, Self> {
        let conditions = record(|keys| {
            let paper = || trimmed().help("The paper's value");
            let ratio = record(|keys| (Measure::declare(keys), keys.required("paper", paper())));
            let graphs = trimmed().list().map(|names| names.join(", "));
            Self {
                machine: keys.optional("machine", trimmed().help("The paper's machine")),
                threads: keys.optional("threads", number().help("The paper's threads")),
                graphs: keys.optional("graphs", graphs.help("The paper's graphs")),
                note: keys.optional("note", trimmed().help("Any other difference")),
                baseline: keys
                    .optional("baseline", trimmed().help("How ours differs from its own")),
                ratios: keys
                    .or_default("ratios", ratio.list().help("The proportions of its sizes")),
            }
        });
        conditions.help("How the paper measured it")
    }
}

impl std::fmt::Display for Conditions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let threads = self.threads.map(|count| crate::format::unit::counted(count, "thread"));
        let parts = [&self.machine, &threads, &self.graphs, &self.note];
        f.write_str(&parts.into_iter().flatten().cloned().collect::<Vec<_>>().join("; "))
    }
}
