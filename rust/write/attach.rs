//! Joins data and its detached signatures into an inline-signed message.

use std::io::Read;

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::OnePassSig;
use sequoia_openpgp::types::SignatureType;

use super::literal::LiteralOptions;
use crate::base::literal::LiteralFormat;
use crate::framing;
use crate::io::{Sink, copy};
use crate::{Error, Reason, Result};

pub fn attach(data: &mut dyn Read, signatures: &[Packet], sink: &mut Sink) -> Result<()> {
    let unfit = || Error::bad_data(Reason::MalformedSignature, "a signature is damaged, or is not one over data");
    let closing = signatures.iter().map(framing::writable).collect::<Option<Vec<_>>>().ok_or_else(unfit)?;
    let mut is_text = true;
    // In reverse, so that the two kinds of packet nest around the data.
    for (index, packet) in signatures.iter().enumerate().rev() {
        let signature = match packet {
            Packet::Signature(signature) if matches!(signature.typ(), SignatureType::Binary | SignatureType::Text) => {
                signature
            }
            _ => return Err(unfit()),
        };
        is_text &= signature.typ() == SignatureType::Text;
        let mut one_pass = OnePassSig::try_from(signature).map_err(|_| unfit())?;
        one_pass.set_last(index == 0);
        sink.write_all(&framing::writable(&one_pass.into()).ok_or_else(unfit)?)?;
    }
    let mut literal =
        LiteralOptions { format: is_text.then_some(LiteralFormat::Utf8), ..Default::default() }.begin(sink)?;
    copy(data, &mut literal)?;
    literal.finalize()?;
    Ok(sink.write_all(&closing.concat())?)
}
