//! Data that is kept until its signatures have been checked, and that can be read again to check them.

use std::io::{self, Read, Write};

use crate::Result;
use crate::base::limits::{Limit, Limits};
use crate::io::{CHUNK, Sink, copy};

const LARGEST_BLOCK: usize = 32 << 20;

pub struct Withheld {
    blocks: Vec<Vec<u8>>,
    size: usize,
    limits: Limits,
}

impl Withheld {
    pub fn new(start: Vec<u8>, limits: &Limits) -> Self {
        Self { size: start.len(), blocks: vec![start], limits: *limits }
    }

    pub fn all_of(mut reader: impl Read, limits: &Limits) -> Result<Self> {
        let mut all = Self::new(Vec::new(), limits);
        copy(&mut reader, &mut all).map(|()| all)
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.blocks.concat()
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn reader(&self) -> impl Read + Send + Sync {
        Reader { block: &[], later: self.blocks.iter() }
    }

    pub fn release(self, sink: &mut Sink) -> Result<()> {
        for block in self.blocks {
            block.chunks(CHUNK).try_for_each(|chunk| sink.write_all(chunk))?;
        }
        Ok(())
    }
}

impl Write for Withheld {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.limits.check(Limit::Memory, self.size as u64 + bytes.len() as u64)?;
        match self.blocks.last_mut() {
            Some(block) if block.capacity() - block.len() >= bytes.len() => block.extend_from_slice(bytes),
            _ => {
                // Ever larger blocks, as each growth of the module's memory costs the host more than the last.
                let mut block = Vec::with_capacity((self.size / 2).min(LARGEST_BLOCK).max(bytes.len()));
                block.extend_from_slice(bytes);
                self.blocks.push(block);
            }
        }
        self.size += bytes.len();
        sop_host::platform::pause_now_and_then();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Reader<'a> {
    block: &'a [u8],
    later: std::slice::Iter<'a, Vec<u8>>,
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Or else all of it would be hashed in one long step.
        sop_host::platform::pause();
        while self.block.is_empty() {
            let Some(next) = self.later.next() else { break };
            self.block = next;
        }
        self.block.read(buffer)
    }
}
