//! The plain reader gives up, or builds the tree that the general one does. Both agree with `roxmltree` itself.
//!
//! Seeds: *.xml *.drm *.xrm-ms *.application *.manifest
#![no_main]

use xrml_tree::internal::{Document, Kind, Node, parse_general, parse_if_plain, prescan};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let general = prescan(text).and_then(|_| parse_general(text));
    match &general {
        Ok(general) => assert_as_roxmltree_reads(general),
        Err(error) => assert!(text.is_char_boundary(error.offset()), "{error} at {}", error.offset()),
    }
    // It is given text that has not been scanned, so it must hold the limits too.
    if let Some(plain) = parse_if_plain(text) {
        let general = general.expect("only the plain reader takes it");
        assert_eq!(plain.root().descendants().count(), general.root().descendants().count());
        plain.root().descendants().zip(general.root().descendants()).for_each(|(a, b)| assert_same(a, b));
    }
});

fn assert_same(plain: Node, general: Node) {
    let place = |node: Node| (node.kind(), node.range(), node.parent().map(|parent| parent.id()));
    assert_eq!(place(plain), place(general));
    assert_eq!(plain.text(), general.text());
    assert_eq!((plain.written_name(), plain.namespace()), (general.written_name(), general.namespace()));
    let [plain, general] = [plain, general].map(|node| {
        let attributes = node.attributes().map(|a| (a.written_name(), a.name(), a.namespace(), a.value(), a.offset()));
        (Vec::from_iter(attributes), Vec::from_iter(node.declarations()))
    });
    assert_eq!(plain, general);
}

/// The two readers share a builder, whose faults a comparison of them cannot show.
fn assert_as_roxmltree_reads(document: &Document) {
    let theirs = roxmltree::Document::parse(document.input_text()).expect("only our readers take it");
    let elements = document.root().descendants().filter(|node| node.kind() == Kind::Element);
    let their_elements = theirs.descendants().filter(roxmltree::Node::is_element);
    assert_eq!(Vec::from_iter(elements.map(|e| e.range())), Vec::from_iter(their_elements.map(|e| e.range())));
    for (ours, theirs) in document
        .root()
        .descendants()
        .filter(Node::is_element)
        .zip(theirs.descendants().filter(roxmltree::Node::is_element))
    {
        let name = theirs.tag_name();
        assert_eq!((ours.namespace().unwrap_or(""), ours.name()), (name.namespace().unwrap_or(""), name.name()));
        assert_eq!(
            Vec::from_iter(ours.attributes().map(|a| (a.namespace(), a.name(), a.value()))),
            Vec::from_iter(theirs.attributes().map(|a| (a.namespace(), a.name(), a.value())))
        );
        assert_eq!(ours.previous_element().map(|e| e.range()), theirs.prev_sibling_element().map(|e| e.range()));
    }
}
