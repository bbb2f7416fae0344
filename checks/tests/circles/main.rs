//! No files of the workspace import each other in a circle.
//!
//! Each path is followed through re-exports to the file that defines its item. A method call names no path, so it is
//! not seen. Cargo itself refuses a circle between crates.

mod modules;

use modules::{Crate, Route};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

enum Target<'c> {
    Module(Route),
    /// An item, by the file that defines it.
    Item(&'c str),
}

/// What a path means in a module, if it is part of this crate. `hops` ends the search in globs that lead to each other.
fn resolve<'c>(krate: &'c Crate, here: &[String], route: &[String], hops: usize) -> Option<Target<'c>> {
    let Some((name, rest)) = route.split_first() else { return Some(Target::Module(here.to_vec())) };
    let (module, hops) = (&krate.modules[here], hops.checked_sub(1)?);
    let child = [here, &route[..1]].concat();
    let is_child = krate.modules.contains_key(&child);
    match (name.as_str(), module.imports.get(name)) {
        ("crate", _) => resolve(krate, &[], rest, hops),
        ("self", _) => resolve(krate, here, rest, hops),
        ("super", _) => resolve(krate, here.split_last()?.1, rest, hops),
        // A function may share its name with a module, and only the module has anything inside.
        _ if is_child && !rest.is_empty() => {
            resolve(krate, &child, rest, hops).or_else(|| made_by_macro(krate, &child, rest))
        }
        _ if module.items.contains(name) => Some(Target::Item(&module.file)),
        (_, Some(import)) if import[..] != route[..1] => resolve(krate, here, &[import, rest].concat(), hops),
        _ if is_child => Some(Target::Module(child)),
        _ => module.globs.iter().filter(|glob| glob[0] != *name).find_map(|glob| {
            match resolve(krate, here, glob, hops)? {
                Target::Module(source) => resolve(krate, &source, route, hops / 2),
                Target::Item(_) => None,
            }
        }),
    }
}

/// A name that a module neither imports nor visibly defines comes from a macro that it calls.
fn made_by_macro<'c>(krate: &'c Crate, here: &[String], route: &[String]) -> Option<Target<'c>> {
    let module = &krate.modules[here];
    (!module.imports.contains_key(&route[0])).then_some(Target::Item(&module.file))
}

/// Each import that lies on a circle, as `FILE -> FILE (PATH)`.
fn circles(krate: &Crate) -> Vec<String> {
    let mut imports = BTreeMap::new();
    for (path, module) in &krate.modules {
        for route in &module.mentions {
            if let Some(Target::Item(file)) = resolve(krate, path, route, 24)
                && file != module.file
            {
                imports.entry((module.file.as_str(), file)).or_insert(route);
            }
        }
    }
    let leads_to = |start: &str, goal: &str| {
        let (mut seen, mut waiting) = (BTreeSet::new(), vec![start]);
        while let Some(file) = waiting.pop() {
            waiting.extend(imports.keys().filter(|(from, to)| *from == file && seen.insert(*to)).map(|(_, to)| *to));
        }
        seen.contains(goal)
    };
    let on_circles = imports.iter().filter(|((from, to), _)| leads_to(to, from));
    on_circles.map(|((from, to), route)| format!("{from} -> {to} ({})", route.join("::"))).collect()
}

#[test]
fn no_files_import_each_other() {
    let (mut found, mut modules) = (Vec::new(), 0);
    for folder in Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates").read_dir().unwrap().map(Result::unwrap) {
        let name = folder.file_name().into_string().unwrap();
        let source = |file: &str| std::fs::read_to_string(folder.path().join("src").join(file)).ok();
        for root in ["lib.rs", "main.rs"] {
            if source(root).is_some() {
                let krate = Crate::read(root, &source);
                modules += krate.modules.len();
                found.extend(circles(&krate).iter().map(|import| format!("{name}: {import}")));
            }
        }
    }
    assert!(modules > 50, "only {modules} modules were read");
    assert!(found.is_empty(), "these imports lie on circles:\n{}", found.join("\n"));
}

/// The circles when `a.rs`, which `b/inner.rs` imports, has this text.
fn circles_with(a: &str) -> Vec<String> {
    let files = BTreeMap::from([
        ("lib.rs", "mod a; mod b; pub use a::A; pub use b::B as Renamed; pub fn top(_: A) {}"),
        ("a.rs", a),
        ("b/mod.rs", "mod inner; mod leaf; pub use inner::B; pub(crate) use leaf::*;"),
        ("b/inner.rs", "use crate::A; pub struct B(A);"),
        ("b/leaf.rs", "pub struct Leaf;"),
    ]);
    circles(&Crate::read("lib.rs", &|file| files.get(file).map(|text| text.to_string())))
}

#[test]
fn a_circle_is_caught_however_it_is_spelt() {
    assert_eq!(
        circles_with("use crate::Renamed; pub struct A;"),
        ["a.rs -> b/inner.rs (crate::Renamed)", "b/inner.rs -> a.rs (A)"]
    );
    for a in [
        "use super::{b::{B as _, Leaf}};",
        "use crate::b::{self}; fn f() { b::B::new() }",
        "use crate::b::*; fn f(_: B) {}",
        "fn f() { vec![crate::b::B::new()]; }",
        "fn f() { use crate::b::B; }",
        "pub use crate::b::B; fn f(_: B) {}",
        "mod inline { use super::super::b::B; }",
        "enum E { Holds(crate::b::B) }",
        "fn f() { super::top() }",
    ] {
        assert_eq!(circles_with(&format!("pub struct A; {a}")).len(), 2, "{a}");
    }
}

#[test]
fn neighbours_comments_and_tests_make_no_circle() {
    for a in [
        "use crate::b::Leaf;",
        "pub use crate::b::B; enum E { B }",
        "/// crate::b::B \n const TEXT: &str = \"crate::b::B\";",
        "#[cfg(test)] mod tests { use crate::b::B; }",
    ] {
        assert_eq!(circles_with(&format!("pub struct A; {a}")), [""; 0], "{a}");
    }
}
