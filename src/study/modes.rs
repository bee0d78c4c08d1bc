//! Runs the planned methods on each failure mode, and on the modes as a system.

use indexmap::IndexMap;

use super::diagnosis::Diagnosis;
use super::result::{FormResult, Method, ModeResult, SormResult};
use super::solved::Solved;
use super::{Mode, Model, Plan, conditional, reconcile};
use crate::assessment::summary::{Chance, share};
use crate::input::Warning;
use crate::numeric::{Program, finite, norm};
use crate::probability::Key;
use crate::probability::multinormal::HalfSpace;
use crate::reliability::design_points::DesignPoints;
use crate::reliability::evidence::Posterior;
use crate::reliability::form::DesignPoint;
use crate::reliability::{
    Cancelled, Estimate, LimitState, Progress, System, checked, corners, fails, importance, monte_carlo, sorm, subset,
};

pub struct Assessed {
    pub chance: Chance,
    pub modes: IndexMap<String, ModeResult>,
    pub system: Option<ModeResult>,
    /// Each variable's share of the risk.
    pub importance: Vec<f64>,
}

/// With a `posterior`, every probability is conditional on the model's observations. Without one they are left out.
pub fn assess(
    model: &Model,
    posterior: Option<&Posterior>,
    plan: &Plan,
    key: Key,
    progress: Progress,
    warnings: &mut Vec<Warning>,
) -> Result<Assessed, Cancelled> {
    let (count, means) = (model.modes.len(), model.joint.means());
    let parts = if count > 1 { count + 1 } else { 1 };
    let solve_for =
        |mode: Option<&Mode>, margin: &Program, key: Key, progress: Progress, warnings: &mut Vec<Warning>| {
            let subject = match mode {
                None => "The system of modes: ".into(),
                Some(_) if count == 1 => String::new(),
                Some(mode) => format!("Mode {:?}: ", mode.name),
            };
            let (limit_state, surfaces) =
                (&LimitState::new(margin, &model.joint), mode.iter().flat_map(|mode| &mode.surface).collect());
            let diagnosis = Diagnosis { model, limit_state, subject, surfaces, warnings };
            match posterior {
                Some(posterior) => {
                    conditional::solve(diagnosis, posterior, margin, plan, mode.is_some(), key, progress)
                }
                None => solve(diagnosis, plan, mode.is_some(), key, progress),
            }
        };
    let mut solved = Vec::new();
    for (index, mode) in model.modes.iter().enumerate() {
        let mut own = solve_for(Some(mode), &mode.margin, key.number(index), progress.part(index, parts), warnings)?;
        own.result.factor_of_safety = mode.factor_of_safety.as_ref().and_then(|program| finite(program.value(&means)));
        own.result.response_surface = mode.surface.clone();
        solved.push(own);
    }

    let (mut system, mut of_system) = (None, None);
    let chance = match &solved[..] {
        [only] => only.result.chance,
        modes => match linearised(model.system, modes).filter(|_| !plan.is_sampled()) {
            Some(pf) => Chance::new(pf, None),
            None => {
                let whole = solve_for(
                    None,
                    &model.system_margin(),
                    key.purpose("system"),
                    progress.part(count, parts),
                    warnings,
                )?;
                of_system = Some(whole.importance).filter(|_| posterior.is_some() && model.system != System::Series);
                let chances: Vec<Chance> = modes.iter().map(|mode| mode.result.chance).collect();
                reconcile::with_modes(system.insert(whole.result).chance, model.system, &chances, warnings)
            }
        },
    };
    if count > 1 && model.system != System::Series && posterior.is_none() {
        let whole = LimitState::new(&model.system_margin(), &model.joint);
        of_system =
            corners::importance(&whole, progress)?.map(|importance| by_variable(model, &whole, importance, |_| 0.0));
    }
    Ok(Assessed {
        chance,
        system,
        importance: of_system.unwrap_or_else(|| blended_importance(model.system, &solved)),
        modes: model.modes.iter().map(|mode| mode.name.clone()).zip(solved.into_iter().map(|own| own.result)).collect(),
    })
}

fn linearised(system: System, modes: &[Solved]) -> Option<f64> {
    let decisive = if system == System::Series { 1.0 } else { 0.0 };
    let (certain, uncertain): (Vec<&Solved>, Vec<&Solved>) =
        modes.iter().partition(|mode| mode.result.method.is_none());
    if matches!(system, System::AtLeast(_)) {
        return None;
    }
    if certain.iter().any(|mode| mode.result.chance.pf == decisive) {
        return Some(decisive);
    }
    let planes: Vec<HalfSpace> = uncertain.iter().map(|mode| mode.plane.clone()).collect::<Option<_>>()?;
    if planes.is_empty() { Some(1.0 - decisive) } else { system.linearised(&planes) }
}

fn blended_importance(system: System, modes: &[Solved]) -> Vec<f64> {
    // In a parallel system the least likely mode governs; for independent modes β² gives the joint α² exactly.
    let weight = |mode: &Solved| match system {
        System::Series | System::AtLeast(_) => mode.result.chance.pf.max(f64::MIN_POSITIVE),
        System::Parallel => mode.result.chance.beta.unwrap_or(0.0).max(1e-3).powi(2),
    };
    let total: f64 = modes.iter().map(weight).sum();
    (0..modes[0].importance.len())
        .map(|i| modes.iter().map(|mode| weight(mode) / total * mode.importance[i]).sum())
        .collect()
}

/// `is_mode` is false for a system, which is only sampled.
fn solve(
    mut diagnosis: Diagnosis,
    plan: &Plan,
    is_mode: bool,
    key: Key,
    progress: Progress,
) -> Result<Solved, Cancelled> {
    let (model, limit_state) = (diagnosis.model, diagnosis.limit_state);
    let mut solved = Solved::new(model.variables.len());
    if let Some(g) = limit_state.constant() {
        diagnosis.constant(g);
        solved.result.chance = Chance::exact(f64::from(u8::from(fails(g))));
        return Ok(solved);
    }
    progress.stage("searching for design points");
    let mut points = DesignPoints::find(limit_state, progress)?;
    let mut estimates = Vec::new();
    let samplers: Vec<Method> = plan.samplers().collect();
    for (index, &method) in samplers.iter().enumerate() {
        let (key, progress) = (key.number(method as usize), progress.part(index, samplers.len()));
        let estimate = match method {
            Method::LatinHypercube => monte_carlo::latin_hypercube(limit_state, plan.effort, key, progress),
            Method::ImportanceSampling => importance::estimate(limit_state, &mut points, plan.effort, key, progress),
            Method::Subset => subset::estimate(limit_state, plan.effort, key, progress),
            _ => monte_carlo::plain(limit_state, plan.effort, key, progress),
        }?;
        diagnosis.requested_sampler(&estimate);
        estimates.push(estimate);
    }
    // FORM that does not converge has no number to give, and a job that succeeds must have one.
    let is_checked = samplers.is_empty() && (plan.methods.is_none() || !is_mode || points.nearest().is_err());
    if is_checked {
        let checked = checked::estimate(limit_state, &mut points, plan.effort, key, progress)?;
        diagnosis.verdict(&checked);
        estimates.push(checked.estimate);
    }

    let result = &mut solved.result;
    let wants_form = is_mode && (plan.methods.is_none() || plan.uses(Method::Form) || plan.uses(Method::Sorm));
    let point = points.nearest().ok().filter(|_| wants_form);
    if let Some(point) = point {
        let alpha = by_variable(model, limit_state, point.sensitivities(limit_state), |_| 0.0);
        result.form = Some(form_result(model, limit_state, point, &alpha, &points));
        (result.chance, result.method) = (Chance::from_beta(point.beta), Some(Method::Form));
        solved.importance = alpha.iter().map(|alpha| alpha * alpha).collect();
        if plan.uses(Method::Sorm) {
            let second = sorm::correct(limit_state, point);
            match second.hohenbichler {
                Some(pf) => (result.chance, result.method) = (Chance::new(pf, None), Some(Method::Sorm)),
                None => diagnosis.sorm_undefined(),
            }
            result.sorm = Some(SormResult {
                pf: second.hohenbichler,
                pf_breitung: second.breitung,
                curvatures: second.curvatures,
            });
        }
        let normal = by_variable(model, limit_state, point.alpha.clone(), |_| 0.0);
        solved.plane = Some(HalfSpace { normal, distance: result.chance.beta.unwrap_or(point.beta) });
    }
    let best = result.adopt(&estimates, plan.effort, &mut diagnosis);
    if let Some(best) = best {
        result.form.iter_mut().for_each(|form| form.ratio_to_sampled = finite(form.pf / best.pf));
        if point.is_none() {
            solved.importance = by_variable(model, limit_state, sampled_importance(limit_state, best), |_| 0.0);
        }
    }
    if wants_form {
        diagnosis.form(&points, best, plan.methods.is_some());
    }
    if is_mode {
        diagnosis.failing_values(point, best.map_or(&[], |best| &best.failing_points));
    }
    estimates.into_iter().for_each(|estimate| result.record(estimate));
    Ok(solved)
}

/// Spreads values by coordinate over all the model's variables; `rest` gives those that the limit state ignores.
fn by_variable(
    model: &Model,
    limit_state: &LimitState,
    by_coordinate: Vec<f64>,
    rest: impl Fn(usize) -> f64,
) -> Vec<f64> {
    let coordinate = |i: usize| limit_state.space.variables.binary_search(&i).ok();
    (0..model.variables.len())
        .map(|i| coordinate(i).map_or_else(|| rest(i), |coordinate| by_coordinate[coordinate]))
        .collect()
}

fn form_result(
    model: &Model,
    limit_state: &LimitState,
    point: &DesignPoint,
    alpha: &[f64],
    points: &DesignPoints,
) -> FormResult {
    let values = by_variable(model, limit_state, limit_state.space.with_slopes(&point.u).0, |i| {
        model.joint.marginals[i].at(0.0)
    });
    let named = |value: &dyn Fn(usize) -> f64| {
        model.uncertain().map(|(i, variable)| (variable.name.clone(), value(i))).collect()
    };
    FormResult {
        pf: point.pf(),
        beta: point.beta,
        alpha: named(&|i| alpha[i]),
        importance: named(&|i| alpha[i] * alpha[i]),
        design_point: named(&|i| values[i]),
        iterations: point.iterations,
        other_betas: points.others().map(|other| other.beta).collect(),
        ratio_to_sampled: None,
    }
}

/// Without a design point: how far failure moves each variable's score. For a half-space this is α².
fn sampled_importance(limit_state: &LimitState, estimate: &Estimate) -> Vec<f64> {
    let total: f64 = estimate.failing_points.iter().map(|(weight, _)| weight).sum();
    let (mut means, mut squares) = (vec![0.0; limit_state.dimension()], vec![0.0; limit_state.dimension()]);
    for (weight, u) in &estimate.failing_points {
        for (i, z) in limit_state.space.scores(u).iter().enumerate() {
            means[i] += weight / total * z;
            squares[i] += weight / total * (z * z - 1.0);
        }
    }
    // Failure on both sides of a variable leaves its mean alone and shows only in its spread.
    let shifts: Vec<f64> = means
        .iter()
        .zip(squares)
        .map(|(mean, square)| if square > 1.5 * mean * mean + 0.3 { square.sqrt() } else { *mean })
        .collect();
    shifts.iter().map(|shift| share(shift.abs(), norm(&shifts)).powi(2)).collect()
}
