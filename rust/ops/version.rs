//! `version`

use serde::Serialize;

/// What this implementation is.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Version {
    pub name: &'static str,
    pub version: &'static str,
    /// The OpenPGP toolkit, and its version.
    pub backend: String,
    /// Several lines, for a bug report.
    pub extended: String,
    /// The draft that is implemented in full.
    pub sop_spec: &'static str,
    /// The version of the verification-only subset.
    pub sopv: &'static str,
}

pub fn version() -> Version {
    let (name, version) = (env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"));
    let backend = format!("sequoia-openpgp {}", sequoia_openpgp::VERSION);
    let sop_spec = "draft-dkg-openpgp-stateless-cli-16";
    let extended = format!("{name} {version}\n{backend} on {}\n{sop_spec}", sequoia_openpgp::crypto::backend());
    Version { name, version, backend, extended, sop_spec, sopv: "1.2" }
}
