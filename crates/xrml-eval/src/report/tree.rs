//! Text as a tree with branch lines.

use std::fmt;

#[derive(Default)]
pub(crate) struct Tree {
    /// The first line names the node, and the others say more about it.
    pub text: String,
    pub children: Vec<Tree>,
}

impl Tree {
    pub fn new(text: impl Into<String>) -> Tree {
        Tree { text: text.into(), children: Vec::new() }
    }

    /// Adds a labelled detail, whose later lines line up under its first.
    pub fn detail(&mut self, label: &str, value: &str) {
        const LABEL: usize = 10;
        self.text += &format!("\n{label:<LABEL$}{}", value.replace('\n', &format!("\n{:LABEL$}", "")));
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, first: &str, rest: &str) -> fmt::Result {
        let bar = if self.children.is_empty() { "  " } else { "│ " };
        for (place, line) in self.text.lines().enumerate() {
            if place == 0 { writeln!(f, "{first}{line}") } else { writeln!(f, "{rest}{bar}{line}") }?;
        }
        for (place, child) in self.children.iter().enumerate() {
            let (branch, trunk) =
                if place + 1 == self.children.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            child.write(f, &format!("{rest}{branch}"), &format!("{rest}{trunk}"))?;
        }
        Ok(())
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, "", "")
    }
}
