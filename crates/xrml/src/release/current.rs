//! The current version of one application: its two manifests, and the files that Windows would ask for.

use super::manifests::{Examined, unchecked};
use super::site::{Reply, Site};
use crate::error::Error;
use xrml_syntax::internal::Finding;
use xrml_syntax::{Code, Diagnostic};
use xrml_xml::internal::{Application, Declared, Deployment, Identity, Part, Payload};

const DEPLOY: &str = ".deploy";

pub(super) struct Current {
    pub place: usize,
    pub top: Examined,
    pub deployment: Option<Deployment>,
    /// Where the application manifest is or should be, and its place if it is there.
    pub location: Option<Vec<String>>,
    pub application_place: Option<usize>,
    pub application: Option<Examined>,
    /// Those that are there, with their places.
    pub files: Vec<(usize, Payload)>,
}

fn missing(declared: &Declared, asked: &str, cause: &str, hint: &str) -> Box<Finding> {
    let finding = Finding::new(Code::FileMissing, declared.offset, format!("`{asked:.260}` is not there{cause}"), hint);
    finding.about(asked).shown_by_windows(format!("Downloading …/{:.260} did not succeed.", asked.replace('\\', "/")))
}

/// The place of the file that answers, with a finding unless all is well. A missing one is for the caller.
fn receive(reply: &Reply, declared: &Declared, asked: &str, owner: &mut Examined) -> Option<usize> {
    match *reply {
        Reply::File(place, true) => return Some(place),
        Reply::File(place, false) => {
            let (message, hint) = (
                format!("`{asked:.260}` is there only in another letter case"),
                "rename it: many web servers refuse a name in another case",
            );
            owner.add(Finding::new(Code::LetterCase, declared.offset, message, hint).about(asked));
            return Some(place);
        }
        Reply::Unknown(why) => {
            let hint = "put the whole release, as its server has it, in one readable folder, and check that";
            owner.add(unchecked(declared.offset, format!("`{asked:.260}` {why}"), hint).about(asked));
        }
        Reply::Missing => {}
    }
    None
}

impl Current {
    /// `None` for a spare copy.
    pub fn of(site: &Site, place: usize, mut top: Examined) -> Option<Current> {
        let mut deployment = top.manifest.as_deref().and_then(Deployment::of);
        let (mut location, mut application_place) = (None, None);
        match &mut deployment {
            Some(deployment) => deployment.refusals.drain(..).for_each(|refusal| top.add(refusal)),
            None if top.manifest.is_some() => top = Examined::refused(&top.name, &[]),
            None => {}
        }
        if let Some(declared) = deployment.as_ref().and_then(|deployment| deployment.application.as_ref()) {
            if site.is_beside(place, &declared.name) {
                return None;
            }
            let reply;
            (location, reply) = site.follow(place, &declared.name);
            application_place = receive(&reply, declared, &declared.name, &mut top);
            if matches!(reply, Reply::Missing) {
                let hint = "upload this version's folder, and only then the deployment manifest";
                top.add(missing(declared, &declared.name, ", and it is this version's application manifest", hint));
            }
        }
        Some(Current { place, top, deployment, location, application_place, application: None, files: Vec::new() })
    }

    /// What the deployment manifest says of the application manifest.
    pub fn declared(&self) -> Option<&Declared> {
        self.deployment.as_ref()?.application.as_ref()
    }

    pub fn asked_identity(&self) -> Option<&Identity> {
        self.declared()?.identity.as_ref()
    }

    pub fn add_application(&mut self, site: &Site, examined: Result<Examined, Error>) {
        let mut own = match examined {
            Ok(own) => own,
            Err(error) => {
                return self.top.add(unchecked(self.top.offset(), error.to_string(), "make the file readable"));
            }
        };
        match own.manifest.as_deref().and_then(Application::of) {
            Some(mut application) => {
                application.refusals.drain(..).for_each(|refusal| own.add(refusal));
                self.check_pair(&application, &mut own);
                self.find_files(site, application, &mut own);
            }
            None if own.manifest.is_some() => own = Examined::refused(&own.name, &[]),
            None => {}
        }
        self.application = Some(own);
    }

    fn check_pair(&mut self, application: &Application, own: &mut Examined) {
        let Some(deployment @ Deployment { application: Some(declared), .. }) = &self.deployment else { return };
        let (top, actual) = (&mut self.top, &application.identity);
        let content = |offset, message, hint| Finding::new(Code::ManifestContent, offset, message, hint);
        if let Some(difference) = declared.identity.as_ref().and_then(|asked| actual.difference(asked, &Part::ASKED)) {
            let message = format!("the application manifest has {difference} as is asked for here");
            let hint = "point this manifest at it again (`mage -Update -AppManifest`), and sign it";
            top.add(Finding::new(Code::ManifestIdentity, declared.offset, message, hint));
        }
        if actual.difference(&deployment.identity, &[&Part::ASKED[..], &[Part::Kind]].concat()).is_none() {
            top.add(content(top.offset(), "both manifests have the same identity", "give them different names"));
        }
        let is_add_in = application.has_custom_host || top.name.to_ascii_lowercase().ends_with(".vsto");
        if application.needs_frameworks && !deployment.has_frameworks && !is_add_in {
            let message = "the application needs .NET 4, and the deployment manifest has no `compatibleFrameworks`";
            top.add(content(top.offset(), message, "write it again with the `mage` of .NET 4 or later"));
        }
        if let Some(offset) = application.association.filter(|_| !deployment.installs) {
            let message = "an application that is not installed may have no file association";
            own.add(content(offset, message, "make the application available offline, or remove the association"));
        }
        if top.is_signed() != own.is_signed() {
            let unsigned = if top.is_signed() { own } else { top };
            if !unsigned.has(Code::SignatureRequired) {
                let (message, hint) =
                    ("this manifest is not signed, and the other one is", "sign both, the application manifest first");
                unsigned.add(Finding::new(Code::SignatureRequired, unsigned.offset(), message, hint));
            }
        }
    }

    fn find_files(&mut self, site: &Site, application: Application, own: &mut Examined) {
        let Some((deployment, place)) = self.deployment.as_ref().zip(self.application_place) else { return };
        // A server may hold folders that differ only in case, so the search starts where the two manifests part.
        let (top, folder) = (site.index.folder_of(self.place), site.index.folder_of(place));
        let (base, way) = folder.split_at(top.iter().zip(folder).take_while(|(a, b)| a == b).count());
        let get = |name: &str| {
            site.get(base, &Vec::from_iter(way.iter().cloned().chain(name.split(['/', '\\']).map(str::to_owned))))
        };
        for wanted in application.files {
            let (plain, mapped) = (wanted.declared.name.clone(), format!("{}{DEPLOY}", wanted.declared.name));
            let (asked, other) = if deployment.maps_extensions { (mapped, plain) } else { (plain, mapped) };
            let reply = get(&asked);
            if matches!(reply, Reply::Missing) {
                let (cause, hint) = match (get(&other), deployment.maps_extensions) {
                    (Reply::Missing, _) => ("", "upload it; an ignore rule or a virus scanner may have left it out"),
                    (_, true) => (
                        ", but it is without `.deploy`",
                        "put `.deploy` back on the names, since `mapFileExtensions` is true",
                    ),
                    (_, false) => (
                        ", but it is with `.deploy`",
                        "take `.deploy` off the names, or set `mapFileExtensions` and sign again",
                    ),
                };
                own.add(missing(&wanted.declared, &asked, cause, hint));
            }
            self.files.extend(receive(&reply, &wanted.declared, &asked, own).map(|place| (place, wanted)));
        }
        for (offset, name) in application.unplaced {
            let message = format!("`{name:.100}` has no `codebase`, so its file is not known");
            own.add(unchecked(offset, message, "give it a `codebase`").about(&name));
        }
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        [self.top].into_iter().chain(self.application).flat_map(Examined::into_diagnostics).collect()
    }
}
