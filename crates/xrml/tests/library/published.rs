//! Will it install? Each fault is made from `fixtures/published`.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use xrml::{Documents, Files, Policy, Signatures, Validation, Validator};

const DEPLOYMENT: &str = "Notes.application";
const VERSION: &str = "Application Files/Notes_1_0_0_0";
const MANIFEST: &str = "Notes.exe.manifest";
const PROGRAM: &str = "Notes.exe.deploy";
const CONFIG: &str = "Notes.exe.config.deploy";
const HELP: &str = "help/Read me.txt.deploy";
/// The SHA-1 of `abc`.
const ABC: &str = "<hash><d:DigestMethod Algorithm='http://www.w3.org/2000/09/xmldsig#sha1'/>\
                   <d:DigestValue>qZk+NkcGgWq6PiVxeFDCbJzQ2J0=</d:DigestValue></hash>";

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name)
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn published() -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        fs::create_dir_all(folder.path("help/")).unwrap();
        for name in [DEPLOYMENT, MANIFEST, PROGRAM, CONFIG, HELP] {
            let path = folder.path(name);
            fs::copy(fixture("published").join(path.strip_prefix(&folder.0).unwrap()), &path).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(if name == DEPLOYMENT { "" } else { VERSION }).join(name)
    }

    fn edited(self, name: &str, edit: impl Fn(&str) -> String) -> Folder {
        fs::write(self.path(name), edit(&fs::read_to_string(self.path(name)).unwrap_or_default())).unwrap();
        self
    }

    fn said(&self) -> Vec<String> {
        said(&Validator::new().validate(&self.0))
    }
}

fn said(validation: &Validation) -> Vec<String> {
    assert!(validation.unreadable().is_empty());
    let diagnostics = validation.reports().iter().flat_map(|report| report.diagnostics());
    diagnostics.map(|d| format!("{}: {}; {}", d.code(), d.message(), d.hint())).collect()
}

/// One message for each pattern, in which `*` is any text.
#[track_caller]
fn expect(said: Vec<String>, patterns: &[&str]) {
    let fits = |(text, pattern): (&String, &&str)| {
        pattern.split('*').try_fold(text.as_str(), |rest, part| Some(rest.split_once(part)?.1)).is_some()
    };
    assert!(said.len() == patterns.len() && said.iter().zip(patterns).all(fits), "{said:#?}");
}

fn unsigned(body: &str) -> String {
    format!(
        "<assembly xmlns='urn:schemas-microsoft-com:asm.v1' xmlns:d='http://www.w3.org/2000/09/xmldsig#'>{body}</assembly>"
    )
}

/// What is said of an unsigned manifest among `files`, besides that it is unsigned.
fn said_of(body: &str, files: &[(&str, &str)]) -> Vec<String> {
    let manifest = unsigned(body);
    let files = files.iter().copied().chain([("app/a.manifest", manifest.as_str())]);
    let mut said = said(&Validator::new().validate(Files::new().folder(files)));
    assert!(said.remove(0).starts_with("unsigned-manifest"));
    said
}

fn file(name: &str) -> String {
    format!("<file name='{name}' size='3'>{ABC}</file>")
}

#[test]
fn a_sound_folder_draws_no_remark_however_it_is_given() {
    let folder = Folder::published().edited("setup.exe", |_| "MZ\0".into()).edited("publish.htm", |_| "<html>".into());
    expect(folder.said(), &[]);
    let apart = Files::new().path(folder.path(DEPLOYMENT)).path(folder.path("help/../."));
    expect(said(&Validator::new().validate(apart)), &[]);
}

#[test]
fn manifests_without_their_files_say_so() {
    let folder = Folder::published();
    expect(said(&Validator::new().validate(folder.path(DEPLOYMENT))), &["files-unchecked*whole published folder"]);
    fs::copy(folder.path(DEPLOYMENT), folder.path("notes.application")).unwrap();
    expect(folder.said(), &["files-unchecked*spare copy*nothing needs doing"]);
}

#[test]
fn each_changed_or_missing_file_is_named_with_its_cause() {
    let changed = |name, edit: fn(&str) -> String| Folder::published().edited(name, edit).said();
    expect(changed(CONFIG, str::to_uppercase), &["file-changed*Notes.exe.config.deploy*its hash"]);
    expect(changed(CONFIG, |text| format!("{text}!")), &["file-changed*config*size is 50*49"]);
    expect(changed(CONFIG, |text| text.replace('\r', "")), &["file-changed*config*line ends*CRLF*.gitattributes"]);
    expect(changed(HELP, |text| text.replace('\n', "\r\n")), &["file-changed*help/Read me*with LF*.gitattributes"]);
    expect(changed(MANIFEST, |text| text.replace('\r', "")), &["file-changed*Notes.exe.manifest*line ends"]);
    expect(changed(PROGRAM, |_| "version https://git-lfs.example/spec/v1\n".into()), &["file-changed*git lfs pull"]);
    expect(changed("NOTES.EXE", |_| "a stale copy".into()), &["file-changed*NOTES.EXE"]);
    let folder = Folder::published();
    fs::remove_file(folder.path(HELP)).unwrap();
    expect(folder.said(), &["file-missing*Read me.txt"]);
}

#[test]
fn a_replaced_manifest_is_reported_and_stops_no_other_command() {
    for (text, message) in [
        ("<!DOCTYPE html><html><p>Moved", "web page"),
        ("<html><body/></html>", "web page"),
        ("404: Not Found", "not XML"),
        ("", "empty"),
        ("\0\0\0\0\u{1}", "not-text"),
        ("<assembly", "malformed-xml"),
    ] {
        let folder = Folder::published().edited(DEPLOYMENT, |_| text.into());
        expect(folder.said(), &[message]);
        assert!(Documents::read(&folder.0).is_ok());
        expect(Folder::published().edited(MANIFEST, |_| text.into()).said(), &[message, "file-changed"]);
        expect(Folder::published().edited("other.manifest", |_| text.into()).said(), &[]);
    }
}

#[test]
fn an_unsigned_manifest_is_a_warning_until_signatures_are_required() {
    let strip = |text: &str| format!("{}</asmv1:assembly>", text.split_once("<Signature").unwrap().0);
    let folder = Folder::published().edited(DEPLOYMENT, strip);
    assert!(Validator::new().validate(&folder.0).is_valid());
    expect(folder.said(), &["unsigned-manifest*removed"]);
    let required = Validator::new().signatures(Signatures::Require).validate(&folder.0);
    assert!(!required.is_valid());
    expect(said(&required), &["signature-required", "unsigned-manifest"]);
    expect(said(&Validator::new().validate(folder.path(DEPLOYMENT))), &["no-license"]);
}

#[test]
fn identities_must_agree() {
    let sound = fs::read_to_string(fixture("published").join(DEPLOYMENT)).unwrap();
    let lax = Validator::new().signatures(Signatures::Ignore);
    for (from, to, messages) in [
        ("publicKeyToken=\"", "publicKeyToken=\"0", &["signing key's token", "another `assemblyIdentity`"][..]),
        ("version=\"1.0.0.0", "version=\"2.0.0.0", &["its `version` is \"1.0.0.0\""]),
        ("S=Ohio", "S=Utah", &["`publisherIdentity` names*Utah*certificate's subject"]),
        ("Name>CN=Notes", "Name>CN=Other", &["`X509SubjectName` names*Other"]),
        ("<publisherIdentity", "<other", &["no `publisherIdentity`"]),
        ("\"Notes.exe\" version=\"1", "\"Notes.exe\" version=\"3", &["referred to as*3.0.0.0*calls itself*1.0.0.0"]),
    ] {
        let folder = Folder::published().edited(DEPLOYMENT, |_| sound.replacen(from, to, 1));
        let validation = lax.validate(&folder.0);
        assert!(said(&validation).iter().all(|text| text.starts_with("manifest-identity")));
        expect(said(&validation), messages);
        assert_eq!(validation.is_valid(), to == "<other");
        assert!(Policy::builder().licenses(&folder.0).build().unwrap().warnings().is_empty());
    }
}

#[test]
fn a_signing_tools_slip_is_not_called_tampering() {
    let mut said = said(&Validator::new().validate(fixture("missigned")));
    said.retain(|text| !text.starts_with("files-unchecked"));
    expect(said, &["manifest-hash*another algorithm*sha1*sha256", "made with sha1*labelled rsa-sha256*signing tool"]);
}

#[test]
fn names_match_as_windows_reads_them() {
    for (declared, found) in [("De\\É.dll", "de/é.DLL.Deploy"), ("./a%20b", "a b"), ("a%20b", "a%20b"), ("9%", "9%")]
    {
        let files = [(&*format!("app/{found}"), "abc"), (&*format!("APP/{found}"), "another application's")];
        expect(said_of(&file(declared), &files), &[]);
    }
    let both = format!("<file name='x' size='1'/>{}", file("x.deploy"));
    expect(said_of(&both, &[("app/x.deploy", "1"), ("app/x.deploy.deploy", "abc")]), &["files-unchecked*`x`*no hash"]);
    expect(said_of(&both, &[("app/x", "1"), ("app/x.deploy", "abc")]), &["files-unchecked*`x`*no hash"]);
}

#[test]
fn faulty_entries_are_refused_and_names_never_leave_the_folder() {
    let files = [("app/x", "abc"), ("x", "changed")];
    for name in ["../x", "..\\x", "/x", "C:\\x", "\\\\host\\x", "https://example.org/x"] {
        expect(said_of(&file(name), &files), &["manifest-content*not looked for"]);
    }
    expect(said_of(&file("%2e%2e/x"), &files), &["files-unchecked"]);
    let remote = "<deployment/><dependency><dependentAssembly codebase='https://example.org/x'/></dependency>";
    expect(said_of(remote, &files), &["files-unchecked*address"]);
    expect(said_of(&(file("x") + &file("./X")), &files), &["manifest-content*twice"]);
    expect(said_of(&file("x").replace("'3'", "'-3'"), &files), &["manifest-content*no number"]);
    expect(said_of(&file("x").replace("sha1", "sha256"), &files), &["manifest-content*looks like sha1"]);
    let transformed = "<hash><d:Transforms><d:Transform Algorithm='urn:ManifestInvariant'/></d:Transforms>";
    expect(said_of(&file("x").replace("<hash>", transformed), &files), &["files-unchecked*ManifestInvariant"]);
}

#[test]
fn a_size_alone_is_a_warning() {
    let files = Files::new().folder([("x", "abc".into()), ("a.manifest", unsigned(&file("x").replace("'3'", "'4'")))]);
    let validation = Validator::new().validate(files);
    assert!(validation.is_valid());
    expect(said(&validation), &["unsigned-manifest", "file-changed*size of `x` is 3*ignores sizes"]);
}

#[test]
fn no_licence_hides_a_broken_outer_signature() {
    let sound = fs::read_to_string(fixture("published").join(DEPLOYMENT)).unwrap();
    let without = |from: &str, to: &str| {
        format!("{}{}", &sound[..sound.find(from).unwrap()], &sound[sound.find(to).unwrap() + to.len()..])
    };
    let encrypted = sound.replace("</r:grant>", "</r:grant><r:encryptedGrant><CipherData xmlns='http://www.w3.org/2001/04/xmlenc#'><CipherValue/></CipherData></r:encryptedGrant>");
    for text in [encrypted, without("<msrel:RelData", "</msrel:RelData>"), without("<r:issuer>", "</r:issuer>")] {
        let is_changed = |text: String| {
            let said = Folder::published().edited(DEPLOYMENT, |_| text.clone()).said();
            said.iter().any(|one| one.starts_with("signature-changed") && one.contains("outer"))
        };
        assert!(is_changed(text.replace("install=\"true", "install=\"false")) && !is_changed(text));
    }
}

#[test]
fn a_manifest_that_is_an_applications_own_file_is_not_followed() {
    let carried = unsigned(&file("elsewhere.dll"));
    let body = format!("{}<file name='com.manifest'/>", file("x"));
    expect(
        said_of(&body, &[("app/x", "abc"), ("app/com.manifest.deploy", &carried)]),
        &["files-unchecked*com.manifest*no hash"],
    );
    expect(said_of(&(file("x") + "<file name='a.manifest'/>"), &[("app/x", "abd")]), &["file-changed", "no hash"]);
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_only_inside_the_given_folders() {
    let (folder, outside) = (Folder::published(), Folder::published());
    fs::rename(folder.path(CONFIG), folder.path("kept")).unwrap();
    std::os::unix::fs::symlink("kept", folder.path(CONFIG)).unwrap();
    expect(folder.said(), &[]);
    for target in [outside.path(PROGRAM), outside.path(DEPLOYMENT), outside.path("nothing")] {
        fs::remove_file(folder.path(PROGRAM)).unwrap();
        std::os::unix::fs::symlink(target, folder.path(PROGRAM)).unwrap();
        expect(folder.said(), &["file-missing*Notes.exe*link"]);
    }
}

#[test]
fn a_large_file_is_hashed_with_progress_and_not_read_as_a_licence() {
    let text = format!("license (A, {}", " ".repeat(2 << 20));
    let manifest = unsigned(&format!("<file name='big'>{ABC}</file>"));
    let calls = Arc::new(AtomicU64::new(0));
    let (counted, length) = (calls.clone(), text.len() as u64);
    let files = Files::new().folder([("big", text), ("a.manifest", manifest)]).hashing_progress(move |done, total| {
        assert!(done <= total && total == length);
        counted.fetch_add(1, Ordering::Relaxed);
    });
    expect(said(&Validator::new().validate(files)), &["unsigned-manifest", "file-changed"]);
    assert!(calls.load(Ordering::Relaxed) > 4);
}
