//! Compiles a user's formula by recursive descent, within fixed limits of length and depth.

mod tokens;

use std::f64::consts::{LOG10_E, PI};

use self::tokens::Token;
use super::unknown_name;
use crate::numeric::{Binary, Expr, Graph, Program, Real, Unary};

pub const LONGEST: usize = 20_000;
pub const DEEPEST: usize = 64;

#[rustfmt::skip]
const UNARY: [(&str, Unary); 13] = [
    ("abs", Unary::Abs), ("sqrt", Unary::Sqrt), ("exp", Unary::Exp), ("ln", Unary::Ln),
    ("sin", Unary::Sin), ("cos", Unary::Cos), ("tan", Unary::Tan),
    ("asin", Unary::Asin), ("acos", Unary::Acos), ("atan", Unary::Atan),
    ("sinh", Unary::Sinh), ("cosh", Unary::Cosh), ("tanh", Unary::Tanh),
];
const OTHER_FUNCTIONS: [&str; 7] = ["log10", "min", "max", "if", "atan2", "radians", "degrees"];

#[derive(Debug, thiserror::Error)]
#[error("at position {position}: {cause}")]
pub struct FormulaError {
    position: usize,
    cause: String,
}

/// The program's inputs are `variables`, in order.
pub fn compile(text: &str, variables: &[&str]) -> Result<Program, FormulaError> {
    if text.chars().nth(LONGEST).is_some() {
        return Err(FormulaError {
            position: LONGEST + 1,
            cause: format!("a formula may have at most {LONGEST} characters"),
        });
    }
    let graph = Graph::default();
    let mut parser = Parser { graph: &graph, variables, tokens: tokens::split(text)?, next: 0, depth: 0 };
    let value = parser.comparison()?;
    if parser.peek() != Token::End {
        return Err(parser.unexpected("an operator or the end"));
    }
    Ok(graph.compile(value))
}

struct Parser<'a> {
    graph: &'a Graph,
    variables: &'a [&'a str],
    tokens: Vec<(Token<'a>, usize)>,
    next: usize,
    depth: usize,
}

type Parsed<'a> = Result<Expr<'a>, FormulaError>;

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn error_at(&self, token: usize, cause: impl Into<String>) -> FormulaError {
        FormulaError { position: self.tokens[token].1, cause: cause.into() }
    }

    fn unexpected(&self, wanted: &str) -> FormulaError {
        let found = match self.peek() {
            Token::Symbol("**") => return self.error_at(self.next, "write a power as ^, not **"),
            Token::Number(number) => format!("the number {number:?}"),
            Token::Name(text) | Token::Symbol(text) => format!("{text:?}"),
            Token::End => "the end of the formula".into(),
        };
        self.error_at(self.next, format!("expected {wanted}, but found {found}"))
    }

    /// Moves past the next token if it is one of these symbols.
    fn take(&mut self, symbols: &[&str]) -> Option<&'static str> {
        let Token::Symbol(symbol) = self.peek() else { return None };
        symbols.contains(&symbol).then(|| self.next += 1).and(Some(symbol))
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed<'a>) -> Parsed<'a> {
        if self.depth == DEEPEST {
            return Err(self.error_at(self.next - 1, format!("a formula may be nested at most {DEEPEST} deep")));
        }
        self.depth += 1;
        let value = parse(self)?;
        self.depth -= 1;
        Ok(value)
    }

    fn comparison(&mut self) -> Parsed<'a> {
        const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];
        let left = self.sum()?;
        let Some(symbol) = self.take(&COMPARISONS) else { return Ok(left) };
        let right = self.sum()?;
        if self.take(&COMPARISONS).is_some() {
            return Err(self.error_at(self.next - 1, "comparisons cannot be chained; write (a < b) * (b < c)"));
        }
        Ok(match symbol {
            "<" => left.is_below(right),
            ">" => right.is_below(left),
            "<=" => left.binary(Binary::LessOrEqual, right),
            ">=" => right.binary(Binary::LessOrEqual, left),
            "==" => left.binary(Binary::Equal, right),
            _ => left.binary(Binary::Equal, right).one_minus(),
        })
    }

    fn sum(&mut self) -> Parsed<'a> {
        let mut sum = self.product()?;
        while let Some(symbol) = self.take(&["+", "-"]) {
            sum = sum.binary(if symbol == "+" { Binary::Add } else { Binary::Sub }, self.product()?);
        }
        Ok(sum)
    }

    fn product(&mut self) -> Parsed<'a> {
        let mut product = self.signed_power()?;
        while let Some(symbol) = self.take(&["*", "/"]) {
            product = product.binary(if symbol == "*" { Binary::Mul } else { Binary::Div }, self.signed_power()?);
        }
        Ok(product)
    }

    fn signed_power(&mut self) -> Parsed<'a> {
        let mut is_negative = false;
        while let Some(sign) = self.take(&["+", "-"]) {
            is_negative ^= sign == "-";
        }
        let mut value = self.atom()?;
        if self.take(&["^"]).is_some() {
            value = value.binary(Binary::Pow, self.nested(Self::signed_power)?);
        }
        Ok(if is_negative { -value } else { value })
    }

    fn atom(&mut self) -> Parsed<'a> {
        let start = self.next;
        match self.peek() {
            Token::Number(number) => {
                self.next += 1;
                Ok(number.into())
            }
            Token::Name(name) => {
                self.next += 1;
                if self.take(&["("]).is_some() {
                    let arguments = self.arguments()?;
                    return call(name, &arguments).map_err(|cause| self.error_at(start, cause));
                }
                match self.variables.iter().position(|variable| *variable == name) {
                    Some(index) => Ok(self.graph.input(index)),
                    None if name == "pi" => Ok(PI.into()),
                    None => Err(self.error_at(start, unknown_name("variable", name, self.variables.iter().copied()))),
                }
            }
            Token::Symbol("(") => {
                self.next += 1;
                let value = self.nested(Self::comparison)?;
                self.take(&[")"]).map(|_| value).ok_or_else(|| self.unexpected("\")\""))
            }
            _ => Err(self.unexpected("a number, a name or \"(\"")),
        }
    }

    fn arguments(&mut self) -> Result<Vec<Expr<'a>>, FormulaError> {
        let mut arguments = Vec::new();
        loop {
            arguments.push(self.nested(Self::comparison)?);
            if self.take(&[",", ")"]).ok_or_else(|| self.unexpected("\",\" or \")\""))? == ")" {
                return Ok(arguments);
            }
        }
    }
}

fn call<'a>(name: &str, arguments: &[Expr<'a>]) -> Result<Expr<'a>, String> {
    let unary = UNARY.iter().find(|(known, _)| *known == name).map(|(_, operation)| *operation);
    let wrong_count = |wanted: &str| Err(format!("{name} takes {wanted}, but has {}", arguments.len()));
    match (name, unary, arguments) {
        (_, Some(operation), &[x]) => Ok(x.unary(operation)),
        ("log10", _, &[x]) => Ok(x.unary(Unary::Ln) * LOG10_E),
        ("radians", _, &[x]) => Ok(x.radians()),
        ("degrees", _, &[x]) => Ok(x * (180.0 / PI)),
        ("atan2", _, &[y, x]) => Ok(y.binary(Binary::Atan2, x)),
        ("if", _, &[condition, then, otherwise]) => Ok(condition.select(then, otherwise)),
        ("min", _, &[first, ref rest @ ..]) => Ok(rest.iter().fold(first, |least, &x| least.least(x))),
        ("max", _, &[first, ref rest @ ..]) => Ok(rest.iter().fold(first, |most, &x| most.greatest(x))),
        ("if", ..) => wrong_count("three arguments"),
        ("atan2", ..) => wrong_count("two arguments"),
        ("log", ..) => Err("log is ambiguous; write ln or log10".into()),
        _ if unary.is_some() || OTHER_FUNCTIONS.contains(&name) => wrong_count("one argument"),
        _ => Err(unknown_name("function", name, UNARY.iter().map(|(name, _)| *name).chain(OTHER_FUNCTIONS))),
    }
}

#[cfg(test)]
mod tests;
