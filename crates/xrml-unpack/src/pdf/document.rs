//! A PDF's trailer, and its objects by number, through cross-reference tables and streams.

use super::syntax::{MALFORMED, Object, Parser};
use crate::bytes::{Allowance, Bytes};
use crate::error::{Result, UnpackError};
use crate::inflate::{inflate, zlib};
use std::collections::{HashSet, VecDeque};

const NO_INDEX: UnpackError = UnpackError::Damaged("the PDF is cut short, or its index is faulty");
const TAIL: u64 = 4096;
const TABLE_ROW: u64 = 20;
const SECTIONS: usize = 1024;

/// The rows for a run of object numbers. None is read until it is needed.
struct Run {
    first: u64,
    count: u64,
    rows: Rows,
}

enum Rows {
    Table { offset: u64 },
    Stream { offset: u64, first_row: u64 },
}

enum Location {
    Offset(u64),
    InStream(u64),
}

pub(super) struct Document<'a> {
    file: Bytes<'a>,
    allowance: Allowance,
    pub trailer: Object,
    /// The newest first.
    runs: Vec<Run>,
    /// The streams that stand beside a table, and place the objects that it calls free.
    beside_tables: HashSet<u64>,
}

impl<'a> Document<'a> {
    pub fn open(file: &Bytes<'a>, allowance: &Allowance) -> Result<Self> {
        let tail = file.length()?.saturating_sub(TAIL);
        let keyword = memchr::memmem::rfind(&file.up_to(tail, TAIL)?, b"startxref").ok_or(NO_INDEX)?;
        let (trailer, runs, beside_tables) = Default::default();
        let mut document = Document { file: file.clone(), allowance: allowance.clone(), trailer, runs, beside_tables };
        let mut waiting = VecDeque::from([document.parser(tail + keyword as u64 + 9).number()?]);
        let mut seen = HashSet::new();
        while let Some(offset) = waiting.pop_front() {
            if seen.len() < SECTIONS && seen.insert(offset) {
                let trailer = document.read_section(offset)?;
                waiting.extend(["XRefStm", "Prev"].into_iter().filter_map(|key| trailer.get(key).number()));
                document.beside_tables.extend(trailer.get("XRefStm").number());
                if document.trailer.is_null() {
                    document.trailer = trailer;
                }
            }
        }
        Ok(document)
    }

    pub fn file(&self) -> &Bytes<'a> {
        &self.file
    }

    fn parser(&self, offset: u64) -> Parser<'a> {
        Parser::new(&self.file, offset, &self.allowance)
    }

    /// Gives the section's trailer.
    fn read_section(&mut self, offset: u64) -> Result<Object> {
        let mut parser = self.parser(offset);
        if !parser.object()?.is_word("xref") {
            return self.read_stream_section(offset);
        }
        while let Some(first) = parser.object()?.number() {
            let count = parser.number()?;
            parser.skip_space()?;
            self.add(Run { first, count, rows: Rows::Table { offset: parser.offset } })?;
            parser.offset = parser.offset.saturating_add(count.saturating_mul(TABLE_ROW));
        }
        Some(parser.object()?).filter(|trailer| matches!(trailer, Object::Dictionary(_))).ok_or(NO_INDEX)
    }

    fn read_stream_section(&mut self, offset: u64) -> Result<Object> {
        let (_, stream) = self.parser(offset).indirect()?;
        let mut index: Vec<_> = stream.get("Index").items().iter().filter_map(Object::number).collect();
        if index.is_empty() {
            index = vec![0, stream.get("Size").number().ok_or(NO_INDEX)?];
        }
        let mut first_row = 0_u64;
        for &[first, count] in index.as_chunks().0 {
            self.add(Run { first, count, rows: Rows::Stream { offset, first_row } })?;
            first_row = first_row.saturating_add(count);
        }
        Ok(stream)
    }

    fn add(&mut self, run: Run) -> Result<()> {
        self.runs.push(run);
        self.allowance.spend(size_of::<Run>() * 4)
    }

    fn locate(&self, number: u64) -> Result<Option<Location>> {
        let mut is_freed = false;
        for run in self.runs.iter().filter(|run| number >= run.first && number - run.first < run.count) {
            if is_freed && !matches!(run.rows, Rows::Stream { offset, .. } if self.beside_tables.contains(&offset)) {
                break;
            }
            let row = number - run.first;
            let location = match run.rows {
                Rows::Table { offset } => {
                    let mut parser = self.parser(offset.saturating_add(row.saturating_mul(TABLE_ROW)));
                    let (offset, _generation) = (parser.number()?, parser.number()?);
                    parser.object()?.is_word("n").then_some(Location::Offset(offset))
                }
                Rows::Stream { offset, first_row } => self.stream_row(offset, first_row.saturating_add(row))?,
            };
            if location.is_some() {
                return Ok(location);
            }
            is_freed = true;
        }
        Ok(None)
    }

    fn stream_row(&self, offset: u64, row: u64) -> Result<Option<Location>> {
        let (_, stream) = self.parser(offset).indirect()?;
        let widths: Vec<_> = stream.get("W").items().iter().filter_map(Object::number).collect();
        let [kind @ 0..=8, place @ 0..=8, rest @ 0..=8] = widths[..] else { return Err(NO_INDEX) };
        let parameters = stream.get("DecodeParms").items().first().unwrap_or(&Object::Null);
        let is_predicted = parameters.get("Predictor").number().is_some_and(|predictor| predictor >= 10);
        let width = (kind + place + rest) as usize + usize::from(is_predicted);
        let length = row.saturating_add(1).saturating_mul(width as u64);
        self.allowance.spend(length.try_into().unwrap_or(usize::MAX))?;
        let rows = self.data(&stream, None)?.exactly(0, length)?;
        let row = if is_predicted { last_predicted_row(&rows, width)? } else { rows[rows.len() - width..].to_vec() };
        let field = |at, width| row[at as usize..][..width as usize].iter().fold(0, |n, &b| n << 8 | u64::from(b));
        Ok(match if kind == 0 { 1 } else { field(0, kind) } {
            1 => Some(Location::Offset(field(kind, place))),
            2 => Some(Location::InStream(field(kind, place))),
            _ => None,
        })
    }

    /// The object that `object` refers to, or else itself.
    pub fn resolve(&self, object: &Object) -> Result<Object> {
        let &Object::Reference(number) = object else { return Ok(object.clone()) };
        match self.locate(number)? {
            None => Ok(Object::Null),
            Some(Location::Offset(offset)) => self.object_at(offset, number),
            Some(Location::InStream(holder)) => {
                let Some(Location::Offset(offset)) = self.locate(holder)? else { return Err(NO_INDEX) };
                self.object_in(&self.object_at(offset, holder)?, number)
            }
        }
    }

    pub fn get(&self, dictionary: &Object, key: &str) -> Result<Object> {
        self.resolve(dictionary.get(key))
    }

    fn object_at(&self, offset: u64, number: u64) -> Result<Object> {
        let (found, object) = self.parser(offset).indirect()?;
        if found == number { Ok(object) } else { Err(NO_INDEX) }
    }

    fn object_in(&self, stream: &Object, number: u64) -> Result<Object> {
        let data = self.data(stream, None)?;
        let (count, first) = stream.get("N").number().zip(stream.get("First").number()).ok_or(MALFORMED)?;
        let mut parser = Parser::new(&data, 0, &self.allowance);
        for _ in 0..count {
            let (found, offset) = (parser.number()?, parser.number()?);
            if found == number {
                parser.offset = first.saturating_add(offset);
                self.allowance.spend(parser.offset.try_into().unwrap_or(usize::MAX))?;
                return parser.object();
            }
        }
        Err(NO_INDEX)
    }

    /// Compressed data shows its own end, so `length` may be left out.
    pub fn data(&self, stream: &Object, length: Option<u64>) -> Result<Bytes<'a>> {
        let &Object::Stream(_, offset) = stream else { return Err(MALFORMED) };
        let data = self.file.skip(offset);
        match stream.get("Filter").items() {
            [] => Ok(length.map_or(data.clone(), |length| data.take(length))),
            [filter] if filter.is_name("FlateDecode") => Ok(inflate(&data, zlib)),
            _ => Err(UnpackError::Damaged("a stream of the PDF has another filter than FlateDecode")),
        }
    }
}

/// Undoes PNG's filters. Each row starts with the number of its own.
fn last_predicted_row(rows: &[u8], width: usize) -> Result<Vec<u8>> {
    let mut decoded = vec![0_u8; width - 1];
    for row in rows.chunks_exact(width) {
        let (mut left, mut corner) = (0_i16, 0_i16);
        for (byte, written) in decoded.iter_mut().zip(&row[1..]) {
            let above = i16::from(*byte);
            let nearest = || [left, above, corner].into_iter().min_by_key(|near| (left + above - corner - near).abs());
            let guess = match row[0] {
                0 => 0,
                1 => left,
                2 => above,
                3 => (left + above) / 2,
                4 => nearest().unwrap_or(left),
                _ => return Err(NO_INDEX),
            };
            *byte = written.wrapping_add(guess as u8);
            (left, corner) = (i16::from(*byte), above);
        }
    }
    Ok(decoded)
}
