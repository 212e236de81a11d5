//! The draft's indirect arguments: files, `@ENV:` and `@FD:`.
//!
//! Under any WASI runtime, names are paths in the directories that it grants. The Node launcher grants one made-up
//! directory instead, so that paths reach it as they were typed, and its descriptors and variables have names too.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Read, Write};

use sequoia_openpgp::fmt::hex;
use sop_host::descriptor::Descriptor;

use crate::io::{Input, Sink};
use crate::{Code, Error, Reason, Result};

enum Target<'a> {
    File(&'a OsStr),
    Variable(&'a str),
    Descriptor(u32),
}

fn has_launcher() -> bool {
    std::env::var_os("SOP_WASM_LAUNCHER").is_some()
}

/// `kind` is a folder of the launcher's directory. Names go there in hex, as WASI's are text and a file's is bytes.
fn path(kind: &str, name: impl AsRef<OsStr>) -> OsString {
    let name = name.as_ref();
    if has_launcher() { format!("/{kind}/{}", hex::encode(name.as_encoded_bytes())).into() } else { name.into() }
}

/// Bytes that are not UTF-8 are spelt out, so that two such names still differ.
fn label_of(argument: &OsStr) -> String {
    let chunks = argument.as_encoded_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}

/// A regular file that is open only while it is read, as there may be more arguments than descriptors.
struct LazyFile {
    path: OsString,
    file: Option<File>,
}

impl Read for LazyFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.file {
            Some(file) => file.read(buffer),
            None => self.file.insert(File::open(&self.path)?).read(buffer),
        }
    }
}

/// Standard input. On a terminal it says that it is waiting, or the command would seem to hang.
#[derive(Default)]
struct Stdin {
    has_begun: bool,
}

impl Read for Stdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !std::mem::replace(&mut self.has_begun, true) && io::stdin().is_terminal() {
            report("sop: waiting for input on the terminal; end it with Ctrl-D, or give a file with <\n");
        }
        Descriptor(0).read(buffer)
    }
}

fn open_file(name: &OsStr, label: &str) -> io::Result<Input> {
    let path = path("file", name);
    let file = File::open(&path)?;
    // A pipe cannot be opened twice.
    let is_regular = file.metadata().is_ok_and(|metadata| metadata.is_file());
    Ok(if is_regular { Input::new(label, LazyFile { path, file: None }) } else { Input::new(label, file) })
}

fn target(argument: &OsStr) -> Result<Target<'_>> {
    if !argument.as_encoded_bytes().starts_with(b"@") {
        return Ok(Target::File(argument));
    }
    let text = argument.to_str().unwrap_or_default();
    let number = text.strip_prefix("@FD:").filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()));
    let target = match (text.strip_prefix("@ENV:"), number.and_then(|digits| digits.parse().ok())) {
        (Some(name), _) => Target::Variable(name),
        (_, Some(number)) => Target::Descriptor(number),
        _ => return Err(unknown_prefix()),
    };
    if File::open(path("file", argument)).is_ok() {
        let message = "a file has this name too; write ./ before it if you mean the file, or rename it";
        return Err(Error::new(Code::AmbiguousInput, Reason::AmbiguousFileName, message));
    }
    Ok(target)
}

fn unknown_prefix() -> Error {
    let message = "only @FD:NUMBER and, for input, @ENV:NAME are known; write ./ before a file name that starts with @";
    Error::new(Code::UnsupportedSpecialPrefix, Reason::UnknownPrefix, message)
}

fn missing(what: impl Into<crate::base::error::Phrase>) -> Error {
    Error::new(Code::MissingInput, Reason::InputMissing, what)
}

fn closed_descriptor() -> Error {
    missing("this descriptor is not open, or is already in use")
}

/// The files of one run.
#[derive(Default)]
pub struct Files {
    read_descriptors: Vec<u32>,
    reserved: Vec<OsString>,
}

impl Files {
    pub fn stdin(&mut self) -> Result<Input> {
        self.claim(0).map_err(|error| error.labelled("@FD:0"))?;
        Ok(Input::new("standard input", Stdin::default()))
    }

    fn claim(&mut self, number: u32) -> Result<()> {
        if self.read_descriptors.contains(&number) {
            return Err(closed_descriptor());
        }
        self.read_descriptors.push(number);
        Ok(())
    }

    pub fn inputs(&mut self, arguments: &[OsString]) -> Result<Vec<Input>> {
        arguments.iter().map(|argument| self.input(argument)).collect()
    }

    pub fn input(&mut self, argument: &OsStr) -> Result<Input> {
        let advice =
            "an argument names a file of keys, certificates or signatures, and the data goes on standard input";
        self.open(argument, &label_of(argument), advice)
    }

    pub fn passwords<'a>(
        &mut self,
        arguments: impl IntoIterator<Item = &'a OsString>,
        option: &str,
    ) -> Result<Vec<Input>> {
        self.secrets(arguments.into_iter().collect(), option, "the password")
    }

    pub fn session_keys(&mut self, arguments: &[OsString], option: &str) -> Result<Vec<Input>> {
        self.secrets(arguments.iter().collect(), option, "the session key")
    }

    /// A secret is named by its option: a mistaken argument would be the secret itself.
    fn secrets(&mut self, arguments: Vec<&OsString>, option: &str, what: &str) -> Result<Vec<Input>> {
        let open = |argument: &OsString| {
            self.open(
                argument,
                option,
                &format!("give the name of a file that holds {what}, not {what} itself, or @ENV:NAME or @FD:NUMBER"),
            )
            .map(|mut input| {
                input.label = label_of(argument);
                input
            })
        };
        arguments.into_iter().map(open).collect()
    }

    /// `advice` is for a file that cannot be opened.
    fn open(&mut self, argument: &OsStr, label: &str, advice: &str) -> Result<Input> {
        // Someone has pasted the data where its file's name goes, and it may be a key.
        let label = if label.contains("BEGIN PGP") { "an argument" } else { label };
        let unset = || missing("this variable is not set");
        if ["/dev/stdin", "/dev/fd/0", "/proc/self/fd/0"].map(OsStr::new).contains(&argument) {
            return self.open(OsStr::new("@FD:0"), label, advice);
        }
        let opened = target(argument).and_then(|target| match target {
            Target::File(name) => open_file(name, label).map_err(|error| {
                let fault = match error.kind() {
                    ErrorKind::NotFound => "there is no such file".into(),
                    kind => format!("cannot open the file ({kind})"),
                };
                missing(format!("{fault}; {advice}"))
            }),
            Target::Variable(name) if has_launcher() => {
                Ok(Input::new(label, File::open(path("env", name)).map_err(|_| unset())?))
            }
            Target::Variable(name) => {
                Ok(Input::from_bytes(label, std::env::var_os(name).ok_or_else(unset)?.into_encoded_bytes()))
            }
            Target::Descriptor(number) => {
                self.claim(number)?;
                match number {
                    0 => Ok(Input::new(label, Stdin::default())),
                    _ if has_launcher() => Ok(Input::new(
                        label,
                        File::open(path("fd", number.to_string())).map_err(|_| closed_descriptor())?,
                    )),
                    _ => Err(closed_descriptor()),
                }
            }
        });
        opened.map_err(|error| error.labelled(label))
    }

    /// Makes sure now that an output can be written later. A file is not left behind until then.
    pub fn reserve(&mut self, argument: Option<&OsStr>, privacy: Privacy) -> Result<Output> {
        let Some(argument) = argument else { return Ok(Output { label: String::new(), place: Place::Nowhere }) };
        let label = label_of(argument);
        let place = target(argument).and_then(|target| match target {
            Target::Variable(_) => Err(unknown_prefix()),
            Target::Descriptor(number) if has_launcher() => {
                let kind = if privacy == Privacy::Secret { "secret-fd" } else { "fd" };
                let file = File::options().write(true).open(path(kind, number.to_string()));
                Ok(Place::Open(Box::new(file.map_err(|_| closed_descriptor())?)))
            }
            Target::Descriptor(number @ (1 | 2)) => Ok(Place::Open(Box::new(Descriptor(number)))),
            Target::Descriptor(_) => Err(closed_descriptor()),
            Target::File(name) if self.reserved.iter().any(|taken| taken == name) => {
                Err(create_failed(ErrorKind::AlreadyExists.into()))
            }
            Target::File(name) => {
                let path = path(if privacy == Privacy::Secret { "secret" } else { "file" }, name);
                let file = File::create_new(&path).map_err(create_failed)?;
                // The launcher opens pipes and devices too, and removes only what it made.
                if fs::remove_file(&path).is_err() {
                    return Ok(Place::Open(Box::new(file)));
                }
                self.reserved.push(name.to_owned());
                Ok(Place::Later(path))
            }
        });
        Ok(Output { place: place.map_err(|error| error.labelled(&label))?, label })
    }
}

fn create_failed(error: io::Error) -> Error {
    match error.kind() {
        ErrorKind::AlreadyExists => {
            Error::new(Code::OutputExists, Reason::OutputExists, "the file exists, and is never overwritten")
        }
        kind => Error::new(Code::UnspecifiedFailure, Reason::IoError, format!("cannot create the file ({kind})")),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Privacy {
    Public,
    /// Only its owner may read it. WASI has no modes, so this takes the launcher.
    Secret,
}

enum Place {
    Nowhere,
    Open(Box<Sink<'static>>),
    Later(OsString),
}

pub struct Output {
    label: String,
    place: Place,
}

/// Writes all the outputs, or leaves no file of any.
pub fn commit<const N: usize>(outputs: [(Output, &[u8]); N]) -> Result<()> {
    let mut created = Vec::new();
    let written = outputs.into_iter().try_for_each(|(Output { label, place }, bytes)| {
        let result = match place {
            Place::Nowhere => Ok(()),
            Place::Open(mut sink) => sink.write_all(bytes).map_err(Error::from),
            Place::Later(path) => File::create_new(&path).map_err(create_failed).and_then(|mut file| {
                created.push(path);
                Ok(file.write_all(bytes)?)
            }),
        };
        result.map_err(|error| error.labelled(&label))
    });
    if written.is_err() {
        created.iter().for_each(|path| drop(fs::remove_file(path)));
    }
    written
}

/// Standard output, unbuffered: the operations write in large pieces.
pub struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Descriptor(1).write(bytes).map_err(|error| Error::from(error).labelled("standard output").into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Tells the launcher that a secret is about to go to standard output, which may be a file that others can read.
pub fn make_stdout_private() {
    if has_launcher() {
        let _ = File::options().write(true).open(path("secret-fd", "1"));
    }
}

pub fn print(text: &str) -> Result<()> {
    Ok(Stdout.write_all(text.as_bytes())?)
}

/// Writes to standard error. There is nowhere left to report a failure of that.
pub fn report(text: &str) {
    let _ = Descriptor(2).write_all(text.as_bytes());
}

/// Says whether to armor standard output.
pub fn armor_unless(no_armor: bool) -> Result<bool> {
    if no_armor && io::stdout().is_terminal() {
        let message = "binary OpenPGP data would garble the terminal; send it to a file or a pipe";
        return Err(Error::new(Code::UnspecifiedFailure, Reason::BinaryToTerminal, message));
    }
    Ok(!no_armor)
}
