//! Some of the files that a path stands for, by their names.

use std::collections::BTreeSet;
use std::ops::Bound;

#[derive(Debug)]
pub(super) struct Selection {
    pub names: BTreeSet<String>,
    /// The user typed them, so each counts as given by name.
    pub is_named: bool,
}

/// Where a file stands to the names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    Exact,
    /// It lies in a folder or a container that is named.
    Inside,
    /// It is a container that holds one of them.
    Around,
    Apart,
}

impl Selection {
    pub fn fit(&self, name: &str) -> Fit {
        let members = format!("{name}!");
        let mut later = self.names.range::<str, _>((Bound::Included(&*members), Bound::Unbounded));
        match () {
            _ if self.names.contains(name) => Fit::Exact,
            _ if name.match_indices(['/', '!']).any(|(end, _)| self.names.contains(&name[..end])) => Fit::Inside,
            _ if later.next().is_some_and(|next| next.starts_with(&members)) => Fit::Around,
            _ => Fit::Apart,
        }
    }
}
