//! Where a policy's rules deny, and where they ask for a conclusion.

use super::rule::Rule;
use crate::ids::RuleId;
use crate::terms::literal::{bare, is_goal, literals};
use foldhash::HashMap;
use std::collections::BTreeMap;
use xrml_syntax::internal::{Kind, Term, Terms};

#[derive(Default)]
pub(crate) struct Survey {
    /// The rules that count and whose conclusion is a denial.
    pub denials: Vec<RuleId>,
    pub denials_by_issuer: HashMap<Term, Vec<RuleId>>,
    /// The conclusions that are bare conditions, each with the rules that have it.
    pub hypotheses: BTreeMap<Term, Vec<RuleId>>,
    /// A variable or a pattern may stand for a bare condition that is not among those.
    pub hides_hypotheses: bool,
}

impl Survey {
    pub fn new(terms: &Terms, rules: &[Rule], counts: impl Fn(&Rule) -> bool) -> Survey {
        let mut survey = Survey::default();
        for (place, rule) in rules.iter().enumerate() {
            if terms.kind(rule.head) == Kind::Not && counts(rule) {
                survey.denials.push(RuleId::new(place));
                survey.denials_by_issuer.entry(rule.issuer).or_default().push(RuleId::new(place));
            }
            for &literal in literals(terms, &rule.body) {
                if let Some(hypothesis) = bare(terms, literal).filter(|&conclusion| terms.polarity(conclusion).0) {
                    survey.hypotheses.entry(hypothesis).or_default().push(RuleId::new(place));
                }
                survey.hides_hypotheses |= match terms.kind(literal) {
                    Kind::Element | Kind::Not => false,
                    _ => !is_goal(terms, literal),
                };
            }
        }
        survey
    }
}
