//! `update-key`. `docs/command.md` lists the repairs.

use std::collections::HashMap;

use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::packet::signature::subpacket::SubpacketTag;
use sequoia_openpgp::packet::{Signature, Tag};
use sequoia_openpgp::types::{AEADAlgorithm, CompressionAlgorithm, Features, HashAlgorithm, SymmetricAlgorithm};
use serde::Deserialize;

use crate::input::Expect;
use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Sink};
use crate::keys::cert::binding::Bound;
use crate::keys::cert::certificate::{self, Certificate};
use crate::keys::cert::fit::{fit_keys, primary_standing};
use crate::keys::cert::history::History;
use crate::keys::cert::problem::Problem;
use crate::keys::cert::standing::Purpose;
use crate::keys::cert::usage::Usage;
use crate::keys::edit::editor::{Editor, Expiry};
use crate::keys::keyring::copies;
use crate::keys::keyring::inputs::Keyring;
use crate::keys::secret::stored;
use crate::keys::secret::unlock::Unlocker;
use crate::{Code, Context, Reason, Result};

/// How long an expired key is given anew.
const EXTENSION_SECONDS: i64 = 2 * 365 * 24 * 60 * 60;

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct UpdateKey {
    pub keys: Vec<Input>,
    pub key_passwords: InputsOrCallback,
    pub signing_only: bool,
    pub no_added_capabilities: bool,
    /// Has no effect: we neither make nor recognise replacement keys.
    pub revoke_deprecated_keys: bool,
    pub merge_certs: Vec<Input>,
    pub armor: bool,
}

impl UpdateKey {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        let mut keyring = Keyring::read(self.keys, Expect::Keys, &context.limits)?;
        keyring.refuse_lone_revocations()?;
        for copies in copies::each(&keyring) {
            let key = copies::as_key(copies.read()?)?;
            beyond_repair(&key, context).map_or(Ok(()), |problem| Err(key.refuse(Code::PrimaryKeyBad, problem)))?;
        }
        let count = keyring.groups.len();
        keyring.add(self.merge_certs, Expect::Certificates)?;
        let mut unlocker = Unlocker::new(self.key_passwords, context)?;
        let mut updated = Vec::new();
        for copies in copies::each(&keyring).take(count) {
            let key = copies.read()?;
            let subkeys = History::keys(&key).skip(1).filter(History::is_owners);
            let had_encryption =
                subkeys.filter_map(|it| it.bundle.key.as_ref()).any(|it| it.pk_algo().for_encryption());
            let wants_encryption = !self.signing_only && (had_encryption || !self.no_added_capabilities);
            let usages = &[Usage::Sign, Usage::Encrypt][..1 + usize::from(wants_encryption)];
            // A revocation that came with the merge is kept, and ends the repairs.
            let is_left_alone = beyond_repair(&key, context).is_some() || is_sound(&key, usages, context);
            updated.push(if is_left_alone { key } else { repair(key, usages, &mut unlocker, context)? });
        }
        certificate::write_all(&updated, self.armor, sink)
    }
}

fn beyond_repair(key: &Certificate, context: &Context) -> Option<Problem> {
    let problem = primary_standing(key, Purpose::Any, &context.policy, context.now()).problem;
    problem.filter(|problem| problem.reason != Reason::KeyExpired)
}

fn lacks(key: &Certificate, usage: Usage, context: &Context) -> bool {
    let is_ours = |fit: &Bound| {
        key.loaded_key(fit.key).is_some() || stored::with_its_secret(key, fit.key).is_ok_and(|own| own.has_secret())
    };
    !fit_keys(key, usage, &context.policy, context.now()).is_ok_and(|fit| fit.keys.iter().any(is_ours))
}

fn is_sound(key: &Certificate, usages: &[Usage], context: &Context) -> bool {
    let components = History::all(key).filter(|history| history.component().tag != Tag::UserAttribute);
    !components.filter_map(|history| history.in_force(&context.policy, context.now())).any(is_stale)
        && !usages.iter().any(|usage| lacks(key, *usage, context))
}

fn repair(key: Certificate, usages: &[Usage], unlocker: &mut Unlocker, context: &Context) -> Result<Certificate> {
    let mut editor = Editor::open(key, unlocker, context)?;
    if editor.primary()?.expires.is_some_and(|end| end <= editor.present()) {
        editor.set_expiry(Expiry::At(context.now().plus(EXTENSION_SECONDS)))?;
    }
    let (mut primary_is_stale, mut stale_subkeys) = (false, Vec::new());
    for (history, binding) in editor.in_force().filter(|(_, binding)| is_stale(binding)) {
        match history.component().tag {
            Tag::PublicSubkey => {
                let to_sign_back = history.bundle.key.clone().filter(|_| has_weak_back(binding));
                stale_subkeys.push((history.component().clone(), to_sign_back));
            }
            tag => primary_is_stale |= tag != Tag::UserAttribute,
        }
    }
    if primary_is_stale {
        editor.renew(None, &strip)?;
    }
    let mut subkeys = HashMap::new();
    for (subkey, to_sign_back) in stale_subkeys {
        let unlocked = to_sign_back.map(|key| unlocker.require(editor.certificate(), &key, Code::KeyCannotSign));
        subkeys.insert(subkey, unlocked.transpose()?);
    }
    editor.renew_subkeys(subkeys, &strip)?;
    let lacking = usages.iter().filter(|&&usage| lacks(editor.certificate(), usage, context));
    editor.generate_subkeys(&lacking.map(|&usage| (usage, None)).collect::<Vec<_>>())?;
    editor.finish()
}

fn is_strong_hash(hash: &HashAlgorithm) -> bool {
    use HashAlgorithm::*;
    matches!(hash, SHA224 | SHA256 | SHA384 | SHA512 | SHA3_256 | SHA3_512)
}

fn is_strong_cipher(cipher: &SymmetricAlgorithm) -> bool {
    cipher.is_supported() && cipher.block_size().is_ok_and(|size| size >= 16)
}

fn has_weak_back(binding: &Signature) -> bool {
    binding.embedded_signatures().map(|back| is_strong_hash(&back.hash_algo())).max() == Some(false)
}

fn is_stale(signature: &Signature) -> bool {
    let before = SignatureBuilder::from(signature.clone());
    let says_too_much = strip(before.clone()).is_ok_and(|after| after.hashed_area() != before.hashed_area());
    says_too_much || !is_strong_hash(&signature.hash_algo()) || has_weak_back(signature)
}

/// Takes out the preferences and features that are weak, or that we could not honour. Touches nothing else.
fn strip(mut builder: SignatureBuilder) -> Result<SignatureBuilder> {
    fn fewer<T: Clone>(stated: Option<&[T]>, keep: impl Fn(&T) -> bool) -> Option<Vec<T>> {
        stated.filter(|all| !all.iter().all(&keep)).map(|all| all.iter().filter(|item| keep(item)).cloned().collect())
    }
    let is_good_suite =
        |(cipher, mode): &(SymmetricAlgorithm, AEADAlgorithm)| is_strong_cipher(cipher) && mode.is_supported();
    if let Some(hashes) = fewer(builder.preferred_hash_algorithms(), is_strong_hash) {
        builder = builder.set_preferred_hash_algorithms(hashes)?;
    }
    if let Some(ciphers) = fewer(builder.preferred_symmetric_algorithms(), is_strong_cipher) {
        builder = builder.set_preferred_symmetric_algorithms(ciphers)?;
    }
    if let Some(suites) = fewer(builder.preferred_aead_ciphersuites(), is_good_suite) {
        builder = builder.set_preferred_aead_ciphersuites(suites)?;
    }
    if let Some(algorithms) = fewer(builder.preferred_compression_algorithms(), CompressionAlgorithm::is_supported) {
        builder = builder.set_preferred_compression_algorithms(algorithms)?;
    }
    if let Some(stated) = builder.features() {
        let known = if stated.supports_seipdv1() { Features::empty().set_seipdv1() } else { Features::empty() };
        let known = if stated.supports_seipdv2() { known.set_seipdv2() } else { known };
        if !known.normalized_eq(&stated) {
            builder = builder.set_features(known)?;
        }
    }
    // LibrePGP's preferences for packet 20.
    builder.hashed_area_mut().remove_all(SubpacketTag::from(34));
    Ok(builder)
}
