//! Looking for text in any letter case.

/// Characters of an excerpt on each side of what was found.
const CONTEXT: usize = 30;

#[derive(Debug, Clone)]
pub(crate) struct Search(String);

/// One character at a time, since a whole string's lower case depends on where its words end.
fn fold(c: char) -> impl Iterator<Item = char> {
    c.to_uppercase().flat_map(char::to_lowercase)
}

fn folded(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.chars().flat_map(fold).collect() }
}

impl Search {
    pub(crate) fn new(text: &str) -> Self {
        Search(folded(text))
    }

    /// What was sought with the text around it, if it is there.
    pub(crate) fn excerpt(&self, text: &str) -> Option<String> {
        let found = memchr::memmem::find(folded(text).as_bytes(), self.0.as_bytes())?;
        let mut passed = 0;
        let before = text.chars().take_while(|&c| {
            passed += fold(c).map(char::len_utf8).sum::<usize>();
            passed <= found
        });
        let start = before.count().saturating_sub(CONTEXT);
        let mut rest = text.chars().skip(start);
        let middle: String = rest.by_ref().take(self.0.chars().count() + 2 * CONTEXT).collect();
        let mark = |is_cut| if is_cut { "…" } else { "" };
        Some(format!("{}{middle}{}", mark(start > 0), mark(rest.next().is_some())))
    }
}

#[cfg(test)]
mod tests {
    use super::Search;

    #[test]
    fn case_does_not_count_in_any_script() {
        assert_eq!(Search::new("STRASSE").excerpt("Zur Straße").as_deref(), Some("Zur Straße"));
        assert!(Search::new("ΟΔΟΣ").excerpt("οδοστρωμα").is_some());
        assert_eq!(Search::new("b").excerpt(&format!("{}B", "é".repeat(99))), Some(format!("…{}B", "é".repeat(30))));
        assert_eq!(Search::new("b").excerpt("a"), None);
    }
}
