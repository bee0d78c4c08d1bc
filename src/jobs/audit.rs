//! The audit trail: who did what in a project, and when.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::register::RiskMatrix;

/// An API key, as it is named in records.
#[derive(Clone, Debug)]
pub struct KeyName {
    pub id: String,
    pub name: Option<String>,
}

/// Who makes a change.
#[derive(Clone, Copy)]
pub struct Actor<'a> {
    pub project: &'a str,
    pub source: AuditSource,
    pub key: Option<&'a KeyName>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum AuditSource {
    Api,
    /// A command, or a flag of `georisk serve`.
    Operator,
    Retention,
}

// A name is taken as a bare token, since utoipa does not see through a `literal`.
macro_rules! actions {
    ($($variant:ident = $name:tt),+ $(,)?) => {
        #[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
        pub enum AuditAction { $(#[serde(rename = $name)] $variant),+ }

        impl AuditAction {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }
        }
    };
}
actions! {
    JobSubmitted = "job.submitted",
    JobPublished = "job.published",
    JobCancelled = "job.cancelled",
    JobDeleted = "job.deleted",
    ReferenceRetired = "reference.retired",
    ShareCreated = "share.created",
    ShareRevoked = "share.revoked",
    WebhookResent = "webhook.resent",
    WebhookSecretRotated = "webhook_secret.rotated",
    WebhookSecretRetired = "webhook_secret.retired",
    KeyCreated = "key.created",
    KeyRevoked = "key.revoked",
    SettingsChanged = "settings.changed",
}

/// Each field is present only where it applies. None holds an input or a secret.
#[derive(Default, Serialize, ToSchema)]
pub struct AuditDetails {
    /// Of a submission.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub draft: Option<bool>,
    /// The job whose request a submission runs again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rerun_of: Option<String>,
    /// Of a retirement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// When a share link, or the webhook secret before this one, ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub expires_at: Option<String>,
    /// The key that was made or revoked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<AuditedKey>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub old: Option<RiskMatrix>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new: Option<RiskMatrix>,
}

#[derive(Serialize, ToSchema)]
pub struct AuditedKey {
    pub id: String,
    pub name: Option<String>,
    /// `read-only`, `read-write` or `admin`.
    pub access: &'static str,
}

#[derive(Serialize, ToSchema)]
pub struct AuditEntry {
    pub id: String,
    #[schema(format = DateTime)]
    pub at: String,
    pub action: AuditAction,
    pub source: AuditSource,
    /// The name of the key that did it. Null where there was no key, or it has no name.
    pub actor: Option<String>,
    pub key_id: Option<String>,
    pub job_id: Option<String>,
    pub reference: Option<String>,
    #[schema(value_type = AuditDetails)]
    pub details: Box<RawValue>,
}

impl<'a> Actor<'a> {
    pub fn operator(project: &'a str) -> Self {
        Self { project, source: AuditSource::Operator, key: None }
    }

    pub fn key_id(self) -> Option<&'a str> {
        self.key.map(|key| key.id.as_str())
    }

    pub fn name(self) -> Option<&'a str> {
        self.key?.name.as_deref()
    }
}
