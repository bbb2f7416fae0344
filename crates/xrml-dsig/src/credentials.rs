//! The certificates and timestamps that come with a signature, and what they show.

use crate::certificate::Certificate;
use crate::chain::{Authorities, Distrust};
use crate::key::{Key, base64_in};
use crate::key_info::key_in;
use crate::moment::Moment;
use crate::namespace::{AUTHENTICODE, DSIG};
use crate::timestamp::{Timestamp, TimestampError};
use crate::usage::Purpose;
use xrml_tree::internal::{Node, child, children};

const MOST_TIMESTAMPS: usize = 4;

/// Copied out of a signature, and not yet looked at. The signature covers none of it.
#[derive(Debug, Clone)]
pub struct Credentials {
    purpose: Purpose,
    /// The key that the signature is checked with.
    key: Option<Key>,
    certificates: Vec<Vec<u8>>,
    offset: usize,
    value: Vec<u8>,
    /// Each with its offset. One that is not base64 is empty.
    tokens: Vec<(usize, Vec<u8>)>,
}

/// What the dates in [`Credentials`] show at some moment, whoever vouches for them.
#[derive(Debug, Clone)]
pub struct Dates {
    pub timestamp: Option<Moment>,
    /// Each with its offset.
    pub timestamp_errors: Vec<(usize, TimestampError)>,
    /// The offset of the signer's certificate and what is wrong with its dates, if no timestamp lies inside them.
    pub out_of_date: Option<(usize, String)>,
    /// The offset of the signer's certificate, and its end.
    pub end: Option<(usize, Moment)>,
}

impl Credentials {
    /// `None` if the signature comes with no certificate and no timestamp. `in_file` gives a node's offset.
    pub fn of(signature: Node, purpose: Purpose, in_file: impl Fn(Node) -> usize) -> Option<Self> {
        let info = child(signature, "KeyInfo");
        let data = info.iter().flat_map(|info| info.children()).filter(|part| part.is_named(DSIG, "X509Data"));
        let certificates: Vec<_> = data.flat_map(|data| children(data, "X509Certificate")).collect();
        let objects = children(signature, "Object").flat_map(|object| object.children());
        let tokens: Vec<_> = objects.filter(|part| part.is_named(AUTHENTICODE, "Timestamp")).collect();
        let offset = in_file(*certificates.first().or(tokens.first())?);
        let key = info.and_then(|info| key_in(info).ok()?);
        let token = |token| (in_file(token), base64_in(token).unwrap_or_default());
        Some(Credentials {
            purpose,
            // `key_in` has limited their number.
            certificates: certificates.into_iter().filter(|_| key.is_some()).filter_map(base64_in).collect(),
            key,
            offset,
            value: child(signature, "SignatureValue").and_then(base64_in).unwrap_or_default(),
            tokens: tokens.into_iter().take(MOST_TIMESTAMPS + 1).map(token).collect(),
        })
    }

    pub fn dates(&self, at: Moment) -> Dates {
        let certificates = self.certificates();
        let (timestamps, timestamp_errors) = self.timestamps(&certificates);
        let own = self.own(&certificates);
        let moments = || timestamps.iter().map(|timestamp| timestamp.time).chain([at]);
        let is_in_date = own.iter().any(|own| moments().any(|moment| own.out_of_date(moment).is_none()));
        let out_of_date = own.first().filter(|_| !is_in_date);
        Dates {
            timestamp: timestamps.first().map(|timestamp| timestamp.time),
            timestamp_errors,
            end: own.iter().map(|own| (self.offset, Moment(own.parsed.validity().not_after.timestamp()))).max(),
            out_of_date: out_of_date
                .and_then(|own| Some((self.offset, Distrust::of(own, &own.out_of_date(at)?).message))),
        }
    }

    /// Whether the key's certificate leads to one of the authorities. It says nothing of the signature itself.
    pub fn lead_to(&self, authorities: &Authorities, at: Moment) -> Result<(), Distrust> {
        let certificates = self.certificates();
        let (timestamps, _) = self.timestamps(&certificates);
        let evidence = Evidence { authorities, certificates: certificates.iter().collect(), timestamps: &timestamps };
        evidence.trust(&self.own(&certificates), self.purpose, at)
    }

    fn certificates(&self) -> Vec<Certificate<'_>> {
        self.certificates.iter().filter_map(|der| Certificate::from_der(der)).collect()
    }

    /// The sound ones, and what is wrong with the others.
    fn timestamps<'d>(&'d self, beside: &[Certificate<'d>]) -> (Vec<Timestamp<'d>>, Vec<(usize, TimestampError)>) {
        let (mut timestamps, mut errors) = (Vec::new(), Vec::new());
        for (number, (offset, token)) in self.tokens.iter().enumerate() {
            let checked = match number {
                MOST_TIMESTAMPS => Err(TimestampError::Limit(MOST_TIMESTAMPS, "timestamps on a signature")),
                _ => Timestamp::verify(token, &self.value, beside),
            };
            match checked {
                Ok(timestamp) => timestamps.push(timestamp),
                Err(error) => errors.push((*offset, error)),
            }
        }
        (timestamps, errors)
    }

    /// The key's certificates. The subject counts too: the one that is shown must be the one that is vouched for.
    fn own<'c, 'd>(&self, certificates: &'c [Certificate<'d>]) -> Vec<&'c Certificate<'d>> {
        let Some(key) = &self.key else { return Vec::new() };
        let named = certificates.iter().filter(|certificate| key.subject.as_ref() == Some(&certificate.subject));
        named.filter(|certificate| certificate.rsa_key().is_some_and(|its| its.same_as(key))).collect()
    }
}

struct Evidence<'e, 'd> {
    authorities: &'e Authorities,
    certificates: Vec<&'e Certificate<'d>>,
    timestamps: &'e [Timestamp<'d>],
}

impl Evidence<'_, '_> {
    fn trust(&self, own: &[&Certificate], purpose: Purpose, at: Moment) -> Result<(), Distrust> {
        let stamped = first_success(self.timestamps.iter().map(|timestamp| self.believed(timestamp)));
        let moment = stamped.clone().and_then(Result::ok).unwrap_or(at);
        let trust_at = |moment| {
            first_success(own.iter().map(|own| self.authorities.vouch_for(own, &self.certificates, purpose, moment)))
        };
        let Some(trust) = trust_at(moment) else {
            return Err(Distrust::no_certificate());
        };
        trust.map_err(|distrust| {
            let holds_at = |moment| matches!(trust_at(moment), Some(Ok(())));
            let note = match stamped {
                Some(Ok(time)) if holds_at(at) => format!(", and the timestamp dates the signature at {time}"),
                Some(Err(why)) if self.timestamps.iter().any(|timestamp| holds_at(timestamp.time)) => {
                    format!("; the timestamp does not count, because {}", why.message)
                }
                _ => String::new(),
            };
            Distrust { message: distrust.message + &note, ..distrust }
        })
    }

    /// A timestamp outlives its signer's certificate, so that chain too is judged at the time that it gives.
    fn believed(&self, timestamp: &Timestamp) -> Result<Moment, Distrust> {
        let others: Vec<_> = timestamp.certificates.iter().chain(self.certificates.iter().copied()).collect();
        self.authorities.vouch_for(&timestamp.signer, &others, Purpose::Timestamp, timestamp.time)?;
        Ok(timestamp.time)
    }
}

/// Or else the first failure.
fn first_success<T, E>(mut attempts: impl Iterator<Item = Result<T, E>>) -> Option<Result<T, E>> {
    let first = attempts.next()?;
    Some(first.or_else(|error| attempts.find(Result::is_ok).unwrap_or(Err(error))))
}
