//! Sources and sinks, and the loops that move bytes between them.

use std::io::{self, Read, Write};

use buffered_reader::{BufferedReader, Generic};
use sequoia_openpgp::parse::Cookie;
use sop_host::pace::Paced;

use crate::Result;
use crate::base::limits::{Limit, Limits};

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
    Ok(joined(&pieces))
}

/// Like `concat`, for data so large that one copy would hold the host's thread.
pub fn joined(pieces: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut whole = Vec::with_capacity(pieces.iter().map(|piece| piece.as_ref().len()).sum());
    for chunk in pieces.iter().flat_map(|piece| piece.as_ref().chunks(CHUNK)).paced() {
        whole.extend_from_slice(chunk);
    }
    whole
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

/// No single write is long, so that the host can pause between them.
pub fn write_in_chunks(bytes: &[u8], sink: &mut Sink) -> io::Result<()> {
    bytes.chunks(CHUNK).try_for_each(|chunk| sink.write_all(chunk))
}
