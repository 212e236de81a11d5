//! Prints random histories for the package's tests, one to a line: a key, a signature by its signing subkey, and inputs
//! that hold its certificate, each in hexadecimal. Its argument says how many.

use sequoia_openpgp::fmt::hex;
use sop_builders::history::History;
use sop_builders::meddling::meddling;
use sop_builders::messages::{TEXT, binary_signature};
use sop_builders::packets::bytes;
use sop_builders::random::Random;
use sop_builders::terms::on;

fn main() {
    let count = std::env::args().nth(1).and_then(|count| count.parse().ok()).expect("a count");
    for seed in 0..count {
        let random = &mut Random(seed);
        let history = History::random(random);
        let signature = binary_signature(&history.owner.signing, TEXT, &on(5 * random.below(20) as u64));
        let mut fields = [vec![history.key(), bytes(signature)], history.scattered(random)].concat();
        fields.extend(random.one_in(2).then(|| meddling(&history, random)));
        println!("{}", fields.iter().map(hex::encode).collect::<Vec<_>>().join(" "));
    }
}
