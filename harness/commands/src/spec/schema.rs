//! A JSON Schema of specs, for editors to complete and check keys with. It is that of their
//! decoder, so it knows a user's own engines. Reading a spec checks more than it can.

use cachewalk_engines::Registry;
use serde_json::{Map, Value, json};

use super::decode::mapping;
use super::document::Document;
use super::experiment::Spec;
use super::node::SIZES;
use crate::results::columns::{self, Column};

pub fn schema(registry: &Registry) -> Value {
    let mut schema =
        mapping(|keys| Spec::declare(keys, &Document::default(), registry, 1)).schema();
    let column = |name| json!({"const": name, "description": Column::of(name).meaning()});
    let columns = json!({"anyOf": Value::from_iter(columns::names().map(column))});
    let mut definitions = Map::from_iter([("column".to_owned(), columns)]);
    define_keys(&mut schema, "spec", "spec", &mut definitions);
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "cachewalk experiment".into();
    schema["definitions"] = definitions.into();
    schema
}

/// Lets a value depend on the size. Sizes and lists nest, so the value becomes a definition that
/// refers to itself.
fn define(value: &mut Value, name: &str, definitions: &mut Map<String, Value>) {
    let mut plain = std::mem::replace(value, reference(name));
    define_keys(&mut plain, name, name, definitions);
    let by_size = json!({
        "type": "object", "minProperties": 1, "additionalProperties": false,
        "properties": Value::from_iter(SIZES.map(|size| (size, reference(name)))),
    });
    let help = plain.as_object_mut().and_then(|plain| plain.remove("description"));
    let mut definition = json!({"anyOf": [plain, by_size]});
    help.into_iter().for_each(|help| definition["description"] = help);
    definitions.insert(name.to_owned(), definition);
}

/// Defines the value of each key within the definition `name`. These are named after the nearest
/// `title`, such as an engine's, or else after `owner`.
fn define_keys(schema: &mut Value, owner: &str, name: &str, definitions: &mut Map<String, Value>) {
    if schema["type"] == "array" {
        schema["items"] = reference(name);
    }
    let owner = schema["title"].as_str().unwrap_or(owner).to_owned();
    for (keyword, inner) in schema.as_object_mut().into_iter().flatten() {
        match (keyword.as_str(), inner) {
            ("anyOf", Value::Array(forms)) => {
                forms.iter_mut().for_each(|form| define_keys(form, &owner, name, definitions));
            }
            ("properties", Value::Object(keys)) => {
                for (key, value) in keys {
                    define(value, &format!("{owner}.{key}"), definitions);
                }
            }
            ("additionalProperties", value @ Value::Object(_)) => {
                define(value, &format!("{owner}.any"), definitions);
            }
            _ => {}
        }
    }
}

fn reference(name: &str) -> Value {
    json!({"$ref": format!("#/definitions/{name}")})
}
