//! Each attachment has a name of its own, and any bytes come back from a mail that they are attached to.
//!
//! Seeds: *.eml *.outlook
#![no_main]

use base64::prelude::{BASE64_STANDARD, Engine};
use std::collections::HashSet;
use xrml_unpack::internal::{Attachment, Budget, Ending, from_pipe, internet_attachments, outlook_attachments};

fn attachments(mail: &[u8]) -> (Vec<Attachment>, Option<Ending>) {
    let (file, mut found) = (from_pipe(mail), Vec::new());
    let ending = internet_attachments(&file, mail.len() as u64, &Budget::default(), &mut |one| found.push(one));
    (found, ending.ok())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = outlook_attachments(&from_pipe(bytes), &Budget::default(), &mut |one| {
        assert!(!one.name.is_empty());
    });
    let (found, _) = attachments(bytes);
    assert_eq!(HashSet::<_>::from_iter(found.iter().map(|one| &one.name)).len(), found.len());

    let encoded = BASE64_STANDARD.encode(bytes);
    let head =
        "Content-Type: multipart/mixed; boundary=b\n\n--b\nContent-Type: a/b\nContent-Transfer-Encoding: base64\n\n";
    let (found, ending) = attachments(format!("{head}{encoded}\n--b--\n").as_bytes());
    assert!(ending == Some(Ending::Whole) && matches!(&found[..], [only] if only.bytes == bytes));
});
