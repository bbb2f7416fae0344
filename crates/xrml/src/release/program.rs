//! A program against what its manifest declares: its identity, its strong name and the rights that it asks for.

use super::manifests::unchecked;
use crate::files::Stream;
use crate::published::compare::pour;
use std::collections::VecDeque;
use std::io::{self, Read, SeekFrom};
use std::ops::Range;
use xrml_assembly::internal::{Assembly, Program, ProgramError, has_signature_key};
use xrml_dsig::internal::{Digesting, StrongNameKey, token_of_blob};
use xrml_syntax::Code;
use xrml_syntax::internal::Finding;
use xrml_xml::internal::{Declared, Embedded, Identity, Part};

/// It stands for whichever key the runtime has.
const ECMA_KEY: [u8; 16] = [0, 0, 0, 0, 0, 0, 0, 0, 4, 0, 0, 0, 0, 0, 0, 0];
const REBUILD: &str = "rebuild, and publish again so that the manifest describes this very file";

pub(super) struct Inspection {
    program: Result<Program, ProgramError>,
    length: u64,
    signed: Option<SignedContent>,
}

/// The digest for a strong name, made as the file goes by.
struct SignedContent {
    key: StrongNameKey,
    digest: Digesting,
    /// Of the file, and not yet in the digest.
    parts: VecDeque<Range<u64>>,
    passed: u64,
}

/// What is wrong, as the rest of a sentence about the file, and its cure.
enum Fault {
    Identity(String, &'static str),
    StrongName(&'static str),
    Elevation(&'static str),
    Unknown(String),
}

impl Inspection {
    pub fn start(stream: &mut dyn Stream, length: u64) -> Inspection {
        let program = Program::read(stream, length);
        let signed = program.as_ref().ok().and_then(|program| {
            let assembly = program.assembly.as_ref()?;
            let (key, name) = StrongNameKey::from_blob(&assembly.public_key).zip(assembly.strong_name.as_ref())?;
            let mut digest = key.start();
            digest.update(&name.headers);
            Some(SignedContent { key, digest, parts: name.parts.clone().into(), passed: 0 })
        });
        Inspection { program, length, signed }
    }

    /// Takes the file's next bytes. Parts that are out of order are left for `finish`.
    pub fn pass(&mut self, chunk: &[u8]) {
        let Some(SignedContent { digest, parts, passed, .. }) = &mut self.signed else { return };
        let here = *passed..*passed + chunk.len() as u64;
        while let Some(part) = parts.front_mut().filter(|part| here.contains(&part.start)) {
            let end = part.end.min(here.end);
            digest.update(&chunk[(part.start - here.start) as usize..(end - here.start) as usize]);
            part.start = end;
            if part.is_empty() {
                parts.pop_front();
            }
        }
        *passed = here.end;
    }

    pub fn finish(
        self,
        stream: &mut dyn Stream,
        declared: &Declared,
        is_library: bool,
        is_entry: bool,
    ) -> io::Result<Vec<Finding>> {
        let mut faults = Vec::new();
        match self.program {
            Err(why @ (ProgramError::NoProgram | ProgramError::Damaged(_))) => {
                faults.push(Fault::Identity(format!("is no assembly: {why}"), REBUILD));
            }
            Err(why) => faults.push(Fault::Unknown(format!("was not looked into: {why}"))),
            Ok(Program { assembly, manifest }) => {
                let embedded = manifest.map(Embedded::read);
                let elevation = embedded.as_ref().and_then(|embedded| embedded.as_ref()?.elevation);
                faults.extend(elevation.filter(|_| is_entry).map(Fault::Elevation));
                if assembly.as_ref().is_none_or(|assembly| !assembly.has_other_modules) {
                    let asked = declared.identity.clone().unwrap_or_default();
                    faults.extend(identity_fault(assembly.as_ref(), embedded, &asked, is_library));
                    if let Some(assembly) =
                        assembly.filter(|one| !one.public_key.is_empty() && one.public_key != ECMA_KEY)
                    {
                        faults.extend(strong_name_fault(&assembly, self.signed, stream, self.length)?);
                    }
                }
            }
        }
        Ok(faults.into_iter().map(|fault| fault.finding(declared)).collect())
    }
}

fn identity_of(assembly: &Assembly) -> Identity {
    Identity {
        name: assembly.name.clone(),
        version: assembly.version.map(|number| number.to_string()).join("."),
        token: if assembly.public_key.is_empty() { String::new() } else { token_of_blob(&assembly.public_key) },
        language: assembly.culture.clone(),
        architecture: assembly.architecture.unwrap_or_default().into(),
        kind: String::new(),
    }
}

/// Architectures count only where both have one.
fn difference(own: &Identity, wanted: &Identity) -> Option<String> {
    let are_both_bound = !own.architecture.is_empty() && !wanted.architecture.is_empty();
    own.difference(
        wanted,
        if are_both_bound { &Part::ASKED } else { &[Part::Name, Part::Version, Part::Token, Part::Language] },
    )
}

/// `embedded` holds `None` for a manifest that is not XML.
fn identity_fault(
    assembly: Option<&Assembly>,
    embedded: Option<Option<Embedded>>,
    asked: &Identity,
    is_library: bool,
) -> Option<Fault> {
    const UNEMBED: &str = "build it without an embedded manifest, or take the `assemblyIdentity` out of that";
    let own = assembly.map(identity_of);
    let stated = match embedded {
        Some(None) => return Some(Fault::Unknown("has an embedded manifest that cannot be read".into())),
        Some(Some(Embedded { identity: None, .. })) if is_library => {
            let why = "is a library whose embedded manifest has no `assemblyIdentity`";
            return Some(Fault::Identity(why.into(), "build it without that manifest, or list it as a `file`"));
        }
        embedded => embedded.flatten().and_then(|embedded| embedded.identity),
    };
    match (stated, own) {
        (None, None) => {
            Some(Fault::Identity("is no .NET assembly".into(), "list it as a `file`, and not as a `dependency`"))
        }
        (None, Some(own)) => Some(Fault::Identity(format!("has {} as is declared", difference(&own, asked)?), REBUILD)),
        (Some(stated), own) => {
            let own = own.filter(Identity::names_a_key);
            let wrong = difference(&stated, asked).map(|difference| format!("{difference} as is declared"));
            let wrong = wrong.or_else(|| Some(format!("{} as its metadata has", difference(&stated, own.as_ref()?)?)));
            match wrong {
                Some(wrong) => {
                    Some(Fault::Identity(format!("has an embedded manifest that gives it {wrong}"), UNEMBED))
                }
                None if stated.names_a_key() && own.is_none() => Some(Fault::Unknown(
                    "names a key only in its embedded manifest, whose signature is not checked".into(),
                )),
                None => None,
            }
        }
    }
}

fn strong_name_fault(
    assembly: &Assembly,
    signed: Option<SignedContent>,
    stream: &mut dyn Stream,
    length: u64,
) -> io::Result<Option<Fault>> {
    let fault = match (&assembly.strong_name, signed) {
        (None, _) => Fault::StrongName("has a public key, and no strong-name signature"),
        (Some(name), _) if name.signature.iter().all(|&byte| byte == 0) => {
            Fault::StrongName("is only delay-signed or public-signed: its strong-name signature is all zeros")
        }
        (Some(_), None) => Fault::Unknown("has a strong-name key of a kind that cannot be checked".into()),
        (Some(name), Some(SignedContent { key, mut digest, parts, .. })) => {
            for part in parts {
                stream.seek(SeekFrom::Start(part.start))?;
                pour(stream.take(part.end - part.start), part.end - part.start, &mut |chunk| digest.update(chunk))?;
            }
            if key.signed(digest, &name.signature) {
                return Ok(None);
            }
            Fault::StrongName("was changed after it got its strong name, as an obfuscator or a patch does")
        }
    };
    Ok(match has_signature_key(stream, length) {
        Ok(true) => None,
        Ok(false) | Err(ProgramError::Damaged(_)) => Some(fault),
        Err(why) => Some(Fault::Unknown(format!("has a strong name that cannot be checked: {why}"))),
    })
}

impl Fault {
    fn finding(self, Declared { name, offset, .. }: &Declared) -> Finding {
        let (file, of_it) =
            (name.rsplit(['/', '\\']).next().unwrap_or_default(), |why: &str| format!("`{name:.260}` {why}"));
        let finding = match self {
            Fault::Identity(why, hint) => Finding::new(Code::AssemblyIdentity, *offset, of_it(&why), hint)
                .shown_by_windows(format!(
                    "Reference in the manifest does not match the identity of the downloaded assembly {file}."
                )),
            Fault::StrongName(why) => {
                let hint = "sign it last of all (`sn -R`), and publish again; or get a signed build from its maker";
                Finding::new(Code::StrongName, *offset, of_it(why), hint)
                    .shown_by_windows(format!("Strong name signature not valid for this assembly {file}."))
            }
            Fault::Elevation(level) => {
                let why = format!("has an embedded manifest that asks to run as `{level}`");
                Finding::new(Code::ManifestContent, *offset, of_it(&why), Embedded::NO_ELEVATION)
            }
            Fault::Unknown(why) => unchecked(*offset, of_it(&why), "try an installation on Windows"),
        };
        *finding.about(name)
    }
}
