//! `miniz_oxide` 0.9, reporting what it inflates to the expansion meter.

pub use upstream::*;

pub mod inflate {
    pub use upstream::inflate::*;

    pub mod stream {
        pub use upstream::inflate::stream::*;
        use upstream::{MZError, MZFlush, StreamResult};

        pub fn inflate(state: &mut InflateState, input: &[u8], output: &mut [u8], flush: MZFlush) -> StreamResult {
            let result = upstream::inflate::stream::inflate(state, input, output, flush);
            if sop_host::meter::count_step(result.bytes_consumed as u64, result.bytes_written) {
                result
            } else {
                StreamResult::error(MZError::Data)
            }
        }
    }
}
