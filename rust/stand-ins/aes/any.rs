//! AES of any key size behind the newer traits, so that a mode which asks for those is compiled once.

use cipher::KeyInit;
use upstream::cipher::consts::{U16, U64};
use upstream::cipher::inout::{InOut, InOutBuf};
use upstream::cipher::{
    Block, BlockCipherEncBackend, BlockCipherEncClosure, BlockCipherEncrypt, BlockSizeUser, ParBlocks,
    ParBlocksSizeUser,
};

use crate::{Aes128, Aes192, Aes256};

pub enum AnyAes {
    Aes128(Box<Aes128>),
    Aes192(Box<Aes192>),
    Aes256(Box<Aes256>),
}

impl AnyAes {
    /// `None` unless the key has one of AES's three sizes.
    pub fn new(key: &[u8]) -> Option<Self> {
        match key.len() {
            16 => Aes128::new_from_slice(key).map(Box::new).map(Self::Aes128).ok(),
            24 => Aes192::new_from_slice(key).map(Box::new).map(Self::Aes192).ok(),
            _ => Aes256::new_from_slice(key).map(Box::new).map(Self::Aes256).ok(),
        }
    }

    fn encrypt_run(&self, blocks: InOutBuf<'_, '_, Block<Self>>) {
        let run = blocks.into_out_with_copied_in();
        match self {
            Self::Aes128(cipher) => cipher.encrypt_run(run),
            Self::Aes192(cipher) => cipher.encrypt_run(run),
            Self::Aes256(cipher) => cipher.encrypt_run(run),
        }
    }
}

impl BlockSizeUser for AnyAes {
    type BlockSize = U16;
}

impl ParBlocksSizeUser for AnyAes {
    type ParBlocksSize = U64;
}

impl BlockCipherEncBackend for AnyAes {
    fn encrypt_block(&self, block: InOut<'_, '_, Block<Self>>) {
        self.encrypt_run(std::slice::from_mut(block.into_out_with_copied_in()).into());
    }

    fn encrypt_par_blocks(&self, blocks: InOut<'_, '_, ParBlocks<Self>>) {
        self.encrypt_run(blocks.into_buf());
    }

    fn encrypt_tail_blocks(&self, blocks: InOutBuf<'_, '_, Block<Self>>) {
        self.encrypt_run(blocks);
    }
}

impl BlockCipherEncrypt for AnyAes {
    fn encrypt_with_backend(&self, work: impl BlockCipherEncClosure<BlockSize = U16>) {
        work.call(self);
    }
}
