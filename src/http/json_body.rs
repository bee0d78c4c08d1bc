//! The small JSON bodies of the routes that take no job.

use axum::extract::{FromRequest, Request};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::ToSchema;

use super::Shared;
use super::problem::Problem;
use super::upload::{self, Incoming};
use crate::input::{self, Check, Files, Limits, Pointer, json, text};
use crate::request::Refusal;

const LARGEST: usize = 16 << 10;

/// A body as it is sent.
pub trait Checked: DeserializeOwned + ToSchema {
    type Output;
    /// If not, no body is the same as `{}`.
    const IS_REQUIRED: bool = false;

    fn check(self, root: &Pointer, check: &mut Check) -> Option<Self::Output>;
}

/// Read as a job is, so that its errors have pointers and hints too.
pub struct JsonBody<T: Checked>(pub T::Output);

/// For a route that would otherwise pass over what it was sent.
#[derive(Deserialize, ToSchema)]
pub struct NoFields {}

impl Checked for NoFields {
    type Output = ();

    fn check(self, _: &Pointer, _: &mut Check) -> Option<()> {
        Some(())
    }
}

fn read<T: Checked>(bytes: &[u8]) -> Result<T::Output, Refusal> {
    let text = text::decode(bytes).map_err(|cause| Refusal::Malformed(format!("the request {cause}")))?;
    let is_absent = matches!(text.trim(), "" | "null");
    if T::IS_REQUIRED && is_absent {
        return Err(Refusal::Malformed("the request is empty; send a JSON object".into()));
    }
    let json = json::parse(if is_absent { "{}" } else { &text }).map_err(Refusal::Malformed)?;
    let (files, root) = (Files::default(), Pointer::default());
    let mut check = Check::new(&files, Limits::DEFAULT);
    let checked = input::read::<T>(&json, &root, &mut check).and_then(|body| body.check(&root, &mut check));
    check.finish(checked).map(|(checked, _)| checked).map_err(Refusal::Invalid)
}

impl<T: Checked> FromRequest<Shared> for JsonBody<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Shared) -> Result<Self, Problem> {
        let (head, body) = request.into_parts();
        let (bytes, _room) = upload::read(app, &head.headers, Incoming::new(body, &head.headers), LARGEST).await?;
        Ok(Self(read::<T>(&bytes)?))
    }
}
