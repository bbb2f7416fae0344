//! The plain reader against `roxmltree`, on generated and damaged documents.
//!
//! It is tested here because canonical XML copies the source that the plain reader marks as verbatim.

use crate::c14n::{Form, Subtree};
use fastrand::Rng;
use xrml_tree::internal::{Document, Node, parse_general, parse_if_plain, prescan};

const NAMES: [&str; 8] = ["a", "b", "b.-1", "_c", "p:a", "p:b", "q:a", "r:a"];
const ATTRIBUTES: [&str; 10] = ["a", "b", "B", "ab", "p:a", "q:b", "xml:lang", "xmlns", "xmlns:p", "xmlns:r"];
const TEXTS: [&str; 15] = [
    "&#10;", "&#x3C;", "&#233;", "x", "u:p", " ", "é", "&amp;", "&lt;", "&gt;", "&quot;", "&apos;", ">", "]",
    "\u{fffd}",
];
const SPACES: [&str; 4] = ["\n", "\r\n", "\t", "  "];
const PROLOGS: [&str; 4] =
    ["", "<?xml version='1.0'?>", "<?xml version=\"1.0\" encoding=\"utf-8\" standalone='no' ?>\n", "\n"];
const SCRAPS: [&str; 37] = [
    "<",
    ">",
    "/",
    "=",
    "\"",
    "'",
    ":",
    "&",
    ";",
    " ",
    "\r",
    "\t",
    "\0",
    "\u{b}",
    "\u{ffff}",
    "\u{fffe}",
    "é",
    "1",
    "]]>",
    "xmlns",
    "xml",
    " a='1'",
    " xmlns=''",
    " xmlns:xml='u'",
    " xmlns:p='http://www.w3.org/XML/1998/namespace'",
    " xmlns='http://www.w3.org/2000/xmlns/'",
    "<a/>",
    "</a>",
    "&#10;",
    "<!---->",
    "<!-->",
    "-",
    "+",
    "&#13;",
    "&#0;",
    "&#xFFFE;",
    "&#xD800;",
];

fn some(rng: &mut Rng, parts: &[&str]) -> String {
    let long = if rng.u8(..30) == 0 { "y".repeat(rng.usize(200..1200)) } else { String::new() };
    (0..rng.usize(1..3)).fold(long, |text, _| text + rng.choice(parts).unwrap())
}

fn element(rng: &mut Rng, depth: usize) -> String {
    let name = rng.choice(NAMES).unwrap();
    let mut xml = format!("<{name}{}", if depth == 0 { " xmlns:q='u:p' xmlns:p='u:p' xmlns:r='u:r'" } else { "" });
    for _ in 0..if depth == 0 { 0 } else { rng.usize(..3) } {
        let space = if rng.u8(..5) == 0 { rng.choice(SPACES).unwrap() } else { " " };
        let (name, quote) = (rng.choice(ATTRIBUTES).unwrap(), if rng.u8(..5) == 0 { '\'' } else { '"' });
        xml += &format!("{space}{name}={quote}{}{quote}", some(rng, &TEXTS));
    }
    xml += if rng.u8(..6) == 0 { " " } else { "" };
    if depth > 2 || rng.u8(..5) == 0 {
        return xml + "/>";
    }
    let content = |rng: &mut Rng| match rng.u8(..6) {
        5 => format!("<!--{}-->", some(rng, &["x", "-y", "<a>", "&", "\r\n", ">"])),
        0 => some(rng, &TEXTS),
        1 => rng.choice(SPACES).unwrap().into(),
        _ => element(rng, depth + 1),
    };
    format!("{xml}>{}</{name}>", (0..rng.usize(..4)).map(|_| content(rng)).collect::<String>())
}

fn damage(rng: &mut Rng, xml: &mut String) {
    let places: Vec<usize> =
        xml.char_indices().filter(|(_, c)| *c != 'y').map(|(at, _)| at).chain([xml.len()]).collect();
    let first = rng.usize(..places.len());
    let last = places.get(first + rng.usize(..2)).unwrap_or(&places[first]);
    xml.replace_range(places[first]..*last, if rng.u8(..4) == 0 { "" } else { rng.choice(SCRAPS).unwrap() });
}

/// All that can be learnt of each node, with its canonical forms.
fn described(document: &Document) -> Vec<String> {
    let forms = [(false, false), (true, false), (false, true)];
    let forms = forms.map(|(exclusive, isolated)| Form { exclusive, isolated, ..Form::default() });
    let describe = |node: Node| {
        let attributes: Vec<_> =
            node.attributes().map(|a| (a.written_name(), a.name(), a.namespace(), a.value(), a.offset())).collect();
        let subtree = Subtree { apex: node, boundary: document.root(), omits: &|_| false };
        let canonical = forms.each_ref().map(|form| String::from_utf8(subtree.to_bytes(form)).unwrap());
        let place = (node.kind(), node.range(), node.parent().map(|parent| parent.id()), node.descendants().count());
        let name = (node.written_name(), node.name(), node.namespace(), node.declarations().collect::<Vec<_>>());
        format!("{place:?} {name:?} {attributes:?} {:?} {canonical:?}", node.text())
    };
    document.root().descendants().map(describe).collect()
}

/// Both readers share the builder, so what it works out is compared with `roxmltree` itself.
fn assert_same_names(document: &Document) {
    let theirs = roxmltree::Document::parse(document.input_text()).unwrap();
    for (ours, theirs) in document.root().descendants().zip(theirs.descendants()) {
        assert_eq!((ours.namespace(), ours.name()), (theirs.tag_name().namespace(), theirs.tag_name().name()));
        assert!(
            ours.attributes()
                .map(|a| (a.namespace(), a.name()))
                .eq(theirs.attributes().map(|a| (a.namespace(), a.name())))
        );
        assert_eq!(
            ours.previous_element().map(|node| node.range()),
            theirs.prev_sibling_element().map(|node| node.range())
        );
    }
}

#[test]
fn the_plain_reader_agrees_with_the_general_one_or_gives_up() {
    let (mut read, seeds) = (0, std::env::var("XRML_SEEDS").map_or(6000, |seeds| seeds.parse().unwrap()));
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let mut xml = rng.choice(PROLOGS).unwrap().to_owned() + &element(rng, 0);
        (0..rng.usize(..3)).for_each(|_| damage(rng, &mut xml));
        let general = prescan(&xml).and_then(|_| parse_general(&xml));
        general.iter().for_each(assert_same_names);
        if let Some(plain) = parse_if_plain(&xml) {
            let general = general.unwrap_or_else(|error| panic!("{error}: {xml:?}"));
            assert_eq!(described(&plain), described(&general), "{xml:?}");
            read += 1;
        }
    }
    assert!(read > seeds / 5, "only {read} were plain");
}
