//! Finds the signatures that a certificate's owner made, so that Sequoia judges the certificate by those alone.
//!
//! Sequoia sorts, merges and places a certificate's signatures before it has checked any, by parts of them that no
//! signature covers. So anyone can make it drop a real revocation or binding: with a copy that has another salt, with a
//! copy whose unhashed area crowds out the real one's, or by putting it under a component that was made to fit its
//! two check bytes. Here each signature is verified first, and only what was signed goes on to Sequoia.

use sequoia_openpgp::packet::signature::subpacket::{Subpacket, SubpacketArea, SubpacketTag, SubpacketValue};
use sequoia_openpgp::packet::signature::{Signature3, Signature4, Signature6};
use sequoia_openpgp::packet::{Signature, Tag};
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::SignatureType;
use sequoia_openpgp::{Cert, KeyID, Packet};

use super::bundle::{Bundle, PrimaryKey, StoredSignature, is_certification, is_revocation};
use crate::base::limits::{Limit, Limits};
use crate::io::{framing, panics};
use crate::{Code, Error, Reason, Result};

/// How often a signature may be tried against a component that it does not stand under, for each one that the limit
/// on signatures allows. Without a bound, junk of both kinds would cost time with the square of its size.
const TRIALS_PER_SIGNATURE: u64 = 1000;

/// Looks for the components that signatures are over.
pub struct Search<'a> {
    primary: &'a PrimaryKey,
    limits: &'a Limits,
    trials: u64,
}

impl<'a> Search<'a> {
    pub fn new(primary: &'a PrimaryKey, limits: &'a Limits) -> Self {
        Self { primary, limits, trials: 0 }
    }

    /// The first bundle, trying `home` before the others, whose digest has the signature's check bytes and is `accepted`.
    pub fn find(
        &mut self,
        bundles: &[Bundle],
        signature: &Signature,
        home: usize,
        accepted: &dyn Fn(&[u8]) -> bool,
    ) -> Result<Option<usize>> {
        let others = (0..bundles.len()).filter(|&place| place != home);
        for place in [home].into_iter().chain(others).filter(|&place| bundles[place].takes(signature.typ())) {
            self.count_trial(place != home)?;
            let digest = bundles[place].digest(signature, self.primary);
            if digest.is_some_and(|digest| digest.starts_with(signature.digest_prefix()) && accepted(&digest)) {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    fn count_trial(&mut self, is_elsewhere: bool) -> Result<()> {
        sop_host::platform::pause_now_and_then();
        self.trials += u64::from(is_elsewhere);
        self.limits.check(Limit::Signatures, self.trials / TRIALS_PER_SIGNATURE).map_err(|_| {
            let (cause, advice) =
                ("too many of a certificate's signatures stand out of place", Limit::Signatures.how_to_raise());
            let message = format!("the limit \"signatures\" was exceeded: {cause}; {advice}");
            Error::new(Code::UnspecifiedFailure, Reason::LimitExceeded, message).with_limit("signatures")
        })
    }

    /// An issuer outside the hashed area may have been changed. It is believed all the same for a certification that
    /// says nothing of the key: a certificate can have thousands by third parties, which name their issuer nowhere else.
    fn may_be_owners(&self, signature: &Signature) -> bool {
        let issuers = signature.get_issuers();
        let hashed = |tags: &[SubpacketTag]| signature.hashed_area().iter().any(|one| tags.contains(&one.tag()));
        use SubpacketTag::*;
        let is_believed = hashed(&[Issuer, IssuerFingerprint])
            || is_certification(signature.typ())
                && !hashed(&[KeyFlags, KeyExpirationTime, SignatureExpirationTime, PrimaryUserID]);
        issuers.is_empty() || issuers.iter().any(|issuer| issuer.aliases(self.primary.key_handle())) || !is_believed
    }

    fn verifies(&self, signature: &Signature, digest: &[u8]) -> bool {
        sop_host::platform::pause();
        signature.verify_digest(self.primary, digest).is_ok()
    }

    fn by_check_bytes(&mut self, bundles: &[Bundle], signature: &Signature, home: usize) -> Result<Option<Found>> {
        let checker = Self::new(self.primary, self.limits);
        let place = self.find(bundles, signature, home, &|digest| checker.verifies(signature, digest))?;
        Ok(place.map(|place| (place, *signature.digest_prefix())))
    }

    /// The check bytes are not signed, so they may be wrong. Each trial now costs a verification, and is made only on
    /// what the owner has signed otherwise. RFC 9580 wants them right in version 6: there, such a signature can take
    /// back or replace another, but binds nothing by itself.
    fn by_trying(&mut self, bundles: &[Bundle], signature: &Signature, home: usize) -> Result<Option<Found>> {
        let counts_alone = signature.version() < 6 || is_revocation(signature.typ());
        for (place, bundle) in bundles.iter().enumerate().filter(|(_, bundle)| bundle.takes(signature.typ())) {
            self.count_trial(place != home)?;
            let is_owners = bundle.signatures.iter().any(|stored| stored.authentic.is_some());
            if (is_owners || place == home && counts_alone)
                && let Some(digest) = bundle.digest(signature, self.primary)
                && self.verifies(signature, &digest)
            {
                return Ok(digest.first_chunk().map(|check_bytes| (place, *check_bytes)));
            }
        }
        Ok(None)
    }
}

/// The bundle that a signature is over, and its true check bytes.
type Found = (usize, [u8; 2]);

fn issuer_area(issuer: KeyID) -> Option<SubpacketArea> {
    SubpacketArea::new(vec![Subpacket::new(SubpacketValue::Issuer(issuer), false).ok()?]).ok()
}

/// `signature` with these check bytes, and with nothing unsigned but its true issuer.
fn signed_part(signature: &Signature, check_bytes: [u8; 2], primary: &PrimaryKey) -> Option<Signature> {
    let (kind, algorithm, hash) = (signature.typ(), signature.pk_algo(), signature.hash_algo());
    let (hashed, mpis) = (signature.hashed_area().clone(), signature.mpis().clone());
    let unhashed = issuer_area(primary.keyid())?;
    Some(match signature.version() {
        3 => {
            let created = signature.signature_creation_time()?.try_into().ok()?;
            Signature3::new(kind, created, primary.keyid(), algorithm, hash, check_bytes, mpis).into()
        }
        4 => Signature4::new(kind, algorithm, hash, hashed, unhashed, check_bytes, mpis).into(),
        _ => {
            let salt = signature.salt()?.to_vec();
            Signature6::new(kind, algorithm, hash, hashed, unhashed, check_bytes, salt, mpis).ok()?.into()
        }
    })
}

/// Marks the owner's signatures as authentic, and moves each to the component that it is over. `strays` stood outside
/// the certificate, and are taken in only if they belong to it.
pub fn authenticate(bundles: &mut [Bundle], strays: &[&[u8]], search: &mut Search) -> Result<()> {
    let mut pending = Vec::new();
    for (home, bundle) in bundles.iter_mut().enumerate() {
        pending.extend(std::mem::take(bundle.signatures_mut()).into_iter().map(|stored| (Some(home), stored)));
    }
    pending.extend(strays.iter().map(|body| (None, StoredSignature::new(body))));
    for way in [Search::by_check_bytes, Search::by_trying] {
        for (home, mut stored) in std::mem::take(&mut pending) {
            let mut place = home.filter(|_| stored.authentic.is_some());
            if let Some(signature) = stored.readable().filter(|one| place.is_none() && search.may_be_owners(one)) {
                let first = if bundles[0].takes(signature.typ()) { 0 } else { home.unwrap_or(0) };
                if let Some((found, check_bytes)) = way(search, bundles, &signature, first)? {
                    (place, stored.authentic) = (Some(found), signed_part(&signature, check_bytes, search.primary));
                }
            }
            match place {
                Some(place) => bundles[place].signatures_mut().push(stored),
                None => pending.push((home, stored)),
            }
        }
    }
    for (home, stored) in pending {
        // An authority's withdrawal of a certification may come by itself, and only its check bytes show for whom.
        let place = match (home, &stored.parsed) {
            (None, Some(signature)) if signature.typ() == SignatureType::CertificationRevocation => {
                search.find(bundles, signature, 0, &|_| true)?
            }
            _ => home,
        };
        if let Some(place) = place {
            bundles[place].signatures_mut().push(stored);
        }
    }
    Ok(())
}

/// The back-signatures in a subkey's binding that its subkey really made.
fn back_signatures(binding: &StoredSignature, bundle: &Bundle, primary: &PrimaryKey) -> Vec<Signature> {
    let (Packet::PublicSubkey(subkey), Some(binding)) = (&bundle.component, binding.readable()) else {
        return Vec::new();
    };
    let real = binding.embedded_signatures().filter(|back| {
        sop_host::platform::pause();
        back.verify_primary_key_binding(primary, subkey).is_ok()
    });
    let bare = |back: &Signature| {
        let mut back = back.clone();
        *back.unhashed_area_mut() = issuer_area(subkey.keyid()).filter(|_| back.version() < 6).unwrap_or_default();
        back
    };
    real.map(bare).collect()
}

/// A back-signature may stand in the unhashed area, where anyone can add a false one or take the real one out. Each
/// binding gets its real ones or, failing that, those of the subkey's other bindings, which are as good.
fn with_back_signatures(bundle: &Bundle, primary: &PrimaryKey) -> Vec<Packet> {
    let authentic = bundle.signatures.iter().filter_map(|stored| Some((stored, stored.authentic.clone()?)));
    let all: Vec<_> =
        authentic.map(|(stored, signature)| (signature, back_signatures(stored, bundle, primary))).collect();
    let spare = all.iter().flat_map(|(_, own)| own).max_by_key(|back| back.signature_creation_time());
    let complete = |(signature, own): &(Signature, Vec<Signature>)| {
        let mut signature = signature.clone();
        let signs = signature.typ() == SignatureType::SubkeyBinding
            && signature.key_flags().is_none_or(|flags| flags.for_signing());
        for back in own.iter().chain(spare.filter(|_| own.is_empty() && signs)) {
            if !signature.embedded_signatures().any(|present| present.mpis() == back.mpis()) {
                // One that does not fit is left out, which leaves the subkey unbound.
                let subpacket = Subpacket::new(SubpacketValue::EmbeddedSignature(back.clone()), false);
                let _ = subpacket.and_then(|subpacket| signature.unhashed_area_mut().add(subpacket));
            }
        }
        Packet::from(signature)
    };
    all.iter().map(complete).collect()
}

/// The certificate as Sequoia is to see it: every component that it can parse, and only authentic self-signatures.
pub fn cert_of(bundles: &[Bundle], primary: &PrimaryKey) -> Result<Cert> {
    let mut packets = Vec::new();
    for bundle in bundles.iter().filter(|bundle| !matches!(bundle.component, Packet::Unknown(_))) {
        packets.push(bundle.component.clone());
        if bundle.component.tag() == Tag::PublicSubkey {
            packets.extend(with_back_signatures(bundle, primary));
        } else {
            packets.extend(bundle.signatures.iter().filter_map(|stored| stored.authentic.clone().map(Packet::from)));
        }
    }
    let long = packets.iter().filter_map(|packet| match packet {
        Packet::Signature(signature) if signature.serialized_len() > panics::LONG_SUBPACKET => signature.to_vec().ok(),
        _ => None,
    });
    if !panics::are_comparable(&long.collect::<Vec<_>>()) {
        let message =
            "its self-signatures give the lengths of long subpackets in two ways, which Sequoia cannot compare";
        return Err(Error::bad_data(Reason::MalformedSignature, message));
    }
    Cert::try_from(packets).map_err(framing::malformed)
}
