//! Files that are made from this crate's definitions and committed, as installing the package needs no Rust.
//! These tests fail when one is out of date; `npm run generate` rewrites them.

use std::collections::BTreeMap;
use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;
use sop_host::{descriptor, platform};
use strum::VariantArray;
use ts_rs::{Config, TS, TypeVisitor};

use crate::{Code, abi, ops};

fn assert_current(path: &str, content: &[u8]) {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    if std::env::var_os("SOP_WASM_GENERATE").is_some() {
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(&file, content).unwrap();
    }
    assert!(std::fs::read(&file).is_ok_and(|found| found == content), "{path} is out of date: run npm run generate");
}

struct Declarations(Config, BTreeMap<String, String>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        if T::output_path().is_some() {
            let declaration = format!("{}export {}\n", T::docs().unwrap_or_default(), T::decl(&self.0));
            if self.1.insert(T::ident(&self.0), declaration).is_none() {
                T::visit_dependencies(self);
            }
        }
    }
}

#[test]
fn the_typescript_protocol_is_current() {
    let mut types = Declarations(Config::new().with_large_int("number"), BTreeMap::new());
    types.visit::<abi::request::Request>();
    types.visit::<abi::exchange::Notice>();
    types.visit::<crate::io::handles::InputsOrCallbackHandle>();
    types.visit::<abi::records::Record>();
    types.visit::<crate::keys::keyring::info::CertInfo>();
    types.visit::<crate::keys::edit::profile::Profile>();
    types.visit::<crate::io::key_channel::KeyRequest>();
    types.visit::<ops::load::LoadedPart>();
    types.visit::<ops::split_certs::SplitPart>();
    types.visit::<ops::decrypt::DecryptReport>();
    types.visit::<ops::encrypt::Encrypted>();
    types.visit::<crate::base::outcome::MessageReport>();
    types.visit::<ops::inspect_message::MessageInfo>();
    types.visit::<ops::parse_packets::Parsed>();
    types.visit::<ops::open_mail::MailReply>();
    types.visit::<ops::autocrypt::AutocryptReport>();
    types.visit::<crate::mail::address::WkdUrls>();
    types.visit::<ops::sign::Signed>();
    types.visit::<ops::verify::VerifyResult>();
    types.visit::<ops::version::Version>();

    let mut text = String::from("// Made from the Rust crate by `npm run generate`. Do not edit.\n\n");
    let exit_codes =
        Code::VARIANTS.iter().map(|&code| format!("  {}: {},\n", serde_json::to_string(&code).unwrap(), code as u8));
    text += &format!("export const EXIT_CODES = {{\n{}}} as const;\n\n", exit_codes.collect::<String>());
    let operations =
        platform::Operation::VARIANTS.iter().map(|&operation| format!("  {operation:?}: {},\n", operation as u8));
    text += &format!("export const PLATFORM_OPERATIONS = {{\n{}}} as const;\n\n", operations.collect::<String>());
    for (name, value) in [
        ("PLATFORM_FD", descriptor::PLATFORM.0),
        ("LIBRARY_FD", descriptor::LIBRARY.0),
        ("OUTPUT_FD", abi::exchange::OUTPUT.0),
        ("SECOND_OUTPUT_FD", abi::exchange::SECOND_OUTPUT.0),
        ("OUT_OF_MEMORY_EXIT", abi::OUT_OF_MEMORY_EXIT as u32),
        ("OVER_MEMORY_LIMIT_EXIT", abi::OVER_MEMORY_LIMIT_EXIT as u32),
        ("DEFAULT_MEMORY_LIMIT", crate::base::limits::Limits::default().get(crate::base::limits::Limit::Memory) as u32),
    ] {
        text += &format!("export const {name} = {value};\n");
    }
    text.extend(types.1.into_values().map(|declaration| format!("\n{declaration}")));
    let lines: Vec<_> = text.lines().map(str::trim_end).collect();
    assert_current("src/generated/protocol.ts", (lines.join("\n") + "\n").as_bytes());
}

#[test]
fn the_manual_pages_and_completions_are_current() {
    let mut command =
        crate::cli::args::Arguments::command().version(env!("CARGO_PKG_VERSION")).disable_version_flag(true);
    command.build();
    let subcommands = command.get_subcommands().filter(|subcommand| subcommand.get_name() != "help");
    for page in subcommands.chain([&command]) {
        let man = clap_mangen::Man::new(page.clone()).source(concat!("sop-wasm ", env!("CARGO_PKG_VERSION")));
        let mut roff = Vec::new();
        man.render(&mut roff).unwrap();
        assert_current(&format!("share/man/{}", man.get_filename()), &roff);
    }
    for (shell, name) in [(Shell::Bash, "sop.bash"), (Shell::Zsh, "_sop"), (Shell::Fish, "sop.fish")] {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut crate::cli::args::Arguments::command(), "sop", &mut script);
        assert_current(&format!("share/completions/{name}"), &script);
    }
}
