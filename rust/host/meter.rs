//! Counts what decompression produces against what was read.
//!
//! Sequoia shows only the innermost layer's output, so a bomb could hide its work in the layers between.
//! The decompressors' adapters therefore report here.

use std::cell::Cell;

use crate::platform::pause;

/// Below this much output, no ratio is too high.
const FREE_OUTPUT: u64 = 1 << 30;
const PAUSE_EVERY: u64 = 256 * 1024;

#[derive(Clone, Copy)]
struct Meter {
    most_ratio: u64,
    read: u64,
    /// How much at the end of what was read may be a line end, or filling.
    tail: u64,
    consumed: u64,
    produced: u64,
    tripped: bool,
}

thread_local! {
    static METER: Cell<Meter> = const { Cell::new(Meter { most_ratio: u64::MAX, read: 0, tail: 0, consumed: 0, produced: 0, tripped: false }) };
}

/// Begins a new message.
pub fn start(most_ratio: u64) {
    METER.set(Meter { most_ratio, read: 0, tail: 0, consumed: 0, produced: 0, tripped: false });
}

pub fn count_read(bytes: usize, of_which_tail: usize) {
    let meter = METER.get();
    let tail = of_which_tail as u64 + if of_which_tail == bytes { meter.tail } else { 0 };
    METER.set(Meter { read: meter.read + bytes as u64, tail, ..meter });
}

/// Counts one step of a decompressor, and says whether it may go on.
pub fn count_step(bytes_in: u64, bytes_out: usize) -> bool {
    let before = METER.get();
    let (consumed, produced) = (before.consumed + bytes_in, before.produced + bytes_out as u64);
    let tripped = before.tripped || produced > FREE_OUTPUT.max(before.read.saturating_mul(before.most_ratio));
    METER.set(Meter { consumed, produced, tripped, ..before });
    if produced / PAUSE_EVERY > before.produced / PAUSE_EVERY {
        pause();
    }
    !tripped
}

pub fn has_tripped() -> bool {
    METER.get().tripped
}

/// At least this much of what was read, before its tail, went to no decompressor. `None` if none ran.
pub fn not_decompressed() -> Option<u64> {
    let meter = METER.get();
    (meter.consumed > 0).then(|| meter.read.saturating_sub(meter.consumed + meter.tail))
}
