//! A function of random variables, seen from standard normal space.

use std::sync::Arc;

use crate::numeric::{Binary, Column, Expr, Graph, Machine, Program, Real};
use crate::probability::{Joint, Space};

/// Whether this value of g is a failure. An undefined value is one.
#[inline(always)]
pub fn fails(g: f64) -> bool {
    g.is_nan() | (g <= 0.0)
}

/// g(u), with fixed variables folded in and unused ones left out. Outputs are sampled through it too.
#[derive(Clone, Debug)]
pub struct LimitState {
    pub space: Arc<Space>,
    /// Its inputs are the values of the space's variables.
    program: Program,
}

/// Evaluates a limit state on blocks; each thread needs its own.
pub struct Evaluator<'l> {
    space: &'l Space,
    machine: Machine<'l>,
    values: Vec<Column>,
}

/// `program`, whose inputs are all of `joint`'s variables, with `input` saying where each random one is read.
fn fold_fixed(program: &Program, joint: &Joint, input: impl Fn(usize) -> usize) -> Program {
    let graph = Graph::default();
    let term = |i: usize| joint.marginals[i].fixed().map_or_else(|| graph.input(input(i)), Expr::from);
    graph.compile(program.value(&(0..joint.marginals.len()).map(term).collect::<Vec<_>>()))
}

/// The rough cost of one draw, in simple operations.
pub fn draw_cost(program: &Program, dimension: usize) -> usize {
    program.size() + 10 * dimension + 1
}

impl LimitState {
    /// `program` takes one input for each of `joint`'s variables.
    pub fn new(program: &Program, joint: &Joint) -> Self {
        let mut used = vec![false; joint.marginals.len()];
        fold_fixed(program, joint, |i| i).inputs().for_each(|i| used[i] = true);
        Self::over(program, joint, joint.space(|i| used[i]))
    }

    /// As `new`, but over every variable that `program` reads, so that its coordinates do not depend on fixed values.
    pub fn with_all_inputs(program: &Program, joint: &Joint) -> Self {
        Self::over(program, joint, joint.space(|i| program.inputs().any(|input| input == i)))
    }

    fn over(program: &Program, joint: &Joint, space: Space) -> Self {
        let coordinate = |i: usize| space.variables.binary_search(&i).unwrap_or(space.dimension() + i);
        Self { program: fold_fixed(program, joint, coordinate), space: Arc::new(space) }
    }

    pub fn dimension(&self) -> usize {
        self.space.dimension()
    }

    pub fn cost(&self) -> usize {
        draw_cost(&self.program, self.dimension())
    }

    /// The value, where nothing random affects it.
    pub fn constant(&self) -> Option<f64> {
        (self.program.size() == 0).then(|| self.program.value::<f64>(&[]))
    }

    /// The limit state that fails exactly where this one does not.
    pub fn complement(&self) -> Self {
        // The least positive number keeps g = 0 on the failing side of the original.
        self.mapped(|g| -g.binary(Binary::MaxDefined, f64::MIN.into()) + f64::MIN_POSITIVE)
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn pieces(&self, most: usize) -> impl Iterator<Item = Self> {
        self.program.pieces(most).into_iter().map(|program| self.beside(program))
    }

    /// Another function of the same variables.
    pub fn beside(&self, program: Program) -> Self {
        Self { space: self.space.clone(), program }
    }

    /// The limit state that `shape` makes of this function's value.
    pub fn mapped(&self, shape: impl for<'g> Fn(Expr<'g>) -> Expr<'g>) -> Self {
        let graph = Graph::default();
        let g = self.program.value(&(0..self.dimension()).map(|i| graph.input(i)).collect::<Vec<_>>());
        self.beside(graph.compile(shape(g)))
    }

    pub fn value(&self, u: &[f64]) -> f64 {
        self.program.value(&self.space.with_slopes_of(self.program.inputs(), u).0)
    }

    /// g and its derivative by each variable's own normal score.
    pub fn gradient_by_scores(&self, u: &[f64]) -> (f64, Vec<f64>) {
        let (values, slopes) = self.space.with_slopes_of(self.program.inputs(), u);
        let (g, mut gradient) = self.program.gradient(&values);
        gradient.iter_mut().zip(slopes).for_each(|(entry, slope)| *entry *= slope);
        (g, gradient)
    }

    pub fn gradient(&self, u: &[f64]) -> (f64, Vec<f64>) {
        let (g, by_scores) = self.gradient_by_scores(u);
        (g, self.space.gradient_by_u(by_scores, u))
    }

    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator { space: &self.space, machine: self.machine(), values: Column::zeros(self.dimension()) }
    }

    /// For a caller that has the variables' values already.
    pub fn machine(&self) -> Machine<'_> {
        Machine::new(&self.program)
    }
}

impl Evaluator<'_> {
    pub fn run(&mut self, u: &[Column]) -> &Column {
        self.space.fill(&mut self.values, u);
        self.machine.run(&self.values)
    }
}
