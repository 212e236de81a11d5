//! Makes a changed signature good again, so that what it says reaches the code behind the check.
//!
//! This is what a key's owner could do. The only data that it signs is [`TEXT`].

use sequoia_openpgp::crypto::Signer;
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::HashAlgorithm;
use sop_builders::keys::{self, Owner, SecretKey};
use sop_builders::messages::TEXT;
use sop_builders::packets::{Raw, big_endian};

use super::bodies::SignatureParts;
use super::framing::tag;

fn public_body(key: &SecretKey) -> Option<Vec<u8>> {
    key.clone().take_secret().0.to_vec().ok()
}

fn prefixed(prefix: u8, size: usize, body: &[u8]) -> Vec<u8> {
    [&[prefix], &big_endian(body.len(), size)[..], body].concat()
}

/// What a signature of this type is over, and who makes it. `before` is the packets that precede it.
fn subject<'a>(head: [u8; 4], before: &[Raw], owner: &'a Owner) -> Option<(Vec<u8>, &'a SecretKey)> {
    let key = |body: &[u8]| if head[0] == 6 { prefixed(0x9b, 4, body) } else { prefixed(0x99, 2, body) };
    let primary = key(&public_body(&owner.primary)?);
    match head[1] {
        0 => return Some((TEXT.to_vec(), &owner.signing)),
        1 => return Some((str::from_utf8(TEXT).ok()?.replace('\n', "\r\n").into(), &owner.signing)),
        0x1f | 0x20 => return Some((primary, &owner.primary)),
        _ => {}
    }
    let Raw { tag, body, .. } = before.iter().rfind(|packet| packet.tag != tag::SIGNATURE)?;
    let component = match *tag {
        tag::USER_ID => prefixed(0xb4, 4, body),
        tag::USER_ATTRIBUTE => prefixed(0xd1, 4, body),
        tag::PUBLIC_SUBKEY => key(body),
        // Its public part is taken to be as long as that of the owner's subkey of the same algorithm.
        tag::SECRET_SUBKEY => {
            let mut own = [&owner.signing, &owner.encryption].into_iter().filter_map(public_body);
            key(body.get(..own.find(|own| own.get(5) == body.get(5))?.len())?)
        }
        _ => return None,
    };
    Some(([primary, component].concat(), &owner.primary))
}

fn resign(packets: &mut [Raw], at: usize, owner: &Owner) -> Option<()> {
    let mut parts = SignatureParts::read(&packets[at].body)?;
    let (subject, key) = subject(parts.head, &packets[..at], owner)?;
    let (version, algorithm, hashed) = (parts.head[0], HashAlgorithm::from(parts.head[3]), parts.hashed());
    let salt_end = if version == 6 { 3 + usize::from(*parts.tail.get(2)?) } else { 2 };
    let counted_salt = parts.tail.get(2..salt_end)?;
    let salt = counted_salt.get(1..).unwrap_or_default();

    let mut hash = algorithm.context().ok()?.for_digest();
    hash.update(&[salt, &subject, &hashed, &[version, 0xff], &big_endian(hashed.len(), 4)].concat());
    let digest = hash.into_digest().ok()?;
    let signature = keys::pair(key).sign(algorithm, &digest).ok()?.to_vec().ok()?;
    parts.tail = [&digest[..2], counted_salt, &signature].concat();
    packets[at] = Raw::new(tag::SIGNATURE, parts.to_bytes());
    Some(())
}

/// Signs the packet at `at` again if it is a signature, and otherwise the one after it.
pub fn around(packets: &mut [Raw], at: usize, owner: &Owner) {
    if let Some(at) = (at..packets.len()).take(2).find(|&at| packets[at].tag == tag::SIGNATURE) {
        resign(packets, at, owner);
    }
}
