//! Output in several pieces, which a reply then names by where they lie.

use super::stream::{Sink, write_in_chunks};
use crate::Result;

/// The offsets of a piece's start and end.
pub type Span = (usize, usize);

pub struct Pieces<'a, 'b> {
    sink: &'a mut Sink<'b>,
    written: usize,
}

impl<'a, 'b> Pieces<'a, 'b> {
    pub fn new(sink: &'a mut Sink<'b>) -> Self {
        Self { sink, written: 0 }
    }

    pub fn add(&mut self, piece: &[u8]) -> Result<Span> {
        write_in_chunks(piece, self.sink)?;
        self.written += piece.len();
        Ok((self.written - piece.len(), self.written))
    }
}
