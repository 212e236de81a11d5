//! Which keys of a certificate sign, and which receive.

use sequoia_openpgp::Fingerprint;
use sequoia_openpgp::cert::Preferences;
use sequoia_openpgp::cert::amalgamation::ValidAmalgamation;
use sequoia_openpgp::types::{PublicKeyAlgorithm, SymmetricAlgorithm};

use super::PublicKey;
use super::certificate::Certificate;
use super::key_pair::KeySigner;
use super::keyring;
use super::secrets::{SecretState, Unlocker};
use super::subkeys::NamedSubkeys;
use super::usability::{self, BoundKey, Usage};
use crate::base::time::Time;
use crate::io::Input;
use crate::{Code, Context, Result};

/// For each key in `inputs`, a signer for each of its keys that is named, or else for its newest signing key whose
/// secret is at hand. Signing is the last work that a named key can have.
pub fn signers(
    inputs: Vec<Input>,
    mut named: NamedSubkeys,
    unlocker: &mut Unlocker,
    time: Time,
    context: &Context,
) -> Result<Vec<KeySigner>> {
    let certificates = keyring::read_keys(inputs, context)?;
    // All are judged before any is unlocked, so that nobody types a password for a call that cannot succeed.
    let mut chosen = Vec::new();
    for certificate in &certificates {
        let fit = usability::fit_keys(&certificate.cert, Usage::Sign, &context.policy, time);
        let fit = fit.map_err(|problem| certificate.refuse(Code::KeyCannotSign, problem))?;
        let mut keys = named.among(&fit, certificate, Usage::Sign, time, context);
        if keys.is_empty() {
            let state = |key: &BoundKey| {
                certificate.with_its_secret(key.key()).map_or(SecretState::Stub, |key| certificate.state_of(&key))
            };
            keys.extend(fit.into_iter().min_by_key(state));
        }
        for key in keys {
            let key = certificate.with_its_secret(key.key());
            chosen.push((certificate, key.map_err(|problem| certificate.refuse(Code::BadData, problem))?));
        }
    }
    named.ensure_all_used()?;
    let unlock = |(certificate, key): (&Certificate, PublicKey)| {
        unlocker.require(certificate, &key, Code::KeyCannotSign)?.signer().map_err(|error| certificate.blame(error))
    };
    chosen.into_iter().map(unlock).collect()
}

/// A certificate as the recipient of a message.
pub struct RecipientCert {
    pub fingerprint: Fingerprint,
    pub keys: Vec<PublicKey>,
    pub reads_aead: bool,
    pub reads_aes256: bool,
}

pub fn recipients(
    inputs: Vec<Input>,
    usage: Usage,
    named: &mut NamedSubkeys,
    context: &Context,
) -> Result<Vec<RecipientCert>> {
    let address = |certificate: &Certificate| {
        sop_host::platform::pause_now_and_then();
        let fit = usability::fit_keys(&certificate.cert, usage, &context.policy, context.now());
        let mut fit = fit.map_err(|problem| certificate.refuse(Code::CertCannotEncrypt, problem))?;
        let chosen = named.among(&fit, certificate, usage, context.now(), context);
        if !chosen.is_empty() {
            fit = chosen;
        } else if fit.iter().any(is_post_quantum) {
            // One classical key among them would undo what the others are for.
            fit.retain(is_post_quantum);
        }
        let cert = fit[0].valid_cert();
        Ok(RecipientCert {
            fingerprint: cert.fingerprint(),
            keys: fit.iter().map(|key| key.key().clone()).collect(),
            reads_aead: cert.features().map_or(cert.primary_key().key().version() == 6, |all| all.supports_seipdv2()),
            // AES-128 is the one cipher that every implementation must read.
            reads_aes256: fit.iter().any(is_post_quantum)
                || cert.preferred_symmetric_algorithms().is_none_or(|all| all.contains(&SymmetricAlgorithm::AES256)),
        })
    };
    keyring::read_certs(inputs, context)?.iter().map(address).collect()
}

fn is_post_quantum(key: &BoundKey) -> bool {
    matches!(key.key().pk_algo(), PublicKeyAlgorithm::MLKEM768_X25519 | PublicKeyAlgorithm::MLKEM1024_X448)
}
