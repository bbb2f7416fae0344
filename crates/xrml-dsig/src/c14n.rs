//! Canonical XML: inclusive, exclusive, and the vendor form that inherits nothing.

use crate::prescan::{XmlError, parse, prescan};
use roxmltree::{NS_XML_URI, Node, NodeType};
use smallvec::SmallVec;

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
    let bytes = Subtree { apex: document.root(), boundary: document.root(), omitted: &[] }.to_bytes(&form);
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Form<'a> {
    pub exclusive: bool,
    pub comments: bool,
    /// Microsoft's `lwc14n`: the subtree is a document of its own.
    pub isolated: bool,
    /// Version 1.1, where `xml:id` is not inherited.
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
                let list = method.children().find(|node| node.tag_name().name() == "InclusiveNamespaces");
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
pub(crate) struct Subtree<'s, 'a, 'i> {
    pub apex: Node<'a, 'i>,
    /// The apex or an ancestor, taken as the top of the document. A namespace declared above it is written only
    /// where a name uses it, so that nothing outside the signed bytes can change what a name means.
    pub boundary: Node<'a, 'i>,
    pub omitted: &'s [Node<'a, 'i>],
}

impl<'a> Subtree<'_, 'a, '_> {
    pub fn to_bytes(self, form: &Form<'a>) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(form, &mut |chunk| bytes.extend_from_slice(chunk));
        bytes
    }

    /// Streams the canonical form in chunks.
    pub fn write(mut self, form: &Form<'a>, sink: &mut dyn FnMut(&[u8])) {
        if form.isolated {
            self.boundary = self.apex;
        }
        let buffer = Vec::with_capacity(self.apex.range().len().min(CHUNK) + 512);
        let mut writer = Writer { subtree: self, form, rendered: Vec::new(), buffer, sink };
        writer.node(self.apex);
        (writer.sink)(&writer.buffer);
    }
}

const CHUNK: usize = 16 << 10;

static MAY_BE_ESCAPED: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 128 {
        table[byte] = matches!(byte as u8, b'&' | b'<' | b'>' | b'"' | b'\t' | b'\n' | b'\r');
        byte += 1;
    }
    table
};

struct Writer<'w, 'a, 'i> {
    subtree: Subtree<'w, 'a, 'i>,
    form: &'w Form<'a>,
    /// The declarations written on the open elements: prefix and namespace.
    rendered: Vec<(&'a str, &'a str)>,
    buffer: Vec<u8>,
    sink: &'w mut dyn FnMut(&[u8]),
}

fn name_at(text: &str, start: usize) -> &str {
    let length = text.as_bytes()[start..].iter().position(|&b| b <= b' ' || matches!(b, b'/' | b'>' | b'='));
    &text[start..start + length.unwrap_or(0)]
}

/// An element's name with its prefix, as the file spells it.
pub fn written_name<'i>(element: Node<'_, 'i>) -> &'i str {
    name_at(element.document().input_text(), element.range().start + 1)
}

fn prefix_of(written: &str) -> &str {
    written.bytes().position(|b| b == b':').map_or("", |colon| &written[..colon])
}

/// The prefixes that an element's own start tag declares. The tree only says which are in scope.
fn declared_prefixes<'i>(element: Node<'_, 'i>, name: &str) -> impl Iterator<Item = &'i str> + use<'i> {
    let mut rest = &element.document().input_text()[element.range().start + 1 + name.len()..];
    let attribute_names = std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let name = Some(name_at(rest, 0)).filter(|name| !name.is_empty())?;
        let open = name.len() + rest[name.len()..].bytes().position(|b| b == b'"' || b == b'\'')?;
        let close = memchr::memchr(rest.as_bytes()[open], &rest.as_bytes()[open + 1..])?;
        rest = &rest[open + close + 2..];
        Some(name)
    });
    attribute_names.filter_map(|name| if name == "xmlns" { Some("") } else { name.strip_prefix("xmlns:") })
}

/// The prefix and namespace of an element's name, and of each of its attributes that has them.
pub(crate) fn prefixes_used<'a, 'i>(element: Node<'a, 'i>) -> impl Iterator<Item = (&'i str, &'a str)> {
    let text = element.document().input_text();
    let own = element.tag_name().namespace().map(|uri| (prefix_of(written_name(element)), uri));
    own.into_iter()
        .chain(element.attributes().filter_map(|a| Some((prefix_of(name_at(text, a.range().start)), a.namespace()?))))
}

pub(crate) fn declares(element: Node, prefix: &str) -> bool {
    declared_prefixes(element, written_name(element)).any(|declared| declared == prefix)
}

impl<'a, 'i: 'a> Writer<'_, 'a, 'i> {
    #[inline]
    fn put<const N: usize>(&mut self, parts: [&str; N]) {
        parts.iter().for_each(|part| self.buffer.extend_from_slice(part.as_bytes()));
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
        // A short text has no room for the set-up of a vectorised search.
        let bytes = text.as_bytes();
        let is_plain = match bytes.len() < 32 || in_attribute {
            true => !bytes.iter().any(|&byte| MAY_BE_ESCAPED[usize::from(byte)]),
            false => memchr::memchr3(b'&', b'<', b'>', bytes).or_else(|| memchr::memchr(b'\r', bytes)).is_none(),
        };
        if is_plain {
            return self.put([text]);
        }
        let mut written = 0;
        for (at, &byte) in bytes.iter().enumerate().filter(|(_, byte)| MAY_BE_ESCAPED[usize::from(**byte)]) {
            if let Some(entity) = replacement(byte) {
                self.put([&text[written..at], entity]);
                written = at + 1;
            }
        }
        self.put([&text[written..]]);
    }

    fn node(&mut self, node: Node<'a, 'i>) {
        match node.node_type() {
            NodeType::Element if self.subtree.omitted.contains(&node) => {}
            NodeType::Element => self.element(node),
            NodeType::Text => self.escaped(node.text().unwrap_or_default(), false),
            NodeType::Root => node.children().for_each(|child| self.node(child)),
            NodeType::Comment if !self.form.comments => {}
            NodeType::Comment | NodeType::PI => self.aside(node),
        }
        if self.buffer.len() >= CHUNK {
            (self.sink)(&self.buffer);
            self.buffer.clear();
        }
    }

    /// A comment or a processing instruction. Outside the root element, each stands on a line of its own.
    fn aside(&mut self, node: Node) {
        let text = match node.pi() {
            Some(pi) => format!("<?{}{}?>", pi.target, pi.value.map(|value| format!(" {value}")).unwrap_or_default()),
            None => format!("<!--{}-->", node.text().unwrap_or_default()),
        };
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
        let current = self.rendered.iter().rev().find(|(known, _)| *known == prefix).map_or("", |(_, uri)| uri);
        if !std::ptr::eq(current, namespace) && current != namespace && prefix != "xml" {
            self.rendered.push((prefix, namespace));
        }
    }

    fn declare_in_scope(&mut self, element: Node<'a, 'i>, prefix: &'a str) {
        let namespace = element.lookup_namespace_uri(Some(prefix).filter(|prefix| !prefix.is_empty()));
        self.declare(prefix, namespace.unwrap_or_default());
    }

    fn element(&mut self, element: Node<'a, 'i>) {
        let (text, name, outer) = (element.document().input_text(), written_name(element), self.rendered.len());
        let written = |attribute: roxmltree::Attribute<'a, 'i>| {
            (
                attribute.namespace().unwrap_or_default(),
                attribute.name(),
                name_at(text, attribute.range().start),
                attribute.value(),
            )
        };
        let mut attributes: SmallVec<[_; 4]> = element.attributes().map(written).collect();
        self.declare(prefix_of(name), element.tag_name().namespace().unwrap_or_default());
        attributes.iter().filter(|a| !a.0.is_empty()).for_each(|a| self.declare(prefix_of(a.2), a.0));
        if self.form.exclusive {
            self.form.inclusive_prefixes.iter().for_each(|prefix| self.declare_in_scope(element, prefix));
        } else {
            declared_prefixes(element, name).for_each(|prefix| self.declare_in_scope(element, prefix));
        }
        for ancestor in self.inherits_from(element) {
            declared_prefixes(ancestor, written_name(ancestor))
                .for_each(|prefix| self.declare_in_scope(element, prefix));
            for inherited in ancestor.attributes().map(written).filter(|a| a.0 == NS_XML_URI) {
                let overridden = attributes.iter().any(|own| own.2 == inherited.2);
                if !(overridden || self.form.revised && inherited.1 == "id") {
                    attributes.push(inherited);
                }
            }
        }

        self.put(["<", name]);
        self.rendered[outer..].sort_unstable();
        for place in outer..self.rendered.len() {
            let (prefix, namespace) = self.rendered[place];
            self.attribute([if prefix.is_empty() { "xmlns" } else { "xmlns:" }, prefix], namespace);
        }
        attributes.sort_unstable();
        attributes.iter().for_each(|&(_, _, name, value)| self.attribute([name, ""], value));
        self.put([">"]);
        element.children().for_each(|child| self.node(child));
        self.put(["</", name, ">"]);
        self.rendered.truncate(outer);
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
        let document = roxmltree::Document::parse(xml).unwrap();
        let apex = document.root_element().first_element_child().unwrap();
        String::from_utf8(Subtree { apex, boundary: document.root(), omitted: &[] }.to_bytes(&form)).unwrap()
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
    fn text_attributes_and_instructions_are_normalised() {
        let xml = "<?p  d?>\n<a xmlns='u:d' t='&#9;\n\"'><b xmlns=''>\r\n<![CDATA[<&>]]>&#13;</b></a><?q?>";
        let wanted = "<?p d?>\n<a xmlns=\"u:d\" t=\"&#x9; &quot;\"><b xmlns=\"\">\n&lt;&amp;&gt;&#xD;</b></a>\n<?q?>";
        assert_eq!(canonicalize(xml, Canonical::Inclusive).unwrap(), wanted);
    }
}
