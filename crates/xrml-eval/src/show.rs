//! A session's terms and grants, in words.

use crate::abridge::Used;
use crate::engine::Workspace;
use crate::ids::SourceId;
use crate::report::{Cited, Shown};
use crate::terms::literal::unheld;
use foldhash::HashMap;
use xrml_syntax::internal::{Printer, Slot, Term};

pub(crate) fn printer<'w>(work: &'w Workspace) -> Printer<'w> {
    Printer::new(&work.terms, &work.program.names)
}

pub(crate) fn show(work: &Workspace, term: Term, slot: Slot) -> Shown {
    Shown::new(|| printer(work), unheld(&work.terms, term), slot)
}

/// With its whole grant.
pub(crate) fn cite(work: &Workspace, source: SourceId) -> Cited {
    let source = work.program.source(source);
    Cited::new(work.program, &work.terms, source, source.grant)
}

/// The licences that a session has cited whole lately. Those near the roots come up in question after question.
#[derive(Default)]
pub(crate) struct Citations(HashMap<SourceId, Cited>);

impl Citations {
    /// With only the member that a path leads to, and of long lists only these principals.
    pub fn cite(&mut self, work: &mut Workspace, id: SourceId, path: Term, principals: &[Term]) -> Cited {
        const MOST: usize = 1024;
        let (source, mut used) = (work.program.source(id), Used::default());
        used.principals = principals.into();
        used.add_path(&work.terms, source.grant, path);
        let (grant, omitted) = used.abridge(&mut work.terms, source.grant, true);
        if omitted > 0 {
            return Cited { omitted, ..Cited::new(work.program, &work.terms, source, grant) };
        } else if self.0.len() == MOST {
            self.0.clear();
        }
        self.0.entry(id).or_insert_with(|| cite(work, id)).clone()
    }
}
