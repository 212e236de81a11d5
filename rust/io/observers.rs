//! Ways to see what passes through a reader that another owner consumes.

use std::io::{self, Read};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::limits::{Limit, Limits};
use crate::{Error, Result};

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Remembers a reader's first failure.
///
/// Sequoia's buffered readers may take a failed read for the end of the data, or replace its error with their own.
/// No result counts until [`ErrorLatch::check`] has passed.
#[derive(Clone, Default)]
pub struct ErrorLatch(Arc<Mutex<Option<Error>>>);

impl ErrorLatch {
    pub fn over<R: Read>(&self, reader: R) -> impl Read + use<R> {
        Watched { reader, latch: self.clone() }
    }

    pub fn check(&self) -> Result<()> {
        lock(&self.0).clone().map_or(Ok(()), Err)
    }
}

struct Watched<R> {
    reader: R,
    latch: ErrorLatch,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.latch.check()?;
        self.reader.read(buffer).map_err(|error| lock(&self.latch.0).insert(error.into()).clone().into())
    }
}

/// Lets a message be checked before a fault that follows it is told. The reader within must be watched.
pub struct EndAtFault<R>(pub R);

impl<R: Read> Read for EndAtFault<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).or(Ok(0))
    }
}

/// Keeps a copy of the bytes that pass, while it is switched on.
#[derive(Clone, Default)]
pub struct Recording(Arc<Mutex<Option<Vec<u8>>>>);

impl Recording {
    pub fn started() -> Self {
        let recording = Self::default();
        recording.start();
        recording
    }

    pub fn start(&self) {
        *lock(&self.0) = Some(Vec::new());
    }

    pub fn stop(&self) -> Vec<u8> {
        lock(&self.0).take().unwrap_or_default()
    }

    pub fn over<R: Read>(&self, reader: R, limits: Limits) -> impl Read + use<R> {
        Recorded { reader, recording: self.clone(), limits }
    }

    /// Returns how much is now kept.
    fn add(&self, bytes: &[u8]) -> usize {
        lock(&self.0).as_mut().map_or(0, |kept| {
            kept.extend_from_slice(bytes);
            kept.len()
        })
    }
}

impl io::Write for Recording {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.add(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Recorded<R> {
    reader: R,
    recording: Recording,
    limits: Limits,
}

impl<R: Read> Read for Recorded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(buffer)?;
        self.limits.check(Limit::Memory, self.recording.add(&buffer[..length]) as u64)?;
        Ok(length)
    }
}
