use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use super::{Database, eventually};

/// A PostgreSQL server for one test alone. It is stopped when dropped.
pub struct Cluster {
    pub port: u16,
    folder: TempDir,
    poolers: Vec<Child>,
}

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

impl Cluster {
    fn empty() -> Self {
        let folder = TempDir::new().unwrap();
        // PostgreSQL may run as another user than the tests.
        std::fs::set_permissions(folder.path(), PermissionsExt::from_mode(0o777)).unwrap();
        Self { port: free_port(), folder, poolers: Vec::new() }
    }

    /// Made but not started.
    pub fn new() -> Self {
        let cluster = Self::empty();
        cluster.run("initdb --pgdata data --username georisk --auth trust --encoding UTF8 --no-locale --no-sync");
        cluster
    }

    /// A standby of this one, made but not started.
    pub fn standby(&self) -> Self {
        let standby = Self::empty();
        standby.run(&format!(
            "pg_basebackup -h 127.0.0.1 -p {} -U georisk --pgdata data --write-recovery-conf --checkpoint fast --no-sync",
            self.port
        ));
        standby
    }

    /// `settings` are lines for postgresql.conf.
    pub fn start(self, settings: &str) -> Self {
        let mut file = std::fs::File::options().append(true).open(self.path("data/postgresql.conf")).unwrap();
        let port = self.port;
        writeln!(file, "listen_addresses = '127.0.0.1'\nport = {port}\nunix_socket_directories = ''\n{settings}")
            .unwrap();
        self.run("pg_ctl --wait --pgdata data --log log start");
        self
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The words of `line` are split at spaces. It runs in the cluster's folder, as its owner.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(std::env::var("GEORISK_TEST_PG_RUN").expect("run this under .ci/with-postgres"));
        command.args(line.split_whitespace()).current_dir(self.folder.path());
        command
    }

    pub fn run(&self, line: &str) {
        let output = self.command(line).output().unwrap();
        assert!(output.status.success(), "{line}: {output:?}");
    }

    pub fn database(&self) -> Database {
        Database::at(format!("postgres://georisk@127.0.0.1:{}/postgres", self.port))
    }

    /// The database by way of a PgBouncer that has its own defaults, but for `settings` and where it listens.
    pub fn behind_pgbouncer(&mut self, settings: &str) -> Database {
        let port = free_port();
        let configuration = format!(
            "[databases]\n* = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
             unix_socket_dir =\nauth_type = trust\nauth_file = users\n{settings}\n",
            self.port
        );
        std::fs::write(self.path("users"), "\"georisk\" \"\"\n").unwrap();
        std::fs::write(self.path(format!("{port}.ini")), configuration).unwrap();
        self.poolers.push(self.command(&format!("pgbouncer {port}.ini")).stderr(Stdio::null()).spawn().unwrap());
        eventually("PgBouncer", || TcpStream::connect(("127.0.0.1", port)).ok());
        self.database().through(port)
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        for pooler in &mut self.poolers {
            _ = pooler.kill();
            _ = pooler.wait();
        }
        _ = self.command("pg_ctl --wait --pgdata data --mode immediate stop").output();
    }
}
