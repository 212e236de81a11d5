//! `aes` 0.9, which is several times faster on runs of blocks, behind the traits of 0.8 that Sequoia asks for.

mod any;

use std::any::TypeId;

pub use any::AnyAes;
pub use cipher;
use cipher::consts::{U16, U24, U32, U64};
use cipher::inout::{InOut, InOutBuf};
use cipher::{
    Block, BlockBackend, BlockCipher, BlockClosure, BlockDecrypt, BlockEncrypt, BlockSizeUser, Key, KeyInit,
    KeySizeUser, ParBlocks, ParBlocksSizeUser,
};
use upstream::cipher::{BlockCipherDecrypt, BlockCipherEncrypt};

/// Lets a mode tell whether the platform can do its work.
pub fn is_aes<C: 'static>() -> bool {
    [TypeId::of::<Aes128>(), TypeId::of::<Aes192>(), TypeId::of::<Aes256>()].contains(&TypeId::of::<C>())
}

type Run<'a> = &'a mut [upstream::Block];

/// The same blocks as upstream's type, which is another to the compiler.
fn as_upstream(blocks: &mut [Block<Aes128>]) -> &mut [upstream::Block] {
    // SAFETY: both types are laid out as an array of 16 bytes.
    unsafe { std::slice::from_raw_parts_mut(blocks.as_mut_ptr().cast(), blocks.len()) }
}

/// Applies one direction of a cipher to runs of blocks.
struct Backend<F>(F);

impl<F> BlockSizeUser for Backend<F> {
    type BlockSize = U16;
}

impl<F> ParBlocksSizeUser for Backend<F> {
    type ParBlocksSize = U64;
}

impl<F: Fn(Run)> BlockBackend for Backend<F> {
    fn proc_block(&mut self, mut block: InOut<'_, '_, Block<Self>>) {
        let mut run = [*block.get_in()];
        self.0(as_upstream(&mut run));
        *block.get_out() = run[0];
    }

    fn proc_par_blocks(&mut self, blocks: InOut<'_, '_, ParBlocks<Self>>) {
        self.proc_tail_blocks(blocks.into_buf());
    }

    fn proc_tail_blocks(&mut self, mut blocks: InOutBuf<'_, '_, Block<Self>>) {
        for mut block in blocks.reborrow() {
            *block.get_out() = *block.get_in();
        }
        self.0(as_upstream(blocks.get_out()));
    }
}

macro_rules! adapt {
    ($name:ident, $key_size:ty, $key_bytes:literal) => {
        #[derive(Clone)]
        pub struct $name(upstream::$name);

        impl $name {
            // Not inlined: each mode would get its own copy of the rounds, compiled for size.
            #[inline(never)]
            fn encrypt_run(&self, run: Run) {
                self.0.encrypt_blocks(run);
            }

            #[inline(never)]
            fn decrypt_run(&self, run: Run) {
                self.0.decrypt_blocks(run);
            }
        }

        impl KeySizeUser for $name {
            type KeySize = $key_size;
        }

        impl KeyInit for $name {
            #[inline(never)]
            fn new(key: &Key<Self>) -> Self {
                Self(upstream::cipher::KeyInit::new(&<[u8; $key_bytes]>::from(*key).into()))
            }
        }

        impl BlockSizeUser for $name {
            type BlockSize = U16;
        }

        impl BlockCipher for $name {}

        impl BlockEncrypt for $name {
            fn encrypt_with_backend(&self, work: impl BlockClosure<BlockSize = U16>) {
                work.call(&mut Backend(|run: Run| self.encrypt_run(run)));
            }
        }

        impl BlockDecrypt for $name {
            fn decrypt_with_backend(&self, work: impl BlockClosure<BlockSize = U16>) {
                work.call(&mut Backend(|run: Run| self.decrypt_run(run)));
            }
        }
    };
}

adapt!(Aes128, U16, 16);
adapt!(Aes192, U24, 24);
adapt!(Aes256, U32, 32);
