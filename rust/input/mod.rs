//! Finds the OpenPGP data in a file as people save, paste or export it. `docs/inputs.md` lists the forms.
//!
//! Every operation reads through here, and Sequoia sees only binary packets, so no two readers can disagree
//! about which block of a file counts.

mod armor;
mod cleartext;
mod encoded;
mod encoding;
mod expect;
mod keybox;
pub mod password;
pub mod session_key;
mod sniff;
#[cfg(test)]
mod tests;
mod tokens;

use std::io::{self, Read};

pub use armor::Decoded;
pub use cleartext::Cleartext;
pub use encoding::{Wide, decode_text};
pub use expect::Expect;
use sniff::Form;
pub use sniff::SAMPLE_SIZE;
pub use tokens::BASE64;

use crate::Result;
use crate::base::limits::Limits;
use crate::base::terms::Found;
use crate::io::{Input, Source};

/// Errors carry no label, here or later while reading: the caller adds it.
pub fn decode(input: Input, expect: Expect, limits: &Limits) -> Result<Decoded> {
    let mut reader: Source = Box::new(input);
    // Enough for UTF-16 around base64 around UTF-16.
    for _ in 0..4 {
        let mut sample = Vec::with_capacity(sniff::SAMPLE_SIZE);
        reader.by_ref().take(sniff::SAMPLE_SIZE as u64).read_to_end(&mut sample)?;
        let form = sniff::form_of(&sample, expect)?;
        let whole: Source = Box::new(io::Cursor::new(sample.clone()).chain(reader));
        reader = match form {
            Form::Binary => return Ok(Decoded::Packets(whole)),
            Form::Keybox => {
                let packets = keybox::packets(&crate::io::read_all(&mut { whole }, limits)?)?;
                return Ok(Decoded::Packets(Box::new(io::Cursor::new(packets))));
            }
            Form::Wide(encoding) => Box::new(encoding.to_utf8(whole)),
            Form::Base64 => Box::new(armor::Dearmored::bare(whole, expect)),
            Form::Text => {
                let not_found = || sniff::name_foreign(&sample, expect);
                return armor::find(whole, expect, limits)?.ok_or_else(not_found);
            }
        };
    }
    Err(sniff::name_foreign(&[], expect))
}

/// All the packets of an input that cannot be a cleartext-signed message.
pub fn read_packets(input: Input, expect: Expect, limits: &Limits) -> Result<Vec<u8>> {
    match decode(input, expect, limits)? {
        Decoded::Packets(mut packets) => crate::io::read_all(&mut packets, limits),
        Decoded::Cleartext(_) => Err(expect.but_it_is(Found::CleartextMessage)),
    }
}

/// Whether an input whose first [`SAMPLE_SIZE`] bytes are `sample` is binary packets.
pub fn starts_as_packets(sample: &[u8]) -> bool {
    matches!(sniff::form_of(sample, Expect::Anything), Ok(Form::Binary))
}
