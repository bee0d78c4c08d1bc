use std::fs::File;
use std::io::Write;
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use reqwest::Method;
use reqwest::blocking::{Client, RequestBuilder};
use reqwest::header::HeaderMap;
use serde_json::Value;

use super::{Database, eventually};

/// A `serve` or `worker` process. It is killed when dropped.
pub struct Server {
    child: Child,
    log: PathBuf,
    client: Client,
    pub url: String,
    pub key: Option<String>,
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    /// Null if the body is not JSON.
    pub json: Value,
}

pub fn client() -> Client {
    #[allow(deprecated, reason = "it is the provider that the service has")]
    let provider = rustls::crypto::ring::default_provider();
    _ = provider.install_default();
    Client::builder().no_proxy().tls_certs_only([]).timeout(Duration::from_secs(150)).build().unwrap()
}

impl Reply {
    pub fn try_of(request: RequestBuilder) -> reqwest::Result<Self> {
        let response = request.send()?;
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let text = String::from_utf8_lossy(&response.bytes()?).into_owned();
        Ok(Self { status, headers, json: serde_json::from_str(&text).unwrap_or_default(), text })
    }

    pub fn of(request: RequestBuilder) -> Self {
        Self::try_of(request).unwrap()
    }

    #[track_caller]
    pub fn expect(self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        self.json
    }

    #[track_caller]
    pub fn assert_code(&self, status: u16, code: &str) {
        assert_eq!((self.status, self.json["code"].as_str()), (status, Some(code)), "{}", self.text);
    }

    #[track_caller]
    pub fn assert_problem(&self, status: u16, cause: &str) {
        assert_eq!((self.status, &self.json["status"]), (status, &status.into()), "{}", self.text);
        assert_eq!(self.headers["content-type"], "application/problem+json");
        assert!(self.json["detail"].as_str().unwrap().contains(cause), "{} lacks {cause:?}", self.text);
        assert_eq!(self.headers.contains_key("retry-after"), [429, 503].contains(&status));
    }
}

impl Server {
    pub fn start(database: &Database, flags: &[&str]) -> Self {
        Self::launch(database, &["serve", "--listen", "127.0.0.1:0"], flags).ready()
    }

    pub fn worker(database: &Database, flags: &[&str]) -> Self {
        Self::launch(database, &["worker", "--metrics-listen", "127.0.0.1:0"], flags).ready()
    }

    /// Does not wait for the process to start.
    pub fn launch(database: &Database, command: &[&str], flags: &[&str]) -> Self {
        Self::spawn(database, database.command().args(command).args(flags))
    }

    pub fn with_variables(database: &Database, variables: &[(&str, &str)]) -> Self {
        Self::spawn(
            database,
            database.command().args(["serve", "--listen", "127.0.0.1:0"]).envs(variables.iter().copied()),
        )
    }

    pub fn spawn(database: &Database, command: &mut Command) -> Self {
        let log = database.folder().join(format!("{}.log", uuid::Uuid::new_v4()));
        let child = command.stderr(File::create(&log).unwrap()).spawn().unwrap();
        Self { child, log, client: client(), url: String::new(), key: None }
    }

    #[track_caller]
    pub fn assert_refuses_to_start(mut self, cause: &str) {
        let status = eventually("the process to exit", || {
            assert!(!self.log().contains("has started"), "it started in spite of {cause}");
            self.child.try_wait().unwrap()
        });
        assert!(!status.success() && self.log().contains(cause), "{} lacks {cause:?}", self.log());
    }

    pub fn process_id(&self) -> u32 {
        self.child.id()
    }

    /// A bare connection, on which `start` has been sent.
    pub fn connect(&self, start: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.url.trim_start_matches("http://")).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.write_all(start.as_bytes()).unwrap();
        stream
    }

    pub fn await_ready(&self) {
        eventually("readiness", || (self.get("/readyz").status == 200).then_some(()));
    }

    pub fn ready(mut self) -> Self {
        self.url = eventually("the process to start", || {
            assert!(self.child.try_wait().unwrap().is_none(), "{}", self.log());
            let log = Some(self.log()).filter(|log| log.contains("has started"))?;
            Some(log.split_once("listening on ")?.1.split(['"', '\n']).next()?.to_owned())
        });
        self
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }

    pub fn signal(&self, name: &str) {
        assert!(
            Command::new("sh").arg("-c").arg(format!("kill -s {name} {}", self.child.id())).status().unwrap().success()
        );
    }

    pub fn exit_status(&mut self) -> ExitStatus {
        eventually("the process to exit", || self.child.try_wait().unwrap())
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.key.iter().fold(self.client.request(method, format!("{}{path}", self.url)), RequestBuilder::bearer_auth)
    }

    pub fn send(&self, method: Method, path: &str) -> Reply {
        Reply::of(self.request(method, path))
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send(Method::GET, path)
    }

    pub fn post(&self) -> RequestBuilder {
        self.request(Method::POST, "/v1/jobs")
    }

    pub fn send_json(&self, method: Method, path: &str, body: &Value) -> Reply {
        Reply::of(self.request(method, path).json(body))
    }

    /// The rows of the register's first page.
    pub fn rows(&self) -> Vec<Value> {
        self.get("/v1/register").expect(200)["rows"].as_array().unwrap().clone()
    }

    /// The path of the job.
    pub fn submit(&self, request: &Value) -> String {
        format!("/v1/jobs/{}", Reply::of(self.post().json(request)).expect(202)["id"].as_str().unwrap())
    }

    /// The job, once it has succeeded.
    pub fn run(&self, request: &Value) -> Value {
        self.succeeded(&self.submit(request))
    }

    pub fn ended(&self, path: &str) -> Value {
        Reply::of(self.request(Method::GET, path).header("prefer", "wait=120")).expect(200)
    }

    #[track_caller]
    pub fn succeeded(&self, path: &str) -> Value {
        let job = self.ended(path);
        assert_eq!(job["status"], "succeeded", "{job}");
        job
    }

    /// The job, once its attempt with this number has reported some progress.
    pub fn running(&self, path: &str, attempt: u32) -> Value {
        let is_under_way = |job: &Value| {
            job["status"] == "running" && job["attempts"] == attempt && job["progress"]["stage"] != "running"
        };
        eventually("the job to run", || Some(self.get(path).json).filter(is_under_way))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
