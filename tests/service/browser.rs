//! The web page in headless Chromium, driven over WebDriver.

use std::process::{Child, Command, Stdio};

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Database, Reply, Server, client, endless, eventually, example};

const ENTER: &str = "\u{e007}";

struct Browser {
    driver: Child,
    session: String,
}

impl Browser {
    /// A phone's screen.
    fn start() -> Self {
        let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let driver = Command::new("chromedriver")
            .arg(format!("--port={port}"))
            .stdout(Stdio::null())
            .spawn()
            .expect("chromedriver must be on the PATH");
        let mut browser = Self { driver, session: format!("http://127.0.0.1:{port}/session") };
        let mut flags = vec![
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-dev-shm-usage",
        ];
        // Chromium's sandbox cannot run as root.
        flags.extend((Command::new("id").arg("-u").output().unwrap().stdout == b"0\n").then_some("--no-sandbox"));
        let options =
            json!({"args": flags, "mobileEmulation": {"deviceMetrics": {"width": 375, "height": 800, "touch": false}}});
        let wanted = json!({"capabilities": {"alwaysMatch": {"goog:chromeOptions": options, "goog:loggingPrefs": {"browser": "ALL"}}}});
        let opened = eventually("chromedriver", || Reply::try_of(client().post(&browser.session).json(&wanted)).ok())
            .expect(200);
        browser.session += &format!("/{}", opened["value"]["sessionId"].as_str().unwrap());
        browser
    }

    fn post(&self, path: &str, body: Value) -> Value {
        Reply::of(client().post(format!("{}{path}", self.session)).json(&body)).expect(200)["value"].take()
    }

    fn evaluate(&self, script: &str, argument: &str) -> Value {
        self.post("/execute/sync", json!({"script": script, "args": [argument]}))
    }

    /// Waits until the element shows this text.
    #[track_caller]
    fn see(&self, selector: &str, text: &str) {
        let script = "const e = document.querySelector(arguments[0]); return e?.checkVisibility() ? (e.contentDocument?.body ?? e).innerText : null";
        eventually(&format!("{text:?} in {selector}"), || {
            self.evaluate(script, selector).as_str()?.contains(text).then_some(())
        });
        assert_eq!(
            self.evaluate("return document.documentElement.scrollWidth", ""),
            375,
            "the page is wider than a phone"
        );
    }

    fn press(&self, selector: &str, keys: &str) {
        self.see(selector, "");
        let found = self.post("/element", json!({"using": "css selector", "value": selector}));
        let id = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.post(&format!("/element/{id}/value"), json!({"text": keys}));
    }

    fn write_request(&self, request: &Value) {
        self.press("nav a[href='#new']", ENTER);
        self.see("#request", "");
        let script =
            "const e = document.querySelector('#request'); e.value = arguments[0]; e.dispatchEvent(new Event('input'))";
        self.evaluate(script, &serde_json::to_string_pretty(request).unwrap());
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        _ = client().request(Method::DELETE, &self.session).send();
        _ = self.driver.kill();
        _ = self.driver.wait();
    }
}

#[test]
#[ignore = "not run: it needs Chromium and chromedriver"]
fn a_user_with_a_key_a_keyboard_and_a_phone_can_do_everything() {
    let database = Database::sqlite();
    let (key, server, browser) = (database.keys(&["create"]), Server::start(&database, &[]), Browser::start());
    browser.post("/url", json!({"url": server.url}));
    browser.see("#notice", "Enter a valid API key");
    browser.press("#key", &format!("{key}{ENTER}"));
    browser.see("#register", "It is empty");

    browser.press("nav a[href='#new']", ENTER);
    browser.press("#submit", ENTER);
    browser.see("#job-status", "succeeded");
    browser.see("#report", "The probability that the fault slips is 1.3");

    let mut request = example("screening-from-file");
    (request["name"], request["reference"]) = (json!("<img id=injected src=x>"), json!("<i id=injected>"));
    request["input"]["variables"]["k0"]["std"] = json!(-1);
    browser.write_request(&request);
    browser.press("#files", std::fs::canonicalize("examples/made-up-faults.csv").unwrap().to_str().unwrap());
    browser.press("#submit", ENTER);
    let line =
        serde_json::to_string_pretty(&request).unwrap().lines().position(|line| line.contains("\"std\": -1")).unwrap()
            + 1;
    browser.see("#errors", &format!("Line {line}, k0/std: must not be negative"));
    request["input"]["variables"]["k0"]["std"] = json!(0.05);
    browser.write_request(&request);
    browser.press("#submit", ENTER);
    browser.see("#report", "Of 12 faults");
    browser.see("#job-status", "succeeded (draft)");
    assert!(!Reply::of(server.request(Method::GET, "/v1/register").bearer_auth(&key)).text.contains("job_id"));
    browser.press("#publish", ENTER);
    eventually("publishing", || {
        (browser.evaluate("return document.querySelector(arguments[0]).hidden", "#publish") == true).then_some(())
    });

    browser.write_request(&endless());
    browser.press("#submit", ENTER);
    browser.see("#job-status", "running: Monte Carlo");
    browser.press("#cancel", ENTER);
    browser.see("#job-status", "cancelled");

    browser.press("nav a[href='#jobs']", ENTER);
    browser.see("#jobs", "<img id=injected src=x>");
    browser.press("nav a[href='#register']", ENTER);
    browser.see("#register", "<i id=injected>");
    assert_eq!(browser.evaluate("return document.querySelector(arguments[0])", "#injected"), Value::Null);

    browser.post("/url", json!({"url": format!("{}/docs", server.url)}));
    eventually("Swagger UI", || {
        browser.evaluate("return document.body.innerText", "").as_str()?.contains("Submit a job").then_some(())
    });
    let outside = browser.evaluate(
        "return performance.getEntriesByType('resource').map(e => e.name).filter(n => !n.startsWith(arguments[0]))",
        &server.url,
    );
    assert_eq!(outside, json!([]));
    // The refusals that this test asked for are the only errors; a blocked request or a broken script would show here.
    let log = browser.post("/se/log", json!({"type": "browser"}));
    let is_expected = |entry: &&Value| {
        entry["level"] != "SEVERE"
            || ["status of 401", "status of 422"]
                .iter()
                .any(|refusal| entry["message"].as_str().unwrap().contains(refusal))
    };
    assert_eq!(log.as_array().unwrap().iter().find(|entry| !is_expected(entry)), None);
}
