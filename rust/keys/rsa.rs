//! What RSA keys need beyond Sequoia's own calls to the stand-in for `rsa`.

use std::time::SystemTime;

use anyhow::Result;
use rsa::RsaPrivateKey;
use sequoia_openpgp::crypto::mpi;
use sequoia_openpgp::packet::key::{Key4, SecretKeyMaterial, SecretParts, UnspecifiedRole};
use sop_host::platform::{Operation, receive};

use super::SecretKey;

/// Whether the numbers of an unlocked RSA key belong together, or `None` for any other key. Some programs write `u`
/// wrongly, so nothing depends on that.
pub fn halves_match(key: &SecretKey) -> Option<bool> {
    let (mpi::PublicKey::RSA { e, n }, SecretKeyMaterial::Unencrypted(secret)) = (key.mpis(), key.secret()) else {
        return None;
    };
    Some(secret.map(|secret| match secret {
        mpi::SecretKeyMaterial::RSA { d, p, q, .. } => {
            RsaPrivateKey::from_components(n.into(), e.into(), d.into(), vec![p.into(), q.into()]).is_ok()
        }
        _ => false,
    }))
}

/// Makes `count` keys. The platform makes them side by side.
pub fn generate(count: u8, bits: u16, created: SystemTime) -> Result<Vec<Key4<SecretParts, UnspecifiedRole>>> {
    let size = usize::from(bits / 8);
    let mut numbers = vec![0; usize::from(count) * 3 * size];
    if Operation::RsaGenerate.ask_and_wait(&[&[count], &(bits / 8).to_le_bytes()]) && receive(&mut numbers) {
        let import = |key: &[u8]| {
            Key4::import_secret_rsa(&key[..size], trim(&key[size..2 * size]), trim(&key[2 * size..]), created)
        };
        return numbers.chunks(3 * size).map(import).collect();
    }
    (0..count).map(|_| Key4::generate_rsa(bits.into())).collect()
}

/// Sequoia orders the primes by their length first.
fn trim(number: &[u8]) -> &[u8] {
    &number[number.iter().take_while(|&&byte| byte == 0).count()..]
}
