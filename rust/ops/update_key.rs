//! `update-key`. `docs/command.md` lists the repairs.

use std::time::SystemTime;

use sequoia_openpgp::cert::amalgamation::key::PrimaryKey;
use sequoia_openpgp::packet::Signature;
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::packet::signature::subpacket::SubpacketTag;
use sequoia_openpgp::types::{AEADAlgorithm, CompressionAlgorithm, Features, HashAlgorithm, SymmetricAlgorithm};
use serde::Deserialize;

use crate::input::Expect;
use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Sink};
use crate::keys::certificate::{self, Certificate};
use crate::keys::editor::{Editor, Expiry};
use crate::keys::keyring::{self, Keyring};
use crate::keys::secrets::Unlocker;
use crate::keys::usability::{self, AnyKey, BoundKey, Problem, Usage};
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
        let keys = keyring::read_keys(self.keys, context)?;
        let updates = Keyring::read(self.merge_certs, Expect::Certificates, &context.limits)?;
        for key in &keys {
            beyond_repair(key, context).map_or(Ok(()), |problem| Err(key.refuse(Code::PrimaryKeyBad, problem)))?;
        }
        let mut unlocker = Unlocker::new(self.key_passwords, context)?;
        let mut updated = Vec::new();
        for key in keys {
            let key = updates.update(key)?;
            let is_own = |subkey: &AnyKey| !subkey.primary() && subkey.self_signatures().next().is_some();
            let had_encryption = key.cert.keys().any(|key| key.key().pk_algo().for_encryption() && is_own(&key));
            let wants_encryption = !self.signing_only && (had_encryption || !self.no_added_capabilities);
            let usages = &[Usage::Sign, Usage::Encrypt][..1 + usize::from(wants_encryption)];
            // A revocation that came with the merge is kept, and ends the repairs.
            let is_left_alone = beyond_repair(&key, context).is_some() || is_sound(&key, usages, context)?;
            updated.push(if is_left_alone { key } else { repair(key, usages, &mut unlocker, context)? });
        }
        certificate::write_all(&updated, self.armor, sink)
    }
}

fn beyond_repair(key: &Certificate, context: &Context) -> Option<Problem> {
    let problem = usability::check(&usability::primary_of(&key.cert), &context.policy, context.now()).err();
    problem.filter(|problem| problem.reason != Reason::KeyExpired)
}

fn lacks(key: &Certificate, usage: Usage, context: &Context) -> bool {
    let fit = usability::fit_keys(key, usage, &context.policy, context.now());
    let is_ours = |fit: &BoundKey| {
        key.loaded_key(fit.key()).is_some() || key.with_its_secret(fit.key()).is_ok_and(|own| own.has_secret())
    };
    !fit.is_ok_and(|keys| keys.iter().any(is_ours))
}

fn is_sound(key: &Certificate, usages: &[Usage], context: &Context) -> Result<bool> {
    let cert = key.cert.with_policy(&context.policy, SystemTime::from(context.now()))?;
    let on_user_ids = cert.userids().revoked(false).map(|user_id| user_id.binding_signature());
    let on_subkeys = cert.keys().subkeys().revoked(false).map(|subkey| subkey.binding_signature());
    let mut signatures = cert.direct_key_signature().into_iter().chain(on_user_ids).chain(on_subkeys);
    Ok(!signatures.any(is_stale) && !usages.iter().any(|usage| lacks(key, *usage, context)))
}

fn repair(key: Certificate, usages: &[Usage], unlocker: &mut Unlocker, context: &Context) -> Result<Certificate> {
    let mut editor = Editor::open(key, unlocker, context)?;
    if editor.primary()?.alive().is_err() {
        editor.set_expiry(Expiry::At(context.now().plus(EXTENSION_SECONDS)))?;
    }
    let cert = editor.current()?;
    let on_user_ids = cert.userids().revoked(false).map(|user_id| user_id.binding_signature());
    let primary_is_stale = cert.direct_key_signature().into_iter().chain(on_user_ids).any(is_stale);
    let stale = cert.keys().subkeys().revoked(false).filter(|subkey| is_stale(subkey.binding_signature()));
    let stale: Vec<_> = stale
        .map(BoundKey::from)
        .map(|subkey| (subkey.key().clone(), has_weak_back(subkey.binding_signature())))
        .collect();
    if primary_is_stale {
        editor.renew(None, &strip)?;
    }
    for (subkey, needs_back_signature) in stale {
        let unlocked = needs_back_signature
            .then(|| unlocker.require(editor.certificate(), &subkey, Code::KeyCannotSign))
            .transpose()?;
        editor.renew_subkey(&subkey, unlocked.as_ref(), &strip)?;
    }
    for &usage in usages {
        if lacks(editor.certificate(), usage, context) {
            editor.generate_subkey(usage, Expiry::of(&editor.primary()?))?;
        }
    }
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
