//! A text in pieces of whole lines, each as soon as it has come.

use super::input::{Input, Opened, Pipe, read_bounded, text_of};
use crate::error::Error;
use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;
use xrml_syntax::Diagnostic;
use xrml_syntax::internal::{is_binary, limits, lines, wide_mark};
use xrml_threads::Threads;
use xrml_threads::internal::wait_aside;

const READ_BYTES: usize = 64 << 10;
/// How many reads may wait to be used, and so how many go into one piece.
const READS_AHEAD: usize = 4096;
/// A stream of JSON lines may be endless, so only so many of its reads wait, unless none has been used for so long that
/// the writer cannot be reading replies.
const PACED_READS: usize = 8;
const STALL: Duration = Duration::from_secs(2);
pub(crate) const LONGEST_JSON: usize = 32 << 20;

pub(crate) struct Piece {
    pub text: String,
    pub lines_before: u32,
    /// About its encoding. None is given twice.
    pub warnings: Vec<Diagnostic>,
}

/// A file is one piece. From a pipe, a piece is all the lines that came while the last was in use.
pub(crate) enum Pieces {
    Whole(Option<Piece>),
    Arriving(Box<Arriving>),
}

pub(crate) struct Arriving {
    input: Input,
    /// `None` once the text has ended.
    supply: Option<Supply>,
    /// What has been read and is in no piece yet.
    rest: Vec<u8>,
    /// The byte-order mark of UTF-16 or UTF-32, else empty. `None` until enough has come to tell.
    mark: Option<&'static [u8]>,
    lines_before: u32,
    follows_return: bool,
    warned: Vec<String>,
}

enum Supply {
    /// It is told how many reads have been used.
    Thread(Receiver<io::Result<Vec<u8>>>, Sender<usize>),
    /// Where no thread can be had.
    Direct(Pipe),
}

impl Pieces {
    pub fn of(input: &Input, threads: &Threads) -> Result<Self, Error> {
        Ok(match input.open_source()? {
            Opened::File(stream, length) => {
                let bytes = read_bounded(stream, length, Vec::new()).map_err(input.unreadable())?;
                let (text, warnings) = text_of(input.name(), bytes)?;
                Pieces::Whole(Some(Piece { text, lines_before: 0, warnings }))
            }
            Opened::Pipe(pipe) => Pieces::Arriving(Box::new(Arriving {
                input: input.clone(),
                supply: Some(Supply::start(pipe, threads)),
                rest: Vec::new(),
                mark: None,
                lines_before: 0,
                follows_return: false,
                warned: Vec::new(),
            })),
        })
    }
}

/// Empty at the end.
fn read_some(pipe: &mut Pipe, buffer: &mut [u8]) -> io::Result<Vec<u8>> {
    loop {
        match pipe.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result.map(|length| buffer[..length].to_vec()),
        }
    }
}

struct Pace {
    told: Receiver<usize>,
    waiting: usize,
    /// Nothing is used while the licences load, and that is no stall.
    has_begun: bool,
    is_stalled: bool,
}

impl Pace {
    fn before_sending(&mut self, is_json: bool) {
        loop {
            let must_wait = is_json && self.waiting >= PACED_READS && !self.is_stalled;
            match self.told.recv_timeout(if must_wait { STALL } else { Duration::ZERO }) {
                Ok(used) => (self.waiting, self.has_begun, self.is_stalled) = (self.waiting - used, true, false),
                Err(RecvTimeoutError::Timeout) if must_wait => self.is_stalled = self.has_begun,
                Err(_) => break,
            }
        }
        self.waiting += 1;
    }
}

impl Supply {
    /// Reading ahead lets a program write all its questions before it reads any answer.
    fn start(pipe: Pipe, threads: &Threads) -> Supply {
        let ((hand_over, handed), (sender, receiver)) = (mpsc::channel::<Pipe>(), mpsc::sync_channel(READS_AHEAD));
        let (tell, told) = mpsc::channel();
        let read_ahead = move || {
            let (Ok(mut pipe), mut buffer, mut goes_on) = (handed.recv(), vec![0; READ_BYTES], true) else { return };
            let mut pace = Pace { told, waiting: 0, has_begun: false, is_stalled: false };
            while goes_on {
                let read = read_some(&mut pipe, &mut buffer);
                pace.before_sending(read.as_ref().is_ok_and(|bytes| memchr::memmem::find(bytes, b"\n{").is_some()));
                goes_on = read.as_ref().is_ok_and(|bytes| !bytes.is_empty());
                goes_on &= sender.send(read).is_ok();
            }
        };
        // If it does not start, the pipe comes back.
        wait_aside(threads, read_ahead);
        hand_over.send(pipe).map_or_else(|unsent| Supply::Direct(unsent.0), |()| Supply::Thread(receiver, tell))
    }

    /// Waits for some bytes, appends all that have come, and says whether more may follow.
    fn append_to(&mut self, bytes: &mut Vec<u8>) -> io::Result<bool> {
        let reads: Vec<_> = match self {
            Supply::Thread(receiver, tell) => {
                let reads = Vec::from_iter(receiver.iter().take(1).chain(receiver.try_iter().take(READS_AHEAD)));
                // The thread has ended if the pipe has.
                let _ = tell.send(reads.len());
                reads
            }
            Supply::Direct(pipe) => vec![read_some(pipe, &mut vec![0; READ_BYTES])],
        };
        bytes.reserve(reads.iter().flatten().map(Vec::len).sum());
        reads.into_iter().try_fold(false, |_, read| {
            let read = read?;
            bytes.extend_from_slice(&read);
            Ok(!read.is_empty())
        })
    }
}

impl Iterator for Pieces {
    type Item = Result<Piece, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Pieces::Whole(piece) => piece.take().map(Ok),
            Pieces::Arriving(pieces) => pieces.next(),
        }
    }
}

impl Iterator for Arriving {
    type Item = Result<Piece, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let end = loop {
            let searched = if self.mark.is_some() { self.rest.len() } else { 0 };
            let goes_on = self.supply.as_mut()?.append_to(&mut self.rest);
            self.mark = self.mark.or_else(|| wide_mark(&self.rest));
            let is_no_text = self.lines_before == 0 && self.mark.is_some() && is_binary(&self.rest);
            if !matches!(goes_on, Ok(true)) || is_no_text || self.rest.len() > limits::FILE_BYTES {
                self.supply = None;
                break goes_on.map(|_| self.rest.len()).map_err(self.input.unreadable());
            } else if let Some(end) = self.last_line_end(searched) {
                break Ok(end);
            } else if self.rest.len() > LONGEST_JSON && self.rest.trim_ascii_start().starts_with(b"{") {
                self.rest.truncate(LONGEST_JSON + 1);
                self.rest.fill(b'{');
            }
        };
        Some(end.and_then(|end| self.piece(end)))
    }
}

impl Arriving {
    /// Just after the last line end, if there is one past `searched`.
    fn last_line_end(&self, searched: usize) -> Option<usize> {
        let mark = self.mark?;
        let (width, is_little_endian) = (mark.len().max(1), mark.first() == Some(&0xff));
        let is_line_end = |unit: &[u8]| {
            let parts = if is_little_endian { unit.split_first() } else { unit.split_last() };
            matches!(parts, Some((b'\n' | b'\r', high)) if high.iter().all(|&byte| byte == 0))
        };
        let first = searched / width;
        Some((first + self.rest[first * width..].chunks_exact(width).rposition(is_line_end)? + 1) * width)
    }

    fn piece(&mut self, end: usize) -> Result<Piece, Error> {
        let rest = self.rest.split_off(end);
        let (bytes, name) = (std::mem::replace(&mut self.rest, rest), self.input.name());
        let (mut text, mut warnings) = match (self.lines_before, self.mark.unwrap_or_default()) {
            (0, _) => text_of(name, bytes)?,
            (_, []) => self.later_text(&bytes)?,
            (_, mark) => text_of(name, [mark, &bytes].concat())?,
        };
        warnings.retain(|warning| !self.warned.iter().any(|message| message == warning.message()));
        self.warned.extend(warnings.iter().map(|warning| warning.message().into()));
        if std::mem::replace(&mut self.follows_return, text.ends_with('\r')) && text.starts_with('\n') {
            text.remove(0);
        }
        let lines_before = self.lines_before;
        self.lines_before = lines_before.saturating_add(lines(&text).count() as u32 - 1);
        Ok(Piece { text, lines_before, warnings })
    }

    /// Only the start of a text tells whether it is binary or wide, so a later piece is decoded behind blanks. A
    /// stray control character then spoils its own line and no other.
    fn later_text(&self, bytes: &[u8]) -> Result<(String, Vec<Diagnostic>), Error> {
        const BLANKS: usize = 1024;
        let behind = |blanks: &[u8]| text_of(self.input.name(), [blanks, bytes].concat());
        match behind(&[b' '; BLANKS]) {
            Ok((mut text, warnings)) => {
                text.drain(..BLANKS.min(text.len()));
                Ok((text, warnings))
            }
            // The message names a line, which must be that of the whole text.
            Err(error) => Err(behind(&vec![
                b'\n';
                self.lines_before as usize
                    - usize::from(self.follows_return && bytes.starts_with(b"\n"))
            ])
            .err()
            .unwrap_or(error)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives a few bytes at a time.
    struct Drip(io::Cursor<Vec<u8>>, usize);

    impl Read for Drip {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..self.1])
        }
    }

    #[test]
    fn lines_and_their_numbers_do_not_depend_on_how_the_bytes_come() {
        let text = "P(Zoë)\r\n\n\u{a0d}\u{10a}(a)\rP(b)\nlast";
        let marked = format!("\u{feff}{text}");
        let encodings: [Vec<u8>; 6] = [
            text.into(),
            marked.clone().into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        ];
        let numbered = |before: u32, text: &str| -> Vec<(u32, String)> {
            (before..).zip(lines(text).map(str::to_owned)).filter(|(_, line)| !line.is_empty()).collect()
        };
        for (bytes, step) in encodings.iter().flat_map(|bytes| [1, 3, 7, 999].map(|step| (bytes, step))) {
            let input = Input::stdin().piped(Box::new(io::empty()));
            let Ok(Pieces::Arriving(mut pieces)) = Pieces::of(&input, &Threads::one()) else {
                panic!("a pipe is no file")
            };
            pieces.supply = Some(Supply::Direct(Box::new(Drip(io::Cursor::new(bytes.clone()), step))));
            let found = pieces.map(Result::unwrap).flat_map(|piece| numbered(piece.lines_before, &piece.text));
            assert_eq!(Vec::from_iter(found), numbered(0, text), "{bytes:?} by {step}");
        }
    }
}
