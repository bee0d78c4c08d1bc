//! Splits a program with `min`, `max`, `abs` or `if` into the pieces between its kinks.

use super::program::{Node, Operand};
use super::{Binary, Expr, Graph, Program, Unary};

/// A kink's node, and whether its second side is taken.
type Choice = (usize, bool);

impl Program {
    /// Up to `most` variants of this program, which between them take each side of each kink.
    ///
    /// A search along one piece finds a failure region that another piece hides at the starting point.
    pub fn pieces(&self, most: usize) -> Vec<Program> {
        // For each node, the last choice on one path from the output down to it.
        let mut reached_by: Vec<Option<Option<Choice>>> = vec![None; self.nodes.len()];
        self.output.node().into_iter().for_each(|index| reached_by[index] = Some(None));
        let mut choices = Vec::new();
        for (index, node) in self.nodes.iter().enumerate().rev() {
            for (second, side) in [false, true].into_iter().zip(sides(*node).into_iter().flatten()) {
                choices.push((index, second));
                side.node().into_iter().for_each(|side| _ = reached_by[side].get_or_insert(Some((index, second))));
            }
            let inherited = reached_by[index].flatten();
            node.sources().for_each(|source| _ = reached_by[source].get_or_insert(inherited));
        }
        let parent = |choice: &Choice| reached_by[choice.0].flatten();
        let parents: std::collections::HashSet<Choice> = choices.iter().filter_map(parent).collect();
        let innermost = choices.iter().filter(|choice| !parents.contains(choice));
        innermost.take(most).map(|&last| self.with_choices(std::iter::successors(Some(last), parent))).collect()
    }

    fn with_choices(&self, choices: impl Iterator<Item = Choice>) -> Program {
        let mut chosen = vec![None; self.nodes.len()];
        choices.for_each(|(index, second)| chosen[index] = Some(second));
        let graph = Graph::default();
        let inputs: Vec<Expr> = (0..=self.inputs().max().unwrap_or(0)).map(|index| graph.input(index)).collect();
        let mut values: Vec<Expr> = Vec::with_capacity(self.nodes.len());
        for (node, chosen) in self.nodes.iter().zip(chosen) {
            values.push(match (node, sides(*node).zip(chosen)) {
                (Node::Unary(_, a), Some((_, true))) => -a.value(&values),
                (_, Some((sides, second))) => sides[usize::from(second)].value(&values),
                (_, None) => node.value(&inputs, &values),
            });
        }
        graph.compile(self.output.value(&values))
    }
}

fn sides(node: Node) -> Option<[Operand; 2]> {
    match node {
        Node::Unary(Unary::Abs, a) => Some([a, a]),
        Node::Binary(Binary::Min | Binary::Max | Binary::MaxDefined, a, b) | Node::Select(_, a, b) => Some([a, b]),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::numeric::{Graph, Real, Unary};

    #[test]
    fn every_side_of_every_kink_is_taken() {
        let graph = Graph::default();
        let [a, b, c] = [0, 1, 2].map(|index| graph.input(index));
        let program = graph.compile(a.least(b).least(c.unary(Unary::Abs)) + 100.0);
        let mut values: Vec<f64> = program.pieces(10).iter().map(|piece| piece.value(&[1.0, 2.0, 3.0])).collect();
        values.sort_by(f64::total_cmp);
        assert_eq!(values, [97.0, 101.0, 102.0, 103.0]);
    }
}
