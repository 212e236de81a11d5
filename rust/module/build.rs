fn main() {
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family.contains("wasm")) {
        // The host saves the stack pointer to park a call, and wipes the stack, which must therefore come first.
        println!("cargo::rustc-link-arg=--export=__stack_pointer");
        println!("cargo::rustc-link-arg=--stack-first");
        // Wiping it is part of every call. Post-quantum signatures, the deepest work, use about 150 KiB.
        println!("cargo::rustc-link-arg=-zstack-size=524288");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
