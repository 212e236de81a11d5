//! The literal data packet's own fields.

use std::time::SystemTime;

use sequoia_openpgp::packet;
use sequoia_openpgp::serialize::stream::{LiteralWriter, Message};
use sequoia_openpgp::types::DataFormat;
use serde::{Deserialize, Serialize};

use crate::io::Sink;
use crate::time::Time;
use crate::{Error, Result};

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

#[derive(Default, PartialEq, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields, rename = "LiteralRequest"))]
pub struct LiteralOptions {
    pub format: Option<LiteralFormat>,
    pub filename: Option<String>,
    pub date: Option<Time>,
}

impl LiteralOptions {
    pub fn check(&self) -> Result<()> {
        if self.format == Some(LiteralFormat::Other) {
            Err(Error::invalid_option("literal.format must be one of binary, utf8, text"))
        } else if self.filename.as_ref().is_some_and(|name| name.len() > 255) {
            Err(Error::invalid_option("literal.filename can have at most 255 bytes"))
        } else {
            self.date.map_or(Ok(()), |date| date.check_range("literal.date"))
        }
    }

    pub fn begin<'a>(&self, sink: &'a mut Sink) -> Result<Message<'a>> {
        let format = DataFormat::from(match self.format {
            Some(LiteralFormat::Utf8) => b'u',
            Some(LiteralFormat::Text) => b't',
            _ => b'b',
        });
        let mut writer = LiteralWriter::new(Message::new(sink)).format(format);
        if let Some(name) = &self.filename {
            writer = writer.filename(name)?;
        }
        if let Some(date) = self.date {
            writer = writer.date(SystemTime::from(date))?;
        }
        Ok(writer.build()?)
    }
}
