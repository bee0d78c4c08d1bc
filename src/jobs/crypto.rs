//! Random secrets, their hashes, and the cryptography behind TLS.

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

/// `rand`'s thread generator is cryptographically secure, and is seeded by the operating system.
pub fn random_hex<const BYTES: usize>() -> String {
    rand::random::<[u8; BYTES]>().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// For secrets of 256 random bits, for which a fast hash is enough.
pub fn hash(secret: &str) -> String {
    BASE64_STANDARD.encode(Sha256::digest(secret))
}

#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds in seconds and is what sqlx uses")]
pub fn tls_provider() -> rustls::crypto::CryptoProvider {
    rustls::crypto::ring::default_provider()
}
