//! The engine on likelihoods that no kind needs to build. Whole jobs are tested through requests, in `tests/`.

use super::*;
use crate::numeric::{Expr, Graph, Program, Real, Unary};
use crate::probability::{Distribution, Joint, Key, normal};
use crate::reliability::{Control, Effort};
use crate::testing::assert_close;

fn of_three(f: impl for<'g> Fn([Expr<'g>; 3]) -> Expr<'g>) -> Program {
    let graph = Graph::default();
    graph.compile(f([0, 1, 2].map(|i| graph.input(i))))
}

fn given(findings: Vec<Finding>) -> Option<Posterior> {
    let joint = Joint::independent(vec![Distribution::Normal { mean: 0.0, std: 1.0, truncation: None }; 3]);
    let observations = findings.into_iter().map(|finding| Observation { label: String::new(), finding }).collect();
    let likelihood = Likelihood { variables: Vec::new(), observations };
    Posterior::new(&joint, &likelihood, Effort::DEFAULT, Key::new(0), Control::default().progress()).unwrap()
}

#[track_caller]
fn assert_pf(posterior: &Posterior, margin: &Program, wanted: f64) {
    let found =
        posterior.probability(margin, None, Effort::DEFAULT, Key::new(1), Control::default().progress()).unwrap();
    let estimate = found.checked.estimate;
    assert_close(estimate.pf.min(1.0 - estimate.pf), wanted.min(1.0 - wanted), 0.04);
    // However sharp the evidence, it must not need the draws that weighting the prior would.
    assert!(estimate.samples < 2_000_000, "{} draws", estimate.samples);
}

#[test]
fn two_sharp_measurements_on_curved_surfaces_leave_a_line() {
    // They say that a + b = 1 and a − c = 0, so a has a mean of 1/3 and a variance of 1/3.
    let posterior = given(vec![
        Finding::Measured(of_three(|[a, b, _]| ((a + b).unary(Unary::Exp) - 1f64.exp()) * 1e6)),
        Finding::Measured(of_three(|[a, _, c]| {
            (a.unary(Unary::Sinh) - c.unary(Unary::Sinh)) / a.unary(Unary::Cosh) * 1e5
        })),
    ])
    .unwrap();
    for level in [-2.0, 0.0, 4.0] {
        assert_pf(&posterior, &of_three(|[a, ..]| -a + level), normal::cdf((1.0 / 3.0 - level) * 3f64.sqrt()));
    }
    let sketch = posterior.describe(
        &[(&of_three(|[a, ..]| a), Precision::VARIABLE)],
        Key::new(2),
        Control::default().progress(),
    );
    let (mean, std, [_, _, p90]) = Sketch::mixed(&[(1.0, &sketch.unwrap()[0])]);
    for (found, wanted) in [(mean, 1.0 / 3.0), (std, 3f64.sqrt().recip()), (p90, 1.0 / 3.0 + 1.281_552 / 3f64.sqrt())] {
        assert!((found - wanted).abs() < 0.02 * std, "{found} is not {wanted}");
    }
}

#[test]
fn a_measured_square_leaves_both_of_its_roots() {
    let posterior = given(vec![Finding::Measured(of_three(|[a, ..]| ((a - 0.5).squared() - 4.0) * 1e4))]).unwrap();
    let upper = normal::density(2.5) / (normal::density(2.5) + normal::density(1.5));
    assert_pf(&posterior, &of_three(|[a, ..]| -a), upper);
}

#[test]
fn survival_leaves_a_curved_sliver_of_any_thickness() {
    // The squared radius in two variables is exponential with a mean of 2, and so has no memory.
    let squared = |level: f64| of_three(move |[a, b, _]| -(a.squared() + b.squared()) + level);
    let posterior = given(vec![Finding::Holds(squared(16.0))]).unwrap();
    for gap in [1.0, 1e-3, 1e-7f64] {
        assert_pf(&posterior, &squared(16.0 - gap), (-8f64).exp() * (0.5 * gap).exp_m1() / (1.0 - (-8f64).exp()));
    }
    let same = posterior.probability(&squared(16.0), None, Effort::DEFAULT, Key::new(1), Control::default().progress());
    assert_eq!(same.unwrap().checked.estimate.interval, [0.0; 2]);
}

#[test]
fn contradictory_findings_have_no_posterior() {
    assert!(given(vec![Finding::Holds(of_three(|[a, ..]| a - 1.0)), Finding::Holds(of_three(|[a, ..]| -a))]).is_none());
    let exactly = |value: f64| Finding::Measured(of_three(move |[a, ..]| (a - value) * 1e3));
    assert!(given(vec![exactly(0.0), exactly(1.0)]).is_none());
}
