//! Says where a request stops being JSON, and what its author probably did.

/// How many characters are shown on each side of the error.
const CONTEXT: usize = 40;

/// "line 3, column 12: the cause; the text there is: …"
pub fn explain(text: &str, error: &serde_json::Error) -> String {
    let plain = error.to_string();
    let plain = plain.rsplit_once(" at line ").map_or(&*plain, |(cause, _)| cause);
    let (at, cause) = match unclosed(text).filter(|_| error.is_eof()) {
        Some((at, '"')) => (at, "this quote is never closed".into()),
        Some((at, '{')) => (at, "the request ends with an unclosed brace; this { or a later one lacks its }".into()),
        Some((at, _)) => (at, "the request ends with an unclosed bracket; this [ or a later one lacks its ]".into()),
        None => {
            let at = offset(text, error.line(), error.column());
            let (at, cause) = usual_cause(text, at, plain).filter(|_| error.is_syntax()).unwrap_or((at, plain));
            (at, cause.to_owned())
        }
    };
    let (before, after) = text.split_at(at);
    let (line, start) = (before.matches('\n').count() + 1, before.rfind('\n').map_or(0, |end| end + 1));
    let column = before[start..].chars().count();
    let shown: String = before[start..]
        .chars()
        .skip(column.saturating_sub(CONTEXT))
        .chain(after.chars().take_while(|&c| c != '\n').take(CONTEXT))
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    format!("at line {line}, column {}: {cause}. The text there is: {}", column + 1, shown.trim())
}

/// The byte that the parser stopped at. Its lines and columns count from 1, and its columns count bytes.
fn offset(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    text.floor_char_boundary((start + column).saturating_sub(1))
}

/// The innermost quote, brace or bracket that is still open at the end.
fn unclosed(text: &str) -> Option<(usize, char)> {
    let (mut open, mut is_escaped) = (Vec::new(), false);
    for (at, c) in text.char_indices() {
        match (open.last(), c) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some((_, '"')), '\\') => is_escaped = true,
            (Some((_, '"')), '"') => _ = open.pop(),
            (Some((_, '"')), _) => {}
            (_, '"' | '{' | '[') => open.push((at, c)),
            (_, '}' | ']') => _ = open.pop(),
            _ => {}
        }
    }
    open.pop()
}

fn is_curly(c: char) -> bool {
    "“”„‘’«»".contains(c)
}

/// The place and the name of a common slip. `plain` is the parser's own message.
fn usual_cause(text: &str, at: usize, plain: &str) -> Option<(usize, &'static str)> {
    const CURLY: &str = "these are curly quotes, as word processors write them; use straight ones (\")";
    let (before, after) = text.split_at(at);
    let (trimmed, here) = (before.trim_end(), after.chars().next()?);
    let is_digit = |c: char| c.is_ascii_digit();
    let digit_follows = after[here.len_utf8()..].starts_with(is_digit);
    let word_start = before.trim_end_matches(|c: char| c.is_ascii_alphabetic()).len();
    let line_start = trimmed.rfind('\n').map_or(0, |end| end + 1);
    // A string that opens with a straight quote and closes with a curly one runs on into what follows.
    let curly_closing = trimmed[line_start..].char_indices().rfind(|&(index, c)| {
        is_curly(c) && text[line_start + index + c.len_utf8()..].trim_start().starts_with([':', ',', '}', ']'])
    });
    let cause = match here {
        _ if is_curly(here) => CURLY,
        _ if let Some((index, _)) = curly_closing => return Some((line_start + index, CURLY)),
        _ if plain == "trailing comma" => {
            return Some((trimmed.len().saturating_sub(1), "this is a trailing comma; remove it"));
        }
        _ if plain.contains("escape") => "a backslash in a string must be doubled; in a path, write / instead",
        _ if plain.contains("control character") => "a string runs on past the end of its line; close its quote",
        '/' | '#' => "JSON has no comments; remove this comment",
        '\'' => "JSON takes double quotes, not single ones",
        '−' | '–' | '—' => "this is a typographic minus or a dash; type a plain -",
        '\u{a0}' | '\u{202f}' | '\u{200b}' | '\u{3000}' => "this is a no-break or invisible space; type a plain one",
        '.' if digit_follows && !before.ends_with(is_digit) => "a number needs its leading zero: write 0.5, not .5",
        '+' if digit_follows => "a number takes no plus sign",
        '0'..='9' if before.strip_suffix(',').is_some_and(|whole| whole.ends_with(is_digit)) => {
            return Some((at - 1, "this looks like a decimal comma or a thousands separator; write 0.6 and 2000"));
        }
        '0'..='9' if before.ends_with('0') => "a whole number cannot begin with 0: write 40, not 040",
        _ if before.strip_suffix('.').is_some_and(|whole| whole.ends_with(is_digit)) => {
            "a decimal point needs a digit after it"
        }
        '"' | '{' | '[' if plain.starts_with("expected `,`") => "a comma is missing before this",
        '}' if plain.starts_with("expected `,`") => "there is an unclosed bracket before this; a ] is missing",
        ']' if plain.starts_with("expected `,`") => "there is an unclosed brace before this; a } is missing",
        _ if plain == "trailing characters" => "the request has ended before this; there may be one } too many",
        _ if trimmed.ends_with(is_digit) && (here.is_alphabetic() || "%°".contains(here)) => {
            "a number with its unit goes in quotes, as \"300 psi\""
        }
        _ if here.is_alphabetic() => {
            return Some((word_start, "names and text go in double quotes, and true, false and null in lower case"));
        }
        _ => return None,
    };
    Some((at, cause))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::input::json::parse;

    #[test]
    fn each_usual_slip_is_named_at_its_line_with_its_text() {
        for (line, cause) in [
            (r#""a": 0,6"#, "decimal comma"),
            (r#""a": .6"#, "leading zero"),
            (r#""a": -.6"#, "leading zero"),
            ("“a”: 1", "curly quotes"),
            (r#""a”: 1, "b": 2"#, "curly quotes"),
            (r#""a": 1,"#, "trailing comma"),
            (r#""a": [1, 2,]"#, "trailing comma"),
            (r#""a": 1 // MPa"#, "comment"),
            (r#""a": 1 "b": 2"#, "comma is missing"),
            (r#""a": 300 psi"#, "goes in quotes"),
            (r#""a": 040"#, "cannot begin with 0"),
            (r#""a": True"#, "lower case"),
            (r#""a": "C:\data""#, "backslash"),
            (r#""a": [{"b": 1]"#, "unclosed brace"),
            ("'a': 1", "double quotes"),
        ] {
            let message = parse(&format!("{{\n  \"é\": 1,\n  {line}\n}}")).unwrap_err();
            assert!(message.contains(cause) && message.contains("line 3,") && message.ends_with(line), "{message}");
        }
        let message = parse("{\n\"a\": \"}\",\n\"b\": {\"c\": {}\n").unwrap_err();
        assert!(message.contains("unclosed brace") && message.contains("line 3,"), "{message}");
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]
        #[test]
        fn any_broken_text_gets_a_line(text in r#"\{[{}\[\]",:.\\ \n\r0-9aé“−/-]{0,20}"#) {
            if let Err(message) = parse(&text) {
                prop_assert!(message.contains("at line "), "{}", message);
            }
        }
    }
}
