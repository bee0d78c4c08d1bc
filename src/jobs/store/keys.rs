//! API keys. Only their hashes are stored.

use sqlx::FromRow;

use super::session::params;
use super::{Store, StoreError};
use crate::jobs::crypto::{hash, random_hex};

#[derive(FromRow)]
pub struct KeyRecord {
    pub id: String,
    pub project: String,
    pub name: String,
    can_write: i64,
    pub created_at: i64,
    pub revoked_at: Option<i64>,
}

impl KeyRecord {
    pub fn can_write(&self) -> bool {
        self.can_write != 0
    }
}

const SELECT: &str = "SELECT id, project, name, can_write, created_at, revoked_at FROM api_keys";

impl Store {
    /// The key's id, and the key itself, which cannot be had again.
    pub async fn create_key(&self, project: &str, name: &str, can_write: bool) -> Result<(String, String), StoreError> {
        let id = random_hex::<6>();
        let key = format!("georisk_{id}_{}", random_hex::<32>());
        let sql =
            "INSERT INTO api_keys (id, hash, project, name, can_write, created_at) VALUES ($1, $2, $3, $4, $5, {now})";
        self.change(sql, params![&id, &hash(&key), project, name, i64::from(can_write)]).await?;
        Ok((id, key))
    }

    pub async fn keys(&self) -> Result<Vec<KeyRecord>, StoreError> {
        self.reader().await?.all(&format!("{SELECT} ORDER BY created_at"), &[]).await
    }

    /// None for a key that is unknown or revoked.
    pub async fn find_key(&self, key: &str) -> Result<Option<KeyRecord>, StoreError> {
        self.reader()
            .await?
            .first(&format!("{SELECT} WHERE hash = $1 AND revoked_at IS NULL"), params![&hash(key)])
            .await
    }

    /// Whether a key has ever been made.
    pub async fn has_keys(&self) -> Result<bool, StoreError> {
        Ok(self.reader().await?.first::<(String,)>("SELECT id FROM api_keys LIMIT 1", &[]).await?.is_some())
    }

    /// Whether there is a key with this id.
    pub async fn revoke_key(&self, id: &str) -> Result<bool, StoreError> {
        let sql = "UPDATE api_keys SET revoked_at = COALESCE(revoked_at, {now}) WHERE id = $1 RETURNING 1";
        self.change(sql, params![id]).await
    }
}
