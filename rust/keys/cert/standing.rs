//! Whether a key can be used at a given moment, under a policy. Every operation asks [`Standing::of`].
//!
//! `docs/certificates.md` lists where its verdict differs from Sequoia's.

use sequoia_openpgp::types::HashAlgorithm;

use super::binding::{self, Bound, Unbound};
use super::history::{History, View};
use super::key_packet::PublicKey;
use super::material;
use super::problem::Problem;
use super::revocation::Revocation;
use super::signature::{self, RawSignature};
use super::usage::Usage;
use crate::Reason;
use crate::base::allow::Allow;
use crate::base::policy::CallPolicy;
use crate::base::time::Time;

/// What a key is wanted for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Whatever it is meant for.
    Any,
    Use(Usage),
    /// Expiry, revocation and the age of self-signatures do not matter: old mail must stay readable.
    Decrypt,
    /// It needs no self-signature, but what the owner has said against it counts.
    BeCertified,
}

pub struct Standing<'a> {
    /// Its primary key and the key itself, if both are bound, be they expired or revoked.
    pub bound: Option<[Bound<'a>; 2]>,
    /// Its own revocation, whether or not it is bound.
    pub revocation: Option<Revocation>,
    /// Why it cannot serve the purpose.
    pub problem: Option<Problem>,
}

/// What it would take for a key to be used.
#[derive(PartialEq, PartialOrd)]
enum Distance {
    Fit,
    Switches,
    Beyond,
}

impl<'a> Standing<'a> {
    pub fn of(key: &History<'a>, purpose: Purpose, policy: &CallPolicy, time: Time) -> Self {
        let under = |policy: &CallPolicy| Question { key, purpose, policy, time }.answer_with_or_without_sha1();
        let standing = under(policy);
        let problem = standing.problem.map(|problem| problem.with_all_switches(policy, &|wider| under(wider).problem));
        Self { problem, ..standing }
    }

    fn distance(&self) -> Distance {
        self.problem
            .as_ref()
            .map_or(Distance::Fit, |it| if it.switches.is_some() { Distance::Switches } else { Distance::Beyond })
    }

    /// The key with what binds it, if it serves the purpose.
    pub fn fit(self) -> Result<Bound<'a>, Problem> {
        match (self.problem, self.bound) {
            (None, Some([_, key])) => Ok(key),
            (problem, _) => Err(problem.unwrap_or_else(Problem::not_judged)),
        }
    }

    /// The same, but an expired or revoked key will do.
    pub fn even_if_ended(self) -> Result<Bound<'a>, Problem> {
        Self { problem: self.problem.filter(|_| self.bound.is_none()), ..self }.fit()
    }
}

#[derive(Clone, Copy)]
struct Question<'q, 'a> {
    key: &'q History<'a>,
    purpose: Purpose,
    policy: &'q CallPolicy,
    time: Time,
}

impl<'a> Question<'_, 'a> {
    /// With SHA-1 accepted, Sequoia may choose other self-signatures. A switch must only ever let something in, so a
    /// key is refused under that switch only if it would be refused without it too.
    fn answer_with_or_without_sha1(self) -> Standing<'a> {
        const SWITCH: Allow = Allow::Sha1SelfSignatures;
        let standing = self.answer();
        let is_settled =
            standing.distance() <= if self.policy.allows(SWITCH) { Distance::Fit } else { Distance::Switches };
        if is_settled || !self.meets_sha1() {
            return standing;
        }
        if self.policy.allows(SWITCH) {
            let without = Question { policy: &self.policy.without(SWITCH), ..self }.answer();
            return if without.distance() < standing.distance() { without } else { standing };
        }
        let with = Question { policy: &self.policy.also_allowing(&[SWITCH]), ..self }.answer();
        match with.distance() < Distance::Beyond {
            true => Standing { problem: standing.problem.map(|problem| problem.lifted_by(SWITCH)), ..standing },
            false => standing,
        }
    }

    fn meets_sha1(self) -> bool {
        let statements = History::primary(self.key.certificate).key_statements().chain(self.key.statements());
        statements.flat_map(|one| one.embedded().chain([one])).any(|one| one.hash() == HashAlgorithm::SHA1)
    }

    fn answer(self) -> Standing<'a> {
        let Self { key, policy, time, .. } = self;
        if self.purpose == Purpose::Decrypt {
            return Standing { bound: None, revocation: None, problem: self.check_decrypting().err() };
        }
        let primary = History::primary(key.certificate);
        let bound_primary = self.in_force(&primary, None);
        let renewed = bound_primary.as_ref().ok().filter(|bound| bound.time == time).map(Bound::renewed);
        let primary_revocation = primary.revocation_after(renewed, time);
        let revocation = if key.is_primary() { primary_revocation.clone() } else { key.revocation(policy, time) };
        let bound = bound_primary.and_then(|primary| {
            let own = if key.is_primary() { primary.clone() } else { self.in_force(key, Some(&primary))? };
            Ok([primary, own])
        });

        let check_revocations = || {
            let revoked = [(&primary, &primary_revocation), (key, &revocation)];
            let Some((key, Some(revocation))) = revoked.iter().find(|(_, it)| it.is_some()) else { return Ok(()) };
            let predicate = format!("is revoked ({}); a new key is needed", revocation.reason.name());
            Err(Problem::about(key.component(), Reason::KeyRevoked, predicate))
        };
        let verdict = match &bound {
            // Usage comes first, so that a refusal blames a key that could have served.
            Ok(parts @ [_, own]) => self.check_usage(own).and_then(|()| check_revocations()).and_then(|()| {
                parts.iter().try_for_each(|part| self.check_expiry(part))?;
                self.check_recipient(own)
            }),
            Err(problem) if self.purpose == Purpose::BeCertified && problem.reason == Reason::KeyUnbound => {
                check_revocations().and_then(|()| self.check_last_word())
            }
            Err(problem) => self.check_stated_usage().and(Err(problem.clone())),
        };
        Standing { bound: bound.ok(), revocation, problem: verdict.err() }
    }

    fn check_material(self, key: &History<'a>) -> Result<&'a PublicKey, Problem> {
        let public = key.bundle.key.as_ref().ok_or_else(|| Problem::unreadable(key.component()))?;
        material::check_support(public)?;
        material::check_strength(public, self.policy).map(|()| public)
    }

    fn check_decrypting(self) -> Result<(), Problem> {
        let key = self.check_material(self.key)?;
        // A subkey that cannot sign is for decrypting, whatever is stated.
        let could_sign = self.key.is_primary() || key.pk_algo().for_signing();
        let is_for_other_use = || self.key.stated_usage().is_some_and(|usage| !Usage::Encrypt.is_among(&usage));
        if could_sign && !self.policy.allows(Allow::DecryptWithSigningKey) && is_for_other_use() {
            let predicate = "is not meant for encryption, yet the sender used it";
            return Err(
                Problem::new(key, Reason::EncryptedToSigningKey, predicate).lifted_by(Allow::DecryptWithSigningKey)
            );
        }
        Ok(())
    }

    /// `primary` is given for a subkey.
    fn bind(self, key: &History<'a>, primary: Option<&Bound<'a>>) -> Result<Bound<'a>, Unbound> {
        match primary {
            None => Bound::primary(key, self.policy, self.time),
            Some(primary) => Bound::subkey(key, primary, self.policy, self.time),
        }
    }

    /// Binds the key and its primary key at one time.
    fn bind_afresh(self, key: &History<'a>) -> Option<Bound<'a>> {
        let primary = self.bind(&History::primary(key.certificate), None).ok()?;
        if key.is_primary() { Some(primary) } else { self.bind(key, Some(&primary)).ok() }
    }

    fn at(self, time: Time) -> Self {
        Self { time, ..self }
    }

    /// The key with the self-signature that binds it, or with one that a switch lets speak in its place.
    fn in_force(self, key: &History<'a>, primary: Option<&Bound<'a>>) -> Result<Bound<'a>, Problem> {
        let public = self.check_material(key)?;
        material::check_numbers(public)?;
        let why = match self.bind(key, primary) {
            Ok(bound) => return Ok(bound),
            Err(why) => why,
        };
        let problem = self.explain(key, public, why);
        let is_gap = matches!(problem.reason, Reason::SignaturePredatesCertificate | Reason::KeyUnbound);
        let Some((switch, later)) = self.stand_in(key).filter(|_| is_gap) else { return Err(problem) };
        if !self.policy.allows(switch) {
            return Err(Problem::new(public, problem.reason, predates(self.time)).lifted_by(switch));
        }
        let mut bound = self.at(later).bind(key, primary).map_err(|why| self.at(later).explain(key, public, why))?;
        self.last_word(key).into_iter().for_each(|run_out| bound.narrow(run_out, true, false));
        Ok(bound)
    }

    /// The newest self-signature so far, whether or not it is accepted.
    fn last_word(self, key: &History<'a>) -> Option<RawSignature<'a>> {
        key.key_statements().filter(|one| one.created() <= Some(self.time)).max_by_key(RawSignature::recency)
    }

    /// The switch that would let a later self-signature speak for a key that has none in force, and when that one did.
    fn stand_in(self, key: &History<'a>) -> Option<(Allow, Time)> {
        let now = Time::now();
        if let Some(last) = self.last_word(key) {
            return (last.has_run_out(self.time) && self.extension(key).is_some()).then_some((Allow::LapsedKeys, now));
        }
        let earliest = key.key_statements().min_by_key(RawSignature::recency)?;
        let complete = earliest.created().max(earliest.embedded().filter_map(RawSignature::created).min())?;
        (complete <= now).then_some((Allow::RenewedKeys, complete))
    }

    /// The key as it is bound today, if that is by a later self-signature, which gives it a life past our time.
    fn extension(self, key: &History<'a>) -> Option<Bound<'a>> {
        let bound = self.at(Time::now()).bind_afresh(key)?;
        (bound.renewed() > self.time && bound.expires.is_none_or(|end| end > self.time)).then_some(bound)
    }

    fn explain(self, key: &History<'a>, public: &PublicKey, why: Unbound) -> Problem {
        let (problem, created) = (|reason, predicate: &str| Problem::new(public, reason, predicate), key.key_created());
        let with_sha1 = || self.policy.also_allowing(&[Allow::Sha1SelfSignatures]);
        if created > self.time {
            let predicate = format!("was made at {created}, which is after {}; check the clocks", self.time);
            problem(Reason::KeyNotYetValid, &predicate)
        } else if (Question { policy: &with_sha1(), ..self }).bind_afresh(key).is_some() {
            problem(Reason::Sha1SelfSignature, "is bound only by a SHA-1 self-signature, which its owner should renew")
                .lifted_by(Allow::Sha1SelfSignatures)
        } else if self.at(Time::now().max(self.time)).bind_afresh(key).is_some() {
            problem(Reason::SignaturePredatesCertificate, &predates(self.time))
        } else if let Some(lacking) = lacking(key) {
            problem(Reason::UnsupportedAlgorithm, &format!("is bound with {lacking}, which is not supported"))
        } else if lacks_back_signature(key) {
            problem(Reason::KeyUnbound, binding::NO_BACK_SIGNATURE)
        } else {
            problem(Reason::KeyUnbound, &why)
        }
    }

    fn other_use(self, usage: Usage) -> Problem {
        Problem::about(self.key.component(), Reason::WrongKeyUsage, format!("is not meant for {}", usage.noun()))
    }

    /// For a subkey that is not bound: its troubles are beside the point if it was never meant for the work.
    fn check_stated_usage(self) -> Result<(), Problem> {
        let Purpose::Use(usage) = self.purpose else { return Ok(()) };
        let mut stated = self.key.statements().map(RawSignature::usage).peekable();
        let was_meant = stated.peek().is_none() || stated.any(|flags| flags.is_none_or(|flags| usage.is_among(&flags)));
        if self.key.is_primary() || was_meant { Ok(()) } else { Err(self.other_use(usage)) }
    }

    fn check_usage(self, key: &Bound) -> Result<(), Problem> {
        let Purpose::Use(usage) = self.purpose else { return Ok(()) };
        let problem = |reason, predicate: &str| Problem::new(key.key, reason, predicate);
        match key.usage() {
            _ if !usage.could_suit(key.key.pk_algo()) || !usage.is_among(&key.ceiling) => Err(self.other_use(usage)),
            _ if usage == Usage::Sign && key.is_flagless_subkey() => match key.is_back_signed(self.policy) {
                true => Ok(()),
                false => {
                    Err(problem(Reason::WrongKeyUsage, &format!("states no usage and {}", binding::NO_BACK_SIGNATURE)))
                }
            },
            Some(flags) if usage.is_among(&flags) => Ok(()),
            None if key.history.is_primary() || !usage.signs() => match self.policy.allows(Allow::MissingKeyFlags) {
                true => Ok(()),
                false => Err(problem(Reason::MissingKeyFlags, "states no usage").lifted_by(Allow::MissingKeyFlags)),
            },
            _ => Err(self.other_use(usage)),
        }
    }

    fn check_expiry(self, key: &Bound<'a>) -> Result<(), Problem> {
        let Some(end) = key.expires.filter(|&end| end <= self.time) else { return Ok(()) };
        let expired = |more: &str| Problem::new(key.key, Reason::KeyExpired, format!("expired at {end}{more}"));
        match self.extension(&key.history) {
            None => Err(expired("; its owner can extend it")),
            Some(_) if self.policy.allows(Allow::LapsedKeys) => Ok(()),
            Some(_) => Err(expired(", as far as this copy shows, and was extended later").lifted_by(Allow::LapsedKeys)),
        }
    }

    fn check_last_word(self) -> Result<(), Problem> {
        let end = self.last_word(self.key).and_then(|last| last.key_expiry(self.key.key_created()));
        let Some(end) = end.filter(|&end| end <= self.time) else { return Ok(()) };
        Err(Problem::about(self.key.component(), Reason::KeyExpired, format!("expired at {end}")))
    }

    fn check_recipient(self, key: &Bound) -> Result<(), Problem> {
        let receives = match self.purpose {
            Purpose::Use(usage) => !usage.signs(),
            _ => !key.history.is_primary() && !key.key.pk_algo().for_signing(),
        };
        let takes_one =
            || *key.history.bundle.takes_a_session_key.get_or_init(|| material::takes_a_session_key(key.key));
        if !receives || takes_one() { Ok(()) } else { Err(material::unusable(key.key)) }
    }
}

fn predates(time: Time) -> String {
    format!(
        "has no self-signature that was in force at {time}; if it was renewed since, supply the older certificate too"
    )
}

/// What we lack to accept a self-signature that the owner did make for the key.
fn lacking(key: &History) -> Option<String> {
    key.key_statements().find_map(|one| signature::lacking(one.algorithm(), one.hash()))
}

/// Sequoia is given only bindings that it can verify, so it sets one aside for no other fault.
fn lacks_back_signature(key: &History) -> bool {
    matches!(&key.view, View::Key(view) if !key.is_primary() && view.self_signatures().next().is_none() && key.statements().next().is_some())
}
