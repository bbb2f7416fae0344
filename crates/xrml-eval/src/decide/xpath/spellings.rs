//! What reading forgets: the ways in which the XML of equal terms may differ.

use super::text::Text;
use xrml_syntax::internal::{Attribute, Child, Datatype, Element, namespace};

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Core elements with a name in each dialect. REL's is first.
const RENAMED: [[&str; 2]; 5] = [
    ["propertyPossessor", "everyone"],
    ["trustedRootIssuers", "trustedIssuer"],
    ["conditionUnchanged", "additionalConditionsProhibited"],
    ["anXmlExpression", "xmlExpression"],
    ["serviceReference", "stateReference"],
];

/// Their text is trimmed.
const EXPRESSIONS: &str = "anXmlExpression wholeGrantExpression wholeGrantGroupExpression";

pub(super) fn is_core(element: &Element, names: &str) -> bool {
    element.namespace == namespace::CORE && names.split(' ').any(|name| name == element.name)
}

pub(super) fn is_standard(element: &Element) -> bool {
    element.namespace == namespace::ENC || namespace::BUILT_IN.iter().any(|(_, uri)| *uri == element.namespace)
}

fn is_variable(element: &Element) -> bool {
    element.attributes.iter().any(|attribute| (attribute.namespace, attribute.name) == ("", "varRef"))
}

pub(super) fn child_elements<'t, 'a>(element: &'t Element<'a>) -> impl Iterator<Item = &'t Element<'a>> {
    element.children.iter().filter_map(|child| if let Child::Element(child) = child { Some(child) } else { None })
}

pub(super) fn other_name(element: &Element) -> Option<&'static str> {
    RENAMED.iter().find(|[rel, _]| is_core(element, rel)).map(|[_, xrml]| *xrml)
}

pub(super) fn namespace_uri(neutral: &str) -> Text {
    use namespace::{XRML_CORE, XRML_MX, XRML_SX, XRML20_CORE, XRML20_SX};
    let spellings = [XRML_CORE, XRML20_CORE, XRML_SX, XRML20_SX, XRML_MX].into_iter();
    let mut uris: Vec<_> = spellings.filter(|uri| namespace::neutral(uri) == neutral).map(String::from).collect();
    if uris.is_empty() {
        return Text::Exact(neutral.into());
    }
    uris.push(neutral.into());
    Text::OneOf(uris)
}

/// Elements that would mean the same in this one's place: wrappers of one member, and other names for a variable.
pub(super) fn wrappers(element: &Element, in_vendors: bool) -> &'static [(&'static str, &'static str)] {
    use namespace::{CORE, NEGATION};
    const PRINCIPALS: (&str, &str) = (CORE, "allPrincipals");
    const CONDITIONS: (&str, &str) = (CORE, "allConditions");
    match is_standard(element) {
        _ if is_variable(element) => &[
            PRINCIPALS,
            CONDITIONS,
            (CORE, "principal"),
            (CORE, "right"),
            (CORE, "resource"),
            (CORE, "condition"),
            (CORE, "licensePart"),
        ],
        false if in_vendors => &[],
        false => &[PRINCIPALS, CONDITIONS],
        true if is_core(element, "serviceReference") => &[(namespace::SX, "stateReference")],
        true if is_core(element, "keyHolder") => &[PRINCIPALS],
        true if is_core(element, "prerequisiteRight") => &[CONDITIONS, (NEGATION, "unless")],
        true if element.namespace == namespace::DSIG => &[],
        true if is_core(element, "grant grantGroup allPrincipals info digitalResource nonSecureIndirect") => &[],
        true => &[CONDITIONS],
    }
}

/// The attributes that may have been there.
pub(super) fn dropped_attributes(element: &Element) -> impl Iterator<Item = (&'static str, &'static str)> {
    let rows = [
        ("", "licensePartId", true),
        ("", "licensePartIdRef", true),
        (XSI, "schemaLocation", true),
        (XSI, "noNamespaceSchemaLocation", true),
        (XSI, "type", is_standard(element)),
        ("", "Id", is_core(element, "info")),
        ("", "lang", is_core(element, EXPRESSIONS)),
    ];
    rows.into_iter().filter(|row| row.2).map(|(namespace, name, _)| (namespace, name))
}

pub(super) fn attribute_value(element: &Element, attribute: &Attribute) -> Text {
    match (attribute.namespace, attribute.name) {
        ("", "varRef") | (XSI, "type") => Text::Name,
        ("", "varName") if is_core(element, "forAll") => Text::Name,
        ("", name) if Datatype::of_attribute(element.namespace, name).is_some() => {
            Text::Token(attribute.value.to_string())
        }
        _ => Text::Exact(attribute.value.to_string()),
    }
}

/// The string value of an element that holds no elements. `None` if white space alone would have been dropped.
pub(super) fn simple_content(element: &Element) -> Option<Text> {
    let is_verbatim = !is_variable(element) && (!is_standard(element) || element.name == "KeyName");
    Some(match &element.children[..] {
        [] if is_verbatim => Text::Exact(String::new()),
        [Child::QName(_, local)] => Text::Prefixed(local.to_string(), Vec::new()),
        [Child::Text(text)] if is_core(element, EXPRESSIONS) => Text::Spaced(vec![text.to_string()]),
        [Child::Text(text)] => match Datatype::of_element(element.namespace, element.name) {
            None => Text::Exact(text.to_string()),
            Some(Datatype::Token) => Text::Token(text.to_string()),
            Some(Datatype::QName) => Text::Unknown,
            Some(datatype) => Text::Typed(datatype, text.to_string()),
        },
        _ => return None,
    })
}

/// Where among a grant's children an empty `allConditions` may stand, unless it plainly has a condition.
pub(super) fn place_of_true(grant: &Element) -> Option<usize> {
    let is_condition = |child| is_core(child, "allConditions validityInterval prerequisiteRight existsRight");
    if is_core(grant, "grantGroup") && !child_elements(grant).any(is_condition) {
        return child_elements(grant).position(|member| is_core(member, "grant grantGroup"));
    }
    let mut last = child_elements(grant).skip(grant.children.len().saturating_sub(2));
    let has_condition = last.next().is_some_and(|resource| is_core(resource, "digitalResource grant grantGroup"))
        && last.next().is_some();
    (is_core(grant, "grant") && !has_condition).then_some(grant.children.len())
}
