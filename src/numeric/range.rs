//! Interval arithmetic: bounds on every value that a program can take over a box of inputs.
//!
//! The bounds can be too wide, since each use of an input is bounded by itself, but never too narrow.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::program::{Node, Operand};
use super::{Binary, Program, Unary};

/// Bounds on the values that are defined.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: f64,
    pub high: f64,
    pub may_be_undefined: bool,
}

impl Range {
    const ANYTHING: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY, may_be_undefined: true };

    /// From the least of these values to the greatest.
    pub fn spanning<const N: usize>(values: [f64; N]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return Self::ANYTHING;
        }
        let (low, high) =
            (values.into_iter().fold(f64::INFINITY, f64::min), values.into_iter().fold(f64::NEG_INFINITY, f64::max));
        Self { low, high, may_be_undefined: false }
    }

    pub fn holds(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn is_finite(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    fn undefined_if(self, condition: bool) -> Self {
        Self { may_be_undefined: self.may_be_undefined || condition, ..self }
    }

    /// Whether it holds `phase` plus some whole number of periods.
    fn holds_phase(self, phase: f64, period: f64) -> bool {
        const ROUNDING: f64 = 1e-9;
        ((self.high - phase) / period + ROUNDING).floor() >= ((self.low - phase) / period - ROUNDING).ceil()
    }

    fn unary(self, operation: Unary) -> Self {
        let [least, most] = operation.domain();
        let ends = [self.low, self.high].map(|end| operation.apply(end.clamp(least, most)));
        let wave = |crest: f64| {
            let extreme = |phase: f64, value: f64| if self.holds_phase(phase, TAU) { value } else { ends[0] };
            Self::spanning([ends[0], ends[1], extreme(crest, 1.0), extreme(crest + PI, -1.0)])
        };
        let range = match operation {
            Unary::Abs | Unary::Cosh if self.holds(0.0) => Self::spanning([ends[0], ends[1], operation.apply(0.0)]),
            Unary::Sin | Unary::Cos if !self.is_finite() => Self::spanning([-1.0, 1.0]).undefined_if(true),
            Unary::Sin => wave(FRAC_PI_2),
            Unary::Cos => wave(0.0),
            Unary::Tan if self.holds_phase(FRAC_PI_2, PI) => {
                Self { may_be_undefined: !self.is_finite(), ..Self::ANYTHING }
            }
            _ => Self::spanning(ends),
        };
        range.undefined_if(self.may_be_undefined || self.low < least || self.high > most)
    }

    fn binary(self, operation: Binary, other: Self) -> Self {
        let at = |a: f64, b: f64| operation.apply(a, b);
        let corners = || {
            Self::spanning([
                at(self.low, other.low),
                at(self.low, other.high),
                at(self.high, other.low),
                at(self.high, other.high),
            ])
        };
        let range = match operation {
            Binary::Add | Binary::Sub | Binary::Min | Binary::Max | Binary::Less | Binary::LessOrEqual => corners(),
            Binary::Mul => corners()
                .undefined_if((self.holds(0.0) && !other.is_finite()) || (other.holds(0.0) && !self.is_finite())),
            Binary::Div if !other.holds(0.0) => corners(),
            Binary::Div => Self { may_be_undefined: self.holds(0.0) || !self.is_finite(), ..Self::ANYTHING },
            Binary::Pow if self.low >= 0.0 => corners(),
            Binary::Pow => Self::ANYTHING,
            Binary::MaxDefined => {
                let alone = |own: Self, lost: Self| if lost.may_be_undefined { own.low } else { own.high };
                let low = self.low.max(other.low).min(alone(self, other)).min(alone(other, self));
                return Self::spanning([low, self.high.max(other.high)])
                    .undefined_if(self.may_be_undefined && other.may_be_undefined);
            }
            Binary::Atan2 => Self::spanning([-PI, PI]),
            Binary::Equal => {
                Self::spanning([0.0, f64::from(u8::from(self.low <= other.high && other.low <= self.high))])
            }
        };
        range.undefined_if(self.may_be_undefined || other.may_be_undefined)
    }

    fn squared(self) -> Self {
        let size = self.unary(Unary::Abs);
        Self { low: size.low * size.low, high: size.high * size.high, ..size }
    }

    fn select(self, then: Self, otherwise: Self) -> Self {
        let either = Self::spanning([then.low, then.high, otherwise.low, otherwise.high])
            .undefined_if(then.may_be_undefined || otherwise.may_be_undefined);
        match self.truth() {
            Some(true) => then,
            Some(false) => otherwise,
            None => either,
        }
        .undefined_if(self.may_be_undefined)
    }

    /// As a condition, if it is the same throughout.
    pub(super) fn truth(self) -> Option<bool> {
        if self.holds(0.0) { (self.low == self.high).then_some(false) } else { Some(true) }
    }
}

impl Operand {
    pub(super) fn range(self, ranges: &[Range]) -> Range {
        match self {
            Self::Constant(bits) => Range::spanning([f64::from_bits(bits)]),
            Self::Node(index) => ranges[index],
        }
    }
}

impl Program {
    /// The range of each node.
    pub(super) fn ranges(&self, inputs: &[Range]) -> Vec<Range> {
        let mut ranges: Vec<Range> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let of = |operand: Operand| operand.range(&ranges);
            ranges.push(match *node {
                Node::Input(index) => inputs[index],
                Node::Unary(operation, a) => of(a).unary(operation),
                Node::Binary(Binary::Mul, a, b) if a == b => of(a).squared(),
                Node::Binary(operation, a, b) => of(a).binary(operation, of(b)),
                Node::Select(a, b, c) => of(a).select(of(b), of(c)),
            });
        }
        ranges
    }

    pub fn range(&self, inputs: &[Range]) -> Range {
        self.output.range(&self.ranges(inputs))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn range_and_point() -> impl Strategy<Value = (Range, f64)> {
        let end = || prop_oneof![-8.0..8.0, -1.0..1.0, Just(0.0), Just(1.0)];
        (end(), end(), prop_oneof![0.0..1.0, Just(0.0), Just(1.0)]).prop_map(|(a, b, share): (f64, f64, f64)| {
            let range = Range::spanning([a, b]);
            (range, (a + share * (b - a)).clamp(range.low, range.high))
        })
    }

    fn allows(range: Range, value: f64) -> bool {
        if value.is_nan() { range.may_be_undefined } else { range.holds(value) }
    }

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn every_operation_stays_within_its_range((a, x) in range_and_point(), (b, y) in range_and_point()) {
            use Binary::*;
            use Unary::*;
            for first in [Neg, Abs, Sqrt, Exp, Ln, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Floor, Erf, Erfc, ErfcInverse] {
                let (a, x) = (a.unary(first), first.apply(x));
                prop_assert!(allows(a, x), "{first:?}");
                prop_assert!(allows(a.squared(), x * x) && allows(a.select(b, a), crate::numeric::Real::select(x, y, x)));
                for second in [Add, Sub, Mul, Div, Pow, Min, Max, MaxDefined, Atan2, Less, LessOrEqual, Equal] {
                    prop_assert!(allows(a.binary(second, b), second.apply(x, y)), "{first:?} {second:?}");
                    prop_assert!(allows(b.binary(second, a), second.apply(y, x)), "{second:?} {first:?}");
                }
            }
        }
    }
}
