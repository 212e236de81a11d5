//! The indexes and the public halves of the loaded certificates that this instance read last. Parsing one and checking its
//! self-signatures would otherwise be a third of each short call. No verdict is kept: those depend on the call.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use super::index::Index;
use crate::Result;
use crate::base::limits::{Limit, Limits};
use crate::framing;
use crate::input::Expect;
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::key_packet;
use crate::keys::cert::packets::{self, Secrets};

const MOST_KEPT: usize = 16;
const LARGEST_KEPT: usize = 64 * 1024;

/// All that the outcome of reading depends on.
#[derive(PartialEq)]
struct CacheKey {
    public_packets: Vec<u8>,
    signature_limit: u64,
}

thread_local! {
    static RECENT: RefCell<VecDeque<(CacheKey, Certificate)>> = const { RefCell::new(VecDeque::new()) };
    static INDEXES: RefCell<VecDeque<(String, Expect, Arc<Index>)>> = const { RefCell::new(VecDeque::new()) };
}

/// Gives what [`Index::of`] would. An index holds only offsets and the names of public keys.
pub fn index(part: Option<String>, bytes: &[u8], expect: Expect) -> Result<Arc<Index>> {
    let Some(part) = part.filter(|_| bytes.len() <= LARGEST_KEPT) else {
        return Index::of(bytes, expect).map(Arc::new);
    };
    let is_it = |(name, expected, _): &&(String, Expect, _)| *name == part && *expected == expect;
    INDEXES.with_borrow(|kept| kept.iter().find(is_it).map(|kept| Ok(kept.2.clone()))).unwrap_or_else(|| {
        wipe_free_stack();
        index_and_keep(part, bytes, expect)
    })
}

#[inline(never)]
fn index_and_keep(part: String, bytes: &[u8], expect: Expect) -> Result<Arc<Index>> {
    let index = Arc::new(Index::of(bytes, expect)?);
    INDEXES.with_borrow_mut(|kept| {
        kept.truncate(MOST_KEPT - 1);
        kept.push_front((part, expect, index.clone()));
    });
    Ok(index)
}

/// Gives what [`Certificate::read`] would.
pub fn read(packets: &[u8], limits: &Limits) -> Result<Certificate> {
    let Some((public_packets, secrets)) = Some(packets).filter(|all| all.len() <= LARGEST_KEPT).and_then(separate)
    else {
        return Certificate::read(packets, limits);
    };
    let key = CacheKey { public_packets, signature_limit: limits.get(Limit::Signatures) };
    let known = RECENT.with_borrow(|recent| Some(recent.iter().find(|(one, _)| *one == key)?.1.clone()));
    let mut certificate = match known {
        Some(public) => public,
        None => {
            wipe_free_stack();
            read_and_keep(key, limits)?
        }
    };
    (certificate.packets.secrets, certificate.packets.limits) = (secrets, *limits);
    Ok(certificate)
}

/// The packets with each secret key cut down to its public half, and those secrets. `None` if one cannot be cut.
fn separate(packets: &[u8]) -> Option<(Vec<u8>, Secrets)> {
    let (mut public_packets, mut secrets) = (Vec::with_capacity(packets.len()), Secrets::new());
    for frame in framing::frames(packets, |_| Ok(())).ok()? {
        if key_packet::is_secret(frame.tag) {
            let key = Some(packets::separate(frame.tag, &packets[frame.body], &mut secrets))
                .filter(|key| key.tag != frame.tag)?;
            public_packets.extend(framing::framed(key.tag, &key.body).ok()?);
        } else {
            public_packets.extend_from_slice(&packets[frame.whole]);
        }
    }
    Some((public_packets, secrets))
}

/// A value is built on the stack, and takes whatever lay there along to the heap in its unused bytes. What is kept
/// outlasts the call, so it must not be built where the call has worked on a secret.
#[inline(never)]
fn wipe_free_stack() {
    std::hint::black_box(&mut [0_u8; 64 * 1024]);
}

#[inline(never)]
fn read_and_keep(key: CacheKey, limits: &Limits) -> Result<Certificate> {
    let public = Certificate::read(&key.public_packets, limits)?;
    // Sequoia checks a signature when it first needs it, and stores what it learns. That must happen here too.
    public.cert.bad_signatures().for_each(|_| ());
    RECENT.with_borrow_mut(|recent| {
        recent.truncate(MOST_KEPT - 1);
        recent.push_front((key, public.clone()));
    });
    Ok(public)
}
