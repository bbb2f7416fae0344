//! What an XrML 1.2 certificate calls a principal ([MS-RMPR] 2.2.9.8.5.3).

use xrml_tree::internal::{Node, child, text_of};

/// Who a principal with no key is.
pub(crate) enum Keyless {
    Anyone,
    /// The owner of the work, whoever that is.
    Owner,
    Address(String),
}

fn text_in(object: Node, name: &str) -> Option<String> {
    Some(text_of(child(object, name)?).trim().to_owned()).filter(|text| !text.is_empty())
}

impl Keyless {
    /// `None` if it has no address, or must prove itself in some way that an address would leave out.
    pub fn of(principal: Node) -> Option<Keyless> {
        let mut parts = principal.elements().filter(|part| !matches!(part.name(), "ENABLINGBITS" | "SECURITYLEVEL"));
        let object = parts.next().filter(|first| first.name() == "OBJECT" && parts.next().is_none())?;
        let kind = child(object, "ID").and_then(|id| id.attribute("type"));
        if kind.is_some_and(|kind| kind.eq_ignore_ascii_case("Internal")) {
            return match text_in(object, "ID").or_else(|| text_in(object, "NAME"))?.to_ascii_lowercase().as_str() {
                "anyone" => Some(Keyless::Anyone),
                "owner" => Some(Keyless::Owner),
                _ => None,
            };
        }
        // A user's mail address is in `NAME`, and an `ADDRESS` beside it is an alias.
        let name = text_in(object, "NAME");
        let mail = name.clone().filter(|name| name.contains('@'));
        mail.or_else(|| text_in(object, "ADDRESS")).or(name).map(Keyless::Address)
    }
}

/// What to show beside the key of an `ISSUER` or a `PRINCIPAL`.
pub(crate) fn label(holder: Node) -> Option<String> {
    let object = child(holder, "OBJECT")?;
    text_in(object, "NAME").or_else(|| text_in(object, "ADDRESS"))
}
