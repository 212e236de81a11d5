//! Lets upstream's OCB, which asks for one block at a time, profit from a cipher that is fast only on batches.
//!
//! In OCB no data block's cipher input depends on another's output. So the mode is run twice: a rehearsal notes
//! the inputs, they are enciphered together, and the real run finds the answers waiting. An answer is used only for
//! the very input that it belongs to, so a wrong guess about the mode's order costs time, never correctness.

use std::cell::{Cell, RefCell};

use cipher::consts::U16;
use cipher::generic_array::GenericArray;
use cipher::{BlockDecrypt, BlockEncrypt};
use upstream_cipher as new;
use upstream_cipher::inout::InOut;

type Block = GenericArray<u8, U16>;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Encrypt,
    Decrypt,
}

/// Any cipher with 16-byte blocks, so that the mode is compiled once.
pub trait Blocks {
    fn apply(&self, direction: Direction, blocks: &mut [Block]);
}

impl<C: BlockEncrypt<BlockSize = U16> + BlockDecrypt> Blocks for C {
    fn apply(&self, direction: Direction, blocks: &mut [Block]) {
        match direction {
            Direction::Encrypt => self.encrypt_blocks(blocks),
            Direction::Decrypt => self.decrypt_blocks(blocks),
        }
    }
}

pub struct Lookahead<'a> {
    cipher: &'a dyn Blocks,
    direction: Direction,
    data_blocks: usize,
    /// While rehearsing: how many blocks the mode has asked for.
    asked: Cell<Option<usize>>,
    inputs: RefCell<Vec<Block>>,
    outputs: RefCell<Vec<Block>>,
    next: Cell<usize>,
}

impl<'a> Lookahead<'a> {
    pub fn new(cipher: &'a dyn Blocks, direction: Direction, data_blocks: usize) -> Self {
        let (inputs, outputs) = (RefCell::new(Vec::new()), RefCell::new(Vec::new()));
        Self { cipher, direction, data_blocks, asked: Cell::new(None), inputs, outputs, next: Cell::new(0) }
    }

    pub fn rehearse(&self, run: impl FnOnce()) {
        self.inputs.borrow_mut().reserve_exact(self.data_blocks);
        self.asked.set(Some(0));
        run();
        self.asked.set(None);
        let mut outputs = self.inputs.borrow().clone();
        self.cipher.apply(self.direction, &mut outputs);
        self.outputs.replace(outputs);
    }

    #[inline(always)]
    fn answer(&self, direction: Direction, mut block: InOut<'_, '_, new::Block<Self>>) {
        let mut value = [Block::from(block.get_in().0)];
        let bits = |block: &Block| u128::from_ne_bytes((*block).into());
        match self.asked.get() {
            // The first block is the nonce, on which the others depend. Those after the data matter only to the tag.
            Some(asked) => {
                self.asked.set(Some(asked + 1));
                if asked == 0 {
                    self.cipher.apply(direction, &mut value);
                } else if asked <= self.data_blocks {
                    self.inputs.borrow_mut().push(value[0]);
                }
            }
            None => match self.inputs.borrow().get(self.next.get()) {
                Some(input) if direction == self.direction && bits(input) == bits(&value[0]) => {
                    value[0] = self.outputs.borrow()[self.next.replace(self.next.get() + 1)];
                }
                _ => self.cipher.apply(direction, &mut value),
            },
        }
        block.get_out().0 = value[0].into();
    }
}

impl new::BlockSizeUser for Lookahead<'_> {
    type BlockSize = new::consts::U16;
}

impl new::ParBlocksSizeUser for Lookahead<'_> {
    type ParBlocksSize = new::consts::U1;
}

impl new::BlockCipherEncBackend for Lookahead<'_> {
    fn encrypt_block(&self, block: InOut<'_, '_, new::Block<Self>>) {
        self.answer(Direction::Encrypt, block);
    }
}

impl new::BlockCipherDecBackend for Lookahead<'_> {
    fn decrypt_block(&self, block: InOut<'_, '_, new::Block<Self>>) {
        self.answer(Direction::Decrypt, block);
    }
}

impl new::BlockCipherEncrypt for Lookahead<'_> {
    fn encrypt_with_backend(&self, work: impl new::BlockCipherEncClosure<BlockSize = Self::BlockSize>) {
        work.call(self);
    }
}

impl new::BlockCipherDecrypt for Lookahead<'_> {
    fn decrypt_with_backend(&self, work: impl new::BlockCipherDecClosure<BlockSize = Self::BlockSize>) {
        work.call(self);
    }
}
