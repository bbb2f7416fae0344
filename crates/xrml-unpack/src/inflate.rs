//! Compressed bytes, unpacked only as far as they are read, in little memory.

use crate::bytes::{Allowance, Bytes, Reader, Source, copy_from};
use crate::error::{CUT_SHORT, Result, UnpackError};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{ErrorKind, Read};

const PAGE: u64 = 1 << 16;
/// Of the pages that were asked for, and again of those that were passed on the way.
const KEPT_PAGES: usize = 16;

pub(crate) type Decoder<'a> = fn(Reader<'a>) -> Box<dyn Read + 'a>;

pub(crate) fn zlib<'a>(packed: Reader<'a>) -> Box<dyn Read + 'a> {
    Box::new(flate2::read::ZlibDecoder::new(packed))
}

pub(crate) fn inflate<'a>(packed: &Bytes<'a>, decoder: Decoder<'a>) -> Bytes<'a> {
    packed.derive(Inflated { packed: packed.clone(), decoder, pages: RefCell::default() })
}

struct Inflated<'a> {
    packed: Bytes<'a>,
    decoder: Decoder<'a>,
    pages: RefCell<Pages<'a>>,
}

#[derive(Default)]
struct Pages<'a> {
    pass: Option<Pass<'a>>,
    asked: VecDeque<Page>,
    passed: VecDeque<Page>,
}

struct Page {
    number: u64,
    bytes: Vec<u8>,
}

/// One run through the data. To go back to a page that is no longer kept takes a new one.
struct Pass<'a> {
    decoder: Box<dyn Read + 'a>,
    next: u64,
    /// Why there are no more pages. A fault matters only to a reader who gets as far.
    end: Option<Result<()>>,
}

impl Pass<'_> {
    fn next_page(&mut self, allowance: &Allowance) -> Result<Page> {
        let mut bytes = Vec::new();
        let outcome = self.decoder.by_ref().take(PAGE).read_to_end(&mut bytes);
        self.end = match outcome.map_err(UnpackError::from) {
            Ok(count) => (count < PAGE as usize).then_some(Ok(())),
            Err(UnpackError::Io(error)) if error.kind() == ErrorKind::UnexpectedEof => Some(Err(CUT_SHORT)),
            Err(UnpackError::Io(error)) if error.raw_os_error().is_none() => {
                Some(Err(UnpackError::Damaged("its compressed data is corrupt")))
            }
            Err(error) => Some(Err(error)),
        };
        self.next += 1;
        allowance.spend(bytes.len())?;
        Ok(Page { number: self.next - 1, bytes })
    }
}

fn keep(pages: &mut VecDeque<Page>, page: Page) {
    pages.truncate(KEPT_PAGES - 1);
    pages.push_front(page);
}

impl Source for Inflated<'_> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let (Pages { pass, asked, passed }, number) = (&mut *self.pages.borrow_mut(), offset / PAGE);
        let remove = |pages: &mut VecDeque<Page>| pages.remove(pages.iter().position(|page| page.number == number)?);
        let mut page = remove(asked).or_else(|| remove(passed));
        if page.is_none() {
            pass.take_if(|pass| pass.next > number);
        }
        let pass =
            pass.get_or_insert_with(|| Pass { decoder: (self.decoder)(self.packed.reader()), next: 0, end: None });
        while page.is_none() && pass.end.is_none() {
            match pass.next_page(&self.packed.allowance)? {
                next if next.number == number => page = Some(next),
                next => keep(passed, next),
            }
        }
        let count = page.as_ref().map_or(0, |page| copy_from(&page.bytes, offset % PAGE, buffer));
        page.into_iter().for_each(|page| keep(asked, page));
        match &pass.end {
            Some(Err(fault)) if count == 0 => Err(fault.clone()),
            _ => Ok(count),
        }
    }
}
