use proptest::prelude::*;

use super::*;
use crate::testing::{assert_close, seeded};

const SCORES: [f64; 4] = [-9.01, -0.7, 1.3, 9.01];

/// Each distribution with SciPy's quantiles at `SCORES`, then its mean and standard deviation.
fn references() -> Vec<(Distribution, [f64; 6])> {
    vec![
        (
            Distribution::Normal { mean: 10.0, std: 3.0, truncation: Some(Truncation::new(-2.0, f64::INFINITY)) },
            [4.000000000e+00, 8.062642937e+00, 1.393887916e+01, 3.703757032e+01, 1.016574359e+01, 2.824547315e+00],
        ),
        (
            Distribution::Normal { mean: 0.0, std: 1.0, truncation: Some(Truncation::new(8.0, 9.0)) },
            [8.000000000e+00, 8.034033082e+00, 8.282474036e+00, 9.000000000e+00, 8.121188993e+00, 1.189476472e-01],
        ),
        (
            Distribution::lognormal(3.0, 1.5, 0.5),
            [5.144998929e-01, 1.954103067e+00, 4.907974647e+00, 3.174394597e+02, 3.000000000e+00, 1.500000000e+00],
        ),
        (
            Distribution::Uniform { min: 0.0, max: 3.0 },
            [3.090847381e-19, 7.258909567e-01, 2.709598546e+00, 3.000000000e+00, 1.500000000e+00, 8.660254038e-01],
        ),
        (
            Distribution::Triangular { min: 0.0, mode: 1.0, max: 4.0 },
            [6.419602667e-10, 9.837960200e-01, 2.922221815e+00, 4.000000000e+00, 1.666666667e+00, 8.498365856e-01],
        ),
        (
            Distribution::gumbel(10.0, 2.0),
            [3.208833149e+00, 8.554215483e+00, 1.266252981e+01, 7.727546500e+01, 1.000000000e+01, 2.000000000e+00],
        ),
        (
            Distribution::Weibull { scale: 2.0, shape: 1.5, shift: 0.0 },
            [4.395424925e-13, 8.499137706e-01, 3.520200428e+00, 2.482058546e+01, 1.805490586e+00, 1.225871584e+00],
        ),
        (
            Distribution::Weibull { scale: 2.0, shape: 1.0, shift: 1.0 },
            [1.000000000e+00, 1.554047885e+00, 5.670206557e+00, 8.843856754e+01, 3.000000000e+00, 2.000000000e+00],
        ),
        (
            Distribution::gamma(0.5, 2.0),
            [
                1.667371945e-38,
                9.490123049e-02,
                2.757482046e+00,
                8.255004569e+01,
                1.000000000e+00,
                std::f64::consts::SQRT_2,
            ],
        ),
        (
            Distribution::gamma(400.0, 0.1),
            [2.455335740e+01, 3.858363665e+01, 4.262203990e+01, 6.077946747e+01, 4.000000000e+01, 2.000000000e+00],
        ),
        (
            Distribution::beta(2.0, 5.0, 0.0, 3.0),
            [2.486301422e-10, 4.733922951e-01, 1.541978261e+00, 2.999665735e+00, 8.571428571e-01, 4.791574237e-01],
        ),
        (
            Distribution::beta(0.6, 40.0, 0.0, 1.0),
            [4.715634725e-34, 2.056377739e-03, 3.911465681e-02, 6.501458090e-01, 1.477832512e-02, 1.870823954e-02],
        ),
    ]
}

#[test]
fn quantiles_and_moments_match_scipy() {
    for (distribution, wanted) in references() {
        let (mean, std) = distribution.moments();
        for (found, wanted) in SCORES.map(|z| distribution.at(z)).into_iter().chain([mean, std]).zip(wanted) {
            assert_close(found, wanted, 2e-8);
        }
    }
}

#[test]
fn an_empirical_variable_takes_each_value_equally_often() {
    let distribution = Distribution::empirical(vec![5.0, 1.0, 3.0, 3.0]);
    let at = |p| distribution.at(normal::quantile(p));
    assert_eq!([0.0, 0.24, 0.26, 0.74, 0.76, 1.0].map(at), [1.0, 1.0, 3.0, 3.0, 5.0, 5.0]);
    assert_eq!(distribution.moments(), (3.0, 2f64.sqrt()));
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn columns_match_single_values(scores in prop::collection::vec(-14.0..14.0, LANES)) {
        let (mut z, mut out) = (Column::ZERO, Column::ZERO);
        z.copy_from_slice(&scores);
        for (distribution, _) in references() {
            distribution.fill(&mut out, &z);
            (0..LANES).for_each(|lane| assert_close(out[lane], distribution.at(z[lane]), 1e-9));
        }
    }

    #[test]
    fn slopes_and_scores_invert_the_quantile(z in -3.0..3.0) {
        for (distribution, _) in references() {
            let (x, slope) = distribution.with_slope(z);
            assert_close(slope, (distribution.at(z + 1e-5) - distribution.at(z - 1e-5)) / 2e-5, 1e-5);
            prop_assert!((distribution.score(x).unwrap() - z).abs() < 1e-8);
        }
    }
}

#[test]
fn an_empirical_value_scores_at_the_middle_of_its_step() {
    for (values, value, middle) in [
        (vec![1.0, 1.0, 1.0, 2.0], 1.0, 0.375),
        (vec![1.0, 1.0, 1.0, 2.0], 2.0, 0.875),
        (vec![1.0, 2.0], 1.0, 0.25),
        (vec![1.0, 2.0, 2.0, 2.0, 3.0, 3.0], 2.0, 2.5 / 6.0),
    ] {
        assert_close(normal::cdf(Distribution::empirical(values).score(value).unwrap()), middle, 1e-9);
    }
}

#[test]
fn von_mises_quantiles_match_scipys_quadrature() {
    let cases = [
        (2.0, [1.999_796_835, 10.011_212_515]),
        (20.0, [19.785_885_705, 121.892_044_832]),
        (100.0, [98.655_040_801, 179.999_830_509]),
    ];
    for (std, offsets) in cases {
        let azimuth = Distribution::von_mises(350.0, std);
        for (z, offset) in [1.0, 5.0].into_iter().zip(offsets) {
            assert_close(azimuth.at(z) - 350.0, offset, 1e-6);
            assert_close(350.0 - azimuth.at(-z), offset, 1e-6);
        }
    }
}

#[test]
fn a_truncated_tail_matches_scipy() {
    assert_close(Distribution::gamma(4.0, 1.5).truncated([7.0, f64::INFINITY]).0.at(4.0), 28.003_083_260_659, 1e-8);
}

#[test]
fn a_rare_weight_keeps_its_digits_at_either_end() {
    let log = Distribution::weighted([(5.0, 1e-20), (1.0, 1e-18), (2.0, 1.0), (9.0, 0.0)].into_iter());
    assert_close(normal::cdf(log.scores(1.0).unwrap()[1]), 1e-18, 1e-9);
    assert_close(normal::cdf(-log.scores(5.0).unwrap()[0]), 1e-20, 1e-9);
    assert_eq!(log.at(30.0), 5.0);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn fitted_forms_have_the_parameters_that_they_were_given(cov in 0.01..5.0f64, mode in -0.06..1.06) {
        let (mean, std) = Distribution::weibull(3.0, 3.0 * cov, 1.0).moments();
        prop_assert!((mean - 4.0).abs() < 1e-9 && (std / (3.0 * cov) - 1.0).abs() < 1e-6);
        let triangle = Distribution::triangular_by_percentiles(0.0, mode, 1.0).unwrap();
        prop_assert!(triangle.at(normal::quantile(0.1)).abs() < 1e-9 && (triangle.at(normal::quantile(0.9)) - 1.0).abs() < 1e-9);
    }
}
