//! Holds a call's heap to its memory limit, whatever takes the memory: our parsing, or Sequoia's.
//!
//! The module's allocator reports here. It cannot hand an error to its caller, so past the ceiling it ends the module.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// For the buffers that any call may need, however small its input.
const ALLOWANCE: u64 = 64 << 20;
/// What the allocator keeps beside each block.
const OVERHEAD: u64 = 8;

static LIVE: AtomicU64 = AtomicU64::new(0);
static CEILING: AtomicU64 = AtomicU64::new(u64::MAX);
static EXCUSED: [AtomicU64; 2] = [AtomicU64::new(0), AtomicU64::new(0)];

/// What stays outside the limit. Of each kind, the largest amount counts.
#[derive(Clone, Copy)]
pub enum Excuse {
    /// Working copies of data whose own size has been checked against the limit.
    Copies,
    /// Argon2's memory or one encrypted chunk, which have bounds of their own.
    Cryptography,
}

/// Begins a call. What earlier calls have left in caches does not count against it.
pub fn limit(bytes: u64) {
    EXCUSED.iter().for_each(|excused| excused.store(0, Relaxed));
    CEILING.store(bytes.saturating_add(LIVE.load(Relaxed) + ALLOWANCE), Relaxed);
}

pub fn excuse(kind: Excuse, bytes: u64) {
    let more = bytes.saturating_sub(EXCUSED[kind as usize].fetch_max(bytes, Relaxed));
    CEILING.store(CEILING.load(Relaxed).saturating_add(more), Relaxed);
}

/// Counts a new block, and says whether it is within the limit.
pub fn take(size: usize) -> bool {
    let size = size as u64 + OVERHEAD;
    LIVE.fetch_add(size, Relaxed) + size <= CEILING.load(Relaxed)
}

pub fn give_back(size: usize) {
    LIVE.fetch_sub(size as u64 + OVERHEAD, Relaxed);
}
