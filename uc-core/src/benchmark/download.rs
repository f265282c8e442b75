//! Fetches a file as other tools on the machine would: with its certificates, and through its proxy.

use std::io::Read;
use std::time::Duration;

use ureq::tls::{RootCerts, TlsConfig};

/// A hundred times the largest benchmark.
const LARGEST_DOWNLOAD: u64 = 256 << 20;

pub(super) fn download(url: &str) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let patience = Some(Duration::from_secs(30));
    let mut config = ureq::Agent::config_builder().timeout_connect(patience).timeout_recv_response(patience);
    // A proxy cannot reach this machine's own loopback address.
    if url.parse::<ureq::http::Uri>()?.host().is_some_and(|host| ["127.0.0.1", "localhost", "[::1]"].contains(&host)) {
        config = config.proxy(None);
    }
    let config = config.tls_config(TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build());
    let agent = config.timeout_global(Some(Duration::from_secs(600))).build().new_agent();
    let mut bytes = Vec::new();
    agent.get(url).call()?.into_body().into_reader().take(LARGEST_DOWNLOAD + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST_DOWNLOAD {
        return Err("the reply is larger than any benchmark".into());
    }
    Ok(bytes)
}
