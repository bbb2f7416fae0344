//! Text as a tree with branch lines.

use serde::Serialize;
use std::fmt;

/// A part of an explanation, for people. It displays with branch lines.
#[derive(Debug, Default, Serialize)]
pub struct Tree {
    pub(crate) text: String,
    pub(crate) details: Vec<(&'static str, String)>,
    pub(crate) children: Vec<Tree>,
}

impl Tree {
    /// The first line names the node, and the others say more about it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Each with its label.
    pub fn details(&self) -> impl Iterator<Item = (&str, &str)> {
        self.details.iter().map(|(label, value)| (*label, value.as_str()))
    }

    pub fn children(&self) -> &[Tree] {
        &self.children
    }

    pub(crate) fn new(text: impl Into<String>) -> Tree {
        Tree { text: text.into(), ..Tree::default() }
    }

    pub(crate) fn detail(&mut self, label: &'static str, value: &str) {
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
