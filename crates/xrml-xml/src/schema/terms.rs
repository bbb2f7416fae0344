//! Standard elements that were written in the notation, held against the same tables as those in XML.

use super::automaton::END;
use super::{Name, Rigour, Schema};
use crate::dialect::{Dialect, Space, space_in};
use foldhash::HashMap;
use xrml_syntax::Severity;
use xrml_syntax::internal::{Code, Content, Finding, Findings, Kind, Locator, Term, Terms, closest, limits, shorten};

type Slip = Option<Box<Finding>>;

/// An element that is at fault, and how.
type Faulty = (Term, Box<Finding>);

fn schemas() -> [&'static Schema; 2] {
    [Dialect::Mpeg21, Dialect::Xrml21].map(Schema::of)
}

fn table_name(terms: &Terms, qname: Term) -> Name<'_> {
    let uri = terms.namespace_of(qname);
    let other = if uri.is_empty() { Space::None } else { Space::Vendor };
    (space_in(Dialect::Mpeg21, uri).unwrap_or(other), terms.local_name(qname))
}

fn standard_name(terms: &Terms, term: Term) -> Option<Name<'_>> {
    let name = (terms.kind(term) == Kind::Element).then(|| terms.child(term, 0))?;
    [Term::CORE, Term::SX, Term::MX].contains(&terms.child(name, 0)).then(|| table_name(terms, name))
}

fn shown(name: Name) -> String {
    format!("`{}`", shorten(Schema::of(Dialect::Mpeg21).spell(name).trim_start_matches(':'), 60))
}

fn is_known(name: Name) -> bool {
    schemas().iter().any(|schema| schema.id(name).is_some())
}

/// Under `Rigour::Valid` they are errors. Stored files with such slips must still open, so otherwise they are warnings.
pub(crate) fn check_notation(content: &Content, text: &str, rigour: Rigour, findings: &mut Findings) {
    let terms = &content.terms;
    let mut elements = terms.of_kinds([Kind::Element]).filter(|element| !element.is_built_in()).peekable();
    if elements.peek().is_none() && rigour != Rigour::Valid {
        return;
    }
    let holders = elements.chain(terms.of_kinds([Kind::Perm, Kind::Grant, Kind::All]));
    let mut slips: HashMap<Term, Faulty> =
        holders.filter_map(|term| Some((term, slip_of(terms, term)?))).take(2 * limits::FINDINGS).collect();
    let statements = content.grants.iter().map(|issued| (issued.grant, Some(issued.position)));
    let mut locator = Locator::new(text);
    for (whole, position) in statements.chain(content.lets.iter().map(|(_, value)| (*value, None))) {
        let start = position.map_or(0, |position| if slips.is_empty() { 0 } else { locator.seek(position) });
        terms.walk(whole, &mut |part| {
            if let Some((element, mut finding)) = slips.remove(&part) {
                finding.offset = place_of(terms.local_name(terms.child(element, 0)), text, start);
                finding.severity = if rigour == Rigour::Valid { Severity::Error } else { Severity::Warning };
                findings.push(finding);
            }
            !slips.is_empty()
        });
    }
}

/// Terms keep no positions, so this finds the name in its statement, or else in a `let` above.
fn place_of(local: &str, text: &str, statement: usize) -> usize {
    let (written, is_in_word) = (format!(":{local}"), |c: char| c.is_alphanumeric() || "_-.".contains(c));
    let is_whole = |at: &usize| !text[at + written.len()..].starts_with(char::is_alphanumeric);
    let end = text[statement..].match_indices(';').map(|(at, _)| statement + at);
    let end = end.clone().find(|&at| text[at + 1..].starts_with(['\n', '\r'])).unwrap_or(text.len());
    let within = text[statement..end].match_indices(&written).map(|(at, _)| statement + at).find(is_whole);
    let found = within.or_else(|| text.match_indices(&written).map(|(at, _)| at).find(is_whole));
    found.map_or(statement, |colon| text[..colon].trim_end_matches(is_in_word).len())
}

/// The slips in a question or an option. A qualified name stands for a kind of element.
pub fn slips_in(terms: &Terms, whole: Term) -> Vec<Finding> {
    let mut slips = Vec::new();
    if terms.kind(whole) == Kind::QName {
        let name = Some(table_name(terms, whole)).filter(|name| matches!(name.0, Space::Core | Space::Sx | Space::Mx));
        slips.extend(name.filter(|&name| !is_known(name)).map(|name| *unknown(name)));
    }
    terms.walk(whole, &mut |part| {
        let is_own = !part.is_built_in() && !terms.kind(part).is_atom();
        slips.extend(is_own.then(|| slip_of(terms, part)).flatten().map(|(_, finding)| *finding));
        is_own
    });
    slips.into_iter().map(|slip| Finding { severity: Severity::Warning, ..slip }).collect()
}

/// What is wrong with the term itself, whatever is wrong with its parts.
fn slip_of(terms: &Terms, term: Term) -> Option<Faulty> {
    match terms.kind(term) {
        Kind::Element => Some((term, in_element(terms, term, standard_name(terms, term)?)?)),
        Kind::Perm => {
            let mut parts = terms.children(term).iter().zip(["principal", "right", "resource"]);
            parts.find_map(|(&part, role)| in_role(terms, part, role))
        }
        Kind::Grant => in_role(terms, terms.as_grant(term)?.condition, "condition"),
        Kind::All => terms.children(term).iter().find_map(|&part| in_role(terms, part, "condition")),
        _ => None,
    }
}

fn in_role(terms: &Terms, part: Term, role: &str) -> Option<Faulty> {
    // The built-in elements are the commonest by far, and are rights.
    let name = (!(role == "right" && part.is_built_in())).then(|| standard_name(terms, part))??;
    let fits = schemas().iter().any(|schema| schema.stands_for(name, (Space::Core, role)));
    let message = || format!("{} is not a {role}", shown(name));
    let slip = || Finding::new(Code::UnexpectedElement, 0, message(), format!("write a {role} here"));
    (!fits && is_known(name)).then(|| (part, slip()))
}

fn unknown(name: Name) -> Box<Finding> {
    let known = || schemas().into_iter().flat_map(|schema| &schema.elements).map(|known| known.name);
    let siblings = known().filter(|known| known.0 == name.0).map(|known| known.1);
    let near = known().find(|known| known.1 == name.1).or_else(|| Some((name.0, closest(name.1, siblings)?)));
    let hint = near.map_or("put an element of your own in a namespace of your own".into(), |near| {
        format!("did you mean {}?", shown(near))
    });
    Finding::new(Code::UnknownElement, 0, format!("the standard has no element {}", shown(name)), hint)
}

/// It is sound if either dialect allows it.
fn in_element(terms: &Terms, element: Term, name: Name) -> Slip {
    let mut first = None;
    for schema in schemas() {
        let Some(id) = schema.id(name) else { continue };
        let slip = in_attributes(schema, id, terms, element).or_else(|| in_content(schema, id, terms, element))?;
        first = first.or(Some(slip));
    }
    first.or_else(|| Some(unknown(name)))
}

fn in_attributes(schema: &Schema, id: usize, terms: &Terms, element: Term) -> Slip {
    let (model, own) = (schema.model(id), || shown(schema.elements[id].name));
    let attributes = terms.children(element).iter().filter(|&&part| terms.kind(part) == Kind::Attribute);
    let plain =
        attributes.map(|&attribute| terms.parts(attribute)).filter(|&[name, _]| terms.namespace_of(name).is_empty());
    let mut plain = plain.map(|[name, value]| (terms.local_name(name), terms.text(value)));
    if let Some(missing) =
        model.attributes.iter().find(|known| known.required && !plain.clone().any(|(name, _)| name == known.name))
    {
        let message = format!("{} lacks the attribute `{}`", own(), missing.name);
        return Some(Finding::new(Code::MissingAttribute, 0, message, format!("add {} = \"…\"", missing.name)));
    }
    plain.find_map(|(name, value)| match model.attributes.iter().find(|known| known.name == name) {
        Some(known) => bad_value(known.kind, value, || format!("`{name}`")),
        None => {
            let near = closest(name, model.attributes.iter().map(|known| known.name));
            let hint = near.map_or("remove it".into(), |near| format!("did you mean `{near}`?"));
            Some(Finding::new(
                Code::UnknownAttribute,
                0,
                format!("{} has no attribute `{}`", own(), shorten(name, 40)),
                hint,
            ))
        }
    })
}

fn bad_value(kind: super::Simple, text: &str, owner: impl Fn() -> String) -> Slip {
    let message = || format!("\"{}\" is not a legal value for {}", shorten(text, 40), owner());
    (!kind.allows_alone(text))
        .then(|| Finding::new(Code::BadValue, 0, message(), format!("write {}", kind.description())))
}

fn in_content(schema: &Schema, id: usize, terms: &Terms, element: Term) -> Slip {
    let (model, own) = (schema.model(id), || shown(schema.elements[id].name));
    let (mut positions, mut text) = (model.children.start, "");
    for &part in &terms.children(element)[1..] {
        match terms.kind(part) {
            Kind::Attribute => {}
            // It may stand for any element.
            Kind::Var | Kind::Meta => positions |= model.children.step(positions, |_| true),
            Kind::Text | Kind::QName if model.mixed || model.simple.is_some() => {
                text = if terms.kind(part) == Kind::Text { terms.text(part) } else { terms.local_name(part) };
            }
            Kind::Text | Kind::QName => {
                let message = format!("{} may not hold the text \"{}\"", own(), shorten(terms.text(part), 30));
                let hint = match schema.expectation(model, positions) {
                    none if none.is_empty() => "remove it".into(),
                    expected => format!("expected {expected}"),
                };
                return Some(Finding::new(Code::StrayText, 0, message, hint));
            }
            _ if terms.kind(terms.sort_of(part)) != Kind::QName => {}
            _ => {
                let name = table_name(terms, terms.sort_of(part));
                if standard_name(terms, part).is_some() && !is_known(name) {
                    // Its own finding is the cause.
                    return None;
                }
                let next = model.children.step(positions, |particle| schema.accepts(particle, name.0, schema.id(name)));
                if next == 0 {
                    let hint = if positions == END {
                        "remove it".into()
                    } else {
                        format!("expected {}", schema.expectation(model, positions))
                    };
                    return Some(Finding::new(
                        Code::UnexpectedElement,
                        0,
                        format!("{} is not allowed here in {}", shown(name), own()),
                        hint,
                    ));
                }
                positions = next;
            }
        }
    }
    if positions & END == 0 {
        let hint = format!("add {}", schema.expectation(model, positions));
        return Some(Finding::new(Code::MissingElement, 0, format!("{} is incomplete", own()), hint));
    }
    bad_value(model.simple?, text, own)
}
