//! The limits that docs/security.md states.

/// Bytes unpacked for each byte packed, beyond the slack.
pub const RATIO: u64 = 100;
pub const FILE_SLACK: u64 = 16 << 20;
pub const ARCHIVE_SLACK: u64 = 64 << 20;
pub const TEXT_SLACK: u64 = 4 << 20;

pub const ARCHIVE_BYTES: u64 = 16 << 30;
pub const MEMBERS: usize = 30_000;
/// What is read of an archive's or a PDF's own structure.
pub const INDEX_BYTES: u64 = 32 << 20;
pub const TEXT_BYTES: u64 = 32 << 20;
pub const LICENSE_BYTES: u64 = 4 << 20;
pub const PIPE_BYTES: u64 = 128 << 20;

/// Mail servers take 150 MB at most, and that is before its encoding.
pub const MAIL_BYTES: u64 = 256 << 20;
/// These hold for a mail together with all that is attached to it.
pub const MAIL_PARTS: usize = 10_000;
pub const MAIL_DEPTH: usize = 64;
pub const MAIL_WORK: u64 = 1 << 30;
