//! The register as a file. It is written whole before it is sent, so that a slow reader holds no transaction open.

use std::io::{self, BufWriter, Seek, Write};
use std::sync::Arc;

use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use tempfile::{SpooledData, SpooledTempFile};
use tokio::io::AsyncReadExt;
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::Shared;
use super::problem::Problem;
use super::problem_code::ProblemCode;
use super::query::LARGEST_PAGE;
use crate::jobs::memory::SMALL_BODY;
use crate::jobs::register::{self, RegisterRow};
use crate::jobs::store::register::RegisterFilter;
use crate::jobs::timestamp;
use crate::report::sheet::{self, Cell};

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Csv,
    Xlsx,
}

pub struct Exports {
    /// Each holds a connection to the database.
    writing: Arc<Semaphore>,
    /// Each holds a temporary file.
    sending: Arc<Semaphore>,
}

impl Default for Exports {
    fn default() -> Self {
        Self { writing: Arc::new(Semaphore::new(2)), sending: Arc::new(Semaphore::new(64)) }
    }
}

/// Every row, or with a `limit` one page and the cursor of the next.
pub async fn export(
    app: Shared,
    project: String,
    filter: RegisterFilter,
    limit: Option<usize>,
    form: Form,
) -> Result<(Response, Option<i64>), Problem> {
    let busy = |_| Problem::new(ProblemCode::TooManyExports, "too many exports are being read at once; try again");
    let place = app.exports.sending.clone().try_acquire_owned().map_err(busy)?;
    let turn = app.exports.writing.clone().acquire_owned().await.map_err(Problem::internal)?;
    let written = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        write(&app, &project, filter, limit, form)
    });
    let (file, next) = written.await.map_err(Problem::internal)??;
    let (length, body) = body(file, place).map_err(Problem::internal)?;
    let (media_type, extension) = match form {
        Form::Csv => (sheet::CSV_MEDIA_TYPE, "csv"),
        Form::Xlsx => (sheet::XLSX_MEDIA_TYPE, "xlsx"),
    };
    let headers = [
        (header::CONTENT_TYPE, media_type.into()),
        (header::CONTENT_LENGTH, length.to_string()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"register.{extension}\"")),
    ];
    Ok(((headers, body).into_response(), next))
}

fn write(
    app: &Shared,
    project: &str,
    mut filter: RegisterFilter,
    limit: Option<usize>,
    form: Form,
) -> Result<(SpooledTempFile, Option<i64>), Problem> {
    let (runtime, service) = (Handle::current(), app.link(""));
    let mut snapshot = Some(runtime.block_on(app.store.register_snapshot())?);
    let (mut count, mut failure) = (0, None);
    let mut next_page = || -> Result<Option<Vec<Vec<Cell>>>, Problem> {
        let Some(mut open) = snapshot.take() else { return Ok(None) };
        let page = runtime.block_on(open.page(project, &filter, limit.unwrap_or(LARGEST_PAGE)))?;
        (count, filter.since) = (count + page.entries.len(), page.next);
        if form == Form::Xlsx && count > sheet::MOST_XLSX_ROWS {
            return Err(Problem::new(
                ProblemCode::TooManyRows,
                "a worksheet cannot hold so many rows; use filters, or CSV",
            ));
        }
        snapshot = Some(open).filter(|_| limit.is_none() && page.next.is_some());
        let rows = page.entries.into_iter().filter_map(|entry| {
            Some(RegisterRow::new(
                entry.reference,
                timestamp(entry.updated_at),
                entry.assessed?,
                &page.matrix,
                &service,
            ))
        });
        Ok(Some(rows.map(|row| register::cells(&row)).collect()))
    };
    let rows = std::iter::from_fn(|| next_page().map_err(|problem| failure = Some(problem)).ok()?).flatten();
    let mut file = SpooledTempFile::new(SMALL_BODY);
    let mut out = BufWriter::new(&mut file);
    match form {
        Form::Csv => sheet::write_csv(&register::header(), rows, &mut out).map_err(Problem::internal)?,
        Form::Xlsx => sheet::write_xlsx("Register", &register::header(), rows, &mut out).map_err(Problem::internal)?,
    }
    out.flush().map_err(Problem::internal)?;
    drop(out);
    failure.map_or(Ok((file, filter.since)), Err)
}

fn body(mut file: SpooledTempFile, place: OwnedSemaphorePermit) -> io::Result<(u64, Body)> {
    let length = file.seek(io::SeekFrom::End(0))?;
    file.rewind()?;
    let file = match file.into_inner() {
        SpooledData::InMemory(bytes) => return Ok((length, bytes.into_inner().into())),
        SpooledData::OnDisk(file) => tokio::fs::File::from_std(file),
    };
    let chunks = futures_util::stream::try_unfold((file, place), async |(mut file, place)| {
        let mut chunk = Vec::with_capacity(64 << 10);
        Ok::<_, io::Error>((file.read_buf(&mut chunk).await? > 0).then_some((chunk, (file, place))))
    });
    Ok((length, Body::from_stream(chunks)))
}
