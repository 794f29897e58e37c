//! The schema accepts what the reader accepts, and refuses plain mistakes.

use cachewalk_engines::Registry;
use regex::Regex;
use serde_json::Value;

use super::{SOUND, refusal};
use crate::spec::{bundled, schema, yaml};

/// JSON Schema's validation, for the keywords that ours uses.
fn is_valid(value: &Value, schema: &Value, root: &Value) -> bool {
    let Some(rules) = schema.as_object() else { return schema == true };
    let entries = || value.as_object().into_iter().flatten();
    let holds = |(keyword, rule): (&String, &Value)| {
        let mut listed = rule.as_array().map_or(std::slice::from_ref(rule), Vec::as_slice).iter();
        match keyword.as_str() {
            "$ref" => is_valid(value, root.pointer(&rule.as_str().unwrap()[1..]).unwrap(), root),
            "anyOf" => listed.any(|form| is_valid(value, form, root)),
            "const" | "enum" => listed.any(|allowed| allowed == value),
            "type" => listed.any(|name| has_type(value, name.as_str().unwrap())),
            "minimum" => !value.is_number() || value.as_f64() >= rule.as_f64(),
            "maximum" => !value.is_number() || value.as_f64() <= rule.as_f64(),
            "pattern" => (value.as_str())
                .is_none_or(|text| Regex::new(rule.as_str().unwrap()).unwrap().is_match(text)),
            "items" => value.as_array().into_iter().flatten().all(|it| is_valid(it, rule, root)),
            "minProperties" => {
                !value.is_object() || Some(entries().count() as u64) >= rule.as_u64()
            }
            "required" => !value.is_object() || listed.all(|key| entries().any(|it| it.0 == key)),
            "properties" => {
                entries().all(|(k, v)| rule.get(k).is_none_or(|it| is_valid(v, it, root)))
            }
            "additionalProperties" => (entries())
                .all(|(k, v)| schema["properties"].get(k).is_some() || is_valid(v, rule, root)),
            "$schema" | "definitions" | "description" | "title" => true,
            unknown => panic!("`{unknown}` is not checked"),
        }
    };
    rules.iter().all(holds)
}

fn has_type(value: &Value, name: &str) -> bool {
    match value {
        Value::Null => name == "null",
        Value::Bool(_) => name == "boolean",
        Value::Number(number) => name == "number" || name == "integer" && !number.is_f64(),
        Value::String(_) => name == "string",
        Value::Array(_) => name == "array",
        Value::Object(_) => name == "object",
    }
}

fn validates(text: &str, schema: &Value) -> bool {
    is_valid(&yaml::parse(text).unwrap().to_json(), schema, schema)
}

#[test]
fn every_bundled_spec_validates() {
    let schema = schema(&Registry::builtin());
    for (name, text) in bundled::SPECS {
        assert!(validates(text, &schema), "{name}");
    }
}

#[test]
fn a_mistake_does_not_validate() {
    let schema = schema(&Registry::builtin());
    let sound = format!(
        "{SOUND}threads: {{smoke: 1, small: [2, max]}}\ntimeout: 10m\nmemory_limit: 1GiB
figures: [{{id: a, kind: bars, log: true, y: [seconds, {{value: seconds, label: b}}]}}]
claims:
- {{figure: a, paper_value: 2x, value: seconds, at_least: 1.5, requires: {{threads: 8}},
   combine: min, conditions: {{machine: m}}}}"
    );
    let sound = sound.replace("name: g", "name: g, parallel: sum");
    assert!(validates(&sound, &schema) && super::read(&sound).is_ok());
    for (right, wrong) in [
        ("at_least: 1.5", "at_least: 1.5x"),
        ("at_least", "at_lest"),
        ("figure: a, ", ""),
        ("threads: 8", "threads: many"),
        ("combine: min", "combine: median"),
        ("machine", "host"),
        ("kind: bars", "kind: pie"),
        ("log: true", "log: on"),
        ("label: b", "lable: b"),
        ("id: a, ", ""),
        ("[2, max]", "[0, max]"),
        ("smoke", "smok"),
        ("10m", "soon"),
        ("1GiB", "1G"),
        ("parallel: sum", "parallel: most"),
        ("iterations: 3", "iterations: 3.5"),
        ("wcc", "mix"),
        ("wcc", "{kind: mix, jobs: [wcc, {kind: bfs, name: b}]}"),
        ("wcc", "{kind: wcc, source: 1}"),
        ("label: fast", "reorder: degre"),
        ("serial", "seriel"),
    ] {
        let text = sound.replace(right, wrong);
        assert!(!validates(&text, &schema), "{wrong}: {}", refusal(&text));
        refusal(&text);
    }
}

#[test]
fn every_key_has_help() {
    let schema = schema(&Registry::builtin());
    for (name, key) in schema["definitions"].as_object().unwrap() {
        let help = key["description"].as_str().unwrap_or_default();
        assert!(name == "column" || name.ends_with(".any") || !help.is_empty(), "{name}");
    }
}
