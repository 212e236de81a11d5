use sequoia_openpgp::Message;
use sequoia_openpgp::parse::Parse;

use super::*;

#[test]
fn a_complaint_of_sequoias_grammar_is_known_by_its_words() {
    const USER_ID: &[u8] = b"\xcd\x01A";
    assert!(is_from_its_grammar(&Message::from_bytes(USER_ID).unwrap_err()));
    assert!(!is_from_its_grammar(&io::Error::from(io::ErrorKind::UnexpectedEof).into()));
}
