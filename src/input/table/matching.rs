//! Decides which column holds each field. `columns` comes first, then a field's own name, then its other names.

use super::header::{Header, HeaderUnit};
use super::layout::Layout;
use super::source::{ColumnName, TableFile};
use crate::input::names::letters;
use crate::input::{Cause, Dimension, ErrorCode, Field, Unit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MatchedBy {
    /// The request's `columns`, or the fixed order of a file with no header.
    Position,
    OwnName,
    /// Such a column never causes a refusal, unless its field is required.
    OtherName,
}

impl MatchedBy {
    pub fn own_name_of(field: &Field) -> Self {
        if field.is_recent { Self::OtherName } else { Self::OwnName }
    }
}

/// A column, from 0, and why it was taken.
pub type Match = (usize, MatchedBy);

pub struct Matcher<'a> {
    pub layout: &'a Layout<'a>,
    /// Each field's own name, then its synonyms, then its other names, each as written and as its letters.
    names: Vec<Vec<(&'a str, String)>>,
}

fn ambiguous(field: &Field, [a, b]: [usize; 2]) -> Cause {
    let detail = format!("columns {} and {} could both be {}; give its number in `columns`", a + 1, b + 1, field.name);
    ErrorCode::AmbiguousColumn.because(detail)
}

/// The column of the lowest rank; an error holds two that tie.
fn best<Rank: Ord>(ranked: impl Iterator<Item = (Rank, usize)>) -> Result<Option<usize>, [usize; 2]> {
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort_unstable();
    match &ranked[..] {
        [(best, a), (second, b), ..] if best == second => Err([*a, *b]),
        _ => Ok(ranked.first().map(|(_, column)| *column)),
    }
}

/// The column that `columns` gives this field by number.
pub fn numbered(source: &TableFile, field: &Field) -> Option<usize> {
    let ColumnName::Number(number) = source.columns.get(field.name)? else { return None };
    Some((*number as usize).wrapping_sub(1))
}

/// Whether `ignore` names each header.
pub fn ignored(headers: &[Header], source: &TableFile) -> Vec<bool> {
    let names: Vec<Header> = source.ignore.iter().map(|name| Header::new(name)).collect();
    // A name that is exactly one header's is that one's alone: SH is not Sh.
    let is_exact: Vec<bool> = names.iter().map(|name| headers.iter().any(|header| header.text == name.text)).collect();
    let is_named = |header: &Header| {
        names
            .iter()
            .zip(&is_exact)
            .any(|(name, &is_exact)| if is_exact { header.text == name.text } else { header.is(name) })
    };
    headers.iter().map(is_named).collect()
}

impl<'a> Matcher<'a> {
    pub fn new(layout: &'a Layout<'a>) -> Self {
        let names = |field: &'a Field<'a>| {
            let named = field.spread_of.unwrap_or(field);
            [named.name].into_iter().chain(named.aliases()).map(|name| (name, letters(name))).collect()
        };
        Self { layout, names: layout.fields.iter().map(names).collect() }
    }

    /// How well the header gives this field's own name, lowest best.
    pub fn own_rank(&self, header: &Header, index: usize) -> Option<usize> {
        let field = Some(&self.layout.fields[index]).filter(|field| field.spread_of.is_none())?;
        if header.text == field.name {
            return Some(0);
        }
        let is_unit =
            |rest: &str| field.measure.is_some() && field.dimension().find(rest).is_some() && !Unit::is_rare(rest);
        let is_named = |(_, name): &(&str, String)| {
            !name.is_empty()
                && (*name == header.name || header.after(name).is_some_and(|rest| !rest.is_empty() && is_unit(rest)))
        };
        let rank = self.names[index][..=field.synonyms.len()].iter().position(is_named)?;
        // "Strike (std)" is not the strike.
        let is_spread = || header.of_spread().is_some_and(|base| base.name == header.name);
        (!is_spread()).then_some(rank + 1)
    }

    /// The field that the header is another name for, with how well it fits, lowest best.
    pub fn other_name(&self, header: &Header) -> Option<(usize, [usize; 3])> {
        // An effective stress is not the total one of the same letters.
        (!header.has_prime()).then_some(())?;
        let of_spread = header.of_spread();
        let fits = self.layout.fields.iter().enumerate().filter_map(|(index, field)| {
            let named = if field.spread_of.is_some() { of_spread.as_ref()? } else { header };
            let fit = |(place, (name, letters)): (usize, &(&str, String))| {
                let rest = named.after(letters)?;
                let extra = Header::extra_words(rest).len();
                let is_base_of_spread =
                    field.spread_of.is_none() && of_spread.as_ref().is_some_and(|base| base.after(letters).is_some());
                let unit = match (field.measure.map(|_| header.unit(field)), extra) {
                    _ if is_base_of_spread && field.dimension() != Dimension::Any => return None,
                    (None, _) => (named.name == *letters).then_some(0)?,
                    // A user's own variables are named exactly, so "x_m" is not x.
                    _ if field.dimension() == Dimension::Any => return None,
                    (Some(HeaderUnit::Stated(_)), 0) => 0,
                    (Some(HeaderUnit::Unstated), 0) if named.name == *letters || !rest.contains(char::is_numeric) => 1,
                    (Some(_), 0) => 2,
                    (Some(HeaderUnit::Unknown(_)), 1) if named.is_joined_by_underscores() => 3,
                    _ => return None,
                };
                Some([unit, usize::from(!named.has_case_of(name)), place])
            };
            Some((index, self.names[index].iter().enumerate().filter_map(fit).min()?))
        });
        // Of two fields that fit alike the first is taken: a stress comes before its gradient.
        fits.min_by_key(|&(index, [unit, case, _])| (unit, case, index))
    }

    /// Each field's column by `columns` and by its own name, if `headers` is the header row.
    pub fn by_own_names(&self, headers: &[Header], source: &TableFile) -> Result<Vec<Option<Match>>, Cause> {
        let (fields, ignored) = (self.layout.fields, ignored(headers, source));
        let columns = || headers.iter().enumerate();
        let mapped = |field: &Field| match source.columns.get(field.name) {
            None => Ok(None),
            Some(ColumnName::Number(number)) => {
                let detail = format_args!(
                    "`columns` names column {number}, but the columns are numbered 1 to {}",
                    headers.len()
                );
                numbered(source, field)
                    .filter(|&column| column < headers.len())
                    .map(Some)
                    .ok_or_else(|| ErrorCode::MissingColumn.because(detail))
            }
            Some(ColumnName::Header(wanted)) => {
                let name = Header::new(wanted);
                let alike = columns().filter(|(_, header)| header.is(&name));
                let found = best(alike.map(|(column, header)| (header.text != *wanted, column)));
                found.map_err(|both| ambiguous(field, both))?.map(Some).ok_or_else(|| {
                    ErrorCode::MissingColumn
                        .because(format_args!("no column is headed {wanted:?}; {}", listed(headers)))
                })
            }
        };
        let taken: Vec<Option<usize>> = fields.iter().map(mapped).collect::<Result<_, _>>()?;
        let own = |(index, field): (usize, &Field)| {
            if let Some(column) = taken[index] {
                return Ok(Some((column, MatchedBy::Position)));
            }
            let belongs_elsewhere = |header: &Header| {
                header.text != field.name
                    && fields.iter().any(|other| other.name == header.text && other.spread_of.is_none())
            };
            let ranked = columns().filter_map(|(column, header)| {
                let rank = self.own_rank(header, index)?;
                (!ignored[column] && !taken.contains(&Some(column)) && !belongs_elsewhere(header))
                    .then_some((rank, column))
            });
            Ok(best(ranked)
                .map_err(|both| ambiguous(field, both))?
                .map(|column| (column, MatchedBy::own_name_of(field))))
        };
        fields.iter().enumerate().map(own).collect()
    }

    /// Gives the columns that are still free to the fields that are still without one, by their other names.
    pub fn add_other_names(
        &self,
        matches: &mut [Option<Match>],
        headers: &[Header],
        source: &TableFile,
    ) -> Result<(), Cause> {
        let ignored = ignored(headers, source);
        let is_free = |column: usize| !ignored[column] && matches.iter().flatten().all(|(taken, _)| *taken != column);
        let free = headers.iter().enumerate().filter(|(column, _)| is_free(*column));
        let fits: Vec<_> = free.filter_map(|(column, header)| Some((column, self.other_name(header)?))).collect();
        for (index, (field, matched)) in
            self.layout.fields.iter().zip(matches).enumerate().filter(|(_, (_, matched))| matched.is_none())
        {
            let ranked = fits.iter().filter(|(_, (own, _))| *own == index);
            match best(ranked.map(|&(column, (_, [unit, _, place]))| ((unit.max(1), place), column))) {
                Ok(column) => *matched = column.map(|column| (column, MatchedBy::OtherName)),
                Err(both) if field.is_required => return Err(ambiguous(field, both)),
                Err(_) => {}
            }
        }
        Ok(())
    }

    /// The first required field that has no column.
    pub fn require_columns(&self, matches: &[Option<Match>], headers: &[Header]) -> Result<(), Cause> {
        let missing =
            self.layout.fields.iter().zip(matches).find(|(field, found)| field.is_required && found.is_none());
        missing.map_or(Ok(()), |(field, _)| {
            let detail = format!("no column holds {}; {}. Name its column in `columns`", field.name, listed(headers));
            Err(ErrorCode::MissingColumn.because(detail))
        })
    }
}

fn listed(headers: &[Header]) -> String {
    let named = headers.iter().filter(|header| !header.text.is_empty()).map(|header| format!("{:?}", header.text));
    format!("the headers are {}", named.collect::<Vec<_>>().join(", "))
}
