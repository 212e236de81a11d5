//! Text as Windows saves it: with a byte-order mark, or in UTF-16 or UTF-32.

use std::io::{self, BufRead, BufReader, Read};

use crate::{Error, Reason};

pub const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";
/// What armor's dashes become when they are in another encoding than the start of the file.
const MISREAD_DASHES: [u32; 6] = [0x2d2d, 0x2d00, 0x2d2d_2d2d, 0x002d_002d, 0x2d00_2d00, 0x2d00_0000];

#[derive(Clone, Copy)]
pub struct Wide {
    unit_size: usize,
    big_endian: bool,
}

impl Wide {
    const ALL: [Self; 4] = [
        Self { unit_size: 4, big_endian: false },
        Self { unit_size: 4, big_endian: true },
        Self { unit_size: 2, big_endian: false },
        Self { unit_size: 2, big_endian: true },
    ];

    fn marked(bytes: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|wide| wide.units(bytes).next() == Some(0xfeff))
    }

    /// By its mark, or by a start that is Latin text only when read that way.
    pub fn detect(bytes: &[u8]) -> Option<Self> {
        let is_text = |unit| matches!(unit, 0x09 | 0x0a | 0x0d | 0x20..0x7f | 0xa0..=0xff);
        let reads_as_text = |wide: &Self| wide.units(bytes).take(4).filter(|&unit| is_text(unit)).count() == 4;
        Self::marked(bytes).or_else(|| Self::ALL.into_iter().find(reads_as_text))
    }

    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let push = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        bytes.chunks_exact(self.unit_size).map(move |unit| match self.big_endian {
            true => unit.iter().fold(0, push),
            false => unit.iter().rev().fold(0, push),
        })
    }

    /// The text of as much of `bytes` as later bytes cannot change, and the size of that.
    fn decode_start(self, bytes: &[u8]) -> (String, usize) {
        let mut units: Vec<u32> = self.units(bytes).collect();
        let text = if self.unit_size == 2 {
            units.pop_if(|last| (0xd800..0xdc00).contains(last));
            char::decode_utf16(units.iter().map(|&unit| unit as u16)).map(|c| c.unwrap_or('\u{fffd}')).collect()
        } else {
            units.iter().map(|&unit| char::from_u32(unit).unwrap_or('\u{fffd}')).collect()
        };
        (text, units.len() * self.unit_size)
    }

    /// What is no character becomes U+FFFD. In signed text, the signature is then checked over that.
    pub fn to_utf8<R: Read>(self, reader: R) -> impl Read + use<R> {
        Narrowed {
            reader: BufReader::new(reader),
            wide: self,
            unread: Vec::new(),
            last_unit: Default::default(),
            ready: io::Cursor::default(),
        }
    }
}

struct Narrowed<R> {
    reader: BufReader<R>,
    wide: Wide,
    unread: Vec<u8>,
    last_unit: u32,
    ready: io::Cursor<String>,
}

impl<R: Read> Read for Narrowed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.fill_buf()?.is_empty() {
            let bytes = self.reader.fill_buf()?;
            if bytes.is_empty() {
                return Ok(0);
            }
            self.unread.extend_from_slice(bytes);
            let length = bytes.len();
            self.reader.consume(length);
            for unit in self.wide.units(&self.unread) {
                if std::mem::replace(&mut self.last_unit, unit) == unit && MISREAD_DASHES.contains(&unit) {
                    return Err(mixed_encodings().into());
                }
            }
            let (text, used) = self.wide.decode_start(&self.unread);
            self.ready = io::Cursor::new(text);
            self.unread.drain(..used);
        }
        self.ready.read(buffer)
    }
}

/// The text of a small file, such as a password, without its mark. `None` if it is not text.
pub fn decode_text(bytes: &[u8]) -> Option<String> {
    let text = match Wide::detect(bytes) {
        None => String::from_utf8(bytes.to_vec()).ok()?,
        Some(wide) if !bytes.len().is_multiple_of(wide.unit_size) => return None,
        Some(wide) if wide.unit_size == 4 => wide.units(bytes).map(char::from_u32).collect::<Option<_>>()?,
        Some(wide) => char::decode_utf16(wide.units(bytes).map(|unit| unit as u16)).collect::<Result<_, _>>().ok()?,
    };
    Some(text.strip_prefix('\u{feff}').unwrap_or(&text).to_owned())
}

pub fn mixed_encodings() -> Error {
    Error::bad_data(Reason::MalformedArmor, "it holds blocks in different encodings; give each as an input of its own")
}
