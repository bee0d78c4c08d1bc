//! Assesses each fault by itself, and ranks them.

use indexmap::IndexMap;

use super::result::{Percentiles, ScreenedFault, ScreeningResult};
use crate::assessment::summary::{Basis, Summary};
use crate::assessment::{Context, RunError};
use crate::input::{Code, Warning};
use crate::kinds::definition::Run;
use crate::numeric::finite;
use crate::probability::Key;
use crate::reliability::{Cancelled, LimitState, Progress, statistics};
use crate::study::rock::fault_list::FaultList;
use crate::study::rock::fault_warnings;
use crate::study::{Plan, modes};

pub struct Screening {
    pub list: FaultList,
    pub plan: Plan,
}

struct Screened {
    fault: ScreenedFault,
    importance: Vec<f64>,
    warnings: Vec<Warning>,
}

impl Screening {
    fn screen(&self, row: usize, key: Key, progress: Progress) -> Result<Screened, Cancelled> {
        let (model, table, mut warnings) = (self.list.model(row), &self.list.table, Vec::new());
        let assessed = modes::assess(&model, None, &self.plan, key, progress, &mut warnings)?;
        // A screening reports no design point, so a warning about them would only be noise.
        warnings.retain(|warning| warning.code != Code::MultipleDesignPoints);
        warnings.extend(fault_warnings::opens_first(
            fault_warnings::fracture_chance(&model, true, key, progress)?,
            assessed.chance.pf,
        ));
        warnings.extend(fault_warnings::slips_sooner(&model));
        let critical =
            LimitState::new(&model.output("critical_pressure").expect("every fault has it").program, &model.joint);
        let [p10, p50, p90] = statistics::describe(&critical, key, progress)?.percentiles.map(finite);
        let mean = |name: &str| model.position(name).map(|i| model.variables[i].distribution.mean());
        let mut codes: Vec<Code> = warnings.iter().map(|warning| warning.code).collect();
        codes.dedup();
        let fault = ScreenedFault {
            name: self.list.name(row),
            rank: 0,
            chance: assessed.chance,
            critical_pressure: Percentiles { p10, p50, p90 },
            factor_of_safety: assessed.modes[0].factor_of_safety,
            strike: mean("strike")
                .or(mean("dip_direction").map(|direction| direction - 90.0))
                .map(|strike| strike.rem_euclid(360.0)),
            dip: mean("dip").unwrap_or_default(),
            x: table.number("x", row),
            y: table.number("y", row),
            longitude: table.number("longitude", row),
            latitude: table.number("latitude", row),
            length: table.number("length", row),
            warnings: codes,
        };
        Ok(Screened { fault, importance: assessed.importance, warnings })
    }
}

impl Run for Screening {
    type Result = ScreeningResult;

    fn work(&self) -> f64 {
        self.plan.work(&self.list.model(0)) * self.list.table.rows() as f64 / 3.0
    }

    fn run(&self, context: Context) -> Result<ScreeningResult, RunError> {
        let Context { key, goals, progress, mut warnings } = context;
        progress.stage("screening faults");
        let rows = self.list.table.rows();
        // All faults share one key, so a fault's result does not depend on its place in the table.
        let mut screened = progress.side_by_side(rows, |row| self.screen(row, key, progress.silent()))?;

        let mut order: Vec<usize> = (0..rows).collect();
        let margin = |fault: &ScreenedFault| fault.critical_pressure.p50.unwrap_or(f64::INFINITY);
        order.sort_by(|&a, &b| {
            let (a, b) = (&screened[a].fault, &screened[b].fault);
            b.chance.pf.total_cmp(&a.chance.pf).then(margin(a).total_cmp(&margin(b)))
        });
        order.iter().zip(1..).for_each(|(&row, rank)| screened[row].fault.rank = rank);

        let mut by_code: IndexMap<Code, (usize, Warning)> = IndexMap::new();
        for Screened { fault, warnings, .. } in order.iter().map(|&row| &screened[row]) {
            for warning in
                fault.warnings.iter().filter_map(|code| warnings.iter().find(|warning| warning.code == *code))
            {
                by_code
                    .entry(warning.code)
                    .or_insert_with(|| (0, warning.clone().opened_by(&format!("{:?}: ", fault.name))))
                    .0 += 1;
            }
        }
        warnings.extend(by_code.into_values().map(|(count, first)| {
            first.opened_by(&format!("For {count} of {rows} faults, of which the highest ranked is "))
        }));

        let worst = &screened[order[0]];
        let drivers = self
            .list
            .model(order[0])
            .variables
            .into_iter()
            .map(|variable| variable.name)
            .zip(worst.importance.iter().copied());
        let summary = Summary::new(worst.fault.chance, Basis::Case, drivers, goals);
        Ok(ScreeningResult { summary, warnings, faults: screened.into_iter().map(|screened| screened.fault).collect() })
    }
}
