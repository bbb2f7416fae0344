//! The columns of the metadata tables, up to the last one that is read (ECMA-335, II.22 and II.24.2.6).

use Column::{Blob, Coded, Guid, Number, Row, Text};

pub(crate) const TYPE_REF: usize = 0x01;
pub(crate) const MEMBER_REF: usize = 0x0a;
pub(crate) const CUSTOM_ATTRIBUTE: usize = 0x0c;
pub(crate) const ASSEMBLY: usize = 0x20;
pub(crate) const FILE: usize = 0x26;

#[derive(Clone, Copy)]
enum Column {
    /// Of this many bytes.
    Number(u64),
    Text,
    Guid,
    Blob,
    /// In this table.
    Row(usize),
    /// In one of these tables, with this many bits to say which.
    Coded(u32, &'static [usize]),
}

const U16: Column = Number(2);
const U32: Column = Number(4);
const TYPE: Column = Coded(2, &[0x02, 0x01, 0x1b]);
const METHOD: Column = Coded(1, &[0x06, 0x0a]);
const ATTRIBUTE_HOLDER: Column = Coded(
    5,
    &[
        0x06, 0x04, 0x01, 0x02, 0x08, 0x09, 0x0a, 0x00, 0x0e, 0x17, 0x14, 0x11, 0x1a, 0x1b, 0x20, 0x23, 0x26, 0x27,
        0x28, 0x2a, 0x2c, 0x2b,
    ],
);

#[rustfmt::skip]
const COLUMNS: [&[Column]; FILE + 1] = [
    /* Module */ &[U16, Text, Guid, Guid, Guid],
    /* TypeRef */ &[Coded(2, &[0x00, 0x1a, 0x23, 0x01]), Text, Text],
    /* TypeDef */ &[U32, Text, Text, TYPE, Row(0x04), Row(0x06)],
    /* FieldPtr */ &[Row(0x04)],
    /* Field */ &[U16, Text, Blob],
    /* MethodPtr */ &[Row(0x06)],
    /* MethodDef */ &[U32, U16, U16, Text, Blob, Row(0x08)],
    /* ParamPtr */ &[Row(0x08)],
    /* Param */ &[U16, U16, Text],
    /* InterfaceImpl */ &[Row(0x02), TYPE],
    /* MemberRef */ &[Coded(3, &[0x02, 0x01, 0x1a, 0x06, 0x1b]), Text, Blob],
    /* Constant */ &[U16, Coded(2, &[0x04, 0x08, 0x17]), Blob],
    /* CustomAttribute */ &[ATTRIBUTE_HOLDER, Coded(3, &[0x06, 0x0a]), Blob],
    /* FieldMarshal */ &[Coded(1, &[0x04, 0x08]), Blob],
    /* DeclSecurity */ &[U16, Coded(2, &[0x02, 0x06, 0x20]), Blob],
    /* ClassLayout */ &[U16, U32, Row(0x02)],
    /* FieldLayout */ &[U32, Row(0x04)],
    /* StandAloneSig */ &[Blob],
    /* EventMap */ &[Row(0x02), Row(0x14)],
    /* EventPtr */ &[Row(0x14)],
    /* Event */ &[U16, Text, TYPE],
    /* PropertyMap */ &[Row(0x02), Row(0x17)],
    /* PropertyPtr */ &[Row(0x17)],
    /* Property */ &[U16, Text, Blob],
    /* MethodSemantics */ &[U16, Row(0x06), Coded(1, &[0x14, 0x17])],
    /* MethodImpl */ &[Row(0x02), METHOD, METHOD],
    /* ModuleRef */ &[Text],
    /* TypeSpec */ &[Blob],
    /* ImplMap */ &[U16, Coded(1, &[0x04, 0x06]), Text, Row(0x1a)],
    /* FieldRVA */ &[U32, Row(0x04)],
    /* EncLog */ &[U32, U32],
    /* EncMap */ &[U32],
    /* Assembly */ &[U32, U16, U16, U16, U16, U32, Blob, Text, Text],
    /* AssemblyProcessor */ &[U32],
    /* AssemblyOS */ &[U32, U32, U32],
    /* AssemblyRef */ &[U16, U16, U16, U16, U32, Blob, Text, Text, Blob],
    /* AssemblyRefProcessor */ &[U32, Row(0x23)],
    /* AssemblyRefOS */ &[U32, U32, U32, Row(0x23)],
    /* File */ &[U32, Text, Blob],
];

/// What the widths of columns depend on.
pub(crate) struct Sizes {
    pub rows: [u64; 64],
    /// One bit each for the heaps of strings, GUIDs and blobs, if their indexes are wide.
    pub heaps: u64,
}

impl Sizes {
    pub fn widths(&self, table: usize) -> impl Iterator<Item = u64> {
        let index = |is_wide| if is_wide { 4 } else { 2 };
        COLUMNS[table].iter().map(move |column| match *column {
            Number(bytes) => bytes,
            Text => index(self.heaps & 1 != 0),
            Guid => index(self.heaps & 2 != 0),
            Blob => index(self.heaps & 4 != 0),
            Row(table) => index(self.rows[table] >= 1 << 16),
            Coded(bits, tables) => index(tables.iter().any(|&table| self.rows[table] >= 1 << (16 - bits))),
        })
    }

    /// From the first table's start.
    pub fn offset(&self, table: usize) -> u64 {
        (0..table).map(|before| self.rows[before] * self.widths(before).sum::<u64>()).sum()
    }
}
