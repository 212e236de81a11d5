//! `bzip2` 0.6, reporting what it decompresses to the expansion meter.
//!
//! Sequoia accepts both versions, so only `Cargo.lock` keeps it on this one. `scripts/check-stand-ins.mjs` watches that.

pub use upstream::{Compression, write};

pub mod read {
    use std::io::{self, Read};

    pub struct BzDecoder<R>(upstream::read::BzDecoder<R>);

    impl<R: Read> BzDecoder<R> {
        pub fn new(reader: R) -> Self {
            Self(upstream::read::BzDecoder::new(reader))
        }

        pub fn get_ref(&self) -> &R {
            self.0.get_ref()
        }

        pub fn get_mut(&mut self) -> &mut R {
            self.0.get_mut()
        }

        pub fn into_inner(self) -> R {
            self.0.into_inner()
        }
    }

    impl<R: Read> Read for BzDecoder<R> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let before = self.0.total_in();
            let length = self.0.read(buffer)?;
            if sop_host::meter::count_step(self.0.total_in() - before, length) {
                Ok(length)
            } else {
                Err(io::ErrorKind::InvalidData.into())
            }
        }
    }
}
