//! Canonical XML is the same whether source is copied or written afresh, keeps the meaning, and is its own form.
//!
//! Seeds: *.xml *.drm *.xrm-ms *.application *.manifest
#![no_main]

use xrml_dsig::internal::{Form, Subtree};
use xrml_dsig::{Canonical, canonicalize};
use xrml_tree::internal::{Document, Fault, Node, XML_NAMESPACE, parse_general, parse_if_plain, prescan, text_of};

/// The document, and this many of its elements, are each tried as the apex.
const APEXES: usize = 3;

libfuzzer_sys::fuzz_target!(|text: &str| {
    // The general reader marks nothing as verbatim, so its tree is written the long way.
    let Ok(general) = prescan(text).and_then(|_| parse_general(text)) else { return };
    assert_line_ends_do_not_count(text);
    let plain = parse_if_plain(text);
    for (place, apex) in apexes(&general).enumerate() {
        for form in &forms() {
            let canonical = written(apex, form, false);
            assert_is_stable(apex, form, &canonical);
            if let Some(twin) = plain.as_ref().and_then(|plain| apexes(plain).nth(place)) {
                assert_eq!(written(twin, form, false), canonical);
                assert_eq!(written(twin, form, true), written(apex, form, true));
            }
        }
    }
});

/// XML makes a line feed of every line end before it reads anything.
fn assert_line_ends_do_not_count(text: &str) {
    if text.contains('\r') {
        let canonical = |text: &str| canonicalize(text, Canonical::Inclusive).ok();
        assert_eq!(canonical(text), canonical(&text.replace("\r\n", "\n").replace('\r', "\n")));
    }
}

fn forms() -> [Form<'static>; 5] {
    [
        Form::default(),
        Form { revised: true, comments: true, ..Form::default() },
        Form { isolated: true, ..Form::default() },
        Form { exclusive: true, ..Form::default() },
        Form { exclusive: true, comments: true, inclusive_prefixes: vec!["", "p", "r"], ..Form::default() },
    ]
}

fn apexes<'a, 'i>(document: &'a Document<'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    let elements = || document.root_element().descendants().filter(Node::is_element).skip(1);
    let stride = elements().count().div_ceil(APEXES).max(1);
    [document.root()].into_iter().chain(elements().step_by(stride))
}

/// `with_gaps` leaves some elements out, as an enveloped signature is, which breaks the runs of copied source.
fn written<'a>(apex: Node<'a, '_>, form: &Form<'a>, with_gaps: bool) -> String {
    let omits = |element: Node| with_gaps && element.id() % 3 == 2;
    let bytes = Subtree { apex, boundary: apex.document().root(), omits: &omits }.to_bytes(form);
    String::from_utf8(bytes).expect("canonical XML is UTF-8")
}

fn assert_is_stable(apex: Node, form: &Form, canonical: &str) {
    let again = match prescan(canonical).and_then(|_| parse_general(canonical)) {
        Ok(again) => again,
        // What the apex inherits may take it past a limit.
        Err(error) if error.fault() == Fault::Limit => return,
        Err(error) => panic!("{error}: {canonical}"),
    };
    assert_eq!(written(again.root(), form, false), canonical);
    assert_eq!(meaning(again.root()), meaning(apex), "{canonical}");
}

/// Each element's name, attributes and text. The first may inherit `xml:` attributes, so its own are left out.
fn meaning<'a>(apex: Node<'a, 'a>) -> Vec<impl PartialEq + std::fmt::Debug> {
    let describe = |(place, element): (usize, Node<'a, 'a>)| {
        let attributes = element.attributes().map(|a| (a.namespace(), a.name(), a.value()));
        let mut attributes = Vec::from_iter(attributes.filter(|a| place > 0 || a.0 != Some(XML_NAMESPACE)));
        attributes.sort_unstable();
        let name = (element.namespace().unwrap_or_default(), element.written_name());
        (name, attributes, text_of(element), element.elements().count())
    };
    apex.descendants().filter(Node::is_element).enumerate().map(describe).collect()
}
