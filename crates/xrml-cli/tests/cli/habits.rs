//! What scripts and shells rely on.

use crate::{STORE, Scratch, command, project_file, run, xrml};
use std::process::Stdio;

#[test]
fn a_failed_conversion_leaves_the_old_file() {
    let target = Scratch::new("old");
    assert_eq!(xrml(&format!("convert fixtures/store fixtures/misspelt.xml -o {target}")).code, 2);
    assert_eq!(std::fs::read_to_string(target.0.path()).unwrap(), "old");
    assert_eq!(xrml(&format!("convert fixtures/store -o {target}")).code, 0);
    assert_eq!(std::fs::read_to_string(target.0.path()).unwrap(), xrml("convert fixtures/store").out);
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_answer() {
    for (arguments, code) in [
        (format!("query {STORE} --ask 'P(A)'"), 1),
        ("convert fixtures/store".into(), 0),
        ("completions bash".into(), 0),
        ("man".into(), 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(&arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(code), ""), "{arguments}");
    }
}

#[test]
fn colour_is_only_for_terminals() {
    let coloured = |variables: &[&str]| {
        run(
            command("validate fixtures/misspelt.xml")
                .env_remove("NO_COLOR")
                .envs(variables.iter().map(|name| (name, "1"))),
            "",
        )
        .out
        .contains('\x1b')
    };
    assert_eq!(
        [coloured(&[]), coloured(&["CLICOLOR_FORCE"]), coloured(&["CLICOLOR_FORCE", "NO_COLOR"])],
        [false, true, false]
    );
}

#[test]
fn every_command_has_examples_completions_and_a_man_page() {
    let (completions, man) = (xrml("completions zsh").out, xrml("man").out);
    for name in ["validate", "convert", "query", "list", "analyze", "translate", "graph"] {
        assert!(xrml(&format!("{name} --help")).out.contains(&format!("Examples:\n  xrml {name} ")), "{name}");
        assert!(completions.contains(name) && man.contains(name), "{name}");
    }
}

#[test]
fn standard_input_is_a_path() {
    let shop = project_file("fixtures/store/shop.xml");
    assert_eq!(
        run(&mut command("query - --trust-issuer Shop --at 2024-12-31 --ask 'Perm(Bob, play, album)'"), &shop).code,
        0
    );
}

#[test]
fn trust_and_batch_files_may_be_saved_in_any_way() {
    let utf16 = |text: &str| {
        Scratch::new(format!("\u{feff}{text}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
    };
    let (trust, batch) = (utf16("grant P(Zoë);"), utf16("P(Zoë)\r\nP(Zoe)"));
    assert_eq!(xrml(&format!("query --trust {trust} --batch {batch} --no-proof")).out, "yes: P(Zoë)\nno: P(Zoe)\n");
}

#[test]
fn a_key_is_trusted_by_file_name_or_whole_fingerprint() {
    let whole = "52faf29e6c941866c042bd1865bd0a9351c1993ab12d601f9c126833401ae9b1";
    for (trust, code) in [
        ("--trust-key fixtures/signed/shop.pem", 0),
        ("--trust-key fixtures/signed/shop.cer", 0),
        ("--trust fixtures/signed/names.xrn --trust-issuer Shop", 0),
        (&format!("--trust-issuer {whole}"), 0),
        ("--trust-key fixtures/signed/root.pem", 1),
        ("--trust-issuer Shop", 1),
        ("--trust-issuer 52faf29e", 1),
        ("--trust-key fixtures/questions.txt", 2),
    ] {
        assert_eq!(
            xrml(&format!("query fixtures/signed/product.xrm-ms {trust} --ask 'Perm(Alice, play, song)'")).code,
            code,
            "{trust}"
        );
    }
}

#[test]
fn a_tampered_licence_does_not_count_and_is_named() {
    let forged = Scratch::new(project_file("fixtures/signed/product.xrm-ms").replace("Alice", "Eve"));
    let question = format!("query {forged} --trust-key fixtures/signed/shop.pem --ask 'Perm(Eve, play, song)'");
    let run = xrml(&question);
    assert!(run.code == 1 && run.out.contains("signature"), "{}", run.out);
    assert_eq!(xrml(&format!("{question} --signatures ignore")).code, 0);
}

#[test]
fn a_faulty_file_stops_a_query_only_when_it_is_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("faulty"), project_file("fixtures/misspelt.xml")).unwrap();
    std::fs::write(folder.path().join("notes.txt"), "Not a licence.").unwrap();
    let ask = |path: &str| {
        xrml(&format!("query {STORE} '{}{path}' --ask 'Perm(Alice, play, song)'", folder.path().display()))
    };
    let skipped = ask("");
    assert!(skipped.code == 0 && skipped.err.contains("faulty") && !skipped.err.contains("notes"), "{}", skipped.err);
    assert_eq!([ask("/faulty").code, ask("/absent").code], [2, 2]);
}
