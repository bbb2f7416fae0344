//! Whether a certificate leads to a trusted one.

use crate::ber::Value;
use crate::certificate::{Certificate, same_name};
use crate::key::{decode_base64, pem_blocks};
use crate::moment::Moment;
use crate::scheme::Lacking;
use crate::usage::{Purpose, Usage};
use std::collections::VecDeque;
use x509_parser::x509::X509Version;

/// In one search.
const MOST_SIGNATURES: usize = 200;

#[derive(Debug, Clone, thiserror::Error)]
pub enum AuthorityError {
    #[error("it holds no certificate, in PEM or DER")]
    NoCertificate,
    #[error("its certificate number {0} cannot be read")]
    Unreadable(usize),
}

/// The certificates that the user trusts, each with its subject.
#[derive(Debug, Clone, Default)]
pub struct Authorities(Vec<(String, Vec<u8>)>);

impl Authorities {
    /// Adds every certificate in a PEM or DER file, or none.
    pub fn add_file(&mut self, bytes: &[u8]) -> Result<(), AuthorityError> {
        let encoded: Vec<_> = match Certificate::from_der(bytes).and(Value::all(bytes)) {
            Some(values) => values.iter().map(|value| Some(value.encoded.to_vec())).collect(),
            // A `TRUSTED CERTIFICATE` is left out, because what follows the certificate there may forbid its use.
            None => pem_blocks(bytes)
                .into_iter()
                .filter(|(label, _)| matches!(label.as_str(), "CERTIFICATE" | "X509 CERTIFICATE"))
                .map(|(_, body)| decode_base64(body.as_bytes()))
                .collect(),
        };
        if encoded.is_empty() {
            return Err(AuthorityError::NoCertificate);
        }
        let read = |(at, der): (usize, Option<Vec<u8>>)| {
            let subject = der.as_deref().and_then(Certificate::from_der).map(|certificate| certificate.subject);
            subject.zip(der).ok_or(AuthorityError::Unreadable(at + 1))
        };
        self.0.extend(encoded.into_iter().enumerate().map(read).collect::<Result<Vec<_>, _>>()?);
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Looks for a chain from `signer`, through any of `others`, that is sound at that moment.
    pub(crate) fn vouch_for(
        &self,
        signer: &Certificate,
        others: &[&Certificate],
        purpose: Purpose,
        at: Moment,
    ) -> Result<(), Distrust> {
        let is_named = |subject: &str| others.iter().chain([&signer]).any(|one| same_name(&one.issuer, subject));
        let named = self.0.iter().filter(|(subject, _)| is_named(subject));
        let trusted: Vec<_> = named.filter_map(|(_, der)| Certificate::from_der(der)).collect();
        let candidates: Vec<_> =
            trusted.iter().map(|one| (one, true)).chain(others.iter().map(|&one| (one, false))).collect();
        let is_trusted = self.0.iter().any(|(_, der)| der == signer.der);
        let search = |at| Search { candidates: &candidates, purpose, at }.from(signer, is_trusted);
        // Dates are blamed only when nothing else is wrong.
        search(Some(at)).map_err(|dated| search(None).err().unwrap_or(dated))
    }
}

/// Why a certificate is not trusted.
#[derive(Debug, Clone)]
pub struct Distrust {
    pub message: String,
    /// The chain may be sound, but it needs an algorithm that we lack, or too much work.
    pub is_unchecked: bool,
}

impl Distrust {
    pub fn no_certificate() -> Self {
        Distrust { message: "its key comes with no certificate".into(), is_unchecked: false }
    }

    pub(crate) fn of(certificate: &Certificate, why: &str) -> Self {
        Distrust { message: format!("the certificate {} {why}", quoted(&certificate.subject)), is_unchecked: false }
    }

    fn unchecked(self) -> Self {
        Distrust { is_unchecked: true, ..self }
    }
}

/// Real names are long, and one message may hold three.
fn quoted(name: &str) -> String {
    const SHOWN: usize = 80;
    format!("\"{name:.SHOWN$}{}\"", if name.chars().count() > SHOWN { "…" } else { "" })
}

/// Of the ways in which a search ends, the later ones here tell more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum DeadEnd {
    NoIssuer,
    NotSigned,
    NotChecked,
    UnfitIssuer,
}

struct Search<'s, 'd> {
    /// Each with whether it is trusted.
    candidates: &'s [(&'s Certificate<'d>, bool)],
    purpose: Purpose,
    at: Option<Moment>,
}

impl<'s, 'd> Search<'s, 'd> {
    /// Only path lengths depend on the way to a certificate, and fewer authorities are never worse.
    /// So each certificate is visited once, by its shortest way, and a loop ends by itself.
    fn from(&self, signer: &'s Certificate<'d>, is_trusted: bool) -> Result<(), Distrust> {
        let fitness = Usage::of(signer).and_then(|usage| usage.may_sign(self.purpose)).and(self.dates(signer));
        fitness.map_err(|why| Distrust::of(signer, &why))?;
        if is_trusted {
            return Ok(());
        }
        let mut is_reached: Vec<_> =
            self.candidates.iter().map(|(one, is_trusted)| !is_trusted && one.der == signer.der).collect();
        let mut queue = VecDeque::from([(signer, 0, 0)]);
        let mut furthest = ((0, DeadEnd::NoIssuer), no_issuer(signer));
        let mut signatures = 0..MOST_SIGNATURES;
        while let Some((certificate, below, depth)) = queue.pop_front() {
            let mut note = |end, distrust| {
                if (depth, end) > furthest.0 {
                    furthest = ((depth, end), distrust);
                }
            };
            note(DeadEnd::NoIssuer, no_issuer(certificate));
            for (&(issuer, is_trusted), is_reached) in self.candidates.iter().zip(&mut is_reached) {
                if *is_reached || !certificate.names_as_issuer(issuer) {
                    continue;
                }
                if signatures.next().is_none() {
                    let why = format!("leads to no trusted one within the limit of {MOST_SIGNATURES} signatures");
                    return Err(Distrust::of(signer, &why).unchecked());
                }
                match self.link(certificate, issuer, is_trusted, below) {
                    // That it is its own issuer tells more than that a namesake did not sign it.
                    Err((DeadEnd::NotSigned, _)) if certificate.names_as_issuer(certificate) => {}
                    Err((end, distrust)) => note(end, distrust),
                    Ok(()) if is_trusted => return Ok(()),
                    Ok(()) => {
                        *is_reached = true;
                        // An authority that certifies its own new key does not lengthen the path.
                        match issuer.names_as_issuer(issuer) {
                            true => queue.push_front((issuer, below, depth + 1)),
                            false => queue.push_back((issuer, below + 1, depth + 1)),
                        }
                    }
                }
            }
        }
        Err(furthest.1)
    }

    fn link(
        &self,
        certificate: &Certificate,
        issuer: &Certificate,
        is_trusted: bool,
        below: usize,
    ) -> Result<(), (DeadEnd, Distrust)> {
        match issuer.certified(certificate) {
            Ok(true) => {}
            Ok(false) => {
                let why = format!("names {} as its issuer, but was not signed with its key", quoted(&issuer.subject));
                return Err((DeadEnd::NotSigned, Distrust::of(certificate, &why)));
            }
            Err(Lacking(algorithm)) => {
                let why = format!("is signed with {algorithm}, which is not supported");
                return Err((DeadEnd::NotChecked, Distrust::of(certificate, &why).unchecked()));
            }
        }
        let fitness = Usage::of(issuer).and_then(|usage| {
            let is_version_1_root = issuer.parsed.version() == X509Version::V1 && issuer.names_as_issuer(issuer);
            usage.may_certify(self.purpose, below, is_trusted && (is_version_1_root || usage.has_key_usage()))
        });
        fitness.and(self.dates(issuer)).map_err(|why| (DeadEnd::UnfitIssuer, Distrust::of(issuer, &why)))
    }

    fn dates(&self, certificate: &Certificate) -> Result<(), String> {
        self.at.and_then(|at| certificate.out_of_date(at)).map_or(Ok(()), Err)
    }
}

fn no_issuer(certificate: &Certificate) -> Distrust {
    if certificate.names_as_issuer(certificate) {
        return Distrust::of(certificate, "is its own issuer, and is not a trusted one");
    }
    let issuer = quoted(&certificate.issuer);
    Distrust::of(
        certificate,
        &format!("was issued by {issuer}, and nothing in the file leads from there to a trusted one"),
    )
}
