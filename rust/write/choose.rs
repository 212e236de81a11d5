//! Which keys of a certificate sign, and which receive.

use sequoia_openpgp::Fingerprint;
use sequoia_openpgp::types::{AEADAlgorithm, PublicKeyAlgorithm, SymmetricAlgorithm};

use super::subkeys::NamedSubkeys;
use crate::base::policy::CallPolicy;
use crate::base::time::Time;
use crate::io::Input;
use crate::keys::cert::binding::Bound;
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::fit::{Fit, fit_keys};
use crate::keys::cert::key_packet::PublicKey;
use crate::keys::cert::usage::Usage;
use crate::keys::keyring::copies;
use crate::keys::secret::key_pair::KeySigner;
use crate::keys::secret::stored::{self, SecretState};
use crate::keys::secret::unlock::{self, Unlocker};
use crate::{Code, Context, Error, Result};

/// For each key in `inputs`, a signer for each of its keys that is named, or else for its newest signing key whose
/// secret is at hand. Signing is the last work that a named key can have.
pub fn signers(
    inputs: Vec<Input>,
    mut named: NamedSubkeys,
    unlocker: &mut Unlocker,
    time: Time,
    context: &Context,
) -> Result<Vec<KeySigner>> {
    let certificates = copies::read_keys(inputs, context)?;
    let with_all_switches =
        |error: Error| error.with_all_switches(&context.policy, &|wider| unfit_signer(&certificates, wider, time));
    // All are judged before any is unlocked, so that nobody types a password for a call that cannot succeed.
    let mut chosen = Vec::new();
    for certificate in &certificates {
        let fit = fit_keys(certificate, Usage::Sign, &context.policy, time);
        let fit = fit.map_err(|problem| with_all_switches(certificate.refuse(Code::KeyCannotSign, problem)))?.keys;
        let mut keys = named.among(&fit, certificate, Usage::Sign, time, context);
        if keys.is_empty() {
            keys.extend(handiest(fit, certificate));
        }
        for key in keys {
            let key = stored::for_use(certificate, key.key);
            chosen.push((certificate, key.map_err(|problem| certificate.refuse(Code::BadData, problem))?));
        }
    }
    named.ensure_all_used()?;
    let unlock = |(certificate, key): (&Certificate, PublicKey)| {
        unlocker.require(certificate, &key, Code::KeyCannotSign)?.signer().map_err(|error| certificate.blame(error))
    };
    chosen.into_iter().map(unlock).collect()
}

/// Other programs refuse the signatures of a subkey that states no usage, so that is a last resort.
fn handiest<'a>(fit: Vec<Bound<'a>>, certificate: &Certificate) -> Option<Bound<'a>> {
    // Learning a secret's state means parsing it, which is not worth it where there is no choice.
    if let [only] = &fit[..] {
        return Some(only.clone());
    }
    fit.into_iter().min_by_key(|key| {
        let state = stored::for_use(certificate, key.key)
            .map_or(SecretState::Stub, |key| SecretState::in_use(certificate, &key));
        (state == SecretState::Stub, key.is_flagless_subkey(), state)
    })
}

/// Why the first of `certificates` that cannot sign under `policy` cannot, as far as shows without a password.
fn unfit_signer(certificates: &[Certificate], policy: &CallPolicy, time: Time) -> Option<Error> {
    certificates.iter().find_map(|certificate| match fit_keys(certificate, Usage::Sign, policy, time) {
        Ok(fit) => {
            let key = stored::for_use(certificate, handiest(fit.keys, certificate)?.key).ok()?;
            unlock::legacy_lock(certificate, &key, policy)
        }
        Err(problem) => Some(certificate.refuse(Code::KeyCannotSign, problem)),
    })
}

/// Adds to the refusal of a recipient the switches that the signers in `inputs` would need next.
pub fn with_signers_switches(error: Error, inputs: Vec<Input>, context: &Context) -> Error {
    let signers = error.switches.as_ref().and_then(|_| copies::read_keys(inputs, context).ok()).unwrap_or_default();
    error.with_all_switches(&context.policy, &|wider| unfit_signer(&signers, wider, context.now()))
}

/// A certificate as the recipient of a message.
pub struct RecipientCert {
    pub fingerprint: Fingerprint,
    pub keys: Vec<PublicKey>,
    pub reads_aead: bool,
    pub reads_aes256: bool,
    aead_preferences: Vec<(SymmetricAlgorithm, AEADAlgorithm)>,
}

impl RecipientCert {
    /// Whether, with this cipher, it asks for GCM before OCB.
    pub fn prefers_gcm(&self, cipher: SymmetricAlgorithm) -> bool {
        let mut modes = self.aead_preferences.iter().filter(|suite| suite.0 == cipher).map(|suite| suite.1);
        modes.find(|mode| matches!(mode, AEADAlgorithm::GCM | AEADAlgorithm::OCB)) == Some(AEADAlgorithm::GCM)
    }
}

pub fn recipients(
    inputs: Vec<Input>,
    usage: Usage,
    named: &mut NamedSubkeys,
    context: &Context,
) -> Result<Vec<RecipientCert>> {
    let certificates = copies::read_certs(inputs, context)?;
    let first_unfit = |policy: &CallPolicy| {
        certificates.iter().find_map(|certificate| {
            let problem = fit_keys(certificate, usage, policy, context.now()).err()?;
            Some(certificate.refuse(Code::CertCannotEncrypt, problem))
        })
    };
    let address = |certificate: &Certificate| {
        let fit = fit_keys(certificate, usage, &context.policy, context.now());
        let Fit { primary, keys: mut fit } =
            fit.map_err(|problem| certificate.refuse(Code::CertCannotEncrypt, problem))?;
        let chosen = named.among(&fit, certificate, usage, context.now(), context);
        if !chosen.is_empty() {
            fit = chosen;
        } else if fit.iter().any(is_post_quantum) {
            // One classical key among them would undo what the others are for.
            fit.retain(is_post_quantum);
        }
        Ok(RecipientCert {
            fingerprint: certificate.cert.fingerprint(),
            keys: fit.iter().map(|key| key.key.clone()).collect(),
            reads_aead: primary
                .stated(|it| it.features())
                .map_or(primary.key.version() == 6, |all| all.supports_seipdv2()),
            // AES-128 is the one cipher that every implementation must read.
            reads_aes256: fit.iter().any(is_post_quantum)
                || primary
                    .stated(|it| it.preferred_symmetric_algorithms())
                    .is_none_or(|all| all.contains(&SymmetricAlgorithm::AES256)),
            aead_preferences: primary.stated(|it| it.preferred_aead_ciphersuites()).unwrap_or_default().to_vec(),
        })
    };
    let all: Result<_> = certificates.iter().map(address).collect();
    all.map_err(|error| error.with_all_switches(&context.policy, &first_unfit))
}

fn is_post_quantum(key: &Bound) -> bool {
    matches!(key.key.pk_algo(), PublicKeyAlgorithm::MLKEM768_X25519 | PublicKeyAlgorithm::MLKEM1024_X448)
}
