//! Whether a program's value rises or falls with each of its terms.

use super::program::{Node, Operand};
use super::{Binary, Program, Range, Unary};

/// The ways in which one value can move as another rises.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Trend {
    may_rise: bool,
    may_fall: bool,
}

impl Trend {
    const NONE: Self = Self { may_rise: false, may_fall: false };
    pub const RISES: Self = Self { may_rise: true, may_fall: false };
    pub const FALLS: Self = Self { may_rise: false, may_fall: true };
    const EITHER: Self = Self { may_rise: true, may_fall: true };

    /// Of a product with a factor in this range.
    fn scaled_by(factor: Range) -> Self {
        Self { may_rise: factor.high > 0.0, may_fall: factor.low < 0.0 }
    }

    fn chained(self, inner: Self) -> Self {
        Self {
            may_rise: (self.may_rise && inner.may_rise) || (self.may_fall && inner.may_fall),
            may_fall: (self.may_rise && inner.may_fall) || (self.may_fall && inner.may_rise),
        }
    }

    fn of_unary(operation: Unary, argument: Range) -> Self {
        match operation {
            Unary::Neg | Unary::Acos | Unary::Erfc | Unary::ErfcInverse => Self::FALLS,
            Unary::Abs | Unary::Cosh => Self::scaled_by(argument),
            Unary::Sin | Unary::Cos | Unary::Tan => Self::EITHER,
            _ => Self::RISES,
        }
    }

    fn of_binary(operation: Binary, a: Range, b: Range) -> [Self; 2] {
        match operation {
            Binary::Add | Binary::Min | Binary::Max | Binary::MaxDefined => [Self::RISES; 2],
            Binary::Sub => [Self::RISES, Self::FALLS],
            Binary::Less | Binary::LessOrEqual => [Self::FALLS, Self::RISES],
            Binary::Mul => [Self::scaled_by(b), Self::scaled_by(a)],
            Binary::Div if !b.holds(0.0) => [Self::scaled_by(b), Self::FALLS.chained(Self::scaled_by(a))],
            Binary::Pow if a.low >= 0.0 => [Self::scaled_by(b), Self::EITHER],
            Binary::Div | Binary::Pow | Binary::Atan2 | Binary::Equal => [Self::EITHER; 2],
        }
    }

    fn of_condition(condition: Range, then: Range, otherwise: Range) -> Self {
        if condition.low < 0.0 {
            return Self::EITHER;
        }
        Self { may_rise: then.high > otherwise.low, may_fall: then.low < otherwise.high }
    }
}

impl Program {
    /// How the output moves with each node, given each node's range.
    pub(super) fn trends(&self, ranges: &[Range]) -> Vec<Trend> {
        let mut trends = vec![Trend::NONE; self.nodes.len()];
        self.output.node().into_iter().for_each(|index| trends[index] = Trend::RISES);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let outer = trends[index];
            let mut pass = |to: Operand, inner: Trend| {
                let Some(to) = to.node() else { return };
                let through = outer.chained(inner);
                trends[to].may_rise |= through.may_rise;
                trends[to].may_fall |= through.may_fall;
            };
            match *node {
                Node::Input(_) => {}
                Node::Unary(operation, a) => pass(a, Trend::of_unary(operation, a.range(ranges))),
                Node::Binary(operation, a, b) => {
                    let [by_a, by_b] = Trend::of_binary(operation, a.range(ranges), b.range(ranges));
                    pass(a, by_a);
                    pass(b, by_b);
                }
                Node::Select(a, b, c) => {
                    pass(a, Trend::of_condition(a.range(ranges), b.range(ranges), c.range(ranges)));
                    pass(b, Trend::RISES);
                    pass(c, Trend::RISES);
                }
            }
        }
        trends
    }
}
