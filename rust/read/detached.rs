//! Signatures that stand apart from their data: detached, cleartext, or before the literal packet.

use std::io::{self, Read};

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::parse::Parse;
use sequoia_openpgp::parse::stream::DetachedVerifierBuilder;
use sequoia_openpgp::types::SignatureType;

use super::checker::SignatureChecker;
use super::hashing::Hashing;
use super::validation;
use crate::base::limits::{Limit, Limits, fixed};
use crate::base::outcome::{MessageLayer, SignatureOutcome};
use crate::base::terms::Found;
use crate::framing;
use crate::input::{self, Expect};
use crate::io::{ErrorLatch, HoldBack, Input, LoneCr, Source, buffered, copy};
use crate::{Error, Reason, Result};

/// Sequoia's work grows with the square of the signatures that it is given at once.
const BATCH: usize = 32;

pub fn read_signatures(inputs: Vec<Input>, limits: &Limits) -> Result<Vec<Packet>> {
    let mut all = Vec::new();
    for input in inputs {
        let label = input.label.clone();
        let packets =
            input::read_packets(input, Expect::Signatures, limits).and_then(|bytes| parse_signatures(&bytes, limits));
        all.extend(packets.map_err(|error| error.labelled(&label))?);
        limits.check(Limit::Signatures, all.len() as u64)?;
    }
    Ok(all)
}

/// At least one signature, and nothing else. One that cannot be parsed comes as `Packet::Unknown`.
pub fn parse_signatures(bytes: &[u8], limits: &Limits) -> Result<Vec<Packet>> {
    let admit = |tag| match tag == Tag::Signature || framing::is_ignorable(tag) {
        true => Ok(()),
        false => Err(Expect::Signatures.but_it_is(Found::starting_with(tag))),
    };
    let mut frames = framing::frames(bytes, admit)?;
    frames.retain(|frame| frame.tag == Tag::Signature);
    limits.check(Limit::Signatures, frames.len() as u64)?;
    if frames.is_empty() {
        return Err(Expect::Signatures.but_found("none"));
    }
    let parse = |frame: framing::Frame| match frame.body.len() > fixed::PACKET_SIZE as usize {
        true => Err(fixed::too_large(fixed::PACKET_SIZE)),
        false => framing::parse(&bytes[frame.whole]),
    };
    frames.into_iter().map(parse).collect()
}

pub enum Data<'a> {
    Stream(&'a mut (dyn Read + Send + Sync)),
    InMemory(&'a [&'a [u8]]),
}

/// Blocks in memory, read one after another.
pub fn reader_of<'a>(blocks: &'a [&'a [u8]]) -> Source<'a> {
    blocks.iter().fold(Box::new(io::empty()), |earlier, &block| Box::new(earlier.chain(Pausing(block))))
}

/// Or else all of it would be hashed in one long step.
struct Pausing<'a>(&'a [u8]);

impl Read for Pausing<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        sop_host::pace::pause();
        self.0.read(buffer)
    }
}

/// A signature's packet if Sequoia can check it, and otherwise its outcome. Given one that it cannot hash, Sequoia
/// would give up on all of them.
fn checkable(packet: &Packet, checker: &SignatureChecker) -> Result<Vec<u8>, Box<SignatureOutcome>> {
    let signature = match packet {
        Packet::Signature(signature) => signature,
        Packet::Unknown(unknown) => return Err(checker.validator.unparsed(unknown).into()),
        _ => return Err(validation::malformed(None, "it is no signature").into()),
    };
    if let Some(error) = validation::unsupported(signature).filter(|_| !signature.hash_algo().is_supported()) {
        return Err(validation::refused(Some(signature), error).into());
    }
    framing::writable(packet)
        .ok_or_else(|| validation::malformed(Some(signature), "one of its subpackets is damaged").into())
}

/// One outcome for each of `signatures`.
pub fn check(signatures: &[Packet], data: Data, checker: &mut SignatureChecker) -> Result<Vec<SignatureOutcome>> {
    checker.look_up(signatures)?;
    let sorted: Vec<_> = signatures.iter().map(|packet| checkable(packet, checker)).collect();
    let packets: Vec<&[u8]> = sorted.iter().flatten().map(Vec::as_slice).collect();
    let is_text = |packet: &Packet| matches!(packet, Packet::Signature(one) if one.typ() == SignatureType::Text);
    let signs_text = signatures.iter().any(is_text);

    let hashed: Vec<_> =
        signatures.iter().zip(&sorted).filter(|(_, it)| it.is_ok()).map(|(packet, _)| packet).collect();
    let hashing = Hashing::of(hashed.chunks(BATCH), &checker.context.limits);

    let in_batches = |data: &[&[u8]], checker: &mut SignatureChecker| {
        hashing.check(data.iter().map(|block| block.len() as u64).sum())?;
        let batches = packets.chunks(BATCH).map(|batch| check_batch(batch, &mut reader_of(data), signs_text, checker));
        batches.collect::<Result<Vec<_>>>().map(|batches| batches.concat())
    };
    let checked = match data {
        Data::InMemory(data) => in_batches(data, checker)?,
        Data::Stream(stream) if (1..=BATCH).contains(&packets.len()) => {
            let latch = ErrorLatch::default();
            let result = check_batch(&packets, &mut latch.over(hashing.over(stream)), signs_text, checker);
            latch.check().and(result)?
        }
        Data::Stream(stream) => {
            let nowhere = &mut io::sink();
            let mut data = HoldBack::all(checker.context, nowhere);
            copy(stream, &mut data)?;
            in_batches(&data.whole()?, checker)?
        }
    };
    let mut checked = checked.into_iter();
    Ok(sorted
        .into_iter()
        .filter_map(|packet| packet.map_or_else(|outcome| Some(*outcome), |_| checked.next()))
        .collect())
}

fn check_batch(
    batch: &[&[u8]],
    data: &mut (dyn Read + Send + Sync),
    signs_text: bool,
    checker: &mut SignatureChecker,
) -> Result<Vec<SignatureOutcome>> {
    let mut data = LoneCr::looked_for(signs_text, data);
    let (policy, time) = (&checker.context.policy, checker.time());
    let damaged = |error: anyhow::Error| {
        let complaint = || Error::bad_data(Reason::MalformedSignature, format!("a signature is damaged: {error}"));
        Error::within(&error).unwrap_or_else(complaint)
    };
    DetachedVerifierBuilder::from_bytes(&batch.concat())
        .and_then(|builder| {
            builder.with_policy(policy, time, &mut *checker)?.verify_buffered_reader(buffered(&mut data))
        })
        .map_err(damaged)?;
    match checker.layers.take().as_deref_mut() {
        Some([MessageLayer::Sign { signatures, .. }]) if signatures.len() == batch.len() => {
            signatures.iter_mut().filter(|_| data.is_found()).for_each(validation::note_lone_cr);
            Ok(std::mem::take(signatures))
        }
        _ => Err(anyhow::anyhow!("the signatures were not all checked").into()),
    }
}
