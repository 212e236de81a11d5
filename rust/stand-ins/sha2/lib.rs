//! `sha2` 0.11, which uses SIMD, or the platform's SHA-2, behind the traits of 0.10 that Sequoia asks for.

use digest::block_buffer::Eager;
use digest::const_oid::{AssociatedOid, ObjectIdentifier};
use digest::consts::{U28, U32, U48, U64, U128};
use digest::core_api::{Block, BlockSizeUser, Buffer, BufferKindUser, CoreWrapper, FixedOutputCore, UpdateCore};
pub use digest::{self, Digest};
use digest::{HashMarker, Output, OutputSizeUser, Reset};
use sop_host::hasher::Hasher;

// HMAC needs a hash that is built as a block-level core, so that is the level to adapt.
macro_rules! adapt {
    ($name:ident, $core:ident, $platform_name:literal, $block:ty, $output:ty, $oid:literal) => {
        pub type $name = CoreWrapper<$core>;

        #[derive(Clone)]
        pub struct $core(Hasher<upstream::$name>);

        impl Default for $core {
            fn default() -> Self {
                Self(Hasher::new($platform_name))
            }
        }

        impl HashMarker for $core {}

        impl BlockSizeUser for $core {
            type BlockSize = $block;
        }

        impl BufferKindUser for $core {
            type BufferKind = Eager;
        }

        impl OutputSizeUser for $core {
            type OutputSize = $output;
        }

        impl UpdateCore for $core {
            fn update_blocks(&mut self, blocks: &[Block<Self>]) {
                // SAFETY: the host needs the run as bytes, and a `GenericArray<u8, _>` is laid out as a byte array.
                self.0.update(unsafe { std::slice::from_raw_parts(blocks.as_ptr().cast(), size_of_val(blocks)) });
            }
        }

        impl FixedOutputCore for $core {
            fn finalize_fixed_core(&mut self, buffer: &mut Buffer<Self>, digest: &mut Output<Self>) {
                self.0.update(buffer.get_data());
                self.0.finish(digest);
            }
        }

        impl Reset for $core {
            fn reset(&mut self) {
                *self = Self::default();
            }
        }

        impl AssociatedOid for $core {
            const OID: ObjectIdentifier = ObjectIdentifier::new_unwrap($oid);
        }
    };
}

adapt!(Sha224, Sha224Core, "sha224", U64, U28, "2.16.840.1.101.3.4.2.4");
adapt!(Sha256, Sha256Core, "sha256", U64, U32, "2.16.840.1.101.3.4.2.1");
adapt!(Sha384, Sha384Core, "sha384", U128, U48, "2.16.840.1.101.3.4.2.2");
adapt!(Sha512, Sha512Core, "sha512", U128, U64, "2.16.840.1.101.3.4.2.3");
