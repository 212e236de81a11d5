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

#[test]
fn gives_the_whole_only_if_nothing_has_been_passed_on() {
    for keeps_all_from in [0, 3] {
        let sink = &mut Vec::new();
        let mut held = HoldBack::new(&Context::new(Default::default()), sink, 0);
        for block in 0..4 {
            if block == keeps_all_from {
                held.keep_all();
            }
            held.write_all(&vec![block; CHUNK]).unwrap();
        }
        held.adopt(vec![4]);
        let length = held.whole().ok().map(|blocks| blocks.concat().len());
        assert_eq!(length, (keeps_all_from == 0).then_some(4 * CHUNK + 1));
    }
}
