//! Numbers as spreadsheets write them, with either decimal mark and any digit grouping.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use self::DecimalMark::{Comma, Point};
use super::{Cause, ErrorCode};

const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    /// The decimal mark, and the one that would then group thousands.
    fn marks(self) -> (char, char) {
        if self == Point { ('.', ',') } else { (',', '.') }
    }
}

/// Splits "12.5 ft" into its number and what follows.
pub fn split_unit(cell: &str) -> (&str, &str) {
    let is_exponent = |at: usize| matches!(cell.as_bytes()[at..], [b'e' | b'E' | b'D', b'0'..=b'9' | b'+' | b'-', ..]);
    let end = cell.char_indices().find(|&(at, c)| (c.is_alphabetic() && !is_exponent(at)) || matches!(c, '%' | '°'));
    let (number, unit) = cell.split_at(end.map_or(cell.len(), |(at, _)| at));
    (number.trim(), unit.trim())
}

/// The number in `text` under this decimal mark, and whether it used the other mark to group thousands.
pub fn parse(text: &str, mark: DecimalMark) -> Option<(f64, bool)> {
    let (decimal, grouping) = mark.marks();
    if !text.contains(grouping)
        && let Ok(value) = text.parse::<f64>()
    {
        return value.is_finite().then_some((value, false));
    }
    let text: Cow<str> = if text.contains(['−', '–', 'D']) {
        text.replace(['−', '–'], "-").replace('D', "e").into()
    } else {
        text.into()
    };
    let (whole, fraction) = text.split_once(decimal).unwrap_or((&text, ""));
    let is_spacer = |c: char| c == grouping || SPACERS.contains(&c);
    if whole.contains(is_spacer) {
        let mut groups = whole.trim_start_matches(['-', '+']).split(is_spacer);
        let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let leads_well = groups
            .next()
            .is_some_and(|first| (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0'));
        (leads_well && groups.all(|group| group.len() == 3 && is_digits(group))).then_some(())?;
    }
    let plain = whole.replace(is_spacer, "") + if fraction.is_empty() { "" } else { "." } + fraction;
    plain.parse().ok().filter(|value: &f64| value.is_finite()).map(|value| (value, whole.contains(grouping)))
}

pub fn is_number(cell: &str) -> bool {
    parse(cell, Point).or_else(|| parse(cell, Comma)).is_some()
}

/// What a file's cells show of its decimal mark.
#[derive(Default)]
pub struct Evidence {
    point: bool,
    comma: bool,
    /// Some cell has both marks, or two of one, and so certainly groups its digits.
    grouped: bool,
    /// Some cell has a mark that could be either.
    is_open: bool,
}

impl Evidence {
    pub fn observe(&mut self, cell: &str) {
        let (has_point, has_comma) = (cell.contains('.'), cell.contains(','));
        // Most cells repeat what is known already.
        if !(has_comma && (has_point || !self.comma) || has_point && !self.point) {
            return;
        }
        match [Point, Comma].map(|mark| parse(split_unit(cell).0, mark)) {
            [Some((_, grouped)), None] => (self.point, self.grouped) = (true, self.grouped | grouped),
            [None, Some((_, grouped))] => (self.comma, self.grouped) = (true, self.grouped | grouped),
            [Some(_), Some(_)] => self.is_open = true,
            [None, None] => {}
        }
    }

    /// Whether any cell has shown the mark, or could be read either way.
    pub fn has_seen_a_mark(&self) -> bool {
        self.point || self.comma || self.is_open
    }

    pub fn style(&self, stated: Option<DecimalMark>, separator: u8) -> Style {
        let shown = match (self.point, self.comma) {
            (true, false) => Some(Point),
            (false, true) => Some(Comma),
            _ => None,
        };
        let may_group = stated.is_some() || self.grouped || (separator == b',' && shown == Some(Point));
        Style { mark: stated.or(shown), may_group, is_mixed: self.point && self.comma, separator: Some(separator) }
    }
}

pub struct Style {
    mark: Option<DecimalMark>,
    may_group: bool,
    is_mixed: bool,
    /// That of the file.
    separator: Option<u8>,
}

impl Style {
    /// For a number that stands alone in a request, with no file around it to show its decimal mark.
    pub const TYPED: Self = Self { mark: None, may_group: false, is_mixed: false, separator: None };

    /// `text` is a cell without its unit.
    pub fn read(&self, text: &str) -> Result<f64, Cause> {
        let ambiguous = |why: &str| {
            let advice = match self.separator {
                Some(_) => "set `decimal_mark` to point or comma, or save the file without thousands separators",
                None => "write it with a decimal point and no thousands separator",
            };
            Err(ErrorCode::AmbiguousNumber.because(format_args!("{text:?} is ambiguous: {why}; {advice}")))
        };
        let invalid = |why: &str| Err(ErrorCode::InvalidNumber.because(format_args!("{text:?} {why}")));
        if let Some(mark) = self.mark {
            return match parse(text, mark) {
                Some((_, true)) if !self.may_group => ambiguous("the file's other numbers use the other decimal mark"),
                Some((value, _)) => Ok(value),
                None if is_number(text) => {
                    invalid(&format!("does not use the decimal mark {:?} of this file", mark.marks().0))
                }
                None => invalid("is not a number"),
            };
        }
        match [Point, Comma].map(|mark| parse(text, mark)) {
            [None, None] => invalid("is not a number"),
            [Some((value, _)), None] | [None, Some((value, _))] => Ok(value),
            [Some((point, _)), Some((comma, _))] if point == comma => Ok(point),
            _ if self.is_mixed => ambiguous("the file has both decimal points and decimal commas"),
            // Spreadsheets choose the semicolon because the comma is their decimal mark.
            [Some((_, true)), Some((comma, false))] if self.separator == Some(b';') => Ok(comma),
            [Some((point, false)), _] if self.separator != Some(b';') => Ok(point),
            _ => ambiguous("its mark could be decimal or could group thousands"),
        }
    }
}
