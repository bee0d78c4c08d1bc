//! What was observed, as programs over a model's variables, and the event that it makes.

use crate::numeric::{Binary, Column, Expr, Graph, Program, Real, norm};
use crate::probability::summary::percentiles;
use crate::probability::{Distribution, Joint, Key};
use crate::reliability::LimitState;

#[derive(Clone, Default)]
pub struct Likelihood {
    /// The observations' own variables, independent of all else. As inputs they follow the model's.
    pub variables: Vec<Distribution>,
    pub observations: Vec<Observation>,
}

#[derive(Clone)]
pub struct Observation {
    /// How a message names it.
    pub label: String,
    pub finding: Finding,
}

/// Where a program is undefined, the likelihood is 0.
#[derive(Clone)]
pub enum Finding {
    /// The likelihood is 1 where this is above 0, and else 0.
    Holds(Program),
    /// A measurement's error in standard deviations, which is normal.
    Measured(Program),
}

impl Finding {
    pub fn program(&self) -> &Program {
        let (Self::Holds(program) | Self::Measured(program)) = self;
        program
    }
}

/// At or below zero exactly where `value` is above it.
fn where_positive(value: Expr<'_>) -> Expr<'_> {
    -value.binary(Binary::MaxDefined, f64::MIN.into()) + f64::MIN_POSITIVE
}

impl Likelihood {
    pub fn is_empty(&self) -> bool {
        self.observations.is_empty()
    }

    /// Whether it could change with the value at which this variable is held.
    pub fn depends_on(&self, variable: usize, joint: &Joint) -> bool {
        joint.is_correlated(variable) || self.programs().any(|program| program.inputs().any(|input| input == variable))
    }

    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        self.observations.iter().map(|observation| observation.finding.program())
    }

    /// The model's variables, then the observations' own, then a unit exponential one that makes measurements an event.
    pub(super) fn extend(&self, joint: &Joint) -> Joint {
        let threshold = Distribution::Weibull { scale: 1.0, shape: 1.0, shift: 0.0 };
        joint.extended(self.variables.iter().cloned().chain([threshold]))
    }

    /// Whether an observation says outright that this margin is positive. `joint` is the extended one.
    pub(super) fn rules_out(&self, margin: &Program, joint: &Joint) -> bool {
        let graph = Graph::default();
        let inputs = terms(&graph, joint);
        let margin = margin.value(&inputs);
        let holds = |observation: &Observation| matches!(&observation.finding, Finding::Holds(held) if held.value(&inputs).is_least_of(margin));
        self.observations.iter().any(holds)
    }

    /// The limit state that fails with probability E[L · failure], or E[L] if there is no margin. `joint` is the
    /// extended one, and the variables that are `wanted` get a coordinate even if nothing here reads them.
    ///
    /// Measurements are the event that ½ Σ error² is below an exponential variable (Straub and Papaioannou 2015).
    pub(super) fn event(&self, margin: Option<&Program>, joint: &Joint, wanted: impl Fn(usize) -> bool) -> LimitState {
        let graph = Graph::default();
        let inputs = terms(&graph, joint);
        // A search that follows the greatest condition makes headway on all only if they have like scales.
        let scaled = |program: &Program| program.value(&inputs) * spread(program, joint).recip();
        let (mut conditions, mut errors) = (Vec::new(), Vec::new());
        conditions.extend(margin.map(|margin| scaled(margin).binary(Binary::MaxDefined, f64::MIN.into())));
        for observation in &self.observations {
            match &observation.finding {
                Finding::Holds(program) => conditions.push(where_positive(scaled(program))),
                Finding::Measured(error) => errors.push(error.clone()),
            }
        }
        let hard = conditions.into_iter().reduce(Real::greatest);
        let Some(squares) = errors.iter().map(|error| error.value(&inputs).squared()).reduce(|a, b| a + b) else {
            return LimitState::including(&graph.compile(hard.unwrap_or((-1.0).into())), joint, wanted);
        };
        let scale = norm(&errors.iter().map(|error| spread(error, joint)).collect::<Vec<_>>()).max(1.0);
        let within = where_positive(((inputs[inputs.len() - 1] * 2.0).sqrt() - squares.sqrt()) / scale);
        let whole = graph.compile(hard.map_or(within, |hard| hard.greatest(within)));
        let event = graph.compile(hard.unwrap_or((-1.0).into()));
        LimitState::including(&whole, joint, wanted).with_measurements(&event, &errors, joint)
    }
}

/// Each variable as a term of the graph, with the fixed ones as constants.
pub(super) fn terms<'g>(graph: &'g Graph, joint: &Joint) -> Vec<Expr<'g>> {
    let term = |(i, marginal): (usize, &Distribution)| marginal.fixed().map_or_else(|| graph.input(i), Expr::from);
    joint.marginals.iter().enumerate().map(term).collect()
}

/// About a standard deviation of the program's value, or 1 if it has none.
fn spread(program: &Program, joint: &Joint) -> f64 {
    let function = LimitState::new(program, joint);
    let mut u = Column::zeros(function.dimension());
    Key::new(0).stream().normals(&mut u);
    let mut values: Vec<f64> = function.evaluator().run(&u).iter().copied().filter(|value| value.is_finite()).collect();
    let [low, high] = percentiles(&mut values, [0.16, 0.84]);
    Some(0.5 * (high - low)).filter(|spread| (1e-100..1e100).contains(spread)).unwrap_or(1.0)
}
