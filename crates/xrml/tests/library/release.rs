//! Will it install? Each case is a sound, unsigned release with one thing changed.

use crate::setup::{fixture, seeds};
use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};
use xrml::{Files, Inspector, Installs, Installs::*, Release, Signatures, Validator};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures");
const ZEROS: &str = "publicKeyToken='0000000000000000' processorArchitecture='msil'";

fn program(name: &str) -> Vec<u8> {
    std::fs::read(format!("{FIXTURES}/programs/{name}")).unwrap()
}

fn hash(bytes: &[u8]) -> String {
    let value = BASE64_STANDARD.encode(Sha256::digest(bytes));
    format!(
        "<hash><DigestMethod Algorithm='http://www.w3.org/2000/09/xmldsig#sha256'/><DigestValue>{value}</DigestValue></hash>"
    )
}

#[derive(Clone)]
struct Site {
    version: &'static str,
    /// Each is made once, in the manifest that has its text.
    edits: Vec<(&'static str, String)>,
    entry: (&'static str, Vec<u8>),
    library: (String, Vec<u8>),
}

type Folder = Vec<(String, Vec<u8>)>;

impl Site {
    fn sound() -> Site {
        let library = format!("name='Store' publicKeyToken='{}'", fixture("programs/token.txt").trim());
        Site {
            version: "2.0.0.0",
            edits: Vec::new(),
            entry: ("Notes", program("Notes.exe")),
            library: (library, program("Store.dll")),
        }
    }

    fn edited(mut self, from: &'static str, to: &str) -> Site {
        self.edits.push((from, to.into()));
        self
    }

    fn files(&self) -> Folder {
        let Site { version, entry: (name, entry), library: (identity, library), .. } = self;
        let manifest = |body: String| {
            let body = self.edits.iter().fold(body, |body, (from, to)| body.replacen(from, to, 1));
            format!("<assembly xmlns='urn:schemas-microsoft-com:asm.v1'>{body}</assembly>").into_bytes()
        };
        let own = format!("<assemblyIdentity name='Notes.exe' version='{version}' {ZEROS} type='win32'/>");
        let start = format!("<assemblyIdentity name='{name}' version='1.0.0.0' processorArchitecture='msil'/>");
        let application = manifest(format!(
            "{own}<application/><entryPoint>{start}<commandLine file='Notes.exe'/></entryPoint>\
             <dependency><dependentAssembly dependencyType='preRequisite'>\
             <assemblyIdentity name='Microsoft.Windows.CommonLanguageRuntime' version='4.0.30319.0'/></dependentAssembly></dependency>\
             <dependency><dependentAssembly dependencyType='install' codebase='Notes.exe'>{start}{}</dependentAssembly></dependency>\
             <dependency><dependentAssembly dependencyType='install' codebase='lib\\Store.dll'>\
             <assemblyIdentity {identity} version='1.0.0.0'/>{}</dependentAssembly></dependency><file name='50%#.txt'>{}</file>",
            hash(entry),
            hash(library),
            hash(b"a\r\nb"),
        ));
        let deployment = manifest(format!(
            "<assemblyIdentity name='Notes.application' version='{version}' {ZEROS}/><description publisher='P' product='N'/>\
             <deployment install='true' mapFileExtensions='true'></deployment><compatibleFrameworks/>\
             <dependency><dependentAssembly codebase='All%20versions\\{version}\\Notes.exe.manifest'>{own}{}</dependentAssembly></dependency>",
            hash(&application),
        ));
        let inside = [
            ("Notes.application", &deployment[..]),
            ("Notes.exe.manifest", &application),
            ("Notes.exe.deploy", entry),
            ("lib/Store.dll.deploy", library),
            ("50%#.txt.deploy", b"a\r\nb"),
        ];
        let inside = inside.map(|(name, bytes)| (format!("site/All versions/{version}/{name}"), bytes.to_vec()));
        [("site/Notes.application".into(), deployment)].into_iter().chain(inside).collect()
    }
}

fn release(files: Folder) -> Release {
    let [release] = Validator::new().releases(Files::new().folder(files)).unwrap().try_into().unwrap();
    release
}

/// Each finding must start with its pattern's first word, and hold the rest.
#[track_caller]
fn expect(files: Folder, installs: Installs, patterns: &[&str]) {
    let release = release(files);
    let fits = |(one, pattern): (&xrml::Diagnostic, &&str)| {
        let (code, words) = pattern.split_once(' ').unwrap_or((pattern, ""));
        one.code() == code && one.message().contains(words)
    };
    let all = release.diagnostics();
    assert!(
        release.installs() == installs && all.len() == patterns.len() && all.iter().zip(patterns).all(fits),
        "{patterns:?}: {release:#?}"
    );
}

fn renamed(from: &str, to: &str) -> Folder {
    Site::sound().files().into_iter().map(|(name, bytes)| (name.replace(from, to), bytes)).collect()
}

#[test]
fn a_sound_release_installs_however_it_is_given() {
    expect(Site::sound().files(), Yes, &[]);
    let trusting = Validator::new().trust_key(format!("{FIXTURES}/published/publisher.pem"));
    for path in ["published", "published/Notes.application"] {
        let [release] = trusting.releases(format!("{FIXTURES}/{path}")).unwrap().try_into().unwrap();
        assert_eq!((release.installs(), release.version(), release.diagnostics().len()), (Yes, Some("1.0.0.0"), 0));
    }
    assert!(Validator::new().releases(format!("{FIXTURES}/no such folder")).is_err());
    assert!(Validator::new().releases(format!("{FIXTURES}/store")).unwrap().is_empty());
    assert_eq!(
        Inspector::new().inspect(Files::new().folder(Site::sound().files())).licenses()[2].fact("version"),
        Some("2.0.0.0")
    );
}

#[test]
fn signers_and_dates_count_as_asked() {
    let verdict = |validator: Validator, files: Files| {
        let release = validator.releases(files).unwrap().remove(0);
        (release.installs(), release.diagnostics().first().map(|one| one.code().to_owned()).unwrap_or_default())
    };
    let (signed, stranger) =
        (|| Files::from(format!("{FIXTURES}/published")), || Validator::new().trust_issuer(&"0".repeat(64)));
    assert_eq!(verdict(stranger(), signed()), (No, "untrusted-signer".into()));
    assert_eq!(verdict(stranger(), Files::new().folder(Site::sound().files())), (No, "signature-required".into()));
    assert_eq!(verdict(Validator::new().signatures(Signatures::Ignore), signed()), (Unknown, "files-unchecked".into()));
    let late = || Validator::new().at("2123-12-15".parse().unwrap());
    assert_eq!(verdict(late(), signed()), (Yes, "certificate-expiring".into()));
    assert_eq!(verdict(late().expires_within(7), signed()), (Yes, String::new()));
}

#[test]
fn files_are_found_only_under_the_name_that_windows_asks_for() {
    expect(renamed("exe.deploy", "exe"), No, &["file-missing without `.deploy`"]);
    expect(renamed("2.0.0.0/Notes.exe.m", "2.0.0.0/Other.m"), No, &["file-missing application manifest"]);
    expect(renamed("lib/", "LIB/"), Yes, &["letter-case Store.dll"]);
    expect(Site::sound().edited(" mapFileExtensions='true'", "").files(), No, &["file-missing with `.deploy`"; 3]);
    for (codebase, installs, patterns) in [
        ("codebase='https://example.org/All", Unknown, &["files-unchecked absolute"][..]),
        ("codebase='..\\..\\All", Unknown, &["files-unchecked outside"]),
    ] {
        let mut files = Site::sound().edited("codebase='All", codebase).files();
        files.remove(1);
        expect(files, installs, patterns);
    }
    let mut files = Site::sound().files();
    files[5].1 = b"a\nb".into();
    expect(files, No, &["file-changed line ends"]);
    expect(Site::sound().edited("<application/>", "<file name='later' optional='true' group='g'/>").files(), Yes, &[]);
}

#[test]
fn each_thing_that_windows_refuses_in_a_manifest_is_named() {
    let update = |inside| format!("<subscription><update>{inside}</update></subscription></deployment>");
    let association = "<fileAssociation defaultIcon='50%#.txt'/>";
    for (from, to, words) in [
        (" product='N'", "", "no `product`"),
        ("<compatibleFrameworks/>", "", "needs .NET 4"),
        ("<compatibleFrameworks/>", "<compatibleFrameworks/><file name='x'/>", "may have no `file`"),
        ("name='Notes.application'", "name='C#.application'", "has a `#`"),
        ("install='true'", "install='true' minimumRequiredVersion='10.0.0.0'", "above this version"),
        ("install='true'", "minimumRequiredVersion='1.0.0.0'", "without `install`"),
        ("install='true'", "disallowUrlActivation='true'", "without `install`"),
        (
            "install='true'",
            "install='true' disallowUrlActivation='true' trustURLParameters='true'",
            "`trustURLParameters`",
        ),
        ("</deployment>", "<deploymentProvider codebase='Notes.application'/></deployment>", "no absolute"),
        ("</deployment>", &update("<expiration maximumAge='53' unit='weeks'/>"), "365 days"),
        ("</deployment>", &update("<expiration maximumAge='1' unit='days'/><beforeApplicationStartup/>"), "beside"),
        ("'msil'/><description", "'x86'/><description", "architecture"),
        ("<application/>", "<description publisher='P'/>", "without `useManifestForTrust`"),
        ("<application/>", "<useManifestForTrust/>", "needs a `publisher`"),
        ("<application/>", "<file name='NOTES.exe'/>", "twice"),
        ("<application/>", "<file name='a\\..\\b'/>", "not a path"),
        ("<application/>", "<file name='later' optional='true'/>", "no `group`"),
        ("<application/>", "<entryPoint/>", "has 2"),
        ("<application/>", &association.repeat(9), "more than 8"),
        ("<application/>", "<fileAssociation defaultIcon='x.ico'/>", "icon"),
        (
            "<application/>",
            "<trustInfo><requestedExecutionLevel level='highestAvailable'/></trustInfo>",
            "highestAvailable",
        ),
        (
            "<entryPoint><assemblyIdentity name='Notes'",
            "<entryPoint><assemblyIdentity name='Other'",
            "entry point `Other`",
        ),
        ("file='Notes.exe'", "file='Other.exe'", "starts `Other.exe`"),
        ("Microsoft.Windows.CommonLanguageRuntime'", "System' publicKeyToken='b77a5c561934e089'", "runtime"),
        (
            "txt'><hash><DigestMethod Algorithm='http://www.w3.org/2000/09/xmldsig#sha256",
            "txt'><hash><DigestMethod Algorithm='md5",
            "not SHA-1",
        ),
    ] {
        expect(Site::sound().edited(from, to).files(), No, &[&format!("manifest-content {words}")]);
    }
    let share = "<deploymentProvider codebase='\\\\server\\share\\Notes.application'/></deployment>";
    expect(Site::sound().edited("</deployment>", share).edited("<application/>", association).files(), Yes, &[]);
    let cut = Site::sound().edited(
        "'0000000000000000' processorArchitecture='msil'/>",
        "'0123456789abcdef' processorArchitecture='msil'/>",
    );
    expect(cut.files(), No, &["signature-required names a key", "signature-required the other one"]);
}

#[test]
fn a_program_must_be_the_one_that_is_declared() {
    let with_entry = |name, file| Site { entry: (name, program(file)), ..Site::sound() }.files();
    expect(with_entry("Other", "Notes.exe"), No, &["assembly-identity name Notes, and not Other"]);
    expect(with_entry("Narrow", "Narrow.exe"), No, &["assembly-identity x86"]);
    expect(with_entry("Renamed", "Renamed.exe"), No, &["assembly-identity MyApplication.app"]);
    expect(with_entry("Elevated", "Elevated.exe"), No, &["manifest-content requireAdministrator"]);
    expect(with_entry("Notes", "token.txt"), No, &["assembly-identity no assembly"]);
    let keyed = |name| Site::sound().library.0.replace("Store", name);
    let with_library = |identity: &str, bytes| Site { library: (identity.into(), bytes), ..Site::sound() }.files();
    expect(with_library(&(keyed("Wide") + " processorArchitecture='AMD64'"), program("Wide.dll")), Yes, &[]);
    expect(with_library("name='german' language='DE'", program("German.dll")), Yes, &[]);
    expect(with_library("name='German'", program("German.dll")), No, &["assembly-identity language de"]);
    expect(with_library("name='Store'", program("Store.dll")), No, &["assembly-identity key token"]);
    expect(with_library("name='Elevated'", program("Elevated.exe")), No, &["assembly-identity no `assemblyIdentity`"]);
    expect(with_library(&keyed("Delayed"), program("Delayed.dll")), No, &["strong-name all zeros"]);
    // Authenticode appends to a file after it has its strong name. So much also makes it too large to hold.
    expect(with_library(&keyed("Store"), [program("Store.dll"), vec![7; 9 << 20]].concat()), Yes, &[]);
}

#[test]
fn no_change_to_a_strong_named_program_installs_or_crashes() {
    // A strong name leaves out the checksum, the certificates' entry, and the padding after the headers.
    let sound = program("Store.dll");
    for seed in seeds(150) {
        let (random, mut library) = (&mut fastrand::Rng::with_seed(seed), sound.clone());
        match seed % 3 {
            0 => library.truncate(random.usize(..sound.len())),
            1 => library[random.usize(..0xd8)] ^= random.u8(1..),
            _ => library[random.usize(0x200..sound.len())] ^= random.u8(1..),
        }
        let site = Site { library: (Site::sound().library.0, library), ..Site::sound() };
        assert_ne!(release(site.files()).installs(), Yes, "seed {seed}");
    }
}

#[test]
fn earlier_versions_only_warn() {
    let with = |other: Site, damage: fn(&mut Folder)| {
        let mut files = other.files().split_off(1);
        damage(&mut files);
        [Site::sound().files(), files].concat()
    };
    let (old, cut) = (Site { version: "1.10.0.0", ..Site::sound() }, |files: &mut Folder| files[2].1.truncate(9));
    expect(with(old.clone(), |_| ()), Yes, &[]);
    expect(with(old.clone(), cut), Yes, &["old-version 1.10.0.0 is damaged"]);
    expect(with(Site { version: "10.0.0.0", ..Site::sound() }, cut), Yes, &[]);
    expect(with(old.edited("name='Notes.exe'", "name='Memo.exe'"), |_| ()), Yes, &["identity-changed name Memo.exe"]);
}
