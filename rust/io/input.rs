//! What the caller gives an operation to read.

use std::io::{self, Read};

use super::key_channel::LoadedKey;
use super::stream::{Source, read_all};
use crate::base::limits::Limits;
use crate::{Error, Result};

/// A stream, with the name that errors and `signers` know it by.
#[cfg_attr(test, derive(ts_rs::TS), ts(as = "super::handles::InputHandle"))]
pub struct Input {
    pub label: String,
    /// If it comes from a handle, the keys in it that the host has ready.
    pub loaded: Option<Vec<LoadedKey>>,
    /// If it is one part of a handle, a name that no other bytes ever have.
    pub part: Option<String>,
    pub(super) reader: Source<'static>,
}

impl Input {
    pub fn new(label: impl Into<String>, reader: impl Read + Send + Sync + 'static) -> Self {
        Self { label: label.into(), loaded: None, part: None, reader: Box::new(Fused(Some(Box::new(reader)))) }
    }

    pub fn from_bytes(label: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self::new(label, io::Cursor::new(bytes.into()))
    }

    /// Reads to the end, within the memory limit.
    pub fn read_all(&mut self, limits: &Limits) -> Result<Vec<u8>> {
        read_all(&mut self.reader, limits).map_err(|error| error.labelled(&self.label))
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader
            .read(buffer)
            .map_err(|error| Error::from(error).labelled(&self.label).independent_of_plaintext().into())
    }
}

/// Drops its reader at the end. That closes a file, and spares whoever types the input a second Ctrl-D.
struct Fused(Option<Source<'static>>);

impl Read for Fused {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(reader) = self.0.as_mut().filter(|_| !buffer.is_empty()) else { return Ok(0) };
        let length = reader.read(buffer)?;
        if length == 0 {
            self.0 = None;
        }
        Ok(length)
    }
}
