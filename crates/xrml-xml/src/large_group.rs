//! A short cut for a large, sound group: no scan of the whole text, and its pieces read on several threads.
//!
//! Each thread reads runs of pieces into stores of their own. Those are appended in file order, which gives every
//! term the handle that one thread would give it. A run that could come out differently is read again in its place.

use crate::file::XmlFile;
use crate::piece::{Piece, Reporter};
use crate::reader::Stop;
use std::sync::atomic::{AtomicBool, Ordering};
use xrml_syntax::internal::{Findings, Locator};
use xrml_threads::Threads;
use xrml_threads::internal::stream_with;
use xrml_tree::internal::{Node, parse_general, parse_if_plain, prescan};

/// The store of so many pieces stays in the cache.
const PIECES_IN_A_RUN: usize = 8;

type ReadPiece<'r> = &'r (dyn Fn(&mut XmlFile, Node, &mut Reporter) -> Result<(), Stop> + Sync);

/// Says whether it read the file. If not, as at any error, it has changed nothing, and leaves the report to the caller.
pub(crate) fn read(
    file: &mut XmlFile,
    start: usize,
    findings: &mut Findings,
    read_piece: ReadPiece,
    threads: &Threads,
) -> bool {
    let Some(pieces) = Piece::guess(file.signatures.text, start) else { return false };
    let (mut whole, mut found) = (file.unread(), findings.clone());
    let is_read = read_runs(&mut whole, &pieces, &mut found, read_piece, threads).is_some();
    if is_read {
        (*file, *findings) = (whole, found);
    }
    is_read
}

fn read_runs(
    file: &mut XmlFile,
    pieces: &[Piece],
    findings: &mut Findings,
    read_piece: ReadPiece,
    threads: &Threads,
) -> Option<()> {
    // The first piece settles the format, and most prefixes.
    let (first, rest) = pieces.split_at_checked(1)?;
    read_run(file, first, findings, read_piece)?;
    let model = XmlFile { format: file.format, ..file.unread() };
    let (runs, has_failed) = (Vec::from_iter(rest.chunks(PIECES_IN_A_RUN)), AtomicBool::new(false));
    let goes_on = || !has_failed.load(Ordering::Relaxed);
    stream_with(
        threads,
        &runs,
        1,
        || Locator::new(model.signatures.text),
        |locator, &run| (run, goes_on().then(|| read_apart(&model, run, locator, read_piece)).flatten()),
        |(run, later)| match later.filter(|later| can_follow(later, file)) {
            Some(later) => {
                file.ids.extend(later.ids);
                file.content.append(later.content);
            }
            None => {
                has_failed.store(!goes_on() || read_run(file, run, findings, read_piece).is_none(), Ordering::Relaxed)
            }
        },
    );
    goes_on().then_some(())
}

/// The run as a file of its own, or `None` if it has findings.
fn read_apart<'t>(
    model: &XmlFile<'t>,
    run: &[Piece],
    locator: &mut Locator<'t>,
    read_piece: ReadPiece,
) -> Option<XmlFile<'t>> {
    let mut part = XmlFile { format: model.format, locator: locator.clone(), ..model.unread() };
    let mut findings = Findings::default();
    let is_clean = read_run(&mut part, run, &mut findings, read_piece).is_some() && findings.is_empty();
    *locator = part.locator.clone();
    is_clean.then_some(part)
}

/// Whether appending `later` gives just what reading on would.
fn can_follow(later: &XmlFile, file: &XmlFile) -> bool {
    !later.has_joint_issuers
        && file.content.has_room_for(&later.content)
        && later.ids.is_disjoint(&file.ids)
        && later.content.prefixes.iter().all(|prefix| file.content.prefixes.contains(prefix))
}

/// `None` at any error.
fn read_run(file: &mut XmlFile, run: &[Piece], findings: &mut Findings, read_piece: ReadPiece) -> Option<()> {
    run.iter().try_for_each(|piece| {
        let source = piece.text(file.signatures.text);
        let tree = parse_if_plain(&source).or_else(|| prescan(&source).and_then(|_| parse_general(&source)).ok())?;
        read_piece(file, tree.root_element(), &mut Reporter { piece, findings })
            .ok()
            .filter(|()| findings.errors() == 0)
    })
}
