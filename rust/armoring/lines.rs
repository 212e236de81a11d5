//! The lines of base64 inside armor, and their checksum. Sequoia's writer makes the same text, but it formats each line
//! apart and sums a byte at a time, which took as long as encrypting.

use std::io;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use crc::{CRC_24_OPENPGP, Crc, Digest, Table};

use crate::io::Sink;

const LINE_LENGTH: usize = 64;
const BYTES_PER_LINE: usize = 48;
const LINES_PER_WRITE: usize = 1024;

type Checksum = Crc<u32, Table<16>>;

pub struct Lines {
    checksum: Option<Digest<'static, u32, Table<16>>>,
    /// Less than a line, between writes.
    waiting: Vec<u8>,
}

fn checksum() -> &'static Checksum {
    static TABLES: std::sync::OnceLock<Box<Checksum>> = std::sync::OnceLock::new();
    // Computed here, as the 16 kB of tables would not compress.
    TABLES.get_or_init(|| Box::new(Checksum::new(std::hint::black_box(&CRC_24_OPENPGP))))
}

impl Lines {
    pub fn new(has_checksum: bool) -> Self {
        Self { checksum: has_checksum.then(|| checksum().digest()), waiting: Vec::new() }
    }

    /// Writes each line that `bytes` complete.
    pub fn write(&mut self, bytes: &[u8], sink: &mut Sink) -> io::Result<()> {
        for piece in bytes.chunks(LINES_PER_WRITE * BYTES_PER_LINE) {
            self.checksum.iter_mut().for_each(|checksum| checksum.update(piece));
            self.waiting.extend_from_slice(piece);
            let count = self.waiting.len() / BYTES_PER_LINE;
            let mut text = vec![b'\n'; count * (LINE_LENGTH + 1)];
            for (line, data) in text.chunks_exact_mut(LINE_LENGTH + 1).zip(self.waiting.chunks_exact(BYTES_PER_LINE)) {
                STANDARD.encode_slice(data, line).map_err(|_| io::ErrorKind::WriteZero)?;
            }
            self.waiting.drain(..count * BYTES_PER_LINE);
            sink.write_all(&text)?;
        }
        Ok(())
    }

    /// The last line of data, and that of the checksum.
    pub fn finish(&mut self) -> String {
        let data = (!self.waiting.is_empty()).then(|| STANDARD.encode(&self.waiting) + "\n");
        let sum = self.checksum.take().map(|sum| format!("={}\n", STANDARD.encode(&sum.finalize().to_be_bytes()[1..])));
        [data, sum].into_iter().flatten().collect()
    }
}
