//! The signature algorithms of authorities and timestamps, by their object identifiers.

use crate::ber::{SEQUENCE, TAGGED, Value};
use crate::certificate::{Certificate, identifier, pkcs1_numbers};
use crate::hash::Hash;
use crate::key::Key;
use crate::primitives::{Curve, ecdsa, ed25519};
use const_oid::ObjectIdentifier;
use const_oid::db::{DB, rfc5912 as id, rfc8410};

const fn oid(text: &str) -> ObjectIdentifier {
    ObjectIdentifier::new_unwrap(text)
}

/// Each hash with its own identifier, then those of RSA and of ECDSA with it.
const IDENTIFIERS: [(Hash, [ObjectIdentifier; 3]); 6] = [
    (Hash::Sha1, [id::ID_SHA_1, id::SHA_1_WITH_RSA_ENCRYPTION, oid("1.2.840.10045.4.1")]),
    // Microsoft's older tools write this for RSA with SHA-1.
    (Hash::Sha1, [id::ID_SHA_1, oid("1.3.14.3.2.29"), oid("1.2.840.10045.4.1")]),
    (Hash::Sha224, [id::ID_SHA_224, id::SHA_224_WITH_RSA_ENCRYPTION, id::ECDSA_WITH_SHA_224]),
    (Hash::Sha256, [id::ID_SHA_256, id::SHA_256_WITH_RSA_ENCRYPTION, id::ECDSA_WITH_SHA_256]),
    (Hash::Sha384, [id::ID_SHA_384, id::SHA_384_WITH_RSA_ENCRYPTION, id::ECDSA_WITH_SHA_384]),
    (Hash::Sha512, [id::ID_SHA_512, id::SHA_512_WITH_RSA_ENCRYPTION, id::ECDSA_WITH_SHA_512]),
];

/// The name of an algorithm that we lack.
#[derive(Debug, Clone)]
pub(crate) struct Lacking(pub String);

pub(crate) fn name_of(oid: ObjectIdentifier) -> String {
    DB.by_oid(&oid).map_or_else(|| oid.to_string(), |name| format!("{} ({oid})", name.trim_start_matches("id-")))
}

/// An `AlgorithmIdentifier`.
#[derive(Clone, Copy)]
pub(crate) struct Algorithm<'d> {
    oid: ObjectIdentifier,
    parameters: Option<Value<'d>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Scheme {
    Pkcs1(Hash),
    Pss { hash: Hash, salt: usize },
    Ecdsa(Hash),
    Ed25519,
}

impl<'d> Algorithm<'d> {
    pub fn read(value: Value<'d>) -> Option<Self> {
        let parts = value.parts(SEQUENCE)?;
        Some(Algorithm { oid: parts.first()?.identifier()?, parameters: parts.get(1).copied() })
    }

    /// Some signers name a signature algorithm where they mean its hash.
    pub fn hash(self) -> Result<Hash, Lacking> {
        let row = IDENTIFIERS.iter().find(|(_, names)| names.contains(&self.oid));
        row.map(|(hash, _)| *hash).ok_or_else(|| Lacking(name_of(self.oid)))
    }

    /// A timestamp names its `hash` apart, and then this need only name the kind of key.
    pub fn scheme(self, hash: Option<Hash>) -> Result<Scheme, Lacking> {
        let is_in = |column: usize| IDENTIFIERS.iter().any(|(_, names)| names[column] == self.oid);
        let hash = || hash.map_or_else(|| self.hash(), Ok);
        match self.oid {
            id::ID_RSASSA_PSS => self.pss().ok_or_else(|| Lacking("RSA-PSS with these parameters".into())),
            rfc8410::ID_ED_25519 => Ok(Scheme::Ed25519),
            oid if oid == id::RSA_ENCRYPTION || is_in(1) => hash().map(Scheme::Pkcs1),
            oid if oid == id::ID_EC_PUBLIC_KEY || is_in(2) => hash().map(Scheme::Ecdsa),
            oid => Err(Lacking(name_of(oid))),
        }
    }

    fn pss(self) -> Option<Scheme> {
        let fields = self.parameters?.parts(SEQUENCE)?;
        let field = |number| Value::first(fields.iter().find_map(|field| field.content_if(TAGGED + number))?);
        let hash_in = |value| Algorithm::read(value)?.hash().ok();
        let mask_in = |value| hash_in(Algorithm::read(value).filter(|mask| mask.oid == id::ID_MGF_1)?.parameters?);
        let hash = field(0).map_or(Some(Hash::Sha1), hash_in)?;
        let mask = field(1).map_or(Some(Hash::Sha1), mask_in)?;
        let salt = field(2).map_or(Some(20), Value::count)?;
        let trailer = field(3).map_or(Some(1), Value::count)?;
        (mask == hash && trailer == 1).then_some(Scheme::Pss { hash, salt })
    }
}

impl Certificate<'_> {
    /// Its key, if that is a usable RSA key.
    pub fn rsa_key(&self) -> Option<Key> {
        self.numbers().map(|[modulus, exponent]| Key::new(modulus, exponent)).filter(|key| key.flaw().is_none())
    }

    /// Whether this certificate's key made the signature.
    pub fn signed(&self, scheme: Scheme, message: &[u8], signature: &[u8]) -> Result<bool, Lacking> {
        let info = self.parsed.public_key();
        let key = &*info.subject_public_key.data;
        Ok(match (scheme, identifier(&info.algorithm.algorithm)) {
            (Scheme::Pkcs1(hash), _) => self.rsa_key().is_some_and(|key| key.signed(hash, message, signature)),
            (Scheme::Pss { hash, salt }, Some(id::RSA_ENCRYPTION | id::ID_RSASSA_PSS)) => pkcs1_numbers(key)
                .map(|[modulus, exponent]| Key::new(modulus, exponent))
                .is_some_and(|key| key.flaw().is_none() && key.signed_with_pss(hash, salt, message, signature)),
            (Scheme::Ecdsa(hash), Some(id::ID_EC_PUBLIC_KEY)) => {
                let curve = info.algorithm.parameters.as_ref().and_then(|curve| identifier(&curve.as_oid().ok()?));
                ecdsa(curve_for(curve, hash)?, hash, key, message, signature)
            }
            (Scheme::Ed25519, Some(rfc8410::ID_ED_25519)) => ed25519(key, message, signature),
            _ => false,
        })
    }

    /// Whether this certificate's key signed the other.
    pub fn certified(&self, other: &Certificate) -> Result<bool, Lacking> {
        let parts = Value::first(other.der).and_then(|whole| whole.parts(SEQUENCE));
        let Some(&[body, algorithm, _]) = parts.as_deref() else { return Ok(false) };
        // Only the copy inside the body is signed.
        let inner = body.parts(SEQUENCE).and_then(|fields| fields.into_iter().find(|field| field.tag == SEQUENCE));
        let (Some(outer), Some(inner)) = (Algorithm::read(algorithm), inner.and_then(Algorithm::read)) else {
            return Ok(false);
        };
        let signature = &other.parsed.signature_value;
        let is_well_formed = outer.oid == inner.oid && signature.unused_bits == 0;
        Ok(is_well_formed && self.signed(inner.scheme(None)?, body.encoded, &signature.data)?)
    }
}

fn curve_for(name: Option<ObjectIdentifier>, hash: Hash) -> Result<Curve, Lacking> {
    let curve = match name {
        Some(id::SECP_256_R_1) => Some(Curve::P256),
        Some(id::SECP_384_R_1) => Some(Curve::P384),
        Some(id::SECP_521_R_1) => Some(Curve::P521),
        _ => None,
    };
    curve.filter(|curve| curve.goes_with(hash)).ok_or_else(|| {
        Lacking(format!("ECDSA with {} on {}", hash.name(), name.map_or("an unnamed curve".into(), name_of)))
    })
}
