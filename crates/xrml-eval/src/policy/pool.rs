//! One store for the terms of many files.
//!
//! A file's terms are copied in as soon as it is added, while they are still in the cache. Its own store is then free
//! for the next file, so a folder takes the memory of its distinct terms.

use super::prefixes::Prefixes;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use xrml_syntax::internal::{Content, Issued, Issuer, License, LicenseIds, Position, Term, Terms};

/// A file's content, with the handles of the pool.
pub(crate) struct Pooled {
    pub name: Arc<str>,
    pub is_trusted: bool,
    pub licenses: Vec<License>,
    pub ids: LicenseIds,
    issuers: Vec<Issuer>,
    pub grants: Vec<Issued>,
    pub lets: Vec<(String, Term)>,
    pub encrypted: Option<Position>,
}

impl Pooled {
    /// Who issued the licence, and what.
    pub fn parts_of(&self, license: &License) -> (&[Issuer], &[Issued]) {
        let places = |range: &Range<u32>| range.start as usize..range.end as usize;
        (&self.issuers[places(&license.issuers)], &self.grants[places(&license.grants)])
    }

    fn renumber(&mut self, map: &[Term]) {
        let principals = self.issuers.iter_mut().map(|issuer| &mut issuer.principal);
        let grants = self.grants.iter_mut().map(|issued| &mut issued.grant);
        let values = self.lets.iter_mut().map(|(_, value)| value);
        principals.chain(grants).chain(values).for_each(|term| *term = map[term.index()]);
    }
}

#[derive(Default)]
pub(crate) struct Pool {
    /// The place and the terms of the largest file so far. They are never copied, and come first in the end.
    largest: Option<(usize, Terms)>,
    others: Option<Terms>,
    files: Vec<Pooled>,
    pub prefixes: Prefixes,
}

impl Pool {
    pub fn add(&mut self, content: Content, is_trusted: bool) {
        let Content { name, terms, licenses, ids, mut issuers, grants, prefixes, lets, encrypted, .. } = content;
        self.prefixes.add(prefixes.into_iter(), is_trusted);
        // A signature keeps its file's text, and a signed table of product keys is large and grants nothing.
        if grants.is_empty() {
            issuers.iter_mut().for_each(|issuer| issuer.signature = None);
        }
        let mut added = (self.files.len(), terms);
        self.files.push(Pooled { name, is_trusted, licenses, ids, issuers, grants, lets, encrypted });
        let Some(largest) = &mut self.largest else {
            self.largest = Some(added);
            return;
        };
        if added.1.count() >= largest.1.count() {
            std::mem::swap(largest, &mut added);
        }
        let (place, terms) = added;
        match &mut self.others {
            Some(others) => {
                self.files[place].renumber(&others.import(&terms));
                terms.recycle();
            }
            None => self.others = Some(terms),
        }
    }

    pub fn into_parts(mut self) -> (Terms, Vec<Pooled>) {
        let (largest, mut terms) = self.largest.unwrap_or_default();
        if let Some(others) = self.others {
            let map = terms.import(&others);
            let others = self.files.iter_mut().enumerate().filter(|(place, _)| *place != largest);
            others.for_each(|(_, file)| file.renumber(&map));
        }
        (terms, self.files)
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.files.iter().map(|file| &file.name)).finish()
    }
}
