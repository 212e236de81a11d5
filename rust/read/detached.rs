//! Signatures that stand apart from their data: detached, cleartext, or before the literal packet.

use std::io::Read;

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::parse::Parse;
use sequoia_openpgp::parse::stream::DetachedVerifierBuilder;
use sequoia_openpgp::serialize::Serialize;

use super::checker::SignatureChecker;
use super::validation;
use crate::Result;
use crate::base::limits::{Limit, Limits, fixed};
use crate::base::names;
use crate::base::outcome::{MessageLayer, SignatureOutcome};
use crate::input::{self, Expect};
use crate::io::framing;
use crate::io::{ErrorLatch, Input, buffered, read_all};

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
    let admit = |tag| match tag == Tag::Signature || framing::is_filler(tag) {
        true => Ok(()),
        false => Err(Expect::Signatures.but_found(framing::describe(tag))),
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
    Bytes(&'a [u8]),
}

pub fn check(signatures: &[Packet], data: Data, checker: &mut SignatureChecker) -> Result<Vec<SignatureOutcome>> {
    let (mut checkable, mut issuers) = (Vec::new(), Vec::<sequoia_openpgp::KeyHandle>::new());
    for packet in signatures {
        if let Packet::Signature(signature) = packet {
            issuers.extend(signature.get_issuers().into_iter().take(1));
            // Sequoia would give up on all of them for the sake of one.
            checkable.extend(signature.hash_algo().is_supported().then_some(packet));
        }
    }
    let mut seen = std::collections::HashSet::new();
    issuers.retain(|issuer| seen.insert(issuer.to_hex()));
    checker.look_up(&issuers)?;

    let mut checked = Vec::new();
    match data {
        Data::Stream(stream) if (1..=BATCH).contains(&checkable.len()) => {
            let latch = ErrorLatch::default();
            let result = check_batch(&checkable, buffered(latch.over(stream)), checker);
            checked = latch.check().and(result)?;
        }
        Data::Stream(stream) => {
            return check(signatures, Data::Bytes(&read_all(stream, &checker.context.limits)?), checker);
        }
        Data::Bytes(bytes) => {
            for batch in checkable.chunks(BATCH) {
                checked.extend(check_batch(batch, buffered(Pausing(bytes)), checker)?);
            }
        }
    }

    let mut checked = checked.into_iter();
    let outcome = |packet: &Packet| match packet {
        Packet::Signature(signature) if signature.hash_algo().is_supported() => checked.next(),
        Packet::Signature(signature) => {
            Some(validation::malformed(Some(signature), &format!("its hash is {}", names::hash(signature.hash_algo()))))
        }
        Packet::Unknown(unknown) => Some(checker.unparsed(unknown)),
        _ => None,
    };
    Ok(signatures.iter().filter_map(outcome).collect())
}

fn check_batch(
    batch: &[&Packet],
    data: crate::io::Buffered,
    checker: &mut SignatureChecker,
) -> Result<Vec<SignatureOutcome>> {
    let mut packets = Vec::new();
    batch.iter().try_for_each(|packet| packet.serialize(&mut packets))?;
    let (policy, time) = (&checker.context.policy, checker.time());
    DetachedVerifierBuilder::from_bytes(&packets)?
        .with_policy(policy, time, &mut *checker)?
        .verify_buffered_reader(data)?;
    match checker.layers.take().as_deref() {
        Some([MessageLayer::Sign { signatures, .. }]) if signatures.len() == batch.len() => Ok(signatures.clone()),
        _ => Err(anyhow::anyhow!("the signatures were not all checked").into()),
    }
}

/// Data in memory, which would otherwise be hashed in one long step.
struct Pausing<'a>(&'a [u8]);

impl Read for Pausing<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        sop_host::platform::pause();
        self.0.read(buffer)
    }
}
