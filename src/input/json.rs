//! A JSON document as written: in order, with any repeated keys, and bounded in size.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::json_syntax;

/// Enough for a million-row table written inline; it bounds the memory of a parse at about 200 MB.
const MOST_VALUES: usize = 4_000_000;
const DEEPEST: usize = 32;
/// In bytes. Keys are copied into pointers and results many times over.
const LONGEST_KEY: usize = 1000;

#[derive(Debug)]
pub enum Json<'t> {
    Null,
    Bool(bool),
    Whole(i64),
    /// Seeds need all 64 bits.
    LargeWhole(u64),
    Number(f64),
    Text(Cow<'t, str>),
    List(Box<[Json<'t>]>),
    Object(Box<[(Cow<'t, str>, Json<'t>)]>),
}

/// The error names the cause, the line and the column.
pub fn parse(text: &str) -> Result<Json<'_>, String> {
    if text.trim().is_empty() {
        return Err("the request is empty; send a JSON object with `kind` and `input`".into());
    }
    let mut source = serde_json::Deserializer::from_str(text);
    let json = Builder { depth: 0, values: &Cell::new(0) }.deserialize(&mut source);
    json.and_then(|json| source.end().map(|()| json))
        .map_err(|error| format!("the request is not valid JSON {}", json_syntax::explain(text, &error)))
}

impl Json<'_> {
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Self::Object(entries) = self else { return None };
        entries.iter().find(|(name, _)| name == key).map(|(_, value)| value)
    }

    /// The word for this kind of value, as `by_shape!` names it.
    pub fn shape(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "true or false",
            Self::Whole(_) | Self::LargeWhole(_) | Self::Number(_) => "a number",
            Self::Text(_) => "a string",
            Self::List(_) => "an array",
            Self::Object(_) => "an object",
        }
    }
}

#[derive(Clone, Copy)]
struct Builder<'c> {
    depth: usize,
    values: &'c Cell<usize>,
}

impl<'t> DeserializeSeed<'t> for Builder<'_> {
    type Value = Json<'t>;

    fn deserialize<D: de::Deserializer<'t>>(self, source: D) -> Result<Json<'t>, D::Error> {
        self.values.set(self.values.get() + 1);
        if self.values.get() > MOST_VALUES {
            return Err(de::Error::custom(format_args!(
                "it holds more than {MOST_VALUES} values (send large tables as files)"
            )));
        }
        if self.depth > DEEPEST {
            return Err(de::Error::custom(format_args!("it is nested more than {DEEPEST} levels deep")));
        }
        source.deserialize_any(Self { depth: self.depth + 1, ..self })
    }
}

impl<'t> Visitor<'t> for Builder<'_> {
    type Value = Json<'t>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }
    fn visit_unit<E>(self) -> Result<Json<'t>, E> {
        Ok(Json::Null)
    }
    fn visit_bool<E>(self, value: bool) -> Result<Json<'t>, E> {
        Ok(Json::Bool(value))
    }
    fn visit_i64<E>(self, value: i64) -> Result<Json<'t>, E> {
        Ok(Json::Whole(value))
    }
    fn visit_u64<E>(self, value: u64) -> Result<Json<'t>, E> {
        Ok(i64::try_from(value).map_or(Json::LargeWhole(value), Json::Whole))
    }
    fn visit_f64<E>(self, value: f64) -> Result<Json<'t>, E> {
        Ok(Json::Number(value))
    }
    fn visit_borrowed_str<E>(self, value: &'t str) -> Result<Json<'t>, E> {
        Ok(Json::Text(value.into()))
    }
    fn visit_str<E>(self, value: &str) -> Result<Json<'t>, E> {
        Ok(Json::Text(value.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'t>>(self, mut source: A) -> Result<Json<'t>, A::Error> {
        std::iter::from_fn(|| source.next_element_seed(self).transpose()).collect::<Result<_, _>>().map(Json::List)
    }

    fn visit_map<A: MapAccess<'t>>(self, mut source: A) -> Result<Json<'t>, A::Error> {
        let mut entries = Vec::new();
        while let Some(Json::Text(key)) = source.next_key_seed(Builder { depth: 0, values: &Cell::new(0) })? {
            if key.len() > LONGEST_KEY {
                return Err(de::Error::custom(format_args!("a key is longer than {LONGEST_KEY} bytes")));
            }
            entries.push((key, source.next_value_seed(self)?));
        }
        Ok(Json::Object(entries.into()))
    }
}
