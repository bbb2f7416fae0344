//! ClickOnce and VSTO manifests: two signatures, and the hash that ties them.

use crate::coverage::PrefixUse;
use crate::namespace::AUTHENTICODE;
use crate::problem::{Failure, Problem, problem};
use crate::signature::{Verification, verify};
use xrml_tree::internal::Node;

/// Verifies a licence's own signature, the `outer` one over the whole manifest, and that the two belong together.
pub fn verify_in_manifest<'a, 'i>(
    inner: Node<'a, 'i>,
    license: Node<'a, 'i>,
    outer: Node,
    prefixes: &[PrefixUse<'a, 'i>],
) -> Verification {
    let of = |which: &'static str| move |p: Problem| Problem { message: format!("{which} fails: {}", p.message), ..p };
    let mut verification = verify(inner, license, prefixes, None);
    let own = verification.result.map_err(of("the licence's inner signature"));
    let whole =
        verify(outer, outer.document().root_element(), &[], None).result.map_err(of("the manifest's outer signature"));
    verification.result = match (own, whole) {
        (Ok(own), Ok(whole)) => tie(license, &whole).map(|()| own),
        (Err(own), Err(whole)) => {
            let failure = if own.failure == Failure::Unchecked { whole.failure } else { own.failure };
            Err(Problem { failure, offset: own.offset, message: format!("{}; and {}", own.message, whole.message) })
        }
        (Err(one), _) | (_, Err(one)) => Err(one),
    };
    verification
}

fn tie(license: Node, manifest_digest: &[u8]) -> Result<(), Problem> {
    let reversed: String = manifest_digest.iter().rev().map(|byte| format!("{byte:02x}")).collect();
    // Only grants are searched: an element planted inside the signature is not signed.
    let parts = xrml_tree::internal::children(license, "grant").flat_map(|grant| grant.children());
    let claims: Vec<_> = parts.filter(|part| part.is_named(AUTHENTICODE, "ManifestInformation")).collect();
    let agrees = |claim: &&Node| claim.attribute("Hash").is_some_and(|hash| hash.eq_ignore_ascii_case(&reversed));
    match claims.iter().find(|claim| !agrees(claim)).or(claims.is_empty().then_some(&license)) {
        Some(&at) => {
            let message = "both signatures hold, but the licence's `Hash` is not this manifest's digest";
            Err(problem(Failure::ManifestHash, at, message))
        }
        None => Ok(()),
    }
}
