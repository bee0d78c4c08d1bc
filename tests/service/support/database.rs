use std::path::Path;
use std::process::Command;
use std::sync::{PoisonError, RwLock};

use sqlx::{AssertSqlSafe, Connection, PgConnection, SqliteConnection};
use tempfile::TempDir;

/// Held for writing by a test that restarts the cluster.
static CLUSTER: RwLock<()> = RwLock::new(());

pub struct Database {
    pub url: String,
    folder: TempDir,
    _hold: Box<dyn std::any::Any>,
}

fn execute(url: &str, sql: &str) {
    let sql = || sqlx::raw_sql(AssertSqlSafe(sql));
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        if url.starts_with("sqlite") {
            let mut connection = SqliteConnection::connect(&format!("{url}?mode=rwc")).await.unwrap();
            sql().execute(&mut connection).await.unwrap();
            connection.close().await.unwrap();
        } else {
            sql().execute(&mut PgConnection::connect(url).await.unwrap()).await.unwrap();
        }
    });
}

pub fn pg_ctl(arguments: &[&str]) {
    assert!(Command::new(std::env::var("GEORISK_TEST_PG_CTL").unwrap()).args(arguments).status().unwrap().success());
}

impl Database {
    pub fn sqlite() -> Self {
        let folder = TempDir::new().unwrap();
        Self { url: format!("sqlite://{}/jobs.db", folder.path().display()), folder, _hold: Box::new(()) }
    }

    pub fn postgres() -> Self {
        Self::in_cluster(Box::new(CLUSTER.read().unwrap_or_else(PoisonError::into_inner)))
    }

    /// While no other test uses the cluster.
    pub fn postgres_alone() -> Self {
        Self::in_cluster(Box::new(CLUSTER.write().unwrap_or_else(PoisonError::into_inner)))
    }

    /// An empty one of the same sort.
    pub fn another(&self) -> Self {
        if self.is_sqlite() { Self::sqlite() } else { Self::in_cluster(Box::new(())) }
    }

    fn in_cluster(hold: Box<dyn std::any::Any>) -> Self {
        let cluster = std::env::var("GEORISK_TEST_POSTGRES").expect("run this under .ci/with-postgres");
        let name = format!("test_{}", uuid::Uuid::new_v4().simple());
        execute(&format!("{cluster}/postgres"), &format!("CREATE DATABASE {name}"));
        Self { url: format!("{cluster}/{name}"), folder: TempDir::new().unwrap(), _hold: hold }
    }

    /// One that the test has made itself, or another way to the same one.
    pub fn at(url: String) -> Self {
        Self { url, folder: TempDir::new().unwrap(), _hold: Box::new(()) }
    }

    pub fn port(&self) -> u16 {
        url::Url::parse(&self.url).unwrap().port().unwrap()
    }

    pub fn name(&self) -> &str {
        self.url.rsplit('/').next().unwrap()
    }

    /// The same database, by way of a relay or a pooler.
    pub fn through(&self, port: u16) -> Self {
        Self::at(self.url.replace(&format!(":{}/", self.port()), &format!(":{port}/")))
    }

    /// The first column of each row of a PostgreSQL query.
    pub fn texts(&self, sql: &'static str) -> Vec<String> {
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
            sqlx::query_scalar(sql).fetch_all(&mut PgConnection::connect(&self.url).await.unwrap()).await.unwrap()
        })
    }

    pub fn is_sqlite(&self) -> bool {
        self.url.starts_with("sqlite")
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn execute(&self, sql: &str) {
        execute(&self.url, sql);
    }

    /// No quick request that passes the checks is known to fail, so a trigger spoils those that `failing` makes.
    pub fn spoil_doomed_jobs(&self) {
        let spoil =
            r#"UPDATE job_requests SET request = '{"input": {}}' WHERE job = NEW.job AND request LIKE '%doomed%'"#;
        self.execute(&if self.is_sqlite() {
            format!("CREATE TRIGGER spoil AFTER INSERT ON job_requests BEGIN {spoil}; END")
        } else {
            format!(
                "CREATE FUNCTION spoil() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {spoil}; RETURN NEW; END $$;
                 CREATE TRIGGER spoil AFTER INSERT ON job_requests FOR EACH ROW EXECUTE FUNCTION spoil()"
            )
        });
    }

    /// The binary, set to use this database. `BINARY_UNDER_TEST` names another, such as an earlier release.
    pub fn command(&self) -> Command {
        let mut command =
            Command::new(std::env::var("BINARY_UNDER_TEST").unwrap_or(env!("CARGO_BIN_EXE_georisk").into()));
        command.env("DATABASE_URL", &self.url).current_dir(self.folder());
        command
    }

    /// Runs `georisk keys` and gives what it prints.
    pub fn keys(&self, arguments: &[&str]) -> String {
        let output = self.command().arg("keys").args(arguments).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }
}
