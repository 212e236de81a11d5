//! libFuzzer's mutator and crossover for the operations' targets. They keep most of an input well-formed.

mod bodies;
pub(crate) mod framing;
mod resign;

use framing::{reframe, tag};
use sop_builders::packets::{self, Raw};
use sop_builders::random::Random;

use crate::case::Case;
use crate::fixtures::keys::KeptOwner;

pub fn mutate(bytes: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let Some(mut case) = Case::read(&bytes[..size]) else { return libfuzzer_sys::fuzzer_mutate(bytes, size, most) };
    let (random, owner) = (&mut Random(seed.into()), case.owner());
    match random.below(100) {
        0 => case.owner = random.byte(),
        1..4 => case.call = random.byte(),
        4..10 => case.options ^= 1 << random.below(8),
        10..14 => bodies::mutate_bytes(&mut case.payload),
        _ => mutate_packets(&mut case.payload, owner, random),
    }
    write(&case, &mut bytes[..most])
}

/// Puts a run of the second input's packets into the first, or in place of some of the first's.
pub fn splice(first: &[u8], second: &[u8], out: &mut [u8], seed: u32) -> usize {
    let (Some(case), Some(other)) = (Case::read(first), Case::read(second)) else { return 0 };
    let random = &mut Random(seed.into());
    let (mut own, others) = (packets::split(&case.payload), packets::split(&other.payload));
    let (taken, replaced) = (run_of(&others, random), run_of(&own, random));
    let replaced = if random.one_in(2) { replaced } else { replaced.end..replaced.end };
    own.splice(replaced, others[taken].iter().cloned());
    write(&Case { payload: packets::join(&own), ..case }, out)
}

fn write(case: &Case, out: &mut [u8]) -> usize {
    let bytes = case.to_bytes();
    let size = bytes.len().min(out.len());
    out[..size].copy_from_slice(&bytes[..size]);
    size
}

/// Most often one packet.
fn run_of(packets: &[Raw], random: &mut Random) -> std::ops::Range<usize> {
    let start = random.below(packets.len());
    start..packets.len().min(start + random.pick(&[1, 1, 1, 1, 2, 2, 3, 20]))
}

fn new_packet(random: &mut Random) -> Raw {
    let (packet_tag, body): (u8, &[u8]) = random.pick(&[
        (tag::MARKER, &b"PGP"[..]),
        (tag::LITERAL, b"b\0\0\0\0\0never signed"),
        (tag::USER_ID, b"Mallory \x1b[2J\n<mallory@example.org>"),
        (tag::USER_ATTRIBUTE, b"\x13\x01\x10\0\x01\x01\0\0\0\0\0\0\0\0\0\0\0\0\xff\xd8"),
        (tag::SIGNATURE, b"\x03\x05\x10\x67\0\0\0anissuer\x01\x08\0\0\0\x01\x01"),
        (tag::PUBLIC_SUBKEY, b"\x04\x67\0\0\0\x63unknown"),
        // A small DSA key, and a small ElGamal one.
        (tag::PUBLIC_SUBKEY, b"\x04\x67\0\0\0\x11\0\x05\x17\0\x04\x0b\0\x03\x04\0\x04\x08"),
        (tag::PUBLIC_SUBKEY, b"\x04\x67\0\0\0\x10\0\x05\x17\0\x03\x05\0\x04\x08"),
        // Trust, MDC, padding, and unknown packets that are critical and that are not.
        (12, b"\0\0"),
        (19, &[0; 20]),
        (21, b"padding"),
        (39, b"?"),
        (60, b"?"),
    ]);
    Raw::new(packet_tag, body.to_vec())
}

fn mutate_packets(bytes: &mut Vec<u8>, owner: &KeptOwner, random: &mut Random) {
    let mut all = packets::split(bytes);
    if all.is_empty() {
        return bodies::mutate_bytes(bytes);
    }
    let (run, place) = (run_of(&all, random), random.below(all.len() + 1));
    let at = run.start;
    let Raw { tag: old_tag, mut body, .. } = all[at].clone();
    match random.below(24) {
        // What is stored in a compressed packet without compression is packets too.
        0..16 if old_tag == tag::COMPRESSED && body.first() == Some(&0) && body.len() > 1 => {
            let mut inner = body.split_off(1);
            mutate_packets(&mut inner, owner, random);
            all[at] = Raw::new(old_tag, [body, inner].concat());
        }
        0 | 1 => drop(all.splice(place..place, all[run].to_vec())),
        2 | 3 => drop(all.drain(run)),
        4 => {
            let other = place % all.len();
            all.swap(at, other);
        }
        5 => {
            let moved: Vec<_> = all.drain(run).collect();
            let place = place.min(all.len());
            all.splice(place..place, moved);
        }
        6 => all[at] = Raw::new(random.byte() % random.pick(&[22, 22, 22, 64]), body),
        7 => all.insert(place, new_packet(random)),
        8 => {
            let stored = [vec![0], packets::join(&all[run.clone()])].concat();
            all.splice(run, [Raw::new(tag::COMPRESSED, stored)]);
        }
        9 | 10 => reframe(&mut all[at], random),
        choice => {
            bodies::mutate(old_tag, &mut body, random);
            // A changed copy beside the real packet is how a forgery would come.
            let at = if choice < 14 { at + random.below(2) } else { at };
            all.splice(at..at + usize::from(choice >= 14), [Raw::new(old_tag, body)]);
            match random.below(10) {
                0 => reframe(&mut all[at], random),
                1..5 => resign::around(&mut all, at, owner),
                _ => {}
            }
        }
    }
    *bytes = packets::join(&all);
}
