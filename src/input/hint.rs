//! What to say of a name that is not known: the one that was meant, or else the choices.

use super::Field;
use super::names::{letters, letters_in_case};

const MOST_CHOICES: usize = 60;
const LONGEST_COMPARED: usize = 64;

/// Words that mean something of their own, however close their spelling is to another's.
const DISTINCT_WORDS: [&str; 24] = [
    "min", "max", "mean", "median", "mode", "mid", "var", "variance", "std", "cov", "low", "high", "scale", "shape",
    "stress", "strain", "slip", "dip", "rate", "rake", "above", "below", "inner", "outer",
];

fn lower_case(name: &str) -> String {
    name.chars().take(LONGEST_COMPARED).flat_map(char::to_lowercase).collect()
}

fn words(name: &str) -> impl Iterator<Item = &str> + Clone {
    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// Whether the two differ in more than spelling, as p50 and p90 or median and mean do.
fn differ_in_meaning(given: &str, known: &str) -> bool {
    let digits = |name: &str| name.chars().filter(char::is_ascii_digit).collect::<String>();
    let is_own = |word: &str| DISTINCT_WORDS.contains(&word) && !words(known).any(|other| other == word);
    (digits(given) != digits(known) && !digits(given).is_empty()) || words(given).any(is_own)
}

/// The one known name that `name` is a slip of the keyboard or an abbreviation for.
fn meant<'k>(name: &str, known: impl Iterator<Item = &'k str>) -> Option<&'k str> {
    let name = lower_case(name);
    let letters: String = words(&name).collect();
    let distance = |known: &str| {
        let known = lower_case(known);
        let known_letters: String = words(&known).collect();
        let edits = strsim::damerau_levenshtein(&letters, &known_letters);
        match edits {
            0 => Some(0),
            _ if differ_in_meaning(&name, &known) => None,
            _ if edits <= (letters.len().max(known_letters.len()) / 4).min(2) => Some(edits),
            // A whole word more, as in pressure_change for pressure, may be another quantity.
            _ => (letters.len() > 3 && known.starts_with(&name) && words(&known).count() == words(&name).count())
                .then_some(3),
        }
    };
    let mut near: Vec<(usize, &str)> = known.filter_map(|known| Some((distance(known)?, known))).collect();
    near.sort_unstable();
    near.dedup();
    match near[..] {
        [(best, _), (second, _), ..] if best == second => None,
        _ => near.first().map(|(_, known)| *known),
    }
}

/// The message for a `what` that is not one of the `known`.
pub fn unknown_name<'k>(what: &str, name: &str, known: impl Iterator<Item = &'k str> + Clone) -> String {
    if let Some(meant) = meant(name, known.clone()) {
        return did_you_mean(what, name, meant);
    }
    let choices = known.clone().take(MOST_CHOICES).collect::<Vec<_>>().join(", ");
    match known.count() {
        0 => format!("unknown {what} {name:?}; there are none here"),
        1..=MOST_CHOICES => format!("unknown {what} {name:?}; the choices are {choices}"),
        count => format!("unknown {what} {name:?}; the {count} choices begin with {choices}"),
    }
}

/// As [`unknown_name`], knowing the fields' other names too. Only case tells SH from Sh.
pub fn unknown_field<'k>(what: &str, name: &str, known: impl Iterator<Item = &'k Field<'k>> + Clone) -> String {
    let called = |spell: fn(&str) -> String| {
        known.clone().find(|field| field.aliases().any(|other| spell(other) == spell(name)))
    };
    match called(letters_in_case).or_else(|| called(letters)) {
        Some(field) => did_you_mean(what, name, field.name),
        None => unknown_name(what, name, known.map(|field| field.name)),
    }
}

pub(super) fn did_you_mean(what: &str, name: &str, meant: &str) -> String {
    format!("unknown {what} {name:?}; did you mean {meant:?}?")
}

/// The known name that is fewest edits from `name`, and how many. One that holds the other is at most three away.
pub(super) fn nearest<'k>(name: &str, known: impl Iterator<Item = &'k str>) -> Option<(&'k str, usize)> {
    let name = lower_case(name);
    let distance = |known: &str| {
        let known = lower_case(known);
        let is_part = name.len().min(known.len()) > 2 && (known.contains(&name) || name.contains(&known));
        let edits = strsim::damerau_levenshtein(&name, &known);
        if is_part { edits.min(3) } else { edits }
    };
    known.map(|known| (known, distance(known))).min_by_key(|(_, distance)| *distance)
}

#[cfg(test)]
mod tests {
    use super::meant;

    const KNOWN: [&str; 9] =
        ["mean", "min", "max", "p10", "p90", "cohesion", "min_horizontal_stress", "pressure_change", "vertical_stress"];

    #[test]
    fn a_slip_of_the_keyboard_gets_a_hint() {
        for (typed, wanted) in
            [("maen", "mean"), ("Cohesion", "cohesion"), ("pressureChange", "pressure_change"), ("cohes", "cohesion")]
        {
            assert_eq!(meant(typed, KNOWN.into_iter()), Some(wanted));
        }
    }

    #[test]
    fn no_hint_changes_the_meaning() {
        let others = ["median", "mid", "p50", "max_horizontal_stress", "pressure", "effective_vertical_stress"];
        for typed in others.into_iter().chain(["cohesion_kpa", "vertical_strain", "x"]) {
            assert_eq!(meant(typed, KNOWN.into_iter()), None, "{typed}");
        }
    }
}
