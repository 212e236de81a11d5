//! Packets as they stand in a stream: where each begins and ends, and in what order they make a message.

mod damage;
pub mod grammar;
pub mod hazards;
mod headers;
mod parsing;
pub mod parts;
pub mod subpackets;
mod tags;
pub mod tidy;

pub use damage::{AsMalformed, damaged};
pub use headers::{Frame, cut_short, framed, frames, header, header_of, peek_header, skip_tail, take_whole};
pub use parsing::{first_packet, in_memory, malformed, parse, parse_body, parser_for, unknown, writable};
pub use tags::{is_data, is_encryption, is_filler, is_ignorable};
