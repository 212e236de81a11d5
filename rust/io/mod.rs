//! The byte streams that operations read and write, whatever stands behind them.

pub mod callback;
pub mod handles;
mod hold_back;
mod input;
pub mod key_channel;
mod meter;
mod observers;
pub mod pieces;
mod stream;
mod text;

pub use hold_back::HoldBack;
pub use input::Input;
pub use meter::Metered;
pub use observers::{EndAtFault, ErrorLatch, Recording};
pub use stream::{Buffered, CHUNK, Sink, Source, buffered, copy, for_each_chunk, joined, read_all, write_in_chunks};
pub use text::{LoneCr, TextRule};
