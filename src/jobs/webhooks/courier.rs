//! Sends the webhooks that are due. Each receiver has its own share of the calls, so none delays another.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use reqwest::{StatusCode, header};
use tokio::task::{self, JoinSet};
use tokio_util::sync::CancellationToken;

use super::allow_list::{AllowedHost, is_allowed};
use super::retry;
use super::secret::Secret;
use crate::jobs::ENGINE_VERSION;
use crate::jobs::crypto::tls_provider;
use crate::jobs::delivery::{AttemptResult, DeliveryOutcome};
use crate::jobs::store::deliveries::Delivery;
use crate::jobs::store::{Store, StoreError};
use crate::report::format;

const TIMEOUT: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(250);
/// Calls at once to one URL, to one host and port, and in all. Several receivers may stand behind one gateway.
const MOST_TO_A_URL: usize = 16;
const MOST_TO_A_HOST: usize = 64;
const MOST_IN_FLIGHT: usize = 1024;
/// Taken for one host at a time.
const BATCH: usize = 8;

pub struct Courier {
    store: Store,
    allowed: Vec<AllowedHost>,
    /// The operator's, which signs where a project has none of its own.
    secret: Secret,
    client: reqwest::Client,
}

/// Why a call got no answer.
struct Failure {
    /// For the project.
    code: &'static str,
    /// For the log. It never holds the URL, whose path may be a secret.
    cause: String,
}

#[derive(Default)]
struct InFlight {
    tasks: JoinSet<()>,
    /// The receiver and the URL of each.
    calls: HashMap<task::Id, (String, String)>,
}

impl InFlight {
    fn forget(&mut self, ended: Result<(task::Id, ()), task::JoinError>) {
        self.calls.remove(&ended.map_or_else(|error| error.id(), |(id, ())| id));
    }

    /// How many more calls this host may get now, and those of its URLs that may get none.
    fn room(&self, receiver: &str) -> (usize, Vec<&str>) {
        let mut counts = HashMap::<&str, usize>::new();
        for (_, url) in self.calls.values().filter(|(own, _)| own == receiver) {
            *counts.entry(url).or_default() += 1;
        }
        let room = (MOST_TO_A_HOST - counts.values().sum::<usize>()).min(MOST_IN_FLIGHT - self.calls.len());
        (room, counts.into_iter().filter(|(_, count)| count + BATCH > MOST_TO_A_URL).map(|(url, _)| url).collect())
    }
}

impl Courier {
    pub fn new(store: Store, allowed: Vec<AllowedHost>, secret: Secret) -> reqwest::Result<Self> {
        _ = tls_provider().install_default();
        // A redirect or a proxy would take the request to a host that is not on the list.
        let client = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .no_proxy()
            .timeout(TIMEOUT)
            .user_agent(format!("georisk/{ENGINE_VERSION}"))
            .build()?;
        Ok(Self { store, allowed, secret, client })
    }

    pub async fn run(self, stop: CancellationToken) {
        let (courier, mut in_flight) = (Arc::new(self), InFlight::default());
        while !stop.is_cancelled() {
            while let Some(ended) = in_flight.tasks.try_join_next_with_id() {
                in_flight.forget(ended);
            }
            let (some_were_due, some_were_taken) = courier.start_due(&mut in_flight).await.unwrap_or_default();
            if some_were_taken {
                continue;
            }
            tokio::select! {
                () = tokio::time::sleep(POLL) => {}
                Some(ended) = in_flight.tasks.join_next_with_id(), if some_were_due => in_flight.forget(ended),
                () = stop.cancelled() => {}
            }
        }
        _ = tokio::time::timeout(Duration::from_secs(2), in_flight.tasks.join_all()).await;
    }

    /// Whether any were due, and whether any found room.
    async fn start_due(self: &Arc<Self>, in_flight: &mut InFlight) -> Result<(bool, bool), StoreError> {
        let (receivers, before) = (self.store.receivers_with_due_deliveries().await?, in_flight.calls.len());
        for receiver in &receivers {
            let (room, busy_urls) = in_flight.room(receiver);
            if room == 0 {
                continue;
            }
            for delivery in self.store.take_deliveries(receiver, &busy_urls, room.min(BATCH), 2 * TIMEOUT).await? {
                let call = (receiver.clone(), delivery.url.clone());
                in_flight.calls.insert(in_flight.tasks.spawn(self.clone().deliver(delivery)).id(), call);
            }
        }
        Ok((!receivers.is_empty(), in_flight.calls.len() > before))
    }

    async fn deliver(self: Arc<Self>, delivery: Delivery) {
        let answer = self.send(&delivery).await;
        let (status, asked_pause) = answer.as_ref().map_or((None, None), |answer| {
            (Some(answer.status()), answer.headers().get(header::RETRY_AFTER).and_then(|value| value.to_str().ok()))
        });
        let is_delivered = status.is_some_and(|status| status.is_success());
        let pause = retry::pause(delivery.attempts, asked_pause, SystemTime::now())
            .filter(|_| !is_delivered && status != Some(StatusCode::GONE));
        let outcome = match pause {
            Some(_) => DeliveryOutcome::Retried,
            None if is_delivered => DeliveryOutcome::Delivered,
            None => DeliveryOutcome::Abandoned,
        };
        let label = format::code(&outcome);
        let error = answer.as_ref().err().map(|failure| failure.code.to_owned());
        if !is_delivered {
            let cause = answer
                .map_or_else(|failure| failure.cause, |answer| format!("the receiver answered {}", answer.status()));
            tracing::warn!(webhook = delivery.id, attempt = delivery.attempts, cause, "webhook {label}");
        }
        metrics::counter!("georisk_webhooks_total", "outcome" => label).increment(1);
        let result = AttemptResult { outcome, status: status.map(|status| status.as_u16()), error };
        _ = self.store.settle_delivery(&delivery, &result, pause).await;
    }

    async fn send(&self, delivery: &Delivery) -> Result<reqwest::Response, Failure> {
        let Delivery { id, url, payload, own_secret, old_secret, .. } = delivery;
        // The list may have shrunk since the job was accepted.
        if !is_allowed(&self.allowed, url) {
            return Err(Failure { code: "host_not_allowed", cause: "its host is not on the allow-list".into() });
        }
        let now = jiff::Timestamp::now().as_second();
        let sign = |secret: &str| secret.parse().as_ref().unwrap_or(&self.secret).sign(id, now, payload);
        let secrets = [Some(own_secret.as_deref().unwrap_or_default()), old_secret.as_deref()];
        let signatures: Vec<String> = secrets.into_iter().flatten().map(sign).collect();
        let request = self
            .client
            .post(url)
            .header("content-type", "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", now)
            .header("webhook-signature", signatures.join(" "));
        request.body(payload.clone()).send().await.map_err(|error| Failure {
            code: if error.is_timeout() { "timeout" } else { "connection_failed" },
            cause: format!("{:#}", anyhow::Error::from(error.without_url())),
        })
    }
}
