//! A short cut for a large, sound group: no scan of the whole text, and its pieces read on several threads.
//!
//! Each thread reads runs of pieces into stores of their own. Those are appended in file order, which gives every
//! term the handle that one thread would give it. A run that could come out differently is read again in its place.

use crate::file::XmlFile;
use crate::piece::{Piece, Reporter};
use crate::reader::Stop;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;
use xrml_syntax::internal::{Findings, Locator, limits::STACK_BYTES};
use xrml_tree::internal::{Node, parse_general, parse_if_plain, prescan};

/// The store of so many pieces stays in the cache.
const PIECES_IN_A_RUN: usize = 8;
/// So many runs may wait to be appended, so that a thread that was slow once does not hold up the others.
const RUNS_AHEAD: usize = 6;
/// One thread appends for all of them.
const MOST_THREADS: usize = 4;

type ReadPiece<'r> = &'r (dyn Fn(&mut XmlFile, Node, &mut Reporter) -> Result<(), Stop> + Sync);

/// Says whether it read the file. If not, as at any error, it has changed nothing, and leaves the report to the caller.
pub(crate) fn read(file: &mut XmlFile, start: usize, findings: &mut Findings, read_piece: ReadPiece) -> bool {
    let Some(pieces) = Piece::guess(file.signatures.text, start) else { return false };
    let (mut whole, mut found) = (file.unread(), findings.clone());
    let is_read = read_runs(&mut whole, &pieces, &mut found, read_piece).is_some();
    if is_read {
        (*file, *findings) = (whole, found);
    }
    is_read
}

fn read_runs(file: &mut XmlFile, pieces: &[Piece], findings: &mut Findings, read_piece: ReadPiece) -> Option<()> {
    // The first piece settles the format, and most prefixes.
    let (first, rest) = pieces.split_at_checked(1)?;
    read_run(file, first, findings, read_piece)?;
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let threads = if cores > 1 { cores.min(MOST_THREADS) } else { 0 };
    let model = XmlFile { format: file.format, ..file.unread() };
    let runs = rest.chunks(PIECES_IN_A_RUN);
    thread::scope(|scope| {
        let start = |place| {
            let ((sender, receiver), runs, model) =
                (sync_channel(RUNS_AHEAD), runs.clone().skip(place).step_by(threads), &model);
            let work = move || read_apart(model, runs, &sender, read_piece);
            // A thread that cannot start sends nothing, so its runs are read here.
            let _ = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
            receiver
        };
        let receivers: Vec<Receiver<_>> = (0..threads).map(start).collect();
        let mut turns = receivers.iter().cycle();
        for run in runs.clone() {
            match turns.next().and_then(|receiver| receiver.recv().ok()?).filter(|later| can_follow(later, file)) {
                Some(later) => {
                    file.ids.extend(later.ids);
                    file.content.append(later.content);
                }
                None => read_run(file, run, findings, read_piece)?,
            }
        }
        Some(())
    })
}

/// Sends each run as a file of its own, or `None` for one with findings, until nobody listens.
fn read_apart<'t, 'p>(
    model: &XmlFile<'t>,
    runs: impl Iterator<Item = &'p [Piece]>,
    sender: &SyncSender<Option<XmlFile<'t>>>,
    read_piece: ReadPiece,
) {
    let mut locator = Locator::new(model.signatures.text);
    for run in runs {
        let (mut part, mut findings) =
            (XmlFile { format: model.format, locator, ..model.unread() }, Findings::default());
        let is_clean = read_run(&mut part, run, &mut findings, read_piece).is_some() && findings.is_empty();
        locator = part.locator.clone();
        if sender.send(is_clean.then_some(part)).is_err() {
            return;
        }
    }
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
