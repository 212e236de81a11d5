//! What must hold of the parsers of mail, whatever they are given.

use sop_wasm::base::limits::Limits;
use sop_wasm::mail::address::Address;
use sop_wasm::mail::autocrypt::Header;
use sop_wasm::mail::compose::Draft;
use sop_wasm::mail::embedded::{self, Format};
use sop_wasm::mail::envelope::Layer;
use sop_wasm::mail::saved;

use crate::checks::reason_of;

pub fn mail(bytes: &[u8]) {
    envelope(bytes);
    embedded(bytes);
    framing(bytes);
    autocrypt(bytes);
    address(bytes);
}

/// What a signature would be checked against is a piece of the layer around it.
fn envelope(bytes: &[u8]) {
    let (mut around, mut layer) = (bytes, Layer::outermost(bytes));
    while let Ok(Some(Layer::Signed { content, .. })) = layer {
        assert!(content.len() < around.len() && around.as_ptr_range().contains(&content.as_ptr()));
        (around, layer) = (content, Layer::inner(content));
    }
    _ = layer.map_err(reason_of);
}

/// However a mail was saved, the search ends, no repair gives a signed layer, and a wrapped layer is one by itself.
fn embedded(bytes: &[u8]) {
    let Ok(tidied) = saved::tidied(bytes, &Limits::default()).map_err(reason_of) else { return };
    assert!(!matches!(
        saved::encryption(&tidied).map_err(reason_of),
        Ok(Some(Layer::Signed { .. } | Layer::Cleartext(_)))
    ));
    embedded::find(&tidied, &Limits::default(), &mut |facts, data| {
        assert!(!data.is_empty() && data.len() <= 2 * tidied.len());
        assert!(facts.format == Format::Openpgp || matches!(Layer::inner(data), Ok(Some(_))));
        true
    });
}

/// Whatever mail is put into a layer comes out of it unchanged, and without its blind copies.
fn framing(bytes: &[u8]) {
    let Ok(draft) = Draft::read(bytes, bytes.len().is_multiple_of(2)).map_err(reason_of) else { return };
    let is_bcc = |line: &[u8]| line.to_ascii_lowercase().starts_with(b"bcc:");
    assert!(!draft.inner_header.split(|&byte| byte == b'\n').any(is_bcc));
    let content = [&draft.inner_header, draft.body].concat();
    let [start, middle, end] = draft.frame("multipart/signed", "Content-Type: application/pgp-signature").unwrap();
    let framed = [start, content.clone(), middle, b"signature".to_vec(), end].concat();
    let Ok(Some(Layer::Signed { content: found, signatures })) = Layer::outermost(&framed) else {
        panic!("a mail that we framed has no layer");
    };
    assert_eq!((found, &signatures[..]), (&content[..], &b"signature"[..]));
}

fn autocrypt(bytes: &[u8]) {
    let Ok(header) = Header::parse(bytes).map_err(reason_of) else { return };
    let written = header.write();
    assert!(!written.replace("\r\n ", "").contains(char::is_control));
    let again = Header::parse(written.as_bytes()).unwrap();
    let facts = |header: Header| (header.address.whole.to_owned(), header.prefers_encryption, header.packets);
    assert_eq!(facts(again), facts(header));
}

/// An address decides no more of a URL than its host, its hash and one parameter.
fn address(bytes: &[u8]) {
    let Some(address) = str::from_utf8(bytes).ok().and_then(|text| Address::parse(text).ok()) else { return };
    let url = address.wkd_urls().unwrap().direct;
    let punctuation: String = url.chars().filter(|&it| !it.is_ascii_alphanumeric() && !"-._~%".contains(it)).collect();
    assert_eq!(punctuation, "://////?=");
}
