//! Matches a column's header to a field, and finds the unit in it.

use crate::input::Dimension;
use crate::input::Field;
use crate::input::hint::nearest;

/// Letters and digits alone, in lower case.
fn squashed(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub struct Header<'h> {
    pub text: &'h str,
    /// What stands outside brackets.
    stem: String,
    name: String,
    brackets: Vec<&'h str>,
}

/// What a header says of its column's unit.
#[derive(Debug, PartialEq)]
pub enum Unit {
    Unstated,
    Factor(f64),
    /// A remark in brackets that is no known unit.
    Unknown(String),
    Wrong(String),
}

impl<'h> Header<'h> {
    pub fn new(text: &'h str) -> Self {
        let text = text.trim();
        let (mut stem, mut brackets, mut rest) = (String::new(), Vec::new(), &text[..text.floor_char_boundary(200)]);
        while let Some((before, inside)) = rest.split_once(['(', '[', '{', '（', '［']) {
            stem += before;
            let (inside, after) = inside.split_once([')', ']', '}', '）', '］']).unwrap_or((inside, ""));
            brackets.push(inside.trim());
            rest = after;
        }
        stem += rest;
        Self { text, name: squashed(&stem), stem, brackets }
    }

    /// How well this names the field, lowest best; none if it does not.
    pub fn rank(&self, field: &Field) -> Option<usize> {
        if self.text == field.name {
            return Some(0);
        }
        let names = || [field.name].into_iter().chain(field.synonyms.iter().copied());
        let is_named = |name: &str| squashed(name) == self.name && !self.name.is_empty();
        let with_unit = |name: &str| {
            field.measure.is_some()
                && self.suffix_after(name).is_some_and(|unit| field.dimension().find(unit).is_some())
        };
        names().position(|name| is_named(name) || with_unit(name)).map(|index| index + 1)
    }

    /// Whether this is the header that a user wrote as `wanted`.
    pub fn is(&self, wanted: &str) -> bool {
        let wanted = Header::new(wanted);
        !self.name.is_empty()
            && wanted.name == self.name
            && (wanted.brackets.is_empty() || squashed(wanted.text) == squashed(self.text))
    }

    /// What follows `name` in a header such as "LengthKm" or "depth_ft".
    fn suffix_after(&self, name: &str) -> Option<&str> {
        let (name, mut letters) = (squashed(name), self.stem.char_indices().filter(|(_, c)| c.is_alphanumeric()));
        self.name.starts_with(&name).then_some(())?;
        let (start, first) = letters.nth(name.chars().count())?;
        // A one-letter name would otherwise claim "am" and "bar".
        let is_set_off = first.is_uppercase() || !self.stem[..start].ends_with(char::is_alphanumeric);
        (is_set_off || name.len() > 3).then(|| self.stem[start..].trim())
    }

    pub fn unit(&self, field: &Field) -> Unit {
        let dimension = field.dimension();
        let words =
            || self.brackets.iter().flat_map(|inside| [*inside].into_iter().chain(inside.split([' ', ',', ';'])));
        let words = || words().filter(|word| !word.is_empty());
        // "in" is the preposition unless it stands alone.
        let stated = words()
            .filter(|word| !word.eq_ignore_ascii_case("in") || self.brackets.contains(word))
            .find_map(|word| dimension.find(word));
        let after_name = || {
            [field.name]
                .into_iter()
                .chain(field.synonyms.iter().copied())
                .find_map(|name| dimension.find(self.suffix_after(name)?))
        };
        let last_word = || {
            self.stem
                .trim()
                .rsplit_once(['_', ' ', ','])
                .filter(|(_, word)| !word.is_empty() && dimension != Dimension::Any)
                .and_then(|(_, word)| dimension.find(word))
        };
        if let Some(factor) = stated.or_else(|| (self.text != field.name).then(|| after_name().or_else(last_word))?) {
            return Unit::Factor(factor.factor);
        }
        match self.brackets.iter().find(|inside| !inside.is_empty() && !inside.to_lowercase().starts_with("wgs")) {
            None => Unit::Unstated,
            Some(inside) if Dimension::of(inside).is_some() => dimension
                .require(inside)
                .map_or_else(|cause| Unit::Wrong(cause.detail), |unit| Unit::Factor(unit.factor)),
            Some(inside) => Unit::Unknown((*inside).to_owned()),
        }
    }

    /// The field that this may have been meant as.
    pub fn resembles<'f>(&self, mut fields: impl Iterator<Item = &'f str> + Clone) -> Option<&'f str> {
        self.near_miss(fields.clone()).or_else(|| fields.find(|field| self.overlaps(field)))
    }

    /// Whether one of the two names begins with the other, as "Friction coeff" and "pore_pressure_psig" do.
    fn overlaps(&self, field: &str) -> bool {
        let field = squashed(field);
        field.len().min(self.name.len()) > 5 && (field.starts_with(&self.name) || self.name.starts_with(&field))
    }

    /// The field that this looks like a misspelling of.
    pub fn near_miss<'f>(&self, fields: impl Iterator<Item = &'f str>) -> Option<&'f str> {
        let (field, edits) = nearest(&self.stem.trim().replace(' ', "_"), fields)?;
        (edits <= (field.len().min(self.name.len()) / 3).min(2) && edits < 3 && field.len() > 2).then_some(field)
    }
}
