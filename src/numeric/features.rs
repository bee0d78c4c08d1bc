//! Places in a smooth program that deserve a search of their own.

use super::program::{Node, Operand};
use super::{Binary, Expr, Graph, Program, Range, Real, Unary};

/// An exponential or a sigmoid is flat once its argument is this far from where it turns.
const FLAT_BEYOND: f64 = 5.0;
/// A sum of fewer terms has few enough regions for any search to find them all.
const LONG_SUM: usize = 4;

fn is_saturated(operation: Unary, argument: f64) -> bool {
    // A large exponential is that of a logistic function, which steps where the argument passes zero.
    match operation {
        Unary::Tanh | Unary::Atan | Unary::Erf | Unary::Erfc => argument.abs() > FLAT_BEYOND,
        Unary::Exp => argument > FLAT_BEYOND,
        _ => false,
    }
}

impl Program {
    /// This program with each narrow bump, pole and steep sigmoid made a sharp step, which has a boundary to search.
    /// No slope leads to such a feature from the `typical` inputs. None if it has none.
    ///
    /// A bump is cut at one of three heights, from its top at `depth` 0 to its foot at 2.
    pub fn stepped(&self, inputs: &[Range], typical: &[f64], depth: usize) -> Option<Program> {
        let (ranges, usual, graph) = (self.ranges(inputs), self.values(typical), Graph::default());
        // Whether a node holds a square or an `abs` that turns within the ranges, and so can peak between their ends.
        let mut turns = vec![false; self.nodes.len()];
        let (mut values, mut is_changed): (Vec<Expr>, _) = (Vec::with_capacity(self.nodes.len()), false);
        for (index, &node) in self.nodes.iter().enumerate() {
            turns[index] = match node {
                Node::Unary(Unary::Abs, a) => a.range(&ranges).holds(0.0),
                Node::Binary(Binary::Mul, a, b) if a == b => a.range(&ranges).holds(0.0),
                _ => false,
            } || node.sources().any(|source| turns[source]);
            // The argument, the level at which it steps, and the value that it takes beyond.
            let step = match node {
                Node::Unary(Unary::Exp, Operand::Node(a)) if turns[a] && ranges[a].high - usual[a] > FLAT_BEYOND => {
                    let level = ranges[a].high - [0.2, 1.0, 3.0][depth];
                    Some((a, level, level))
                }
                Node::Binary(Binary::Div, _, Operand::Node(b))
                    if turns[b] && (0.0..0.01 * usual[b]).contains(&ranges[b].low) =>
                {
                    let low = ranges[b].low;
                    let level =
                        if low > 0.0 { low * [1.2, 2.5, 8.0][depth] } else { usual[b] * [1e-8, 1e-5, 1e-3][depth] };
                    Some((b, level, level))
                }
                Node::Unary(operation, Operand::Node(a))
                    if depth == 0 && is_saturated(operation, usual[a]) && ranges[a].holds(0.0) =>
                {
                    Some((a, 0.0, -FLAT_BEYOND.copysign(usual[a])))
                }
                _ => None,
            };
            let with_argument = |argument: f64| match node {
                Node::Unary(operation, _) => Expr::from(argument).unary(operation),
                Node::Binary(operation, a, _) => a.value(&values).binary(operation, argument.into()),
                _ => unreachable!("only these step"),
            };
            is_changed |= step.is_some();
            values.push(match (node, step) {
                (Node::Input(input), _) => graph.input(input),
                (_, None) => node.value(&[], &values),
                (_, Some((a, level, beyond))) => {
                    let [low, high] =
                        if usual[a] < level { [level.into(), values[a]] } else { [values[a], level.into()] };
                    low.is_below(high).select(with_argument(beyond), with_argument(usual[a]))
                }
            });
        }
        is_changed.then(|| graph.compile(self.output.value(&values)))
    }

    /// The terms of long sums that each join several inputs. With heavy tails, any one can be the large one.
    pub fn compound_terms(&self, most: usize) -> Vec<Program> {
        let addends = |node: Node| match node {
            Node::Binary(Binary::Add | Binary::Sub, a, b) => Some([a.node(), b.node()].into_iter().flatten()),
            _ => None,
        };
        // For each node: the terms that it sums, and the one input that it reads unless it reads several.
        let (mut lengths, mut only_input) = (vec![1usize; self.nodes.len()], vec![None; self.nodes.len()]);
        for (index, node) in self.nodes.iter().enumerate() {
            lengths[index] = addends(*node).map_or(1, |terms| terms.fold(0, |sum, i| lengths[i].saturating_add(sum)));
            let first = node.sources().next().map_or(Some(index), |source| only_input[source]);
            only_input[index] = first.filter(|_| node.sources().all(|source| only_input[source] == first));
        }
        let (mut is_in_long_sum, mut terms) = (vec![false; self.nodes.len()], Vec::new());
        for (index, node) in self.nodes.iter().enumerate().rev() {
            match addends(*node) {
                Some(parts) if is_in_long_sum[index] || lengths[index] >= LONG_SUM => {
                    parts.for_each(|i| is_in_long_sum[i] = true)
                }
                None if is_in_long_sum[index] && only_input[index].is_none() => terms.push(index),
                _ => {}
            }
        }
        terms.into_iter().take(most).map(|index| Self::pruned(&self.nodes, Operand::Node(index))).collect()
    }

    pub fn has_comparison(&self) -> bool {
        self.nodes.iter().any(|node| node.is_comparison())
    }
}
