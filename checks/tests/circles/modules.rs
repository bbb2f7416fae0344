//! What each module of a crate defines, imports and names, read from its tokens. Test code is left out.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};

/// A path such as `super::Term`, by segments.
pub type Route = Vec<String>;

#[derive(Default)]
pub struct Module {
    pub file: String,
    pub items: BTreeSet<String>,
    /// What each `use` binds, by the name that it gets here.
    pub imports: BTreeMap<String, Route>,
    pub globs: Vec<Route>,
    /// The paths that its code names, and its private imports. A re-export alone is not among them.
    pub mentions: BTreeSet<Route>,
}

pub struct Crate<'s> {
    /// By their paths from the crate's root.
    pub modules: BTreeMap<Route, Module>,
    source: &'s dyn Fn(&str) -> Option<String>,
}

impl<'s> Crate<'s> {
    /// `source` gives the text of a file, by its path under `src`.
    pub fn read(root: &str, source: &'s dyn Fn(&str) -> Option<String>) -> Self {
        let mut krate = Crate { modules: BTreeMap::new(), source };
        krate.read_file(&[], &[root.into()]);
        krate
    }

    fn read_file(&mut self, module: &[String], candidates: &[String]) {
        let found = candidates.iter().find_map(|file| Some((file, (self.source)(file)?)));
        let (file, text) = found.unwrap_or_else(|| panic!("none of {candidates:?} exists"));
        self.read_module(module, file, text.parse().unwrap());
    }

    fn read_module(&mut self, module: &[String], file: &str, body: TokenStream) {
        let mut read = Module { file: file.into(), ..Module::default() };
        self.scan(module, &mut read, body, true);
        self.modules.insert(module.to_vec(), read);
    }

    fn scan(&mut self, path: &[String], module: &mut Module, body: TokenStream, is_top: bool) {
        let tokens: Vec<TokenTree> = body.into_iter().collect();
        let words: Vec<String> = tokens.iter().map(word).collect();
        let at = |place: usize| words.get(place).map_or("", String::as_str);
        let is_name = |place: usize| matches!(tokens.get(place), Some(TokenTree::Ident(_)));
        let next_of = |from, ends: &[&str]| (from..words.len()).find(|&i| ends.contains(&at(i))).unwrap_or(words.len());
        let mut i = 0;
        while let Some(token) = tokens.get(i) {
            let before = |distance| at(i.wrapping_sub(distance));
            match (token, at(i)) {
                (_, "#") if at(i + 1) == "[cfg(test)]" => i = next_of(i, &[";", "{}"]),
                (_, "use") if at(i + 1) != "<" => {
                    let (is_export, end) = (before(1) == "pub" || before(2) == "pub", next_of(i, &[";"]));
                    import(module, &[], &tokens[i + 1..end], is_export);
                    i = end;
                }
                (_, "mod") if is_name(i + 1) => {
                    let child = [path, &words[i + 1..i + 2]].concat();
                    match &tokens[i + 2] {
                        TokenTree::Group(inline) => self.read_module(&child, &module.file, inline.stream()),
                        _ => self.read_file(&child, &[".rs", "/mod.rs"].map(|ending| child.join("/") + ending)),
                    }
                    i += 2;
                }
                (_, "struct" | "enum" | "fn" | "const" | "static" | "type" | "trait") if is_top && is_name(i + 1) => {
                    module.items.insert(at(i + 1).into());
                }
                // The names of variants are no paths, but their fields have some.
                (TokenTree::Group(variants), "{}") if before(2) == "enum" => {
                    let fields = variants.stream().into_iter().filter(|token| matches!(token, TokenTree::Group(_)));
                    self.scan(path, module, fields.collect(), false);
                }
                (TokenTree::Group(inner), _) => self.scan(path, module, inner.stream(), false),
                // A name after one dot is a field or a method, and after `fn` it is being defined.
                (TokenTree::Ident(_), _) if (before(1) != "." || before(2) == ".") && before(1) != "fn" => {
                    let mut route = vec![at(i).to_owned()];
                    while at(i + 1) == ":" && at(i + 2) == ":" && is_name(i + 3) {
                        i += 3;
                        route.push(at(i).into());
                    }
                    module.mentions.insert(route);
                }
                _ => {}
            }
            i += 1;
        }
    }
}

/// A token's text. Of groups, only attributes are spelt out.
fn word(token: &TokenTree) -> String {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => "{}".into(),
        TokenTree::Group(group) if group.delimiter() == Delimiter::Parenthesis => "()".into(),
        _ => token.to_string().replace(' ', ""),
    }
}

/// Records each leaf of a `use` tree.
fn import(module: &mut Module, prefix: &[String], tree: &[TokenTree], is_export: bool) {
    for branch in tree.split(|token| word(token) == ",").filter(|branch| !branch.is_empty()) {
        let path = branch.iter().map(word).take_while(|word| word != "as");
        let segments = path.filter(|word| !matches!(word.as_str(), ":" | "*" | "{}" | "self"));
        let route: Route = prefix.iter().cloned().chain(segments).collect();
        match branch.last().unwrap() {
            TokenTree::Group(list) => import(module, &route, &Vec::from_iter(list.stream()), is_export),
            TokenTree::Punct(_) => module.globs.push(route),
            last => {
                let name = if word(last) == "self" { route.last().unwrap().clone() } else { word(last) };
                module.mentions.extend((!is_export).then(|| route.clone()));
                module.imports.insert(name, route);
            }
        }
    }
}
