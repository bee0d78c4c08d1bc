//! Delivers webhooks, signed to Standard Webhooks, to the hosts that the operator allows.

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use url::{Host, Url};

use super::Store;
use super::store::deliveries::Delivery;

const TIMEOUT: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(250);
const MOST_IN_FLIGHT: usize = 32;
/// Seconds between tries; about three days in all.
const PAUSES: [u64; 12] = [1, 5, 15, 60, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400];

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

pub struct Secret(Vec<u8>);

impl FromStr for Secret {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let key =
            BASE64_STANDARD.decode(text.strip_prefix("whsec_").unwrap_or(text)).ok().filter(|key| key.len() >= 24);
        key.map(Self).ok_or("the webhook secret must be whsec_ and at least 24 bytes in base64, as from: echo whsec_$(openssl rand -base64 32)")
    }
}

impl Secret {
    fn sign(&self, id: &str, timestamp: i64, payload: &str) -> String {
        let mac = Hmac::<Sha256>::new_from_slice(&self.0).expect("HMAC takes a key of any length");
        format!(
            "v1,{}",
            BASE64_STANDARD.encode(mac.chain_update(format!("{id}.{timestamp}.{payload}")).finalize().into_bytes())
        )
    }
}

pub struct Courier {
    store: Store,
    allowed: Vec<AllowedHost>,
    secret: Secret,
    client: reqwest::Client,
}

impl Courier {
    pub fn new(store: Store, allowed: Vec<AllowedHost>, secret: Secret) -> reqwest::Result<Self> {
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but builds in seconds and is what sqlx uses"
        )]
        let provider = rustls::crypto::ring::default_provider();
        _ = provider.install_default();
        // A redirect or a proxy would take the request to a host that is not on the list.
        let client = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .no_proxy()
            .timeout(TIMEOUT)
            .build()?;
        Ok(Self { store, allowed, secret, client })
    }

    pub async fn run(self, stop: CancellationToken) {
        let (courier, mut in_flight) = (Arc::new(self), JoinSet::new());
        while !stop.is_cancelled() {
            while in_flight.try_join_next().is_some() {}
            let room = MOST_IN_FLIGHT - in_flight.len();
            let due = courier.store.due_deliveries(room, 2 * TIMEOUT).await.unwrap_or_default();
            let is_backed_up = due.len() == room;
            due.into_iter().for_each(|delivery| _ = in_flight.spawn(courier.clone().deliver(delivery)));
            tokio::select! {
                () = tokio::time::sleep(POLL) => {}
                _ = in_flight.join_next(), if is_backed_up => {}
                () = stop.cancelled() => {}
            }
        }
        _ = tokio::time::timeout(Duration::from_secs(2), in_flight.join_all()).await;
    }

    async fn deliver(self: Arc<Self>, delivery: Delivery) {
        let outcome = self.send(&delivery).await;
        let retry_after = outcome
            .as_ref()
            .err()
            .and_then(|_| PAUSES.get(delivery.attempts as usize - 1))
            .map(|&seconds| Duration::from_secs(seconds));
        let label = match (&outcome, retry_after) {
            (Ok(()), _) => "delivered",
            (Err(_), Some(_)) => "retried",
            (Err(_), None) => "abandoned",
        };
        metrics::counter!("georisk_webhooks_total", "outcome" => label).increment(1);
        if let Err(cause) = outcome {
            tracing::warn!(webhook = delivery.id, attempt = delivery.attempts, cause, "webhook {label}");
        }
        _ = self.store.settle_delivery(&delivery.id, retry_after).await;
    }

    /// The error never holds the URL, whose path may be a secret.
    async fn send(&self, Delivery { id, url, payload, .. }: &Delivery) -> Result<(), String> {
        // The list may have shrunk since the job was accepted.
        if !is_allowed(&self.allowed, url) {
            return Err("its host is not on the allow-list".into());
        }
        let now = jiff::Timestamp::now().as_second();
        let request = self
            .client
            .post(url)
            .header("content-type", "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", now);
        let request = request.header("webhook-signature", self.secret.sign(id, now, payload)).body(payload.clone());
        let status =
            request.send().await.map_err(|error| format!("{:#}", anyhow::Error::from(error.without_url())))?.status();
        if status.is_success() { Ok(()) } else { Err(format!("the receiver answered {status}")) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_signature_matches_the_standards_test_vector() {
        let secret: Secret = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw".parse().unwrap();
        let signature = secret.sign("msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, r#"{"test": 2432232314}"#);
        assert_eq!(signature, "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=");
    }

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
