use sequoia_openpgp::Profile;
use sequoia_openpgp::armor::Writer;

use super::*;

#[test]
fn writes_what_sequoia_writes_however_the_packets_are_cut() {
    let headers = vec![("Comment".to_owned(), "a test".to_owned())];
    let kinds = [Kind::Message, Kind::PublicKey, Kind::SecretKey, Kind::Signature];
    for (length, kind) in (0..200).chain([49_151, 49_152, 49_153, 200_000]).zip(kinds.into_iter().cycle()) {
        for (version, profile) in [(1, Profile::RFC4880), (2, Profile::RFC9580)] {
            let body = (0..).map(|index: u32| (index * 31 % 251) as u8);
            let packets: Vec<u8> = [0xd2, 0xe9, version].into_iter().chain(body).take(length).collect();
            let mut writer = Writer::with_headers(Vec::new(), kind, headers.clone()).unwrap();
            writer.set_profile(if length < 3 { Profile::RFC4880 } else { profile }).unwrap();
            writer.write_all(&packets).unwrap();
            let expected = String::from_utf8(writer.finalize().unwrap()).unwrap();
            for piece in [1, 47, 48, 49, 100_000] {
                let (mut text, armor) = (Vec::new(), Armor::when(true, kind).with_headers(headers.clone()).unwrap());
                let write = &mut |sink: &mut Sink| Ok(packets.chunks(piece).try_for_each(|it| sink.write_all(it))?);
                armor.around(&mut text, write).unwrap();
                assert_eq!(String::from_utf8(text).unwrap(), expected, "{length} bytes in pieces of {piece}");
            }
        }
    }
}
