//! Accepting a job: one transaction stores all that is needed to run it.

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

use super::audit::{self, Subject};
use super::records::JobRow;
use super::session::{Session, params};
use super::{Store, StoreError, register_rows, search};
use crate::input::Files;
use crate::jobs::audit::{Actor, AuditAction, AuditDetails};
use crate::jobs::register::Cause;
use crate::jobs::{ENGINE_VERSION, Job};
use crate::request::Assessment;
use crate::request::settings::Settings;

pub struct Submission {
    pub settings: Settings,
    pub request: String,
    pub files: Files,
    rerun_of: Option<String>,
    hash: String,
}

pub enum Accepted {
    New(Job),
    /// The job that this idempotency key made earlier.
    Repeated(Job),
    /// The key was used for another request.
    KeyReused,
    QueueFull,
}

impl Submission {
    pub fn new(assessment: Assessment, files: Files) -> Self {
        let mut attached: Vec<_> = files.attached().iter().collect();
        attached.sort();
        let parts = [assessment.text.as_bytes()]
            .into_iter()
            .chain(attached.into_iter().flat_map(|(name, content)| [name.as_bytes(), content]));
        let hash = parts
            .fold(Sha256::new(), |hash, part| hash.chain_update((part.len() as u64).to_le_bytes()).chain_update(part));
        Self {
            hash: BASE64_STANDARD.encode(hash.finalize()),
            settings: assessment.settings,
            request: assessment.text,
            files,
            rerun_of: None,
        }
    }

    /// As a draft. The webhook stays with the first job, since its receiver expects no other.
    pub fn into_rerun_of(mut self, id: &str) -> Self {
        (self.settings.draft, self.settings.webhook) = (true, None);
        Self { hash: format!("rerun of {id}"), rerun_of: Some(id.into()), ..self }
    }

    pub fn file_names(&self) -> Vec<String> {
        self.files.attached().iter().map(|(name, _)| name.clone()).collect()
    }

    async fn earlier(
        &self,
        session: &mut Session,
        project: &str,
        key: Option<&str>,
    ) -> Result<Option<Accepted>, StoreError> {
        let Some(key) = key else { return Ok(None) };
        let sql = format!("SELECT {} FROM jobs WHERE project = $1 AND idempotency_key = $2", JobRow::COLUMNS);
        let Some(row) = session.first::<JobRow>(&sql, params![project, key]).await? else { return Ok(None) };
        Ok(Some(if row.request_hash == self.hash { Accepted::Repeated(row.into_job()?) } else { Accepted::KeyReused }))
    }
}

impl Store {
    /// The job is durable when this returns it.
    pub async fn submit(
        &self,
        actor: Actor<'_>,
        submission: &Submission,
        key: Option<&str>,
        most_queued: u32,
    ) -> Result<Accepted, StoreError> {
        let (Submission { settings, request, files, rerun_of, hash }, project) = (submission, actor.project);
        let size = request.len() + files.attached().iter().map(|(_, content)| content.len()).sum::<usize>();
        let mut session = self.begin().await?.carrying(size);
        let sql = format!(
            "INSERT INTO jobs (id, project, kind, status, reference, priority, settings, idempotency_key, request_hash, created_at, engine_version,
                               draft, submitted_by, key_id)
             SELECT $1, $2, $3, 'queued', $4, $5, $6, $7, $8, {{now}}, $9, $11, $12, $13
             WHERE NOT EXISTS (SELECT 1 FROM jobs WHERE project = $2 AND status = 'queued' ORDER BY seq LIMIT 1 OFFSET $10)
             ON CONFLICT DO NOTHING RETURNING {}",
            JobRow::COLUMNS
        );
        let (id, json) = (uuid::Uuid::now_v7().to_string(), serde_json::to_string(settings)?);
        let (reference, priority, room) =
            (settings.reference.as_deref(), i64::from(settings.priority), i64::from(most_queued) - 1);
        let values = params![
            &id,
            project,
            settings.kind.name(),
            reference,
            priority,
            &json,
            key,
            hash,
            ENGINE_VERSION,
            room,
            i64::from(settings.draft),
            actor.name(),
            actor.key_id()
        ];
        let Some(row) = session.first::<JobRow>(&sql, values).await? else {
            let earlier = submission.earlier(&mut session, project, key).await?;
            // The first job may be in this very commit, and must be durable before it is acknowledged.
            return session.commit().await.map(|()| earlier.unwrap_or(Accepted::QueueFull));
        };
        let names = serde_json::to_string(&submission.file_names())?;
        session
            .execute(
                "INSERT INTO job_requests (job, request, file_names) VALUES ($1, $2, $3)",
                params![row.seq, request, &names],
            )
            .await?;
        for (name, content) in files.attached() {
            session
                .execute(
                    "INSERT INTO job_files (job, name, content) VALUES ($1, $2, $3)",
                    params![row.seq, name, &content[..]],
                )
                .await?;
        }
        for (key, value) in &settings.labels.0 {
            let label = format!("{key}={value}");
            session
                .execute(
                    "INSERT INTO job_labels (job, project, label) VALUES ($1, $2, $3)",
                    params![row.seq, project, &label],
                )
                .await?;
        }
        search::index(&mut session, row.seq, project, settings).await?;
        let details =
            AuditDetails { draft: Some(settings.draft), rerun_of: rerun_of.clone(), ..AuditDetails::default() };
        audit::record(&mut session, actor, AuditAction::JobSubmitted, Subject::job(&id, reference), details).await?;
        register_rows::refresh(&mut session, project, register_rows::counted_reference(settings), Cause::Assessed)
            .await?;
        session.commit().await?;
        self.signals.announce_queued();
        Ok(Accepted::New(row.into_job()?))
    }
}
