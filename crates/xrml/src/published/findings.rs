//! What is said about a manifest and its files: each message names the file, the cause and the cure.

use super::compare::{Comparison, LineEnd};
use xrml_syntax::internal::{Code, Finding, count};
use xrml_xml::internal::{Declared, Identity, Manifest, Part, parts_of_path};

const RESTORE: &str = "put back the file that was published, or publish again so that the manifests describe this one";

/// `found` is the file's name under the manifest's folder.
pub(crate) fn difference(declared: &Declared, found: &str, comparison: &Comparison) -> Option<Box<Finding>> {
    let (cause, hint) = match comparison {
        Comparison::Same => return None,
        Comparison::Unreadable(error) => {
            let message = format!("`{found}` cannot be checked: {error}");
            return Some(
                Finding::new(Code::FileMissing, declared.offset, message, "make the file readable").about(found),
            );
        }
        Comparison::OnlySize(size) => {
            let message = format!("the size of `{found}` is {size}, and the declared size is {}", declared.size?);
            let hint = "Windows ignores sizes; publish again so that the manifest is exact";
            return Some(Finding::new(Code::FileChanged, declared.offset, message, hint).about(found).mild());
        }
        Comparison::WantsLineEnds(ends) => {
            let ends = if *ends == LineEnd::Lf { "LF" } else { "CRLF" };
            let hint = "git does this: put `* -text` in a .gitattributes file in the published folder, then publish and \
                        commit again. Over FTP, upload in binary mode";
            (format!("its line ends were changed, and with {ends} it has the declared hash"), hint)
        }
        Comparison::Pointer => ("it is a Git LFS pointer".into(), "fetch the file itself with `git lfs pull`"),
        Comparison::OtherSize(size) => {
            (format!("its size is {size}, and the declared size is {}", declared.size.unwrap_or_default()), RESTORE)
        }
        Comparison::OtherHash => ("its hash is not the declared one".into(), RESTORE),
    };
    let message = format!("`{found}` does not match the manifest: {cause}");
    Some(Finding::new(Code::FileChanged, declared.offset, message, hint).about(found))
}

pub(super) fn missing(declared: &Declared, is_link_out: bool) -> Box<Finding> {
    let (cause, hint) = match is_link_out {
        true => ("is a link that leads out of the given folders, and was not opened", "put the file itself there"),
        false => (
            "is declared but is not there, with or without `.deploy`",
            "copy or upload it; an ignore rule or a virus scanner may have left it out",
        ),
    };
    Finding::new(Code::FileMissing, declared.offset, format!("`{:.260}` {cause}", declared.name), hint)
        .about(&declared.name)
}

pub(crate) fn doubtful(declared: &Declared) -> Option<Box<Finding>> {
    let message = format!("the hash of `{:.260}` was not checked: {}", declared.name, declared.doubt.as_ref()?);
    Some(
        Finding::new(Code::FilesUnchecked, declared.offset, message, "compare the file with the publisher's copy")
            .about(&declared.name),
    )
}

/// A signature covers a file only through its hash.
pub(super) fn unhashed(declared: &Declared, requires_signatures: bool) -> Option<Box<Finding>> {
    let (code, effect) = match requires_signatures {
        true => (Code::SignatureRequired, "no signature covers it"),
        false => (Code::FilesUnchecked, "its content was not checked"),
    };
    let (message, hint) = (
        format!("`{:.260}` is declared with no hash, so {effect}", declared.name),
        "publish again with a hash for each file",
    );
    declared.has_no_hash().then(|| Finding::new(code, declared.offset, message, hint).about(&declared.name))
}

pub(super) fn other_identity(declared: &Declared, actual: &Manifest) -> Option<Box<Finding>> {
    let (wanted, actual) = declared.identity.as_ref().zip(actual.identity.as_ref())?;
    actual.difference(wanted, &[Part::Name, Part::Version, Part::Token])?;
    let message = format!("`{:.260}` is referred to as {wanted}, but calls itself {actual}", declared.name);
    let hint = "point this manifest at it again (`mage -Update -AppManifest`), and sign it";
    Some(Finding::new(Code::ManifestIdentity, declared.offset, message, hint))
}

/// Why no file of a manifest was checked.
pub(super) enum Absence {
    SpareCopy,
    Payload,
    LinksOut,
    NotGiven,
}

pub(super) fn unchecked(manifest: &Manifest, absence: Absence) -> Option<Box<Finding>> {
    let first = manifest.files.first()?;
    let (name, number) = (format!("`{:.260}`", first.name), manifest.files.len());
    let files = if number == 1 { name } else { format!("{name} and {}", count(number - 1, "other file")) };
    let needs_action = !matches!(absence, Absence::SpareCopy | Absence::Payload);
    let (cause, hint): (String, _) = match absence {
        Absence::SpareCopy => (
            "this is the spare copy that Visual Studio keeps beside each version".into(),
            "nothing needs doing; to go back to this version, copy it to the top of the published folder",
        ),
        Absence::Payload => ("this manifest is only a file of another application".into(), "nothing needs doing"),
        Absence::LinksOut => {
            ("links that lead out of the given folders are not opened".into(), "put the files themselves there")
        }
        Absence::NotGiven if parts_of_path(&first.name).is_none() => (
            "no address or outside path in a manifest is ever opened".into(),
            "fetch the application's folder, and validate that too",
        ),
        Absence::NotGiven => (
            format!("{} not among the given files", if number == 1 { "it is" } else { "they are" }),
            "give the whole published folder; if this is it, the files are missing and it will not install",
        ),
    };
    let verb = if number == 1 { "was" } else { "were" };
    Some(
        Finding::new(Code::FilesUnchecked, first.offset, format!("{files} {verb} not checked: {cause}"), hint)
            .told_if(needs_action),
    )
}

pub(super) fn unsigned(manifest: &Manifest) -> Box<Finding> {
    let message = match manifest.identity.as_ref().is_some_and(Identity::names_a_key) {
        true => {
            "the manifest has no publisher's signature, though its `publicKeyToken` names a key; it may have been removed"
        }
        false => "the manifest is not signed, so anyone could have changed it and its files",
    };
    Finding::new(
        Code::UnsignedManifest,
        manifest.offset,
        message,
        "sign it with the publisher's certificate (`mage -Sign`)",
    )
}

pub(crate) fn signature_required(manifest: &Manifest) -> Box<Finding> {
    let message = "the manifest has no publisher's signature, and that is required";
    Finding::new(Code::SignatureRequired, manifest.offset, message, "get a signed copy from the publisher")
}
