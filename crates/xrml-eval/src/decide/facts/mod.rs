//! The caller's facts, and the standard conditions that they decide.

mod finding;
mod given;
mod json;
mod state;
mod territory;

pub use finding::DutyKind;
pub(crate) use finding::Finding;
pub use given::{Facts, LicenseState, Territory};

use crate::ids::LicenseId;
use crate::policy::Program;
use xrml_syntax::Time;
use xrml_syntax::internal::{Term, Terms};

/// `None` if the facts neither meet the condition nor rule it out.
pub(crate) fn find(
    facts: &Facts,
    (program, terms): (&Program, &Terms),
    (condition, license): (Term, Option<LicenseId>),
    at: Time,
) -> Option<Finding> {
    match terms.standard_extension(condition)? {
        "territory" => territory::admits(terms, condition, &facts.territory).map(Finding::Territory),
        kind => {
            let license = license.filter(|&license| !program.shares_id(license))?;
            let state = facts.state_of(program.licenses.id(license))?;
            match kind {
                "feeFlat" => state::paid(terms, condition, state).filter(|_| program.has_one_flat_fee(license)),
                "exerciseLimit" => state::uses(terms, condition, state),
                "validityIntervalFloating" => state::window(terms, condition, state, at),
                "validityTimeMetered" => state::meter(terms, condition, state),
                _ => None,
            }
        }
    }
}
