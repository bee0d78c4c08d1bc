//! A copy of the SQLite file as it was at one moment.

use std::path::Path;

use sqlx::{ConnectOptions, Connection};

use super::file::{create_private, options};
use crate::jobs::crypto::random_hex;
use crate::jobs::store::error::StoreError;

/// One read transaction makes the copy, so writers neither wait for it nor make it start again.
///
/// It does not migrate, so a new version can back up an old one's file. `target` appears only once it is whole.
pub async fn backup(url: &str, target: &Path) -> Result<(), StoreError> {
    let unwritable = |error: std::io::Error| StoreError::Setup(format!("cannot write {target:?}: {error}"));
    let options = options(url)?.create_if_missing(false);
    if !options.get_filename().is_file() {
        return Err(StoreError::Setup(format!("there is no database at {:?}", options.get_filename())));
    }
    if target.symlink_metadata().is_ok() {
        return Err(StoreError::Setup(format!("{target:?} exists; remove it, or choose another name")));
    }
    // SQLite would read a relative name that starts with "file:" as a URI.
    let partial = std::path::absolute(target).map_err(unwritable)?;
    let partial = partial.with_added_extension(format!("{}.partial", random_hex::<4>()));
    let name = partial.to_str().ok_or_else(|| StoreError::Setup(format!("{target:?} is not a UTF-8 path")))?;
    create_private(&partial).map_err(unwritable)?;
    let copy = async {
        let mut connection = options.connect().await?;
        sqlx::query("VACUUM INTO $1").bind(name).execute(&mut connection).await?;
        connection.close().await?;
        let synced = std::fs::File::options().write(true).open(&partial).and_then(|file| file.sync_all());
        synced.and_then(|()| std::fs::rename(&partial, target)).map_err(unwritable)?;
        // Not every system can sync a folder.
        _ = partial.parent().map(|folder| std::fs::File::open(folder)?.sync_all());
        Ok(())
    };
    copy.await.inspect_err(|_| _ = std::fs::remove_file(&partial))
}
