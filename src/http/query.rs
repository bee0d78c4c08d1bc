//! Reads query parameters. A malformed one is an error: a misspelt filter must not return everything.

use super::{App, Problem, ProblemCode};
use crate::jobs::memory::Reservation;

pub const MOST_LABELS: usize = 8;
pub const DEFAULT_PAGE: usize = 100;
pub const LARGEST_PAGE: usize = 1000;

/// Long pages take turns. One of the default length never waits.
pub async fn page_workspace(app: &App, rows: usize) -> Reservation {
    const USUAL_ROW: usize = 2 << 10;
    app.memory.workspace(rows * USUAL_ROW, 16).await
}

pub struct Query(Vec<(String, String)>);

impl Query {
    /// Unknown names have been refused before the handler runs.
    pub fn parse(raw: Option<String>) -> Result<Self, Problem> {
        let pairs: Vec<(String, String)> =
            url::form_urlencoded::parse(raw.unwrap_or_default().as_bytes()).into_owned().collect();
        for (index, (name, value)) in pairs.iter().enumerate() {
            let most = if name == "label" { MOST_LABELS } else { 1 };
            if pairs[..index].iter().filter(|(earlier, _)| earlier == name).count() >= most {
                return Err(Problem::new(
                    ProblemCode::InvalidParameter,
                    format!("`{name}` may be given at most {most} times").replace("1 times", "once"),
                ));
            }
            if value.contains(char::is_control) {
                return Err(Problem::new(
                    ProblemCode::InvalidParameter,
                    format!("`{name}` must not hold control characters"),
                ));
            }
        }
        Ok(Self(pairs))
    }

    /// For a route that lets other parameters pass, whatever they hold.
    pub fn only(name: &str, raw: Option<String>) -> Self {
        let raw = raw.unwrap_or_default();
        Self(url::form_urlencoded::parse(raw.as_bytes()).into_owned().filter(|(own, _)| own == name).collect())
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.0.iter().find(|(own, _)| own == name).map(|(_, value)| value.clone())
    }

    pub fn read<T>(&self, name: &str, wanted: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>, Problem> {
        self.text(name)
            .map(|value| {
                parse(&value).ok_or_else(|| {
                    Problem::new(ProblemCode::InvalidParameter, format!("`{name}` must be {wanted}, not {value:?}"))
                })
            })
            .transpose()
    }

    pub fn choice<T: Copy>(
        &self,
        name: &str,
        choices: &[T],
        name_of: fn(T) -> &'static str,
    ) -> Result<Option<T>, Problem> {
        let names: Vec<&str> = choices.iter().copied().map(name_of).collect();
        self.read(name, &format!("one of {}", names.join(", ")), |value| {
            choices.iter().copied().find(|choice| name_of(*choice) == value)
        })
    }

    pub fn limit(&self) -> Result<Option<usize>, Problem> {
        self.read("limit", &format!("from 1 to {LARGEST_PAGE}"), |value| {
            value.parse().ok().filter(|limit| (1..=LARGEST_PAGE).contains(limit))
        })
    }

    /// In microseconds. An unescaped + in a query arrives as a space, and a date alone means its start in UTC.
    pub fn time(&self, name: &str) -> Result<Option<i64>, Problem> {
        self.read(name, "an RFC 3339 time, such as 2026-01-31T12:00:00Z", |text| {
            let text = if text.len() == 10 { format!("{text}T00:00:00Z") } else { text.replace(' ', "+") };
            text.parse().ok().map(jiff::Timestamp::as_microsecond)
        })
    }

    pub fn cursor(&self) -> Result<Option<i64>, Problem> {
        self.read("cursor", "the `next_cursor` of the page before", |value| {
            value.parse().ok().filter(|_| value.len() <= 18 && value.bytes().all(|byte| byte.is_ascii_digit()))
        })
    }

    /// Each as `key=value`; `key:value` is taken too.
    pub fn labels(&self) -> Result<Vec<String>, Problem> {
        let label = |(_, text): &(String, String)| {
            let (key, value) = text.split_once(['=', ':']).ok_or_else(|| {
                Problem::new(ProblemCode::InvalidParameter, format!("`label` must be key=value, not {text:?}"))
            })?;
            Ok(format!("{key}={value}"))
        };
        self.0.iter().filter(|(name, _)| name == "label").map(label).collect()
    }

    /// The same query, for the page at `cursor`.
    pub fn with_cursor(&self, cursor: i64) -> String {
        let others = self.0.iter().filter(|(name, _)| name != "cursor");
        url::form_urlencoded::Serializer::new(String::new())
            .extend_pairs(others)
            .append_pair("cursor", &cursor.to_string())
            .finish()
    }
}
