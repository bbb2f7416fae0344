//! Which of the paper's fragments a set of licences lies in, and what that means for a search.

mod analysis;
mod heard;

pub use analysis::{Analysis, Fragment};

use crate::ids::SourceId;
use crate::paper::{Vertex, affects_cycle, condition_only, is_restrained};
use crate::policy::Semantics;
use crate::report::Answer;
use crate::rules::{Origin, Rule};
use crate::session::Session;
use crate::show::cite;
use heard::heard;
use xrml_syntax::internal::Term;

/// What gives a licence its force.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Authority {
    Has,
    /// It rests on an open condition, or is not known.
    Conditional,
    /// It has none, but a `Said` or an `issued` asks for it.
    Heard,
    Lacks,
}

impl Session<'_> {
    /// Sorts the policy into the fragments of Halpern and Weissman's paper, and finds the licences that nobody authorised.
    pub fn analyze(&mut self) -> Analysis {
        let (program, terms) = (self.solver.work.program, &*self.solver.work.program.terms);
        let authorities = self.authorities();
        // The paper defines "affects" by its own reading of `Said`.
        self.solver.begin(Term::ABSENT, Semantics::Corrected);
        let chain = affects_cycle(&mut self.solver.work, program.licenses().map(|(id, _)| Vertex::License(id)))
            .map(|(longest, _)| longest);
        let work = &self.solver.work;
        let cite_all = |mut sources: Vec<SourceId>| {
            sources.dedup();
            sources.into_iter().map(|source| cite(work, source)).collect::<Vec<_>>()
        };

        let unrestrained =
            program.live_rules().filter(|(_, rule, _)| !is_restrained(terms, rule)).map(|(.., source)| source);
        let unrestrained = cite_all(unrestrained.collect());
        let has_union = |rule: &Rule| terms.has_union(rule.grant) || terms.has_union(rule.head);
        let union = program.live_rules().find(|(_, rule, _)| has_union(rule)).map(|(.., source)| cite(work, source));
        let widths = program
            .live_rules()
            .map(|(_, rule, source)| (condition_only(terms, rule).filter(|&p| p).count(), Some(source)));
        let (n, widest) = widths.min_by_key(|&(n, _)| std::cmp::Reverse(n)).unwrap_or_default();
        let (mut unauthorised, mut said) = (Vec::new(), Vec::new());
        for (id, authority) in authorities {
            match authority {
                Authority::Lacks => unauthorised.push(id),
                Authority::Heard => said.push(id),
                Authority::Has | Authority::Conditional => {}
            }
        }
        let discarded = program.all_sources().filter(|&(id, _)| !program.counts(id)).map(|(id, _)| id).collect();

        let (restrained, hierarchical, licenses) = (unrestrained.is_empty(), chain.is_ok(), program.licenses().count());
        let (fragment, meaning) = match chain {
            _ if !restrained => (Fragment::PossiblyUndecidable, UNDECIDABLE.into()),
            Err(_) => (Fragment::NpHard, UNBOUNDED.into()),
            Ok(_) if union.is_some() || program.has_not() => (Fragment::NpHard, HARD.into()),
            Ok(chain) => (
                Fragment::Polynomial,
                format!("{POLYNOMIAL} The degree grows with n = {n} and the height {}.", 2 * chain + 1),
            ),
        };
        let roots = program.counting().filter(|(_, source)| source.origin == Origin::Root);
        let mut roots =
            Vec::from_iter(roots.map(|(_, root)| (root.file, root.position.line, root.position.column, root.grant)));
        roots.dedup();
        Analysis {
            uses_union: union.is_some(),
            uses_not: program.has_not(),
            height_bound: hierarchical.then_some(2 * licenses + 1),
            longest_chain: chain.as_ref().ok().copied(),
            roots: roots.len(),
            cycle: cite_all(chain.err().unwrap_or_default()),
            widest: widest.filter(|_| n > 0).map(|source| cite(work, source)),
            unauthorised: cite_all(unauthorised),
            said: cite_all(said),
            discarded: cite_all(discarded),
            restrained,
            hierarchical,
            n,
            fragment,
            meaning,
            licenses,
            unrestrained,
            union,
        }
    }

    /// For each licence that counts, in order.
    pub(crate) fn authorities(&mut self) -> Vec<(SourceId, Authority)> {
        let program = self.solver.work.checked();
        let authority = |(id, _)| match self.authority_of(id) {
            Answer::Yes => (id, Authority::Has),
            Answer::No => (id, Authority::Lacks),
            _ => (id, Authority::Conditional),
        };
        let mut all: Vec<_> = program.licenses().map(authority).collect();
        if all.iter().any(|(_, authority)| *authority == Authority::Lacks) {
            let roots = program.counting().filter(|(_, source)| source.origin == Origin::Root).map(|(id, _)| id);
            let authorised = all.iter().filter(|(_, authority)| *authority != Authority::Lacks).map(|(id, _)| *id);
            let heard = heard(&mut self.solver.work, roots.chain(authorised));
            all.iter_mut()
                .filter(|(id, authority)| *authority == Authority::Lacks && heard.contains(id))
                .for_each(|one| one.1 = Authority::Heard);
        }
        all
    }

    /// Whether a licence's issuer may issue it.
    fn authority_of(&mut self, source: SourceId) -> Answer {
        self.make_room();
        let source = self.solver.work.program.source(source);
        let question = self.solver.work.terms.perm(source.issuer, Term::ISSUE, source.grant);
        self.evidence(question).answer()
    }
}

const UNDECIDABLE: &str = "A variable with endlessly many values occurs only in a condition. No method can settle every \
    such question, so some may end in `unknown`; a `yes` or a `no` is still certain.";
const UNBOUNDED: &str = "Licences affect each other in a circle, so nothing bounds the height of a search. The paper's \
    algorithm may not stop. Ours stops on goals that repeat or grow, but may need exponential time.";
const HARD: &str = "Every search stops, but sets of principals or negation can make one take exponential time.";
const POLYNOMIAL: &str = "Every search stops, in time polynomial in the size of the licences.";
