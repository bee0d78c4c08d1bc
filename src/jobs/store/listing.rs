//! Lists of jobs.

use super::records::JobRow;
use super::session::{Conditions, Session, params};
use super::{Store, StoreError, search};
use crate::jobs::{Job, Status};

/// Jobs are numbered in the order of their creation, but for races and a clock that is set back. A range of time is
/// turned into one of numbers, which every index has, by looking at this many jobs at each of its ends.
const MOST_OUT_OF_ORDER: i64 = 10_000;

pub struct JobFilter {
    pub kind: Option<&'static str>,
    pub status: Option<Status>,
    pub reference: Option<String>,
    /// Each as `key=value`.
    pub labels: Vec<String>,
    /// In the name or the reference.
    pub text: Option<String>,
    pub created_after: Option<i64>,
    pub created_before: Option<i64>,
    /// Only jobs older than the one that gave this cursor.
    pub before: Option<i64>,
}

/// The numbers between which, ends excluded, the jobs of the filter's times and page lie.
async fn bounds(session: &mut Session, project: &str, filter: &JobFilter) -> Result<[Option<i64>; 2], StoreError> {
    let mut found = [None; 2];
    let ends = [
        (filter.created_after, "MIN(seq) - 1", "> $2 ORDER BY created_at, seq", i64::MAX),
        (filter.created_before, "MAX(seq) + 1", "< $2 ORDER BY created_at DESC, seq DESC", 0),
    ];
    for (bound, (time, extreme, side, without_jobs)) in found.iter_mut().zip(ends) {
        let Some(time) = time else { continue };
        let sql = format!(
            "SELECT {extreme} FROM (SELECT seq FROM jobs WHERE project = $1 AND created_at {side} LIMIT {MOST_OUT_OF_ORDER}) near"
        );
        let (seq,): (Option<i64>,) = session.first(&sql, params![project, time]).await?.unwrap_or_default();
        *bound = Some(seq.unwrap_or(without_jobs));
    }
    Ok([found[0], found[1].into_iter().chain(filter.before).min()])
}

impl Store {
    /// Newest first, with the cursor of the next page if there is one.
    pub async fn list(
        &self,
        project: &str,
        filter: &JobFilter,
        limit: usize,
    ) -> Result<(Vec<Job>, Option<i64>), StoreError> {
        let mut session = self.reader().await?;
        let [after, before] = bounds(&mut session, project, filter).await?;
        let pattern = filter.text.as_deref().map(search::pattern);
        let mut conditions = Conditions::default();
        conditions.params.push((limit as i64 + 1).into());
        // The walk follows the index of the most selective filter, so that a rare match is found at once.
        let (source, order) = match (&filter.reference, filter.labels.first(), &pattern) {
            (None, Some(label), _) => {
                conditions.add("first.project = ?", Some(project));
                conditions.add("first.label = ?", Some(label));
                ("job_labels first JOIN jobs j ON j.seq = first.job", "first.job")
            }
            (None, None, Some(pattern)) => {
                conditions.add("j.seq = s.job AND s.project = ?", Some(project));
                conditions.add("s.words LIKE ? ESCAPE '!'", Some(pattern));
                ("job_search s CROSS JOIN jobs j", "s.job")
            }
            _ => {
                conditions.add("j.project = ?", Some(project));
                ("jobs j", "j.seq")
            }
        };
        let has_text = "EXISTS (SELECT 1 FROM job_search WHERE job = j.seq AND words LIKE ? ESCAPE '!')";
        conditions.add(has_text, pattern.as_ref().filter(|_| order != "s.job"));
        conditions.add("j.reference = ?", filter.reference.as_ref());
        conditions.add("j.kind = ?", filter.kind);
        conditions.add("j.status = ?", filter.status.map(Status::name));
        conditions.add(&format!("{order} > ?"), after);
        conditions.add(&format!("{order} < ?"), before);
        // Written so, these cannot draw the planner to the index of times, which is not in the list's order.
        conditions.add("j.created_at + 0 > ?", filter.created_after);
        conditions.add("j.created_at + 0 < ?", filter.created_before);
        conditions.add_labels(&filter.labels);
        let columns = JobRow::COLUMNS.replace("jobs.", "j.");
        let sql = format!("SELECT {columns} FROM {source} WHERE {} ORDER BY {order} DESC LIMIT $1", conditions.sql);
        let rows: Vec<JobRow> = session.all(&sql, &conditions.params).await?;
        let next = (rows.len() > limit).then(|| rows[limit - 1].seq);
        Ok((rows.into_iter().take(limit).map(JobRow::into_job).collect::<Result<_, _>>()?, next))
    }
}
