//! Tables for a spreadsheet: RFC 4180, in UTF-8 with a byte-order mark.

use crate::words::standing;
use xrml::text::printable;
use xrml::{Entry, Feature, Product};

const FACTS: [&str; 12] = [
    "owner",
    "licensing_url",
    "policy",
    "content",
    "issued_to",
    "issued",
    "until",
    "application",
    "version",
    "publisher",
    "updates_from",
    "oem",
];

/// With `'` before whatever could start a formula: at the start, and wherever a program may split cells or rows.
fn defused(text: &str) -> String {
    let (mut cell, mut is_start) = (String::new(), true);
    for c in text.chars() {
        cell.extend((is_start && "=+-@＝＋－＠".contains(c)).then_some('\''));
        cell.push(c);
        is_start = matches!(c, ';' | '\n' | '\t') || (is_start && (c.is_whitespace() || c == '"'));
    }
    cell
}

fn cell(text: &str) -> String {
    defused(&printable(text))
}

/// It keeps its line breaks and tabs.
fn cell_of_lines(text: &str) -> String {
    let line = |line: &str| Vec::from_iter(line.split('\t').map(printable)).join("\t");
    defused(&Vec::from_iter(text.split('\n').map(line)).join("\n"))
}

fn list<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> String {
    cell(&Vec::from_iter(items.into_iter().map(|item| item.as_ref().to_owned())).join("; "))
}

fn table(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::from("\u{feff}"));
    // A vector takes every write, and each row is as long as the header.
    let _ = writer.write_record(header);
    rows.for_each(|row| _ = writer.write_record(row));
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// Each row must be as long as the header.
pub fn as_csv(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    table(header, rows.map(|row| row.iter().map(|text| cell(text)).collect()))
}

pub fn entries_as_csv<'i>(entries: impl Iterator<Item = Entry<'i>>) -> String {
    let row = |entry: Entry| {
        let license = entry.license();
        let facts =
            FACTS.map(|name| list(license.facts().iter().filter(|fact| fact.name() == name).map(|fact| fact.value())));
        let about = [
            list(license.title()),
            list(license.id()),
            entry.is_verified().to_string(),
            license.is_expired().to_string(),
        ];
        [cell(license.file())].into_iter().chain(facts).chain(about).collect()
    };
    table(&[&["file"], &FACTS[..], &["title", "id", "verified", "expired"]].concat(), entries.map(row))
}

pub fn feature(value: &Feature) -> String {
    match value {
        Feature::Number(number) => number.to_string(),
        Feature::Text(text) => text.clone(),
        _ => String::new(),
    }
}

pub fn products_as_csv(products: &[&Product], has_features: bool) -> String {
    let start = |row: &Product| vec![cell(row.folder()), list(row.name()), list(row.activation_id())];
    if has_features {
        let lines = |row: &&Product| {
            // A number is ours, and its sign starts no formula.
            let value = |value| {
                if matches!(value, &Feature::Number(_)) { feature(value) } else { cell_of_lines(&feature(value)) }
            };
            let mut features = Vec::from_iter(row.features().map(|(name, own)| [cell(name), value(own)]));
            features.extend(features.is_empty().then(Default::default));
            Vec::from_iter(
                features
                    .into_iter()
                    .map(|pair| [start(row), vec![standing(row.signatures()).into()], pair.into()].concat()),
            )
        };
        return table(
            &["folder", "product", "activation_id", "signatures", "feature", "value"],
            products.iter().flat_map(lines),
        );
    }
    let line = |row: &&Product| {
        let about = [
            list(row.description()),
            list(row.channel()),
            list(row.key_types()),
            list(row.key_description()),
            list(row.applications()),
        ];
        let files = [
            list(row.ends()),
            list(row.files()),
            list(row.missing()),
            list(row.invalid_files()),
            standing(row.signatures()).into(),
        ];
        start(row).into_iter().chain(about).chain(files).collect()
    };
    let header = "folder product activation_id description channel key_types key_description applications ends files missing invalid_files signatures";
    table(&Vec::from_iter(header.split(' ')), products.iter().map(line))
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_text_starts_a_formula_wherever_cells_are_split() {
        let cells = ["=1", " +1", "\t@a", "a;-1; \"=2", "a-b@c", "＝1"].map(super::cell);
        assert_eq!(cells, ["'=1", " '+1", r"\t@a", "a;'-1; \"'=2", "a-b@c", "'＝1"]);
    }

    #[test]
    fn lines_and_tabs_are_kept_and_start_no_formula() {
        let cell = super::cell_of_lines("a\n\tb\n =1\t@c\r\x1b[2J");
        assert_eq!(cell, "a\n\tb\n '=1\t'@c\\r\\u{1b}[2J");
        assert_eq!(super::table(&["value"], [vec!["a\n\tb".into()]].into_iter()), "\u{feff}value\r\n\"a\n\tb\"\r\n");
    }
}
