//! Compiles a user's formula by recursive descent, within fixed limits of length and depth.

mod definitions;
mod tokens;

use std::f64::consts::{FRAC_1_SQRT_2, LOG10_E, PI, SQRT_2};

pub use self::definitions::{DefinitionError, Scope};
use self::tokens::Token;
use super::unknown_name;
use crate::numeric::{Binary, Expr, Graph, Program, Real, Unary};

pub const LONGEST: usize = 20_000;
pub const DEEPEST: usize = 64;

#[rustfmt::skip]
const UNARY: [(&str, Unary); 15] = [
    ("abs", Unary::Abs), ("sqrt", Unary::Sqrt), ("exp", Unary::Exp), ("ln", Unary::Ln),
    ("sin", Unary::Sin), ("cos", Unary::Cos), ("tan", Unary::Tan),
    ("asin", Unary::Asin), ("acos", Unary::Acos), ("atan", Unary::Atan),
    ("sinh", Unary::Sinh), ("cosh", Unary::Cosh), ("tanh", Unary::Tanh),
    ("floor", Unary::Floor), ("erf", Unary::Erf),
];
const OTHER_FUNCTIONS: [&str; 9] =
    ["log10", "min", "max", "if", "atan2", "radians", "degrees", "normal_cdf", "normal_quantile"];

#[derive(Debug, thiserror::Error)]
#[error("at position {position}: {cause}")]
pub struct FormulaError {
    position: usize,
    cause: String,
}

pub struct Formula {
    /// Its inputs are the variables, in order.
    pub program: Program,
    /// Whether it is a comparison, or logic over comparisons, and so 1 or 0.
    pub is_truth: bool,
}

impl Scope<'_> {
    pub fn compile(&self, text: &str) -> Result<Formula, FormulaError> {
        let (graph, expanded) = (Graph::default(), vec![None; self.definitions.len()]);
        let mut parser = Parser {
            graph: &graph,
            scope: self,
            expanded,
            truths: Vec::new(),
            tokens: tokens::split(text)?,
            next: 0,
            depth: 0,
        };
        let value = parser.disjunction()?;
        if parser.peek() != Token::End {
            return Err(parser.unexpected("an operator or the end"));
        }
        Ok(Formula { program: graph.compile(value), is_truth: parser.is_truth(value) })
    }
}

struct Parser<'a> {
    graph: &'a Graph,
    scope: &'a Scope<'a>,
    /// The definitions that have been used so far, by number.
    expanded: Vec<Option<Expr<'a>>>,
    /// The terms that comparisons and logic have made.
    truths: Vec<Expr<'a>>,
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

    fn take_word(&mut self, word: &str) -> bool {
        (self.peek() == Token::Name(word)).then(|| self.next += 1).is_some()
    }

    fn truth(&mut self, value: Expr<'a>) -> Expr<'a> {
        self.truths.push(value);
        value
    }

    fn is_truth(&self, value: Expr<'a>) -> bool {
        self.truths.iter().any(|truth| truth.is_same_term(value))
    }

    /// As in `if`, any value but 0 is true, and the right side is not looked at once the left decides.
    fn disjunction(&mut self) -> Parsed<'a> {
        let mut value = self.conjunction()?;
        while self.take_word("or") {
            let right = self.conjunction()?.select(1.0.into(), 0.0.into());
            value = self.truth(value.select(1.0.into(), right));
        }
        Ok(value)
    }

    fn conjunction(&mut self) -> Parsed<'a> {
        let mut value = self.negation()?;
        while self.take_word("and") {
            let right = self.negation()?.select(1.0.into(), 0.0.into());
            value = self.truth(value.select(right, 0.0.into()));
        }
        Ok(value)
    }

    fn negation(&mut self) -> Parsed<'a> {
        let mut count = 0;
        while self.peek() == Token::Name("not") && !self.scope.has("not") {
            (self.next, count) = (self.next + 1, count + 1);
        }
        let value = self.comparison()?;
        Ok((0..count).fold(value, |value, _| self.truth(value.select(0.0.into(), 1.0.into()))))
    }

    fn named(&mut self, name: &str) -> Option<Expr<'a>> {
        if let Some(index) = self.scope.variables.iter().position(|variable| *variable == name) {
            return Some(self.graph.input(index));
        }
        let Some((number, _, definition)) = self.scope.definitions.get_full(name) else {
            return (name == "pi").then(|| PI.into());
        };
        let inputs = || (0..self.scope.variables.len()).map(|index| self.graph.input(index)).collect::<Vec<_>>();
        let value = *self.expanded[number].get_or_insert_with(|| definition.program.value(&inputs()));
        Some(if definition.is_truth { self.truth(value) } else { value })
    }

    fn comparison(&mut self) -> Parsed<'a> {
        const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];
        let left = self.sum()?;
        let Some(symbol) = self.take(&COMPARISONS) else { return Ok(left) };
        let right = self.sum()?;
        if self.take(&COMPARISONS).is_some() {
            return Err(self.error_at(self.next - 1, "comparisons cannot be chained; write a < b and b < c"));
        }
        Ok(self.truth(match symbol {
            "<" => left.is_below(right),
            ">" => right.is_below(left),
            "<=" => left.binary(Binary::LessOrEqual, right),
            ">=" => right.binary(Binary::LessOrEqual, left),
            "==" => left.binary(Binary::Equal, right),
            _ => left.binary(Binary::Equal, right).one_minus(),
        }))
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
            let (left, right) = (product, self.signed_power()?);
            product = left.binary(if symbol == "*" { Binary::Mul } else { Binary::Div }, right);
            if self.is_truth(left) && self.is_truth(right) {
                self.truth(product);
            }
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
                self.named(name).ok_or_else(|| self.error_at(start, unknown_name("variable", name, self.scope.names())))
            }
            Token::Symbol("(") => {
                self.next += 1;
                let value = self.nested(Self::disjunction)?;
                self.take(&[")"]).map(|_| value).ok_or_else(|| self.unexpected("\")\""))
            }
            _ => Err(self.unexpected("a number, a name or \"(\"")),
        }
    }

    fn arguments(&mut self) -> Result<Vec<Expr<'a>>, FormulaError> {
        let mut arguments = Vec::new();
        loop {
            arguments.push(self.nested(Self::disjunction)?);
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
        ("normal_cdf", _, &[x]) => Ok((x * -FRAC_1_SQRT_2).unary(Unary::Erfc) * 0.5),
        ("normal_quantile", _, &[p]) => Ok((p * 2.0).unary(Unary::ErfcInverse) * -SQRT_2),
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
