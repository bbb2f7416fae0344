//! The editions as a table that fits the terminal: a count, the bad rows, and then the others.

use crate::output::Output;
use crate::palette::{BAD, DOUBTFUL, GOOD};
use crate::remarks::passed_over;
use crate::signers::SIGNERS_NOT_CHECKED;
use std::collections::BTreeMap;
use xrml::text::{count, printable, shorten};
use xrml::{Catalogue, Product, Standing};
use xrml_render::{feature, standing, value};

const HEADER: [&str; 7] = ["signatures", "product", "id", "policy", "ends", "channel", "applications"];
/// Where the output is no terminal.
const WIDTH: usize = 120;
const LONGEST_CELL: usize = 60;
/// Of a row's bad files.
const NAMED: usize = 3;

fn cells(row: &Product) -> [String; 7] {
    let start = |text: Option<&str>, length| value(&String::from_iter(text.unwrap_or_default().chars().take(length)));
    let whole = |text: &str| shorten(&printable(text), LONGEST_CELL).into_owned();
    let mut applications = row.applications().to_vec();
    applications.sort_by_key(|name| (*name != "Word", *name != "Excel"));
    let applications = match applications.split_at_checked(2) {
        Some((first, more @ [_, ..])) => format!("{} +{}", first.join(", "), more.len()),
        _ => applications.join(", "),
    };
    let (name, channel) = (whole(row.name().unwrap_or("(no edition)")), whole(row.channel().unwrap_or_default()));
    [
        standing(row.signatures()).into(),
        name,
        start(row.activation_id(), 8),
        if row.lacks_policy_file() { "missing" } else { "" }.into(),
        start(row.ends(), 10),
        channel,
        applications,
    ]
}

/// A column that is empty or does not fit has no width. The first two always stay.
fn widths(lines: &[[String; 7]]) -> [usize; 7] {
    let mut room = console::Term::stdout().size_checked().map_or(WIDTH, |(_, columns)| columns.into());
    std::array::from_fn(|column| {
        let widest = lines.iter().map(|line| line[column].chars().count()).max().filter(|&widest| widest > 0);
        let width =
            widest.map(|widest| widest.max(HEADER[column].len()) + 2).filter(|&width| column < 2 || width <= room + 1);
        room = room.saturating_sub(width.unwrap_or(0));
        width.unwrap_or(0)
    })
}

fn line(cells: &[impl AsRef<str>], widths: &[usize]) -> String {
    let padded = cells
        .iter()
        .zip(widths)
        .filter(|(_, width)| **width > 0)
        .map(|(cell, &width)| format!("{:width$}", cell.as_ref()));
    format!("{}\n", String::from_iter(padded).trim_end())
}

pub fn write(rows: &[&Product], catalogue: &Catalogue, checks_signers: bool, out: &mut Output) {
    out.write(headline(rows, catalogue.products().len()));
    let mut rows = rows.to_vec();
    rows.sort_by_key(|row| row.signatures() != Standing::Invalid);
    let lines = Vec::from_iter(rows.iter().map(|row| cells(row)));
    let (widths, mut folder) = (widths(&lines), None);
    for (row, cells) in rows.iter().zip(&lines) {
        if folder.replace(row.folder()) != Some(row.folder()) {
            out.write(format!("\n{}\n{}", printable(row.folder()), line(&HEADER, &widths)));
        }
        let style = match row.signatures() {
            Standing::Invalid => BAD,
            Standing::Unchecked => DOUBTFUL,
            _ => GOOD,
        };
        let text = line(cells, &widths);
        out.write(out.palette.paint(style, &cells[0]) + &text[cells[0].len()..]);
        row.invalid_files().iter().take(NAMED).for_each(|file| out.write(format!("  bad file: {}\n", printable(file))));
        if let more @ 1.. = row.invalid_files().len().saturating_sub(NAMED) {
            out.write(format!("  and {more} more\n"));
        }
        row.features().for_each(|(name, own)| out.write(format!("  {} = {}\n", value(name), value(&feature(own)))));
    }
    let has = |standing| rows.iter().any(|row| row.signatures() == standing);
    let remarks = [
        (!rows.is_empty(), "\nThis is what the files provide for. They cannot say what is installed or activated.\n"),
        (
            has(Standing::Invalid),
            "`xrml validate`, with the same options and --signatures require, says why a file is bad.\n",
        ),
        (
            rows.iter().any(|row| row.lacks_policy_file()),
            "An edition whose policy file is missing may not run. Check that the whole licence folder was copied.\n",
        ),
        (
            has(Standing::Unchecked),
            "`unchecked` is no sign of tampering: Windows encrypts parts of its own licences.\n",
        ),
        (!rows.is_empty() && !checks_signers, SIGNERS_NOT_CHECKED),
    ];
    remarks.into_iter().filter(|(is_due, _)| *is_due).for_each(|(_, remark)| out.write(remark));
    out.write(passed_over(catalogue.passed()));
}

fn headline(rows: &[&Product], total: usize) -> String {
    let mut counts = BTreeMap::<_, usize>::new();
    rows.iter().for_each(|row| *counts.entry(row.signatures()).or_default() += 1);
    let counts =
        Vec::from_iter(counts.into_iter().map(|(state, number)| format!("{number} {}", standing(state)))).join(", ");
    match rows.len() {
        _ if total == 0 => "No edition of Windows or Office was found.\n".into(),
        0 => format!("None of {} has those words.\n", count(total, "edition")),
        all if all == total => format!("{}: {counts}\n", count(all, "edition")),
        some => format!("{some} of {}: {counts}\n", count(total, "edition")),
    }
}
