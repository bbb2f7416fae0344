//! Warnings about licences that are well made, but are unlikely to do what was meant.

use foldhash::HashSet;
use xrml_syntax::internal::{
    Code, Content, DateTime, Finding, Kind, Position, Term, TermList, Terms, limits, name, shorten,
};
use xrml_syntax::{Remedy, Time};

pub(crate) fn lint(content: &Content, now: Time) -> Vec<(Position, Box<Finding>)> {
    let (terms, mut found, mut ids) = (&content.terms, Vec::new(), HashSet::default());
    let has_intervals = terms.of_kinds([Kind::Element]).any(|term| terms.child(term, 0) == name::VALIDITY_INTERVAL);
    let mut warn = |position, code, message: String, hint: &str| {
        if found.len() <= limits::FINDINGS {
            let remedy = (code == Code::NoIssuer).then_some(Remedy::NameIssuer);
            found.push((position, Finding::new(code, 0, message, hint).cured_by(remedy)));
        }
    };
    for license in &content.licenses {
        if let Some(id) = content.ids.as_written(license)
            && !ids.insert(id)
        {
            let message = format!("the licence id \"{}\" is used above", shorten(id, 60));
            warn(license.position, Code::RepeatedId, message, "give each licence an id of its own");
        }
        let has_issuer =
            content.issuers_of(license).iter().any(|i| i.principal != Term::ABSENT || i.signature.is_some());
        for issued in content.grants_of(license) {
            if !has_issuer {
                let message = "the grant has no issuer, so it counts only in a trust file".into();
                warn(issued.position, Code::NoIssuer, message, "name its issuer, or make the file a trust file");
            }
            if !has_intervals {
                continue;
            }
            terms.walk(issued.grant, &mut |part| {
                if let Some([Some((from, start)), Some((until, end))]) = interval(terms, part)
                    && end < start
                {
                    let message = format!("an interval in this grant ends ({until}) before it starts ({from})");
                    warn(issued.position, Code::EmptyInterval, message, "swap the two times");
                }
                true
            });
            if let Some(until) = expiry(terms, issued.grant, now) {
                warn(
                    issued.position,
                    Code::Expired,
                    format!("the grant expired at {until}"),
                    "ask its issuer to renew it",
                );
            }
        }
    }
    found
}

/// The two ends of a `validityInterval`, as written and as times.
fn interval(terms: &Terms, term: Term) -> Option<[Option<(&str, Time)>; 2]> {
    let is_interval = terms.kind(term) == Kind::Element && terms.child(term, 0) == name::VALIDITY_INTERVAL;
    let ends = is_interval.then(|| terms.fields(term, [name::NOT_BEFORE, name::NOT_AFTER]))??;
    Some(ends.map(|end| Some((end?, DateTime::parse(end?)?.instant()))))
}

/// A past end in the condition of the grant, or of a member of the group.
fn expiry(terms: &Terms, grant: Term, now: Time) -> Option<&str> {
    let (grant, mut conditions) = (terms.as_grant(grant)?, TermList::new());
    terms.conjuncts(grant.condition, &mut conditions);
    let own = conditions.iter().filter_map(|&condition| interval(terms, condition)?[1]).find(|(_, end)| *end < now);
    let members = if terms.kind(grant.head) == Kind::Group { &terms.children(grant.head)[1..] } else { &[] };
    own.map(|(until, _)| until).or_else(|| members.iter().find_map(|&member| expiry(terms, member, now)))
}
