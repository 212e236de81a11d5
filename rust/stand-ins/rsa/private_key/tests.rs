use super::*;

#[test]
fn a_decoy_depends_on_the_key_and_the_ciphertext_alone() {
    let [one, other] = [(); 2].map(|()| RsaPrivateKey::new(&mut rand_core::OsRng, 512).unwrap());
    // A block that begins with 1 is badly padded.
    let decrypt = |key: &RsaPrivateKey, last: u8| {
        let [n, e] = [key.public.n(), key.public.e()];
        let block = BigUint::from_bytes_be(&[&[1; 63][..], &[last]].concat());
        key.decrypt(Pkcs1v15Encrypt, &block.modpow(e, n).to_bytes_be()).unwrap()
    };
    assert_eq!(decrypt(&one, 0), decrypt(&one, 0));
    assert_ne!(decrypt(&one, 0), decrypt(&one, 1));
    assert_ne!(one.decoy(&[1; 64]).unwrap(), other.decoy(&[1; 64]).unwrap());
}
