//! Opens the SQLite file, and keeps what it holds private.

use std::fs::OpenOptions;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, SqlitePool};
use tokio::sync::Mutex;
use tokio::time::timeout;

use super::writer::{Group, Turn};
use crate::jobs::store::error::StoreError;

/// How long a caller waits for a connection.
const PATIENCE: Duration = Duration::from_secs(12);
/// Four for requests, and two that exports may hold.
const READERS: u32 = 6;

pub struct SqliteFile {
    pub readers: SqlitePool,
    writer: Arc<Mutex<Group>>,
    /// Whether the log may still hold copies of pages that were overwritten.
    log_holds_deleted: AtomicBool,
}

pub fn options(url: &str) -> Result<SqliteConnectOptions, StoreError> {
    if !url.starts_with("sqlite:") || url.contains(":memory:") || url.contains("mode=memory") {
        let wanted = "the database URL must start with postgres://, or with sqlite:// and a file's path";
        return Err(StoreError::Setup(wanted.into()));
    }
    Ok(SqliteConnectOptions::from_str(url)?.synchronous(SqliteSynchronous::Full).disable_statement_logging())
}

/// Makes a file that only its owner can read. It fails if there is one already.
pub fn create_private(path: &Path) -> std::io::Result<()> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path).map(drop)
}

/// SQLite gives a new log the permissions of its database.
fn keep_private(database: &Path) {
    // SQLite reports it better if the file cannot be made.
    _ = create_private(database);
    #[cfg(unix)]
    for suffix in ["", "-wal", "-shm"] {
        use std::os::unix::fs::PermissionsExt;
        let mut path = database.as_os_str().to_owned();
        path.push(suffix);
        if std::fs::metadata(&path).is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o077 != 0)
            && let Err(error) = std::fs::set_permissions(&path, PermissionsExt::from_mode(0o600))
        {
            tracing::warn!(%error, "other users can read {path:?}, and its permissions cannot be changed");
        }
    }
}

impl SqliteFile {
    /// Creates it if need be, and brings its schema up to date.
    pub async fn open(url: &str) -> Result<Self, StoreError> {
        let options = options(url)?.create_if_missing(true);
        keep_private(options.get_filename());
        // SQLite has no lock for migrations: of two processes that start at once, the loser tries again.
        for pause in [50, 200, 800] {
            if let Ok(file) = Self::connect(options.clone()).await {
                return Ok(file);
            }
            tokio::time::sleep(Duration::from_millis(pause)).await;
        }
        Self::connect(options).await
    }

    async fn connect(options: SqliteConnectOptions) -> Result<Self, StoreError> {
        // Each checkpoint syncs twice, and a job touches many pages, so the default of 1,000 would bring one every few jobs.
        let for_writer = options.clone().journal_mode(SqliteJournalMode::Wal).pragma("wal_autocheckpoint", "8000");
        let mut writer = for_writer.pragma("secure_delete", "ON").connect().await?;
        sqlx::migrate!("migrations/sqlite").run(&mut writer).await?;
        let readers =
            SqlitePoolOptions::new().max_connections(READERS).acquire_timeout(PATIENCE).test_before_acquire(false);
        Ok(Self {
            readers: readers.connect_with(options).await?,
            writer: Group::new(writer),
            // The process before this one may have died between a deletion and the emptying of the log.
            log_holds_deleted: AtomicBool::new(true),
        })
    }

    pub async fn turn(&self) -> Result<Turn, StoreError> {
        timeout(PATIENCE, Turn::take(&self.writer)).await.map_err(|_| StoreError::Timeout)?
    }

    pub fn note_deletion(&self) {
        self.log_holds_deleted.store(true, SeqCst);
    }

    /// Empties the log after a deletion. A long reader, such as a backup, puts that off until a later call.
    pub async fn erase_deleted(self: &Arc<Self>) {
        let file = self.clone();
        // A task of its own cannot be cancelled between a commit and the telling of those who wait for it.
        let erasing = tokio::spawn(async move {
            let mut writer = file.writer.lock().await;
            if file.log_holds_deleted.swap(false, SeqCst) && !writer.empty_log().await {
                file.note_deletion();
            }
        });
        _ = timeout(PATIENCE, erasing).await;
    }

    /// Folds the log back into the one file.
    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.lock().await.empty_log().await;
    }
}
