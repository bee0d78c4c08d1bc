//! Reads JSON into typed requests, and reports every error instead of the first.
//!
//! A value that cannot be read is recorded and replaced by a stand-in, so that reading goes on.

use std::borrow::Cow;
use std::cell::{LazyCell, RefCell};
use std::collections::HashSet;
use std::fmt::Display;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Visitor};

use super::hint::did_you_mean;
use super::json::Json;
use super::schema::Vocabulary;
use super::{Cause, Check, ErrorCode, Pointer, shape, unknown_name};

const MOST_ERRORS: usize = 100;

/// The typed value, with stand-ins where `check` has recorded an error.
pub fn read<T: DeserializeOwned + utoipa::ToSchema>(json: &Json, at: &Pointer, check: &mut Check) -> Option<T> {
    let shared = Shared {
        errors: RefCell::default(),
        required: RefCell::default(),
        vocabulary: LazyCell::new(Vocabulary::of::<T>),
    };
    // serde names a missing field only by giving up, so each one that it names costs another pass.
    let outcome = loop {
        shared.errors.borrow_mut().clear();
        match T::deserialize(Reader { json: Some(json), place: &Place::Root(at), shared: &shared }) {
            Err(Halt::Retry) => {}
            outcome => break outcome,
        }
    };
    shared.errors.take().into_iter().for_each(|(pointer, cause)| check.unreadable(pointer, cause));
    outcome.map_err(|halt| check.error(at, ErrorCode::WrongType, halt)).ok()
}

struct Shared {
    /// Built only when an unknown field needs a hint.
    vocabulary: LazyCell<Vocabulary>,
    errors: RefCell<Vec<(Pointer, Cause)>>,
    /// The fields found to be required, each with the list of all its struct's fields.
    required: RefCell<Vec<(&'static [&'static str], &'static str)>>,
}

#[derive(Debug, thiserror::Error)]
enum Halt {
    #[error("`{0}` is required")]
    Missing(&'static str),
    #[error("another pass is needed")]
    Retry,
    #[error("{0}")]
    Other(String),
}

impl de::Error for Halt {
    fn custom<T: Display>(message: T) -> Self {
        Self::Other(message.to_string())
    }

    fn missing_field(field: &'static str) -> Self {
        Self::Missing(field)
    }
}

/// A pointer that costs nothing until an error needs it.
enum Place<'a> {
    Root(&'a Pointer),
    Within(&'a Place<'a>, &'a dyn Display),
}

impl Place<'_> {
    fn pointer(&self) -> Pointer {
        match self {
            Self::Root(pointer) => (*pointer).clone(),
            Self::Within(parent, step) => parent.pointer().join(step),
        }
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    /// None for a stand-in, whose error is already recorded.
    json: Option<&'a Json<'a>>,
    place: &'a Place<'a>,
    shared: &'a Shared,
}

impl<'a> Reader<'a> {
    fn reject(self, place: &Place, code: ErrorCode, detail: impl FnOnce() -> String) {
        let mut errors = self.shared.errors.borrow_mut();
        if self.json.is_some() && errors.len() < MOST_ERRORS {
            errors.push((place.pointer(), code.because(detail())));
        }
    }

    /// What `pick` takes from the value, or else a stand-in.
    fn expect<T: Default>(self, wanted: &str, pick: impl FnOnce(&'a Json<'a>) -> Option<T>) -> T {
        self.json.and_then(pick).unwrap_or_else(|| {
            self.reject(self.place, ErrorCode::WrongType, || match self.json {
                Some(Json::Text(text)) => format!("must be {wanted}, not the string {text:?}"),
                Some(Json::Number(number)) => format!("must be {wanted}, not {number:?}"),
                Some(Json::Whole(number)) => format!("must be {wanted}, not {number}"),
                json => format!("must be {wanted}, not {}", json.map_or("", Json::shape)),
            });
            T::default()
        })
    }

    fn whole<T: TryFrom<i128> + Default>(self, wanted: &str) -> T {
        self.expect(wanted, |json| match *json {
            Json::Whole(number) => T::try_from(number.into()).ok(),
            Json::LargeWhole(number) => T::try_from(number.into()).ok(),
            // People write sample counts as 1e8.
            Json::Number(number) if number.fract() == 0.0 => T::try_from(number as i128).ok(),
            _ => None,
        })
    }

    /// The object's entries, without those whose key is repeated.
    fn entries(self) -> Vec<(&'a str, Option<&'a Json<'a>>)> {
        let entries: &[(Cow<str>, Json)] =
            self.expect("an object", |json| if let Json::Object(entries) = json { Some(&entries[..]) } else { None });
        let mut seen = HashSet::new();
        let mut is_new = |key: &'a str| {
            let is_new = seen.insert(key);
            if !is_new {
                self.reject(&Place::Within(self.place, &key), ErrorCode::Duplicate, || "is given twice".into());
            }
            is_new
        };
        entries.iter().map(|(key, value)| (&**key, Some(value))).filter(|(key, _)| is_new(key)).collect()
    }
}

impl<'de> de::Deserializer<'de> for Reader<'_> {
    type Error = Halt;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_unit()
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_bool(
            self.expect("true or false", |json| if let Json::Bool(value) = json { Some(*value) } else { None }),
        )
    }

    fn deserialize_i32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_i32(self.whole("a whole number within ±2147483647"))
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_u64(self.whole("a whole number from 0 to 2^64 − 1"))
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_f64(self.expect("a number", |json| match *json {
            Json::Whole(number) => Some(number as f64),
            Json::LargeWhole(number) => Some(number as f64),
            Json::Number(number) => Some(number),
            _ => None,
        }))
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor
            .visit_str(self.expect("a string", |json| if let Json::Text(text) = json { Some(&**text) } else { None }))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        if let None | Some(Json::Null) = self.json { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        let items: &[Json] =
            self.expect("an array", |json| if let Json::List(items) = json { Some(&items[..]) } else { None });
        visitor.visit_seq(Items { parent: self, items, indices: 0..items.len() })
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Halt> {
        let items: &[Json] = self.expect(&format!("an array of exactly {length} values"), |json| match json {
            Json::List(items) if items.len() == length => Some(&items[..]),
            _ => None,
        });
        visitor.visit_seq(Items { parent: self, items, indices: 0..length })
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_map(Fields { parent: self, rest: self.entries().into_iter(), current: ("", None) })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        owner: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Halt> {
        let mut entries = self.entries();
        entries.retain(|(key, _)| {
            let is_known = fields.contains(key);
            if !is_known {
                self.reject(&Place::Within(self.place, key), ErrorCode::UnknownField, || {
                    match self.shared.vocabulary.field_called(owner, key) {
                        Some(meant) => did_you_mean("field", key, meant),
                        None => unknown_name("field", key, fields.iter().copied()),
                    }
                });
            }
            is_known
        });
        // Null means the same as leaving a field out.
        entries.retain(|(_, value)| !matches!(value, Some(Json::Null)));
        for (_, field) in self.shared.required.borrow().iter().filter(|(owner, _)| *owner == fields) {
            if entries.iter().all(|(key, _)| key != field) {
                self.reject(&Place::Within(self.place, field), ErrorCode::MissingField, || "is required".into());
                entries.push((field, None));
            }
        }
        visitor.visit_map(Fields { parent: self, rest: entries.into_iter(), current: ("", None) }).map_err(|halt| {
            match halt {
                Halt::Missing(field) => {
                    self.shared.required.borrow_mut().push((fields, field));
                    Halt::Retry
                }
                other => other,
            }
        })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Halt> {
        let by_shape = name == shape::MARKER;
        let given = match self.json {
            Some(Json::Text(text)) if !by_shape => Some(&**text),
            json => json.filter(|_| by_shape).map(Json::shape),
        };
        if let Some(variant) = variants.iter().find(|variant| Some(**variant) == given) {
            return visitor.visit_enum(Variant { name: variant, content: self });
        }
        match given {
            Some(given) if !by_shape => self
                .reject(self.place, ErrorCode::UnknownValue, || unknown_name("value", given, variants.iter().copied())),
            _ if by_shape => self.expect(&variants.join(" or "), |_| None),
            _ => self.expect(&format!("one of the strings {}", variants.join(", ")), |_| None),
        }
        visitor.visit_enum(Variant { name: variants[0], content: Self { json: None, ..self } })
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_newtype_struct(self)
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i64 u8 u16 u32 f32 char str bytes byte_buf unit unit_struct tuple_struct identifier ignored_any
    }
}

struct Items<'a> {
    parent: Reader<'a>,
    items: &'a [Json<'a>],
    indices: std::ops::Range<usize>,
}

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Halt;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Halt> {
        let Some(index) = self.indices.next() else { return Ok(None) };
        let place = Place::Within(self.parent.place, &index);
        // Stand-ins for millions of empty objects would take far more memory than their text.
        if self.parent.shared.errors.borrow().len() >= MOST_ERRORS && index > 2 {
            return Ok(None);
        }
        seed.deserialize(Reader { json: self.items.get(index), place: &place, ..self.parent }).map(Some)
    }
}

struct Fields<'a> {
    parent: Reader<'a>,
    rest: std::vec::IntoIter<(&'a str, Option<&'a Json<'a>>)>,
    current: (&'a str, Option<&'a Json<'a>>),
}

impl<'de> de::MapAccess<'de> for Fields<'_> {
    type Error = Halt;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Halt> {
        let Some(entry) = self.rest.next() else { return Ok(None) };
        self.current = entry;
        seed.deserialize(StrDeserializer::new(entry.0)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Halt> {
        seed.deserialize(Reader {
            json: self.current.1,
            place: &Place::Within(self.parent.place, &self.current.0),
            ..self.parent
        })
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

struct Variant<'a> {
    name: &'static str,
    content: Reader<'a>,
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Halt;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Halt> {
        Ok((seed.deserialize(StrDeserializer::new(self.name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Halt;

    fn unit_variant(self) -> Result<(), Halt> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Halt> {
        seed.deserialize(self.content)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Halt> {
        de::Deserializer::deserialize_tuple(self.content, length, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: &'static [&'static str], visitor: V) -> Result<V::Value, Halt> {
        de::Deserializer::deserialize_struct(self.content, "", fields, visitor)
    }
}
