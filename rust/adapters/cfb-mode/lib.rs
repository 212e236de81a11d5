//! CFB as Sequoia uses it. Long runs of AES go to the platform; the rest is decrypted in batches.

use cipher::generic_array::GenericArray;
use cipher::{Block, BlockEncrypt, Key, KeyInit};
use sop_host::platform::{Operation, insist, receive};

/// Shorter runs are quicker inside the module.
const WORTH_A_CALL: usize = 4096;
const BATCH_BLOCKS: usize = 256;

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
        Self { cipher: C::new(key), key: key.clone(), feedback: iv.clone() }
    }

    fn on_platform(&self, operation: Operation, blocks: &mut [Block<C>]) -> bool {
        if !aes::is_aes::<C>() || size_of_val(blocks) < WORTH_A_CALL {
            return false;
        }
        // SAFETY: the host needs the run as bytes, and a `GenericArray<u8, _>` is laid out as a plain byte array.
        let bytes = unsafe { std::slice::from_raw_parts_mut(blocks.as_mut_ptr().cast(), size_of_val(blocks)) };
        let accepted = operation.ask(&[&self.key, &self.feedback, bytes]);
        if accepted {
            insist(receive(bytes));
        }
        accepted
    }
}

impl<C: BlockEncrypt + KeyInit + 'static> Encryptor<C> {
    pub fn encrypt_blocks_mut(&mut self, blocks: &mut [Block<C>]) {
        if self.on_platform(Operation::CfbEncrypt, blocks) {
            self.feedback = blocks[blocks.len() - 1].clone();
            return;
        }
        for block in blocks {
            self.cipher.encrypt_block(&mut self.feedback);
            xor(block, &self.feedback);
            self.feedback = block.clone();
        }
    }
}

impl<C: BlockEncrypt + KeyInit + 'static> Decryptor<C> {
    pub fn decrypt_blocks_mut(&mut self, blocks: &mut [Block<C>]) {
        let Some(last) = blocks.last().cloned() else { return };
        if !self.on_platform(Operation::CfbDecrypt, blocks) {
            let mut stream = Vec::new();
            for batch in blocks.chunks_mut(BATCH_BLOCKS) {
                stream.clear();
                stream.push(std::mem::replace(&mut self.feedback, batch[batch.len() - 1].clone()));
                stream.extend_from_slice(&batch[..batch.len() - 1]);
                self.cipher.encrypt_blocks(&mut stream);
                batch.iter_mut().zip(&stream).for_each(|(block, mask)| xor(block, mask));
            }
        }
        self.feedback = last;
    }
}

fn xor<N: cipher::ArrayLength<u8>>(block: &mut GenericArray<u8, N>, mask: &GenericArray<u8, N>) {
    block.iter_mut().zip(mask).for_each(|(byte, mask)| *byte ^= mask);
}
