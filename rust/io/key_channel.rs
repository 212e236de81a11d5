//! Keys that the host keeps: secrets that were unlocked earlier, and keys that never enter the module.

use std::io::{Read, Write};

use serde::{Deserialize, Serialize};
use sop_host::descriptor::Descriptor;

use crate::Result;

/// What the host is asked about one key. It answers with bytes.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum KeyRequest<'a> {
    /// The body of its unlocked packet.
    Secret,
    Password,
    Sign {
        hash: String,
        digest: &'a [u8],
    },
    /// A failure is answered with no bytes, as for `Agree`.
    Decrypt(&'a [u8]),
    Agree(&'a [u8]),
}

/// A descriptor that stands for one key.
#[derive(Clone, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct KeyChannel {
    pub fd: u32,
    pub label: String,
}

impl KeyChannel {
    pub fn ask(&self, request: KeyRequest) -> Result<Vec<u8>> {
        let (mut descriptor, mut answer) = (Descriptor(self.fd), Vec::with_capacity(4096));
        descriptor.write_all(&serde_json::to_vec(&request).map_err(anyhow::Error::from)?)?;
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
    /// Whether the host does the work, or else hands over the secret.
    pub is_held: bool,
}
