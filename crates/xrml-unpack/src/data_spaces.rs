//! The data spaces of a compound file ([MS-OFFCRYPTO] 2.1): which transforms its content went through.

use crate::bytes::Bytes;
use crate::compound::{Compound, Entry, folded_name, named};
use crate::error::{Result, UnpackError};
use crate::license::{self, NO_LICENSE};

const FAULTY_MAP: UnpackError = UnpackError::Damaged("its map of data spaces is faulty");
const RIGHTS_MANAGEMENT: &str = "{c73dfacd-061f-43b0-8b64-0c620d2a8b50}";
/// Real lists have one or two items.
const MOST_ITEMS: u64 = 64;
const LONGEST_NAME: u64 = 1024;

/// The licence of the Rights Management transform that the content's data space names.
pub(crate) fn license(compound: &Compound, top: &[Entry]) -> Result<Option<Vec<u8>>> {
    let Some(spaces) = named(top, "dataspaces")? else { return Ok(None) };
    let spaces = compound.children(&spaces)?;
    let Some(transforms) = named(&spaces, "transforminfo")? else { return Ok(None) };
    let transforms = compound.children(&transforms)?;
    let mut names = match named(&spaces, "dataspacemap")? {
        Some(map) => mapped_transforms(compound, &compound.stream(&map), &spaces, top)?,
        None => transforms.iter().map(|transform| transform.name.clone()).collect(),
    };
    names.sort_unstable();
    names.dedup();
    if names.len() as u64 > MOST_ITEMS {
        return Err(FAULTY_MAP);
    }
    let mut licenses = Vec::new();
    for name in names {
        let transform = named(&transforms, &name)?.ok_or(FAULTY_MAP)?;
        licenses.extend(in_transform(&compound.stream(&compound.child(&transform, "primary")?.ok_or(NO_LICENSE)?))?);
    }
    license::agreed(licenses)
}

/// The transforms of each part of the content that is there.
fn mapped_transforms(compound: &Compound, map: &Bytes, spaces: &[Entry], top: &[Entry]) -> Result<Vec<String>> {
    let definitions = compound.children(&named(spaces, "dataspaceinfo")?.ok_or(FAULTY_MAP)?)?;
    let (mut map, entries) = Fields::list(map)?;
    let mut transforms = Vec::new();
    for _ in 0..entries {
        let (_length, mut path) = (map.number()?, Vec::new());
        for _ in 0..map.count()? {
            let _stream_or_storage = map.number()?;
            path.push(map.name()?);
        }
        let space = map.name()?;
        if named(top, path.first().ok_or(FAULTY_MAP)?)?.is_some() {
            let definition = compound.stream(&named(&definitions, &space)?.ok_or(FAULTY_MAP)?);
            let (mut definition, count) = Fields::list(&definition)?;
            for _ in 0..count {
                transforms.push(definition.name()?);
            }
        }
    }
    Ok(transforms)
}

/// `None` for a transform of another kind, such as a password or compression.
fn in_transform(primary: &Bytes) -> Result<Option<Vec<u8>>> {
    // The header has a length, a type, a class, a name and three versions. An extension with its own length follows.
    let mut header = Fields { bytes: primary, offset: 8 };
    if header.name()? != RIGHTS_MANAGEMENT {
        return Ok(None);
    }
    header.name()?;
    let extension = header.offset + 12;
    let field = extension + primary.u32_at(extension)?;
    license::read(primary, field + 4, primary.u32_at(field)?).map(Some)
}

struct Fields<'b, 'a> {
    bytes: &'b Bytes<'a>,
    offset: u64,
}

impl<'b, 'a> Fields<'b, 'a> {
    /// The items after a header that gives its own length and their number.
    fn list(bytes: &'b Bytes<'a>) -> Result<(Self, u64)> {
        let mut fields = Fields { bytes, offset: 0 };
        let (offset, count) = (fields.number()?, fields.count()?);
        Ok((Fields { bytes, offset }, count))
    }

    fn number(&mut self) -> Result<u64> {
        self.offset += 4;
        self.bytes.u32_at(self.offset - 4)
    }

    fn count(&mut self) -> Result<u64> {
        Some(self.number()?).filter(|&count| count <= MOST_ITEMS).ok_or(FAULTY_MAP)
    }

    fn name(&mut self) -> Result<String> {
        let length = Some(self.number()?).filter(|&length| length <= LONGEST_NAME).ok_or(FAULTY_MAP)?;
        let name = folded_name(&self.bytes.exactly(self.offset, length)?);
        self.offset += length.next_multiple_of(4);
        Ok(name)
    }
}
