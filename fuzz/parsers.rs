//! What must hold of each parser of ours, whatever it is given.

use std::io::{Cursor, Read};

use sop_wasm::abi::exchange;
use sop_wasm::abi::request::Request;
use sop_wasm::base::context::Settings;
use sop_wasm::base::limits::Limits;
use sop_wasm::base::time::Time;
use sop_wasm::decryption::finder::Secrets;
use sop_wasm::decryption::librepgp::Skesk5;
use sop_wasm::input::session_key::SessionKey;
use sop_wasm::input::{self, Decoded, Expect};
use sop_wasm::io::Input;
use sop_wasm::io::callback::InputsOrCallback;
use sop_wasm::ops::decrypt::Decrypt;
use sop_wasm::read::validation::Window;
use sop_wasm::{Context, Reason};

use crate::checks::reason_of;

/// `run.sh` has RNP encrypt this for the seed of the `librepgp` target.
const SEED_PLAINTEXT: &[u8] = include_bytes!("targets/dates.rs");

struct InPieces(Cursor<Vec<u8>>, usize);

impl Read for InPieces {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let size = buffer.len().min(self.1);
        self.0.read(&mut buffer[..size])
    }
}

/// The input stage reads the same from a whole input as from pieces of it, or refuses both.
pub fn input(bytes: &[u8]) {
    let limits = Limits::default();
    let expect = [Expect::Anything, Expect::Keys, Expect::Signatures, Expect::Message][bytes.len() % 4];
    let read = |piece: usize| {
        let input = Input::new("fuzz", InPieces(Cursor::new(bytes.to_vec()), piece));
        input::decode(input, expect, &limits).and_then(|decoded| match decoded {
            Decoded::Packets(mut packets) => Ok((Vec::new(), sop_wasm::io::read_all(&mut packets, &limits)?)),
            Decoded::Cleartext(message) => Ok((message.text, message.signatures)),
        })
    };
    assert_eq!(read(usize::MAX).map_err(reason_of).ok(), read(1 + bytes.len() % 7).map_err(reason_of).ok());
}

/// The records after a keybox's header: whatever is read from them stands in them, in that order.
pub fn keybox(records: &[u8]) {
    let keybox = [&b"\0\0\0\x0c\x01\x01\0\0KBXf"[..], records].concat();
    let read = input::read_packets(Input::from_bytes("fuzz", keybox), Expect::Certificates, &Limits::default());
    let Ok(packets) = read.map_err(reason_of) else { return };
    let mut rest = records.iter();
    assert!(packets.iter().all(|byte| rest.any(|given| given == byte)));
}

/// A session key's line, then a message: what decrypts is what the seed encrypted.
pub fn librepgp(bytes: &[u8]) {
    let Some(line_end) = bytes.iter().position(|&byte| byte == b'\n') else { return };
    let (session_key, message) = (&bytes[..line_end], &bytes[line_end + 1..]);
    Skesk5::parse(message.get(2..).unwrap_or_default());
    let session_keys = InputsOrCallback { given: vec![Input::from_bytes("session key", session_key)], callback: None };
    let decrypt = Decrypt {
        ciphertext: Input::from_bytes("fuzz", message),
        secrets: Secrets { session_keys, ..Secrets::default() },
        verify_with: InputsOrCallback::default(),
        window: Window::default(),
        require_signature: false,
        return_session_key: false,
        hold_back: None,
    };
    let mut output = Vec::new();
    match decrypt.run(&Context::new(Settings::default()), &mut output).map_err(reason_of) {
        Ok(_) => assert_eq!(output, SEED_PLAINTEXT),
        Err(_) => assert_eq!(output, b""),
    }
}

/// A date that is read prints as one that reads the same.
pub fn dates(bytes: &[u8]) {
    let Ok(time) = String::from_utf8_lossy(bytes).parse::<Time>() else { return };
    let printed = time.to_string();
    if (Time::EARLIEST..=Time::LATEST).contains(&time) {
        assert_eq!(printed.parse(), Ok(time));
    }
}

/// A session key that is read has its cipher's size, and prints as one that reads the same.
pub fn session_keys(bytes: &[u8]) {
    let Some(key) = SessionKey::parse(bytes) else { return };
    assert_eq!(key.cipher.key_size().ok(), Some(key.key.len()));
    assert_eq!(SessionKey::parse(key.reveal().as_bytes()).map(|again| again.reveal()), Some(key.reveal()));
}

/// A request is read, or refused as a bad option.
pub fn request(bytes: &[u8]) {
    if let Err(error) = exchange::decode::<Request>(bytes) {
        assert_eq!(reason_of(error), Reason::InvalidOption);
    }
}
