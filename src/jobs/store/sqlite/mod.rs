//! What only SQLite needs: its file, its one writer, and backups.

mod backup;
mod file;
mod writer;

pub use backup::backup;
pub use file::SqliteFile;
pub use writer::Turn;
