//! The command as a native program, for development only. It wipes no memory, and gives no file a private mode.

fn main() {
    std::process::exit(sop_wasm::cli::main());
}
