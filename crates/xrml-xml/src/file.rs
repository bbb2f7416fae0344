//! The state of an XML file that is being read.

use crate::manifest::Manifest;
use crate::schema::Rigour;
use crate::signature::SignatureReader;
use foldhash::HashSet;
use xrml_syntax::internal::{Code, Content, Finding, Locator, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// Who issued what. Titles and ids may be left out.
    Grants,
    Licenses,
    /// The licences, and what each says of itself.
    Facts,
    /// The same, with what each says of editions, and whether that includes all its policies.
    Software {
        features: bool,
    },
    Request,
}

pub(crate) struct XmlFile<'t> {
    pub content: Content,
    /// The names of standard elements in `content`, by their numbers in the schemas. `ABSENT` if not yet met.
    pub names: Vec<Term>,
    /// Some `issuer` is a set, whose members are listed in the order of their handles.
    pub has_joint_issuers: bool,
    pub locator: Locator<'t>,
    pub signatures: SignatureReader<'t>,
    pub ids: HashSet<String>,
    pub rigour: Rigour,
    pub wanted: Wanted,
    pub format: Option<&'static str>,
    pub manifest: Option<Box<Manifest>>,
}

impl<'t> XmlFile<'t> {
    pub fn new(name: &str, signatures: SignatureReader<'t>, rigour: Rigour, wanted: Wanted) -> Self {
        XmlFile {
            content: Content::new(name, signatures.text.len()),
            names: Vec::new(),
            has_joint_issuers: false,
            locator: Locator::new(signatures.text),
            signatures,
            ids: HashSet::default(),
            rigour,
            wanted,
            format: None,
            manifest: None,
        }
    }

    /// The same file, with nothing read.
    pub fn unread(&self) -> Self {
        XmlFile::new(&self.content.name, self.signatures.clone(), self.rigour, self.wanted)
    }
}

pub(crate) fn not_a_request(offset: usize) -> Box<Finding> {
    let hint = "a request is one XML `grant`, without variables, delegation or a condition";
    Finding::new(Code::UnexpectedElement, offset, "this is not a request", hint)
}
