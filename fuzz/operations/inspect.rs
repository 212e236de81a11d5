//! `inspectCerts`, `inspectMessage`, `parsePackets`, `validateUserId` and `armor`, which take anything from anyone.

use sequoia_openpgp::armor::Kind;
use sop_builders::keys::{self, USER_IDS};
use sop_builders::messages::{Reader, encrypted, session_key};
use sop_builders::{TODAY, day};
use sop_wasm::decryption::finder::Secrets;
use sop_wasm::ops::armor::Rearmor;
use sop_wasm::ops::inspect_certs::InspectCerts;
use sop_wasm::ops::inspect_message::InspectMessage;
use sop_wasm::ops::parse_packets::ParsePackets;
use sop_wasm::ops::validate_userid::ValidateUserId;
use sop_wasm::packets::info::{PacketInfo, Visitor};
use sop_wasm::{Reason, Result};

use super::{context, given, password};
use crate::case::Case;
use crate::checks::{checked, streamed};
use crate::fixtures::keys::KeptOwner;
use crate::fixtures::messages;

const CERTS: u8 = 0;
const MESSAGE: u8 = 1;
const PACKETS: u8 = 2;
const INNER_PACKETS: u8 = 3;
const VALIDATE: u8 = 4;
const ARMOR: u8 = 5;

pub fn seeds(owner: &KeptOwner) -> Vec<Case> {
    let (states, usual) = (owner.states(), messages::usual(owner));
    let mut all: Vec<_> = states.iter().map(|cert| Case::new(CERTS, owner, 0, keys::public(cert))).collect();
    all.extend(states.iter().map(|cert| Case::new(VALIDATE, owner, 0, keys::public(cert))));
    for key in [owner.key_bytes.clone(), owner.locked()] {
        all.extend([CERTS, PACKETS, ARMOR].map(|call| Case::new(call, owner, 0, key.clone())));
    }
    for (options, message) in (0..).zip(messages::signed(owner).into_iter().chain(messages::sealed(owner))) {
        all.extend([MESSAGE, PACKETS].map(|call| Case::new(call, owner, options | 16, message.clone())));
    }
    all.extend([INNER_PACKETS, ARMOR].map(|call| Case::new(call, owner, 16, usual.signed.clone())));
    all
}

struct Ignore;

impl Visitor for Ignore {
    fn packet(&mut self, _: PacketInfo, _: Option<&[u8]>, _: &[u8]) -> Result<()> {
        Ok(())
    }
}

pub fn run(case: Case) {
    let context = &context(&case);
    match case.call % 6 {
        CERTS => certs(&case),
        MESSAGE => drop(checked(InspectMessage { message: case.input(Kind::Message) }.run(context))),
        PACKETS => packets(&case),
        INNER_PACKETS => packets(&Case { payload: encrypted(&case.payload, Reader::Nobody, None), ..case }),
        VALIDATE => {
            let validate = ValidateUserId {
                certs: vec![case.input(Kind::PublicKey)],
                user_id: if case.option(0) { "alice@example.com" } else { USER_IDS[0] }.into(),
                authorities: vec![given(&case.owner().friend().cert_bytes)],
                addr_spec_only: case.option(0),
                at: None,
            };
            checked(validate.run(context)).ok();
        }
        _ => {
            let rearmor = |data, armor| {
                streamed(|sink| Rearmor { data, armor, armor_headers: Vec::new() }.run(context, sink, || ()))
            };
            if let Ok(armored) = rearmor(case.input(Kind::File), true) {
                rearmor(given(&armored), false).ok();
            }
        }
    }
}

fn certs(case: &Case) {
    let at = Some(day([TODAY, 0, 55, 2000][usize::from(case.options & 3)]).into());
    let inspect = InspectCerts { certs: vec![case.input(Kind::PublicKey)], at };
    for info in checked(inspect.run(&context(case))).unwrap_or_default() {
        assert!(!info.revoked || !info.can_sign && !info.can_encrypt);
        let keys = info.primary_key.iter().chain(&info.subkeys);
        for problem in keys.flat_map(|key| &key.problems).chain(&info.problems) {
            assert_ne!(problem.reason, Reason::InternalError, "{}", problem.message);
            assert!(!problem.message.contains(char::is_control), "{:?}", problem.message);
        }
    }
}

fn packets(case: &Case) {
    let session_keys = vec![given(session_key().as_bytes())].into();
    let secrets = Secrets { passwords: password(), session_keys, ..Secrets::default() };
    let parse = ParsePackets {
        map: case.option(0),
        bodies: case.option(1),
        show_secrets: case.option(2),
        pile: case.option(3),
        secrets: if case.option(4) { secrets } else { Secrets::default() },
        ..ParsePackets::plain(case.input(Kind::Message))
    };
    streamed(|sink| parse.run(&context(case), &mut Ignore, sink)).ok();
}
