//! A batch in which some lines are JSON.

use super::lanes::Batch;
use crate::files::Piece;
use xrml_syntax::internal::lines;

/// What [`Batch::parts`] gives.
#[derive(Debug)]
#[non_exhaustive]
pub enum BatchPart {
    /// Lines in the notation.
    Questions(Batch),
    /// A line that starts with `{`, as no question does, and its number from 1. Of one from a pipe that is longer than
    /// [`Batch::LONGEST_JSON`], only the fact that it is longer is kept.
    Json(String, u32),
}

fn is_json(line: &str) -> bool {
    line.trim_start().starts_with('{')
}

impl Batch {
    /// In bytes.
    pub const LONGEST_JSON: usize = crate::files::LONGEST_JSON;

    /// Cuts it at the lines that are JSON, for a caller that gives those a meaning.
    pub fn parts(self) -> impl Iterator<Item = BatchPart> {
        let has_json = self.piece.text.contains('{') && lines(&self.piece.text).any(is_json);
        let (mut whole, mixed) = if has_json { (None, Some(self)) } else { (Some(self), None) };
        let (mut start, mut lines_before) = (0, mixed.as_ref().map_or(0, |batch| batch.piece.lines_before));
        std::iter::from_fn(move || {
            let Some(batch) = &mixed else { return whole.take().map(BatchPart::Questions) };
            let rest = batch.piece.text.get(start..).filter(|rest| !rest.is_empty())?;
            let (mut all, first_number) = (lines(rest).peekable(), lines_before);
            let json = all.next_if(|line| is_json(line));
            let count =
                if json.is_some() { 1 } else { std::iter::from_fn(|| all.next_if(|line| !is_json(line))).count() };
            let length = all.next().map_or(rest.len(), |next| next.as_ptr().addr() - rest.as_ptr().addr());
            (start, lines_before) = (start + length, lines_before.saturating_add(count as u32));
            Some(match json {
                Some(line) => BatchPart::Json(line.into(), lines_before),
                None => {
                    let piece = Piece { text: rest[..length].into(), lines_before: first_number, warnings: Vec::new() };
                    BatchPart::Questions(Batch::new(batch.file.clone(), piece, batch.threads.clone()))
                }
            })
        })
    }
}
