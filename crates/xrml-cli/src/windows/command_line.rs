//! Splitting a command line by the usual rules of Windows, but for those that lose what the user meant.
//!
//! - In `"C:\My files\" --find x` the backslash would escape the quote, and the path would run on to the end.
//! - In `--ask "Perm(key("ab12"), play, song)"` the inner quotes would be dropped, which may change the question.
//! - In `--ask 'Perm(Ann, play, song)'`, as other shells have it, cmd would make three arguments of the question.

/// The options whose values are in the notation.
const NOTATION: [&str; 6] = ["--ask", "--assume", "--deny", "--who", "--right", "--resource"];
/// Those of them whose values are never one string, so that single quotes around a value must be meant for the shell.
const FORMULAS: &[&str] = NOTATION.split_at(3).0;
const FREE_TEXT: &str = "--find";

/// The arguments after the program's own name.
pub fn split(line: &str) -> Vec<String> {
    let mut is_quoted = false;
    let mut rest = line.trim_start_matches(|c| {
        is_quoted ^= c == '"';
        is_quoted || !is_space(c)
    });
    let mut arguments: Vec<String> = Vec::new();
    loop {
        rest = rest.trim_start_matches(is_space);
        if rest.is_empty() {
            return arguments;
        }
        let is_value_of = |option: &str| {
            let joined = rest.trim_start_matches('"').strip_prefix(option);
            arguments.last().is_some_and(|last| last == option) || joined.is_some_and(|value| value.starts_with('='))
        };
        let follows_option = arguments.last().is_some_and(|last| FORMULAS.contains(&last.as_str()));
        if let Some((formula, after)) = in_single_quotes(rest).filter(|_| follows_option) {
            arguments.push(formula.into());
            rest = after;
            continue;
        }
        let is_notation = NOTATION.into_iter().any(is_value_of);
        let mut argument =
            Argument { is_notation, may_be_path: !is_notation && !is_value_of(FREE_TEXT), ..Argument::default() };
        rest = argument.read(rest);
        // It asks any program of Windows for help, and would be a wildcard.
        arguments.push(if argument.may_be_path && argument.text == "/?" { "--help".into() } else { argument.text });
    }
}

fn in_single_quotes(rest: &str) -> Option<(&str, &str)> {
    rest.strip_prefix('\'')?.split_once('\'').filter(|(_, after)| is_at_break(after))
}

fn is_space(c: char) -> bool {
    c == ' ' || c == '\t'
}

fn is_at_break(rest: &str) -> bool {
    rest.is_empty() || rest.starts_with(is_space)
}

#[derive(Default)]
struct Argument {
    text: String,
    is_notation: bool,
    may_be_path: bool,
    /// Inside the shell's quotes.
    is_quoted: bool,
    /// Inside a string of the notation whose quotes are not escaped.
    is_in_bare_string: bool,
}

impl Argument {
    /// Gives what follows it.
    fn read<'l>(&mut self, mut rest: &'l str) -> &'l str {
        while let Some(c) = rest.chars().next().filter(|&c| self.is_quoted || self.is_in_bare_string || !is_space(c)) {
            rest = match c {
                '\\' => self.backslashes(rest),
                '"' => self.quote(&rest[1..]),
                _ => {
                    self.text.push(c);
                    &rest[c.len_utf8()..]
                }
            };
        }
        rest
    }

    fn backslashes<'l>(&mut self, rest: &'l str) -> &'l str {
        let after = rest.trim_start_matches('\\');
        let count = rest.len() - after.len();
        let Some(after_quote) = after.strip_prefix('"').filter(|_| !self.is_in_bare_string) else {
            // In a bare string, the notation's own escapes are kept whole.
            let length = count + usize::from(after.starts_with('"') && count % 2 == 1);
            self.text += &rest[..length];
            return &rest[length..];
        };
        let ends_path = self.may_be_path && self.is_quoted && is_at_break(after_quote) && !self.text.contains('"');
        self.text += &rest[..if ends_path { count.div_ceil(2) } else { count / 2 }];
        if ends_path || count.is_multiple_of(2) {
            return after;
        }
        self.text.push('"');
        after_quote
    }

    fn quote<'l>(&mut self, after: &'l str) -> &'l str {
        let opens_string = self.is_notation && self.is_before_string() && !is_at_break(after);
        let is_empty_string = || opens_string && after[1..].trim_start().starts_with([')', ',', ']']);
        if let Some(after_pair) = after.strip_prefix('"')
            && self.is_quoted
            && !self.is_in_bare_string
            && !is_empty_string()
        {
            self.text.push('"');
            return after_pair;
        }
        if self.is_in_bare_string || opens_string {
            self.text.push('"');
            self.is_in_bare_string = !self.is_in_bare_string;
        } else {
            self.is_quoted = !self.is_quoted;
        }
        after
    }

    /// Whether a string of the notation could start here, inside a bracket.
    fn is_before_string(&self) -> bool {
        let is_outside_strings =
            self.text.replace("\\\\", "").replace("\\\"", "").matches('"').count().is_multiple_of(2);
        is_outside_strings && self.text.contains(['(', '{']) && self.text.trim_end().ends_with(['(', '{', ',', '='])
    }
}

#[cfg(test)]
mod tests {
    #[track_caller]
    fn check(line: &str, wanted: &[&str]) {
        assert_eq!(super::split(&format!(r#""C:\My tools\xrml.exe"  {line}"#)), wanted, "{line}");
    }

    #[test]
    fn the_usual_rules_hold() {
        check("", &[]);
        check("a\t \"b c\" \"\" d\"e f\"g é", &["a", "b c", "", "de fg", "é"]);
        check(
            r#"C:\a\ \\server\b "C:\c d\\" a\"b a\\\"b "a""b""#,
            &[r"C:\a\", r"\\server\b", r"C:\c d\", "a\"b", r#"a\"b"#, "a\"b"],
        );
    }

    #[test]
    fn a_quoted_path_may_end_in_a_backslash() {
        check(r#"show "C:\a b\""#, &["show", r"C:\a b\"]);
        check(r#""C:\a (x86)\" "D:\" --ask "P(A, b)""#, &[r"C:\a (x86)\", r"D:\", "--ask", "P(A, b)"]);
        check(r#"--find "5\" disk" x"#, &["--find", "5\" disk", "x"]);
    }

    #[test]
    fn habits_of_other_programs_work() {
        check(r#"--ask 'P("a b", c)' x"#, &["--ask", r#"P("a b", c)"#, "x"]);
        check("--ask 'urn:a'(Ann) --who 'Ann'", &["--ask", "'urn:a'(Ann)", "--who", "'Ann'"]);
        check("show /? --find /?", &["show", "--help", "--find", "/?"]);
    }

    #[test]
    fn a_question_keeps_its_quotes_however_they_are_written() {
        let question = r#"Perm("Jane Doe", play, v:a(b = "", "{c, d}", "e,"))"#;
        for quote in ["\"", "\\\"", "\"\""] {
            let written = question.replace('"', quote);
            check(&format!("--ask \"{written}\" x"), &["--ask", question, "x"]);
            check(&format!("\"--ask={written}\" x"), &[&format!("--ask={question}"), "x"]);
        }
        check(r#"--who key("ab12") --resource "urn:a b""#, &["--who", "key(\"ab12\")", "--resource", "urn:a b"]);
        check(r#"--ask "P("a\"b\\")" x"#, &["--ask", r#"P("a\"b\\")"#, "x"]);
        check(r#"--ask "P(A," x"#, &["--ask", "P(A,", "x"]);
    }
}
