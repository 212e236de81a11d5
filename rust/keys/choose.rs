//! Which keys of a certificate sign, and which receive.

use sequoia_openpgp::Fingerprint;
use sequoia_openpgp::cert::Preferences;
use sequoia_openpgp::cert::amalgamation::ValidAmalgamation;
use sequoia_openpgp::types::{PublicKeyAlgorithm, SymmetricAlgorithm};

use super::PublicKey;
use super::certificate::Certificate;
use super::key_pair::BoxedSigner;
use super::keyring;
use super::secrets::{SecretState, Unlocker};
use super::usability::{self, BoundKey, Usage};
use crate::base::time::Time;
use crate::io::Input;
use crate::{Code, Context, Result};

/// One signer for each key in `inputs`: its newest signing key whose secret is at hand.
pub fn signers(inputs: Vec<Input>, unlocker: &mut Unlocker, time: Time, context: &Context) -> Result<Vec<BoxedSigner>> {
    let certificates = keyring::read_keys(inputs, context)?;
    // All are judged before any is unlocked, so that nobody types a password for a call that cannot succeed.
    let mut chosen = Vec::new();
    for certificate in &certificates {
        let fit = usability::fit_keys(&certificate.cert, Usage::Sign, &context.policy, time);
        let fit = fit.map_err(|problem| certificate.refuse(Code::KeyCannotSign, problem))?;
        let with_secrets = fit.iter().map(|key| certificate.with_its_secret(key.key()));
        let state = |key: &PublicKey| SecretState::of(key).unwrap_or(SecretState::Stub);
        if let Some(handiest) = with_secrets.min_by_key(|key| key.as_ref().map_or(SecretState::Stub, state)) {
            chosen.push((certificate, handiest.map_err(|problem| certificate.refuse(Code::BadData, problem))?));
        }
    }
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

pub fn recipients(inputs: Vec<Input>, usage: Usage, context: &Context) -> Result<Vec<RecipientCert>> {
    let address = |certificate: &Certificate| {
        sop_host::platform::pause_now_and_then();
        let fit = usability::fit_keys(&certificate.cert, usage, &context.policy, context.now());
        let mut fit = fit.map_err(|problem| certificate.refuse(Code::CertCannotEncrypt, problem))?;
        // One classical key among them would undo what the others are for.
        if fit.iter().any(is_post_quantum) {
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
