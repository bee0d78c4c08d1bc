//! When a webhook that failed is tried again.

use std::time::{Duration, SystemTime};

/// Seconds between tries; about three days in all.
const PAUSES: [u64; 12] = [1, 5, 15, 60, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400];
const LONGEST_PAUSE: Duration = Duration::from_secs(86_400);

/// None once the tries are used up. A receiver's `Retry-After` can lengthen the pause, but not shorten it.
pub fn pause(attempts: i64, retry_after: Option<&str>, now: SystemTime) -> Option<Duration> {
    let planned = Duration::from_secs(*PAUSES.get(usize::try_from(attempts - 1).ok()?)?);
    let asked = retry_after.map(str::trim).and_then(|text| match text.parse() {
        Ok(seconds) => Some(Duration::from_secs(seconds)),
        Err(_) => httpdate::parse_http_date(text).ok()?.duration_since(now).ok(),
    });
    Some(planned.max(asked.unwrap_or_default()).min(LONGEST_PAUSE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_read_as_seconds_or_as_a_date() {
        // RFC 9110's example date is 784,111,777 s after 1970.
        let now = SystemTime::UNIX_EPOCH + Duration::from_secs(784_111_777 - 90);
        for (attempts, header, wanted) in [
            (1, None, Some(1)),
            (1, Some("120"), Some(120)),
            (1, Some("Sun, 06 Nov 1994 08:49:37 GMT"), Some(90)),
            (1, Some("Sun, 06 Nov 1994 08:00:00 GMT"), Some(1)),
            (1, Some("soon"), Some(1)),
            (4, Some("0"), Some(60)),
            (1, Some("18446744073709551615"), Some(86_400)),
            (13, Some("120"), None),
        ] {
            assert_eq!(pause(attempts, header, now).map(|pause| pause.as_secs()), wanted, "{header:?}");
        }
    }
}
