//! The forms that `validate` can print.

#[derive(Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    /// One JSON object a line
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// One SARIF 2.1.0 log
    Sarif,
}

/// A file's name as other tools look it up in a repository.
pub fn portable(file: &str) -> String {
    let path = if cfg!(windows) { file.replace('\\', "/") } else { file.into() };
    path.strip_prefix("./").unwrap_or(&path).into()
}
