//! `sx:territory`. Each test is true, false, or `None` where a fact or the condition's own value is lacking.

use super::given::Territory;
use xrml_syntax::internal::{Kind, Term, Terms};

pub(super) fn admits(terms: &Terms, territory: Term, user: &Territory) -> Option<bool> {
    let is_in = |&area: &Term| {
        let parts = terms.children(area).get(1..)?.iter();
        match terms.standard_extension(area)? {
            "location" | "domain" => joined(parts.map(|&part| agrees(terms, part, user)), false),
            _ => None,
        }
    };
    joined(terms.children(territory)[1..].iter().map(is_in), true)
}

/// `decisive` if any test is, and its opposite if there are some and all are that.
fn joined(tests: impl Iterator<Item = Option<bool>>, decisive: bool) -> Option<bool> {
    tests.reduce(|a, b| if [a, b].contains(&Some(decisive)) { Some(decisive) } else { a.and(b) })?
}

fn agrees(terms: &Terms, part: Term, user: &Territory) -> Option<bool> {
    let name = terms.standard_extension(part)?;
    let (_, fact) = user.parts().into_iter().find(|(own, _)| *own == name)?;
    let written = match *terms.children(part) {
        [_, value] if terms.kind(value) == Kind::Text => terms.text(value),
        [_, value] if terms.kind(value) == Kind::QName => terms.local_name(value),
        _ => return None,
    };
    let is_code = matches!(name, "country" | "region");
    let [written, fact] =
        [written, fact?].map(|text| text.rsplit_once(':').filter(|_| is_code).map_or(text, |code| code.1).trim());
    // A blank fact is a missing one, or it would rule out a ban. By capitals, so that `ß` agrees with `SS`.
    (!written.is_empty() && !fact.is_empty())
        .then(|| written.chars().flat_map(char::to_uppercase).eq(fact.chars().flat_map(char::to_uppercase)))
}
