//! The state of an XML file that is being read.

use crate::manifest::Manifest;
use crate::schema::Rigour;
use crate::seal::Sealer;
use foldhash::HashSet;
use xrml_syntax::internal::{Code, Content, Finding, Locator};

pub(crate) struct XmlFile<'t> {
    pub content: Content,
    pub locator: Locator<'t>,
    pub sealer: Sealer<'t>,
    pub ids: HashSet<String>,
    pub rigour: Rigour,
    pub wants_facts: bool,
    pub format: Option<&'static str>,
    pub manifest: Option<Box<Manifest>>,
}

pub(crate) fn not_a_request(offset: usize) -> Box<Finding> {
    let hint = "a request is one XML `grant`, without variables, delegation or a condition";
    Finding::new(Code::UnexpectedElement, offset, "this is not a request", hint)
}
