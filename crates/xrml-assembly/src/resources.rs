//! The manifest among a program's resources.

use crate::error::{ProgramError, Read};
use crate::image::Image;
use object::LittleEndian as LE;
use object::pe::{self, ImageResourceDataEntry, ImageResourceDirectory, ImageResourceDirectoryEntry};

const WHAT: &str = "table of resources";
/// Its type, its id, and any language.
const MANIFEST: [Option<u32>; 3] = [Some(24), Some(1), None];

/// `object` would read all the resources, which may be most of the file.
pub(crate) fn embedded_manifest(image: &Image) -> Read<Option<Vec<u8>>> {
    let Some(directory) = image.directories.get(pe::IMAGE_DIRECTORY_ENTRY_RESOURCE) else { return Ok(None) };
    let start = image.range_of(directory, WHAT)?.start;
    let mut offset = start;
    for id in MANIFEST {
        let table: &ImageResourceDirectory = image.value(offset, WHAT)?;
        let count =
            usize::from(table.number_of_named_entries.get(LE)) + usize::from(table.number_of_id_entries.get(LE));
        let entries: &[ImageResourceDirectoryEntry] = image.values(offset + size_of_val(table) as u64, count, WHAT)?;
        match entries.iter().find(|entry| id.is_none_or(|id| entry.name_or_id.get(LE) == id)) {
            Some(entry) if entry.is_table() == id.is_some() => offset = start + u64::from(entry.data_offset()),
            Some(_) => return Err(ProgramError::Damaged(WHAT)),
            None => return Ok(None),
        }
    }
    let data: &ImageResourceDataEntry = image.value(offset, WHAT)?;
    let offset = image.offset_of(data.offset_to_data.get(LE), WHAT)?;
    Ok(Some(image.bytes(offset, data.size.get(LE).into(), "embedded manifest")?.to_vec()))
}
