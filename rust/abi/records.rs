//! Packets on their way to the host: for each, one write of JSON, after any writes of its body.

use std::io::Write;

use serde::Serialize;

use super::exchange::{OUTPUT, SECOND_OUTPUT};
use crate::Result;
use crate::io::write_in_chunks;
use crate::packets::info::{PacketInfo, Visitor};

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "PacketRecord"))]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Record {
    Packet {
        info: Box<PacketInfo>,
        has_body: bool,
    },
    /// A container has ended.
    Close {
        depth: usize,
        length: u64,
    },
}

pub struct Records;

fn send(record: &Record) -> Result<()> {
    Ok({ OUTPUT }.write_all(&serde_json::to_vec(record).map_err(anyhow::Error::from)?)?)
}

impl Visitor for Records {
    fn packet(&mut self, info: PacketInfo, body: Option<&[u8]>, _: &[u8]) -> Result<()> {
        write_in_chunks(body.unwrap_or_default(), &mut { SECOND_OUTPUT })?;
        send(&Record::Packet { info: Box::new(info), has_body: body.is_some() })
    }

    fn close(&mut self, depth: usize, length: u64) -> Result<()> {
        send(&Record::Close { depth, length })
    }
}
