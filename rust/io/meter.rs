//! The limit on how far decompression may expand an input.

use std::io::{self, Read};

use sop_host::meter;

use super::stream::Source;
use crate::Result;
use crate::base::limits::{Limit, Limits};

/// Counts what is read against the limit on expansion.
pub struct Metered(Source<'static>);

impl Metered {
    pub fn new(packets: Source<'static>, limits: &Limits) -> Self {
        meter::start(limits.get(Limit::Expansion));
        Self(packets)
    }

    pub fn check(limits: &Limits) -> Result<()> {
        if meter::has_tripped() { Err(limits.exceeded(Limit::Expansion)) } else { Ok(()) }
    }
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&length| meter::count_read(length))
    }
}
