//! When two spellings are one name.

use unicode_normalization::UnicodeNormalization;

/// The same for names that differ only in Unicode form, case, spacing or trailing stops.
pub fn name_key(name: &str) -> String {
    let composed = name.nfkc().collect::<String>().to_lowercase();
    let key = composed.split_whitespace().collect::<Vec<_>>().join(" ");
    key.trim_end_matches(['.', ' ']).to_owned()
}

/// Letters and digits alone, in one Unicode form.
pub fn letters_in_case(text: &str) -> String {
    text.nfkc().filter(|c| c.is_alphanumeric()).collect()
}

/// Letters and digits alone, in lower case.
pub fn letters(text: &str) -> String {
    if text.is_ascii() {
        return text.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect();
    }
    letters_in_case(text).chars().flat_map(char::to_lowercase).collect()
}
