use super::*;
use upstream::KeyInit as _;

#[test]
fn agrees_with_upstream_and_refuses_changes() {
    let (key, nonce) = ([7; 32], [9; 15]);
    let ours = Ocb3::<aes::Aes256, aead::consts::U15>::new(&key.into());
    let theirs = upstream::Ocb3::<upstream_aes::Aes256, upstream::consts::U15>::new(&key.into());
    for length in (0..200).chain([4096, 4097, (1 << 20) + 17]) {
        let plaintext: Vec<u8> = (0..length).map(|i| (i % 251) as u8).collect();
        let (mut actual, mut expected) = (plaintext.clone(), plaintext.clone());
        let tag = ours.encrypt_in_place_detached(&nonce.into(), b"ad", &mut actual).unwrap();
        let expected_tag = theirs.encrypt_inout_detached(&nonce.into(), b"ad", (&mut expected[..]).into()).unwrap();
        assert_eq!((&actual, &tag[..]), (&expected, &expected_tag[..]));

        assert!(ours.decrypt_in_place_detached(&nonce.into(), b"da", &mut expected, &tag).is_err());
        ours.decrypt_in_place_detached(&nonce.into(), b"ad", &mut actual, &tag).unwrap();
        assert_eq!(actual, plaintext);
    }
}
