//! How much of a route lies at each water depth.

use crate::probability::Slice;

const BINS: usize = 256;

/// The water depth at a point drawn evenly along the route, in m.
#[derive(Clone)]
pub struct Depths {
    /// Above the propagation depth, and at or below it. The probabilities of both together sum to 1.
    pub shallow: Vec<Slice>,
    pub deep: Vec<Slice>,
}

impl Depths {
    /// `profile` holds KP, rising, with depth, linear between. The route runs from KP 0 to `length`.
    pub fn new(profile: &[[f64; 2]], length: f64, propagation_depth: f64) -> Self {
        let stretches: Vec<Slice> = profile
            .windows(2)
            .filter_map(|pair| {
                let ([k0, d0], [k1, d1]) = (pair[0], pair[1]);
                let (from, to) = (k0.max(0.0), k1.min(length));
                let [a, b] = [from, to].map(|kp| d0 + (d1 - d0) * ((kp - k0) / (k1 - k0)));
                (to > from).then(|| Slice { low: a.min(b), high: a.max(b), probability: to - from })
            })
            .collect();
        let total: f64 = stretches.iter().map(|stretch| stretch.probability).sum();
        let side =
            |low: f64, high: f64| binned(stretches.iter().filter_map(move |stretch| stretch.within(low, high)), total);
        Self { shallow: side(f64::NEG_INFINITY, propagation_depth), deep: side(propagation_depth, f64::INFINITY) }
    }

    pub fn deep_share(&self) -> f64 {
        self.deep.iter().map(|slice| slice.probability).sum::<f64>() + 0.0
    }

    pub fn all(&self) -> impl Iterator<Item = &Slice> + Clone {
        self.shallow.iter().chain(&self.deep)
    }
}

/// Gathers any number of stretches into a few bins, each of which keeps its mean.
fn binned(stretches: impl Iterator<Item = Slice> + Clone, total: f64) -> Vec<Slice> {
    let (least, most) = stretches
        .clone()
        .fold((f64::INFINITY, 0.0f64), |(least, most), part| (least.min(part.low), most.max(part.high)));
    let width = ((most - least) / BINS as f64).max(1e-6);
    let mut bins = [(0.0, 0.0); BINS];
    for stretch in stretches {
        let [first, last] = [stretch.low, stretch.high].map(|depth| (((depth - least) / width) as usize).min(BINS - 1));
        for (index, bin) in bins.iter_mut().enumerate().take(last + 1).skip(first) {
            let edge = |index: usize| least + index as f64 * width;
            let (low, high) = (
                if index == first { f64::NEG_INFINITY } else { edge(index) },
                if index == last { f64::INFINITY } else { edge(index + 1) },
            );
            stretch
                .within(low, high)
                .into_iter()
                .for_each(|part| *bin = (bin.0 + part.probability, bin.1 + part.probability * part.middle()));
        }
    }
    let slice = |(weight, moment): (f64, f64)| {
        let (mean, half) = (moment / weight, (0.5 * width).min(moment / weight));
        Slice { low: mean - half, high: mean + half, probability: weight / total }
    };
    bins.into_iter().filter(|(weight, _)| *weight > 0.0).map(slice).collect()
}
