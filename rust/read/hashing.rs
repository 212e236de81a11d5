//! The limit on how often the data is hashed. Sequoia must begin each hash before it knows who signed, and a version 6
//! signature needs one of its own.

use std::collections::HashSet;
use std::io::{self, Read};

use sequoia_openpgp::Packet;

use crate::Result;
use crate::base::limits::{Limit, Limits};

/// Below this many bytes in all, no number of hashes is too high.
const FREE_BYTES: u64 = 32 << 20;

/// So many hashes of the same data.
#[derive(Clone, Copy)]
pub struct Hashing {
    count: u64,
    limits: Limits,
}

impl Hashing {
    /// The signatures or one-pass packets of a group share a hash if they are alike.
    pub fn of<'a>(groups: impl Iterator<Item = &'a [&'a Packet]>, limits: &Limits) -> Self {
        let kind = |packet: &&'a Packet| match packet {
            Packet::OnePassSig(one) => Some((one.hash_algo(), one.typ(), one.salt())),
            Packet::Signature(one) => Some((one.hash_algo(), one.typ(), one.salt())),
            _ => None,
        };
        let count = groups.map(|group| group.iter().filter_map(kind).collect::<HashSet<_>>().len() as u64).sum();
        Self { count, limits: *limits }
    }

    /// Each level of notarization is a group.
    pub fn of_one_pass(packets: &[Packet], limits: &Limits) -> Self {
        let packets: Vec<_> = packets.iter().collect();
        Self::of(packets.split_inclusive(|packet| matches!(packet, Packet::OnePassSig(one) if one.last())), limits)
    }

    pub fn check(&self, data_size: u64) -> Result<()> {
        match self.count.saturating_mul(data_size) > FREE_BYTES {
            true => self.limits.check(Limit::Hashing, self.count),
            false => Ok(()),
        }
    }

    pub fn over<R: Read>(self, data: R) -> impl Read + use<R> {
        Counted { data, size: 0, hashing: self }
    }
}

struct Counted<R> {
    data: R,
    size: u64,
    hashing: Hashing,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.data.read(buffer)?;
        self.size += length as u64;
        self.hashing.check(self.size)?;
        Ok(length)
    }
}
