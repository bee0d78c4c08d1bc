//! What differs between two jobs: their inputs, and their probabilities.

use base64::prelude::{BASE64_STANDARD, Engine};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use crate::assessment::summary::Summary;
use crate::input::Files;
use crate::numeric::finite;
use crate::request::settings::Settings;

/// In bytes of JSON.
const LONGEST_VALUE: usize = 1000;

/// Its fields are null unless both jobs have a probability, on the same basis.
#[derive(Serialize, ToSchema)]
pub struct PfChange {
    pub previous_pf: Option<f64>,
    /// The present pf over the previous one.
    pub ratio: Option<f64>,
    /// False where the two intervals overlap, so that the change may be sampling noise.
    pub exceeds_noise: Option<bool>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct InputChange {
    /// A JSON pointer into the request. An uploaded file is `/files/NAME`, with its size and hash as its value.
    #[schema(example = "/input/variables/dip/mean")]
    pub pointer: String,
    /// Null where it was absent. A value of over 1,000 bytes is replaced by a text that gives its length.
    #[schema(value_type = Value)]
    pub before: Option<Box<RawValue>>,
    #[schema(value_type = Value)]
    pub after: Option<Box<RawValue>>,
}

/// The first few changes, and how many there are in all.
pub struct InputChanges {
    pub listed: Vec<InputChange>,
    pub count: usize,
    most: usize,
}

/// All that bears on a job's result.
pub struct Compared<'a> {
    pub settings: &'a Settings,
    pub request: &'a str,
    pub files: &'a Files,
}

impl PfChange {
    pub fn between(before: Option<&Summary>, now: Option<&Summary>) -> Self {
        let chances = before
            .zip(now)
            .filter(|(before, now)| before.basis == now.basis)
            .map(|(before, now)| [before.chance, now.chance]);
        let ends = chances.map(|chances| chances.map(|chance| chance.interval.unwrap_or([chance.pf; 2])));
        Self {
            previous_pf: chances.map(|[before, _]| before.pf),
            ratio: chances.and_then(|[before, now]| finite(now.pf / before.pf)),
            exceeds_noise: ends.map(|[before, now]| before[1] < now[0] || now[1] < before[0]),
        }
    }
}

/// The request's `input`, untouched.
pub fn input_of(request: &str) -> serde_json::Result<&RawValue> {
    #[derive(Deserialize)]
    struct Request<'a> {
        #[serde(borrow)]
        input: &'a RawValue,
    }
    Ok(serde_json::from_str::<Request>(request)?.input)
}

impl Compared<'_> {
    fn all_but_input(&self) -> serde_json::Result<Box<RawValue>> {
        #[derive(Serialize)]
        struct Rest<'a, Kind, Target, Consequence> {
            kind: Kind,
            seed: u64,
            target: Target,
            consequence: Consequence,
            files: IndexMap<&'a str, String>,
        }
        let describe = |content: &[u8]| {
            format!("{} bytes, SHA-256 {}", content.len(), BASE64_STANDARD.encode(Sha256::digest(content)))
        };
        let files = self.files.attached().iter().map(|(name, content)| (name.as_str(), describe(content))).collect();
        let Settings { kind, seed, target, consequence, .. } = self.settings;
        to_raw_value(&Rest { kind, seed: *seed, target, consequence, files })
    }
}

/// However they are written: 1 is 1.0, and "\u00e6" is "æ".
fn is_same_scalar(before: &str, after: &str) -> bool {
    // Seeds differ beyond the 53 bits of a float.
    if let (Ok(before), Ok(after)) = (before.parse::<u64>(), after.parse::<u64>()) {
        return before == after;
    }
    if let (Ok(before), Ok(after)) = (before.parse::<f64>(), after.parse::<f64>()) {
        return before == after;
    }
    matches!([before, after].map(serde_json::from_str::<String>), [Ok(before), Ok(after)] if before == after)
}

fn shown(value: &RawValue) -> serde_json::Result<Box<RawValue>> {
    match value.get().len() {
        0..=LONGEST_VALUE => Ok(value.to_owned()),
        length => to_raw_value(&format!("({length} bytes of JSON)")),
    }
}

impl InputChanges {
    pub fn between(before: &Compared, after: &Compared, most: usize) -> serde_json::Result<Self> {
        let mut changes = Self { listed: Vec::new(), count: 0, most };
        changes.walk(&mut String::new(), Some(&before.all_but_input()?), Some(&after.all_but_input()?))?;
        changes.walk(&mut "/input".into(), Some(input_of(before.request)?), Some(input_of(after.request)?))?;
        Ok(changes)
    }

    /// It parses only the levels that differ. Lists are compared place by place, and null is the same as absent.
    fn walk(
        &mut self,
        pointer: &mut String,
        before: Option<&RawValue>,
        after: Option<&RawValue>,
    ) -> serde_json::Result<()> {
        let [before, after] = [before, after].map(|value| value.filter(|value| value.get() != "null"));
        let length = pointer.len();
        let mut descend = |changes: &mut Self, key: &str, before: Option<&&RawValue>, after: Option<&&RawValue>| {
            pointer.truncate(length);
            pointer.extend(["/", &key.replace('~', "~0").replace('/', "~1")]);
            changes.walk(pointer, before.copied(), after.copied())
        };
        match (before.map(RawValue::get), after.map(RawValue::get)) {
            (old, new) if old == new => {}
            (Some(old), Some(new)) if old.starts_with('{') && new.starts_with('{') => {
                let [old, new]: [IndexMap<String, &RawValue>; 2] =
                    [serde_json::from_str(old)?, serde_json::from_str(new)?];
                for key in old.keys().chain(new.keys().filter(|key| !old.contains_key(*key))) {
                    descend(self, key, old.get(key), new.get(key))?;
                }
            }
            (Some(old), Some(new)) if old.starts_with('[') && new.starts_with('[') => {
                let [old, new]: [Vec<&RawValue>; 2] = [serde_json::from_str(old)?, serde_json::from_str(new)?];
                for index in 0..old.len().max(new.len()) {
                    descend(self, &index.to_string(), old.get(index), new.get(index))?;
                }
            }
            (Some(old), Some(new)) if is_same_scalar(old, new) => {}
            _ => {
                self.count += 1;
                if self.listed.len() < self.most {
                    let (before, after) = (before.map(shown).transpose()?, after.map(shown).transpose()?);
                    self.listed.push(InputChange { pointer: pointer.clone(), before, after });
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn changes(before: &str, after: &str, most: usize) -> (Vec<String>, usize) {
        let mut changes = InputChanges { listed: Vec::new(), count: 0, most };
        let [before, after] = [before, after].map(|json| serde_json::from_str(json).unwrap());
        changes.walk(&mut String::new(), Some(before), Some(after)).unwrap();
        let text = |value: &Option<Box<RawValue>>| value.as_ref().map_or("-".into(), ToString::to_string);
        let line =
            |change: &InputChange| format!("{} {} {}", change.pointer, text(&change.before), text(&change.after));
        (changes.listed.iter().map(line).collect(), changes.count)
    }

    #[test]
    fn the_way_of_writing_is_no_change() {
        let written = [r#"{"a": 1, "b": ["\u00e6", 1e3], "c": null}"#, r#"{"b":["æ",1000.0],"a":1.0}"#];
        assert_eq!(changes(written[0], written[1], 9), (vec![], 0));
    }

    #[test]
    fn each_change_has_its_pointer_and_both_values() {
        let before = r#"{"a/b": {"~": 1}, "list": [1, 2], "gone": true, "seed": 18446744073709551615, "shape": 2}"#;
        let after =
            r#"{"a/b": {"~": "1"}, "list": [1, 3, 4], "seed": 18446744073709551614, "shape": {"x":2}, "new": 0}"#;
        let wanted = [
            r#"/a~1b/~0 1 "1""#,
            "/list/1 2 3",
            "/list/2 - 4",
            "/gone true -",
            "/seed 18446744073709551615 18446744073709551614",
            r#"/shape 2 {"x":2}"#,
            "/new - 0",
        ];
        assert_eq!(changes(before, after, 9), (wanted.map(String::from).into(), 7));
        assert_eq!(changes(before, after, 1), (vec![wanted[0].into()], 7));
    }
}
