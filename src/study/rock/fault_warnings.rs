//! Ways in which a fault's slip probability can make a case look safer than it is.

use crate::input::{Code, Warning, significant};
use crate::numeric::search::bisect;
use crate::probability::Key;
use crate::reliability::design_points::DesignPoints;
use crate::reliability::{Cancelled, Effort, LimitState, Progress, monte_carlo};
use crate::study::result::Solution;
use crate::study::{Model, Study};

const NOTABLE_FRACTURE_CHANCE: f64 = 1e-3;
/// FORM would have to be wrong 30-fold for a margin this far off to be notable.
const CLEAR_BETA: f64 = 4.0;
/// Enough to know a notable chance to a tenth.
const FRACTURE_DRAWS: u64 = 100_000;

/// The chance that the least effective stress is negative, precise enough to decide on a warning.
pub fn fracture_chance(model: &Model, may_sample: bool, key: Key, progress: Progress) -> Result<f64, Cancelled> {
    let Some(margin) = model.output("fracture_margin") else { return Ok(0.0) };
    let limit_state = LimitState::new(&margin.program, &model.joint);
    if let Some(margin) = limit_state.constant() {
        return Ok(f64::from(u8::from(margin < 0.0)));
    }
    let points = DesignPoints::find(&limit_state, progress)?;
    match points.nearest() {
        Ok(nearest) if nearest.beta > CLEAR_BETA || !may_sample => Ok(nearest.pf()),
        _ => Ok(monte_carlo::plain(
            &limit_state,
            Effort { samples: Some(FRACTURE_DRAWS), ..Effort::DEFAULT },
            key,
            progress,
        )?
        .pf),
    }
}

pub fn opens_first(fracture: f64, slip: f64) -> Option<Warning> {
    (fracture > NOTABLE_FRACTURE_CHANCE.max(slip)).then(|| {
        let [fracture, slip] = [fracture, slip].map(|chance| significant(chance, 2));
        Code::ExceedsFracturePressure.saying(format!(
            "The rock may open in tension before the fault slips: the least effective stress is negative with probability {fracture}, against {slip} for slip."
        ))
    })
}

/// Looks at the solved value, or at the end of the range where slip never reached its target.
pub fn opens_before_solution(
    study: &Study,
    solution: &Solution,
    key: Key,
    progress: Progress,
) -> Result<Option<Warning>, Cancelled> {
    let Some(options) = &study.plan.solve else { return Ok(None) };
    let value = solution.value.unwrap_or(options.between[1]);
    let (mut fracture, mut slip) = (0.0, 0.0);
    for scenario in &study.scenarios {
        let Some(model) = scenario.model.given(&solution.variable, value) else { continue };
        fracture += scenario.weight * fracture_chance(&model, true, key, progress)?;
        if solution.pf.is_none() {
            slip += scenario.weight
                * crate::study::modes::assess(&model, None, &study.plan, key, progress, &mut Vec::new())?.chance.pf;
        }
    }
    let opening = format!("With {} at {}: ", solution.variable, significant(value, 4));
    Ok(opens_first(fracture, solution.pf.unwrap_or(slip)).map(|warning| warning.opened_by(&opening)))
}

/// The critical pressure holds total stress constant. In a reverse regime the stress path brings slip sooner.
pub fn slips_sooner(model: &Model) -> Option<Warning> {
    let (means, pressure) = (model.joint.means(), model.position("pressure_change")?);
    let critical = model.output("critical_pressure")?.program.value(&means);
    let has_slipped = |rise: f64| {
        let mut values = means.clone();
        values[pressure] += rise;
        model.modes[0].margin.value(&values) <= 0.0
    };
    (critical > 1e-6 && critical.is_finite() && has_slipped(0.999 * critical)).then(|| {
        let [sooner, critical] = [bisect(0.0, critical, has_slipped), critical].map(|pressure| significant(pressure, 3));
        Code::CriticalPressureUnconservative.saying(format!(
            "Along the given stress path the fault slips after a further {sooner} MPa, sooner than the critical pressure of {critical} MPa. Use `solve` for the limit."
        ))
    })
}
