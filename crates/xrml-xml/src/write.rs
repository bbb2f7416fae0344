//! Documents to XML. The result is read back, and is refused unless it is valid and says the same.

use crate::dialect::Dialect;
use crate::file::Wanted;
use crate::load::load;
use crate::schema::Rigour;
use crate::serialize::Serializer;
use crate::signature::Checking;
use std::ops::Range;
use xrml_syntax::internal::{Code, Content, Element, Finding, Kind, License, Locator, Names, Position, Printer};
use xrml_syntax::internal::{Slot, Term, Terms, TreeError, limits, namespace, shorten, to_tree};
use xrml_syntax::{Diagnostic, Document, Error, Severity};
use xrml_threads::Threads;

/// A grant or an issuer that was written.
struct Written {
    file: usize,
    term: Term,
    position: Position,
    /// Where it is in the body of the output.
    range: Range<usize>,
}

struct Writer<'a> {
    files: Vec<&'a Content>,
    xml: Serializer<'a>,
    depth: usize,
    grants: Vec<Written>,
    issuers: Vec<Written>,
    refusals: Vec<Diagnostic>,
}

/// The documents' licences as one `licenseGroup`, valid against the dialect's schema.
///
/// Signatures and `otherInfo` are dropped. Anything that would not read back as the same grant is an error.
pub fn write(documents: &[Document], dialect: Dialect) -> Result<String, Error> {
    write_on(documents, dialect, &Threads::all())
}

pub fn write_on(documents: &[Document], dialect: Dialect, threads: &Threads) -> Result<String, Error> {
    write_contents(documents.iter().map(Document::content).collect(), dialect, 1, threads)
}

/// Each licence is indented by `depth` steps.
pub(crate) fn write_contents(
    files: Vec<&Content>,
    dialect: Dialect,
    depth: usize,
    threads: &Threads,
) -> Result<String, Error> {
    let names = Names::for_files(&files);
    let xml = Serializer::new(dialect, &names);
    let mut writer =
        Writer { files: files.clone(), xml, depth, grants: Vec::new(), issuers: Vec::new(), refusals: Vec::new() };
    for (place, file) in files.iter().enumerate() {
        file.licenses.iter().for_each(|license| writer.license(place, license));
    }
    let root = writer.xml.qualified(namespace::CORE, "licenseGroup");
    let declarations: String = writer.xml.declarations().map(|declaration| format!("\n    {declaration}")).collect();
    let head = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<{root}{declarations}>");
    let text = format!("{head}{}\n</{root}>\n", std::mem::take(&mut writer.xml.out));
    if writer.refusals.is_empty() {
        match load("output", text.clone().into(), Wanted::Licenses, Rigour::Valid, Checking::Later, threads).finish() {
            Ok(again) => writer.compare(again.into_content()),
            Err(error) => writer.blame(&error, &text, head.len()),
        }
    }
    if writer.refusals.is_empty() { Ok(text) } else { Err(Error::new(writer.refusals, false)) }
}

impl Writer<'_> {
    fn refuse(&mut self, file: usize, position: Position, why: &str, hint: &str) {
        let message = format!("this cannot be written as {}: {why}", self.xml.dialect.title());
        if self.refusals.len() < limits::FINDINGS {
            let finding = Finding::new(Code::NotConvertible, 0, message, hint);
            self.refusals.push(Diagnostic::new(&self.files[file].name, position, *finding));
        }
    }

    fn license(&mut self, file: usize, license: &License) {
        let content = self.files[file];
        let details = license.details.as_deref().cloned().unwrap_or_default();
        if details.encrypted {
            return self.refuse(
                file,
                license.position,
                "the whole licence is encrypted",
                "convert the others without it",
            );
        }
        let tag = Element::core("license", []);
        let tag =
            if let Some(id) = content.ids.as_written(license) { tag.with_attribute("licenseId", id) } else { tag };
        self.xml.new_line(self.depth);
        let name = self.xml.open(&tag);
        self.xml.out.push('>');
        for title in &details.titles {
            self.xml.new_line(self.depth + 1);
            self.xml.element(Element::core("title", []).with_text(title), self.depth + 1);
        }
        for issued in content.grants_of(license) {
            let written = self.part(file, issued.grant, issued.position, |grant| grant);
            self.grants.push(written);
        }
        for issuer in content.issuers_of(license).iter().filter(|issuer| issuer.principal != Term::ABSENT) {
            let written = self.part(file, issuer.principal, license.position, |who| Element::core("issuer", [who]));
            self.issuers.push(written);
        }
        self.xml.new_line(self.depth);
        self.xml.out += &format!("</{name}>");
    }

    fn part(&mut self, file: usize, term: Term, position: Position, wrap: impl Fn(Element) -> Element) -> Written {
        self.xml.new_line(self.depth + 1);
        let start = self.xml.out.len();
        match to_tree(&self.files[file].terms, term) {
            Ok(tree) => self.xml.element(wrap(tree), self.depth + 1),
            Err(error @ TreeError::FingerprintOnly(_)) => {
                self.refuse(
                    file,
                    position,
                    &error.to_string(),
                    "give it as rsa(\"MODULUS\", \"EXPONENT\") in the same file",
                );
            }
            Err(error) => self.refuse(file, position, &error.to_string(), "keep it in the notation"),
        }
        let is_illegal =
            |c: &char| matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
        if let Some(illegal) = self.xml.out[start..].chars().find(is_illegal) {
            let why = format!("XML has no way to hold the character U+{:04X}", u32::from(illegal));
            self.refuse(file, position, &why, "remove the character, or keep the grant in the notation");
        }
        Written { file, term, position, range: start..self.xml.out.len() }
    }

    /// Traces each error in the output back to the grant or issuer that it came from.
    fn blame(&mut self, error: &Error, text: &str, body_start: usize) {
        let mut written: Vec<&Written> = self.grants.iter().chain(&self.issuers).collect();
        written.sort_by_key(|part| part.range.start);
        let mut locator = Locator::new(text);
        let ends: Vec<_> =
            written.iter().map(|w| (locator.locate(body_start + w.range.end).line, w.file, w.position)).collect();
        for diagnostic in error.diagnostics().iter().filter(|diagnostic| diagnostic.severity() == Severity::Error) {
            let culprit =
                ends.get(ends.partition_point(|(last_line, ..)| *last_line < diagnostic.line())).or(ends.last());
            let (_, file, position) = culprit.copied().unwrap_or((0, 0, Position::START));
            self.refuse(file, position, diagnostic.message(), &format!("in the XML, {}", diagnostic.hint()));
        }
    }

    fn compare(&mut self, mut again: Content) {
        let maps: Vec<_> = self.files.iter().map(|file| again.terms.import(&file.terms)).collect();
        let read =
            again.grants.iter().map(|issued| issued.grant).chain(again.issuers.iter().map(|issuer| issuer.principal));
        let written = std::mem::take(&mut self.grants).into_iter().chain(std::mem::take(&mut self.issuers));
        for (part, read) in written.zip(read.chain(std::iter::repeat(Term::ABSENT))) {
            let meant = maps[part.file][part.term.index()];
            if meant != read {
                let culprit = first_element_lost(&again.terms, meant, read);
                let shown = Printer::new(&again.terms, self.xml.names).folding().line(culprit, Slot::Resource);
                let why = format!("`{}` would be read back as something else", shorten(&shown, 120));
                let hint = "a vendor's element takes the earliest free position, so give the grant a principal";
                self.refuse(part.file, part.position, &why, hint);
            }
        }
    }
}

/// The smallest element or conclusion in `meant` that did not come back.
fn first_element_lost(terms: &Terms, meant: Term, read: Term) -> Term {
    let (ours, theirs) = (terms.children(meant), terms.children(read));
    let mut differences = ours.iter().zip(theirs).filter(|(a, b)| a != b);
    match (differences.next(), differences.next()) {
        (Some((&a, &b)), None) if terms.kind(a) == terms.kind(b) && terms.is_closed(a) && !terms.kind(a).is_atom() => {
            Some(first_element_lost(terms, a, b)).filter(|&part| terms.kind(part) != Kind::List).unwrap_or(meant)
        }
        _ => meant,
    }
}
