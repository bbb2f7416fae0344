//! The state of an XML file that is being read.

use crate::manifest::Manifest;
use crate::schema::Rigour;
use crate::seal::Sealer;
use foldhash::HashSet;
use xrml_syntax::internal::{Code, Content, Finding, Locator, Term};

pub(crate) struct XmlFile<'t> {
    pub content: Content,
    /// The names of standard elements in `content`, by their numbers in the schemas. `ABSENT` if not yet met.
    pub names: Vec<Term>,
    /// Some `issuer` is a set, whose members are listed in the order of their handles.
    pub has_joint_issuers: bool,
    pub locator: Locator<'t>,
    pub sealer: Sealer<'t>,
    pub ids: HashSet<String>,
    pub rigour: Rigour,
    pub wants_facts: bool,
    pub format: Option<&'static str>,
    pub manifest: Option<Box<Manifest>>,
}

impl<'t> XmlFile<'t> {
    pub fn new(name: &str, sealer: Sealer<'t>, rigour: Rigour, wants_facts: bool) -> Self {
        XmlFile {
            content: Content::new(name, sealer.text.len()),
            names: Vec::new(),
            has_joint_issuers: false,
            locator: Locator::new(sealer.text),
            sealer,
            ids: HashSet::default(),
            rigour,
            wants_facts,
            format: None,
            manifest: None,
        }
    }

    /// The same file, with nothing read.
    pub fn unread(&self) -> Self {
        XmlFile::new(&self.content.name, self.sealer.clone(), self.rigour, self.wants_facts)
    }
}

pub(crate) fn not_a_request(offset: usize) -> Box<Finding> {
    let hint = "a request is one XML `grant`, without variables, delegation or a condition";
    Finding::new(Code::UnexpectedElement, offset, "this is not a request", hint)
}
