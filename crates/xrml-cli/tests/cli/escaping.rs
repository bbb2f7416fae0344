//! Text from a licence stays text in every output.

use crate::{Scratch, xrml};

/// A name, as the notation spells it, that would end a string or start markup in each format.
pub const HOSTILE: &str = r#""\"];<b>&|)\\input{x}%\n\u{1b}[2J\u{202e}""#;

pub fn with_hostile_name(command: &str) -> String {
    let licenses = Scratch::new(format!(
        "license (A, forall g (Perm({HOSTILE}, issue, g))); license ({HOSTILE}, {HOSTILE}({HOSTILE}));"
    ));
    let run = xrml(&format!(
        "{} {licenses} --trust-issuer A",
        command.replace("QUESTION", &format!("--ask '{HOSTILE}({HOSTILE})'"))
    ));
    assert_eq!(run.code, 0, "{command}: {}", run.err);
    assert!(!run.out.contains(['\x1b', '\u{202e}']), "{command}");
    run.out
}

#[test]
fn the_terminal_gets_no_control_characters() {
    for command in ["query QUESTION --trace", "list"] {
        assert!(with_hostile_name(command).contains(HOSTILE), "{command}");
    }
}

#[test]
fn svg_gets_no_elements() {
    for command in ["graph --to svg", "graph QUESTION --to svg"] {
        let svg = with_hostile_name(command);
        let picture = roxmltree::Document::parse(&svg).unwrap();
        assert!(picture.descendants().any(|node| node.text().is_some_and(|text| text.contains("<b>&"))));
    }
}

#[test]
fn latex_gets_no_commands() {
    let latex = with_hostile_name("translate QUESTION --to latex");
    assert!(
        latex.contains("input") && !latex.contains("\\input") && !latex.replace("\\%", "").contains('%'),
        "{latex}"
    );
}
