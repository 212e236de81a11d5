//! Where a signature's subpackets begin and end, found without Sequoia.

/// A subpacket as it stands in a signature.
#[derive(Clone, Copy)]
pub struct RawSubpacket<'a> {
    /// Without the critical bit.
    pub tag: u8,
    pub value: &'a [u8],
    /// With its length and its tag.
    pub whole: &'a [u8],
}

/// The parts of a signature of version 4, 5 or 6.
pub struct Areas<'a> {
    /// From the version to the end of the hashed area.
    pub signed: &'a [u8],
    pub hashed: &'a [u8],
    pub unhashed: &'a [u8],
    pub rest: &'a [u8],
}

pub const EMBEDDED_SIGNATURE: u8 = 32;
/// Only a back-signature is ever embedded, and it embeds nothing.
const DEEPEST: u8 = 4;

pub fn number(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// How many bytes state the size of an area.
pub fn count_size(version: u8) -> usize {
    if version == 6 { 4 } else { 2 }
}

/// `None` if an area leads outside the signature's `body`.
pub fn areas(body: &[u8]) -> Option<Areas<'_>> {
    fn counted(bytes: &[u8], size: usize) -> Option<(&[u8], &[u8])> {
        let (count, rest) = bytes.split_at_checked(size)?;
        rest.split_at_checked(number(count))
    }
    let size = count_size(*body.first()?);
    let (hashed, after) = counted(body.get(4..)?, size)?;
    let (unhashed, rest) = counted(after, size)?;
    Some(Areas { signed: &body[..body.len() - after.len()], hashed, unhashed, rest })
}

/// The subpackets of one area, up to the first whose length is wrong.
pub fn in_area(mut area: &[u8]) -> impl Iterator<Item = RawSubpacket<'_>> + Clone {
    std::iter::from_fn(move || {
        let (length, length_size) = match *area.first()? {
            first @ ..192 => (usize::from(first), 1),
            255 => (number(area.get(1..5)?), 5),
            first => (number(&[first - 192, *area.get(1)?]) + 192, 2),
        };
        let (whole, rest) = area.split_at_checked(length.checked_add(length_size)?)?;
        let (tag, value) = whole[length_size..].split_first()?;
        area = rest;
        Some(RawSubpacket { tag: tag & 0x7f, value, whole })
    })
}

/// The subpackets of both areas of a signature that Sequoia would parse. `None` if a length is wrong.
fn of(body: &[u8]) -> Option<Vec<RawSubpacket<'_>>> {
    if !matches!(body, [4 | 6, _, _, _, ..]) {
        return Some(Vec::new());
    }
    let Areas { hashed, unhashed, .. } = areas(body)?;
    let all: Vec<_> = in_area(hashed).chain(in_area(unhashed)).collect();
    (all.iter().map(|one| one.whole.len()).sum::<usize>() == hashed.len() + unhashed.len()).then_some(all)
}

/// The subpackets of both areas, with those of embedded signatures.
pub fn at_any_depth(body: &[u8]) -> Option<Vec<RawSubpacket<'_>>> {
    let (mut all, mut bodies) = (Vec::new(), vec![body]);
    for _ in 0..DEEPEST {
        let level: Vec<_> = bodies.into_iter().map(of).collect::<Option<Vec<_>>>()?.into_iter().flatten().collect();
        bodies = level.iter().filter(|inner| inner.tag == EMBEDDED_SIGNATURE).map(|inner| inner.value).collect();
        all.extend(level);
    }
    bodies.is_empty().then_some(all)
}
