//! The byte streams that operations read and write, whatever stands behind them.

pub mod armor;
pub mod callback;
pub mod framing;
pub mod handles;
mod hold_back;
pub mod key_channel;
mod observers;
pub mod panics;
pub mod parts;
pub mod pieces;
pub mod subpackets;
mod text;
pub mod tidy;

use std::io::{self, Read, Write};

use buffered_reader::{BufferedReader, Generic};
pub use hold_back::HoldBack;
pub use observers::{ErrorLatch, Recording};
use sequoia_openpgp::parse::Cookie;
pub use text::{LoneCr, TextRule};

use crate::base::limits::{Limit, Limits};
use crate::{Error, Result};

/// How much moves in one step: enough to hide the cost of a host call, and little enough to keep time slices short.
pub const CHUNK: usize = 256 * 1024;

/// Where an operation writes. Sequoia asks for the bounds; there are no threads.
pub type Sink<'a> = dyn Write + Send + Sync + 'a;

/// Where an operation reads.
pub type Source<'a> = Box<dyn Read + Send + Sync + 'a>;

/// A stream as Sequoia's parsers take it.
pub type Buffered<'a> = Box<dyn BufferedReader<Cookie> + 'a>;

pub fn buffered<'a>(reader: impl Read + Send + Sync + 'a) -> Buffered<'a> {
    // Boxed, or else the module would hold a copy of `Generic` for each type of reader.
    Box::new(Generic::with_cookie(Box::new(reader) as Source, None, Cookie::default()))
}

/// A stream, with the name that errors and `signers` know it by.
#[cfg_attr(test, derive(ts_rs::TS), ts(as = "crate::io::handles::InputHandle"))]
pub struct Input {
    pub label: String,
    /// If it comes from a handle, the keys in it that the host has ready.
    pub loaded: Option<Vec<key_channel::LoadedKey>>,
    reader: Source<'static>,
}

impl Input {
    pub fn new(label: impl Into<String>, reader: impl Read + Send + Sync + 'static) -> Self {
        Self { label: label.into(), loaded: None, reader: Box::new(Fused(Some(Box::new(reader)))) }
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
        self.reader.read(buffer).map_err(|error| Error::from(error).labelled(&self.label).into())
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

/// Reads to the end, within the memory limit.
pub fn read_all(reader: &mut dyn Read, limits: &Limits) -> Result<Vec<u8>> {
    let mut pieces = Vec::new();
    let mut total = 0;
    for_each_chunk(reader, &mut |chunk| {
        total += chunk.len() as u64;
        limits.check(Limit::Memory, total)?;
        // One growing vector would need twice the limit before it could be refused.
        pieces.push(chunk.to_vec());
        Ok(())
    })?;
    Ok(pieces.concat())
}

/// Hands all that `reader` holds to `consume`. The buffer starts small, as most inputs are and wiping it costs time.
pub fn for_each_chunk(reader: &mut dyn Read, consume: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut buffer = vec![0; 8 * 1024];
    loop {
        let length = reader.read(&mut buffer)?;
        if length == 0 {
            return Ok(());
        }
        consume(&buffer[..length])?;
        if length == buffer.len() && length < CHUNK {
            buffer = vec![0; CHUNK];
        }
    }
}

pub fn copy(reader: &mut dyn Read, writer: &mut dyn Write) -> Result<()> {
    for_each_chunk(reader, &mut |chunk| Ok(writer.write_all(chunk)?))
}
