//! One finding for each cause, and none that needs no action.

use crate::{Scratch, command, project_file, run, xrml};

#[test]
fn a_folder_gets_its_verdict_first_and_each_cause_once() {
    let folder = tempfile::tempdir().unwrap();
    for day in 1..=9 {
        let license = format!("license (S, valid(until = \"2001-01-0{day}\") -> P(A));");
        std::fs::write(folder.path().join(format!("{day}.xrn")), license).unwrap();
    }
    std::fs::write(folder.path().join("notes.txt"), "Call Bob.").unwrap();
    std::fs::write(folder.path().join("old.zip"), "PK\x03\x04").unwrap();
    let out = xrml(&format!("validate '{}'", folder.path().display())).out;
    assert!(out.starts_with("9 files: 9 valid\n") && out.contains("likewise in 8 other files"), "{out}");
    assert!(out.contains("Passed over: 1 other file. Not opened: 1 archive"), "{out}");
    assert!(out.matches("[expired]").count() == 1 && !out.contains("license (") && !out.contains("Signers"), "{out}");
}

#[test]
fn an_encrypted_grant_is_one_finding_and_json_keeps_every_code() {
    let encrypted = "<r:grant><r:encryptedGrant><CipherData xmlns=\"http://www.w3.org/2001/04/xmlenc#\">\
                     <CipherValue>AAAA</CipherValue></CipherData></r:encryptedGrant></r:grant><r:grant>";
    let file = Scratch::new(project_file("fixtures/signed/product.xrm-ms").replacen("<r:grant>", encrypted, 1));
    for options in ["", "--trust-key fixtures/signed/shop.pem"] {
        let out = xrml(&format!("validate {file} {options}")).out;
        assert!(out.matches("= help").count() == 1 && out.contains("encrypted grant"), "{out}");
    }
    let json = xrml(&format!("validate {file} --trust-key fixtures/signed/shop.pem --format json")).out;
    for code in ["encrypted", "signature-unchecked", "signature-required", "untrusted-signer"] {
        assert!(json.contains(&format!("\"code\":\"{code}\"")), "{code}");
    }
}

#[test]
fn json_escapes_what_a_terminal_obeys() {
    let name = "A\u{9b}\u{7f}\u{202e}\u{2066}";
    let file = Scratch::new(format!("license (\"{name}\", P(A));"));
    for command in ["show --format json", "validate --format json", "convert --to json"] {
        let out = xrml(&format!("{command} {file}")).out;
        assert!(out.is_ascii() && out.contains(r"A\u009b\u007f\u202e\u2066"), "{out}");
    }
}

#[test]
fn files_of_one_name_are_told_apart() {
    let findings = |names: &[&str]| {
        let folder = tempfile::tempdir().unwrap();
        let hash = "<hash><DigestMethod Algorithm='http://www.w3.org/2000/09/xmldsig#sha1'/>\
                    <DigestValue>rcg7GeeTSRscbqD9i0bNnzLlkvw=</DigestValue></hash>";
        for version in ["v1", "v2"].map(|version| folder.path().join(version)) {
            std::fs::create_dir(&version).unwrap();
            names.iter().for_each(|name| std::fs::write(version.join(name), "changed").unwrap());
            let files = String::from_iter(names.iter().map(|name| format!("<file name='{name}'>{hash}</file>")));
            let manifest = format!("<assembly xmlns='urn:schemas-microsoft-com:asm.v1'>{files}</assembly>");
            std::fs::write(version.join("m.manifest"), manifest).unwrap();
        }
        let out = run(command("validate .").current_dir(&folder), "").out.replace('\\', "/");
        let lines = out.lines().skip_while(|line| !line.contains("likewise")).skip(1);
        Vec::from_iter(lines.take_while(|line| !line.contains("= help")).map(|line| line.trim().to_owned()))
    };
    assert_eq!(findings(&["a"]), ["./v2/m.manifest"]);
    assert_eq!(findings(&["a", "b"]), ["b", "a, declared in ./v2/m.manifest", "b, declared in ./v2/m.manifest"]);
}
