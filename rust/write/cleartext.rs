//! Frames text as a cleartext-signed message (RFC 9580, section 7), in linear time however long its lines.

use std::io::Read;

use super::signing::{SignatureStream, Signing};
use crate::Result;
use crate::armoring::Armor;
use crate::base::limits::{Limit, Limits};
use crate::base::names;
use crate::io::{Sink, for_each_chunk};

pub fn write(signing: Signing, text: &mut dyn Read, armor: Armor, limits: &Limits, sink: &mut Sink) -> Result<()> {
    writeln!(sink, "-----BEGIN PGP SIGNED MESSAGE-----")?;
    if signing.has_version_4_key() {
        writeln!(sink, "Hash: {}", names::hash(signing.hash).to_uppercase())?;
    }
    writeln!(sink)?;

    let mut signer = signing.begin()?.1;
    let (mut line, mut total) = (Vec::new(), 0);
    for_each_chunk(text, &mut |chunk| {
        total += chunk.len() as u64;
        limits.check(Limit::Cleartext, total)?;
        chunk.split_inclusive(|&byte| byte == b'\n').try_for_each(|piece| {
            line.extend_from_slice(piece);
            if piece.ends_with(b"\n") { write_line(&mut line, &mut signer, sink) } else { Ok(()) }
        })
    })?;
    // A last CR would be taken for part of the line end before the signature. With an LF it hashes the same.
    if trim(&line).ends_with(b"\r") {
        line.truncate(trim(&line).len());
        line.push(b'\n');
    }
    write_line(&mut line, &mut signer, sink)?;
    writeln!(sink)?;
    armor.write_all(&signer.finish()?, sink)
}

fn trim(content: &[u8]) -> &[u8] {
    &content[..content.iter().rposition(|byte| !b" \t".contains(byte)).map_or(0, |last| last + 1)]
}

/// Drops trailing blanks, which the format does not sign, and empties `line`.
fn write_line(line: &mut Vec<u8>, signer: &mut SignatureStream, sink: &mut Sink) -> Result<()> {
    // A CR that only blanks part from the LF is about to meet it, and every reader will take the two for the line end.
    if let Some(kept) = line.strip_suffix(b"\n").map(trim).filter(|kept| kept.ends_with(b"\r")) {
        line.truncate(kept.len());
        line.push(b'\n');
    }
    let end_size = [&b"\r\n"[..], b"\n"].into_iter().find(|end| line.ends_with(end)).map_or(0, <[u8]>::len);
    let (content, end) = line.split_at(line.len() - end_size);
    if content.starts_with(b"-") || content.starts_with(b"From ") {
        sink.write_all(b"- ")?;
    }
    for part in trim(content).chunks(crate::io::CHUNK).chain([end]) {
        signer.feed(part)?;
        sink.write_all(part)?;
    }
    line.clear();
    Ok(())
}
