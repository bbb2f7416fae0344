//! An `assemblyIdentity`, and how two of them compare.

use super::elements::named;
use std::fmt;
use xrml_tree::internal::Node;

/// Each part is as it is written, and empty if it is absent.
#[derive(Debug, Clone, Default)]
pub struct Identity {
    pub name: String,
    pub version: String,
    pub token: String,
    pub language: String,
    pub architecture: String,
    pub kind: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Name,
    Version,
    Token,
    Language,
    Architecture,
    Kind,
}

/// Four numbers. Those that are left out are zeros.
pub fn version_of(text: &str) -> Option<[u64; 4]> {
    let (mut version, mut parts) = ([0; 4], text.split('.'));
    for (number, part) in version.iter_mut().zip(parts.by_ref()) {
        *number = part.trim().parse().ok()?;
    }
    parts.next().is_none().then_some(version)
}

impl Part {
    /// Those by which a manifest asks for an assembly.
    pub const ASKED: [Part; 5] = [Part::Name, Part::Version, Part::Token, Part::Language, Part::Architecture];

    fn word(self) -> &'static str {
        match self {
            Part::Name => "name",
            Part::Version => "version",
            Part::Token => "key token",
            Part::Language => "language",
            Part::Architecture => "architecture",
            Part::Kind => "type",
        }
    }
}

impl Identity {
    pub(super) fn within(parent: Node) -> Option<Identity> {
        let element = named(parent, "assemblyIdentity").next()?;
        let [name, version, token, language, architecture, kind] =
            ["name", "version", "publicKeyToken", "language", "processorArchitecture", "type"]
                .map(|name| element.attribute(name).unwrap_or_default().to_owned());
        Some(Identity { name, version, token, language, architecture, kind })
    }

    /// Unsigned manifests have a token of zeros.
    pub fn names_a_key(&self) -> bool {
        self.token.bytes().any(|digit| digit != b'0')
    }

    fn written(&self, part: Part) -> &str {
        let text = match part {
            Part::Name => &self.name,
            Part::Version => &self.version,
            Part::Token if !self.names_a_key() => "",
            Part::Token => &self.token,
            Part::Language if matches!(&*self.language, "" | "*") => "neutral",
            Part::Language => &self.language,
            Part::Architecture => &self.architecture,
            Part::Kind => &self.kind,
        };
        if text.is_empty() { "(none)" } else { text }
    }

    /// The first of these parts that differs, as in "the version 2.0, and not 1.0". Versions compare as numbers, and
    /// the other parts in any letter case.
    pub fn difference(&self, wanted: &Identity, parts: &[Part]) -> Option<String> {
        let differs = |&part: &Part| match (version_of(&self.version), version_of(&wanted.version)) {
            (Some(own), Some(other)) if part == Part::Version => own != other,
            _ => self.written(part).to_lowercase() != wanted.written(part).to_lowercase(),
        };
        let part = parts.iter().copied().find(differs)?;
        Some(format!("the {} {:.100}, and not {:.100}", part.word(), self.written(part), wanted.written(part)))
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{:.100}` {:.30} with the token {:.20}", self.name, self.version, self.token)
    }
}
