use super::*;

#[test]
fn withholds_the_tail_until_released() {
    let data: Vec<u8> = (0..5 * CHUNK + 7).map(|i| (i % 251) as u8).collect();
    for (keep, release) in [(2 * CHUNK, false), (2 * CHUNK, true), (0, true)] {
        let mut sink = Vec::new();
        let mut held = HoldBack::new(&Context::new(Default::default()), &mut sink, keep as u64);
        data.chunks(1000).for_each(|piece| held.write_all(piece).unwrap());
        if release {
            held.release().unwrap();
        }
        assert_eq!(sink, data[..if release { data.len() } else { 3 * CHUNK }]);
    }
}
