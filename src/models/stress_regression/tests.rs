use nalgebra::{DMatrix, DVector};

use super::conditional::Data;
use super::*;
use crate::probability::{Key, normal};
use crate::reliability::Control;
use crate::testing::assert_close;

fn priors() -> Priors {
    Priors { means: Vector3::new(0.0, 0.0, 0.5), stds: Vector3::new(4.0, 0.1, 0.25), scales: [4.0, 1.0, 0.025] }
}

/// Rows drawn from the model itself, scales and coefficients included, dealt out to the sites in turn.
fn simulate(seed: u64, sites: usize, rows: usize) -> Vec<Row> {
    let mut counter = 0..;
    let mut z = move || normal::quantile(Key::new(seed).number(counter.next().unwrap()).uniform());
    let Priors { means, stds, scales } = priors();
    let [residual, intercepts, slopes] = scales.map(|scale| scale * z().abs());
    let population = means + stds.map(|std| std * z());
    let own: Vec<Vector3<f64>> =
        (0..sites).map(|_| population + Vector3::new(intercepts * z(), slopes * z(), 0.0)).collect();
    let row = |index: usize| {
        let predictors = Vector3::new(1.0, 1500.0 + 500.0 * z(), z().abs());
        Row { site: index % sites, predictors, stress: own[index % sites].dot(&predictors) + residual * z() }
    };
    (0..rows).map(row).collect()
}

fn fit(rows: &[Row]) -> Posterior<'_> {
    Posterior::fit(rows, priors(), Control::default().progress()).unwrap().unwrap()
}

#[test]
fn given_the_scales_it_equals_the_dense_gaussian() {
    let (rows, scales) = (simulate(1, 3, 10), [1.5, 0.7, 0.004]);
    let covariance = |a: &Row, b: &Row| {
        let product = a.predictors.component_mul(&b.predictors);
        let own = if a.site == b.site {
            scales[1] * scales[1] * product[0] + scales[2] * scales[2] * product[1]
        } else {
            0.0
        };
        product.dot(&priors().stds.map(|std| std * std)) + own
    };
    let noise = scales[0] * scales[0] + RESOLUTION * RESOLUTION;
    let dense = DMatrix::from_fn(10, 10, |i, j| covariance(&rows[i], &rows[j]) + if i == j { noise } else { 0.0 })
        .cholesky()
        .unwrap();
    let centred = DVector::from_fn(10, |i, _| rows[i].stress - rows[i].predictors.dot(&priors().means));
    let data = Data::new(rows.iter(), 3, priors());
    let given = data.given(scales);
    assert_close(
        given.ln_likelihood,
        -0.5 * (centred.dot(&dense.solve(&centred)) + dense.ln_determinant()) - 10.0 * normal::LN_SQRT_2PI,
        1e-9,
    );

    let new = Row { site: 1, predictors: Vector3::new(1.0, 2200.0, 3.0), stress: 0.0 };
    let cross = DVector::from_fn(10, |i, _| covariance(&rows[i], &new));
    let (mean, variance) = data.coefficients(&given, Some(1)).at(&new.predictors);
    assert_close(mean, new.predictors.dot(&priors().means) + cross.dot(&dense.solve(&centred)), 1e-8);
    assert_close(variance, covariance(&new, &new) - cross.dot(&dense.solve(&cross)), 1e-8);
}

#[test]
fn leave_one_out_equals_refitting_without_each_row() {
    let control = Control::default();
    let mut with_typo = simulate(3, 4, 25);
    with_typo[7].stress += 150.0;
    for rows in [simulate(2, 5, 30), simulate(4, 2, 3), with_typo] {
        let posterior = fit(&rows);
        for (index, found) in posterior.leave_one_out(control.progress()).unwrap().into_iter().enumerate() {
            let others: Vec<Row> = rows.iter().enumerate().filter(|(i, _)| *i != index).map(|(_, row)| *row).collect();
            let wanted = posterior.lattice.ln_evidence - fit(&others).lattice.ln_evidence;
            assert!((found.ln_density - wanted).abs() < 5e-3, "row {index}: {} against {wanted}", found.ln_density);
        }
    }
}

#[test]
fn ninety_percent_bands_hold_ninety_percent_of_new_points() {
    const STUDIES: u64 = 400;
    // Each study holds out one point of a measured site, and one of a site with no data.
    let held = (0..STUDIES).fold([0.0; 2], |held, seed| {
        let rows = simulate(100 + seed, 5, 20);
        let known: Vec<Row> = rows[..15].iter().filter(|row| row.site < 4).copied().collect();
        let posterior = fit(&known);
        let holds = |row: &Row, site: Option<usize>| {
            let [low, high] = posterior.site(site).predict(&row.predictors, 0.9).interval;
            f64::from(u8::from((low..high).contains(&row.stress)))
        };
        [held[0] + holds(&rows[15], Some(0)), held[1] + holds(&rows[19], None)]
    });
    // Three standard errors of a binomial share.
    held.into_iter().for_each(|held| assert!((held / STUDIES as f64 - 0.9).abs() < 0.045, "{held} of {STUDIES}"));
}

#[test]
fn with_many_rows_the_residual_has_its_classical_interval() {
    let rows = simulate(6, 1, 20_000);
    let found = fit(&rows).residual(0.95);
    let classical = found.mean / (2.0 * 20_000f64).sqrt();
    assert_close(found.std, classical, 0.01);
    assert_close(found.interval[1] - found.interval[0], 2.0 * normal::Z_95 * classical, 0.02);
}
