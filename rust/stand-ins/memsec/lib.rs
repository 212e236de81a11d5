//! `memsec` 0.7, but wiping in bulk. Its own loop goes byte by byte in WebAssembly, and Sequoia wipes kilobytes of
//! stack after every call to a cipher.

pub use upstream::memcmp;

/// # Safety
///
/// `bytes` must be valid for writing `length` bytes. The signature is the one that Sequoia calls.
pub unsafe fn memzero(bytes: *mut u8, length: usize) {
    // SAFETY: as the caller promises.
    unsafe { bytes.write_bytes(0, length) };
    // The optimiser would otherwise drop a write that nothing reads.
    std::hint::black_box(bytes);
}

#[cfg(test)]
mod tests;
