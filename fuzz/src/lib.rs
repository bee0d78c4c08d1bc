use georisk::{Assessment, Files, Refusal};

/// Checks a request that may name the file "f". A refusal must give its reason.
pub fn check(request: impl AsRef<[u8]>, file: &[u8]) -> Option<Assessment> {
    let mut files = Files::default();
    files.attach("f", file);
    let checked = Assessment::from_json(request, &files);
    assert!(!matches!(&checked, Err(Refusal::Invalid(errors)) if errors.is_empty()));
    checked.ok()
}
