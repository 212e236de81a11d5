//! Output that is withheld until the work has succeeded.

use std::collections::VecDeque;
use std::io::{self, Write};

use super::stream::{CHUNK, Sink, write_in_chunks};
use crate::base::limits::{Limit, Limits};
use crate::{Context, Error, Result};

const ALL: u64 = u64::MAX;
const LARGEST_BLOCK: usize = 32 << 20;

/// Keeps at least the last `keep` bytes until [`HoldBack::release`], and gathers small writes.
/// Dropping it releases nothing.
pub struct HoldBack<'a> {
    sink: &'a mut Sink<'a>,
    keep: u64,
    limits: Limits,
    blocks: VecDeque<Vec<u8>>,
    held: u64,
    /// What the last block can still take.
    room: usize,
    has_passed_on: bool,
}

impl<'a> HoldBack<'a> {
    /// What Sequoia's own `Decryptor` withholds by default.
    pub const USUAL: u64 = 25 << 20;

    pub fn new(context: &Context, sink: &'a mut Sink<'a>, keep: u64) -> Self {
        let keep = if context.collected { 0 } else { keep };
        Self { sink, keep, limits: context.limits, blocks: VecDeque::new(), held: 0, room: 0, has_passed_on: false }
    }

    pub fn all(context: &Context, sink: &'a mut Sink<'a>) -> Self {
        Self { keep: ALL, ..Self::new(context, sink, 0) }
    }

    /// From now on, nothing is passed on before the release.
    pub fn keep_all(&mut self) {
        self.keep = ALL;
    }

    /// Takes over bytes that are in memory already, and have been counted against a limit of their own.
    pub fn adopt(&mut self, bytes: Vec<u8>) {
        (self.held, self.room) = (self.held + bytes.len() as u64, 0);
        self.blocks.push_back(bytes);
    }

    /// All that was written. A signature that was checked over the rest alone would pass for one over the whole.
    pub fn whole(&self) -> Result<Vec<&[u8]>> {
        match self.has_passed_on {
            true => Err(anyhow::anyhow!("the data was not kept").into()),
            false => Ok(self.blocks.iter().map(Vec::as_slice).collect()),
        }
    }

    pub fn release(mut self) -> Result<()> {
        while let Some(block) = self.blocks.pop_front() {
            write_in_chunks(&block, self.sink)?;
        }
        Ok(self.sink.flush()?)
    }

    /// Passes on what need no longer be held, and begins a new block.
    fn turn_over(&mut self) -> Result<()> {
        let mut spare = None;
        while let Some(mut oldest) = self.blocks.pop_front_if(|oldest| self.held - oldest.len() as u64 >= self.keep) {
            self.sink.write_all(&oldest).map_err(|error| Error::from(error).independent_of_plaintext())?;
            (self.held, self.has_passed_on) = (self.held - oldest.len() as u64, true);
            oldest.clear();
            spare = Some(oldest);
        }
        if spare.is_none() && self.held > 0 {
            sop_host::pace::pause();
        }
        // Ever larger blocks if all is kept, as each growth of the module's memory costs the host more than the last.
        self.room = if self.keep == ALL { (self.held as usize / 2).clamp(CHUNK, LARGEST_BLOCK) } else { CHUNK };
        // The first block grows as needed, as most outputs are short.
        self.blocks.push_back(spare.unwrap_or_else(|| Vec::with_capacity(if self.held > 0 { self.room } else { 0 })));
        Ok(())
    }
}

impl Write for HoldBack<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        sop_host::pace::pause_now_and_then();
        if self.room == 0 {
            self.turn_over()?;
        }
        let length = bytes.len().min(self.room);
        self.limits.check(Limit::Memory, self.keep.min(self.held + length as u64))?;
        self.blocks.back_mut().into_iter().for_each(|block| block.extend_from_slice(&bytes[..length]));
        (self.held, self.room) = (self.held + length as u64, self.room - length);
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests;
