//! The files that were chosen, and what has been found of them. Each finding is made when it is first wanted.

use crate::host::{self, Chosen};
use crate::problem::Failure;
use crate::settings::Checks;
use serde::Deserialize;
use std::cell::OnceCell;
use std::collections::HashSet;
use std::rc::Rc;
use xrml::{Catalogue, Error, Files, Inspection, Inspector, Release, Report, Validation, Validator};

#[derive(Deserialize)]
pub struct Entry {
    name: String,
    length: u64,
    in_folder: bool,
}

#[derive(Default)]
pub struct Shelf {
    files: Files,
    /// The files that were chosen without their folder.
    loose: Rc<HashSet<String>>,
    judged: Option<(Checks, Judged)>,
}

/// The files, under one choice of trust and time.
pub struct Judged {
    pub files: Files,
    loose: Rc<HashSet<String>>,
    validator: Validator,
    pub inspector: Inspector,
    validation: OnceCell<Validation>,
    catalogue: OnceCell<Result<Catalogue, Error>>,
    releases: OnceCell<Result<Vec<Release>, Error>>,
    protected: OnceCell<Inspection>,
    inspection: OnceCell<Inspection>,
}

impl Shelf {
    pub fn of(entries: Vec<Entry>, is_deep: bool) -> Shelf {
        let add = |files: Files, (place, Entry { name, length, in_folder })| {
            files.lent(name, Chosen { place, length, is_in_folder: in_folder })
        };
        let loose = Rc::new(entries.iter().filter(|entry| !entry.in_folder).map(|entry| entry.name.clone()).collect());
        let files = entries.into_iter().enumerate().fold(Files::new(), add);
        Shelf { files: if is_deep { files.deep() } else { files }, loose, judged: None }
    }

    pub fn files(&self) -> Files {
        let mebibytes = |bytes: u64| bytes.div_ceil(1 << 20) as usize;
        self.files
            .clone()
            .progress(host::progress)
            .hashing_progress(move |done, total| host::progress(mebibytes(done), mebibytes(total)))
    }

    pub fn judged(&mut self, checks: Checks) -> Result<&Judged, Failure> {
        let judged = match self.judged.take().filter(|(made_with, _)| *made_with == checks) {
            Some((_, judged)) => judged,
            None => {
                let (validation, catalogue, releases, protected, inspection) = Default::default();
                let (files, validator, inspector) =
                    (self.files(), checks.validator()?, Inspector::new().at(checks.at()?));
                let loose = self.loose.clone();
                Judged { files, loose, validator, inspector, validation, catalogue, releases, protected, inspection }
            }
        };
        Ok(&self.judged.insert((checks, judged)).1)
    }
}

impl Judged {
    pub fn is_loose(&self, file: &str) -> bool {
        self.loose.contains(file)
    }

    pub fn validation(&self) -> &Validation {
        self.validation.get_or_init(|| self.validator.validate(self.files.clone()))
    }

    pub fn catalogue(&self) -> Result<&Catalogue, Failure> {
        Ok(self.catalogue.get_or_init(|| self.validator.products(self.files.clone())).as_ref()?)
    }

    pub fn releases(&self) -> Result<&[Release], Failure> {
        let is_named_so = |name: String| name.ends_with(".application") || name.ends_with(".vsto");
        let is_one = |report: &Report| report.is_deployment_manifest() || is_named_so(report.file().to_lowercase());
        if !self.validation().reports().iter().any(is_one) {
            return Ok(&[]);
        }
        Ok(self.releases.get_or_init(|| self.validator.releases(self.files.clone())).as_ref()?)
    }

    /// Of the files of Rights Management alone.
    pub fn protected(&self) -> &Inspection {
        let reports = self.validation().reports().iter().filter(|report| report.format() == Some("xrml-1.2"));
        self.protected.get_or_init(|| self.inspector.inspect(self.files.clone().only(reports.map(Report::file))))
    }

    pub fn inspection(&self) -> &Inspection {
        self.inspection.get_or_init(|| self.inspector.clone().searchable().inspect(self.files.clone()))
    }
}
