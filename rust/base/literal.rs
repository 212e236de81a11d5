//! The fields of a literal data packet.

use sequoia_openpgp::packet;
use serde::{Deserialize, Serialize};

use super::time::Time;

/// How the sender labelled the data. `text` is of no stated encoding; `other` is only ever read.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum LiteralFormat {
    Binary,
    Utf8,
    Text,
    Other,
}

/// What a message says about its data. **No signature covers any of it**: never use `filename` as a path.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Literal {
    pub format: LiteralFormat,
    pub filename: Option<String>,
    pub date: Option<Time>,
}

impl Literal {
    /// A cleartext-signed message has no such packet.
    pub const CLEARTEXT: Self = Self { format: LiteralFormat::Utf8, filename: None, date: None };

    pub fn of(packet: &packet::Literal) -> Self {
        let format = match u8::from(packet.format()) {
            b'b' => LiteralFormat::Binary,
            b'u' => LiteralFormat::Utf8,
            b't' => LiteralFormat::Text,
            _ => LiteralFormat::Other,
        };
        let filename = packet.filename().map(|name| String::from_utf8_lossy(name).into_owned());
        Self { format, filename, date: packet.date().map(Time::from) }
    }
}
