use super::*;

#[test]
fn only_secret_input_goes_without_detection() {
    let build = || Builder::default().build();
    let hashes = [build(), on_secret_input(build), build()];
    assert!(matches!(hashes, [Sha1CD::Checked(_), Sha1CD::Plain(_), Sha1CD::Checked(_)]));
    let digests = hashes.map(|mut hash| {
        let mut digest = Output::default();
        hash.update(b"same input");
        hash.finalize_into_dirty_cd(&mut digest).unwrap();
        digest
    });
    assert_eq!(digests[0], digests[1]);
}
