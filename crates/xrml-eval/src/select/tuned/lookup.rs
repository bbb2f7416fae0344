//! One goal's way through a tree: its keys at each place, and what is left out of the lists that stay long.

use super::forward::Forward;
use super::guards::ANY;
use super::index::{Index, Indexed, List, key};
use super::places::{CONDITION_OF_COPY, Place, RECEIVER_OF_COPY, Subject};
use super::prefetch;
use super::tree::{Keys, Split, Visitor};
use crate::decide::is_out_of_date;
use crate::policy::Semantics;
use crate::rules::Rule;
use crate::select::interface::{Need, Setting, Wanted};
use crate::select::tuning::{ShortCut, Tuning};
use crate::terms::literal::conjuncts;
use crate::terms::view::{Perm, is_negated, is_single, issuers_of};
use foldhash::{HashMap, HashSet};
use xrml_syntax::internal::Term;

/// A list this short is tried as it is.
const FEW: usize = 8;

/// What one session has learnt.
#[derive(Default)]
pub(super) struct Memory {
    pub tuning: Tuning,
    pub forward: Forward,
    /// For a trust root, the keys of all who may have authority under it, or a number that they exceed.
    authorisable: HashMap<Term, Result<Keys, usize>>,
    /// For a long list, those of its rules that may apply to some goal at the session's time.
    viable: HashMap<u64, Vec<u32>>,
}

pub(super) struct Lookup<'a, 's, 'p> {
    pub index: &'a Index,
    pub memory: &'a mut Memory,
    pub setting: &'a mut Setting<'s, 'p>,
}

struct Visit<'l, 'a, 's, 'p, F> {
    lookup: &'l mut Lookup<'a, 's, 'p>,
    wanted: Wanted,
    out: F,
}

impl<'a, 'p: 'a> Lookup<'a, '_, 'p> {
    pub fn indexed(&self, list: List) -> Indexed<'a> {
        Indexed { program: self.setting.program, index: self.index, list }
    }

    /// Gives `out` lists that hold all the entries that are wanted.
    pub fn lists(&mut self, list: List, wanted: Wanted, out: &mut dyn FnMut(&[u32])) {
        let indexed = self.indexed(list);
        indexed
            .tree(is_negated(self.setting.terms, wanted.subject))
            .visit(indexed, &mut Visit { lookup: self, wanted, out });
    }

    /// The trusted issuers, and all to whom they may have passed some right to issue. The user's roots have no issuer.
    fn authorisable(&mut self, root: Term, most: usize) -> Option<Keys> {
        match self.memory.authorisable.get(&root) {
            Some(Ok(keys)) => return (keys.len() <= most).then(|| keys.clone()),
            Some(Err(exceeded)) if *exceeded >= most => return None,
            _ => {}
        }
        let found = self.find_authorisable(root, most);
        self.memory.authorisable.insert(root, found.clone().ok_or(most));
        found
    }

    fn find_authorisable(&mut self, root: Term, most: usize) -> Option<Keys> {
        let (program, terms) = (self.setting.program, &mut *self.setting.terms);
        let trusted =
            if root == Term::ABSENT { root } else { issuers_of(terms, root).filter(|who| who.is_ground())? };
        let mut found = terms.members(&trusted).to_vec();
        let [holder, grant] = [0, 1].map(|slot| terms.meta(slot, Term::ABSENT));
        let to_issue = Wanted::fitting(terms.perm(holder, Term::ISSUE, grant));
        let (mut seen, mut room, mut done) = (HashSet::<Term>::from_iter(found.clone()), most.saturating_mul(FEW), 0);
        while let Some(&issuers) = found.get(done).filter(|_| found.len() <= most) {
            let (mut rules, mut count) = (Vec::<&Rule>::new(), 0);
            self.lists(List::Rules, Wanted { issuers, ..to_issue }, &mut |list| {
                count += list.len();
                rules.extend(list.iter().take(room).map(|&entry| &program.rules[entry as usize]));
            });
            (room, done) = (room.checked_sub(count)?, done + 1);
            self.setting.judge.work += count as u64;
            for perm in
                rules.iter().filter(|rule| rule.issuer == issuers).map(|rule| Perm::of(&program.terms, rule.head))
            {
                if perm.may_be_to_issue() && seen.insert(perm.holder) {
                    found.push(Some(perm.holder).filter(|&holder| is_single(&program.terms, holder))?);
                }
            }
        }
        (found.len() <= most).then(|| found.into_iter().map(key).collect())
    }

    fn guards_of(&mut self, principal: Term, most: usize) -> Option<Keys> {
        let (indexed, forward) = (self.indexed(List::Rules), &mut self.memory.forward);
        forward.credit(principal, most);
        let reached = forward.advance(indexed.dependencies(), indexed.exceptions(), &mut self.setting.judge.work)?;
        (reached.len() <= most.saturating_mul(FEW)).then(|| reached.iter().map(|predicate| predicate.key()).collect())
    }

    /// Whether the rule is in date, and has no ground condition that no rule gives.
    fn is_viable(&mut self, entry: u32) -> bool {
        let (program, exceptions) = (self.setting.program, self.indexed(List::Rules).exceptions());
        let (terms, rule) = (&*program.terms, &program.rules[entry as usize]);
        let goals = rule.literals(terms).iter().filter_map(|&literal| exceptions.plain_goal(terms, literal));
        let mut goals = goals
            .filter(|&(_, goal)| Subject::of(goal).whole(terms).is_some() && !Perm::of(terms, goal).may_be_to_issue());
        !is_out_of_date(terms, rule.literals(terms), &mut self.setting.judge.clock)
            && goals.all(|(issuer, goal)| {
                let (issuers, mut is_given) =
                    (if program.semantics == Semantics::Mpeg21 { ANY } else { issuer }, false);
                let may_give = |&entry: &u32| {
                    Subject::of(program.rules[entry as usize].head).whole(terms).is_none_or(|fact| fact == goal)
                };
                self.lists(List::Rules, Wanted { issuers, ..Wanted::fitting(goal) }, &mut |list| {
                    is_given |= list.iter().any(may_give)
                });
                is_given
            })
    }
}

impl<'a, 'p: 'a, F: FnMut(&[u32])> Visitor for Visit<'_, 'a, '_, 'p, F> {
    fn few(&self) -> usize {
        self.lookup.memory.tuning.threshold(FEW)
    }

    fn keys(&mut self, place: &Place, most: usize) -> Option<Keys> {
        let (Wanted { subject, issuers, need, .. }, terms) = (self.wanted, &*self.lookup.setting.terms);
        let (goal, one) = (Subject::of(subject), |term| Keys::from_elem(key(term), 1));
        let members = |set: Term| {
            let members = Some(terms.members(&set)).filter(|members| set.is_ground() && members.len() <= most)?;
            Some(members.iter().copied().map(key).collect())
        };
        let (short_cut, keys) = match (place, need) {
            (Place::Whole, _) => (ShortCut::ByWholeConclusion, one(goal.whole(terms)?)),
            (Place::Holder, _) => (ShortCut::ByPart, members(goal.holder(terms)?)?),
            (Place::Part(path), _) => (ShortCut::ByPart, one(goal.at(terms, path)?)),
            (Place::Issuer, _) if issuers != Term::ANYONE => (ShortCut::ByIssuer, members(issuers)?),
            (Place::Authority, Need::Proving { authority, .. }) => {
                (ShortCut::ByAuthority, self.lookup.authorisable(authority?, most)?)
            }
            (Place::Guard(path, _), Need::Near | Need::Proving { .. }) => {
                let principal = goal.at(terms, path).filter(|&principal| is_single(terms, principal))?;
                (ShortCut::ByGuard, self.lookup.guards_of(principal, most)?)
            }
            (Place::Kept(_), Need::Near | Need::Proving { .. }) => (
                ShortCut::ByKeptCondition,
                conjuncts(terms, goal.at(terms, CONDITION_OF_COPY)?).into_iter().map(key).collect(),
            ),
            (Place::Receiver, Need::Near | Need::Proving { .. }) => {
                (ShortCut::ByReceiver, one(goal.at(terms, RECEIVER_OF_COPY)?))
            }
            (Place::Open, Need::Proving { only_firm: true, .. }) => (ShortCut::OnlyFirmRules, Keys::new()),
            _ => return None,
        };
        self.lookup.memory.tuning.note(short_cut);
        Some(keys)
    }

    fn take_lone(&mut self, entry: u32, place: &Place, split: &Split) {
        if let Need::Proving { .. } = self.wanted.need {
            let (program, rule) = (self.lookup.setting.program, &self.lookup.setting.program.rules[entry as usize]);
            prefetch::parts(program, rule);
            // Its authority is asked next, and is likely to be found by its holder too.
            (*place == Place::Holder).then(|| split.prefetch(key(rule.issuer)));
        }
        (self.out)(&[entry]);
    }

    fn take(&mut self, entries: &[u32], serial: Option<u64>) {
        let (Some(serial), Need::Proving { .. }) = (serial, self.wanted.need) else { return (self.out)(entries) };
        if !self.lookup.memory.viable.contains_key(&serial) {
            let viable = entries.iter().copied().filter(|&entry| self.lookup.is_viable(entry)).collect();
            self.lookup.memory.viable.insert(serial, viable);
        }
        self.lookup.memory.tuning.note(ShortCut::OnlyViableRules);
        (self.out)(&self.lookup.memory.viable[&serial]);
    }
}
