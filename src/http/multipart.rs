//! Splits a `multipart/form-data` body into the request and its files.

use axum::body::Bytes;
use axum::http::header;
use percent_encoding::percent_decode_str;

use super::problem::Problem;
use super::problem_code::ProblemCode;
use crate::input::Files;

const MOST_FILES: usize = 500;
const LONGEST_FILE_NAME: usize = 255;

/// The part named `request`, and the others by their file names.
pub async fn split(media_type: &str, bytes: Bytes) -> Result<(Bytes, Files), Problem> {
    let malformed = |error: multer::Error| {
        Problem::new(ProblemCode::MalformedMultipart, format!("the multipart body is malformed: {error}"))
    };
    let boundary = multer::parse_boundary(media_type).map_err(malformed)?;
    let mut parts = multer::Multipart::new(futures_util::stream::iter([Ok::<_, multer::Error>(bytes)]), boundary);
    let (mut request, mut files) = (None, Files::default());
    while let Some(part) = parts.next_field().await.map_err(malformed)? {
        if part.name() == Some("request") {
            if request.replace(part.bytes().await.map_err(malformed)?).is_some() {
                return Err(Problem::new(
                    ProblemCode::MalformedMultipart,
                    "the multipart body has two parts named `request`",
                ));
            }
            continue;
        }
        let disposition = part.headers().get(header::CONTENT_DISPOSITION);
        let disposition = disposition.map(|value| String::from_utf8_lossy(value.as_bytes())).unwrap_or_default();
        // multer finds no `filename` that stands after a `filename*`.
        let plain = part.file_name().or(parameter(&disposition, "filename")).or(part.name()).unwrap_or_default();
        let name = parameter(&disposition, "filename*").and_then(decode_name).unwrap_or_else(|| plain.to_owned());
        let content = part.bytes().await.map_err(malformed)?;
        let objection = match () {
            // A form's file field with nothing chosen.
            () if name.is_empty() && content.is_empty() => continue,
            () if name.is_empty() || name.len() > LONGEST_FILE_NAME || name.contains(char::is_control) => {
                format!("a file's name must be one line of 1 to {LONGEST_FILE_NAME} bytes")
            }
            () if files.attached().iter().any(|(known, _)| *known == name) => format!("two files are named {name:?}"),
            () if files.attached().len() == MOST_FILES => format!("a request may have at most {MOST_FILES} files"),
            () => {
                files.attach(name, content);
                continue;
            }
        };
        return Err(Problem::new(ProblemCode::MalformedMultipart, objection));
    }
    Ok((
        request.ok_or_else(|| {
            Problem::new(
                ProblemCode::MalformedMultipart,
                "the multipart body needs a part named `request`, which holds the job's JSON",
            )
        })?,
        files,
    ))
}

fn parameter<'a>(disposition: &'a str, name: &str) -> Option<&'a str> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let mut parameters = disposition.split(|c| {
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        c == ';' && !is_quoted
    });
    let found =
        parameters.find_map(|part| part.split_once('=').filter(|(own, _)| own.trim().eq_ignore_ascii_case(name)));
    found.map(|(_, value)| value.trim().trim_matches('"'))
}

/// The value of `filename*` (RFC 8187), which .NET and others send for a name that is not ASCII.
fn decode_name(value: &str) -> Option<String> {
    let (charset, rest) = value.split_once('\'')?;
    let (_language, name) = rest.split_once('\'')?;
    match charset.to_ascii_lowercase().as_str() {
        "utf-8" => percent_decode_str(name).decode_utf8().ok().map(String::from),
        "iso-8859-1" => Some(percent_decode_str(name).map(char::from).collect()),
        _ => None,
    }
}
