//! The platform's AES-GCM, or else that of `aes-gcm` 0.11, behind the traits of 0.10 that Sequoia asks for.

use std::marker::PhantomData;

use aead::consts::{U0, U12, U16};
use aead::generic_array::GenericArray;
pub use aead::{AeadCore, AeadInPlace, Error, KeyInit, KeySizeUser};
use aes::AnyAes;
use sop_host::platform::{Operation, insist, receive};
use upstream::AeadInOut;

pub type Nonce<NonceSize> = GenericArray<u8, NonceSize>;
type Tag = GenericArray<u8, U16>;

/// Shorter chunks are quicker inside the module, as WebCrypto answers only in a later task.
const WORTH_A_WAIT: usize = 4096;

/// Sequoia has GCM for AES alone, and makes a new context for each chunk.
pub struct AesGcm<Cipher, NonceSize> {
    key: Vec<u8>,
    types: PhantomData<(Cipher, NonceSize)>,
}

impl<C: KeySizeUser> KeySizeUser for AesGcm<C, U12> {
    type KeySize = C::KeySize;
}

impl<C: KeySizeUser> KeyInit for AesGcm<C, U12> {
    fn new(key: &aead::Key<Self>) -> Self {
        Self { key: key.to_vec(), types: PhantomData }
    }
}

impl<C> AeadCore for AesGcm<C, U12> {
    type NonceSize = U12;
    type TagSize = U16;
    type CiphertextOverhead = U0;
}

impl<C> AeadInPlace for AesGcm<C, U12> {
    fn encrypt_in_place_detached(&self, nonce: &Nonce<U12>, associated: &[u8], data: &mut [u8]) -> aead::Result<Tag> {
        seal(&self.key, (*nonce).into(), associated, data).map(Tag::from)
    }

    fn decrypt_in_place_detached(
        &self,
        nonce: &Nonce<U12>,
        associated: &[u8],
        data: &mut [u8],
        tag: &Tag,
    ) -> aead::Result<()> {
        open(&self.key, (*nonce).into(), associated, data, (*tag).into())
    }
}

fn seal(key: &[u8], nonce: [u8; 12], associated: &[u8], data: &mut [u8]) -> aead::Result<[u8; 16]> {
    if data.len() >= WORTH_A_WAIT && Operation::GcmSeal.ask_and_wait(&[key, &nonce, associated, data]) {
        let mut tag = [0; 16];
        insist(receive(data) && receive(&mut tag));
        return Ok(tag);
    }
    let tag = in_module(key)?.encrypt_inout_detached(&nonce.into(), associated, data.into());
    tag.map(Into::into).map_err(|_| Error)
}

fn open(key: &[u8], nonce: [u8; 12], associated: &[u8], data: &mut [u8], tag: [u8; 16]) -> aead::Result<()> {
    // The platform accepts only if the tag is right. Where it declines, the module has the last word.
    if data.len() >= WORTH_A_WAIT && Operation::GcmOpen.ask_and_wait(&[key, &nonce, associated, data, &tag]) {
        insist(receive(data));
        return Ok(());
    }
    in_module(key)?.decrypt_inout_detached(&nonce.into(), associated, data.into(), &tag.into()).map_err(|_| Error)
}

fn in_module(key: &[u8]) -> aead::Result<upstream::AesGcm<AnyAes, upstream::aead::consts::U12>> {
    AnyAes::new(key).map(Into::into).ok_or(Error)
}
