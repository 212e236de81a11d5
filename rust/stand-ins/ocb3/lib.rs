//! `ocb3` 0.2 behind the traits of 0.1, which on 32-bit targets panics on chunks over 1 MiB (RFC 9580 allows 4).
//! AES chunks go to the platform where it has OCB.

mod lookahead;

use std::marker::PhantomData;

use aead::consts::{U0, U12, U16};
use aead::generic_array::{ArrayLength, GenericArray};
pub use aead::{AeadCore, AeadInPlace, Error, KeyInit, KeySizeUser};
use cipher::{BlockDecrypt, BlockEncrypt, BlockSizeUser};
use lookahead::{Blocks, Direction, Lookahead};
use sop_host::platform::{Operation, insist, receive};
use upstream::AeadInOut;

pub type Nonce<NonceSize> = GenericArray<u8, NonceSize>;
type Tag = GenericArray<u8, U16>;

/// Shorter chunks are quicker inside the module.
const WORTH_A_CALL: usize = 2048;

pub struct Ocb3<Cipher, NonceSize = U12> {
    key: Vec<u8>,
    is_aes: bool,
    /// Sequoia makes a new context for each chunk, so the key is expanded only if the module does the work.
    expand: fn(&[u8]) -> Box<dyn Blocks>,
    types: PhantomData<(Cipher, NonceSize)>,
}

impl<C: KeySizeUser, N> KeySizeUser for Ocb3<C, N> {
    type KeySize = C::KeySize;
}

impl<C: BlockSizeUser<BlockSize = U16> + BlockEncrypt + BlockDecrypt + KeyInit + 'static, N> KeyInit for Ocb3<C, N> {
    fn new(key: &aead::Key<Self>) -> Self {
        let expand = |key: &[u8]| -> Box<dyn Blocks> { Box::new(C::new(GenericArray::from_slice(key))) };
        Self { key: key.to_vec(), is_aes: aes::is_aes::<C>(), expand, types: PhantomData }
    }
}

impl<C, N: ArrayLength<u8>> AeadCore for Ocb3<C, N> {
    type NonceSize = N;
    type TagSize = U16;
    type CiphertextOverhead = U0;
}

impl<C, N: ArrayLength<u8>> AeadInPlace for Ocb3<C, N> {
    fn encrypt_in_place_detached(&self, nonce: &Nonce<N>, associated: &[u8], data: &mut [u8]) -> aead::Result<Tag> {
        let mut tag = [0; 16];
        if self.is_aes && data.len() >= WORTH_A_CALL && Operation::OcbSeal.ask(&[&self.key, nonce, associated, data]) {
            insist(receive(data) && receive(&mut tag));
        } else {
            in_module(&*(self.expand)(&self.key), Direction::Encrypt, nonce, associated, data, &mut tag)?;
        }
        Ok(tag.into())
    }

    fn decrypt_in_place_detached(
        &self,
        nonce: &Nonce<N>,
        associated: &[u8],
        data: &mut [u8],
        tag: &Tag,
    ) -> aead::Result<()> {
        let question = [&self.key, &nonce[..], associated, data, tag];
        // The platform accepts only if the tag is right. Where it declines, the module has the last word.
        if self.is_aes && data.len() >= WORTH_A_CALL && Operation::OcbOpen.ask(&question) {
            insist(receive(data));
            return Ok(());
        }
        in_module(&*(self.expand)(&self.key), Direction::Decrypt, nonce, associated, data, &mut (*tag).into())
    }
}

/// Writes `tag` when encrypting, and checks it when decrypting.
fn in_module(
    cipher: &dyn Blocks,
    direction: Direction,
    nonce: &[u8],
    associated: &[u8],
    data: &mut [u8],
    tag: &mut [u8; 16],
) -> aead::Result<()> {
    // OpenPGP's nonces have 15 bytes. Sequoia's 12 are for GnuPG's private key store, which we do not read.
    let nonce: [u8; 15] = nonce.try_into().map_err(|_| Error)?;
    let lookahead = Lookahead::new(cipher, direction, data.len() / 16);
    let mode = upstream::Ocb3::<_, upstream::consts::U15>::from(&lookahead);
    let run = |data: &mut [u8], tag: &mut [u8; 16]| match direction {
        Direction::Encrypt => mode.encrypt_inout_detached(&nonce.into(), associated, data.into()).map(|t| *tag = t.0),
        Direction::Decrypt => mode.decrypt_inout_detached(&nonce.into(), associated, data.into(), &(*tag).into()),
    };
    lookahead.rehearse(|| _ = run(&mut data.to_vec(), &mut { *tag }));
    run(data, tag).map_err(|_| Error)
}

#[cfg(test)]
mod tests;
