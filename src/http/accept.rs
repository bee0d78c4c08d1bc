//! The `Accept` header (RFC 9110, section 12.5.1).

use axum::http::{HeaderMap, header};

/// The index of the offer that the client likes best. The first is the default, also where it likes none.
///
/// Between equal weights, a type that it names beats one under a wildcard, and then the one that it names first.
pub fn preferred(headers: &HeaderMap, offers: &[&str]) -> usize {
    let values = headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
    let ranges: Vec<(String, u32)> = values.flat_map(|value| value.split(',')).map(range).collect();
    let rank = |offer: &str| {
        let patterns = [offer, &format!("{}/*", offer.split('/').next()?), "*/*"].map(String::from);
        let (vagueness, place) = patterns.iter().enumerate().find_map(|(vagueness, pattern)| {
            Some((vagueness, ranges.iter().position(|(range, _)| range == pattern)?))
        })?;
        Some((1000 - ranges[place].1, vagueness, place)).filter(|_| ranges[place].1 > 0)
    };
    let ranked = offers.iter().enumerate().filter_map(|(index, offer)| Some((rank(offer)?, index)));
    ranked.min().map_or(0, |(_, index)| index)
}

/// The media range, and its weight in thousandths.
fn range(text: &str) -> (String, u32) {
    let text = text.to_ascii_lowercase();
    let mut parts = text.split(';').map(str::trim);
    let name = parts.next().unwrap_or_default().to_owned();
    let weight = parts.find_map(|part| part.strip_prefix("q=")?.parse::<f64>().ok()).unwrap_or(1.0);
    (name, (1000.0 * weight.clamp(0.0, 1.0)).round() as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_rule_and_then_the_more_specific_range() {
        for (accept, wanted) in [
            ("", 0),
            ("*/*", 0),
            ("text/csv, application/json", 1),
            ("text/csv;q=0.2, application/json", 0),
            ("application/json; q=0.5, TEXT/CSV; charset=utf-8", 1),
            ("text/csv;q=0", 0),
            ("*/*, text/csv", 1),
            ("application/json;q=0, */*", 1),
            ("text/*", 1),
            ("text/html,application/xml;q=0.9,*/*;q=0.8", 0),
        ] {
            let headers = HeaderMap::from_iter([(header::ACCEPT, accept.parse().unwrap())]);
            assert_eq!(preferred(&headers, &["application/json", "text/csv"]), wanted, "{accept}");
        }
    }
}
