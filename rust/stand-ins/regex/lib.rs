//! `regex-lite` in place of `regex`. We reach one expression, which splits User IDs and needs no Unicode table.

pub use regex_lite::*;
