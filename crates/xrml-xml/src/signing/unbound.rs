//! Names that stay names in signed licences, where a grant relies on their word.

use super::keys::Keys;
use foldhash::HashSet;
use xrml_syntax::internal::{Code, Finding, Kind, Term, Terms, limits, shorten};
use xrml_syntax::{Diagnostic, Document};

/// Each such name once, with a warning at the first grant that relies on it.
pub fn unbound_names(documents: &[Document], keys: &Keys) -> Vec<(String, Diagnostic)> {
    let (mut found, mut seen) = (Vec::new(), HashSet::default());
    for content in documents.iter().map(Document::content) {
        for issued in &content.grants {
            for name in relied_on(&content.terms, issued.grant) {
                if !keys.named.contains_key(name) && found.len() < limits::FINDINGS && seen.insert(name) {
                    let message = format!(
                        "`{}` stays a name, so the licences that it signs will not count here",
                        shorten(name, 80)
                    );
                    let finding = Finding::new(Code::UnboundName, 0, message, "give its public key");
                    found.push((name.to_owned(), Diagnostic::new(&content.name, issued.position, *finding)));
                }
            }
        }
    }
    found
}

/// The names in a trust root, and those that hold the right to issue or to delegate.
fn relied_on(terms: &Terms, whole: Term) -> Vec<&str> {
    let mut principals = Vec::new();
    terms.walk(whole, &mut |term| {
        if terms.kind(term) == Kind::Issuers {
            principals.push(terms.child(term, 0));
        } else if let Some(grant) = terms.as_grant(term)
            && (grant.control != Term::ABSENT || may_issue(terms, grant.head))
        {
            principals.push(terms.child(terms.polarity(grant.head).1, 0));
        }
        true
    });
    let mut names = Vec::new();
    for principal in principals {
        terms.walk(principal, &mut |term| {
            names.extend((terms.kind(term) == Kind::Name).then(|| terms.text(term)));
            true
        });
    }
    names
}

/// Whether a conclusion gives `issue`, or any member of a group does.
fn may_issue(terms: &Terms, head: Term) -> bool {
    match (terms.kind(head), terms.children(head)) {
        (Kind::Not, &[denied]) => may_issue(terms, denied),
        (Kind::Perm, &[_, right, _]) => right == Term::ISSUE,
        (Kind::Group, [_, members @ ..]) => {
            members.iter().filter_map(|&member| terms.as_grant(member)).any(|member| may_issue(terms, member.head))
        }
        _ => false,
    }
}
