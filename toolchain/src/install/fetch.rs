//! Fetches a file by its `https`, `http` or `file` address. This is the only module that uses the network.

use std::fs::{self, File};
use std::io::{self, Read};
use std::sync::Arc;
use std::time::Duration;

use ureq::tls::{PemItem, RootCerts, TlsConfig};

use super::archive::LARGEST;

/// How long a server may be silent.
const PATIENCE: Duration = Duration::from_secs(30);

/// A file that is being fetched.
pub struct Download {
    reader: Box<dyn Read>,
    /// Its size, if that is known in advance.
    pub total: Option<u64>,
    /// What has arrived.
    pub bytes: Vec<u8>,
}

impl Download {
    /// If there is no such file, the error is of the kind `NotFound`.
    pub fn start(address: &str) -> io::Result<Download> {
        let (reader, total): (Box<dyn Read>, _) = match address.split_once("://") {
            Some(("file", path)) => (Box::new(File::open(local_path(path))?), None),
            Some(("http" | "https", _)) => {
                let body = agent(address)?.get(address).call().map_err(explain)?.into_body();
                let total = body.content_length();
                (Box::new(body.into_reader()), total)
            }
            _ => return Err(io::Error::other("an address starts with https://, http:// or file://")),
        };
        Ok(Download { reader, total, bytes: vec![] })
    }

    /// Waits for more bytes; false at the end.
    pub fn advance(&mut self) -> io::Result<bool> {
        let mut buffer = [0; 32 << 10];
        let length = match self.reader.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(true),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                return Err(io::Error::other(format!(
                    "the reply was cut off after {} bytes",
                    self.bytes.len()
                )));
            }
            read => read?,
        };
        self.bytes.extend(&buffer[..length]);
        if self.bytes.len() as u64 > LARGEST {
            return Err(io::Error::other(format!("it is larger than {} MB", LARGEST >> 20)));
        }
        Ok(length > 0)
    }
}

/// It obeys the usual variables for proxies, and follows no redirect from `https` to `http`.
fn agent(address: &str) -> io::Result<ureq::Agent> {
    let is_secure = address.starts_with("https:");
    #[allow(deprecated, reason = "the other provider takes minutes to build")]
    let cryptography = rustls::crypto::ring::default_provider();
    let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(Arc::new(cryptography)).root_certs(
        trusted_roots().or_else(|error| if is_secure { Err(error) } else { Ok(RootCerts::WebPki) })?,
    );
    let config = ureq::Agent::config_builder()
        .tls_config(tls.build())
        .https_only(is_secure)
        .user_agent(concat!("cvm/", env!("CARGO_PKG_VERSION")))
        .timeout_connect(Some(PATIENCE))
        .timeout_per_read(Some(PATIENCE));
    Ok(config.build().new_agent())
}

/// Those in the file that `SSL_CERT_FILE` names, or else Mozilla's.
fn trusted_roots() -> io::Result<RootCerts> {
    let Some(file) = std::env::var_os("SSL_CERT_FILE").filter(|file| !file.is_empty()) else {
        return Ok(RootCerts::WebPki);
    };
    let text =
        fs::read(file).map_err(|error| io::Error::other(format!("cannot read SSL_CERT_FILE: {error}")))?;
    let certificates = ureq::tls::parse_pem(&text).filter_map(|item| match item {
        Ok(PemItem::Certificate(certificate)) => Some(certificate),
        _ => None,
    });
    Ok(RootCerts::Specific(Arc::new(certificates.collect())))
}

fn explain(error: ureq::Error) -> io::Error {
    match error {
        ureq::Error::StatusCode(404 | 410) => {
            io::Error::new(io::ErrorKind::NotFound, "there is no such file")
        }
        ureq::Error::StatusCode(status) => {
            io::Error::other(format!("the server answers with status {status}"))
        }
        ureq::Error::Io(cause) => io::Error::other(cause),
        other => io::Error::other(other),
    }
}

/// The path in what follows `file://`.
fn local_path(text: &str) -> String {
    let text = text.strip_prefix("localhost").filter(|path| path.starts_with('/')).unwrap_or(text);
    let has_drive = cfg!(windows) && text.get(2..3) == Some(":");
    let mut pieces = text[usize::from(has_drive)..].split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend(format!("%{piece}").bytes()),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// `address` without the password that it may hold.
pub fn shown(address: &str) -> String {
    let Some((scheme, rest)) = address.split_once("://") else { return address.into() };
    let authority = rest.split('/').next().unwrap_or_default();
    format!("{scheme}://{}", &rest[authority.rfind('@').map_or(0, |at| at + 1)..])
}
