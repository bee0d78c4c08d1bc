//! A recorded equation, with its value and exact gradient at one point.

use super::{Binary, Real, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operand {
    /// The bits of an `f64`, so that operands can be hashed.
    Constant(u64),
    Node(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Input(usize),
    Unary(Unary, Operand),
    Binary(Binary, Operand, Operand),
    Select(Operand, Operand, Operand),
}

/// A function of numbered inputs, as a list of nodes that each use only earlier ones.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    pub(super) nodes: Vec<Node>,
    pub(super) output: Operand,
}

impl Operand {
    pub(super) fn constant(value: f64) -> Self {
        Self::Constant(value.to_bits())
    }

    pub(super) fn node(self) -> Option<usize> {
        match self {
            Self::Node(index) => Some(index),
            Self::Constant(_) => None,
        }
    }

    pub(super) fn value<R: Real>(self, values: &[R]) -> R {
        match self {
            Self::Constant(bits) => f64::from_bits(bits).into(),
            Self::Node(index) => values[index],
        }
    }
}

impl Node {
    pub(super) fn is_comparison(self) -> bool {
        matches!(self, Self::Binary(Binary::Less | Binary::LessOrEqual, ..))
    }

    pub(super) fn is_kink(self) -> bool {
        matches!(self, Self::Unary(Unary::Abs, _) | Self::Binary(Binary::Min | Binary::Max | Binary::MaxDefined, ..))
    }

    /// The earlier nodes that this one reads.
    pub(super) fn sources(self) -> impl Iterator<Item = usize> {
        let sources = match self {
            Self::Input(_) => [None; 3],
            Self::Unary(_, a) => [a.node(), None, None],
            Self::Binary(_, a, b) => [a.node(), b.node(), None],
            Self::Select(a, b, c) => [a.node(), b.node(), c.node()],
        };
        sources.into_iter().flatten()
    }

    pub(super) fn value<R: Real>(self, inputs: &[R], values: &[R]) -> R {
        match self {
            Self::Input(index) => inputs[index],
            Self::Unary(operation, a) => a.value(values).unary(operation),
            Self::Binary(operation, a, b) => a.value(values).binary(operation, b.value(values)),
            Self::Select(a, b, c) => a.value(values).select(b.value(values), c.value(values)),
        }
    }
}

impl Program {
    pub(super) fn pruned(nodes: &[Node], output: Operand) -> Self {
        let mut needed = vec![false; nodes.len()];
        output.node().into_iter().for_each(|index| needed[index] = true);
        for index in (0..nodes.len()).rev() {
            if needed[index] {
                nodes[index].sources().for_each(|source| needed[source] = true);
            }
        }
        let mut position = vec![0; nodes.len()];
        let moved =
            |operand: Operand, position: &[usize]| operand.node().map_or(operand, |i| Operand::Node(position[i]));
        let mut kept = Vec::with_capacity(nodes.len());
        for (index, &node) in nodes.iter().enumerate().filter(|(index, _)| needed[*index]) {
            position[index] = kept.len();
            let at = |operand| moved(operand, &position);
            kept.push(match node {
                Node::Input(_) => node,
                Node::Unary(operation, a) => Node::Unary(operation, at(a)),
                Node::Binary(operation, a, b) => Node::Binary(operation, at(a), at(b)),
                Node::Select(a, b, c) => Node::Select(at(a), at(b), at(c)),
            });
        }
        Self { nodes: kept, output: moved(output, &position) }
    }

    /// The number of operations, as a measure of the cost of one evaluation.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The inputs that the value depends on.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        self.nodes.iter().filter_map(|node| if let Node::Input(index) = node { Some(*index) } else { None })
    }

    pub(super) fn values<R: Real>(&self, inputs: &[R]) -> Vec<R> {
        let mut values = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            values.push(node.value(inputs, &values));
        }
        values
    }

    /// The value at `inputs`. Given terms of a graph, it records this program there.
    pub fn value<R: Real>(&self, inputs: &[R]) -> R {
        self.output.value(&self.values(inputs))
    }

    /// The value and its derivative by each input.
    pub fn gradient(&self, inputs: &[f64]) -> (f64, Vec<f64>) {
        let (values, mut gradient) = (self.values(inputs), vec![0.0; inputs.len()]);
        for (node, adjoint) in self.nodes.iter().zip(self.adjoints(&values)) {
            if let Node::Input(input) = *node {
                gradient[input] += adjoint;
            }
        }
        (self.output.value(&values), gradient)
    }

    /// How far rounding can move the value: each term's last digit, times the value's derivative by that term.
    pub fn rounding_error(&self, inputs: &[f64]) -> f64 {
        let values = self.values(inputs);
        let effects = self.adjoints(&values).into_iter().zip(&values).map(|(adjoint, value)| (adjoint * value).abs());
        f64::EPSILON * effects.filter(|effect| effect.is_finite()).sum::<f64>()
    }

    /// The value's derivative by each node, in one reverse sweep.
    fn adjoints(&self, values: &[f64]) -> Vec<f64> {
        let mut adjoints = vec![0.0; values.len()];
        self.output.node().into_iter().for_each(|index| adjoints[index] = 1.0);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let adjoint = adjoints[index];
            // A branch not taken may be undefined, and must not spoil the rest.
            if adjoint == 0.0 {
                continue;
            }
            let mut pass = |to: Operand, slope: f64| to.node().into_iter().for_each(|i| adjoints[i] += adjoint * slope);
            match *node {
                Node::Input(_) => {}
                Node::Unary(operation, a) => pass(a, operation.slope(a.value(values), values[index])),
                Node::Binary(operation, a, b) => {
                    let [by_a, by_b] = operation.slopes(a.value(values), b.value(values), values[index]);
                    pass(a, by_a);
                    pass(b, by_b);
                }
                Node::Select(condition, then, otherwise) => {
                    pass(if condition.value(values) == 0.0 { otherwise } else { then }, 1.0);
                }
            }
        }
        adjoints
    }
}
