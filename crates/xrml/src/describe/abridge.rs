//! Long values and long grants, made short enough for one line.

use super::ending::is_interval;
use xrml_syntax::internal::{Kind, Names, Printer, Slot, Term, TermList, Terms, shorten};

const WIDTH: usize = 120;
/// A term with more nodes is not worth printing to see whether it fits.
const NODES: usize = 60;

/// The text with only the start of each run of base64 or hex, fingerprints included.
pub fn without_opaque_runs(text: &str) -> String {
    const KEPT: usize = 8;
    const PADDED: usize = 24;
    const LONG: usize = 44;
    const LONG_PATH: usize = 120;
    let (bytes, mut result, mut copied, mut start) = (text.as_bytes(), String::new(), 0, 0);
    while start + PADDED <= bytes.len() {
        let mut end = start;
        while end < bytes.len() && matches!(bytes[end], b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'+' | b'/') {
            end += 1;
        }
        if end - start + 2 >= PADDED {
            let padding = bytes[end..].iter().take(2).take_while(|&&byte| byte == b'=').count();
            let is_padded = padding > 0 && matches!(bytes.get(end + padding), None | Some(b'"'));
            let is_path = start > 0 && matches!(bytes[start - 1], b'.' | b':' | b'-' | b'_' | b'%');
            let length = end + padding - start;
            if length >= if is_path { LONG_PATH } else { LONG } || (is_padded && length.is_multiple_of(4)) {
                result.extend([&text[copied..start + KEPT], "…"]);
                copied = end + padding;
            }
        }
        start = end + 1;
    }
    result + &text[copied..]
}

fn width(text: &str) -> usize {
    text.chars().count()
}

/// The grant in the notation. A long one keeps its conclusion, and has `…` for whatever is left out.
pub(super) fn grant_line(terms: &Terms, names: &Names, term: Term) -> String {
    let printer = || Printer::new(terms, names).folding();
    let whole = || without_opaque_runs(&printer().line(term, Slot::Grant));
    let Some(grant) = terms.as_grant(term) else { return whole() };
    if let Some(line) = (terms.size(term) <= NODES).then(whole).filter(|line| width(line) <= WIDTH) {
        return line;
    }
    let mut printer = printer().inside(&[term]);
    let head = match terms.parts(grant.head) {
        [who, Term::ISSUE, issued] if terms.kind(grant.head) == Kind::Perm && terms.size(issued) > NODES => {
            format!("Perm({}, issue, …)", printer.line(who, Slot::Principal))
        }
        _ => printer.line(grant.head, Slot::Condition),
    };
    let head = shorten(&without_opaque_runs(&head), WIDTH).into_owned();
    let (open, close) = if printer.variables_in_scope().is_empty() { ("", "") } else { ("forall … (", ")") };
    let control = if grant.control == Term::ABSENT { "" } else { " delegable(…)" };
    let room = WIDTH.saturating_sub(width(&head) + width(open)).max(WIDTH / 4);
    let conditions = conditions_within(room, terms, grant.condition, &mut printer);
    format!("{open}{conditions}{head}{control}{close}")
}

/// The conditions that fit, and the arrow. Dates always stay, and others shrink to their names before they go.
fn conditions_within(mut room: usize, terms: &Terms, condition: Term, printer: &mut Printer) -> String {
    let (mut conditions, mut shown, mut is_cut) = (TermList::new(), Vec::new(), false);
    terms.conjuncts(condition, &mut conditions);
    for part in conditions {
        let whole = (terms.size(part) <= NODES).then(|| without_opaque_runs(&printer.line(part, Slot::Condition)));
        let is_dates = is_interval(terms, part);
        let text = whole.filter(|whole| is_dates || width(whole) <= room).or_else(|| {
            let name = (terms.kind(part) == Kind::Element).then(|| printer.qname(terms.child(part, 0)))?;
            Some(format!("{name}(…)")).filter(|text| width(text) <= room)
        });
        is_cut |= text.is_none();
        room = room.saturating_sub(text.as_deref().map_or(0, |text| width(text) + " & ".len()));
        shown.extend(text);
    }
    shown.extend(is_cut.then(|| "…".into()));
    if shown.is_empty() { String::new() } else { shown.join(" & ") + " -> " }
}

#[cfg(test)]
mod tests {
    use super::without_opaque_runs;

    #[test]
    fn base64_is_cut_and_addresses_are_kept() {
        assert_eq!(without_opaque_runs("é(\"AAAAAAAAAAAAAAAAAAAAAA==\", x)"), "é(\"AAAAAAAA…\", x)");
        assert_eq!(without_opaque_runs(&"0f".repeat(32)), "0f0f0f0f…");
        let address = "https://example.com/Downloads/Applications/Accounting/Current/Setup.application?a=b";
        assert_eq!(without_opaque_runs(address), address);
    }
}
