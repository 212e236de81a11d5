#[test]
fn wipes_all_that_it_is_given_and_no_more() {
    for (start, length) in (0..16).flat_map(|start| (0..100).map(move |length| (start, length))) {
        let (mut actual, mut expected) = ([1; 128], [1; 128]);
        // SAFETY: the range is inside the array.
        unsafe { super::memzero(actual[start..].as_mut_ptr(), length) };
        expected[start..][..length].fill(0);
        assert_eq!(actual, expected);
    }
}
