//! GnuPG's keybox (`.kbx`): records, each with an index for GnuPG's own use and then the packets of one certificate.

use sop_host::pace::pause_now_and_then;

use crate::framing::subpackets::number;
use crate::io::joined;
use crate::{Error, Reason, Result};

const DELETED: u8 = 0;
const HEADER: u8 = 1;
const OPENPGP: u8 = 2;
const X509: u8 = 3;
/// The flag of a record that GnuPG keeps only for a while, and neither lists nor uses.
const EPHEMERAL: u8 = 2;

pub fn starts(sample: &[u8]) -> bool {
    matches!(sample, [0, 0, _, _, HEADER, _, _, _, b'K', b'B', b'X', b'f', ..])
}

fn damaged() -> Error {
    Error::bad_data(Reason::MalformedPacket, "the keybox is damaged or cut short; copy it again, or use gpg --export")
}

/// The packets of the certificates that GnuPG would list. A record that is not understood may hold a revocation, so
/// it is refused.
pub fn packets(mut keybox: &[u8]) -> Result<Vec<u8>> {
    let mut certificates = Vec::new();
    while !keybox.is_empty() {
        pause_now_and_then();
        let record;
        (record, keybox) =
            keybox.get(..4).and_then(|size| keybox.split_at_checked(number(size))).ok_or_else(damaged)?;
        match record.get(4..) {
            Some([DELETED | HEADER | X509, ..]) => {}
            Some([OPENPGP, _, _, flags, ..]) if flags & EPHEMERAL != 0 => {}
            Some([OPENPGP, ..]) => certificates.push(packets_in(record).ok_or_else(damaged)?),
            _ => return Err(damaged()),
        }
    }
    Ok(joined(&certificates))
}

fn packets_in(record: &[u8]) -> Option<&[u8]> {
    let (start, size) = (number(record.get(8..12)?), number(record.get(12..16)?));
    record.get(start..)?.get(..size).filter(|packets| !packets.is_empty())
}
