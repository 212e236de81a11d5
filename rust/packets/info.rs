//! What the packet functions tell of each packet.

use serde::Serialize;

use super::fields::PacketFields;
use crate::Result;

/// A packet and its place.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct PacketInfo {
    #[serde(flatten)]
    pub fields: PacketFields,
    /// The tag's number in RFC 9580.
    pub tag_number: u8,
    /// 0 at the top level.
    pub depth: usize,
    /// Its index at each level, from the top down.
    pub path: Vec<usize>,
    /// From the start of the packets, once dearmored; or, in a container, from the start of its decoded content.
    pub offset: u64,
    pub header_length: usize,
    /// With the header. `null` for an opened container that does not state it, except in a `PacketPile`.
    #[cfg_attr(test, ts(optional = false))]
    pub length: Option<u64>,
    /// It comes from encrypted data whose integrity is not yet checked: act on it only once the walk has ended.
    pub unauthenticated: bool,
    /// One line that is safe to print.
    pub summary: String,
    /// With `map`: the fields, which cover the packet without gap or overlap.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub map: Option<Vec<MapField>>,
}

/// Where one field lies in its packet.
#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MapField {
    pub name: String,
    /// From the packet's first byte.
    pub offset: u64,
    pub length: u64,
}

pub trait Visitor {
    /// `bytes` is the start of the packet as it stands, without secrets unless they were asked for.
    fn packet(&mut self, info: PacketInfo, body: Option<&[u8]>, bytes: &[u8]) -> Result<()>;

    /// The open container at `depth` has ended, and was whole.
    fn close(&mut self, _depth: usize, _length: u64) -> Result<()> {
        Ok(())
    }
}

impl PacketInfo {
    /// Sequoia maps only what it parsed, and where it gave up, its last fields may not follow on.
    pub fn complete_map(&mut self) {
        let Some(map) = &mut self.map else { return };
        let mut end = 0;
        map.retain(|field| {
            let follows_on = field.length > 0 && field.offset == end;
            end += if follows_on { field.length } else { 0 };
            follows_on
        });
        let rest = self.length.filter(|&length| length > end);
        map.extend(rest.map(|length| MapField { name: "body".into(), offset: end, length: length - end }));
    }
}
