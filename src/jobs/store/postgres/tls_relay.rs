//! TLS that trusts the authority in `sslrootcert` and no other.
//!
//! sqlx adds that authority to the system's, and takes neither a TLS configuration nor a socket. So it speaks plain
//! text to a loopback port of this process, and the relay makes the TLS connection.

use std::io::{self, ErrorKind};
use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::{CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::timeout;
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;

use super::address::OwnAuthority;
use crate::jobs::crypto::{random_hex, tls_provider};
use crate::jobs::store::error::StoreError;

/// For the opening of a connection, and for each write. sqlx's side has the shorter deadlines.
const PATIENCE: Duration = Duration::from_secs(60);
/// PostgreSQL's `SSLRequest` message.
const TLS_REQUEST: [u8; 8] = [0, 0, 0, 8, 4, 210, 22, 47];
const LONGEST_STARTUP_MESSAGE: u32 = 10_000;

struct Relay {
    connector: TlsConnector,
    name: ServerName<'static>,
    server: (String, u16),
    /// sqlx sends it in its first message, so that no other local user can connect with our client certificate.
    token: String,
}

/// Starts the relay, and gives the options that lead through it.
pub async fn start(options: PgConnectOptions, authority: OwnAuthority) -> Result<PgConnectOptions, StoreError> {
    let unusable = |cause: anyhow::Error| StoreError::Setup(format!("{cause:#}"));
    let host = options.get_host().trim_matches(['[', ']']).to_owned();
    let checks_name = matches!(options.get_ssl_mode(), PgSslMode::VerifyFull);
    let relay = Arc::new(Relay {
        connector: Arc::new(configuration(&authority, checks_name).map_err(unusable)?).into(),
        name: ServerName::try_from(host.clone()).map_err(|cause| unusable(cause.into()))?,
        server: (authority.host_address.unwrap_or(host), options.get_port()),
        token: random_hex::<16>(),
    });
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.map_err(sqlx::Error::Io)?;
    let port = listener.local_addr().map_err(sqlx::Error::Io)?.port();
    let name = format!("{}{}", relay.token, options.get_application_name().unwrap_or_default());
    tokio::spawn(async move {
        loop {
            match listener.accept().await {
                Ok((client, _)) => _ = tokio::spawn(relay.clone().carry(client)),
                Err(_) => tokio::time::sleep(Duration::from_millis(200)).await,
            }
        }
    });
    Ok(options.hostaddr(Ipv4Addr::LOCALHOST).port(port).ssl_mode(PgSslMode::Disable).application_name(&name))
}

fn configuration(authority: &OwnAuthority, checks_name: bool) -> anyhow::Result<ClientConfig> {
    use anyhow::Context;
    let pem = |given: &str| if given.contains("-----BEGIN") { Ok(given.into()) } else { std::fs::read(given) };
    let certificates = |given: &str| -> anyhow::Result<Vec<CertificateDer<'static>>> {
        let found: Vec<_> = CertificateDer::pem_slice_iter(&pem(given)?).collect::<Result<_, _>>()?;
        anyhow::ensure!(!found.is_empty(), "it holds no PEM certificate");
        Ok(found)
    };
    let mut roots = RootCertStore::empty();
    for root in certificates(&authority.root).context("cannot read sslrootcert")? {
        roots.add(root).context("cannot use the certificate in sslrootcert")?;
    }
    let provider = Arc::new(tls_provider());
    let chain = WebPkiServerVerifier::builder_with_provider(roots.into(), provider.clone()).build()?;
    let builder = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(if checks_name { chain } else { Arc::new(AnyName(chain)) });
    match (&authority.client_certificate, &authority.client_key) {
        (None, None) => Ok(builder.with_no_client_auth()),
        (Some(certificate), Some(key)) => {
            let key = PrivateKeyDer::from_pem_slice(&pem(key).context("cannot read sslkey")?);
            let certificate = certificates(certificate).context("cannot read sslcert")?;
            Ok(builder.with_client_auth_cert(certificate, key.context("cannot read sslkey")?)?)
        }
        _ => anyhow::bail!("sslcert and sslkey must be given together"),
    }
}

impl Relay {
    async fn carry(self: Arc<Self>, mut client: TcpStream) -> io::Result<()> {
        client.set_nodelay(true)?;
        let startup = timeout(PATIENCE, self.read_startup(&mut client)).await??;
        let mut server = match timeout(PATIENCE, self.connect()).await? {
            Ok(server) => server,
            Err(cause) => return client.write_all(&error_message(&cause)).await,
        };
        timeout(PATIENCE, server.write_all(&startup)).await??;
        let ((from_client, to_client), (from_server, to_server)) = (client.split(), tokio::io::split(server));
        tokio::select! {
            ended = forward(from_client, to_server) => ended,
            ended = forward(from_server, to_client) => ended,
        }
    }

    /// The client's first message, without the token.
    async fn read_startup(&self, client: &mut TcpStream) -> io::Result<Vec<u8>> {
        let mut body = vec![0; client.read_u32().await?.clamp(4, LONGEST_STARTUP_MESSAGE) as usize - 4];
        client.read_exact(&mut body).await?;
        let token = self.token.as_bytes();
        let at = body.windows(token.len()).position(|part| part == token).ok_or(ErrorKind::PermissionDenied)?;
        body.drain(at..at + token.len());
        Ok([&(body.len() as u32 + 4).to_be_bytes(), &body[..]].concat())
    }

    async fn connect(&self) -> io::Result<TlsStream<TcpStream>> {
        let mut server = TcpStream::connect(&self.server).await?;
        server.set_nodelay(true)?;
        server.write_all(&TLS_REQUEST).await?;
        if server.read_u8().await? != b'S' {
            return Err(io::Error::other("the server does not support TLS"));
        }
        self.connector.connect(self.name.clone(), server).await
    }
}

async fn forward(mut from: impl AsyncRead + Unpin, mut to: impl AsyncWrite + Unpin) -> io::Result<()> {
    let mut buffer = vec![0; 16 << 10];
    loop {
        timeout(PATIENCE, to.flush()).await??;
        match from.read(&mut buffer).await? {
            0 => return timeout(PATIENCE, to.shutdown()).await?,
            length => timeout(PATIENCE, to.write_all(&buffer[..length])).await??,
        }
    }
}

/// An `ErrorResponse`, by which sqlx learns why the connection failed.
fn error_message(cause: &io::Error) -> Vec<u8> {
    let fields = format!("SFATAL\0VFATAL\0C08001\0Mno TLS connection could be made: {cause}\0\0");
    [&b"E"[..], &(fields.len() as u32 + 4).to_be_bytes(), fields.as_bytes()].concat()
}

/// `verify-ca`: the chain must hold, and the name in the certificate may be any.
#[derive(Debug)]
struct AnyName(Arc<WebPkiServerVerifier>);

impl ServerCertVerifier for AnyName {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        intermediates: &[CertificateDer],
        name: &ServerName,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        use CertificateError::{NotValidForName, NotValidForNameContext};
        // The name is checked last, so this error means that the chain held.
        match self.0.verify_server_cert(certificate, intermediates, name, ocsp, now) {
            Err(rustls::Error::InvalidCertificate(NotValidForName | NotValidForNameContext { .. })) => {
                Ok(ServerCertVerified::assertion())
            }
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.0.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.0.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.supported_verify_schemes()
    }
}
