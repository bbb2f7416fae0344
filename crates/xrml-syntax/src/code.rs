//! The kinds of problem.

use serde::{Serialize, Serializer};

/// Whether a problem makes its file invalid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    Error,
    Warning,
}

macro_rules! codes {
    ($($variant:ident $text:literal $severity:ident,)*) => {
        /// A kind of problem. Its text is stable, and `docs/diagnostics.md` lists them all.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code { $($variant,)* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn as_str(self) -> &'static str {
                match self { $(Code::$variant => $text,)* }
            }

            /// Its usual severity. A [`Diagnostic`](crate::Diagnostic) may have a milder one.
            pub fn severity(self) -> Severity {
                match self { $(Code::$variant => Severity::$severity,)* }
            }
        }
    };
}

// New ones go at the end, so that the others keep their numbers.
codes! {
    NotText "not-text" Error,
    Limit "limit" Error,
    DamagedFile "damaged-file" Error,
    LockedMember "locked-member" Error,
    Dtd "dtd" Error,
    MalformedXml "malformed-xml" Error,
    Syntax "syntax" Error,
    NoLicense "no-license" Error,
    UnknownElement "unknown-element" Error,
    UnexpectedElement "unexpected-element" Error,
    MissingElement "missing-element" Error,
    UnknownAttribute "unknown-attribute" Error,
    MissingAttribute "missing-attribute" Error,
    StrayText "stray-text" Error,
    BadValue "bad-value" Error,
    UnknownName "unknown-name" Error,
    DuplicateName "duplicate-name" Error,
    UndeclaredVariable "undeclared-variable" Error,
    VariableKind "variable-kind" Error,
    MissingPart "missing-part" Error,
    DuplicatePart "duplicate-part" Error,
    CyclicPart "cyclic-part" Error,
    BadReference "bad-reference" Error,
    BadKey "bad-key" Error,
    SignatureChanged "signature-changed" Error,
    SignatureWrongKey "signature-wrong-key" Error,
    SignatureMalformed "signature-malformed" Error,
    BadTimestamp "bad-timestamp" Error,
    SignatureRequired "signature-required" Error,
    UntrustedSigner "untrusted-signer" Error,
    ManifestHash "manifest-hash" Error,
    ManifestIdentity "manifest-identity" Error,
    ManifestContent "manifest-content" Error,
    FileChanged "file-changed" Error,
    FileMissing "file-missing" Error,
    BrokenChain "broken-chain" Error,
    NotConvertible "not-convertible" Error,
    NotSignable "not-signable" Error,
    MissingLicenses "missing-licenses" Error,
    NotTranslatable "not-translatable" Error,
    BadRevocation "bad-revocation" Error,
    SignatureUnchecked "signature-unchecked" Warning,
    UnsignedManifest "unsigned-manifest" Warning,
    FilesUnchecked "files-unchecked" Warning,
    Encoding "encoding" Warning,
    Padding "padding" Warning,
    UncheckedDialect "unchecked-dialect" Warning,
    UnusedVariable "unused-variable" Warning,
    EmptyInterval "empty-interval" Warning,
    Expired "expired" Warning,
    CertificateExpired "certificate-expired" Warning,
    TimestampUnchecked "timestamp-unchecked" Warning,
    RepeatedId "repeated-id" Warning,
    NoIssuer "no-issuer" Warning,
    Encrypted "encrypted" Warning,
    LateName "late-name" Warning,
    ShortFingerprint "short-fingerprint" Warning,
    UnboundName "unbound-name" Warning,
    NothingRevoked "nothing-revoked" Warning,
    AssemblyIdentity "assembly-identity" Error,
    StrongName "strong-name" Error,
    LetterCase "letter-case" Warning,
    IdentityChanged "identity-changed" Warning,
    OldVersion "old-version" Warning,
    CertificateExpiring "certificate-expiring" Warning,
    BadFacts "bad-facts" Error,
    NotAdded "not-added" Error,
}

impl Code {
    /// Whether it is about a whole file, licence or signature, so that the text at its place would show nothing.
    pub(crate) fn is_about_a_whole(self) -> bool {
        use Code::*;
        matches!(self, NoLicense | Encoding | UncheckedDialect | Encrypted | Expired | BrokenChain | UntrustedSigner)
            || matches!(self, SignatureChanged | SignatureWrongKey | SignatureUnchecked | SignatureRequired)
            || matches!(self, BadTimestamp | TimestampUnchecked | CertificateExpired | ManifestHash)
            || matches!(self, UnsignedManifest | FilesUnchecked | FileChanged | FileMissing)
            || matches!(self, AssemblyIdentity | StrongName | LetterCase | IdentityChanged | CertificateExpiring)
    }
}

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}
