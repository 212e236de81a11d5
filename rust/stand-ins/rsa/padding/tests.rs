use super::*;

#[test]
fn unpads_good_blocks_and_answers_bad_ones_with_the_decoy() {
    for size in PAYLOAD_SIZES {
        let payload: Vec<u8> = (0..size as u8).collect();
        let block = Pkcs1v15Encrypt.pad(&mut rand_core::OsRng, &payload, 256).unwrap();
        assert_eq!((block.len(), Pkcs1v15Encrypt.unpad(&block, &[7; 36]).unwrap()), (256, payload));
        for (index, byte) in [(0, 1), (1, 1), (9, 0)] {
            let mut bad = block.clone();
            bad[index] = byte;
            assert_eq!(Pkcs1v15Encrypt.unpad(&bad, &[7; 36]).unwrap(), [7; 18]);
        }
    }
}

#[test]
fn a_decoy_has_each_size_about_as_often() {
    let sizes: Vec<_> = (0..=255).map(|byte| Pkcs1v15Encrypt.unpad(&[1; 256], &[byte; 36]).unwrap().len()).collect();
    let counts = PAYLOAD_SIZES.map(|size| sizes.iter().filter(|&&one| one == size).count());
    assert_eq!(counts, [43, 43, 42, 43, 43, 42]);
}

#[test]
fn leaves_at_least_eight_bytes_of_filler() {
    let pad = |size| Pkcs1v15Encrypt.pad(&mut rand_core::OsRng, &[1; 35], size).map(|block| block.len());
    assert_eq!([pad(45), pad(46)], [Err(Error::InvalidInput), Ok(46)]);
}
