//! Replaces Sequoia's verdicts where the grammar shows that its hashes were not of exactly the data.
//!
//! Such a verdict is thrown away whatever it says. If the data has been withheld, the signature is then checked again,
//! over those very bytes.

use std::io::{self, Read};

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::Tag;

use super::checker::SignatureChecker;
use super::detached::{self, Data};
use super::helper::{Content, MessageHelper, may_lose_a_hash};
use super::validation;
use crate::Result;
use crate::base::outcome::{MessageLayer, SignatureOutcome, outcomes_mut};
use crate::framing;
use crate::framing::grammar::Grammar;
use crate::io::{HoldBack, buffered};

fn void(layers: &mut [MessageLayer], why: &str) {
    for outcome in outcomes_mut(layers) {
        *outcome = SignatureOutcome { issuer: outcome.issuer.take(), ..validation::malformed(None, why) };
    }
}

/// `must_verify` says that the data will be released only if a signature is good.
pub fn recheck(
    content: &mut Content,
    data: &HoldBack,
    grammar: &Grammar,
    must_verify: bool,
    checker: &mut SignatureChecker,
) -> Result<()> {
    let (prefixed, closing) = content.signatures.split_at(grammar.prefixed);
    let reads_again = if grammar.is_signed_outside_compression {
        void(&mut content.layers, "the message is signed outside its compression, not over the data itself");
        false
    } else if grammar.has_packet_inside_signature {
        void(&mut content.layers, "a packet that is no part of the data stands inside it");
        must_verify
    } else {
        may_lose_a_hash(&content.one_pass)
    };
    if reads_again {
        let mut tidy = read_again(&content.one_pass, &data.whole()?, closing, checker)?;
        outcomes_mut(&mut content.layers)
            .skip(prefixed.len())
            .zip(outcomes_mut(&mut tidy))
            .for_each(|(old, new)| *old = new.clone());
    }
    if !prefixed.is_empty() {
        let checked = detached::check(prefixed, Data::InMemory(&data.whole()?), checker)?;
        outcomes_mut(&mut content.layers).zip(checked).for_each(|(old, new)| *old = new);
        // They are over the data alone, even where Sequoia's layers put other signatures inside them.
        let mut left = prefixed.len();
        for layer in &mut content.layers {
            if let (MessageLayer::Sign { level, signatures }, 1..) = (layer, left) {
                (*level, left) = (0, left.saturating_sub(signatures.len()));
            }
        }
    }
    Ok(())
}

/// Has Sequoia verify the signed message with nothing else in it, which keeps its notarizations as they were.
fn read_again(
    one_pass: &[Packet],
    data: &[&[u8]],
    signatures: &[Packet],
    checker: &mut SignatureChecker,
) -> Result<Vec<MessageLayer>> {
    /// Binary data, with no file name and no date.
    const LITERAL_FIELDS: [u8; 6] = [b'b', 0, 0, 0, 0, 0];
    let written = |packets: &[Packet]| {
        // One that cannot be written must still take up its place.
        let one = |packet: &Packet| framing::writable(packet).map_or_else(|| framing::framed(packet.tag(), &[]), Ok);
        packets.iter().map(one).collect::<Result<Vec<_>>>().map(|all| all.concat())
    };
    let with_its_hash = |(signature, one_pass): (&Packet, &Packet)| match one_pass {
        Packet::Unknown(_) => framing::unknown(Tag::Signature, &[0; 10], "its one-pass packet is not understood"),
        _ => signature.clone(),
    };
    let signatures = &signatures.iter().zip(one_pass.iter().rev()).map(with_its_hash).collect::<Vec<_>>();
    let literal =
        framing::header(Tag::Literal, LITERAL_FIELDS.len() + data.iter().map(|block| block.len()).sum::<usize>())?;
    let (before, after) = ([&written(one_pass)?[..], &literal, &LITERAL_FIELDS].concat(), written(signatures)?);
    let message = buffered(before.as_slice().chain(detached::reader_of(data)).chain(after.as_slice()));
    let nowhere = &mut io::sink();
    let output = &mut HoldBack::new(checker.context, nowhere, 0);
    Ok(MessageHelper::new(&mut Grammar::default(), checker, None).run(message, output)?.layers)
}
