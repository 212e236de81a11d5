//! Joins data and its detached signatures into an inline-signed message.

use std::io::Read;

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::OnePassSig;
use sequoia_openpgp::serialize::Serialize;
use sequoia_openpgp::types::SignatureType;

use super::literal::LiteralOptions;
use crate::base::literal::LiteralFormat;
use crate::io::{Sink, copy};
use crate::{Error, Reason, Result};

pub fn attach(data: &mut dyn Read, signatures: &[Packet], sink: &mut Sink) -> Result<()> {
    let mut is_text = true;
    // In reverse, so that the two kinds of packet nest around the data.
    for (index, packet) in signatures.iter().enumerate().rev() {
        let unfit = || Error::bad_data(Reason::MalformedSignature, "a signature is damaged, or is not one over data");
        let signature = match packet {
            Packet::Signature(signature) if matches!(signature.typ(), SignatureType::Binary | SignatureType::Text) => {
                signature
            }
            _ => return Err(unfit()),
        };
        is_text &= signature.typ() == SignatureType::Text;
        let mut one_pass = OnePassSig::try_from(signature).map_err(|_| unfit())?;
        one_pass.set_last(index == 0);
        Packet::from(one_pass).serialize(sink)?;
    }
    let mut literal =
        LiteralOptions { format: is_text.then_some(LiteralFormat::Utf8), ..Default::default() }.begin(sink)?;
    copy(data, &mut literal)?;
    literal.finalize()?;
    Ok(signatures.iter().try_for_each(|signature| signature.serialize(sink))?)
}
