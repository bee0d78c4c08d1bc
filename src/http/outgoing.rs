//! Response bodies, which count against the memory budget until their last byte is sent.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{Request, State};
use axum::http::header;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use http_body_util::BodyExt;
use tokio::sync::{OnceCell, Semaphore};

use super::Shared;
use super::problem::Problem;
use crate::jobs::memory::{NoRoom, Reservation, UNCOUNTED_BODY};

/// How long a reader waits for a large body, whoever makes it.
const PATIENCE: Duration = Duration::from_secs(60);
/// A compressor takes about 400 KB for as long as its reader does. Beyond this many, bodies go as they are.
pub const MOST_COMPRESSORS: usize = 32;

/// A body with its room in the budget.
pub struct Held {
    bytes: Vec<u8>,
    _room: Reservation,
}

/// Marks a response whose body has its room already.
#[derive(Clone)]
pub struct Counted;

/// Marks a response that found no compressor free.
#[derive(Clone)]
pub struct Uncompressed;

/// The large bodies that are being sent. All who read one share a single copy.
#[derive(Default)]
pub struct SharedBodies(Mutex<HashMap<String, Weak<OnceCell<Held>>>>);

struct Reader(Arc<OnceCell<Held>>);

impl Held {
    pub fn new(bytes: impl Into<Vec<u8>>, room: Reservation) -> Self {
        let mut bytes = bytes.into();
        bytes.shrink_to_fit();
        Self { bytes, _room: room }
    }

    pub fn into_bytes(self) -> Bytes {
        Bytes::from_owner(self)
    }
}

impl AsRef<[u8]> for Held {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl AsRef<[u8]> for Reader {
    fn as_ref(&self) -> &[u8] {
        self.0.get().map_or(&[], Held::as_ref)
    }
}

impl SharedBodies {
    /// `name` must stand for the same bytes for ever, and the caller must have checked who may read them.
    pub async fn get(&self, name: String, make: impl Future<Output = Result<Held, Problem>>) -> Result<Bytes, Problem> {
        let cell = {
            let mut bodies = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            bodies.retain(|_, body| body.strong_count() > 0);
            let cell = bodies.get(&name).and_then(Weak::upgrade).unwrap_or_default();
            bodies.insert(name, Arc::downgrade(&cell));
            cell
        };
        tokio::time::timeout(PATIENCE, cell.get_or_try_init(|| make)).await.map_err(|_| NoRoom)??;
        Ok(Bytes::from_owner(Reader(cell)))
    }
}

/// Finds room for each body whose handler did not, so that no route can be forgotten.
pub async fn count_body(State(app): State<Shared>, request: Request, next: Next) -> Response {
    let is_safe = request.method().is_safe();
    let response = next.run(request).await;
    let size = response.body().size_hint().exact().unwrap_or(0) as usize;
    if size <= UNCOUNTED_BODY || response.extensions().get::<Counted>().is_some() {
        return response;
    }
    let room = match app.memory.try_hold(size) {
        Ok(room) => room,
        // What has been done must not look refused.
        Err(NoRoom) if !is_safe && response.status().is_success() => return response,
        Err(full) => return Problem::from(full).into_response(),
    };
    let (head, body) = response.into_parts();
    match axum::body::to_bytes(body, size).await {
        Ok(bytes) => Response::from_parts(head, Held::new(bytes, room).into_bytes().into()),
        Err(error) => Problem::internal(error).into_response(),
    }
}

/// A small body's compressor is done at once, however slow its reader.
pub async fn ration_compressors(State(compressors): State<Arc<Semaphore>>, request: Request, next: Next) -> Response {
    let may_compress = request.headers().contains_key(header::ACCEPT_ENCODING);
    let mut response = next.run(request).await;
    let size = response.body().size_hint().exact();
    if !may_compress || size.is_some_and(|size| size as usize <= UNCOUNTED_BODY) {
        return response;
    }
    let Ok(compressor) = compressors.try_acquire_owned() else {
        response.extensions_mut().insert(Uncompressed);
        return response;
    };
    if let Some(size) = size {
        response.headers_mut().insert(header::CONTENT_LENGTH, size.into());
    }
    response.map(|body| {
        Body::new(body.map_frame(move |frame| {
            let _held = &compressor;
            frame
        }))
    })
}
