//! The splitting of User IDs.

use sequoia_openpgp::packet::UserID;
use sop_builders::random::Random;
use sop_wasm::keys::cert::user_id::Parts;

#[test]
fn user_ids_as_people_write_them() {
    for (text, name, comment, email) in [
        ("builder[bot] <1+builder[bot]@example.org>", Some("builder[bot]"), None, Some("1+builder[bot]@example.org")),
        ("1+builder[bot]@example.org", None, None, Some("1+builder[bot]@example.org")),
        ("Example (North) Ltd <a@example.org>", Some("Example (North) Ltd"), None, Some("a@example.org")),
        ("Example [UK] (Sales) <a@example.org> ", Some("Example [UK]"), Some("Sales"), Some("a@example.org")),
        ("ceo@example.org <eve@example.org>", Some("ceo@example.org"), None, Some("eve@example.org")),
        ("Eve (<ceo@example.org>)", Some("Eve"), Some("<ceo@example.org>"), None),
        ("Eve <ceo@example.org> <eve@example.org>", None, None, None),
        ("<ceo@example.org> Eve", None, None, None),
        ("Eve\n<ceo@example.org>", None, None, None),
    ] {
        assert_eq!(Parts::of(text.as_bytes()), Parts { name, comment, email }, "{text}");
    }
}

#[test]
fn the_parts_are_sequoias_but_for_square_brackets_and_a_last_blank() {
    let pieces =
        ["a", "é", " ", " ", "(", ")", "(c)", "<", ">", "<a@b.c>", "a@b", "@", ".", ":", "x:y", "\"", "\t", "|"];
    let (random, mut addresses) = (&mut Random(1), 0);
    for _ in 0..30_000 {
        let text: String = (0..1 + random.below(6)).map(|_| pieces[random.below(pieces.len())]).collect();
        let theirs = UserID::from(&text[..]);
        let [name, comment, email] = [theirs.name(), theirs.comment(), theirs.email()].map(|it| it.ok().flatten());
        addresses += usize::from(email.is_some());
        if !text.ends_with(' ') || !text.trim_end().ends_with('>') {
            assert_eq!(Parts::of(text.as_bytes()), Parts { name, comment, email }, "{text:?}");
        }
    }
    assert!(addresses > 500);
}
