//! `georisk migrate` and `georisk backup`.

use std::path::PathBuf;

use anyhow::{Context, anyhow};
use clap::Args;

use super::options::DatabaseOptions;
use crate::jobs::Store;

#[derive(Args)]
pub struct MigrateOptions {
    /// The PostgreSQL role that the service runs as. It gets the use of the tables, and no right to change them
    #[arg(long, value_name = "ROLE")]
    grant_to: Option<String>,
    #[command(flatten)]
    database: DatabaseOptions,
}

#[derive(Args)]
pub struct BackupOptions {
    /// Where the copy goes; it must not exist yet
    file: PathBuf,
    #[command(flatten)]
    database: DatabaseOptions,
}

pub async fn migrate(MigrateOptions { grant_to, database }: MigrateOptions) -> anyhow::Result<()> {
    let store = database.open().await?;
    eprintln!("The schema is up to date.");
    if let Some(role) = grant_to {
        store.grant(&role).await.map_err(|error| anyhow!("{error}")).context("cannot grant the use of the tables")?;
        eprintln!("The role {role:?} may use the tables.");
    }
    store.close().await;
    Ok(())
}

pub async fn backup(BackupOptions { file, database }: BackupOptions) -> anyhow::Result<()> {
    Store::backup(&database.database_url, &file)
        .await
        .map_err(|error| anyhow!("{error}"))
        .context("no backup was made")?;
    eprintln!("The backup is in {}.", file.display());
    Ok(())
}
