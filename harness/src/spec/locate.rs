//! Finding the line of a value. The YAML reader gives places only with errors, so the text is read
//! again by a visitor that fails on arriving there.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

/// The line, from 1, of the value at `path`, or else of the nearest value that holds it.
pub fn line_of(yaml: &str, path: &[String]) -> Option<u64> {
    (1..=path.len()).rev().find_map(|length| {
        let reader = serde_yaml_ng::Deserializer::from_str(yaml);
        let arrival = Toward(&path[..length]).deserialize(reader).err()?;
        Some(arrival.location()?.line() as u64)
    })
}

/// Follows the remaining steps.
struct Toward<'p>(&'p [String]);

impl<'de> DeserializeSeed<'de> for Toward<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<(), D::Error> {
        reader.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Toward<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or a map")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let (step, rest) = self.0.split_first().ok_or_else(|| Error::custom("arrived"))?;
        for _ in 0..step.parse().unwrap_or(0) {
            items.next_element::<IgnoredAny>()?;
        }
        items.next_element_seed(Toward(rest))?;
        while items.next_element::<IgnoredAny>()?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let (step, rest) = self.0.split_first().ok_or_else(|| Error::custom("arrived"))?;
        while let Some(matches) = entries.next_key_seed(Key { step, last: rest.is_empty() })? {
            if matches {
                entries.next_value_seed(Toward(rest))?;
            } else {
                entries.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }
}

/// Says whether a key is the next step, and fails on it if that step is the last.
struct Key<'p> {
    step: &'p str,
    last: bool,
}

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<bool, D::Error> {
        reader.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: Error>(self, key: &str) -> Result<bool, E> {
        if key == self.step && self.last { Err(E::custom("arrived")) } else { Ok(key == self.step) }
    }
}
