//! Tells from its first packets what an input of `sop inspect` holds.

use std::io::{self, Read};

use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::types::SignatureType;
use serde::Serialize;

use crate::base::limits::fixed;
use crate::framing;
use crate::input::{self, Decoded, Expect};
use crate::io::{Buffered, ErrorLatch, Input, Recording, buffered};
use crate::keys::cert::revocation::Revocation;
use crate::keys::cert::signature::RawSignature;
use crate::{Context, Result};

/// What the revocation of a primary key says. Nobody has checked it.
#[derive(Serialize)]
pub struct ClaimedRevocation {
    pub issuer: Option<String>,
    #[serde(flatten)]
    pub revocation: Revocation,
}

pub enum Contents {
    Keys(Input),
    Revocations(Vec<u8>, Vec<ClaimedRevocation>),
    Message(Input),
}

pub fn of(input: Input, context: &Context) -> Result<Contents> {
    let label = input.label.clone();
    let mut packets = match input::decode(input, Expect::Anything, &context.limits)? {
        Decoded::Cleartext(message) => return Ok(Contents::Message(Input::from_bytes(label, message.signatures))),
        Decoded::Packets(packets) => packets,
    };
    let (recording, latch, mut revocations) = (Recording::started(), ErrorLatch::default(), Vec::new());
    let next = pass_revocations(buffered(latch.over(recording.over(&mut packets, context.limits))), &mut revocations);
    latch.check()?;
    let start = recording.stop();
    if matches!(next, Ok(None)) && !revocations.is_empty() {
        return Ok(Contents::Revocations(start, revocations));
    }
    // Damage is left for the reader of the whole input to name, with its offset.
    let whole = Input::new(label, io::Cursor::new(start).chain(packets));
    Ok(if matches!(next, Ok(Some(Tag::PublicKey | Tag::SecretKey))) {
        Contents::Keys(whole)
    } else {
        Contents::Message(whole)
    })
}

/// Gives the tag of the first packet that is neither ignorable nor a key's revocation, or `None` at the end.
fn pass_revocations(mut packets: Buffered, revocations: &mut Vec<ClaimedRevocation>) -> Result<Option<Tag>> {
    while let Some((header, size)) = framing::peek_header(&mut packets)? {
        let tag = header.ctb().tag();
        if tag != Tag::Signature && !framing::is_ignorable(tag) {
            return Ok(Some(tag));
        }
        let packet = framing::take_whole(&mut packets, &header, size, fixed::PACKET_SIZE)?;
        let signature = RawSignature::new(&packet[size..]);
        match (tag, signature.kind()) {
            (Tag::Signature, SignatureType::KeyRevocation) => {
                revocations.push(ClaimedRevocation {
                    issuer: signature.issuer_name(),
                    revocation: Revocation::read(signature),
                });
            }
            (Tag::Signature, _) => return Ok(Some(tag)),
            _ => {}
        }
        framing::skip_tail(&mut packets)?;
    }
    Ok(None)
}
