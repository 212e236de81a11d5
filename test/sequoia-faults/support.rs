//! Keys as Sequoia's own builder makes them, and the plainest use of Sequoia's streaming readers.

use std::io::{Read, Write};

use sequoia_openpgp::cert::CertBuilder;
use sequoia_openpgp::crypto::symmetric::{BlockCipherMode, Encryptor, PaddingMode};
use sequoia_openpgp::crypto::{KeyPair, SessionKey};
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::packet::{PKESK, SKESK, Signature};
use sequoia_openpgp::parse::Parse;
use sequoia_openpgp::parse::stream::{
    DecryptionHelper, DecryptorBuilder, MessageLayer, MessageStructure, VerificationHelper,
};
use sequoia_openpgp::policy::StandardPolicy;
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::{KeyFlags, SignatureType, SymmetricAlgorithm};
use sequoia_openpgp::{Cert, KeyHandle, Profile, Result};
pub use sop_builders::packets::{bytes, junk_signature, literal, packet};
pub use sop_builders::terms::with_unhashed;

pub const POLICY: &StandardPolicy = &StandardPolicy::new();
pub const CIPHER: SymmetricAlgorithm = SymmetricAlgorithm::AES128;

pub fn session_key() -> SessionKey {
    vec![7; 16].into()
}

/// A primary key that certifies and signs, with one User ID and no subkey.
pub fn person(profile: Profile) -> Result<Cert> {
    let flags = KeyFlags::empty().set_certification().set_signing();
    Ok(CertBuilder::new().set_profile(profile)?.set_primary_key_flags(flags).add_userid("Someone").generate()?.0)
}

pub fn signer(cert: &Cert) -> Result<KeyPair> {
    cert.primary_key().key().clone().parts_into_secret()?.into_keypair()
}

pub fn sign(signer: &mut KeyPair, data: &[u8]) -> Result<Signature> {
    SignatureBuilder::new(SignatureType::Binary).sign_message(signer, data)
}

/// Parses `cert` with `packets` after it.
pub fn followed_by(cert: &Cert, packets: &[Vec<u8>]) -> Result<Cert> {
    Cert::from_bytes(&[cert.to_vec()?, packets.concat()].concat())
}

/// Knows one certificate and [`session_key`], and counts the good signatures.
#[derive(Default)]
pub struct Helper {
    cert: Option<Cert>,
    pub good: usize,
}

impl Helper {
    pub fn trusting(cert: &Cert) -> Self {
        Self { cert: Some(cert.clone()), good: 0 }
    }
}

impl VerificationHelper for Helper {
    fn get_certs(&mut self, _: &[KeyHandle]) -> Result<Vec<Cert>> {
        Ok(self.cert.iter().cloned().collect())
    }

    fn check(&mut self, structure: MessageStructure) -> Result<()> {
        for layer in structure {
            if let MessageLayer::SignatureGroup { results } = layer {
                self.good += results.iter().flatten().count();
            }
        }
        Ok(())
    }
}

impl DecryptionHelper for Helper {
    fn decrypt(
        &mut self,
        _: &[PKESK],
        _: &[SKESK],
        _: Option<SymmetricAlgorithm>,
        decrypt: &mut dyn FnMut(Option<SymmetricAlgorithm>, &SessionKey) -> bool,
    ) -> Result<Option<Cert>> {
        decrypt(Some(CIPHER), &session_key());
        Ok(None)
    }
}

/// A message's data, and how many of its signatures are good.
pub fn read(message: &[Vec<u8>], helper: Helper) -> Result<(Vec<u8>, usize)> {
    let (message, mut data) = (message.concat(), Vec::new());
    let mut reader = DecryptorBuilder::from_bytes(&message)?.with_policy(POLICY, None, helper)?;
    reader.read_to_end(&mut data)?;
    Ok((data, reader.helper_ref().good))
}

/// The ciphertext of a version 1 SEIPD packet under [`session_key`]. No MDC is added.
pub fn cfb(plaintext: &[u8]) -> Result<Vec<u8>> {
    let mut encryptor = Encryptor::new(CIPHER, BlockCipherMode::CFB, PaddingMode::None, &session_key(), None, vec![])?;
    // Zeros pass the quick check on the prefix.
    encryptor.write_all(&[&[0; 18], plaintext].concat())?;
    encryptor.finalize()
}
