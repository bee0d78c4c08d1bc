//! Splits a formula into numbers, names and symbols.

use super::{FormulaError, LONGEST};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'t> {
    Number(f64),
    Name(&'t str),
    Symbol(&'static str),
    End,
}

/// Longer symbols come first, so that `<=` is not read as `<`.
const SYMBOLS: [&str; 15] = ["<=", ">=", "==", "!=", "**", "<", ">", "+", "-", "*", "/", "^", "(", ")", ","];

/// Each token with the position of its first character, counted from 1.
pub fn split(text: &str) -> Result<Vec<(Token<'_>, usize)>, FormulaError> {
    if text.chars().nth(LONGEST).is_some() {
        return Err(FormulaError {
            position: LONGEST + 1,
            cause: format!("a formula may have at most {LONGEST} characters"),
        });
    }
    let (mut tokens, mut rest, mut position) = (Vec::new(), text, 1);
    while let Some(first) = rest.chars().next() {
        let error = |cause: String| FormulaError { position, cause };
        let length = if first.is_whitespace() {
            first.len_utf8()
        } else if first.is_ascii_digit() || first == '.' {
            let digits = &rest[..number_length(rest)];
            let number = digits.parse().ok().filter(|number: &f64| number.is_finite());
            tokens.push((
                Token::Number(number.ok_or_else(|| error(format!("{digits:?} is not a number within ±1.8e308")))?),
                position,
            ));
            digits.len()
        } else if first.is_alphabetic() || first == '_' {
            let length = rest.find(|c: char| !(c.is_alphanumeric() || c == '_')).unwrap_or(rest.len());
            tokens.push((Token::Name(&rest[..length]), position));
            length
        } else {
            let symbol = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol));
            let symbol = symbol.ok_or_else(|| error(format!("{first:?} has no meaning in a formula")))?;
            tokens.push((Token::Symbol(symbol), position));
            symbol.len()
        };
        position += rest[..length].chars().count();
        rest = &rest[length..];
    }
    tokens.push((Token::End, position));
    Ok(tokens)
}

fn number_length(text: &str) -> usize {
    let digits_from =
        |start: usize| start + text[start..].bytes().take_while(|b| b.is_ascii_digit() || *b == b'.').count();
    let mantissa = digits_from(0);
    match text.as_bytes()[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits_from(mantissa + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits_from(mantissa + 2),
        _ => mantissa,
    }
}
