//! CFB as Sequoia uses it. Long runs of AES go to the platform; the rest is decrypted in batches.

use cipher::inout::InOutBuf;
use cipher::{Block, BlockEncrypt, Key, KeyInit};
use sop_host::platform::{Operation, insist, receive};

/// Shorter runs are quicker inside the module.
const WORTH_A_CALL: usize = 512;
/// The same for WebCrypto, which answers in a later task, and is the one platform that has no bare AES.
const WORTH_A_WAIT: usize = 8 * 1024;
const BATCH_BLOCKS: usize = 8192;
/// Sequoia pads Blowfish's key with zeros, which makes it another key. No other cipher has one of this size.
const PADDED_BLOWFISH_KEY: usize = 56;
const BLOWFISH_KEY: usize = 16;

pub struct Cfb<C: BlockEncrypt + KeyInit, const DECRYPTS: bool> {
    cipher: C,
    key: Key<C>,
    /// The last block of ciphertext, or the IV.
    feedback: Block<C>,
}

pub type Encryptor<C> = Cfb<C, false>;
pub type Decryptor<C> = Cfb<C, true>;

// Inherent methods, which take precedence over the traits' that Sequoia names, see a whole run at once.
impl<C: BlockEncrypt + KeyInit + 'static, const DECRYPTS: bool> Cfb<C, DECRYPTS> {
    pub fn new(key: &Key<C>, iv: &Block<C>) -> Self {
        let unpadded = (key.len() == PADDED_BLOWFISH_KEY).then(|| C::new_from_slice(&key[..BLOWFISH_KEY]).ok());
        Self { cipher: unpadded.flatten().unwrap_or_else(|| C::new(key)), key: key.clone(), feedback: iv.clone() }
    }
}

impl<C: BlockEncrypt + KeyInit + 'static> Encryptor<C> {
    pub fn encrypt_blocks_mut(&mut self, blocks: &mut [Block<C>]) {
        let worth_it = if Operation::EncryptBlocks.is_offered() { WORTH_A_CALL } else { WORTH_A_WAIT };
        let is_long = aes::is_aes::<C>() && size_of_val(blocks) >= worth_it;
        if is_long && self.encrypt_by_cbc(bytes::<C>(blocks)) {
            return;
        }
        for block in blocks {
            self.cipher.encrypt_block(&mut self.feedback);
            xor(block, &self.feedback);
            self.feedback.copy_from_slice(block);
        }
    }

    /// The rest of CFB's key stream is the CBC encryption of the plaintext, with the stream's first block as the IV.
    /// WebCrypto has no CFB, and OpenSSL's CBC is the faster. Says whether the platform did the work.
    fn encrypt_by_cbc(&mut self, data: &mut [u8]) -> bool {
        let mut first = self.feedback.clone();
        self.cipher.encrypt_block(&mut first);
        let rest = data.len() - first.len();
        if !Operation::CbcEncrypt.ask_and_wait(&[&self.key, &first, &data[..rest]]) {
            return false;
        }
        let mut stream = vec![0; rest];
        insist(receive(&mut stream));
        xor(data, &first);
        xor(&mut data[first.len()..], &stream);
        self.feedback.copy_from_slice(&data[rest..]);
        true
    }
}

impl<C: BlockEncrypt + KeyInit + 'static> Decryptor<C> {
    pub fn decrypt_blocks_mut(&mut self, blocks: &mut [Block<C>]) {
        let size = self.feedback.len();
        // The key stream is the encryption of the ciphertext, one block behind, so a batch of it can be made at once.
        let mut stream = vec![0; size * blocks.len().min(BATCH_BLOCKS)];
        for batch in bytes::<C>(blocks).chunks_mut(size * BATCH_BLOCKS) {
            let (stream, (earlier, last)) = (&mut stream[..batch.len()], batch.split_at(batch.len() - size));
            stream[..size].copy_from_slice(&self.feedback);
            stream[size..].copy_from_slice(earlier);
            self.feedback.copy_from_slice(last);
            let is_long = aes::is_aes::<C>() && stream.len() >= WORTH_A_CALL;
            if is_long && Operation::EncryptBlocks.ask(&[&self.key, stream]) {
                insist(receive(stream));
            } else {
                self.cipher.encrypt_blocks_inout(InOutBuf::from(&mut *stream).into_chunks().0);
            }
            xor(batch, stream);
        }
    }
}

fn bytes<C: BlockEncrypt>(blocks: &mut [Block<C>]) -> &mut [u8] {
    // SAFETY: the host needs the run as bytes, and a `GenericArray<u8, _>` is laid out as a plain byte array.
    unsafe { std::slice::from_raw_parts_mut(blocks.as_mut_ptr().cast(), size_of_val(blocks)) }
}

// Neither generic nor inlined, so that it is compiled here for speed, and not in Sequoia for size.
#[inline(never)]
fn xor(data: &mut [u8], mask: &[u8]) {
    data.iter_mut().zip(mask).for_each(|(byte, mask)| *byte ^= mask);
}
