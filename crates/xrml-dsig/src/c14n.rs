//! Canonical XML: inclusive, exclusive, and the vendor form that inherits nothing.

use smallvec::SmallVec;
use std::ops::Range;
use xrml_tree::XmlError;
use xrml_tree::internal::{Attribute, Kind, Node, XML_NAMESPACE, is_same_prefix, parse, prescan};

/// A standard canonical form, without comments.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Canonical {
    Inclusive,
    Exclusive,
}

/// The canonical form of a whole document.
pub fn canonicalize(xml: &str, form: Canonical) -> Result<String, XmlError> {
    prescan(xml)?;
    let document = parse(xml)?;
    let form = Form { exclusive: form == Canonical::Exclusive, ..Form::default() };
    let bytes = Subtree { apex: document.root(), boundary: document.root(), omits: &|_| false }.to_bytes(&form);
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[derive(Debug, Clone, Default)]
pub struct Form<'a> {
    pub exclusive: bool,
    pub comments: bool,
    /// Microsoft's `lwc14n`: the subtree is a document of its own.
    pub isolated: bool,
    /// Version 1.1, where only `xml:lang`, `xml:space` and `xml:base` are inherited.
    pub revised: bool,
    /// The prefixes that exclusive canonical XML treats as inclusive does. The default one is empty.
    pub inclusive_prefixes: Vec<&'a str>,
}

impl<'a> Form<'a> {
    /// The form that a `CanonicalizationMethod` or `Transform` element names.
    pub fn named_by(method: Node<'a, '_>) -> Option<Self> {
        const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n";
        let algorithm = method.attribute("Algorithm")?;
        let (stem, comments) = algorithm.strip_suffix("#WithComments").map_or((algorithm, false), |stem| (stem, true));
        let plain = Form { comments, ..Form::default() };
        match stem {
            "http://www.microsoft.com/xrml/lwc14n" if !comments => Some(Form { isolated: true, ..plain }),
            "http://www.w3.org/TR/2001/REC-xml-c14n-20010315" => Some(plain),
            "http://www.w3.org/2006/12/xml-c14n11" => Some(Form { revised: true, ..plain }),
            _ if stem.strip_suffix(if comments { "" } else { "#" }) == Some(EXCLUSIVE) => {
                let list = method.children().find(|node| node.name() == "InclusiveNamespaces");
                let list = list.and_then(|node| node.attribute("PrefixList")).unwrap_or_default();
                let prefixes =
                    list.split_ascii_whitespace().map(|prefix| if prefix == "#default" { "" } else { prefix });
                // No more than this many can be in scope, and each is looked up at every element.
                Some(Form { exclusive: true, inclusive_prefixes: prefixes.take(512).collect(), ..plain })
            }
            _ => None,
        }
    }
}

/// The nodes to write.
#[derive(Clone, Copy)]
pub struct Subtree<'s, 'a, 'i> {
    pub apex: Node<'a, 'i>,
    /// The apex or an ancestor, taken as the top of the document. A namespace declared above it is written only
    /// where a name uses it, so that nothing outside the signed bytes can change what a name means.
    pub boundary: Node<'a, 'i>,
    /// The elements to leave out, with all inside them.
    pub omits: &'s dyn Fn(Node<'a, 'i>) -> bool,
}

impl<'a> Subtree<'_, 'a, '_> {
    pub fn to_bytes(self, form: &Form<'a>) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.apex.range().len() + 256);
        self.write(form, &mut |chunk| bytes.extend_from_slice(chunk));
        bytes
    }

    /// Streams the canonical form in chunks.
    pub fn write(mut self, form: &Form<'a>, sink: &mut dyn FnMut(&[u8])) {
        if form.isolated {
            self.boundary = self.apex;
        }
        let buffer = Vec::with_capacity(2 * CHUNK);
        let mut writer = Writer { subtree: self, form, rendered: SmallVec::new(), buffer, copying: 0..0, sink };
        writer.node(self.apex);
        writer.end_copy();
        (writer.sink)(&writer.buffer);
    }
}

const CHUNK: usize = 500;

struct Writer<'w, 'a, 'i> {
    subtree: Subtree<'w, 'a, 'i>,
    form: &'w Form<'a>,
    /// The declarations written on the open elements: prefix and namespace.
    rendered: SmallVec<[(&'a str, &'a str); 16]>,
    buffer: Vec<u8>,
    /// The source that comes after the buffer.
    copying: Range<usize>,
    sink: &'w mut dyn FnMut(&[u8]),
}

impl<'a, 'i: 'a> Writer<'_, 'a, 'i> {
    #[inline]
    fn put<const N: usize>(&mut self, parts: [&str; N]) {
        self.end_copy();
        parts.iter().for_each(|part| self.buffer.extend_from_slice(part.as_bytes()));
    }

    /// Writes part of the source. Most of a vendor's file is canonical as it stands, so the parts join into long runs.
    #[inline]
    fn copy(&mut self, source: Range<usize>) {
        if source.start != self.copying.end {
            self.end_copy();
            self.copying.start = source.start;
        }
        self.copying.end = source.end;
    }

    #[inline]
    fn end_copy(&mut self) {
        if !self.copying.is_empty() || self.buffer.len() >= CHUNK {
            self.flush_copy();
        }
    }

    fn flush_copy(&mut self) {
        let run = &self.subtree.apex.document().input_text().as_bytes()[std::mem::take(&mut self.copying)];
        if self.buffer.len() + run.len() < CHUNK {
            return self.buffer.extend_from_slice(run);
        }
        (self.sink)(&self.buffer);
        (self.sink)(run);
        self.buffer.clear();
    }

    fn escaped(&mut self, text: &str, in_attribute: bool) {
        let replacement = |byte| match (byte, in_attribute) {
            (b'&', _) => Some("&amp;"),
            (b'<', _) => Some("&lt;"),
            (b'\r', _) => Some("&#xD;"),
            (b'>', false) => Some("&gt;"),
            (b'"', true) => Some("&quot;"),
            (b'\t', true) => Some("&#x9;"),
            (b'\n', true) => Some("&#xA;"),
            _ => None,
        };
        let bytes = text.as_bytes();
        let may_be_escaped =
            |byte: u8| (byte < b' ') | (byte == b'&') | (byte == b'<') | (byte == b'>') | (byte == b'"');
        if !bytes.iter().fold(false, |any, &byte| any | may_be_escaped(byte)) {
            return self.put([text]);
        }
        let mut written = 0;
        for (at, &byte) in bytes.iter().enumerate() {
            if let Some(entity) = replacement(byte) {
                self.put([&text[written..at], entity]);
                written = at + 1;
            }
        }
        self.put([&text[written..]]);
    }

    #[inline]
    fn node(&mut self, node: Node<'a, 'i>) {
        match (node.kind(), node.verbatim()) {
            (Kind::Element, _) if (self.subtree.omits)(node) => {}
            (Kind::Element, _) => self.element(node),
            (Kind::Text, Some(source)) => self.copy(source),
            (Kind::Text, None) => self.escaped(node.text(), false),
            (Kind::Root, _) => node.children().for_each(|child| self.node(child)),
            (Kind::Comment, _) if !self.form.comments => {}
            (Kind::Comment, _) => self.aside(node, format!("<!--{}-->", node.text())),
            (Kind::Instruction, _) => self.aside(node, format!("<?{}?>", node.text())),
        }
    }

    /// A comment or a processing instruction. Outside the root element, each stands on a line of its own.
    fn aside(&mut self, node: Node<'a, 'i>, text: String) {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        match node.parent_element() {
            Some(_) => self.put([&text]),
            None if node < node.document().root_element() => self.put([&text, "\n"]),
            None => self.put(["\n", &text]),
        }
    }

    /// The ancestors whose declarations and `xml:` attributes the element takes over.
    fn inherits_from(&self, element: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> + use<'a, 'i> {
        let (inherits, boundary) = (element == self.subtree.apex && !self.form.exclusive, self.subtree.boundary);
        let parent = move |node: &Node<'a, 'i>| node.parent_element().filter(|_| inherits && *node != boundary);
        std::iter::successors(parent(&element), parent)
    }

    fn declare(&mut self, prefix: &'a str, namespace: &'a str) {
        let current =
            self.rendered.iter().rev().find(|(known, _)| is_same_prefix(known, prefix)).map_or("", |(_, uri)| uri);
        if !std::ptr::eq(current, namespace) && current != namespace && prefix != "xml" {
            self.rendered.push((prefix, namespace));
        }
    }

    fn declare_in_scope(&mut self, element: Node<'a, 'i>, prefix: &'a str) {
        self.declare(prefix, element.namespace_of(prefix).unwrap_or_default());
    }

    fn element(&mut self, element: Node<'a, 'i>) {
        let (name, outer, whole) = (element.written_name(), self.rendered.len(), element.range());
        let source = element.document().input_text().as_bytes();
        self.declare(element.prefix(), element.namespace().unwrap_or_default());
        self.form.inclusive_prefixes.iter().for_each(|prefix| self.declare_in_scope(element, prefix));
        let verbatim = element.verbatim().filter(|_| self.rendered.len() == outer && element != self.subtree.apex);
        match verbatim.clone() {
            Some(tag) if source[tag.end] == b'>' => self.copy(tag.start..tag.end + 1),
            Some(tag) => {
                self.copy(tag);
                self.put([">"]);
            }
            None => self.start_tag(element, outer),
        }
        element.children().for_each(|child| self.node(child));
        // Only the plain reader finds a tag verbatim, and it takes no white space in an end tag.
        match verbatim.filter(|_| source[whole.end - 2] != b'/') {
            Some(_) => self.copy(whole.end - name.len() - "</>".len()..whole.end),
            None => self.put(["</", name, ">"]),
        }
        self.rendered.truncate(outer);
    }

    /// `outer` is how many declarations were written before this element.
    #[inline(never)]
    fn start_tag(&mut self, element: Node<'a, 'i>, outer: usize) {
        let written = |a: Attribute<'a, 'i>| (a.namespace().unwrap_or_default(), a.name(), a.written_name(), a.value());
        let mut attributes: SmallVec<[_; 4]> = element.attributes().map(written).collect();
        element.attribute_prefixes().for_each(|(prefix, uri)| self.declare(prefix, uri));
        if !self.form.exclusive {
            element.declarations().for_each(|(prefix, uri)| self.declare(prefix, uri));
        }
        for ancestor in self.inherits_from(element) {
            ancestor.declarations().for_each(|(prefix, _)| self.declare_in_scope(element, prefix));
            for inherited in ancestor.attributes().map(written).filter(|a| a.0 == XML_NAMESPACE) {
                let overridden = attributes.iter().any(|own| own.2 == inherited.2);
                if !(overridden || self.form.revised && !matches!(inherited.1, "lang" | "space" | "base")) {
                    attributes.push(inherited);
                }
            }
        }

        self.put(["<", element.written_name()]);
        self.rendered[outer..].sort_unstable();
        for place in outer..self.rendered.len() {
            let (prefix, namespace) = self.rendered[place];
            self.attribute([if prefix.is_empty() { "xmlns" } else { "xmlns:" }, prefix], namespace);
        }
        attributes.sort_unstable();
        attributes.iter().for_each(|&(_, _, name, value)| self.attribute([name, ""], value));
        self.put([">"]);
    }

    fn attribute(&mut self, [stem, rest]: [&str; 2], value: &str) {
        self.put([" ", stem, rest, "=\""]);
        self.escaped(value, true);
        self.put(["\""]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inner(xml: &str, form: Form<'static>) -> String {
        let document = xrml_tree::internal::parse(xml).unwrap();
        let apex = document.root_element().first_element_child().unwrap();
        String::from_utf8(Subtree { apex, boundary: document.root(), omits: &|_| false }.to_bytes(&form)).unwrap()
    }

    #[test]
    fn the_three_forms_differ_in_what_they_inherit() {
        let xml = "<g xmlns:a='u:a' xmlns:z='u:z' xml:lang='de'><a:l xmlns:own='u:o'><z:x/></a:l></g>";
        let inclusive = r#"<a:l xmlns:a="u:a" xmlns:own="u:o" xmlns:z="u:z" xml:lang="de"><z:x></z:x></a:l>"#;
        assert_eq!(inner(xml, Form::default()), inclusive);
        let exclusive = r#"<a:l xmlns:a="u:a"><z:x xmlns:z="u:z"></z:x></a:l>"#;
        assert_eq!(inner(xml, Form { exclusive: true, ..Form::default() }), exclusive);
        let isolated = r#"<a:l xmlns:a="u:a" xmlns:own="u:o"><z:x xmlns:z="u:z"></z:x></a:l>"#;
        assert_eq!(inner(xml, Form { isolated: true, ..Form::default() }), isolated);
    }

    #[test]
    fn a_lone_return_is_a_line_feed_beside_a_reference_too() {
        let xml = "<a>\r&amp;\r<b/>x\r&#10;&#13;\r\n</a>";
        assert_eq!(canonicalize(xml, Canonical::Inclusive).unwrap(), "<a>\n&amp;\n<b></b>x\n\n&#xD;\n</a>");
    }

    #[test]
    fn text_attributes_and_instructions_are_normalised() {
        let xml = "<?p  d?>\n<a xmlns='u:d' t='&#9;\n\"'><b xmlns=''>\r\n<![CDATA[<&>]]>&#13;</b></a><?q?>";
        let wanted = "<?p d?>\n<a xmlns=\"u:d\" t=\"&#x9; &quot;\"><b xmlns=\"\">\n&lt;&amp;&gt;&#xD;</b></a>\n<?q?>";
        assert_eq!(canonicalize(xml, Canonical::Inclusive).unwrap(), wanted);
    }
}
