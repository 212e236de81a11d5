//! `aes` 0.9, which is several times faster on runs of blocks, behind the traits of 0.8 that Sequoia asks for.

use std::any::TypeId;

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

type Run<'a> = InOutBuf<'a, 'a, Block<Aes128>>;

/// Copies through upstream's block type, as the two are not the same to the compiler.
fn through_upstream(mut blocks: Run, apply: impl FnOnce(&mut [upstream::Block])) {
    let mut run = [upstream::Block::default(); 64];
    let run = &mut run[..blocks.len()];
    run.iter_mut().zip(blocks.get_in()).for_each(|(to, from)| to.0 = (*from).into());
    apply(run);
    blocks.get_out().iter_mut().zip(run).for_each(|(to, from)| *to = from.0.into());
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
        self.0(run.as_mut_slice().into());
        *block.get_out() = run[0];
    }

    fn proc_par_blocks(&mut self, blocks: InOut<'_, '_, ParBlocks<Self>>) {
        self.proc_tail_blocks(blocks.into_buf());
    }

    fn proc_tail_blocks(&mut self, mut blocks: InOutBuf<'_, '_, Block<Self>>) {
        self.0(blocks.reborrow());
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
                through_upstream(run, |run| self.0.encrypt_blocks(run));
            }

            #[inline(never)]
            fn decrypt_run(&self, run: Run) {
                through_upstream(run, |run| self.0.decrypt_blocks(run));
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
