//! `*` and `?` in a path, in any letter case. Brackets are plain characters, as they are to cmd.

use std::path::{Component, Path, PathBuf};
use wildmatch::WildMatch;

fn pattern(part: Component<'_>) -> Option<&str> {
    let Component::Normal(name) = part else { return None };
    name.to_str().filter(|name| name.contains(['*', '?']))
}

pub fn has_wildcard(path: &Path) -> bool {
    path.components().any(|part| pattern(part).is_some())
}

/// What the path matches, in name order. If that is nothing it is given back, so that reading it reports it.
/// So is a folder on the way that cannot be listed.
pub fn expand(path: &Path) -> Vec<PathBuf> {
    if !has_wildcard(path) {
        return vec![path.into()];
    }
    let (mut found, mut unlisted) = (vec![PathBuf::new()], Vec::new());
    for part in path.components() {
        let Some(pattern) = pattern(part) else {
            found.iter_mut().for_each(|path| path.push(part));
            continue;
        };
        // To Windows, this also stands for names with no dot.
        let pattern = WildMatch::new_case_insensitive(if pattern == "*.*" { "*" } else { pattern });
        for folder in std::mem::take(&mut found) {
            match std::fs::read_dir(if folder.as_os_str().is_empty() { Path::new(".") } else { &folder }) {
                Ok(entries) => {
                    let names = entries.flatten().map(|entry| entry.file_name());
                    found.extend(
                        names.filter(|name| pattern.matches(&name.to_string_lossy())).map(|name| folder.join(name)),
                    );
                }
                Err(error) => unlisted.extend((error.kind() == std::io::ErrorKind::PermissionDenied).then_some(folder)),
            }
        }
    }
    found.retain(|path| path.try_exists().unwrap_or(true));
    found.append(&mut unlisted);
    found.sort();
    if found.is_empty() { vec![path.into()] } else { found }
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;

    #[test]
    fn wildcards_match_in_any_part_and_any_case() {
        let home = tempfile::tempdir().unwrap();
        for name in ["one/A [1].XRM-MS", "one/b.xrm-ms", "one/notes", "two/b.xrm-ms", "three/c.txt"] {
            std::fs::create_dir_all(home.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(home.path().join(name), "").unwrap();
        }
        let check = |pattern: &str, wanted: &[&str]| {
            let wanted: Vec<PathBuf> = wanted.iter().map(|name| home.path().join(name)).collect();
            assert_eq!(super::expand(&home.path().join(pattern)), wanted);
        };
        check("one/*.xrm-ms", &["one/A [1].XRM-MS", "one/b.xrm-ms"]);
        check("one/? [1].*", &["one/A [1].XRM-MS"]);
        check("*/b.xrm-ms", &["one/b.xrm-ms", "two/b.xrm-ms"]);
        check("one/*.*", &["one/A [1].XRM-MS", "one/b.xrm-ms", "one/notes"]);
        check("one/*.drm", &["one/*.drm"]);
        check("missing", &["missing"]);
    }
}
