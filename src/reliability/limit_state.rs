//! A function of random variables, seen from standard normal space.

use std::sync::Arc;

use crate::numeric::{Binary, Column, Expr, Graph, Machine, Program, Real, elementary};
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
    measured: Option<Arc<Measured>>,
}

/// A second form of a limit state that includes measurements: an event without them, each of whose points counts by
/// their likelihood, exp(−½ Σ error²). It has the same probability, and weighted draws estimate it with less scatter.
#[derive(Debug)]
struct Measured {
    event: Program,
    errors: Vec<Program>,
}

/// Evaluates a limit state's weighted form on blocks; each thread needs its own.
pub struct Weigher<'l> {
    event: Evaluator<'l>,
    errors: Vec<Machine<'l>>,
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
        Self::including(program, joint, |_| false)
    }

    /// As `new`, but over every variable that `program` reads, so that its coordinates do not depend on fixed values.
    pub fn with_all_inputs(program: &Program, joint: &Joint) -> Self {
        Self::over(program, joint, joint.space(|i| program.inputs().any(|input| input == i)))
    }

    fn over(program: &Program, joint: &Joint, space: Space) -> Self {
        let coordinate = |i: usize| space.variables.binary_search(&i).unwrap_or(space.dimension() + i);
        Self { program: fold_fixed(program, joint, coordinate), space: Arc::new(space), measured: None }
    }

    /// Another function of `joint`'s variables, which must read none that this one leaves out.
    pub fn companion(&self, program: &Program, joint: &Joint) -> Self {
        let coordinate = |i: usize| self.space.variables.binary_search(&i).unwrap_or(self.dimension() + i);
        self.beside(fold_fixed(program, joint, coordinate))
    }

    /// As `new`, over the variables that are `wanted` as well.
    pub fn including(program: &Program, joint: &Joint, wanted: impl Fn(usize) -> bool) -> Self {
        let mut used = vec![false; joint.marginals.len()];
        fold_fixed(program, joint, |i| i).inputs().for_each(|i| used[i] = true);
        Self::over(program, joint, joint.space(|i| used[i] || wanted(i)))
    }

    /// Gives it a weighted form. The programs are functions of `joint`'s variables.
    pub(super) fn with_measurements(self, event: &Program, errors: &[Program], joint: &Joint) -> Self {
        let errors = errors.iter().map(|error| self.companion(error, joint).program).collect();
        Self { measured: Some(Arc::new(Measured { event: self.companion(event, joint).program, errors })), ..self }
    }

    /// The event of the weighted form.
    pub(super) fn event(&self) -> &Program {
        self.measured.as_ref().map_or(&self.program, |measured| &measured.event)
    }

    /// The standardised errors of the weighted form.
    pub(super) fn errors(&self) -> &[Program] {
        self.measured.as_ref().map_or(&[], |measured| &measured.errors)
    }

    pub fn weigher(&self) -> Weigher<'_> {
        let event = Evaluator {
            space: &self.space,
            machine: Machine::new(self.event()),
            values: Column::zeros(self.dimension()),
        };
        Weigher { event, errors: self.errors().iter().map(Machine::new).collect() }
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
        Self { space: self.space.clone(), program, measured: None }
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

impl Weigher<'_> {
    /// Takes the weight from draws that do not fail, scales the rest by their likelihood, and returns g.
    pub fn run(&mut self, weights: &mut Column, u: &[Column]) -> &Column {
        let Evaluator { space, machine, values } = &mut self.event;
        space.fill(values, u);
        if !self.errors.is_empty() {
            let (mut exponent, mut likelihood) = (Column::ZERO, Column::ZERO);
            self.errors
                .iter_mut()
                .for_each(|error| exponent.update(error.run(values), |sum, error| sum - 0.5 * error * error));
            elementary::exp(&mut likelihood, &exponent);
            weights.update(&likelihood, |weight, likelihood| if likelihood > 0.0 { weight * likelihood } else { 0.0 });
        }
        let g = machine.run(values);
        weights.update(g, |weight, g| if fails(g) { weight } else { 0.0 });
        g
    }

    /// The variables' values in the latest block.
    pub fn values(&self) -> &[Column] {
        &self.event.values
    }
}
