//! XrML 1.2 certificates, whose digest covers the literal text of `BODY` in UTF-16LE.

use crate::hash::Hash;
use crate::key::{Key, base64_in};
use crate::problem::{Failure, Problem, problem, required};
use crate::reference::digest_in;
use crate::signature::{Verification, bad_value, changed, usable};
use xrml_tree::internal::{Node, child, children, text_of};

/// The RSA key in the `PUBLICKEY` child of an `ISSUER` or a `PRINCIPAL`.
pub fn rms_key(holder: Node) -> Option<Key> {
    let key = child(holder, "PUBLICKEY")
        .filter(|key| child(*key, "ALGORITHM").is_some_and(|a| text_of(a).trim() == "RSA"))?;
    let parameter = |name| child(children(key, "PARAMETER").find(|p| p.attribute("name") == Some(name))?, "VALUE");
    let mut modulus = base64_in(parameter("modulus")?)?;
    modulus.reverse();
    let exponent: u64 = text_of(parameter("public-exponent")?).trim().parse().ok()?;
    Some(Key::new(&modulus, &exponent.to_be_bytes()))
}

pub fn verify_rms(signature: Node, body: Node) -> Verification {
    let key = child(body, "ISSUER").and_then(rms_key);
    let algorithm = child(signature, "DIGEST").and_then(|digest| child(digest, "ALGORITHM"));
    let hash = algorithm.and_then(|name| Hash::named(&text_of(name).trim().to_ascii_lowercase().replace('-', "")));
    Verification::new(check(signature, body, key.as_ref(), hash), hash, key.as_ref())
}

fn check(signature: Node, body: Node, key: Option<&Key>, hash: Option<Hash>) -> Result<Vec<u8>, Problem> {
    let unchecked = |message| problem(Failure::Unchecked, signature, message);
    key.map_or(Ok(()), |key| usable(key, body))?;
    let stated = required(required(signature, "DIGEST")?, "VALUE")?;
    let digest = digest_in(stated, hash)?;
    let hash = hash.ok_or_else(|| unchecked("the digest algorithm is not supported"))?;
    let key = key.ok_or_else(|| unchecked("the issuer gives no RSA key"))?;
    if child(signature, "ALGORITHM").is_some_and(|name| text_of(name).trim() != "RSA PKCS#1-V1.5") {
        return Err(unchecked("the signature algorithm is not supported"));
    }
    // Line ends mean the same in XML however they are saved, so each spelling is tried.
    let literal = &body.document().input_text()[body.range()];
    let unix = literal.replace("\r\n", "\n");
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let mut spellings = [literal, &unix, &unix.replace('\n', "\r\n")].map(utf16).into_iter();
    let message =
        spellings.find(|bytes| *hash.digest(|sink| sink(bytes)) == *digest).ok_or_else(|| changed(body, stated))?;
    let holder = required(signature, "VALUE")?;
    let value = base64_in(holder).unwrap_or_default();
    if key.signed(hash, &message, &value) { Ok(digest) } else { Err(bad_value(key, &value, holder)) }
}
