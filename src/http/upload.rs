//! Reads a submission's body, plain or multipart, within limits of size, time and memory.

use std::time::Duration;

use axum::body::{Body, BodyDataStream, Bytes};
use axum::http::{HeaderMap, header};
use futures_util::StreamExt;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, timeout_at};

use super::{App, Problem, ProblemCode, multipart};
use crate::input::Files;
use crate::jobs::memory::{COPIES_TO_PARSE, Reservation, SMALL_BODY};
use crate::jobs::store::submission::Submission;
use crate::jobs::webhooks;
use crate::request::Assessment;

pub const PATIENCE: Duration = Duration::from_secs(120);
const LONGEST_SILENCE: Duration = Duration::from_secs(15);

/// A request's body. Many clients read no answer until they have sent all of it, so what is left is drained on drop.
pub struct Incoming {
    /// None once it has ended.
    chunks: Option<BodyDataStream>,
    /// Whether the client sends nothing until it is asked to.
    awaits_consent: bool,
}

impl Incoming {
    pub fn new(body: Body, headers: &HeaderMap) -> Self {
        Self { chunks: Some(body.into_data_stream()), awaits_consent: headers.contains_key(header::EXPECT) }
    }

    async fn next(&mut self) -> Option<Result<Bytes, axum::Error>> {
        self.awaits_consent = false;
        let chunk = self.chunks.as_mut()?.next().await;
        self.chunks.take_if(|_| chunk.is_none());
        chunk
    }
}

impl Drop for Incoming {
    fn drop(&mut self) {
        if let Some(mut chunks) = self.chunks.take().filter(|_| !self.awaits_consent) {
            tokio::spawn(tokio::time::timeout(Duration::from_secs(5), async move {
                while let Some(Ok(_)) = chunks.next().await {}
            }));
        }
    }
}

/// A checked submission, with its share of the memory budget.
pub struct Received {
    pub submission: Submission,
    /// For the body, and then for the answer that repeats it.
    pub room: Reservation,
    /// For the copies that storing it makes.
    pub workspace: Reservation,
}

/// A request and its files, with all that checking them needs.
pub struct Unpacked {
    pub request: Bytes,
    pub files: Files,
    pub room: Reservation,
    pub turn: OwnedSemaphorePermit,
    pub workspace: Reservation,
}

pub async fn unpack(app: &App, headers: &HeaderMap, body: Incoming) -> Result<Unpacked, Problem> {
    let (bytes, room) = read(app, headers, body, app.options.most_body_bytes).await?;
    let turn = app.processor_turn(bytes.len()).await?;
    let workspace = app.memory.workspace(bytes.len(), COPIES_TO_PARSE).await;
    // Any other media type is read as JSON, since `curl -d` calls its body a form.
    let media_type = text(headers, header::CONTENT_TYPE);
    let (request, files) = if media_type.to_ascii_lowercase().starts_with("multipart/") {
        multipart::split(media_type, bytes).await?
    } else {
        (bytes, Files::default())
    };
    Ok(Unpacked { request, files, room, turn, workspace })
}

pub async fn receive(app: &App, headers: &HeaderMap, body: Incoming) -> Result<Received, Problem> {
    let Unpacked { request, files, room, turn, workspace } = unpack(app, headers, body).await?;
    let (limits, hosts) = (app.options.limits, app.options.webhook_hosts.clone());
    let check = move || {
        let checked = Assessment::within(limits, &|url| webhooks::is_allowed(&hosts, url), &request, &files)
            .map(|assessment| Submission::new(assessment, files));
        drop(turn);
        checked.map(|submission| Received { submission, room, workspace })
    };
    Ok(tokio::task::spawn_blocking(check).await.map_err(Problem::internal)??)
}

fn text(headers: &HeaderMap, name: header::HeaderName) -> &str {
    headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

/// A body of at most `most` bytes. Its room is found before it is read, so that uploads do not starve each other half way.
pub async fn read(
    app: &App,
    headers: &HeaderMap,
    mut body: Incoming,
    most: usize,
) -> Result<(Bytes, Reservation), Problem> {
    if !["", "identity"].contains(&text(headers, header::CONTENT_ENCODING)) {
        return Err(Problem::new(ProblemCode::UnsupportedEncoding, "send the body without a Content-Encoding"));
    }
    let too_large =
        || Problem::new(ProblemCode::BodyTooLarge, format!("the body is larger than the limit of {most} bytes"));
    let mut allowed = text(headers, header::CONTENT_LENGTH).parse().unwrap_or(SMALL_BODY.min(most));
    if allowed > most {
        return Err(too_large());
    }
    let mut room = app.memory.hold(allowed).await?;
    let (mut bytes, deadline) = (Vec::with_capacity(allowed), Instant::now() + PATIENCE);
    loop {
        let too_slow = |_| {
            let detail = if Instant::now() < deadline {
                format!("the body stopped arriving for {} s", LONGEST_SILENCE.as_secs())
            } else {
                format!("the body did not arrive within {} s", PATIENCE.as_secs())
            };
            Problem::new(ProblemCode::BodyTooSlow, detail)
        };
        let next = timeout_at(deadline.min(Instant::now() + LONGEST_SILENCE), body.next());
        let Some(chunk) = next.await.map_err(too_slow)? else { return Ok((bytes.into(), room)) };
        let chunk = chunk.map_err(|error| {
            Problem::new(ProblemCode::UnreadableBody, format!("the body could not be read: {error}"))
        })?;
        if bytes.len() + chunk.len() > most {
            return Err(too_large());
        }
        // A body of undeclared length has proved not to be small.
        if bytes.len() + chunk.len() > allowed {
            (allowed, room) = (most, app.memory.hold(most).await?);
            bytes.reserve_exact(most - bytes.len());
        }
        bytes.extend_from_slice(&chunk);
    }
}
