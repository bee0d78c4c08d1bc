//! Request types that serde's derives alone do not cover.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};

/// The serde name by which the reader knows an enum of `by_shape!`.
pub const MARKER: &str = "by shape";

/// An enum whose variant follows from the kind of JSON value: "a number", "a string", "an array" or "an object".
///
/// `#[serde(untagged)]` would do the same, but its one error message names neither field nor cause.
macro_rules! by_shape {
    ($(#[$meta:meta])* $visibility:vis enum $name:ident { $($shape:literal => $(#[$inner:meta])* $variant:ident($($content:tt)+)),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, serde::Serialize, utoipa::ToSchema)]
        #[serde(untagged)]
        $visibility enum $name { $($(#[$inner])* $variant($($content)+)),+ }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
                #[derive(serde::Deserialize)]
                #[serde(rename = "by shape")]
                enum Shape { $(#[serde(rename = $shape)] $variant($($content)+)),+ }
                Ok(match Shape::deserialize(source)? { $(Shape::$variant(content) => Self::$variant(content)),+ })
            }
        }
    };
}
pub(crate) use by_shape;

/// An object with free keys, in the order written. It is far smaller than a hash map, which matters for table rows.
#[derive(Clone, Debug)]
pub struct Entries<T>(pub Vec<(String, T)>);

impl<T> Entries<T> {
    pub fn get(&self, key: &str) -> Option<&T> {
        self.0.iter().find(|(name, _)| name == key).map(|(_, value)| value)
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(|(key, _)| key.as_str())
    }
}

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: serde::Serialize> serde::Serialize for Entries<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        struct Collect<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Collect<T> {
            type Value = Entries<T>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<Entries<T>, A::Error> {
                let mut entries = Vec::with_capacity(source.size_hint().unwrap_or(0).min(1024));
                while let Some(entry) = source.next_entry()? {
                    entries.push(entry);
                }
                Ok(Entries(entries))
            }
        }
        source.deserialize_map(Collect(PhantomData))
    }
}
