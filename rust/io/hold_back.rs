//! Output that is withheld until the work has succeeded.

use std::collections::VecDeque;
use std::io::{self, Write};

use super::{CHUNK, Sink};
use crate::base::limits::{Limit, Limits};
use crate::{Context, Result};

/// Keeps at least the last `keep` bytes until [`HoldBack::release`], and gathers small writes.
/// Dropping it releases nothing.
pub struct HoldBack<'a> {
    sink: &'a mut Sink<'a>,
    keep: u64,
    limits: Limits,
    blocks: VecDeque<Vec<u8>>,
    held: u64,
}

impl<'a> HoldBack<'a> {
    /// What Sequoia's own `Decryptor` withholds by default.
    pub const USUAL: u64 = 25 << 20;

    pub fn new(context: &Context, sink: &'a mut Sink<'a>, keep: u64) -> Self {
        let keep = if context.collected { 0 } else { keep };
        Self { sink, keep, limits: context.limits, blocks: VecDeque::new(), held: 0 }
    }

    pub fn release(mut self) -> Result<()> {
        while let Some(block) = self.blocks.pop_front() {
            self.sink.write_all(&block)?;
        }
        Ok(self.sink.flush()?)
    }

    /// Passes on what need no longer be held, and begins a new block.
    fn turn_over(&mut self) -> io::Result<()> {
        let mut spare = None;
        while let Some(mut oldest) = self.blocks.pop_front_if(|oldest| self.held - oldest.len() as u64 >= self.keep) {
            self.sink.write_all(&oldest)?;
            self.held -= oldest.len() as u64;
            oldest.clear();
            spare = Some(oldest);
        }
        if spare.is_none() && self.held > 0 {
            sop_host::platform::pause();
        }
        // The first block grows as needed, as most outputs are short.
        self.blocks.push_back(spare.unwrap_or_else(|| Vec::with_capacity(if self.held > 0 { CHUNK } else { 0 })));
        Ok(())
    }
}

impl Write for HoldBack<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.blocks.back_mut() {
                Some(block) if block.len() < CHUNK => {
                    let length = bytes.len().min(CHUNK - block.len());
                    self.held += length as u64;
                    self.limits.check(Limit::Memory, self.held.min(self.keep))?;
                    block.extend_from_slice(&bytes[..length]);
                    return Ok(length);
                }
                _ => self.turn_over()?,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests;
