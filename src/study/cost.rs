//! What a plan will take, in operations and in bytes of result, before it runs.

use super::{Model, Plan};
use crate::numeric::Program;
use crate::reliability::draw_cost;

impl Plan {
    /// Every list by variable repeats the names, so a small request can ask for a vast result.
    pub fn result_bytes(&self, model: &Model) -> usize {
        let one_list: usize = model.names().map(|name| name.len() + 30).sum();
        let pairs = self.sobol.as_ref().filter(|sobol| sobol.second_order).map_or(0, |_| 3 * model.variables.len());
        one_list * (2 + 3 * model.modes.len() + 3 * self.outputs.len() + pairs)
            + 4000 * (model.modes.len() + self.outputs.len())
    }

    pub fn work(&self, model: &Model) -> f64 {
        let size = model.uncertain().count() as f64;
        let cost = |program: &Program| draw_cost(program, size as usize) as f64;
        let per_draw = model.modes.iter().map(|mode| cost(&mode.margin)).sum::<f64>() * model.modes.len().min(2) as f64;
        let samplers = if self.methods.is_none() { 1 } else { self.samplers().count() } as f64;
        let draws = 1e4
            + samplers
                * self
                    .effort
                    .samples
                    .map_or((100.0 / self.effort.target_cov.powi(2)).min(1e8), |samples| samples as f64);
        // The evidence is weighed to a finer target, and each observation is tested for surprise.
        let observed = model.likelihood.programs().map(cost).sum::<f64>();
        let evidence = observed * (6.0 * draws + 1e5 * model.likelihood.observations.len() as f64);
        let repeats = 1
            + self.fragility.as_ref().map_or(0, |fragility| fragility.values.len())
            + if self.solve.is_some() { 60 } else { 0 };
        let output_cost = |name: &String| model.output(name).map_or(0.0, |output| cost(&output.program));
        let sobol = self
            .sobol
            .as_ref()
            .map_or(0.0, |sobol| sobol.samples() as f64 * (2.0 * size + 2.0) * output_cost(&sobol.output));
        evidence
            + draws * (per_draw + observed) * repeats as f64
            + 1e6 * self.outputs.iter().map(output_cost).sum::<f64>()
            + sobol
    }
}
