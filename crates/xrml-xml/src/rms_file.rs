//! The XrML 1.2 certificates of one file: reading each, and then finding its parents among all the others.

use crate::file::XmlFile;
use crate::piece::{Piece, Reporter};
use crate::reader::Stop;
use crate::rms::{NAMESPACE, certificate};
use crate::rms_chain::Certificate;
use crate::schema::Rigour;
use foldhash::{HashMap, HashSet};
use std::ops::Range;
use xrml_syntax::internal::{Code, Finding, Findings, Parents, Term};
use xrml_tree::internal::{Outline, parse};

/// Different certificates that give one key the right to issue. Each is tried for all that the key signed.
const MOST_PARENTS: usize = 256;

/// Reads a file that is nothing but certificates.
pub(crate) fn read(file: &mut XmlFile, start: usize, outline: &Outline, findings: &mut Findings) -> Result<(), Stop> {
    let text = file.signatures.text.as_str();
    let (mut from, mut certificates) = (start, Certificates::default());
    for (place, root) in outline.roots.iter().enumerate() {
        let separator =
            text[from..].len() - text[from..].trim_start_matches(['\0', '\u{feff}', ' ', '\t', '\r', '\n']).len();
        let end = if place + 1 == outline.roots.len() { text.len() } else { start + root.end };
        certificates.read(file, from + separator..end, findings)?;
        from = end;
    }
    certificates.link(file, findings)
}

struct Placed {
    certificate: Certificate,
    /// Among the file's licences.
    place: usize,
    span: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Certificates(Vec<Placed>);

impl Certificates {
    /// Reads the certificate in `range` as a document of its own.
    pub fn read(&mut self, file: &mut XmlFile, range: Range<usize>, findings: &mut Findings) -> Result<(), Stop> {
        if self.0.is_empty() {
            file.content.prefixes.push(("rms".into(), NAMESPACE.into()));
        }
        let piece = Piece::whole(range);
        let source = piece.text(file.signatures.text);
        let tree = parse(&source).map_err(|error| piece.finding(&error))?;
        let (root, place) = (tree.root_element(), file.content.licenses.len());
        let certificate = certificate(file, root, &mut Reporter { piece: &piece, findings })?;
        self.0.push(Placed {
            certificate,
            place,
            span: piece.in_file(root.range().start)..piece.in_file(root.range().end),
        });
        Ok(())
    }

    /// By the key of each subject, the certificates that have an `ISSUE` right. A repeated one stands once.
    fn possible_parents(&self, text: &str) -> Result<HashMap<Term, Vec<&Placed>>, Stop> {
        let (mut by_key, mut seen) = (HashMap::<_, Vec<_>>::default(), HashSet::default());
        for parent in
            self.0.iter().filter(|one| one.certificate.may_be_parent() && seen.insert(&text[one.span.clone()]))
        {
            for subject in &parent.certificate.subjects {
                let parents = by_key.entry(subject.principal).or_default();
                parents.push(parent);
                if parents.len() > MOST_PARENTS {
                    return Err(Finding::limit(
                        parent.span.start,
                        format_args!("{MOST_PARENTS} certificates for one key"),
                    ));
                }
            }
        }
        Ok(by_key)
    }

    /// Gives each licence its parents, and each issuer the name that a parent gives it.
    pub fn link(self, file: &mut XmlFile, findings: &mut Findings) -> Result<(), Stop> {
        let text = file.signatures.text.as_str();
        let by_key = self.possible_parents(text)?;
        for Placed { certificate: child, place, span } in &self.0 {
            let (mut parents, mut name, mut is_linked, mut fault) = (Parents::default(), None, false, None);
            let candidates = by_key.get(&child.issuer.principal).into_iter().flatten();
            for parent in candidates.filter(|parent| text[parent.span.clone()] != text[span.clone()]) {
                match child.issuer_in(&parent.certificate) {
                    Ok(subject) => {
                        match parent.certificate.vouches_for(child) {
                            Ok(()) => parents.vouching.push(parent.place as u32),
                            Err(why) => parents.refusal = Some(why),
                        }
                        if !is_linked || parents.vouching == [parent.place as u32] {
                            name = subject.name.clone();
                        }
                        is_linked = true;
                    }
                    Err(why) => fault = fault.or(Some((parent.place + 1, why))),
                }
            }
            // No answer rests on an `ISSUE` right, so only validation minds.
            if let Some((parent, why)) = fault.filter(|_| !is_linked && file.rigour == Rigour::Valid) {
                let message = format!("certificate {} does not follow from certificate {parent}: {why}", place + 1);
                let hint = "have it issued again by a signer that has the right to";
                findings.push(Finding::new(Code::BrokenChain, span.start, message, hint));
            }
            let Some(details) = &mut file.content.licenses[*place].details else { continue };
            details.parents = parents;
            if let Some(facts) = details.facts.as_mut().filter(|_| name.is_some()) {
                facts.values.retain(|(fact, _)| fact != "issued_by");
                facts.add("issued_by", &name);
            }
            file.content.terms.label_key(child.issuer.principal, name.or(child.issuer.name.clone()));
        }
        Ok(())
    }
}
