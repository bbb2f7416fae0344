//! Compound files ([MS-CFB]), read only where they are asked for.
//!
//! The `cfb` crate loads the whole allocation table before it gives any stream, which takes time and memory in
//! proportion to the file. The tests write their files with it.

use crate::bytes::{Bytes, Source, at_most, little_endian};
use crate::error::{AMBIGUOUS, CUT_SHORT, Limit, Result, UnpackError};
use crate::limits;
use std::cell::RefCell;
use std::collections::HashSet;

pub(crate) const MAGIC: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";
const TANGLED: UnpackError = UnpackError::Damaged("the sectors or the directory of its compound file are tangled");

/// Higher numbers mark the end of a chain, or a sector that is in none.
const LAST_SECTOR: u64 = 0xffff_fffa;
const FREE_SECTOR: [u8; 4] = [0xff; 4];
const TABLE_SECTORS_IN_HEADER: u64 = 109;
const ENTRY_BYTES: u64 = 128;
const MINI_SECTOR_BYTES: u64 = 64;
/// Shorter streams lie in the mini stream.
const MINI_CUTOFF: u64 = 4096;

/// A name as [`Entry`] has it, from its UTF-16.
pub(crate) fn folded_name(bytes: &[u8]) -> String {
    let units = bytes.as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit));
    let name = String::from_utf16_lossy(&Vec::from_iter(units.take_while(|&unit| unit != 0)));
    name.trim_start_matches(char::is_control).to_uppercase().to_lowercase()
}

/// Of two entries that answer to one name, another reader may take the other.
pub(crate) fn named(entries: &[Entry], name: &str) -> Result<Option<Entry>> {
    let mut found = entries.iter().filter(|entry| entry.name == name);
    match (found.next(), found.next()) {
        (only, None) => Ok(only.cloned()),
        _ => Err(AMBIGUOUS),
    }
}

/// A storage or a stream.
#[derive(Clone)]
pub(crate) struct Entry {
    /// In lower case, without the control character that marks some names as reserved.
    pub name: String,
    siblings: [u64; 2],
    child: u64,
    first_sector: u64,
    length: u64,
}

pub(crate) struct Compound<'a> {
    sectors: Sectors<'a>,
    mini_sectors: Sectors<'a>,
    directory: Bytes<'a>,
    table_sectors: u64,
    pub root: Entry,
}

impl<'a> Compound<'a> {
    pub fn open(file: &Bytes<'a>) -> Result<Self> {
        let header = file.exactly(0, 76)?;
        let field = |at: usize, width: usize| little_endian(&header[at..at + width]);
        if !header.starts_with(MAGIC) || !(7..=16).contains(&field(30, 2)) {
            return Err(UnpackError::Damaged("the header of its compound file is faulty"));
        }
        let size = 1 << field(30, 2);
        let table = file.derive(Table { file: file.clone(), size, lists: RefCell::new(vec![field(68, 4)]) });
        let sectors = Sectors { data: file.skip(size), table, size };
        let directory = sectors.chain(field(48, 4));
        let root = Entry::read(&directory, 0, size)?;
        let (data, table) = (sectors.chain(root.first_sector), sectors.chain(field(60, 4)));
        let mini_sectors = Sectors { data, table, size: MINI_SECTOR_BYTES };
        Ok(Compound { sectors, mini_sectors, directory, table_sectors: field(44, 4), root })
    }

    /// Fails unless a file of this length reaches the last sector that is in use.
    pub fn check_length(&self, length: u64) -> Result<()> {
        let size = self.sectors.size;
        for place in (0..self.table_sectors).rev() {
            let links = self.sectors.table.exactly(place * size, size)?;
            // Some writers fill the table up with zeros.
            if let Some(last) = links.as_chunks().0.iter().rposition(|link| ![FREE_SECTOR, [0; 4]].contains(link)) {
                let sector = place * size / 4 + last as u64;
                return if (sector + 1) * size < length { Ok(()) } else { Err(CUT_SHORT) };
            }
        }
        Ok(())
    }

    /// Writers disagree on the order of the tree, so all of it is visited.
    pub fn children(&self, storage: &Entry) -> Result<Vec<Entry>> {
        let (mut children, mut waiting, mut seen) = (Vec::new(), vec![storage.child], HashSet::new());
        while let Some(number) = waiting.pop() {
            // Some writers say "none" with 0, which is the root's number.
            if number > LAST_SECTOR || number == 0 {
                continue;
            }
            if !seen.insert(number) {
                return Err(TANGLED);
            }
            let entry = Entry::read(&self.directory, number, self.sectors.size)?;
            if seen.len() > limits::MEMBERS {
                return Err(Limit::Members.into());
            }
            waiting.extend(entry.siblings);
            children.push(entry);
        }
        Ok(children)
    }

    pub fn child(&self, storage: &Entry, name: &str) -> Result<Option<Entry>> {
        named(&self.children(storage)?, name)
    }

    pub fn stream(&self, entry: &Entry) -> Bytes<'a> {
        let sectors = if entry.length < MINI_CUTOFF { &self.mini_sectors } else { &self.sectors };
        sectors.chain(entry.first_sector).take(entry.length)
    }
}

impl Entry {
    fn read(directory: &Bytes, number: u64, sector_size: u64) -> Result<Entry> {
        let bytes = directory.exactly(number * ENTRY_BYTES, ENTRY_BYTES)?;
        let field = |at: usize, width: usize| little_endian(&bytes[at..at + width]);
        // An entry that was wiped must not make the file pass for one without protection.
        if !matches!(bytes[66], 1 | 2 | 5) {
            return Err(TANGLED);
        }
        // The stated length counts the NUL at the end.
        let name_length = Some(field(64, 2) as usize).filter(|length| (4..=64).contains(length)).unwrap_or(66) - 2;
        Ok(Entry {
            name: folded_name(&bytes[..name_length]),
            siblings: [field(68, 4), field(72, 4)],
            child: field(76, 4),
            first_sector: field(116, 4),
            // Old writers left the upper half unset.
            length: field(120, if sector_size == 512 { 4 } else { 8 }),
        })
    }
}

/// The allocation table, whose own sectors are listed in the header and then in a chain of lists.
struct Table<'a> {
    file: Bytes<'a>,
    size: u64,
    lists: RefCell<Vec<u64>>,
}

impl Source for Table<'_> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let (size, per_list) = (self.size, self.size / 4 - 1);
        let start_of = |sector: u64| if sector > LAST_SECTOR { Err(TANGLED) } else { Ok((sector + 1) * size) };
        let listed_at = match (offset / size).checked_sub(TABLE_SECTORS_IN_HEADER) {
            None => 76 + offset / size * 4,
            Some(number) => {
                let (mut lists, list) = (self.lists.borrow_mut(), (number / per_list) as usize);
                while lists.len() <= list {
                    let next = self.file.u32_at(start_of(lists[lists.len() - 1])? + size - 4)?;
                    lists.push(next);
                }
                start_of(lists[list])? + number % per_list * 4
            }
        };
        let start = start_of(self.file.u32_at(listed_at)?)?;
        self.file.read_at(start + offset % size, at_most(buffer, size - offset % size))
    }
}

#[derive(Clone)]
struct Sectors<'a> {
    data: Bytes<'a>,
    /// For each sector, the next in its chain.
    table: Bytes<'a>,
    size: u64,
}

impl<'a> Sectors<'a> {
    fn chain(&self, first: u64) -> Bytes<'a> {
        self.data.derive(Chain { sectors: self.clone(), links: RefCell::new(vec![first as u32]) })
    }
}

struct Chain<'a> {
    sectors: Sectors<'a>,
    /// As far as the chain has been followed.
    links: RefCell<Vec<u32>>,
}

impl Source for Chain<'_> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let (Sectors { data, table, size }, mut links) = (&self.sectors, self.links.borrow_mut());
        while links.len() as u64 <= offset / size {
            let last = u64::from(links[links.len() - 1]);
            if last > LAST_SECTOR {
                return Err(CUT_SHORT);
            }
            let next = table.u32_at(last * 4)? as u32;
            // A circle comes back to the link at the last power of two, as in Brent's test.
            if next == links[(1 << links.len().ilog2()) - 1] {
                return Err(TANGLED);
            }
            if links.len() as u64 * 4 > limits::INDEX_BYTES {
                return Err(Limit::Index.into());
            }
            links.push(next);
        }
        let sector = u64::from(links[(offset / size) as usize]);
        match data.read_at(sector * size + offset % size, at_most(buffer, size - offset % size))? {
            0 => Err(CUT_SHORT),
            count => Ok(count),
        }
    }
}
