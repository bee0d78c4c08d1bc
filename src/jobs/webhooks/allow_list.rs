//! The hosts that webhooks may go to.

use std::str::FromStr;

use url::{Host, Url};

/// `host` for any port, or `host:port`.
#[derive(Clone, Debug)]
pub struct AllowedHost(Host, Option<u16>);

impl FromStr for AllowedHost {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let (host, port) = text
            .rsplit_once(':')
            .and_then(|(host, port)| Some((host, Some(port.parse().ok()?))))
            .unwrap_or((text, None));
        let host = Host::parse(host).ok().filter(|_| !host.contains('*'));
        host.map(|host| Self(host, port))
            .ok_or_else(|| "give a host name or address, with an optional port, and no scheme or wildcard".into())
    }
}

pub fn is_allowed(allowed: &[AllowedHost], url: &str) -> bool {
    let Ok(url) = Url::parse(url) else { return false };
    let matches = |AllowedHost(host, port): &AllowedHost| {
        url.host().is_some_and(|own| own == *host) && port.is_none_or(|port| url.port_or_known_default() == Some(port))
    };
    allowed.iter().any(matches)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_listed_host_and_port_match() {
        let allowed = ["Hooks.example".parse().unwrap(), "[::1]:9000".parse().unwrap()];
        assert!(
            ["https://hooks.example/a", "http://HOOKS.example:81", "http://[::1]:9000/"]
                .iter()
                .all(|url| is_allowed(&allowed, url))
        );
        let others = [
            "https://hooks.example.other.example",
            "https://hooks.example@other.example",
            "https://other.example/#@hooks.example",
            "http://[::1]:9001/",
        ];
        assert!(!others.iter().any(|url| is_allowed(&allowed, url)));
    }
}
