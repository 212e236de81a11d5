//! What anyone can add to a certificate without its secrets.

use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::packet::signature::subpacket::SubpacketValue;
use sequoia_openpgp::types::SignatureType;

use crate::foreign::Foreign;
use crate::history::{History, Subject};
use crate::keys::{Kind, Owner, USER_IDS, public, subkey, user_id};
use crate::packets::{big_endian, bytes, junk_signature, number, packet, split};
use crate::random::Random;
use crate::terms::{ENCRYPT, SIGN, on, with_unhashed};

/// A signature with a change to what it does not cover, or to its numbers.
fn altered(signature: &[u8], random: &mut Random) -> Vec<u8> {
    let mut body = split(signature).remove(0).body;
    let size = if body[0] == 6 { 4 } else { 2 };
    let count = 4 + size + number(&body[4..4 + size]);
    let (unhashed, last) = (number(&body[count..count + size]), body.len() - 1);
    match random.below(3) {
        0 => body[last] ^= 1,
        1 => body[count + size + unhashed] ^= 1,
        _ => {
            // An expiry, a usage, a primary flag, and something critical.
            let added = random.pick::<&[u8]>(&[&[5, 9, 0, 0, 0, 1], &[2, 27, 0x20], &[2, 25, 1], &[2, 0xe5, 0]]);
            body.splice(count..count + size, [&big_endian(unhashed + added.len(), size), added].concat());
        }
    }
    packet(Tag::Signature, &[&body])
}

/// An input that adds to the certificate, or that only resembles it.
pub fn meddling(history: &History, random: &mut Random) -> Vec<u8> {
    let (owner, stranger) = (&history.owner, Owner::new(random.pick(&[Kind::V4, Kind::V6])));
    let chosen = random.below(history.statements.len());
    let (subject, signature) = (history.statements[chosen].subject, &history.signatures[chosen]);
    let under = |subject| if subject == Subject::Primary { Vec::new() } else { history.component(subject, false) };
    let terms = on(10 * random.below(11) as u64);
    let as_owner = |signature| bytes(with_unhashed(signature, SubpacketValue::Issuer(owner.primary.keyid())));
    let addition = match random.below(11) {
        0 => [under(Subject::UserId(0)), bytes(stranger.certify(owner, USER_IDS[0], &terms))].concat(),
        1 => as_owner(stranger.over_key(SignatureType::KeyRevocation, owner, &terms)),
        2 => [under(Subject::UserId(0)), as_owner(stranger.withdraw(owner, USER_IDS[0], &terms))].concat(),
        3 => [under(Subject::Encryption), as_owner(stranger.revoke_subkey(&owner.encryption, &terms))].concat(),
        4 => {
            let binding = stranger.bind(&stranger.encryption, &terms.usage(ENCRYPT));
            [public(&[subkey(&stranger.encryption)]), as_owner(binding)].concat()
        }
        5 => [bytes(user_id("Mallory")), junk_signature(&[], &[]), packet(Tag::Private(61), &[b"junk"])].concat(),
        6 => [public(&[subkey(&stranger.signing)]), signature.clone()].concat(),
        7 => [Foreign::UnknownAlgorithm.public(&stranger), stranger.bind_foreign(Foreign::UnknownAlgorithm, &terms)]
            .concat(),
        8 => {
            let adopted = [subkey(&owner.signing), stranger.bind(&owner.signing, &terms.usage(SIGN)).into()];
            return [public(&stranger.head(&on(0))), public(&adopted)].concat();
        }
        _ => [under(subject), altered(signature, random)].concat(),
    };
    [history.component(Subject::Primary, false), addition].concat()
}
