use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::*;
use crate::Reason;

/// Not a real packet's content, but framed like one.
fn packet() -> Vec<u8> {
    [0xc6, 151, 4].into_iter().chain((0..150).map(|i| (i * 7) as u8)).collect()
}

fn block(label: &str) -> String {
    let text = BASE64_STANDARD.encode(packet());
    let lines: Vec<_> = text.as_bytes().chunks(64).map(|line| str::from_utf8(line).unwrap()).collect();
    format!("-----BEGIN PGP {label}-----\nComment: a: b\n\n{}\n=AAAA\n-----END PGP {label}-----\n", lines.join("\n"))
}

fn prefixed(prefix: &str, text: &str) -> String {
    text.lines().map(|line| format!("{prefix}{line}\n")).collect()
}

struct ByteByByte(io::Cursor<Vec<u8>>);

impl Read for ByteByByte {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(1);
        self.0.read(&mut buffer[..length])
    }
}

fn read(bytes: impl Into<Vec<u8>>, expect: Expect) -> Result<Vec<u8>, Reason> {
    let bytes = bytes.into();
    let run = |input| read_packets(input, expect, &Limits::default()).map_err(|error| error.reason);
    let whole = run(Input::from_bytes("whole", bytes.clone()));
    assert_eq!(whole, run(Input::new("trickled", ByteByByte(io::Cursor::new(bytes)))));
    whole
}

#[test]
fn finds_the_packets_in_any_two_forms_combined() {
    let layouts: [fn(&str) -> String; 14] = [
        |text| text.to_owned(),
        |text| prefixed("\t  ", text),
        |text| prefixed("> > ", text),
        |text| text.replace('\n', " \u{a0}\n").replace("PGP ", "PGP\u{a0}"),
        |text| text.replace('\n', "\n\n"),
        |text| text.replace("\n\n", "\n").replace("=AAAA\n", "").trim_end().to_owned(),
        |text| format!("Été: paste from -----BEGIN PGP MESSAGE----- to -----END PGP MESSAGE-----.\n{text}Bye\n"),
        |text| text.replace('\n', " "),
        |text| text.replace("-----", "——-"),
        |text| text.replace('=', "=3D"),
        |text| text.replace("a: b", "wrapped\nby mail"),
        |text| text.replace("a: b", "this\nwas wrapped"),
        |text| text.replace("\n\n", "\n .\n"),
        |text| format!("> {}\n", text.replace('\n', "\\n")),
    ];
    let encodings: [fn(&str) -> Vec<u8>; 10] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| format!("{{\"key\": \"\\n{}\"}}", text.replace('\n', "\\r\\n").replace('/', "\\/")).into(),
        |text| text.replace('\n', "\\n").replace('=', "\\u003d").replace('+', "\\u002B").into(),
        |text| text.replace('>', "&gt;").replace('\n', "<br>").into(),
        |text| BASE64_STANDARD.encode(text).into(),
        |text| format!("> \"{}\"", BASE64_STANDARD.encode(text)).into(),
    ];
    for (i, layout) in layouts.iter().enumerate() {
        for (j, encode) in encodings.iter().enumerate() {
            let one = layout(&block("PUBLIC KEY BLOCK"));
            assert_eq!(read(encode(&one), Expect::Certificates), Ok(packet()), "layout {i}, encoding {j}");
            let two = encode(&one.repeat(2));
            assert_eq!(read(two, Expect::Certificates), Ok(packet().repeat(2)), "twice, layout {i}, encoding {j}");
        }
    }
    assert_eq!(read(BASE64_STANDARD.encode(packet()), Expect::Keys), Ok(packet()));
}

#[test]
fn refuses_by_name() {
    let (cert, message) = (block("PUBLIC KEY BLOCK"), block("MESSAGE"));
    let wide = |order: fn(u16) -> [u8; 2]| cert.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let cases: [(Vec<u8>, Expect, Reason); 14] = [
        ([wide(u16::to_le_bytes), cert.clone().into()].concat(), Expect::Certificates, Reason::MalformedArmor),
        ([wide(u16::to_le_bytes), wide(u16::to_be_bytes)].concat(), Expect::Certificates, Reason::MalformedArmor),
        ((cert.clone() + &BASE64_STANDARD.encode(&cert)).into(), Expect::Certificates, Reason::MalformedArmor),
        (b" \n".into(), Expect::Keys, Reason::EmptyInput),
        (b"key.asc".into(), Expect::Keys, Reason::NotOpenpgp),
        (b"ssh-ed25519 AAAA me".into(), Expect::Keys, Reason::ForeignKeyFormat),
        (String::from_utf8_lossy(&packet()).as_bytes().into(), Expect::Keys, Reason::BinaryReadAsText),
        ((cert.clone() + &prefixed("> ", &cert)).into(), Expect::Certificates, Reason::AmbiguousQuoting),
        (cert.replace("\n=", "\n> =").into(), Expect::Certificates, Reason::AmbiguousQuoting),
        (message.repeat(2).into(), Expect::Message, Reason::MultipleMessages),
        (cert.clone().into(), Expect::Message, Reason::ExpectedMessage),
        (cert[..150].into(), Expect::Certificates, Reason::MalformedArmor),
        ((cert[9..].to_owned() + &cert).into(), Expect::Certificates, Reason::MalformedArmor),
        ([cert.repeat(4).as_bytes(), &packet()].concat(), Expect::Certificates, Reason::MalformedArmor),
    ];
    for (index, (bytes, expect, reason)) in cases.into_iter().enumerate() {
        assert_eq!(read(bytes, expect), Err(reason), "case {index}");
    }
    assert_eq!(read(cert + &message, Expect::Message), Ok(packet()));
}

#[test]
fn splits_cleartext_without_touching_it() {
    let split = |text: String| match decode(Input::from_bytes("message", text), Expect::Message, &Limits::default()) {
        Ok(Decoded::Cleartext(cleartext)) => Ok((String::from_utf8(cleartext.text).unwrap(), cleartext.signatures)),
        Ok(Decoded::Packets(_)) => panic!("not taken for cleartext"),
        Err(error) => Err(error.reason),
    };
    let body = "- - dash \t\r\n> \\n\u{a0}\n\n";
    let message = format!("-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA512\n\n{body}{}", block("SIGNATURE"));
    let expected = Ok(("- dash\r\n> \\n\u{a0}\n".to_owned(), packet()));
    assert_eq!(split(format!("\u{feff}{message}")), expected);
    assert_eq!(split(format!("before\n{message}after\n")), expected);
    assert_eq!(split(prefixed("> ", &message)), Err(Reason::CleartextReformatted));
    assert_eq!(split(message.replace("Hash: SHA512", "Note: pay")), Err(Reason::CleartextHeader));
    assert_eq!(split(message.replace("SHA512", "SHA512, pay me")), Err(Reason::CleartextHeader));
    assert_eq!(split(message.repeat(2)), Err(Reason::MultipleMessages));
}
