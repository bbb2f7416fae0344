//! A portable executable: its headers, and its bytes by offset or by address.

use crate::error::{ProgramError, Read};
use object::pe::{self, ImageDataDirectory, ImageDosHeader};
use object::read::pe::{DataDirectories, ImageNtHeaders, SectionTable, optional_header_magic};
use object::read::{ReadCache, ReadCacheOps, ReadRef};
use object::{LittleEndian as LE, Pod};
use std::cell::RefCell;
use std::io::{self, Seek, SeekFrom};
use std::ops::Range;

/// Of any one part that is read whole.
const PART_BYTES: u64 = 8 << 20;
/// From the start of the NT headers, in both widths.
const CHECKSUM: usize = 88;
const CERTIFICATES: usize = 4;

pub(crate) trait Stream: io::Read + Seek {}

impl<S: io::Read + Seek> Stream for S {}

/// `object` cannot tell a failure to read from a damaged file, so the failure is kept here.
pub(crate) struct Source<'s> {
    stream: &'s mut dyn Stream,
    length: u64,
    failure: &'s RefCell<Option<String>>,
}

impl Source<'_> {
    fn noting<T>(&mut self, work: impl FnOnce(&mut dyn Stream) -> io::Result<T>) -> Result<T, ()> {
        work(self.stream).map_err(|error| drop(self.failure.replace(Some(error.to_string()))))
    }
}

impl ReadCacheOps for Source<'_> {
    fn len(&mut self) -> Result<u64, ()> {
        Ok(self.length)
    }

    fn seek(&mut self, to: u64) -> Result<u64, ()> {
        self.noting(|stream| stream.seek(SeekFrom::Start(to)))
    }

    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ()> {
        self.noting(|stream| stream.read(buffer))
    }

    fn read_exact(&mut self, buffer: &mut [u8]) -> Result<(), ()> {
        self.noting(|stream| stream.read_exact(buffer))
    }
}

pub(crate) struct Image<'d, 's> {
    file: &'d ReadCache<Source<'s>>,
    pub length: u64,
    pub machine: pe::Machine,
    pub directories: DataDirectories<'d>,
    pub sections: SectionTable<'d>,
    /// The offsets of the NT headers, of the data directories, and of the end of the section table.
    layout: [u64; 3],
}

pub(crate) fn with_image<T>(stream: &mut dyn Stream, length: u64, work: impl FnOnce(&Image) -> Read<T>) -> Read<T> {
    let failure = RefCell::new(None);
    let file = ReadCache::new(Source { stream, length, failure: &failure });
    let image = match optional_header_magic(&file) {
        Ok(pe::IMAGE_NT_OPTIONAL_HDR32_MAGIC) => Image::parse::<pe::ImageNtHeaders32>(&file, length),
        _ => Image::parse::<pe::ImageNtHeaders64>(&file, length),
    };
    let result = image.map_err(|_| ProgramError::NoProgram).and_then(|image| work(&image));
    failure.take().map_or(result, |why| Err(ProgramError::Unreadable(why)))
}

impl<'d, 's> Image<'d, 's> {
    fn parse<Headers: ImageNtHeaders>(file: &'d ReadCache<Source<'s>>, length: u64) -> object::Result<Self> {
        let start = u64::from(ImageDosHeader::parse(file)?.nt_headers_offset());
        let mut table = start;
        let (headers, directories) = Headers::parse(file, &mut table)?;
        let sections = headers.sections(file, table)?;
        let end = table + (sections.len() * size_of::<pe::ImageSectionHeader>()) as u64;
        let layout = [start, start + size_of::<Headers>() as u64, end];
        Ok(Image { file, length, machine: headers.file_header().machine.get(LE), directories, sections, layout })
    }

    pub fn bytes(&self, offset: u64, length: u64, what: &'static str) -> Read<&'d [u8]> {
        if length > PART_BYTES && offset + length <= self.length {
            return Err(ProgramError::Limit(what));
        }
        self.file.read_bytes_at(offset, length).map_err(|()| ProgramError::Damaged(what))
    }

    pub fn value<T: Pod>(&self, offset: u64, what: &'static str) -> Read<&'d T> {
        self.file.read_at(offset).map_err(|()| ProgramError::Damaged(what))
    }

    pub fn values<T: Pod>(&self, offset: u64, count: usize, what: &'static str) -> Read<&'d [T]> {
        self.file.read_slice_at(offset, count).map_err(|()| ProgramError::Damaged(what))
    }

    /// A little-endian number of up to 8 bytes.
    pub fn number(&self, offset: u64, length: u64, what: &'static str) -> Read<u64> {
        self.bytes(offset, length, what).map(little_endian)
    }

    /// Where an address lies in the file. Loaders map all of a section's data, whatever its virtual size says.
    pub fn offset_of(&self, address: u32, what: &'static str) -> Read<u64> {
        let in_raw_data = |section: &pe::ImageSectionHeader| {
            let within = address.checked_sub(section.virtual_address.get(LE))?;
            (within < section.size_of_raw_data.get(LE))
                .then(|| u64::from(section.pointer_to_raw_data.get(LE)) + u64::from(within))
        };
        let exact = self.sections.pe_file_range_at(address).map(|(offset, _)| offset.into());
        exact.or_else(|| self.sections.iter().find_map(in_raw_data)).ok_or(ProgramError::Damaged(what))
    }

    pub fn range_of(&self, directory: &ImageDataDirectory, what: &'static str) -> Read<Range<u64>> {
        let start = self.offset_of(directory.virtual_address.get(LE), what)?;
        Ok(start..start + u64::from(directory.size.get(LE)))
    }

    /// Up to the end of the section table, without the two fields that Authenticode changes afterwards.
    pub fn signed_headers(&self) -> Read<Vec<u8>> {
        let mut headers = self.bytes(0, self.layout[2], "header")?.to_vec();
        let [start, directories, _] = self.layout.map(|offset| offset as usize);
        let certificates = (self.directories.len() > CERTIFICATES).then_some((directories + 8 * CERTIFICATES, 8));
        for (offset, length) in certificates.into_iter().chain([(start + CHECKSUM, 4)]) {
            headers.iter_mut().skip(offset).take(length).for_each(|byte| *byte = 0);
        }
        Ok(headers)
    }
}

pub(crate) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
