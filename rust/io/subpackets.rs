//! Where a signature's subpackets begin and end, found without Sequoia. What they mean is for Sequoia to say.

/// A subpacket as it stands in a signature.
pub struct RawSubpacket<'a> {
    /// Without the critical bit.
    pub tag: u8,
    pub value: &'a [u8],
    /// How many bytes its length takes.
    pub length_size: usize,
}

const EMBEDDED_SIGNATURE: u8 = 32;
/// Only a back-signature is ever embedded, and it embeds nothing.
const DEEPEST: u8 = 4;
const USUAL_MOST: usize = 16;

fn number(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// The subpackets of both areas of a signature's `body`. `None` if a length leads outside what holds it.
pub fn of(body: &[u8]) -> Option<Vec<RawSubpacket<'_>>> {
    let (count_size, mut rest) = match body {
        [4, _, _, _, rest @ ..] => (2, rest),
        [6, _, _, _, rest @ ..] => (4, rest),
        _ => return Some(Vec::new()),
    };
    let mut all = Vec::with_capacity(USUAL_MOST);
    for _ in 0..2 {
        let (count, after) = rest.split_at_checked(count_size)?;
        let mut area;
        (area, rest) = after.split_at_checked(number(count))?;
        while let Some(&first) = area.first() {
            let (length, length_size) = match first {
                ..192 => (usize::from(first), 1),
                255 => (number(area.get(1..5)?), 5),
                _ => (number(&[first - 192, *area.get(1)?]) + 192, 2),
            };
            let subpacket;
            (subpacket, area) = area[length_size..].split_at_checked(length)?;
            let (tag, value) = subpacket.split_first()?;
            all.push(RawSubpacket { tag: tag & 0x7f, value, length_size });
        }
    }
    Some(all)
}

/// A signature's `body` with its unhashed area emptied.
pub fn without_unhashed(body: &[u8]) -> Option<Vec<u8>> {
    let count_size = if *body.first()? == 6 { 4 } else { 2 };
    let area_end = |start: usize| (start + count_size).checked_add(number(body.get(start..)?.get(..count_size)?));
    let signed = body.get(..area_end(4)?)?;
    Some([signed, &[0; 4][..count_size], body.get(area_end(signed.len())?..)?].concat())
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
