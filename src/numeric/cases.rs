//! Splits the set where a program is at or below zero, or undefined, into cases with smooth conditions.
//!
//! Each comparison is a case that it holds and one that it does not. A `min` that the value rises with is one case
//! for each argument, and such a `max` is one case with a condition for each. Interval arithmetic drops the cases that
//! cannot occur. So `if(abs(x) < 1, 3, 9) - y` has the cases {9 − y ≤ 0} and {x − 1 ≤ 0, −x − 1 ≤ 0, 3 − y ≤ 0}.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::program::{Node, Operand};
use super::trend::Trend;
use super::{Binary, Expr, Graph, Program, Range, Real, Unary};

/// Nodes that may be rewritten in all. The cases of a formula can be exponentially many.
const MOST_WORK: usize = 1_000_000;
/// Operations whose domains get a case each.
const MOST_DOMAINS: usize = 32;

/// One way for a condition to be met: all of these are at or below zero.
struct Alternative {
    conditions: Vec<Program>,
    /// Whether it takes a branch that the typical point does not.
    is_unusual: bool,
}

/// A case whose `open` conditions may still have branches.
#[derive(Clone)]
struct Draft {
    smooth: Vec<Rc<Program>>,
    open: Vec<Rc<Program>>,
}

impl Program {
    /// Up to `most` cases, over inputs in these ranges. Those that differ from the `typical` inputs in the fewest
    /// branches come first. Where the work runs out, conditions keep their branches.
    pub fn cases(&self, inputs: &[Range], typical: &[f64], most: usize) -> Vec<Vec<Program>> {
        let whole = Alternative { conditions: vec![self.clone()], is_unusual: false };
        // A stack of drafts for each count of unusual branches.
        let mut drafts: BTreeMap<usize, Vec<Draft>> = BTreeMap::new();
        let (mut cases, mut work) = (Vec::new(), 0);
        let (mut draft, mut unusual) = (Draft { smooth: Vec::new(), open: Vec::new() }, 0);
        let mut alternatives: Vec<Alternative> = [whole].into_iter().chain(self.undefined_cases(inputs)).collect();
        while cases.len() < most {
            for Alternative { conditions, is_unusual } in alternatives.drain(..).rev() {
                work += draft.smooth.len() + conditions.iter().map(|condition| 8 + condition.size()).sum::<usize>();
                if let Some(next) = draft.with(conditions, inputs) {
                    drafts.entry(unusual + usize::from(is_unusual)).or_default().push(next);
                }
            }
            let Some(next) = drafts.iter_mut().find_map(|(count, stack)| Some((*count, stack.pop()?))) else { break };
            (unusual, draft) = next;
            while alternatives.is_empty() {
                let Some(condition) = draft.open.pop() else {
                    cases.push(draft.smooth.iter().map(|condition| Program::clone(condition)).collect());
                    break;
                };
                match condition.outermost_branch().filter(|_| work < MOST_WORK) {
                    Some(index) => alternatives = condition.split_at(index, inputs, typical),
                    None => draft.smooth.push(condition),
                }
            }
        }
        cases
    }

    fn undefined_cases(&self, inputs: &[Range]) -> Vec<Alternative> {
        let ranges = self.ranges(inputs);
        let edges = self.nodes.iter().enumerate().flat_map(|(index, node)| {
            let (argument, [least, most]) = match *node {
                Node::Unary(operation, a) => (a, operation.domain()),
                Node::Binary(Binary::Pow, a, _) => (a, Unary::Sqrt.domain()),
                _ => return [None; 2],
            };
            let range = argument.range(&ranges);
            [
                (range.low < least).then_some((index, argument, Operand::constant(least))),
                (range.high > most).then_some((index, Operand::constant(most), argument)),
            ]
        });
        let case = |(index, a, b)| Alternative {
            conditions: vec![self.replaced(index, alias(Operand::constant(f64::NAN))), self.difference(a, b)],
            is_unusual: true,
        };
        edges.flatten().take(MOST_DOMAINS).map(case).collect()
    }

    /// A comparison that no kink encloses, or else the outermost kink. An `if` has its condition settled first.
    fn outermost_branch(&self) -> Option<usize> {
        let mut branches = vec![false; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            branches[index] = node.is_comparison() || node.is_kink() || node.sources().any(|source| branches[source]);
        }
        let (mut reached, mut kink) = (vec![false; self.nodes.len()], None);
        reached[self.output.node()?] = true;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            match *node {
                _ if !reached[index] => {}
                _ if node.is_comparison() => return Some(index),
                _ if node.is_kink() => _ = kink.get_or_insert(index),
                Node::Select(Operand::Node(condition), ..) if branches[condition] => reached[condition] = true,
                _ => node.sources().for_each(|source| reached[source] = true),
            }
        }
        kink
    }

    fn split_at(&self, index: usize, inputs: &[Range], typical: &[f64]) -> Vec<Alternative> {
        let trend = self.trends(&self.ranges(inputs))[index];
        let (node, zero) = (self.nodes[index], Operand::constant(0.0));
        // The node's value where a ≤ b, its value where b ≤ a, and which of the two is never the greater.
        let (a, b, sides) = match node {
            Node::Unary(_, a) => (a, zero, [Node::Unary(Unary::Neg, a), alias(a)]),
            Node::Binary(Binary::Min, a, b) => (a, b, [alias(a), alias(b)]),
            Node::Binary(Binary::Max | Binary::MaxDefined, a, b) => (a, b, [alias(b), alias(a)]),
            Node::Binary(_, a, b) => (a, b, [alias(Operand::constant(1.0)), alias(zero)]),
            Node::Input(_) | Node::Select(..) => unreachable!("only comparisons and kinks branch"),
        };
        if node.is_kink() && (trend == Trend::RISES || trend == Trend::FALLS) {
            let arguments =
                if let Node::Binary(operation, ..) = node { self.arguments(operation, index) } else { sides.to_vec() };
            let conditions = arguments.into_iter().map(|argument| self.replaced(index, argument));
            let any_will_do = matches!(node, Node::Binary(Binary::Min, ..)) == (trend == Trend::RISES);
            return if any_will_do {
                conditions.map(|condition| Alternative { conditions: vec![condition], is_unusual: false }).collect()
            } else {
                vec![Alternative { conditions: conditions.collect(), is_unusual: false }]
            };
        }
        // What fails on the safer side of a comparison fails on the other too, so that side needs no condition.
        let side = |value: Node, test: Program, is_safer: bool| {
            let is_unusual = !is_safer && test.value(typical) > 0.0;
            let conditions = [Some(self.replaced(index, value)), (!is_safer).then_some(test)];
            Alternative { conditions: conditions.into_iter().flatten().collect(), is_unusual }
        };
        vec![
            side(sides[0], self.difference(a, b), trend == Trend::RISES),
            side(sides[1], self.difference(b, a), trend == Trend::FALLS),
        ]
    }

    /// All the arguments of a `min` or `max` that was recorded two at a time.
    fn arguments(&self, operation: Binary, index: usize) -> Vec<Node> {
        let (mut pending, mut arguments, mut seen) = (vec![Operand::Node(index)], Vec::new(), vec![false; index + 1]);
        while let Some(operand) = pending.pop() {
            match operand.node().map(|index| (std::mem::replace(&mut seen[index], true), self.nodes[index])) {
                Some((true, _)) => {}
                Some((_, Node::Binary(inner, a, b))) if inner == operation => pending.extend([b, a]),
                _ => arguments.push(alias(operand)),
            }
        }
        arguments
    }

    fn replaced(&self, index: usize, node: Node) -> Self {
        let mut nodes = self.nodes.clone();
        nodes[index] = node;
        Self::pruned(&nodes, self.output)
    }

    fn difference(&self, a: Operand, b: Operand) -> Self {
        Self::pruned(&[&self.nodes[..], &[Node::Binary(Binary::Sub, a, b)]].concat(), Operand::Node(self.nodes.len()))
    }

    /// Without the branches that inputs in these ranges never take.
    fn simplified(&self, inputs: &[Range]) -> Self {
        let (ranges, graph) = (self.ranges(inputs), Graph::default());
        let mut values: Vec<Expr> = Vec::with_capacity(self.nodes.len());
        for (node, range) in self.nodes.iter().zip(&ranges) {
            let (value, range_of) =
                (|operand: Operand| operand.value(&values), |operand: Operand| operand.range(&ranges));
            let is_undefined = |operand: Operand| value(operand).constant().is_some_and(f64::is_nan);
            let is_below = |a: Operand, b: Operand| range_of(a).high <= range_of(b).low;
            values.push(match *node {
                Node::Input(index) => graph.input(index),
                Node::Binary(Binary::MaxDefined, a, b) if is_undefined(a) => value(b),
                Node::Binary(Binary::MaxDefined, a, b) if is_undefined(b) => value(a),
                Node::Binary(_, a, b) if is_undefined(a) || is_undefined(b) => f64::NAN.into(),
                _ if range.low == range.high => range.low.into(),
                Node::Binary(Binary::Min, a, b) if is_below(a, b) => value(a),
                Node::Binary(Binary::Min, a, b) if is_below(b, a) => value(b),
                Node::Binary(Binary::Max | Binary::MaxDefined, a, b) if is_below(a, b) => value(b),
                Node::Binary(Binary::Max | Binary::MaxDefined, a, b) if is_below(b, a) => value(a),
                Node::Unary(Unary::Abs, a) if range_of(a).low >= 0.0 => value(a),
                Node::Select(a, b, c) => match range_of(a).truth() {
                    Some(holds) => value(if holds { b } else { c }),
                    None => value(a).select(value(b), value(c)),
                },
                other => other.value(&[], &values),
            });
        }
        graph.compile(self.output.value(&values))
    }
}

/// A node with this operand's value, which recording folds away.
fn alias(operand: Operand) -> Node {
    Node::Binary(Binary::Add, operand, Operand::constant(0.0))
}

impl Draft {
    /// None if one of these conditions can never be met.
    fn with(&self, conditions: Vec<Program>, inputs: &[Range]) -> Option<Self> {
        let mut next = self.clone();
        for condition in conditions.iter().map(|condition| condition.simplified(inputs)) {
            let range = condition.range(inputs);
            if range.low > 0.0 {
                return None;
            }
            let is_known = next.smooth.iter().chain(&next.open).any(|known| **known == condition);
            if range.high > 0.0 && condition.size() > 0 && !is_known {
                next.open.push(Rc::new(condition));
            }
        }
        Some(next)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    const WIDE: [Range; 3] = [Range { low: -20.0, high: 20.0, may_be_undefined: false }; 3];

    #[test]
    fn a_band_is_one_case_with_a_condition_for_each_edge() {
        let graph = Graph::default();
        let [x, y] = [0, 1].map(|index| graph.input(index));
        let program = graph.compile(x.unary(Unary::Abs).is_below(1.0.into()).select(3.0.into(), 9.0.into()) - y);
        let at_point = |case: &Vec<Program>| case.iter().map(|condition| condition.value(&[0.25, 1.0])).collect();
        let mut values: Vec<Vec<f64>> = program.cases(&WIDE, &[0.0; 2], 10).iter().map(at_point).collect();
        values.iter_mut().for_each(|case| case.sort_by(f64::total_cmp));
        values.sort_by_key(Vec::len);
        assert_eq!(values, [vec![8.0], vec![-1.25, -0.75, 2.0]]);
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn the_cases_together_are_the_failing_set(
            steps in prop::collection::vec((0..8, 0usize..99, 0usize..99, 0usize..99, -2.0..2.0f64), 1..9),
            points in prop::collection::vec([-3.0..3.0, -3.0..3.0, -3.0..3.0], 20),
        ) {
            let graph = Graph::default();
            let mut terms: Vec<Expr> = (0..3).map(|index| graph.input(index)).collect();
            for (operation, a, b, c, number) in steps {
                let (last, [a, b, c]) = (terms[terms.len() - 1], [a, b, c].map(|i| terms[i % terms.len()]));
                terms.push(match operation {
                    0 => last.least(a + number),
                    1 => last.greatest(a + number),
                    2 => last.unary(Unary::Abs) + number,
                    3 => a.is_below(last + number).select(b, c),
                    4 => a.is_below(number.into()) * number + last,
                    5 => last * a,
                    6 => a - last,
                    _ => last * number,
                });
            }
            let program = graph.compile(terms[terms.len() - 1] + 0.123);
            let cases = program.cases(&WIDE, &[0.0; 3], usize::MAX);
            for point in points {
                let is_in_a_case = cases.iter().any(|case| case.iter().all(|condition| condition.value(&point) <= 0.0));
                prop_assert_eq!(is_in_a_case, program.value(&point) <= 0.0);
            }
        }
    }
}
