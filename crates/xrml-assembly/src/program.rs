//! What a program says of itself.

use crate::error::{ProgramError, Read};
use crate::image::{Image, with_image};
use crate::metadata::Metadata;
use crate::resources::embedded_manifest;
use crate::tables::{ASSEMBLY, CUSTOM_ATTRIBUTE, FILE, MEMBER_REF, TYPE_REF};
use object::LittleEndian as LE;
use object::pe::{self, ImageCor20Header};
use std::io::{self, Seek};
use std::ops::Range;

const CLI_HEADER: &str = "CLI header";

#[derive(Debug)]
pub struct Program {
    /// `None` for a native program, and for a module.
    pub assembly: Option<Assembly>,
    /// Resource 1 of type 24.
    pub manifest: Option<Vec<u8>>,
}

#[derive(Debug)]
pub struct Assembly {
    pub name: String,
    pub version: [u64; 4],
    /// Empty for the neutral one.
    pub culture: String,
    /// As a manifest spells it. .NET 1 had none.
    pub architecture: Option<&'static str>,
    /// Empty if it has none.
    pub public_key: Vec<u8>,
    /// `None` if it has no key, or no room for a signature.
    pub strong_name: Option<StrongName>,
    pub has_other_modules: bool,
}

#[derive(Debug)]
pub struct StrongName {
    /// Little-endian.
    pub signature: Vec<u8>,
    /// What is signed: these bytes, and then those parts of the file.
    pub headers: Vec<u8>,
    pub parts: Vec<Range<u64>>,
}

impl Program {
    pub fn read(mut file: impl io::Read + Seek, length: u64) -> Result<Program, ProgramError> {
        with_image(&mut file, length, |image| {
            Ok(Program { assembly: assembly(image)?, manifest: embedded_manifest(image)? })
        })
    }
}

fn managed<'i, 'd, 's>(image: &'i Image<'d, 's>) -> Read<Option<(&'d ImageCor20Header, Metadata<'i, 'd, 's>)>> {
    let Some(directory) = image.directories.get(pe::IMAGE_DIRECTORY_ENTRY_COM_DESCRIPTOR) else { return Ok(None) };
    let header: &ImageCor20Header = image.value(image.range_of(directory, CLI_HEADER)?.start, CLI_HEADER)?;
    Ok(Some((header, Metadata::at(image, image.range_of(&header.meta_data, CLI_HEADER)?.start)?)))
}

fn assembly(image: &Image) -> Read<Option<Assembly>> {
    const HAS_NO_METADATA: u64 = 1;
    let Some((header, metadata)) = managed(image)?.filter(|(_, metadata)| metadata.count(ASSEMBLY) > 0) else {
        return Ok(None);
    };
    let [_, major, minor, build, revision, _, key, name, culture] = metadata.row(ASSEMBLY, 1)?;
    let (public_key, files) = (metadata.blob(key)?.to_vec(), metadata.rows(FILE, 1..metadata.count(FILE) + 1)?);
    Ok(Some(Assembly {
        name: metadata.string(name)?,
        version: [major, minor, build, revision],
        culture: metadata.string(culture)?,
        architecture: (!metadata.version.starts_with(b"v1.")).then(|| architecture(image, header)),
        strong_name: if public_key.is_empty() { None } else { strong_name(image, header)? },
        public_key,
        has_other_modules: files.iter().any(|[flags]| flags & HAS_NO_METADATA == 0),
    }))
}

fn architecture(image: &Image, header: &ImageCor20Header) -> &'static str {
    let has = |flag| header.flags.get(LE).contains(flag);
    let needs_32_bits = has(pe::COMIMAGE_FLAGS_32BITREQUIRED) && !has(pe::COMIMAGE_FLAGS_32BITPREFERRED);
    match image.machine {
        pe::IMAGE_FILE_MACHINE_AMD64 => "amd64",
        pe::IMAGE_FILE_MACHINE_IA64 => "ia64",
        _ if has(pe::COMIMAGE_FLAGS_ILONLY) && !needs_32_bits => "msil",
        _ => "x86",
    }
}

fn strong_name(image: &Image, header: &ImageCor20Header) -> Read<Option<StrongName>> {
    const WHAT: &str = "strong name";
    let own = image.range_of(&header.strong_name_signature, WHAT).ok();
    let Some(own) = own.filter(|own| !own.is_empty() && own.end <= image.length) else { return Ok(None) };
    let around_it = |section: &pe::ImageSectionHeader| {
        let start = u64::from(section.pointer_to_raw_data.get(LE));
        let end = start + u64::from(section.size_of_raw_data.get(LE));
        [start..own.start.clamp(start, end), own.end.clamp(start, end)..end]
    };
    let parts = Vec::from_iter(image.sections.iter().flat_map(around_it).filter(|part| !part.is_empty()));
    if parts.iter().any(|part| part.end > image.length) {
        return Err(ProgramError::Damaged("last section"));
    } else if parts.iter().map(|part| part.end - part.start).sum::<u64>() > 2 * image.length {
        // Sections that overlap could make a small file take hours to hash.
        return Err(ProgramError::Limit("table of sections"));
    }
    let signature = image.bytes(own.start, own.end - own.start, WHAT)?.to_vec();
    Ok(Some(StrongName { signature, headers: image.signed_headers()?, parts }))
}

/// Whether an `AssemblySignatureKeyAttribute` says that another key than its own signs it.
pub fn has_signature_key(mut file: impl io::Read + Seek, length: u64) -> Result<bool, ProgramError> {
    /// Coded indexes: the assembly's row, and the tags of a member and of a type that are referred to.
    const ON_THE_ASSEMBLY: u64 = 1 << 5 | 14;
    const MEMBER: u64 = 3;
    const TYPE: u64 = 1;
    const MOST_ATTRIBUTES: usize = 4096;
    with_image(&mut file, length, |image| {
        let Some((_, metadata)) = managed(image)? else { return Ok(false) };
        let attributes = metadata.rows(CUSTOM_ATTRIBUTE, 1..metadata.count(CUSTOM_ATTRIBUTE) + 1)?.into_iter();
        let own = attributes.filter(|&[holder, constructor]| holder == ON_THE_ASSEMBLY && constructor & 7 == MEMBER);
        for [_, constructor] in own.take(MOST_ATTRIBUTES) {
            let [class] = metadata.row(MEMBER_REF, constructor >> 3)?;
            if class & 7 == TYPE
                && metadata.string(metadata.row::<2>(TYPE_REF, class >> 3)?[1])? == "AssemblySignatureKeyAttribute"
            {
                return Ok(true);
            }
        }
        Ok(false)
    })
}
