//! Text as a tree with branch lines.

use serde::Serialize;
use std::fmt;

#[derive(Debug, Default, Serialize)]
pub struct Tree {
    /// The first line names the node, and the others say more about it.
    pub text: String,
    /// Each with its label.
    pub details: Vec<(&'static str, String)>,
    pub children: Vec<Tree>,
}

impl Tree {
    pub fn new(text: impl Into<String>) -> Tree {
        Tree { text: text.into(), ..Tree::default() }
    }

    pub fn detail(&mut self, label: &'static str, value: &str) {
        self.details.push((label, value.into()));
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, first: &str, rest: &str) -> fmt::Result {
        const LABEL: usize = 10;
        let (bar, mut text) = (if self.children.is_empty() { "  " } else { "│ " }, self.text.clone());
        for (label, value) in &self.details {
            text += &format!("\n{label:<LABEL$}{}", value.replace('\n', &format!("\n{:LABEL$}", "")));
        }
        for (place, line) in text.lines().enumerate() {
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
