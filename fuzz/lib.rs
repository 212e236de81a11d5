//! What must hold of our parsers and operations, whatever they are given. `npm run fuzz` looks for a counterexample.

pub mod case;
mod checks;
mod fixtures;
mod mail;
pub mod mutation;
pub mod operations;
mod parsers;
#[cfg(test)]
mod tests;

pub use mail::mail;
pub use parsers::{dates, input, keybox, librepgp, request, session_keys};

/// The whole of a target that drives the module of that name in [`operations`].
#[macro_export]
macro_rules! operation_target {
    ($name:ident) => {
        libfuzzer_sys::fuzz_target!(
            init: $crate::case::plant(stringify!($name), $crate::operations::$name::seeds),
            |bytes: &[u8]| $crate::case::Case::read(bytes).into_iter().for_each($crate::operations::$name::run)
        );
        libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, seed: u32| {
            $crate::mutation::mutate(bytes, size, most, seed)
        });
        libfuzzer_sys::fuzz_crossover!(|first: &[u8], second: &[u8], out: &mut [u8], seed: u32| {
            $crate::mutation::splice(first, second, out, seed)
        });
    };
}
