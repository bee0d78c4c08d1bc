//! One plane from a strike, a dip direction and compass letters, whichever a row gives.

/// Rounding may leave a strike and its dip direction this many degrees from square.
const TOLERANCE: f64 = 1.0;
/// Half the step between points of the compass. Letters this near the strike do not name a side.
const HALF_POINT: f64 = 11.25;

/// The variable that gives the plane's direction, with its value; none if the row gives no direction.
///
/// `letters` is the azimuth of compass letters, which stand alone for a dip direction, and beside a strike only choose its side.
pub fn direction(
    strike: Option<f64>,
    dip_direction: Option<f64>,
    letters: Option<f64>,
) -> Result<Option<(&'static str, f64)>, String> {
    let Some(strike) = strike else {
        return Ok(dip_direction.or(letters).map(|direction| ("dip_direction", direction)));
    };
    // From 0 along the strike, to 90 square to it.
    let off_strike = |direction: f64| 90.0 - ((direction - strike).rem_euclid(180.0) - 90.0).abs();
    match (dip_direction.filter(|direction| Some(*direction) != letters), letters) {
        (Some(direction), _) if off_strike(direction) > 90.0 - TOLERANCE => Ok(Some(("dip_direction", direction))),
        (Some(direction), _) => Err(format!(
            "a strike of {strike} and a dip direction of {direction} describe different planes; keep one of them"
        )),
        (None, Some(side)) if off_strike(side) < HALF_POINT => {
            Err(format!("the compass letters point along the strike of {strike}, and not to one side of it"))
        }
        (None, Some(side)) if (side - strike).rem_euclid(360.0) > 180.0 => {
            Ok(Some(("strike", (strike + 180.0).rem_euclid(360.0))))
        }
        (None, _) => Ok(Some(("strike", strike))),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::direction;

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]
        #[test]
        fn either_end_of_the_strike_gives_the_right_hand_one(strike in 0..360u32, is_left in any::<bool>()) {
            let (strike, down) = (f64::from(strike), f64::from((strike + 90) % 360));
            let written = Some(if is_left { (strike + 180.0) % 360.0 } else { strike });
            let quadrant = Some((down / 90.0).round() % 4.0 * 90.0);
            prop_assert_eq!(direction(written, Some(down), None), Ok(Some(("dip_direction", down))));
            prop_assert_eq!(direction(written, quadrant, quadrant), Ok(Some(("strike", strike))));
            prop_assert!(direction(written, Some(down + 30.0), None).is_err());
            prop_assert!(direction(written, Some(strike), Some(strike)).is_err());
        }
    }
}
