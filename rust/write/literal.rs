//! The literal data packet's own fields.

use std::time::SystemTime;

use sequoia_openpgp::serialize::stream::{LiteralWriter, Message};
use sequoia_openpgp::types::DataFormat;
use serde::Deserialize;

use crate::base::literal::LiteralFormat;
use crate::base::time::Time;
use crate::io::Sink;
use crate::{Error, Result};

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
