//! A random life of a certificate: what its owner signed, and the copies in which that may arrive.

use sequoia_openpgp::packet::Signature;
use sequoia_openpgp::types::HashAlgorithm::{self, MD5, SHA1, SHA512};
use sequoia_openpgp::types::ReasonForRevocation::{self, *};
use sequoia_openpgp::types::{RevocationKey, SignatureType};

use crate::foreign::Foreign;
use crate::keys::{Kind, Owner, USER_IDS, public, secret, subkey, user_id};
use crate::packets::bytes;
use crate::random::Random;
use crate::terms::{AUTHENTICATE, CERTIFY, ENCRYPT, SIGN, Terms, on};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Primary,
    UserId(usize),
    Signing,
    Encryption,
    Foreign(Foreign),
}

/// What one of the owner's signatures says. Times are days.
#[derive(Clone, Debug)]
pub struct Statement {
    pub subject: Subject,
    pub day: u64,
    pub revokes: Option<ReasonForRevocation>,
    pub usage: Option<u8>,
    pub key_lasts: Option<u64>,
    pub lasts: Option<u64>,
    pub marks_primary: bool,
    pub names_revoker: bool,
    pub has_back_signature: bool,
    pub hash: HashAlgorithm,
    pub has_critical_notation: bool,
}

impl Statement {
    /// Whether the standard policy has something against it.
    pub fn is_refused(&self) -> bool {
        self.hash != SHA512 || self.has_critical_notation
    }

    fn random(random: &mut Random, subject: Subject, day: u64) -> Self {
        let usage = match subject {
            Subject::Primary | Subject::UserId(_) => random.pick(&[CERTIFY, CERTIFY | SIGN]),
            Subject::Signing => SIGN,
            Subject::Encryption | Subject::Foreign(_) => ENCRYPT,
        };
        Self {
            subject,
            day,
            revokes: None,
            usage: Some(usage),
            key_lasts: random.pick(&[None, None, None, Some(35), Some(75), Some(500)]),
            lasts: None,
            marks_primary: matches!(subject, Subject::UserId(_)) && random.one_in(3),
            names_revoker: false,
            has_back_signature: subject == Subject::Signing,
            hash: SHA512,
            has_critical_notation: false,
        }
    }

    /// Gives it one of the oddities that are found in the wild.
    fn disturb(&mut self, random: &mut Random, owner: &Owner) {
        match random.below(8) {
            // Version 6 has no salt for these hashes.
            0..3 if !owner.is_version_6() => self.hash = random.pick(&[SHA1, SHA1, MD5]),
            0..4 => self.has_critical_notation = true,
            4 => self.lasts = Some(random.pick(&[15, 45])),
            _ if self.revokes.is_some() => {}
            5 => self.usage = random.pick(&[None, Some(AUTHENTICATE)]),
            _ if self.subject == Subject::Primary => {
                (self.names_revoker, self.usage, self.key_lasts) = (true, None, None)
            }
            _ => self.has_back_signature = false,
        }
    }

    fn terms(&self, owner: &Owner) -> Terms {
        let mut terms = on(self.day).hash(self.hash);
        terms = self.revokes.into_iter().fold(terms, Terms::reason);
        terms = self.usage.into_iter().fold(terms, Terms::usage);
        terms = self.key_lasts.into_iter().fold(terms, Terms::key_lasts);
        terms = self.lasts.into_iter().fold(terms, Terms::lasts);
        if self.marks_primary {
            terms = terms.primary();
        }
        if self.has_critical_notation {
            terms = terms.critical_notation("odd@example.org");
        }
        if self.has_back_signature {
            terms = terms.embedding(owner.back_signature(&owner.signing, &on(0)));
        }
        if self.names_revoker {
            let revoker = RevocationKey::new(owner.signing.pk_algo(), owner.signing.fingerprint(), false);
            terms = terms.with(|builder| builder.set_revocation_key(revoker));
        }
        terms
    }

    fn sign(&self, owner: &Owner) -> Signature {
        let terms = &self.terms(owner);
        match (self.subject, self.revokes.is_some()) {
            (Subject::Primary, false) => owner.direct(terms),
            (Subject::Primary, true) => owner.revoke(terms),
            (Subject::UserId(number), false) => owner.claim(USER_IDS[number], terms),
            (Subject::UserId(number), true) => owner.withdraw(owner, USER_IDS[number], terms),
            (Subject::Signing, false) => owner.bind(&owner.signing, terms),
            (Subject::Signing, true) => owner.revoke_subkey(&owner.signing, terms),
            (Subject::Encryption, false) => owner.bind(&owner.encryption, terms),
            (Subject::Encryption, true) => owner.revoke_subkey(&owner.encryption, terms),
            (Subject::Foreign(key), false) => {
                owner.over_raw_subkey(SignatureType::SubkeyBinding, &key.body(owner), terms)
            }
            (Subject::Foreign(key), true) => {
                owner.over_raw_subkey(SignatureType::SubkeyRevocation, &key.body(owner), terms)
            }
        }
    }
}

pub struct History {
    pub owner: Owner,
    pub statements: Vec<Statement>,
    /// The packet of each statement.
    pub signatures: Vec<Vec<u8>>,
}

impl History {
    /// The seed decides all but the keys' numbers and the signatures' salts. Every day in it is a multiple of ten.
    pub fn random(random: &mut Random) -> Self {
        let owner = Owner::new(random.pick(&[Kind::V4, Kind::V6]));
        let mut subjects = vec![Subject::UserId(0), Subject::Signing, Subject::Encryption];
        subjects.extend((random.one_in(2) || owner.is_version_6() && !random.one_in(8)).then_some(Subject::Primary));
        subjects.extend(random.one_in(2).then_some(Subject::UserId(1)));
        subjects.extend(random.one_in(3).then(|| Subject::Foreign(random.pick(&Foreign::ALL))));

        // The first self-signatures may have been lost, as a keyserver loses them.
        let first = random.pick(&[0, 0, 0, 20]);
        let mut statements: Vec<_> =
            subjects.iter().map(|&subject| Statement::random(random, subject, first)).collect();
        for _ in 0..random.below(6) {
            let (subject, day) = (random.pick(&subjects), 10 * random.below(13) as u64);
            let renewal = Statement::random(random, subject, day);
            let revokes = Some(random.pick(&[Unspecified, KeyCompromised, KeyRetired, KeySuperseded, UIDRetired]));
            let (usage, key_lasts, marks_primary, has_back_signature) = (None, None, false, false);
            statements.push(match random.one_in(4) {
                true => Statement { revokes, usage, key_lasts, marks_primary, has_back_signature, ..renewal },
                false => renewal,
            });
        }
        for _ in 0..random.pick(&[0, 0, 1, 2, 4]) {
            let chosen = random.below(statements.len());
            statements[chosen].disturb(random, &owner);
        }
        let signatures = statements.iter().map(|statement| bytes(statement.sign(&owner))).collect();
        Self { owner, statements, signatures }
    }

    /// The packet that a signature on `subject` stands under. A subkey that we cannot use never has a secret here.
    pub fn component(&self, subject: Subject, with_secret: bool) -> Vec<u8> {
        let packet = match subject {
            Subject::Primary => self.owner.primary_packet(),
            Subject::UserId(number) => user_id(USER_IDS[number]),
            Subject::Signing => subkey(&self.owner.signing),
            Subject::Encryption => subkey(&self.owner.encryption),
            Subject::Foreign(key) => return key.public(&self.owner),
        };
        if with_secret { secret(&[packet]) } else { public(&[packet]) }
    }

    /// One copy, with each of the `chosen` statements under its component.
    fn copy(&self, chosen: &[usize], with_secrets: bool) -> Vec<u8> {
        let (mut copy, mut done) = (Vec::new(), Vec::new());
        for subject in
            [Subject::Primary].into_iter().chain(chosen.iter().map(|&number| self.statements[number].subject))
        {
            if !done.contains(&subject) {
                done.push(subject);
                copy.extend(self.component(subject, with_secrets));
                let about_it = chosen.iter().filter(|&&number| self.statements[number].subject == subject);
                copy.extend(about_it.flat_map(|&number| &self.signatures[number]));
            }
        }
        copy
    }

    pub fn cert(&self) -> Vec<u8> {
        self.copy(&Vec::from_iter(0..self.statements.len()), false)
    }

    pub fn key(&self) -> Vec<u8> {
        self.copy(&Vec::from_iter(0..self.statements.len()), true)
    }

    /// Inputs that together hold all of the certificate: partial copies, and revocations that stand by themselves or
    /// under the wrong component. The first input starts with a copy.
    pub fn scattered(&self, random: &mut Random) -> Vec<Vec<u8>> {
        let (mut shares, mut loose) = (vec![Vec::new(); 1 + random.below(3)], Vec::new());
        for number in random.shuffled(Vec::from_iter(0..self.statements.len())) {
            if self.statements[number].revokes.is_some() && random.one_in(2) {
                loose.push(self.signatures[number].clone());
                continue;
            }
            for _ in 0..random.pick(&[1, 1, 1, 2]) {
                let share = random.below(shares.len());
                shares[share].push(number);
            }
        }
        let mut inputs = vec![self.copy(&shares[0], false)];
        let rest = shares[1..].iter().map(|share| self.copy(share, false)).chain(loose);
        for piece in random.shuffled(rest.collect()) {
            let place = random.below(inputs.len() + 1);
            inputs.resize(inputs.len().max(place + 1), Vec::new());
            inputs[place].extend(piece);
        }
        inputs
    }
}
