//! The signed file. It is read back, and is refused unless each licence verifies and says what its draft does.

use super::draft::drafts;
use super::envelope::{Envelope, envelope};
use super::keys::Keys;
use crate::dialect::Dialect;
use crate::file::Wanted;
use crate::load::load;
use crate::schema::Rigour;
use crate::signature::Checking;
use crate::write::write_contents;
use xrml_syntax::internal::{Code, Content, Finding, License, Position, Term, namespace};
use xrml_syntax::{Diagnostic, Document, Error, Severity, SignatureState};
use xrml_threads::Threads;
use xrml_tree::internal::parse;

/// Licences that are ready to be signed, each apart from the others.
pub struct Unsigned {
    drafts: Vec<Content>,
    pub envelopes: Vec<Envelope>,
}

impl Unsigned {
    pub fn new(documents: &[Document], keys: &Keys, threads: &Threads) -> Result<Unsigned, Error> {
        let drafts = drafts(documents, keys)?;
        let text = write_contents(drafts.iter().collect(), Dialect::Mpeg21, 0, threads)?;
        let tree = parse(&text).map_err(|error| refusal_of_all(&drafts, &error.to_string()))?;
        let envelopes: Option<_> = tree.root_element().elements().map(|license| envelope(&text, license)).collect();
        let envelopes = envelopes.ok_or_else(|| refusal_of_all(&drafts, NO_SIGNATURE))?;
        Ok(Unsigned { drafts, envelopes })
    }

    /// The signed envelopes as MPEG-21 XML: one alone, several as a group.
    pub fn join(self, signed: Vec<Option<String>>, threads: &Threads) -> Result<String, Error> {
        let drafts = self.drafts;
        let refuse = |why: &str| refusal_of_all(&drafts, why);
        let licenses: Vec<_> = signed.into_iter().collect::<Option<_>>().ok_or_else(|| refuse(NO_SIGNATURE))?;
        let mut body = licenses.join("\n");
        if licenses.len() != 1 {
            body = format!("<r:licenseGroup xmlns:r=\"{}\">\n{body}\n</r:licenseGroup>", namespace::CORE);
        }
        let text = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{body}\n");
        let again =
            load("output", text.clone().into(), Wanted::Licenses, Rigour::Valid, Checking::Now, threads).finish();
        let again = again.map_err(|error| {
            let first = error.diagnostics().iter().find(|diagnostic| diagnostic.severity() == Severity::Error);
            refuse(first.map_or("it would not be valid", Diagnostic::message))
        })?;
        verify(&drafts, again.into_content()).map(|()| text)
    }
}

const NO_SIGNATURE: &str = "no signature could be made";

fn refusal_of_all(drafts: &[Content], why: &str) -> Error {
    refusal(drafts.first().map_or("", |draft| &draft.name), Position::START, why)
}

fn refusal(file: &str, position: Position, why: &str) -> Error {
    let (message, hint) =
        (format!("this cannot be signed: {why}"), "simplify the licence, or sign the others without it");
    Error::single(file, position, *Finding::new(Code::NotSignable, 0, message, hint))
}

fn verify(drafts: &[Content], mut again: Content) -> Result<(), Error> {
    let maps: Vec<_> = drafts.iter().map(|draft| again.terms.import(&draft.terms)).collect();
    let mut written = again.licenses.iter();
    for (draft, map) in drafts.iter().zip(&maps) {
        for meant in &draft.licenses {
            let says_the_same = |read: &&License| {
                names(&again, read) == names(draft, meant)
                    && parts(draft, meant).map(|part| map[part.index()]).eq(parts(&again, read))
            };
            let why = match written.next().filter(says_the_same).map(|read| again.issuers_of(read)) {
                Some([issuer]) if issuer.state() == SignatureState::Verified => continue,
                Some([issuer]) => issuer.describe_signature(),
                _ => "it would be read back as something else".into(),
            };
            return Err(refusal(&draft.name, meant.position, &why));
        }
    }
    Ok(())
}

fn names<'a>(content: &'a Content, license: &'a License) -> (Option<&'a str>, &'a [String]) {
    (content.ids.of(license), license.details.as_deref().map_or(&[], |details| &details.titles))
}

fn parts(content: &Content, license: &License) -> impl Iterator<Item = Term> {
    let issuers = content.issuers_of(license).iter().map(|issuer| issuer.principal);
    issuers.chain(content.grants_of(license).iter().map(|issued| issued.grant))
}
