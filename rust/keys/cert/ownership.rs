//! Finds the signatures that a certificate's owner made, and what each is over.
//!
//! Sequoia sorts, merges and places a certificate's signatures before it has checked any, by parts of them that no
//! signature covers. So anyone can make it drop a real revocation or binding: with a copy that has another salt, with a
//! copy whose unhashed area crowds out the real one's, or by putting it under a component that was made to fit its
//! two check bytes. Here each signature is verified first, and only what was signed goes on to Sequoia.

use sequoia_openpgp::KeyID;
use sequoia_openpgp::packet::signature::subpacket::SubpacketTag;
use sequoia_openpgp::types::SignatureType;
use sop_host::pace::Paced;

use super::bundle::{Bundle, Maker, StoredSignature};
use super::key_packet::PublicKey;
use super::material;
use super::signature::{self, RawSignature};
use super::trials::{Places, Trials};
use crate::Result;
use crate::base::limits::Limits;

/// A signature that stood outside the certificate.
#[derive(Clone, Copy)]
pub struct Stray<'a> {
    pub body: &'a [u8],
    /// Whether it is to stay with the certificate even if it is not found to be the owner's.
    pub is_kept: bool,
}

/// Looks among a certificate's components for the one that a signature is over.
pub struct Search {
    places: Places,
    trials: Trials,
}

impl Search {
    pub fn among(bundles: &[Bundle], limits: &Limits) -> Self {
        Self { places: Places::of(bundles.iter().map(|bundle| &bundle.component)), trials: Trials::new(limits) }
    }

    /// What `attempt` first finds among the bundles that could take `signature`, trying `home` before the others.
    fn find<T>(
        &self,
        bundles: &[Bundle],
        signature: RawSignature,
        home: usize,
        attempt: impl Fn(usize) -> Result<Option<T>>,
    ) -> Result<Option<(usize, T)>> {
        let others = self.places.taking(signature.kind()).iter().copied().filter(|&place| place != home);
        for place in bundles[home].component.takes(signature.kind()).then_some(home).into_iter().chain(others) {
            self.trials.spend_on_digest(
                &bundles[0].component,
                &bundles[place].component,
                place == home || place == 0,
            )?;
            if let Some(found) = attempt(place)? {
                return Ok(Some((place, found)));
            }
        }
        Ok(None)
    }

    /// The bundle that a signature's check bytes point to. Nothing else shows where a third party's belongs.
    pub fn place(&self, bundles: &[Bundle], signature: RawSignature, home: usize) -> Result<Option<usize>> {
        let fits =
            |place: usize| Ok(signature.seems_over(&bundles[0].component, &bundles[place].component).then_some(()));
        Ok(self.find(bundles, signature, home, fits)?.map(|(place, ())| place))
    }
}

/// An issuer outside the hashed area may have been changed. It is believed all the same for a certification that says
/// nothing of the key: a certificate can have thousands by third parties, which name their issuer nowhere else.
fn may_be_by(signature: RawSignature, issuer: &KeyID) -> bool {
    let is_believed = signature.has_signed_issuer()
        || signature.is_plain_certification() && signature.stated(SubpacketTag::SignatureExpirationTime).is_none();
    !is_believed || signature.names(issuer) || signature.issuer_ids().next().is_none()
}

/// Sequoia is asked first, as it remembers a good signature, and will want to verify this one again.
fn verified(signature: RawSignature, primary: &PublicKey, digest: Vec<u8>) -> Option<Maker> {
    sop_host::pace::pause();
    let parsed = signature.bare(&digest, &primary.keyid(), &[]).and_then(|body| signature::parse(&body));
    let parsed = parsed.filter(|parsed| parsed.verify_digest(primary, &digest).is_ok()).map(Box::new);
    (parsed.is_some() || signature.is_by(primary, &digest)).then_some(Maker::Owner { digest, parsed })
}

#[derive(Clone, Copy)]
enum Way {
    ByCheckBytes,
    /// The check bytes are not signed, so they may be wrong. Each trial now costs a verification, and is made only on
    /// what the owner has signed otherwise. RFC 9580 wants them right in version 6: there, such a signature can take
    /// back or replace another, but binds nothing by itself.
    ByTrying,
}

struct Pending {
    stored: StoredSignature,
    home: usize,
    is_kept: bool,
}

impl Way {
    fn attempt(
        self,
        bundles: &[Bundle],
        place: usize,
        pending: &Pending,
        primary: &PublicKey,
        trials: &Trials,
    ) -> Result<Option<Maker>> {
        let signature = pending.stored.raw();
        let counts_alone = signature.version() < 6 || signature.is_revocation();
        let is_at_home = place == pending.home || place == 0;
        let Some(digest) = signature.digest(&bundles[0].component, &bundles[place].component) else { return Ok(None) };
        let is_worth_it = match (self, signature.has_check_bytes_of(&digest)) {
            (Self::ByCheckBytes, fits) => fits,
            (Self::ByTrying, true) => false,
            (Self::ByTrying, false) => {
                is_at_home && counts_alone || bundles[place].owners_signatures().next().is_some()
            }
        };
        if is_worth_it && !is_at_home {
            trials.spend_on_verification()?;
        }
        Ok(is_worth_it.then(|| verified(signature, primary, digest)).flatten())
    }
}

/// Finds out who made each signature that is not yet known as the owner's, and moves the owner's to the components
/// that they are over. The first of `bundles` is the primary key's.
pub fn authenticate(bundles: &mut [Bundle], strays: &[Stray], limits: &Limits) -> Result<()> {
    let (mut pending, search) = (Vec::new(), Search::among(bundles, limits));
    for (home, bundle) in bundles.iter_mut().enumerate() {
        let open = bundle.signatures.extract_if(.., |stored| !stored.is_owners());
        pending.extend(open.map(|stored| Pending { stored, home, is_kept: true }));
    }
    pending.extend(strays.iter().map(|it| Pending {
        stored: StoredSignature::new(it.body),
        home: 0,
        is_kept: it.is_kept,
    }));

    let primary = bundles[0].key.clone().filter(material::can_verify);
    let owner = bundles[0].component.key_name().key_id.unwrap_or_else(KeyID::wildcard);
    for (way, primary) in
        [Way::ByCheckBytes, Way::ByTrying].into_iter().filter_map(|way| Some((way, primary.as_ref()?)))
    {
        for one in std::mem::take(&mut pending).into_iter().paced() {
            let attempt = |place| way.attempt(bundles, place, &one, primary, &search.trials);
            let found = match may_be_by(one.stored.raw(), &owner) {
                true => search.find(bundles, one.stored.raw(), one.home, attempt)?,
                false => None,
            };
            match found {
                Some((place, maker)) => bundles[place].signatures.push(StoredSignature { maker, ..one.stored }),
                None => pending.push(one),
            }
        }
    }

    for Pending { mut stored, home, .. } in pending.into_iter().filter(|one| one.is_kept) {
        let (signature, primary_key) = (stored.raw(), &bundles[0].component);
        search.trials.spend_on_digest(primary_key, primary_key, true)?;
        let claims_owner = signature.names(&owner) || signature.issuer_ids().next().is_none();
        let is_unchecked = claims_owner
            && (primary.is_none()
                || signature.digest(primary_key, primary_key).is_none()
                || !signature.algorithm().is_supported()
                || signature.kind() == SignatureType::SubkeyRevocation
                    && search.place(bundles, signature, home)?.is_none());
        stored.maker = if is_unchecked { Maker::Unchecked } else { Maker::Other };
        bundles[home].signatures.push(stored);
    }
    Ok(())
}
