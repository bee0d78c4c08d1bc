//! Reads the assessments that have been a reference's row.

use serde_json::value::RawValue;
use sqlx::FromRow;

use super::documents::{InputSource, InputSourceRow};
use super::session::{from_name, params};
use super::{Store, StoreError};
use crate::jobs::job::timestamp;
use crate::jobs::register::{PastAssessment, Retirement};

pub struct History {
    /// Present while the reference is retired.
    pub retirement: Option<Retirement>,
    /// Newest first.
    pub steps: Vec<Step>,
}

pub struct Step {
    pub cursor: i64,
    pub assessment: PastAssessment,
    /// None once the job is deleted.
    pub inputs: Option<InputSource>,
}

#[derive(FromRow)]
struct Row {
    cursor: i64,
    since: i64,
    cause: String,
    job_id: String,
    kind: String,
    name: Option<String>,
    summary: Option<String>,
    assessed_at: i64,
    engine_version: String,
    submitted_by: Option<String>,
    key_id: Option<String>,
    #[sqlx(flatten)]
    inputs: InputSourceRow,
}

impl Row {
    fn into_step(self) -> Result<Step, StoreError> {
        let assessment = PastAssessment {
            job_id: self.job_id,
            since: timestamp(self.since),
            cause: from_name(&self.cause)?,
            kind: from_name(&self.kind)?,
            name: self.name,
            summary: self.summary.map(RawValue::from_string).transpose()?,
            assessed_at: timestamp(self.assessed_at),
            engine_version: self.engine_version,
            submitted_by: self.submitted_by,
            key_id: self.key_id,
        };
        Ok(Step { cursor: self.cursor, assessment, inputs: self.inputs.into_source()? })
    }
}

impl Store {
    /// Up to `most` steps from before the cursor. None if the reference has never had a row.
    pub async fn history(
        &self,
        project: &str,
        reference: &str,
        before: Option<i64>,
        most: usize,
    ) -> Result<Option<History>, StoreError> {
        let mut session = self.reader().await?;
        let sql =
            "SELECT CASE WHEN job IS NULL THEN retirement END FROM register WHERE project = $1 AND reference = $2";
        let Some((retirement,)) = session.first::<(Option<String>,)>(sql, params![project, reference]).await? else {
            return Ok(None);
        };
        let sql = format!(
            "SELECT h.seq AS cursor, since, cause, job_id, h.kind, name, h.summary, assessed_at, h.engine_version, h.submitted_by, h.key_id, {}
             FROM register_history h LEFT JOIN jobs j ON j.id = job_id LEFT JOIN job_requests q ON q.job = j.seq
             WHERE h.project = $1 AND h.reference = $2 AND h.seq < $3 ORDER BY h.seq DESC LIMIT $4",
            InputSourceRow::columns()
        );
        let rows: Vec<Row> =
            session.all(&sql, params![project, reference, before.unwrap_or(i64::MAX), most as i64]).await?;
        Ok(Some(History {
            retirement: retirement.as_deref().map(serde_json::from_str).transpose()?,
            steps: rows.into_iter().map(Row::into_step).collect::<Result<_, _>>()?,
        }))
    }
}
