//! Counts what decompression produces against what was read.
//!
//! Sequoia shows only the innermost layer's output, so a bomb could hide its work in the layers between.
//! The decompressors' stand-ins therefore report here.

use std::cell::Cell;

use crate::pace::pause;

/// Below this much output, no ratio is too high.
const FREE_OUTPUT: u64 = 1 << 30;
const PAUSE_EVERY: u64 = 256 * 1024;

#[derive(Clone, Copy)]
struct Meter {
    most_ratio: u64,
    read: u64,
    consumed: u64,
    produced: u64,
    tripped: bool,
}

thread_local! {
    static METER: Cell<Meter> = const { Cell::new(Meter { most_ratio: u64::MAX, read: 0, consumed: 0, produced: 0, tripped: false }) };
}

/// Begins a new message.
pub fn start(most_ratio: u64) {
    METER.set(Meter { most_ratio, read: 0, consumed: 0, produced: 0, tripped: false });
}

pub fn count_read(bytes: usize) {
    let meter = METER.get();
    METER.set(Meter { read: meter.read + bytes as u64, ..meter });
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

/// How many bytes all the decompressors have used so far.
pub fn consumed() -> u64 {
    METER.get().consumed
}
