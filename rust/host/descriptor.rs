//! Descriptors that a JavaScript host provides. Under any other host they are not open, and using them fails.

use std::io::{self, IoSlice, Read, Write};

/// Carries calls to the platform's cryptography. No runtime hands out a number this high by itself.
pub const PLATFORM: Descriptor = Descriptor(1 << 30);
/// Carries a library call's request, its questions to callbacks, and its reply.
pub const LIBRARY: Descriptor = Descriptor((1 << 30) + 1);

/// A WASI descriptor that the host owns and closes.
#[derive(Clone, Copy, Debug)]
pub struct Descriptor(pub u32);

impl Descriptor {
    #[cfg(any(unix, target_os = "wasi"))]
    fn with_file<T>(self, act: impl FnOnce(&mut std::fs::File) -> io::Result<T>) -> io::Result<T> {
        use std::os::fd::FromRawFd;
        let number = i32::try_from(self.0).map_err(|_| io::ErrorKind::InvalidInput)?;
        // SAFETY: the file is never dropped, so nothing is closed, and the host checks the number on each use.
        act(&mut std::mem::ManuallyDrop::new(unsafe { std::fs::File::from_raw_fd(number) }))
    }

    #[cfg(not(any(unix, target_os = "wasi")))]
    fn with_file<T>(self, _: impl FnOnce(&mut std::fs::File) -> io::Result<T>) -> io::Result<T> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

impl Read for Descriptor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with_file(|file| file.read(buffer))
    }
}

impl Write for Descriptor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with_file(|file| file.write(bytes))
    }

    fn write_vectored(&mut self, parts: &[IoSlice<'_>]) -> io::Result<usize> {
        self.with_file(|file| file.write_vectored(parts))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writing and reading that the host finishes at once. They use `fd_pwrite` and `fd_pread`, inside which the module
/// never suspends, so the cryptography above them needs none of Asyncify's code.
#[cfg(target_os = "wasi")]
impl Descriptor {
    pub fn write_at_once(self, parts: &[IoSlice<'_>]) -> bool {
        // SAFETY: an `IoSlice` is laid out as WASI's `ciovec`, and each lives until the call returns.
        unsafe { wasi::fd_pwrite(self.0, parts.as_ptr().cast(), parts.len(), 0, &mut 0) == 0 }
    }

    /// Says whether all of `buffer` was filled.
    pub fn read_at_once(self, buffer: &mut [u8]) -> bool {
        let (wanted, mut length) = (buffer.len(), 0);
        let mut part = io::IoSliceMut::new(buffer);
        // SAFETY: an `IoSliceMut` is laid out as WASI's `iovec`, and it lives until the call returns.
        unsafe { wasi::fd_pread(self.0, (&raw mut part).cast(), 1, 0, &mut length) == 0 && length == wanted }
    }
}

#[cfg(target_os = "wasi")]
mod wasi {
    #[link(wasm_import_module = "wasi_snapshot_preview1")]
    unsafe extern "C" {
        pub fn fd_pwrite(fd: u32, parts: *const u8, count: usize, offset: u64, written: &mut usize) -> i32;
        pub fn fd_pread(fd: u32, parts: *mut u8, count: usize, offset: u64, read: &mut usize) -> i32;
    }
}

#[cfg(not(target_os = "wasi"))]
impl Descriptor {
    pub fn write_at_once(self, _: &[IoSlice<'_>]) -> bool {
        false
    }

    pub fn read_at_once(self, _: &mut [u8]) -> bool {
        false
    }
}
