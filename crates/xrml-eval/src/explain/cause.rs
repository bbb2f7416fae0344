//! Why one grant does not give a goal, and how large a change would mend that.

use super::difference::Difference;
use crate::ids::RuleId;
use crate::terms::literal::{Test, is_time_condition, unheld};
use crate::terms::spelling::Slip;
use std::rc::Rc;
use xrml_syntax::internal::{Kind, Term, Terms};

/// The size of a change. Only the order of these matters, and that two small ones may outweigh a larger.
pub(super) type Cost = u32;

/// While a denial stands, no other change can give a `yes`.
const DENIAL: Cost = 1;
const SLIP: Cost = 2;
/// One thing about a licence that is otherwise right: a date, a signature, a letter.
const FLAW: Cost = 3;
const LIMIT: Cost = 5;
const OTHER_ISSUER: Cost = 7;
/// A licence that is not there at all.
pub(super) const MISSING: Cost = 8;
const OTHER_GRANT: Cost = 11;

/// The causes of one goal's failure, the cheapest first.
pub(super) type Causes = Rc<[Cause]>;

pub(super) struct Cause {
    pub rule: RuleId,
    pub stops: Vec<Stop>,
    pub cost: Cost,
    /// How many other grants fail in the same way.
    pub alike: usize,
}

pub(super) enum Stop {
    /// The grant is in force, and gives the opposite of this conclusion.
    Denies(Term),
    NoIssuer,
    /// Its signature fails, or it is revoked.
    DoesNotCount,
    /// A `Said` asks for this other issuer's word.
    OtherIssuer {
        wanted: Term,
        slip: Option<Slip>,
    },
    /// `is_yours` if the user's own roots could give it.
    Authority {
        is_yours: bool,
        deeper: Causes,
    },
    /// `jointly` if it fails only together with the conditions before it.
    Literal {
        literal: Term,
        jointly: bool,
        deeper: Causes,
    },
    /// A `not Said` that fails, and the licence that says it.
    Said {
        literal: Term,
        by: RuleId,
    },
    Differs(Difference),
}

/// What two stops have in common if they have one cause.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Likeness {
    Plain(u8),
    Of(Term, Option<RuleId>),
    Slip(Slip, [Term; 2]),
}

impl Stop {
    pub fn deeper(&self) -> &[Cause] {
        match self {
            Stop::Authority { deeper, .. } | Stop::Literal { deeper, .. } => deeper,
            _ => &[],
        }
    }

    pub fn cost(&self, terms: &Terms) -> Cost {
        let cheapest = self.deeper().first().map_or(MISSING, |cause| cause.cost.min(MISSING));
        let of_slip = |slip| if slip == Slip::Typo { FLAW } else { SLIP };
        match *self {
            Stop::Denies(_) => DENIAL,
            Stop::DoesNotCount | Stop::Said { .. } => FLAW,
            Stop::NoIssuer => LIMIT,
            Stop::OtherIssuer { slip, .. } => slip.map_or(OTHER_ISSUER, of_slip),
            Stop::Differs(Difference { slip: Some(slip), places, .. }) => of_slip(slip) + places as Cost - 1,
            // An authority for this very conclusion, under other terms, is nearer than none.
            Stop::Differs(ref difference) if difference.is_in_a_condition(terms) => OTHER_ISSUER,
            Stop::Differs(_) => OTHER_GRANT,
            Stop::Literal { literal, .. } if Test::of(terms, literal).is_some() => LIMIT,
            Stop::Literal { literal, .. } if terms.kind(unheld(terms, literal)) == Kind::Element => FLAW,
            Stop::Authority { .. } | Stop::Literal { .. } => cheapest,
        }
    }

    pub fn likeness(&self, terms: &Terms, issuer: Term) -> Likeness {
        let below = self.deeper().first().filter(|cause| cause.cost <= MISSING).map(|cause| cause.rule);
        match *self {
            Stop::Denies(conclusion) => Likeness::Of(conclusion, None),
            Stop::NoIssuer => Likeness::Plain(0),
            Stop::Literal { literal, .. } if is_time_condition(terms, literal) => Likeness::Plain(1),
            Stop::Differs(Difference { slip: None, .. }) => Likeness::Plain(2),
            Stop::Differs(Difference { slip: Some(slip), pair, .. }) => Likeness::Slip(slip, pair),
            Stop::DoesNotCount | Stop::OtherIssuer { .. } => Likeness::Of(issuer, None),
            // The fault is with the issuer's authority, unless some other licence is to blame.
            Stop::Authority { .. } => Likeness::Of(issuer, below.filter(|_| self.blames_deeper(terms))),
            Stop::Literal { literal, .. } | Stop::Said { literal, .. } => Likeness::Of(unheld(terms, literal), below),
        }
    }

    /// Whether the fault lies with the first cause below. Where an authority and a licence merely disagree, either
    /// may be wrong, and the licence is shown first.
    pub fn blames_deeper(&self, terms: &Terms) -> bool {
        let Some(cause) = self.deeper().first().filter(|cause| cause.cost <= MISSING) else { return false };
        let disagrees = |stop: &Stop| match stop {
            Stop::Differs(difference) => difference.slip.is_none() || difference.is_in_a_condition(terms),
            Stop::Literal { literal, .. } => Test::of(terms, *literal).is_some(),
            _ => false,
        };
        !matches!(self, Stop::Authority { .. }) || !cause.stops.iter().any(disagrees)
    }
}
