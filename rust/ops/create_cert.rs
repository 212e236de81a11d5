//! `createCert`

use serde::Deserialize;

use crate::io::Sink;
use crate::keys::cert::public_half::PublicHalf;
use crate::keys::cert::usage::Usage;
use crate::keys::cert::{certificate, material};
use crate::keys::edit::create::Suite;
use crate::keys::edit::editor::{self, Editor, Expiry};
use crate::keys::edit::profile;
use crate::keys::secret::held::{HeldKey, HeldKeyOffer, Offered};
use crate::keys::secret::key_pair::Unlocked;
use crate::{Code, Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct CreateCert {
    pub user_ids: Vec<String>,
    pub primary: HeldKeyOffer,
    pub subkeys: Vec<HeldKeyOffer>,
    pub profile: Option<String>,
    pub expires: Option<Expiry>,
    pub armor: bool,
}

impl CreateCert {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        let version = match profile::choose(profile::GENERATE_KEY, self.profile.as_deref())? {
            Suite::V4(_) => 4,
            Suite::V6(_) => 6,
            Suite::PostQuantum => return Err(Error::incompatible("no held key is post-quantum, as rfc9980 needs")),
        };
        let user_ids = self.user_ids.iter().map(|text| editor::user_id(text)).collect::<Result<Vec<_>>>()?;
        let (expiry, created) = (self.expires.unwrap_or(Expiry::Never), context.backdated());
        created.check_range("now")?;

        let offers = [self.primary].into_iter().chain(self.subkeys).map(HeldKeyOffer::read);
        let offers = offers.collect::<Result<Vec<_>>>()?;
        let mut keys = Vec::new();
        for (place, offer) in offers.iter().enumerate() {
            let usage = usage_of(offer, &offers[..place])?;
            let public = offer.half.clone().into_key(version, usage.signs(), created)?;
            let strength = material::check_strength(&public, &context.policy);
            strength.map_err(|problem| problem.into_error(Code::BadData).labelled(&offer.channel.label))?;
            keys.push((Unlocked::Held(HeldKey { public, channel: offer.channel.clone() }), usage, expiry));
        }
        let flags = Usage::Certify.flags().set_signing();
        let mut editor = Editor::create(keys.remove(0).0, flags, expiry, context)?;
        editor.add_user_ids(&user_ids)?;
        editor.add_subkeys(keys)?;
        certificate::write_all(&[editor.finish()?], self.armor, sink)
    }
}

/// With no `earlier` keys, it is the primary one.
fn usage_of(offer: &Offered, earlier: &[Offered]) -> Result<Usage> {
    let is_rsa = matches!(offer.half, PublicHalf::Rsa { .. });
    if earlier.iter().any(|other| other.half == offer.half) {
        return Err(offer.unfit("one key may stand in a certificate only once"));
    }
    match (offer.signs, offer.decrypts) {
        // Whoever learns anything of its decryptions could forge its signatures.
        (true, true) if is_rsa => Err(offer.unfit("one RSA key may not both sign and decrypt; leave out one function")),
        (false, _) if earlier.is_empty() => Err(offer.unfit("the primary key must be able to sign")),
        (true, true) if !earlier.is_empty() => {
            Err(offer.unfit("a subkey may not both sign and agree; leave out one function"))
        }
        (true, _) => Ok(Usage::Sign),
        (false, _) => Ok(Usage::Encrypt),
    }
}
