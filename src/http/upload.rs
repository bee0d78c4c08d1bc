//! Reads a submission's body, plain or multipart, within limits of size, time and memory.

use std::time::Duration;

use axum::body::{Body, BodyDataStream, Bytes};
use axum::http::{HeaderMap, header};
use futures_util::StreamExt;
use tokio::sync::OwnedSemaphorePermit;

use super::{App, Problem, ProblemCode};
use crate::input::Files;
use crate::jobs::store::submission::Submission;
use crate::jobs::webhooks;
use crate::request::Assessment;

pub const PATIENCE: Duration = Duration::from_secs(120);
const LONGEST_SILENCE: Duration = Duration::from_secs(15);
const MOST_FILES: usize = 500;
const LONGEST_FILE_NAME: usize = 255;
const LARGE_BODY: usize = 256 << 10;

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

/// A checked submission, and the share of the memory budget that it holds.
pub async fn receive(
    app: &App,
    headers: &HeaderMap,
    body: Incoming,
) -> Result<(Submission, OwnedSemaphorePermit), Problem> {
    let text = |name| headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
    if !["", "identity"].contains(&text(header::CONTENT_ENCODING)) {
        return Err(Problem::new(ProblemCode::UnsupportedEncoding, "send the body without a Content-Encoding"));
    }
    let too_slow =
        |_| Problem::new(ProblemCode::BodyTooSlow, format!("the body did not arrive within {} s", PATIENCE.as_secs()));
    let declared = text(header::CONTENT_LENGTH).parse().unwrap_or(0);
    let (bytes, memory) = tokio::time::timeout(PATIENCE, read(app, body, declared)).await.map_err(too_slow)??;

    let turn =
        app.checking[usize::from(bytes.len() > LARGE_BODY)].clone().acquire_owned().await.map_err(Problem::internal)?;
    // Any other media type is read as JSON, since `curl -d` calls its body a form.
    let media_type = text(header::CONTENT_TYPE);
    let (request, files) = if media_type.to_ascii_lowercase().starts_with("multipart/") {
        split(media_type, bytes).await?
    } else {
        (bytes, Files::default())
    };
    let (limits, hosts) = (app.options.limits, app.options.webhook_hosts.clone());
    let check = move || {
        let checked = Assessment::within(limits, &|url| webhooks::is_allowed(&hosts, url), &request, &files)
            .map(|assessment| Submission::new(assessment, files));
        drop(turn);
        checked.map(|submission| (submission, memory))
    };
    Ok(tokio::task::spawn_blocking(check).await.map_err(Problem::internal)??)
}

async fn read(app: &App, mut body: Incoming, declared: u64) -> Result<(Bytes, OwnedSemaphorePermit), Problem> {
    let (mut bytes, most) = (Vec::new(), app.options.most_body_bytes);
    let reserve = |kibibytes: usize| {
        let no_room =
            |_| Problem::new(ProblemCode::MemoryFull, "too many large requests are being read at once; try again");
        app.body_memory.clone().try_acquire_many_owned(kibibytes as u32).map_err(no_room)
    };
    let (mut memory, mut length) = (reserve(0)?, declared);
    while length <= most as u64 {
        let silent = |_| {
            Problem::new(
                ProblemCode::BodyTooSlow,
                format!("the body stopped arriving for {} s", LONGEST_SILENCE.as_secs()),
            )
        };
        let Some(chunk) = tokio::time::timeout(LONGEST_SILENCE, body.next()).await.map_err(silent)? else {
            return Ok((bytes.into(), memory));
        };
        bytes.extend_from_slice(&chunk.map_err(|error| {
            Problem::new(ProblemCode::UnreadableBody, format!("the body could not be read: {error}"))
        })?);
        memory.merge(reserve(bytes.len() / 1024 - memory.num_permits())?);
        length = bytes.len() as u64;
    }
    Err(Problem::new(ProblemCode::BodyTooLarge, format!("the body is larger than the limit of {most} bytes")))
}

/// The part named `request`, and the others by their file names.
async fn split(media_type: &str, bytes: Bytes) -> Result<(Bytes, Files), Problem> {
    let malformed = |error: multer::Error| {
        Problem::new(ProblemCode::MalformedMultipart, format!("the multipart body is malformed: {error}"))
    };
    let boundary = multer::parse_boundary(media_type).map_err(malformed)?;
    let mut parts = multer::Multipart::new(futures_util::stream::iter([Ok::<_, multer::Error>(bytes)]), boundary);
    let (mut request, mut files) = (None, Files::default());
    while let Some(part) = parts.next_field().await.map_err(malformed)? {
        if part.name() == Some("request") {
            if request.replace(part.bytes().await.map_err(malformed)?).is_some() {
                return Err(Problem::new(
                    ProblemCode::MalformedMultipart,
                    "the multipart body has two parts named `request`",
                ));
            }
            continue;
        }
        let name = part.file_name().or(part.name()).unwrap_or_default().to_owned();
        let content = part.bytes().await.map_err(malformed)?;
        let objection = match () {
            // A form's file field with nothing chosen.
            () if name.is_empty() && content.is_empty() => continue,
            () if name.is_empty() || name.len() > LONGEST_FILE_NAME || name.contains(char::is_control) => {
                format!("a file's name must be one line of 1 to {LONGEST_FILE_NAME} bytes")
            }
            () if files.attached().iter().any(|(known, _)| *known == name) => format!("two files are named {name:?}"),
            () if files.attached().len() == MOST_FILES => format!("a request may have at most {MOST_FILES} files"),
            () => {
                files.attach(name, content);
                continue;
            }
        };
        return Err(Problem::new(ProblemCode::MalformedMultipart, objection));
    }
    Ok((
        request.ok_or_else(|| {
            Problem::new(
                ProblemCode::MalformedMultipart,
                "the multipart body needs a part named `request`, which holds the job's JSON",
            )
        })?,
        files,
    ))
}
