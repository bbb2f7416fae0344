//! Licences, roots and questions as text, and the search for a small case that breaks a law.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, LazyLock};
use xrml_eval::internal::Tuning;
use xrml_eval::{Builder, Policy, Semantics};
use xrml_syntax::{Document, SignatureState, internal};

pub const PRELUDE: &str = "namespace v = \"urn:example:vendor\";\n";

#[derive(Clone)]
pub struct Case {
    pub semantics: Semantics,
    /// Each is one issuer and a grant.
    pub licenses: Vec<(String, String)>,
    pub roots: Vec<String>,
    pub questions: Vec<String>,
    /// A conclusion for a stranger to issue.
    pub rumour: String,
    /// Whole conditions that are taken as met.
    pub assumed: Vec<String>,
}

/// The error says how the law was broken.
pub type Verdict = Result<(), String>;

/// Gives each issuer a signature, which verifies if `is_sound` says so of its place.
pub fn sign(document: Document, is_sound: impl Fn(usize) -> bool) -> Document {
    let mut content = document.into_content();
    for (place, issuer) in content.issuers.iter_mut().enumerate() {
        let state = if is_sound(place) { SignatureState::Verified } else { SignatureState::Invalid };
        let verdict = internal::Verdict { state, problem: None, algorithm: None, key_bits: None, credentials: None };
        issuer.signature = Some(Arc::new(LazyLock::new(Box::new(move || verdict))));
    }
    content.finish("", Default::default(), false).unwrap()
}

impl Case {
    pub fn texts(&self) -> [String; 2] {
        let licenses: String =
            self.licenses.iter().map(|(who, grant)| format!("license ({who}, {grant});\n")).collect();
        let roots: String = self.roots.iter().map(|grant| format!("grant {grant};\n")).collect();
        [licenses, roots].map(|statements| format!("{PRELUDE}{statements}"))
    }

    pub fn policy(&self, steps: u64) -> Policy {
        self.tuned_policy(steps, Tuning::default())
    }

    pub fn tuned_policy(&self, steps: u64, tuning: Tuning) -> Policy {
        let [licenses, roots] = self.texts();
        self.build(crate::builder(&licenses, &roots).max_steps(steps).tuning(tuning))
    }

    pub fn build(&self, builder: Builder) -> Policy {
        self.assumed
            .iter()
            .fold(builder, |builder, whole| builder.assume(whole))
            .semantics(self.semantics)
            .build()
            .unwrap()
    }

    /// Each licence is signed twice over. `is_sound` gets the licence's place and the copy's.
    pub fn signed_policy(&self, steps: u64, tuning: Tuning, is_sound: impl Fn(usize, usize) -> bool) -> Policy {
        const COPIES: usize = 2;
        let copies = self.licenses.iter().flat_map(|license| std::iter::repeat_n(license.clone(), COPIES));
        let [licenses, roots] = Case { licenses: copies.collect(), ..self.clone() }.texts();
        let signed =
            sign(Document::parse("licenses", licenses).unwrap(), |place| is_sound(place / COPIES, place % COPIES));
        self.build(crate::builder("", &roots).licenses(signed).max_steps(steps).tuning(tuning))
    }

    pub fn with(&self, change: impl FnOnce(&mut Case)) -> Case {
        let mut changed = self.clone();
        change(&mut changed);
        changed
    }

    /// Each case that has one statement or one question fewer.
    fn smaller(&self) -> impl Iterator<Item = Case> {
        let questions = (0..self.questions.len()).map(|place| self.with(|case| drop(case.questions.remove(place))));
        let licenses = (0..self.licenses.len()).map(|place| self.with(|case| drop(case.licenses.remove(place))));
        let roots = (0..self.roots.len()).map(|place| self.with(|case| drop(case.roots.remove(place))));
        questions.chain(licenses).chain(roots)
    }

    /// If the law is broken or panics here, a report on a case from which nothing more can be dropped.
    pub fn breach(&self, law: fn(&Case) -> Verdict) -> Option<String> {
        let broken = |case: Case| {
            let verdict = catch_unwind(AssertUnwindSafe(|| law(&case))).unwrap_or_else(|_| Err("a panic".into()));
            verdict.err().map(|how| (case, how))
        };
        let mut least = broken(self.clone())?;
        while let Some(smaller) = { least.0.smaller().find_map(broken) } {
            least = smaller;
        }
        Some(format!("{}\n{}", least.1, least.0))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([licenses, roots], questions) = (self.texts(), self.questions.join("\n"));
        writeln!(f, "# semantics: {:?}; assumed: {:?}", self.semantics, self.assumed)?;
        write!(f, "# licences\n{licenses}# roots\n{roots}# questions\n{questions}\n")
    }
}
