//! From bytes to content: which format a file has, and where its licences are.

use crate::dialect::{Dialect, Space, classify, is_core};
use crate::embedded::{embedded, is_certificate, is_self_contained};
use crate::facts::facts_of_unsigned;
use crate::file::{Wanted, XmlFile, not_a_request};
use crate::large_group;
use crate::manifest::{Manifest, is_clickonce, is_web_page, not_xml};
use crate::piece::{Piece, Reporter};
use crate::quotation::shows_a_license;
use crate::reader::{self, Stop};
use crate::rms_file;
use crate::schema::{Checker, Rigour, Schema, check_notation};
use crate::signature::{Checking, SignatureReader};
use std::path::Path;
use std::sync::Arc;
use xrml_dsig::internal::is_signature;
use xrml_dsig::internal::{has_private_pem, is_private_der};
use xrml_syntax::internal::{
    Code, Content, Decoded, Details, Finding, Findings, LOOK_BYTES, Look, closest, decode, is_xml_space, look,
    lossy_start, namespace, parse_document, shorten,
};
use xrml_syntax::{Document, Error, Remedy};
use xrml_threads::Threads;
use xrml_tree::internal::{Node, parse, parse_general, parse_if_plain, prescan, starts_with_declaration};

const REL_DATA: &str = "http://schemas.microsoft.com/windows/rel/2005/reldata";

/// As much as could be read, whatever was found.
pub struct Loaded {
    pub content: Content,
    pub text: Arc<String>,
    pub findings: Findings,
    pub format: Option<&'static str>,
    /// It is some other kind of file, not a faulty licence file.
    pub unrelated: bool,
    /// Only validation reads this, so nothing in it stops another command.
    pub manifest: Option<Box<Manifest>>,
}

impl Loaded {
    pub fn finish(self) -> Result<Document, Error> {
        self.content.finish(&self.text, self.findings, self.unrelated)
    }
}

pub fn load_licenses(name: &str, bytes: Vec<u8>, threads: &Threads) -> Result<Document, Error> {
    load(name, bytes, Wanted::Licenses, Rigour::Readable, Checking::Later, threads).finish()
}

/// Titles may be left out, since a query has no use for them.
pub fn load_grants(name: &str, bytes: Vec<u8>, threads: &Threads) -> Result<Document, Error> {
    load(name, bytes, Wanted::Grants, Rigour::Readable, Checking::Later, threads).finish()
}

/// With what each licence says of itself, and with its signatures checked.
pub fn load_with_facts(name: &str, bytes: Vec<u8>, threads: &Threads) -> Loaded {
    load(name, bytes, Wanted::Facts, Rigour::Readable, Checking::Now, threads)
}

pub(crate) fn load(
    name: &str,
    bytes: Vec<u8>,
    wanted: Wanted,
    rigour: Rigour,
    checking: Checking,
    threads: &Threads,
) -> Loaded {
    let is_key = is_private_der(&bytes);
    let mut loaded = load_any(name, bytes, wanted, rigour, checking, threads);
    // Findings quote the file, so none may be shown of one with a private key in it.
    if loaded.findings.errors() > 0 && (is_key || has_private_pem(&loaded.text)) {
        let hint = "keep the key in a file of its own, and use that only to sign";
        (loaded.findings, loaded.text) = Default::default();
        let finding = Finding::new(Code::NoLicense, 0, "this file holds a private key, so it is not read", hint);
        loaded.findings.push(finding.cured_by(Remedy::KeepKeyApart));
    }
    loaded
}

fn load_any(
    name: &str,
    bytes: Vec<u8>,
    wanted: Wanted,
    rigour: Rigour,
    checking: Checking,
    threads: &Threads,
) -> Loaded {
    let head = bytes[..bytes.len().min(LOOK_BYTES)].to_vec();
    let (Decoded { text, mut findings }, refusal) = match decode(bytes) {
        Ok(decoded) => (decoded, None),
        Err(finding) => (Decoded { text: String::new(), findings: Findings::default() }, Some(finding)),
    };
    let text = Arc::new(without_bare_returns(text));
    let start = text.len() - text.trim_start().len();
    if refusal.is_none() && !text[start..].starts_with('<') && wanted != Wanted::Request {
        let content = parse_document(name, &text, &mut findings);
        if findings.errors() == 0 {
            check_notation(&content, &text, rigour, &mut findings);
        }
        let is_faulty = findings.errors() > 0 && (is_named_as_license(name) || resembles_notation(&text));
        let unrelated =
            content.licenses.is_empty() && !is_faulty && !(start == text.len() && has_ending(name, "xrm-ms"));
        let is_named_as_manifest = || ["application", "vsto", "manifest"].iter().any(|ending| has_ending(name, ending));
        if unrelated && rigour == Rigour::Valid && is_named_as_manifest() {
            findings = Findings::default();
            findings.push(not_xml(&text));
        }
        let format = (!unrelated).then_some("notation");
        return Loaded { content, findings, format, unrelated, text, manifest: None };
    }
    let mut file = XmlFile::new(name, SignatureReader::new(&text, checking), rigour, wanted);
    let is_damaged = |finding: &Finding| match finding.code {
        Code::NoLicense => false,
        _ if text.is_empty() => look(&head, false) == Look::Notation || shows_a_license(&lossy_start(&head).0),
        _ => shows_a_license(&text),
    };
    let outcome = refusal.map_or_else(|| file.read(start, wanted, &mut findings, threads), Err);
    let unrelated = file.format.is_none()
        && !is_named_as_license(name)
        && outcome.as_ref().is_err_and(|finding| !is_damaged(finding));
    if let Err(mut finding) = outcome {
        if file.format.is_none() && is_web_page(&text) {
            finding.message = "this is a web page (HTML), and not a licence or a manifest".into();
            finding.hint =
                "a server's error or sign-in page was probably saved in its place; get the file again".into();
        }
        findings.push(finding);
    }
    let XmlFile { content, format, manifest, .. } = file;
    let faults = manifest.iter().filter(|manifest| manifest.has_license).flat_map(|manifest| &manifest.faults);
    faults.for_each(|fault| findings.push(Box::new(fault.clone())));
    Loaded { content, text, findings, format, unrelated, manifest }
}

/// XML makes a line feed of a lone carriage return, but `roxmltree` misses one beside a reference.
/// XrML 1.2 signs its literal text, so that is left alone.
fn without_bare_returns(text: String) -> String {
    let is_bare = |text: &str, at: usize| text.as_bytes().get(at + 1) != Some(&b'\n');
    if !memchr::memchr_iter(b'\r', text.as_bytes()).any(|at| is_bare(&text, at)) || text.contains("<XrML") {
        return text;
    }
    text.char_indices().map(|(at, c)| if c == '\r' && is_bare(&text, at) { '\n' } else { c }).collect()
}

fn has_ending(name: &str, ending: &str) -> bool {
    Path::new(name).extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

/// A name never decides a format. But such a file with no licence in it has more likely been damaged than misnamed,
/// and should not be passed over in silence.
fn is_named_as_license(name: &str) -> bool {
    has_ending(name, "xrm-ms") || has_ending(name, "xrn")
}

/// Whether text that gave no licence was meant to. A `let` alone does not show that, as many languages have one.
fn resembles_notation(text: &str) -> bool {
    text.lines().map(str::trim_start).any(|line| {
        let (word, rest) = line.split_at(line.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(line.len()));
        match rest.trim_start() {
            rest if word == "grant" => rest.starts_with("Perm(") || rest.starts_with("forall "),
            rest if word == "namespace" => rest.contains("= \""),
            rest => {
                let after_id = rest.strip_prefix('"').and_then(|id| id.split_once('"'));
                let rest = after_id.map_or(rest, |(_, after)| after.trim_start());
                rest.starts_with('(')
                    && rest.split_once(',').is_some_and(|(_, grant)| grant.contains('('))
                    && (word == "license" || closest(word, ["license"]).is_some())
            }
        }
    })
}

impl XmlFile<'_> {
    fn read(&mut self, start: usize, wanted: Wanted, findings: &mut Findings, threads: &Threads) -> Result<(), Stop> {
        let text = self.signatures.text.as_str();
        if !text[start..].starts_with('<') {
            return Err(not_a_request(start));
        }
        if let Some((offset, space)) = text[..start].char_indices().find(|(_, c)| !is_xml_space(*c)) {
            let message = format!("the character U+{:04X} comes before the first tag", u32::from(space));
            return Err(Finding::new(Code::MalformedXml, offset, message, "remove it; XML takes it for text"));
        }
        if start > 0 && starts_with_declaration(&text[start..]) {
            findings.push(Finding::new(
                Code::Padding,
                start,
                "white space comes before the XML declaration",
                "remove it",
            ));
        }
        let whole = Piece::whole(start..text.len());
        let plain = Piece::is_small(text).then(|| parse_if_plain(&text[start..])).flatten();
        if let Some(tree) = plain.filter(|tree| tree.root_element().written_name() != "XrML") {
            return self.tree(tree.root_element(), wanted, &mut Reporter { piece: &whole, findings });
        }
        let read_piece = |file: &mut XmlFile, root: Node, reporter: &mut Reporter| file.tree(root, wanted, reporter);
        if wanted != Wanted::Request && large_group::read(self, start, findings, &read_piece, threads) {
            return Ok(());
        }
        let outline = prescan(&text[start..]).map_err(|error| whole.finding(&error))?;
        let after_name = outline.roots.first().and_then(|root| text[start + root.start..].strip_prefix("<XrML"));
        if after_name.is_some_and(|rest| rest.starts_with(|c| is_xml_space(c) || c == '>' || c == '/')) {
            self.format = Some("xrml-1.2");
            return if wanted == Wanted::Request {
                Err(not_a_request(start))
            } else {
                rms_file::read(self, start, &outline, findings)
            };
        }
        // A small file has been tried as plain XML above.
        let parse_piece = if Piece::is_small(text) { parse_general } else { parse };
        for piece in Piece::cut(text, start, &outline) {
            let source = piece.text(text);
            let tree = parse_piece(&source).map_err(|error| piece.finding(&error))?;
            self.tree(tree.root_element(), wanted, &mut Reporter { piece: &piece, findings })?;
        }
        Ok(())
    }

    fn tree(&mut self, root: Node, wanted: Wanted, reporter: &mut Reporter) -> Result<(), Stop> {
        match wanted {
            Wanted::Request => self.request(root, reporter),
            _ => self.licenses(root, reporter),
        }
    }

    /// Checks the structure below `top`, in the dialect that `core` is written in. Says whether it is sound.
    fn check(&mut self, top: Node, core: Node, reporter: &mut Reporter) -> (&'static Schema, bool) {
        let uri = core.namespace();
        let dialect = classify(core).1.unwrap_or(Dialect::Mpeg21);
        let format = match dialect {
            _ if uri == Some(namespace::XRML20_CORE) => "xrml-2.0",
            Dialect::Xrml21 => "xrml-2.1",
            Dialect::Mpeg21 if top != core => "clickonce",
            Dialect::Mpeg21 => "mpeg21",
        };
        if self.format.replace(format).is_none() && format == "xrml-2.0" {
            let message = "this is XrML 2.0; it is read as 2.1, and is unchecked against its own schema";
            reporter.report(Code::UncheckedDialect, core, message, "convert it to XrML 2.1 for a full check");
        }
        let (schema, errors) = (Schema::of(dialect), reporter.findings.errors());
        Checker { rigour: self.rigour, schema, reporter, ids: &mut self.ids }.check(top);
        (schema, reporter.findings.errors() == errors)
    }

    fn licenses(&mut self, root: Node, reporter: &mut Reporter) -> Result<(), Stop> {
        let in_core = classify(root).0 == Space::Core;
        let (top, licenses): (_, Vec<_>) = match root.children().find(|node| is_signature(*node)) {
            _ if is_core(root, "license") => (root, vec![root]),
            _ if in_core => (root, root.children().filter(|node| is_core(*node, "license")).collect()),
            Some(outer) => {
                let holders =
                    outer.children().flat_map(|info| info.children()).filter(|node| node.is_named(REL_DATA, "RelData"));
                (outer, holders.flat_map(|data| data.children()).filter(|node| is_core(*node, "license")).collect())
            }
            None => (root, Vec::new()),
        };
        if self.rigour == Rigour::Valid && !in_core {
            self.manifest = Manifest::read(root, &licenses, self.signatures.text, reporter);
        }
        if self.wanted == Wanted::Facts && licenses.is_empty() && is_clickonce(root) {
            let details = Details { facts: Some(facts_of_unsigned(root)), ..Details::default() };
            self.content.close_license(self.locator.locate(reporter.offset(root)), None, Some(Box::new(details)));
            return Ok(());
        }
        let Some(core) = Some(root).filter(|_| in_core).or(licenses.first().copied()) else {
            return self.wrapper(root, reporter);
        };
        let (schema, sound) = self.check(top, core, reporter);
        if sound && in_core && !matches!(root.name(), "license" | "licenseGroup") {
            return Err(self.no_license(root, reporter));
        }
        licenses.into_iter().try_for_each(|license| reader::read_license(self, license, schema, sound, reporter))
    }

    /// Reads the licences in a document of some other kind.
    fn wrapper<'a>(&mut self, root: Node<'a, 'a>, reporter: &mut Reporter) -> Result<(), Stop> {
        let parts = embedded(root);
        if parts.is_empty() {
            return Err(self.no_license(root, reporter));
        }
        let (text, mut certificates) = (self.signatures.text, rms_file::Certificates::default());
        for part in parts {
            let range = reporter.offset(part)..reporter.piece.in_file(part.range().end);
            // Checking later would parse the whole wrapper again for each signature.
            self.signatures = SignatureReader::within(text, range.clone(), Checking::Now);
            self.ids.clear();
            if is_certificate(part) {
                self.format.get_or_insert("xrml-1.2");
                certificates.read(self, range, reporter.findings)?;
                continue;
            }
            // A signature may cover the group as the document that it once was.
            let alone = is_core(part, "licenseGroup").then(|| parse(&text[range.clone()]).ok()).flatten();
            match alone.as_ref().map(|tree| tree.root_element()).filter(|alone| is_self_contained(part, *alone)) {
                Some(group) => {
                    self.licenses(group, &mut Reporter { piece: &Piece::whole(range), findings: reporter.findings })?
                }
                None => self.licenses(part, reporter)?,
            }
        }
        certificates.link(self, reporter.findings)
    }

    fn no_license(&mut self, root: Node, reporter: &Reporter) -> Stop {
        let hint = match root.name() {
            "license" | "licenseGroup" if root.descendants().any(|node| node.name() == "grant") => {
                self.format = Some("mpeg21");
                format!("its namespace is not one that we know; MPEG-21 REL's is {}", namespace::CORE)
            }
            "assembly" => "only a manifest that is signed with a publisher's certificate has one".into(),
            _ => "a licence is a `license`, `licenseGroup` or `XrML` element, or a signed ClickOnce manifest".into(),
        };
        let message = format!("`{}` holds no licence", shorten(root.written_name(), 60));
        Finding::new(Code::NoLicense, reporter.offset(root), message, hint)
    }

    fn request(&mut self, root: Node, reporter: &mut Reporter) -> Result<(), Stop> {
        if !is_core(root, "grant") {
            return Err(not_a_request(reporter.offset(root)));
        }
        let (schema, sound) = self.check(root, root, reporter);
        reader::read_request(self, root, schema, sound, reporter)
    }
}
