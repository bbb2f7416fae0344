//! ClickOnce and VSTO manifests: two signatures, and the hash that ties them.

use crate::hash::Hash;
use crate::key::Key;
use crate::namespace::AUTHENTICODE;
use crate::problem::{Failure, Problem, problem};
use crate::signature::{Verification, verify};
use crate::strong_name::token_of_blob;
use xrml_tree::internal::Node;

fn of(which: &'static str) -> impl Fn(Problem) -> Problem {
    move |p| Problem { message: format!("{which} fails: {}", p.message), ..p }
}

/// Verifies the signature over a whole manifest, and gives the manifest's digest.
pub fn verify_outer(outer: Node) -> Result<Vec<u8>, Problem> {
    verify(outer, outer.document().root_element(), &[], None).result.map_err(of("the manifest's outer signature"))
}

/// Adds to a licence's own `verification` that of the `outer` signature, and that the two belong together.
pub fn verify_in_manifest(mut verification: Verification, license: Node, outer: Node) -> Verification {
    let (own, whole) = (verification.result.map_err(of("the licence's inner signature")), verify_outer(outer));
    verification.result = match (own, whole) {
        (Ok(own), Ok(whole)) => tie(license, &whole).map(|()| own),
        (Err(own), Err(whole)) => {
            let is_milder = matches!(own.failure, Failure::Unchecked)
                || (own.failure == Failure::Mislabelled && whole.failure != Failure::Unchecked);
            let failure = if is_milder { whole.failure } else { own.failure };
            Err(Problem { failure, offset: own.offset, message: format!("{}; and {}", own.message, whole.message) })
        }
        // A licence that cannot be checked must not hide that it is for another manifest.
        (Err(own), Ok(whole)) if own.failure == Failure::Unchecked => tie(license, &whole).and(Err(own)),
        (Err(one), _) | (_, Err(one)) => Err(one),
    };
    verification
}

/// A manifest's licence vouches for a digest, which says nothing without the manifest to compare it with.
pub fn outside_manifest(verification: Verification, license: Node) -> Verification {
    let message = "it belongs to a ClickOnce or VSTO manifest, and cannot be checked outside it";
    let alone =
        |digest| claims_in(license).next().map_or(Ok(digest), |at| Err(problem(Failure::Unchecked, at, message)));
    Verification { result: verification.result.and_then(alone), ..verification }
}

/// Only grants are searched: an element planted inside the signature is not signed.
fn claims_in<'a, 'i>(license: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    let parts = xrml_tree::internal::children(license, "grant").flat_map(|grant| grant.children());
    parts.filter(|part| part.is_named(AUTHENTICODE, "ManifestInformation"))
}

fn tie(license: Node, manifest_digest: &[u8]) -> Result<(), Problem> {
    let reversed = reversed_hex(manifest_digest);
    let claims: Vec<_> = claims_in(license).collect();
    let agrees = |claim: &&Node| claim.attribute("Hash").is_some_and(|hash| hash.eq_ignore_ascii_case(&reversed));
    match claims.iter().find(|claim| !agrees(claim)).or(claims.is_empty().then_some(&license)) {
        Some(&at) => Err(untied(at, manifest_digest)),
        None => Ok(()),
    }
}

fn untied(claim: Node, manifest_digest: &[u8]) -> Problem {
    let is_hex = |hash: &&str| hash.len().is_multiple_of(2) && hash.bytes().all(|digit| digit.is_ascii_hexdigit());
    let claimed = claim.attribute("Hash").filter(is_hex).and_then(|hash| Hash::with_length(hash.len() / 2));
    let (failure, fault) = match claimed.zip(Hash::with_length(manifest_digest.len())) {
        Some((claimed, used)) if claimed != used => {
            let fault =
                format!("has the length of {}, and the manifest is signed with {}", claimed.name(), used.name());
            (Failure::ManifestHashAlgorithm, format!("is of another algorithm: it {fault}"))
        }
        _ => (Failure::ManifestHash, "is not this manifest's digest".into()),
    };
    problem(failure, claim, format!("both signatures hold, but the licence's `Hash` {fault}"))
}

fn reversed_hex(bytes: &[u8]) -> String {
    bytes.iter().rev().map(|byte| format!("{byte:02x}")).collect()
}

/// The end of the SHA-1 of the key as a .NET strong name, which is a header and CryptoAPI's `PUBLICKEYBLOB`.
pub fn public_key_token(key: &Key) -> Option<String> {
    const RSA_SIGN: u32 = 0x2400;
    const SHA1: u32 = 0x8004;
    const BLOB_KIND_AND_VERSION: u32 = 0x0206;
    let exponent =
        key.exponent.iter().try_fold(0u32, |value, &byte| Some(value.checked_mul(256)? + u32::from(byte)))?;
    let length = u32::from(u16::try_from(key.modulus.len()).ok()?);
    let magic = u32::from_le_bytes(*b"RSA1");
    let words = [RSA_SIGN, SHA1, length + 20, BLOB_KIND_AND_VERSION, RSA_SIGN, magic, length * 8, exponent];
    let blob: Vec<_> = words.into_iter().flat_map(u32::to_le_bytes).chain(key.modulus.iter().rev().copied()).collect();
    Some(token_of_blob(&blob))
}
