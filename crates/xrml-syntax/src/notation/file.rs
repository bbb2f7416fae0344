//! Whole documents to a file of notation: declarations, keys, then the licences.

use super::layout::{Doc, MOST_WIDTH};
use super::lexer::quote;
use super::repeats::{Repeat, Repeats, slot_of};
use super::{Names, Printer, Slot};
use crate::content::{Content, License};
use crate::known_keys::KnownKey;
use crate::term::Term;
use crate::text::printable;
use std::collections::{BTreeMap, BTreeSet};

pub(crate) fn write_documents(files: &[&Content]) -> String {
    let mut names = Names::for_files(files);
    names.name_keys(files);
    let (mut body, mut prefixes, mut keys) = (String::new(), BTreeSet::new(), BTreeMap::new());
    let repeats = Repeats::of(files, &names);
    repeats.definitions.iter().for_each(|repeat| names.reserve(&repeat.name));
    let mut printers = Vec::from_iter(
        files.iter().zip(&repeats.names).map(|(file, named)| Printer::new(&file.terms, &names).with_repeats(named)),
    );
    let define = |&Repeat { ref name, file, term }| {
        definition("let", name, printers[file].in_full(term, slot_of(&files[file].terms, term)))
    };
    let parts: String = repeats.definitions.iter().map(define).collect();
    for (file, mut printer) in files.iter().zip(printers) {
        if files.len() > 1 || file.licenses.is_empty() {
            let remark = if file.licenses.is_empty() { " holds no licence" } else { "" };
            body += &format!("\n{}", comment(&format!("{}{remark}", file.name)));
        }
        file.licenses.iter().for_each(|license| write_license(file, license, &mut printer, &mut body));
        prefixes.append(&mut printer.used_prefixes);
        for &key in &printer.used_keys {
            let known = keys.entry(file.terms.text(key)).or_insert(None);
            *known = known.or(file.terms.key_info(key));
        }
    }
    let declare =
        |prefix| definition("namespace", prefix, quote(names.namespace_of(prefix).unwrap_or_default()).into());
    let namespaces: String = prefixes.into_iter().map(declare).collect();
    let mut lets = String::new();
    for (fingerprint, info) in keys.into_iter().filter(|(fingerprint, _)| KnownKey::name_of(fingerprint).is_none()) {
        if let Some(subject) = info.and_then(|info| info.subject.as_ref()) {
            lets += &comment(&format!("certificate subject, not checked: {subject}"));
        }
        if let Some(label) = info.and_then(|info| info.label.as_ref()) {
            lets += &comment(&format!("label, not checked: {}", quote(label)));
        }
        let value = match info.map(|info| info.key.to_base64()) {
            Some([modulus, exponent]) => format!("rsa(\"{modulus}\", \"{exponent}\")"),
            None => format!("key(\"{fingerprint}\")"),
        };
        lets += &definition("let", names.name_of_key(fingerprint).unwrap_or_default(), value.into());
    }
    let sections = [&namespaces, &lets, &parts, body.trim_start()];
    sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n")
}

fn definition(keyword: &str, name: &str, value: Doc) -> String {
    value.followed_by(";").after(format!("{keyword} {name} = ")).laid_out() + "\n"
}

/// Later lines start with `…`, so that the rest of a title cannot pass for a remark of its own.
fn comment(text: &str) -> String {
    let text = printable(&text.split_whitespace().collect::<Vec<_>>().join(" ")).into_owned();
    let (mut lines, mut rest) = (Vec::new(), text.as_str());
    while let Some((end, _)) = rest.char_indices().nth(MOST_WIDTH - "# … ".chars().count()) {
        let (line, later) = rest.split_at(rest[..end].rfind(' ').unwrap_or(end));
        lines.push(line);
        rest = later.trim_start();
    }
    lines.push(rest);
    format!("# {}\n", lines.join("\n# … "))
}

/// A title with a colon, or with a sign that may look like one, could pass for the remark on a signature.
fn as_title(title: &str) -> String {
    let is_plain = title.chars().all(|c| c != ':' && (c.is_ascii() || c.is_lowercase() || c.is_uppercase()));
    if is_plain { title.into() } else { quote(&title.split_whitespace().collect::<Vec<_>>().join(" ")) }
}

fn write_license(file: &Content, license: &License, printer: &mut Printer, out: &mut String) {
    let (issuers, grants) = (file.issuers_of(license), file.grants_of(license));
    let (id, details) = (file.ids.of(license), license.details.as_deref());
    let mut remarks = Vec::from_iter(details.iter().flat_map(|details| &details.titles).map(|title| as_title(title)));
    remarks.extend(id.filter(|_| grants.is_empty()).map(|id| format!("id {id}")));
    if details.is_some_and(|details| details.encrypted) {
        remarks.push("the whole licence is encrypted, and is left out".into());
    }
    for issuer in issuers.iter().filter(|issuer| issuer.signature.is_some()) {
        remarks.push(format!("{}: {}", printer.line(issuer.principal, Slot::Principal), issuer.describe_signature()));
    }
    remarks.extend(grants.is_empty().then(|| "it holds no grant that can be shown".into()));
    if !remarks.is_empty() {
        out.push('\n');
        remarks.iter().for_each(|remark| *out += &comment(remark));
    }
    let known = issuers.iter().filter(|issuer| issuer.principal != Term::ABSENT);
    let known: BTreeSet<String> = known.map(|issuer| printer.line(issuer.principal, Slot::Principal)).collect();
    let who = || known.iter().map(Doc::from).collect::<Vec<_>>();
    let open = || match id {
        Some(id) => Doc::joined(["license ".into(), quote(id).into(), " (".into()]),
        None => "license (".into(),
    };
    for issued in grants {
        let grant = printer.in_full(issued.grant, Slot::Grant);
        let statement = match known.len() {
            0 if id.is_none() => Doc::enclosed("grant ", vec![grant], "", ";"),
            1 => Doc::enclosed(open(), who().into_iter().chain([grant]).collect(), ",", ");"),
            _ => Doc::enclosed(open(), vec![Doc::enclosed("{", who(), ",", "}"), grant], ",", ");"),
        };
        *out += &statement.laid_out();
        out.push('\n');
    }
}
