//! The one place where a file becomes the documents that it holds.

use super::archive::members_or_self;
use super::document::{Content, content, may_be_another_kind};
use super::found::Found;
use super::glance::has_signs;
use super::input::Input;
use crate::error::Error;
use xrml_syntax::internal::{Look, look};
use xrml_unpack::UnpackError;
use xrml_unpack::internal::{Attachment, Budget, Ending, Unprotected, internet_attachments, outlook_attachments};

const CUT_SHORT: &str = "the mail is cut short";

/// The archives that were met and not opened.
#[derive(Default)]
pub(super) struct Unopened {
    pub is_itself: bool,
    pub attached: usize,
}

/// Hands over the documents one at a time, so that only one is in memory. A plain file is its own only document.
pub(super) fn for_each_part(input: &Input, mut each: impl FnMut(Found<Vec<u8>>)) -> Unopened {
    let mut unpacker = Unpacker { budget: &Budget::default(), attached: 0, wrapper: None };
    let is_itself = unpacker.file(input, &mut each) && input.in_folder;
    Unopened { is_itself, attached: unpacker.attached }
}

struct Unpacker<'b> {
    budget: &'b Budget,
    attached: usize,
    /// The first attachment, at any depth, that may hide others.
    wrapper: Option<Unprotected>,
}

type Each<'e> = &'e mut dyn FnMut(Found<Vec<u8>>);

/// Whether an attachment has to do with licences. A mail with none such is an ordinary one.
fn is_related(found: &Found<Vec<u8>>) -> bool {
    let is_named_so = || found.name.to_ascii_lowercase().ends_with(".xrm-ms");
    match &found.result {
        Err(Error::Input(error)) => !found.in_folder || !error.is_unrelated_file(),
        Ok(bytes) if found.in_folder && look(bytes, true) == Look::Xml => {
            is_named_so() || has_signs(&bytes[..]).unwrap_or(true)
        }
        _ => true,
    }
}

impl Unpacker<'_> {
    /// Says whether it is an archive that was not opened.
    fn file(&mut self, input: &Input, each: Each) -> bool {
        let (mut turn, budget) = (None, self.budget);
        let outcome = match content(input, &mut turn) {
            Ok(Ok(Content::Document(bytes))) => Ok(Ok(Some(bytes))),
            Ok(Ok(Content::InternetMail(file, length))) => {
                Ok(self.mail(input, each, |take| internet_attachments(&file, length, budget, take)))
            }
            Ok(Ok(Content::OutlookMail(file))) => {
                Ok(self.mail(input, each, |take| outlook_attachments(&file, budget, take)))
            }
            // Opening archives would not open this one.
            Ok(Err(UnpackError::Unprotected(Unprotected::Archive)))
                if input.in_folder && !may_be_another_kind(input) =>
            {
                Ok(Err(Unprotected::OtherKind.into()))
            }
            Ok(Err(error)) => Ok(Err(error)),
            Err(error) => Err(error),
        };
        let is_archive = matches!(outcome, Ok(Err(UnpackError::Unprotected(Unprotected::Archive))));
        let result = match (outcome, input.absent_member()) {
            (Ok(Ok(None)), _) => return false,
            (Ok(Ok(_) | Err(UnpackError::Unprotected(_))), Some(absent)) => return self.file(&absent, each),
            // Its ending is that of another file. Under any other name it has taken that file's place.
            (Ok(Err(UnpackError::Unprotected(Unprotected::AppleDouble))), _)
                if input.in_folder && input.has_companions_name() =>
            {
                return false;
            }
            (Ok(Ok(Some(bytes))), _) => Ok(bytes),
            (Ok(Err(error)), _) => Err(input.refuse(error)),
            (Err(error), _) => Err(error),
        };
        each(Found { name: input.name().into(), in_folder: input.in_folder, result });
        is_archive
    }

    /// Hands over the attachments that have to do with licences. A mail is no document itself.
    fn mail(
        &mut self,
        mail: &Input,
        each: Each,
        read: impl FnOnce(&mut dyn FnMut(Attachment)) -> Result<Ending, UnpackError>,
    ) -> Result<Option<Vec<u8>>, UnpackError> {
        let (mut has_license, attached) = (false, self.attached);
        let ending = read(&mut |attachment| {
            self.wrapper = self.wrapper.or(attachment.wrapper());
            let Attachment { name, bytes, is_cut, .. } = attachment;
            let Some(attachment) = mail.attachment(&name, bytes).selected() else { return };
            let files =
                if attachment.may_be_opened() && !is_cut { members_or_self(&attachment) } else { vec![attachment] };
            for file in files {
                let is_archive = self.file(&file, &mut |found| {
                    let is_related = is_related(&found);
                    has_license |= is_related;
                    // The mail's own error tells of what was cut.
                    if is_related && !is_cut {
                        each(found);
                    }
                });
                self.attached += usize::from(is_archive);
            }
        })?;
        match ending {
            Ending::Whole if has_license => Ok(None),
            Ending::Whole if !mail.in_folder && self.attached > attached => Err(Unprotected::Archive.into()),
            Ending::Whole => Err(self.wrapper.unwrap_or(Unprotected::Mail).into()),
            Ending::Cut if !has_license => Err(UnpackError::DamagedOrdinary(CUT_SHORT)),
            _ => Err(UnpackError::Damaged(CUT_SHORT)),
        }
    }
}
