//! Records an equation as it is computed, folding constants and sharing repeated terms.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use foldhash::HashMap;

use super::program::{Node, Operand};
use super::{Binary, Program, Real, Unary};

/// Whole powers up to this one become multiplications, which are exact for negative bases and faster.
const LARGEST_UNROLLED_POWER: f64 = 64.0;

#[derive(Default)]
pub struct Graph(RefCell<Recording>);

struct Recording {
    nodes: Vec<Node>,
    /// Whether each node is finite for all finite inputs; only then is `0 · node` zero.
    is_total: Vec<bool>,
    known: HashMap<Node, usize>,
}

impl Default for Recording {
    /// With room for the built-in equations, which are recorded anew for every scenario.
    fn default() -> Self {
        const ROOM: usize = 56;
        Self {
            nodes: Vec::with_capacity(ROOM),
            is_total: Vec::with_capacity(ROOM),
            known: HashMap::with_capacity_and_hasher(ROOM, Default::default()),
        }
    }
}

/// A constant, or a term of a [`Graph`].
#[derive(Clone, Copy)]
pub struct Expr<'g> {
    graph: Option<&'g Graph>,
    operand: Operand,
}

impl Graph {
    /// The program's input number `index`.
    pub fn input(&self, index: usize) -> Expr<'_> {
        self.record(Node::Input(index), true)
    }

    /// The program that computes `output`, without the terms that it does not need.
    pub fn compile(&self, output: Expr) -> Program {
        Program::pruned(&self.0.borrow().nodes, output.operand)
    }

    fn record(&self, node: Node, is_total: bool) -> Expr<'_> {
        let recording = &mut *self.0.borrow_mut();
        let index = *recording.known.entry(node).or_insert_with(|| {
            recording.nodes.push(node);
            recording.is_total.push(is_total);
            recording.nodes.len() - 1
        });
        Expr { graph: Some(self), operand: Operand::Node(index) }
    }
}

impl Expr<'_> {
    pub(super) fn constant(self) -> Option<f64> {
        match self.operand {
            Operand::Constant(bits) => Some(f64::from_bits(bits)),
            Operand::Node(_) => None,
        }
    }

    /// Whether the two are one term of the graph.
    pub fn is_same_term(self, other: Self) -> bool {
        self.operand == other.operand && self.constant().is_none()
    }

    /// Whether this is `other`, or a minimum with `other` among its arguments.
    pub fn is_least_of(self, other: Self) -> bool {
        let (Some(graph), Some(index)) = (self.graph, self.operand.node()) else { return false };
        let mut is_argument = vec![false; index + 1];
        is_argument[index] = true;
        for (index, node) in graph.0.borrow().nodes[..=index].iter().enumerate().rev() {
            if is_argument[index] && matches!(node, Node::Binary(Binary::Min, ..)) {
                node.sources().for_each(|source| is_argument[source] = true);
            }
        }
        other.operand.node().is_some_and(|other| is_argument.get(other) == Some(&true))
    }

    fn is_total(self) -> bool {
        match (self.graph, self.operand) {
            (Some(graph), Operand::Node(index)) => graph.0.borrow().is_total[index],
            _ => self.constant().is_some_and(f64::is_finite),
        }
    }

    fn whole_power(self, exponent: u32) -> Self {
        match exponent {
            1 => self,
            even if even % 2 == 0 => self.whole_power(even / 2).squared(),
            odd => self.whole_power(odd - 1) * self,
        }
    }

    fn simplified(self, operation: Binary, other: Self) -> Option<Self> {
        use Binary::{Add, Div, Max, Min, Mul, Pow, Sub};
        let same = self.operand == other.operand;
        Some(match (operation, self.constant(), other.constant()) {
            (_, Some(a), Some(b)) => operation.apply(a, b).into(),
            (Add | Sub, _, Some(0.0)) | (Mul | Div, _, Some(1.0)) => self,
            (Add, Some(0.0), _) | (Mul, Some(1.0), _) => other,
            (Mul, Some(0.0), _) | (Mul, _, Some(0.0)) if self.is_total() && other.is_total() => 0.0.into(),
            (Sub, ..) if same && self.is_total() => 0.0.into(),
            (Min | Max, ..) if same => self,
            (Pow, _, Some(0.5)) => self.sqrt(),
            (Pow, _, Some(n)) if n.fract() == 0.0 && (1.0..=LARGEST_UNROLLED_POWER).contains(&n.abs()) => {
                let power = self.whole_power(n.abs() as u32);
                if n > 0.0 { power } else { Self::from(1.0) / power }
            }
            _ => return None,
        })
    }
}

impl From<f64> for Expr<'_> {
    fn from(value: f64) -> Self {
        Self { graph: None, operand: Operand::Constant(value.to_bits()) }
    }
}

impl Real for Expr<'_> {
    fn unary(self, operation: Unary) -> Self {
        match (self.graph, self.constant()) {
            (Some(graph), _) => {
                graph.record(Node::Unary(operation, self.operand), operation.is_total() && self.is_total())
            }
            (None, value) => value.map_or(self, |value| operation.apply(value).into()),
        }
    }

    fn binary(self, operation: Binary, other: Self) -> Self {
        self.simplified(operation, other).unwrap_or_else(|| {
            let graph = self.graph.or(other.graph).expect("two constants are always folded");
            let divides_safely = operation == Binary::Div && other.constant().is_some_and(f64::is_normal);
            let is_total = (operation.is_total() || divides_safely) && self.is_total() && other.is_total();
            graph.record(Node::Binary(operation, self.operand, other.operand), is_total)
        })
    }

    fn select(self, then: Self, otherwise: Self) -> Self {
        match (self.graph, self.constant()) {
            (Some(graph), _) => {
                let is_total = self.is_total() && then.is_total() && otherwise.is_total();
                graph.record(Node::Select(self.operand, then.operand, otherwise.operand), is_total)
            }
            (None, Some(0.0)) => otherwise,
            (None, Some(condition)) if !condition.is_nan() => then,
            (None, _) => self,
        }
    }
}

impl Neg for Expr<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Into<Self>> $name<T> for Expr<'_> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.binary(Binary::$name, other.into())
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);
