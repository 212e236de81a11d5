//! Choices that follow from a seed.

pub struct Random(pub u64);

impl Random {
    /// SplitMix64.
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// Zero if `end` is.
    pub fn below(&mut self, end: usize) -> usize {
        (self.next() % end.max(1) as u64) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn byte(&mut self) -> u8 {
        self.next() as u8
    }

    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.byte()).collect()
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn shuffled<T>(&mut self, mut all: Vec<T>) -> Vec<T> {
        (1..all.len()).for_each(|place| all.swap(place, self.below(place + 1)));
        all
    }

    /// A length to claim in place of `right`.
    pub fn wrong_length(&mut self, right: usize) -> usize {
        let smaller = self.below(right);
        self.pick(&[0, 1, right.saturating_sub(1), right + 1, smaller, 2 * right, 0xffff, 0x7fff_ffff, 0xffff_ffff])
    }

    /// A size near one at which something changes. The large ones are rare, as they slow all later runs.
    pub fn size(&mut self, now: usize) -> usize {
        match self.below(40) {
            0 => self.pick(&[8382, 8383, 8384, 8385, 16_319, 65_535, 65_536]),
            1..15 => self.below(now),
            15..25 => (now + self.below(5)).saturating_sub(2),
            _ => self.pick(&[0, 1, 2, 3, 4, 8, 16, 20, 21, 22, 32, 33, 191, 192, 255, 256]),
        }
    }
}
