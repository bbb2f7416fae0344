//! Guards, and which of them lead to which.
//!
//! A guard is a condition such as `Said(club, Member(p))`: a predicate of one principal, that only the program's
//! rules can make true. A rule whose conclusion is about its guard's principal is an edge between two predicates.

use crate::ids::RuleId;
use crate::policy::{Program, Semantics};
use crate::rules::Rule;
use crate::terms::literal::{Prerequisite, bare, said};
use crate::terms::view::{Perm, is_negated, is_single};
use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use std::hash::BuildHasher;
use xrml_syntax::internal::{Kind, Term, Terms};

/// Stands for every issuer, every right or every principal.
pub(super) const ANY: Term = Term::ANYONE;

/// That this issuer gives a principal this right over this resource.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Predicate {
    pub issuer: Term,
    pub right: Term,
    pub resource: Term,
}

impl Predicate {
    /// Being this principal, or with `ANY`, being anyone.
    pub fn of_being(principal: Term) -> Predicate {
        Predicate { issuer: principal, right: Term::ABSENT, resource: Term::ABSENT }
    }

    /// `None` unless the right and the resource are fixed.
    pub fn of(issuer: Term, Perm { right, resource, .. }: Perm) -> Option<Predicate> {
        (right.is_ground() && resource.is_ground() && right != Term::ISSUE).then_some(Predicate {
            issuer,
            right,
            resource,
        })
    }

    /// Two predicates that share one only make a list longer.
    pub fn key(self) -> u32 {
        FixedState::default().hash_one(self) as u32
    }
}

/// What keeps a condition from being a guard.
#[derive(Clone, Default)]
pub(super) struct Exceptions {
    /// The issuers whose grants may contradict each other, and who have then said everything.
    deniers: HashSet<Term>,
    /// Each issuer and right of a conclusion that leaves its resource open.
    unfixed: HashSet<(Term, Term)>,
    /// Under MPEG-21: for a principal, those who may have let it issue, so that its word counts as theirs.
    pub authorisers: HashMap<Term, Vec<Term>>,
    passes_on: bool,
    /// Once licences are added: a guard for each trust root and right. Those with the same stand or fall with it.
    samples: Option<HashMap<[Term; 2], Term>>,
}

impl Exceptions {
    pub fn of(program: &Program) -> Exceptions {
        let mut all = Exceptions { passes_on: program.semantics == Semantics::Mpeg21, ..Exceptions::default() };
        all.add(program, 0);
        all
    }

    /// Takes in the rules from this one on. Says whether all that was a guard still is.
    pub fn extend(&mut self, program: &Program, first: usize) -> bool {
        let (terms, (old, new)) = (&*program.terms, program.rules.split_at(first));
        let mut samples = self.samples.take().unwrap_or_else(|| self.samples_of(terms, old).collect());
        let before = (self.unfixed.len(), self.deniers.len());
        self.add(program, first);
        let stand = before == (self.unfixed.len(), self.deniers.len())
            || samples.values().all(|&literal| self.guard(terms, literal).is_some());
        samples.extend(self.samples_of(terms, new));
        self.samples = Some(samples);
        stand
    }

    fn samples_of<'a>(&'a self, terms: &'a Terms, rules: &'a [Rule]) -> impl Iterator<Item = ([Term; 2], Term)> {
        let literals = rules.iter().flat_map(|rule| rule.literals(terms)).copied().filter(|one| !one.is_ground());
        literals.filter_map(|one| Some(([Prerequisite::of(terms, one)?.root, self.guard(terms, one)?.1.right], one)))
    }

    fn add(&mut self, program: &Program, first: usize) {
        let (all, terms) = (self, &*program.terms);
        for rule in program.rules[first..]
            .iter()
            .filter(|rule| (all.passes_on || !rule.head.is_ground()) && !is_negated(terms, rule.head))
        {
            let perm = Perm::of(terms, rule.head);
            if perm.right != Term::ISSUE && Predicate::of(ANY, perm).is_none() {
                let right = if perm.right.is_ground() { perm.right } else { ANY };
                all.unfixed.extend([(rule.issuer, right), (ANY, right)]);
            }
            if all.passes_on && perm.may_be_to_issue() && rule.issuer != Term::ABSENT {
                let holder = if is_single(terms, perm.holder) { perm.holder } else { ANY };
                all.authorisers.entry(holder).or_default().push(rule.issuer);
            }
        }
        if !all.passes_on && program.denials.last().is_none_or(|last| last.index() < first) {
            return;
        }
        all.deniers.clear();
        let mut todo =
            Vec::from_iter(program.denials_by_issuer.keys().copied().filter(|&issuer| issuer != Term::ABSENT));
        while let Some(denier) = todo.pop() {
            if all.deniers.insert(denier) {
                todo.extend(all.authorisers.get(&denier).into_iter().flatten().chain(&[ANY]));
            }
        }
    }

    /// Whether the grants of these issuers may contradict each other.
    pub fn may_be_inconsistent(&self, terms: &Terms, issuers: Term) -> bool {
        let is_denier = |&issuer: &Term| self.deniers.contains(&if issuer.is_ground() { issuer } else { ANY });
        !self.deniers.is_empty() && terms.members(&issuers).iter().any(is_denier)
    }

    /// Whether every rule that gives the predicate names its right and resource.
    pub fn is_fixed(&self, Predicate { issuer, right, .. }: Predicate) -> bool {
        let issuer = if self.passes_on { ANY } else { issuer };
        !self.unfixed.contains(&(issuer, right)) && !self.unfixed.contains(&(issuer, ANY))
    }

    /// The issuer or `ANY`, and the conclusion, of a condition that holds only if one of the program's rules gives it.
    pub fn plain_goal(&self, terms: &Terms, literal: Term) -> Option<(Term, Term)> {
        let is_joint = |who: &Term| terms.kind(*who) == Kind::Jointly;
        let (issuer, conclusion) = match said(terms, literal) {
            _ if is_negated(terms, literal) => return None,
            Some((issuers, _))
                if self.may_be_inconsistent(terms, issuers) || terms.members(&issuers).iter().any(is_joint) =>
            {
                return None;
            }
            Some((issuers, conclusion)) => (if is_single(terms, issuers) { issuers } else { ANY }, conclusion),
            None => (ANY, bare(terms, literal)?),
        };
        (terms.kind(conclusion) == Kind::Perm).then_some((issuer, conclusion))
    }

    /// A rule's guards, each with its variable.
    pub fn guards<'a>(&'a self, terms: &'a Terms, rule: &'a Rule) -> impl Iterator<Item = (Term, Predicate)> {
        rule.literals(terms).iter().filter_map(|&literal| self.guard(terms, literal))
    }

    fn guard(&self, terms: &Terms, literal: Term) -> Option<(Term, Predicate)> {
        let (issuer, conclusion) = self.plain_goal(terms, literal)?;
        let perm = Perm::of(terms, conclusion);
        Predicate::of(issuer, perm)
            .filter(|&guard| perm.holder.is_meta() && self.is_fixed(guard))
            .map(|guard| (perm.holder, guard))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub rule: RuleId,
    pub gives: Predicate,
}

/// The edges into the predicates that are guards, by where they start.
#[derive(Clone, Default)]
pub(super) struct Dependencies {
    edges: HashMap<Predicate, SmallVec<[Edge; 1]>>,
    /// The right and the resource of each guard.
    guarded: HashSet<(Term, Term)>,
    /// The ends of the edges between predicates of any issuer. Many issuers may have the same rule.
    common: HashSet<[Predicate; 2]>,
    /// Once an added licence brings a new guard: the rules that give any other right and resource.
    unguarded: Option<HashMap<(Term, Term), Vec<RuleId>>>,
}

impl Dependencies {
    pub fn of(program: &Program, exceptions: &Exceptions) -> Dependencies {
        let (terms, mut all) = (&*program.terms, Dependencies::default());
        let guards = program.rules.iter().flat_map(|rule| exceptions.guards(terms, rule));
        all.guarded.extend(guards.map(|(_, guard)| (guard.right, guard.resource)));
        (0..program.rules.len()).for_each(|place| all.add_edge(program, exceptions, RuleId::new(place)));
        all
    }

    /// Takes in the rules from this one on.
    pub fn extend(&mut self, program: &Program, exceptions: &Exceptions, first: usize) {
        let terms = &*program.terms;
        for (_, guard) in program.rules[first..].iter().flat_map(|rule| exceptions.guards(terms, rule)) {
            if !self.is_guarded(guard) {
                if self.unguarded.is_none() {
                    self.unguarded = Some(HashMap::default());
                    (0..first).for_each(|place| self.keep_if_unguarded(program, RuleId::new(place)));
                }
                self.guarded.insert((guard.right, guard.resource));
                let giving = self.unguarded.as_mut().and_then(|rules| rules.remove(&(guard.right, guard.resource)));
                giving.into_iter().flatten().for_each(|id| self.add_edge(program, exceptions, id));
            }
        }
        for id in (first..program.rules.len()).map(RuleId::new) {
            self.add_edge(program, exceptions, id);
            self.keep_if_unguarded(program, id);
        }
    }

    fn keep_if_unguarded(&mut self, program: &Program, id: RuleId) {
        let gives =
            Predicate::of(ANY, Perm::of(&program.terms, program.rule(id).head)).filter(|&one| !self.is_guarded(one));
        if let (Some(gives), Some(unguarded)) = (gives, &mut self.unguarded) {
            unguarded.entry((gives.right, gives.resource)).or_default().push(id);
        }
    }

    fn add_edge(&mut self, program: &Program, exceptions: &Exceptions, id: RuleId) {
        let (terms, rule) = (&*program.terms, program.rule(id));
        let perm = Perm::of(terms, rule.head);
        let Some(gives) =
            Predicate::of(rule.issuer, perm).filter(|&one| self.is_guarded(one) && !is_negated(terms, rule.head))
        else {
            return;
        };
        // All its guards must hold, so any one will do. That with the fewest edges is likely to hold of the fewest.
        let mut guards: SmallVec<[_; 2]> =
            exceptions.guards(terms, rule).filter(|guard| guard.0 == perm.holder).map(|guard| guard.1).collect();
        if guards.len() > 1 {
            guards.sort_by_key(|&guard| self.from(guard).len());
        }
        let being = Predicate::of_being(if is_single(terms, perm.holder) { perm.holder } else { ANY });
        let mut from = guards.first().copied().unwrap_or(being);
        // Where one issuer's word is asked for, its bare conditions are met by its own grants alone.
        let is_bare = || {
            rule.literals(terms).iter().filter_map(|&one| bare(terms, one)).any(|one| {
                !is_negated(terms, one)
                    && Perm::of(terms, one) == Perm { right: from.right, resource: from.resource, ..perm }
            })
        };
        if from.issuer == ANY && !exceptions.passes_on && is_bare() {
            let for_any = Predicate { issuer: ANY, ..gives };
            self.common
                .insert([from, for_any])
                .then(|| self.edges.entry(from).or_default().push(Edge { rule: id, gives: for_any }));
            from.issuer = rule.issuer;
        }
        self.edges.entry(from).or_default().push(Edge { rule: id, gives });
    }

    pub fn is_guarded(&self, predicate: Predicate) -> bool {
        self.guarded.contains(&(predicate.right, predicate.resource))
    }

    pub fn from(&self, predicate: Predicate) -> &[Edge] {
        self.edges.get(&predicate).map_or(&[], |edges| edges)
    }
}
