//! Keys that the host keeps: secrets that were unlocked earlier, and keys that never enter the module.

use std::io::{Read, Write};

use serde::{Deserialize, Serialize};
use sop_host::descriptor::Descriptor;

use crate::Result;

/// What the host is asked about one key. It answers with bytes, and with none if it cannot.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum KeyRequest {
    /// The body of its unlocked packet.
    Secret,
    /// Its secret as a platform takes it.
    Exported,
    /// If it was locked: one byte, and then the password.
    Password,
    /// The input is a digest, made with the hash of this name.
    Sign(String),
    /// The input is data, which is to be hashed so.
    SignData(String),
    Decrypt,
    Agree,
}

impl KeyRequest {
    /// A line of JSON, and then the input.
    pub fn with(&self, input: &[u8]) -> Result<Vec<u8>> {
        Ok([&serde_json::to_vec(self).map_err(anyhow::Error::from)?[..], b"\n", input].concat())
    }
}

/// A descriptor that stands for one key.
#[derive(Clone, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct KeyChannel {
    pub fd: u32,
    pub label: String,
}

impl KeyChannel {
    pub fn ask(&self, request: KeyRequest, input: &[u8]) -> Result<Vec<u8>> {
        let (mut descriptor, mut answer) = (Descriptor(self.fd), Vec::with_capacity(4096));
        descriptor.write_all(&request.with(input)?)?;
        descriptor.read_to_end(&mut answer)?;
        Ok(answer)
    }
}

/// A key in an input from `loadKeys`, which is ready for use whatever its packet says.
#[derive(Clone, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "LoadedKeyHandle"))]
#[serde(rename_all = "camelCase")]
pub struct LoadedKey {
    pub fingerprint: String,
    /// The fingerprint of the certificate that its secret came in. Any other may have a copy of its public half.
    pub certificate: String,
    pub channel: KeyChannel,
    /// Whether the secret is the caller's, so that no step can be done in the module.
    pub is_held: bool,
}
