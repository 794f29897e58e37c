//! A decoder, and the ways to make one from another.

use std::fmt::Display;
use std::rc::Rc;

use serde_json::{Value as Json, json};

use crate::spec::node::{Node, Parsed};

/// More values or entries than any run could finish; the limit turns a slip into a message.
pub const MOST_SWEPT: usize = 10_000;

type Read<'a, T> = Box<dyn Fn(&Node) -> Parsed<T> + 'a>;

pub struct Decoder<'a, T> {
    schema: Box<dyn Fn() -> Json + 'a>,
    read: Read<'a, T>,
}

impl<'a, T: 'a> Decoder<'a, T> {
    pub fn new(schema: impl Fn() -> Json + 'a, read: impl Fn(&Node) -> Parsed<T> + 'a) -> Self {
        Self { schema: Box::new(schema), read: Box::new(read) }
    }

    /// For when both need the same `state`.
    pub fn with<S: 'a>(
        state: S,
        schema: impl Fn(&S) -> Json + 'a,
        read: impl Fn(&S, &Node) -> Parsed<T> + 'a,
    ) -> Self {
        let state = Rc::new(state);
        let shared = state.clone();
        Self::new(move || schema(&shared), move |node| read(&state, node))
    }

    pub fn read(&self, node: &Node) -> Parsed<T> {
        (self.read)(node)
    }

    /// Each item of a list that a manifest keeps, or why it cannot be read. Null has none.
    pub fn read_each(&self, list: &Json) -> Vec<Result<T, String>> {
        let list = Node::from_json(list);
        let items = list.items().into_iter().filter(|_| !list.is_null());
        items.map(|item| self.read(item).map_err(|mistake| mistake.message)).collect()
    }

    /// What it accepts once the size is chosen. An array without `items` holds more of the same.
    pub fn schema(&self) -> Json {
        (self.schema)()
    }

    /// Adds to the schema alone.
    pub fn annotate(self, add: impl Fn(&mut Json) + 'a) -> Self {
        let schema = move || {
            let mut schema = (self.schema)();
            add(&mut schema);
            schema
        };
        Self::new(schema, self.read)
    }

    /// What an editor says of the key.
    pub fn help(self, text: &'a str) -> Self {
        self.annotate(move |schema| schema["description"] = text.into())
    }

    /// Goes on from the value, with its node at hand for mistakes.
    pub fn then<U: 'a>(self, next: impl Fn(T, &Node) -> Parsed<U> + 'a) -> Decoder<'a, U> {
        Decoder::new(self.schema, move |node| next((self.read)(node)?, node))
    }

    pub fn map<U: 'a>(self, convert: impl Fn(T) -> U + 'a) -> Decoder<'a, U> {
        self.then(move |value, _| Ok(convert(value)))
    }

    pub fn try_map<U: 'a, E: Display>(
        self,
        convert: impl Fn(T) -> Result<U, E> + 'a,
    ) -> Decoder<'a, U> {
        self.then(move |value, node| convert(value).map_err(|cause| node.mistake(cause)))
    }

    /// Refuses a value that fails the test.
    pub fn ensure(self, test: impl Fn(&T) -> bool + 'a, cause: &'a str) -> Self {
        self.try_map(move |value| if test(&value) { Ok(value) } else { Err(cause) })
    }

    /// Says this of whatever it refuses.
    pub fn expecting(self, expected: &'a str) -> Self {
        Self::new(self.schema, move |node| (self.read)(node).map_err(|_| node.unexpected(expected)))
    }

    /// Leaves the nodes that pass the test to another decoder.
    pub fn or_if(self, test: impl Fn(&Node) -> bool + 'a, other: Self) -> Self {
        Self::new(
            move || json!({"anyOf": [(self.schema)(), (other.schema)()]}),
            move |node| if test(node) { (other.read)(node) } else { (self.read)(node) },
        )
    }

    pub fn or_word(self, word: &'a str, meaning: T) -> Self
    where
        T: Clone,
    {
        let other = Self::new(move || json!({"const": word}), move |_| Ok(meaning.clone()));
        self.or_if(move |node| node.is(word), other)
    }

    /// One value, or a list of any length.
    pub fn list(self) -> Decoder<'a, Vec<T>> {
        self.bounded_list(|_| 0)
    }

    /// One value, or a list of at least one.
    pub fn some(self) -> Decoder<'a, Vec<T>> {
        self.entries(|_| 0)
    }

    /// The same, where each stands for `count` things of which there may be [`MOST_SWEPT`] in all.
    pub fn entries(self, count: fn(&T) -> usize) -> Decoder<'a, Vec<T>> {
        self.bounded_list(count).then(|values, node| match values.is_empty() {
            true => Err(node.mistake(format!("`{}` is empty", node.key))),
            false => Ok(values),
        })
    }

    /// One or more values, without repeats.
    pub fn sweep(self) -> Decoder<'a, Vec<T>>
    where
        T: PartialEq,
    {
        self.entries(|_| 1).map(|values| {
            values.into_iter().fold(Vec::new(), |mut distinct, value| {
                distinct.extend((!distinct.contains(&value)).then_some(value));
                distinct
            })
        })
    }

    fn bounded_list(self, count: fn(&T) -> usize) -> Decoder<'a, Vec<T>> {
        let read = move |list: &Node| {
            let (mut values, mut total) = (Vec::new(), 0);
            for item in list.items() {
                let value = (self.read)(item)?;
                total += count(&value);
                if total > MOST_SWEPT {
                    let key = &list.key;
                    return Err(list.mistake(format!("`{key}` has over {MOST_SWEPT} values")));
                }
                values.push(value);
            }
            Ok(values)
        };
        Decoder::new(move || json!({"anyOf": [(self.schema)(), {"type": "array"}]}), read)
    }
}
