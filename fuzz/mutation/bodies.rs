//! Changes inside one packet: to its bytes, its subpackets and its MPIs.

use sop_builders::packets::{big_endian, length, long_length, number, take};
use sop_builders::random::Random;

use super::framing::tag;

const EMBEDDED_SIGNATURE: u8 = 32;

/// libFuzzer's own mutations, which know the values that the code has compared.
pub fn mutate_bytes(bytes: &mut Vec<u8>) {
    let size = bytes.len();
    bytes.resize(size + 32, 0);
    let size = libfuzzer_sys::fuzzer_mutate(bytes, size, size + 32);
    bytes.truncate(size);
}

pub fn mutate(packet_tag: u8, body: &mut Vec<u8>, random: &mut Random) {
    let done = match (packet_tag, random.below(8)) {
        (tag::SIGNATURE, 0..4) => mutate_subpackets(body, random),
        (_, 0 | 4) => mutate_mpi(packet_tag, body, random),
        // Versions, types and algorithms come first.
        (_, 1 | 5) => {
            let (at, small) = (random.below(body.len().min(12)), random.below(37) as u8);
            let kind = random.pick(&[0x10, 0x13, 0x18, 0x19, 0x1f, 0x20, 0x28, 0x30, 0x40, 0x50, 100, 255]);
            body.get_mut(at).map(|byte| *byte = random.pick(&[small, small, small % 7, kind]))
        }
        (_, 6) => {
            body.resize(random.size(body.len()), random.byte());
            Some(())
        }
        _ => None,
    };
    if done.is_none() {
        mutate_bytes(body);
    }
}

/// The body of a version 4 or version 6 signature.
pub struct SignatureParts {
    /// The version, the type, and the algorithms of the key and the hash.
    pub head: [u8; 4],
    /// The hashed and the unhashed one.
    areas: [Vec<u8>; 2],
    /// The digest prefix, any salt, and the signature proper.
    pub tail: Vec<u8>,
}

impl SignatureParts {
    pub fn read(mut body: &[u8]) -> Option<Self> {
        let head: [u8; 4] = take(&mut body, 4)?.try_into().ok()?;
        let count_size = [(4, 2), (6, 4)].into_iter().find(|(version, _)| *version == head[0])?.1;
        let mut area = || {
            let size = number(take(&mut body, count_size)?);
            take(&mut body, size).map(<[u8]>::to_vec)
        };
        Some(Self { head, areas: [area()?, area()?], tail: body.to_vec() })
    }

    fn count_size(&self) -> usize {
        if self.head[0] == 6 { 4 } else { 2 }
    }

    fn counted(&self, area: usize) -> Vec<u8> {
        [&big_endian(self.areas[area].len(), self.count_size())[..], &self.areas[area]].concat()
    }

    pub fn hashed(&self) -> Vec<u8> {
        [&self.head[..], &self.counted(0)].concat()
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        [self.hashed(), self.counted(1), self.tail.clone()].concat()
    }
}

/// A subpacket's length as it is written, and then its tag and value.
type Subpacket = (Vec<u8>, Vec<u8>);

fn subpackets(mut area: &[u8]) -> Vec<Subpacket> {
    let next = || {
        let (form, size) = match *area {
            [size @ ..192, ..] => (1, size.into()),
            [255, a, b, c, d, ..] => (5, number(&[a, b, c, d])),
            [high, low, ..] => (2, number(&[high - 192, low]) + 192),
            _ => return None,
        };
        let written = take(&mut area, form)?.to_vec();
        let size = size.min(area.len());
        Some((written, take(&mut area, size)?.to_vec()))
    };
    std::iter::from_fn(next).collect()
}

/// A tag, and a value of the size that it usually has.
fn new_subpacket(signature: &[u8], random: &mut Random) -> Vec<u8> {
    let (kind, version) = (random.below(41) as u8, random.pick(&[4, 4, 6, 6, 5, 0]));
    let fingerprint = random.bytes(if version == 4 { 20 } else { 32 });
    let value = match kind {
        2 | 3 | 9 => big_endian(random.pick(&[0, 1, 86_400, 1_728_000_000, 1_735_000_000, 0xffff_ffff]), 4),
        4 | 7 | 25 => vec![random.below(2) as u8],
        5 | 27 | 29 | 30 => vec![random.byte() % 48, random.byte()],
        12 => [&[0x80, 22], &fingerprint[..]].concat(),
        16 => random.bytes(8),
        20 => b"\x80\0\0\0\0\x03\0\x02a@b\x1b\n".to_vec(),
        EMBEDDED_SIGNATURE => signature.to_vec(),
        33 | 35 => [&[version], &fingerprint[..]].concat(),
        _ => (0..random.below(6)).map(|_| random.byte() % 15).collect(),
    };
    [vec![if random.one_in(6) { kind | 0x80 } else { kind }], value].concat()
}

fn mutate_subpackets(body: &mut Vec<u8>, random: &mut Random) -> Option<()> {
    let mut parts = SignatureParts::read(body)?;
    let mut areas = parts.areas.each_ref().map(|area| subpackets(area));
    let (side, framed) = (random.below(2), |content: Vec<u8>| (length(content.len()), content));
    let area = &mut areas[side];
    let at = random.below(area.len());
    match if area.is_empty() { 0 } else { random.below(12) } {
        0..3 => area.insert(random.below(area.len() + 1), framed(new_subpacket(body, random))),
        3 => drop(area.remove(at)),
        4 => area.push(area[at].clone()),
        5 => {
            let moved = if random.one_in(2) { area.remove(at) } else { area[at].clone() };
            areas[1 - side].push(moved);
        }
        6 => {
            let size = area[at].1.len();
            area[at].0 = match random.below(3) {
                0 => length(random.wrong_length(size)),
                // Two bytes can say more than a packet's two can, though few programs write that.
                1 if (192..16_320).contains(&size) => big_endian(size - 192 + (192 << 8), 2),
                _ => long_length(size),
            };
        }
        choice => {
            let mut content = area[at].1.clone();
            match (choice, content.first().map(|kind| kind & 0x7f)) {
                (7, _) => content.resize(random.size(content.len()), 0),
                (8, Some(_)) => content[0] = random.pick(&[content[0] ^ 0x80, content[0] ^ 1, 2, 3, 9, 16, 33, 100]),
                (_, Some(EMBEDDED_SIGNATURE)) => {
                    let mut inner = content.split_off(1);
                    mutate(tag::SIGNATURE, &mut inner, random);
                    content.extend(inner);
                }
                _ => mutate_bytes(&mut content),
            }
            area[at] = framed(content);
        }
    }
    parts.areas = areas.map(|area| area.into_iter().flat_map(|(size, content)| [size, content].concat()).collect());
    *body = parts.to_bytes();
    if random.one_in(25) {
        let (at, size) = ([4, parts.hashed().len()][side], parts.count_size());
        body.splice(at..at + size, big_endian(random.wrong_length(parts.areas[side].len()), size));
    }
    Some(())
}

/// Where the first MPI would stand, if the algorithm has any.
fn first_mpi(packet_tag: u8, body: &[u8]) -> Option<usize> {
    Some(match (packet_tag, *body.first()?) {
        (tag::SIGNATURE, version) => {
            let tail = SignatureParts::read(body)?.tail;
            body.len() - tail.len() + 2 + if version == 6 { 1 + usize::from(*tail.get(2)?) } else { 0 }
        }
        (tag::PKESK, 6) => 3 + usize::from(*body.get(1)?),
        (tag::PKESK, _) => 10,
        (tag::PUBLIC_KEY | tag::PUBLIC_SUBKEY | tag::SECRET_KEY | tag::SECRET_SUBKEY, version) => {
            let start = if version == 6 { 10 } else { 6 };
            let has_curve = matches!(body.get(5)?, 18 | 19 | 22);
            start + if has_curve { 1 + usize::from(*body.get(start)?) } else { 0 }
        }
        _ => return None,
    })
}

fn mutate_mpi(packet_tag: u8, body: &mut Vec<u8>, random: &mut Random) -> Option<()> {
    let (mut at, mut found) = (first_mpi(packet_tag, body)?, Vec::new());
    let mut secret_start = None;
    while let Some(bits) = body.get(at..at + 2).map(number) {
        let end = at + 2 + bits.div_ceil(8);
        // Between a key's public and secret MPIs stand ECDH's parameters, and a zero that says it is not locked.
        let gap = [&[0][..], &[3, 1, 8, 7, 0], &[3, 1, 8, 9, 0], &[3, 1, 10, 9, 0]].into_iter();
        let mut gap = gap.filter(|gap| body[at..].starts_with(gap) && (gap.len() > 1 || bits < 17));
        let is_secret = matches!(packet_tag, tag::SECRET_KEY | tag::SECRET_SUBKEY);
        if let Some(gap) = gap.next().filter(|_| is_secret && secret_start.is_none()) {
            at += gap.len();
            secret_start = Some(at);
        } else if end <= body.len() && !(secret_start.is_some() && at + 2 == body.len()) {
            found.push((at, end));
            at = end;
        } else {
            break;
        }
    }
    let (start, end) = *found.get(random.below(found.len()))?;
    let mut value = body[start + 2..end].to_vec();
    match random.below(5) {
        0 => value = random.pick(&[&[][..], &[1], &[2], &[4], &[0x40]]).to_vec(),
        1 => value.resize(random.size(value.len()).min(1024), 0xff),
        2 => value.insert(0, 0),
        3 => value.iter_mut().skip(1).for_each(|byte| *byte = 0),
        _ => mutate_bytes(&mut value),
    }
    let bits = (8 * value.len()).saturating_sub(value.first().map_or(0, |first| first.leading_zeros() as usize));
    let bits = if random.one_in(5) { random.wrong_length(bits) } else { bits };
    body.splice(start..end, [big_endian(bits, 2), value].concat());
    if let Some(secret_start) = secret_start.filter(|&secret_start| secret_start <= start && body[0] == 4) {
        let last = body.len() - 2;
        let sum = body[secret_start..last].iter().map(|&byte| usize::from(byte)).sum();
        body.splice(last.., big_endian(sum, 2));
    }
    Some(())
}
