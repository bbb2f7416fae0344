//! What the user says of conditions, and which answers hang on it.

use serde::Deserialize;
use std::collections::HashSet;
use xrml::{Answer, Conclusion, Decision, Error, Facts, OpenElement, Outcome, Session};

/// A condition that is taken as met in one licence, or in those with no id.
#[derive(Deserialize)]
struct Met {
    condition: String,
    license: Option<String>,
}

#[derive(Deserialize)]
pub struct Supposed {
    assumed: Vec<Met>,
    facts: Option<Facts>,
}

impl Supposed {
    pub fn is_nothing(&self) -> bool {
        self.assumed.is_empty() && self.facts.is_none()
    }

    pub fn with_facts<'p>(&self, session: Session<'p>) -> Session<'p> {
        self.facts.iter().cloned().fold(session, Session::facts)
    }

    fn decide(&self, open: OpenElement) -> Decision {
        let (license, condition) = (open.license(), open.to_string());
        let is_met = self.assumed.iter().any(|met| met.license.as_deref() == license && met.condition == condition);
        if is_met { Decision::Met } else { Decision::Open }
    }

    fn ask(&self, session: &mut Session, question: &str) -> Result<Outcome, Error> {
        match self.assumed.is_empty() {
            true => session.ask_notation(question),
            false => session.ask_notation_with(question, |open| self.decide(open)),
        }
    }

    /// With whether the licences alone give another answer. A proof cannot always show that: a fact may rule out a denial.
    pub fn answer(&self, mut session: Session, question: &str) -> Result<(Outcome, bool), Error> {
        let alone = session.ask_notation(question)?;
        if self.is_nothing() || alone.answer() == Answer::Yes {
            return Ok((alone, false));
        }
        let outcome = self.ask(&mut self.with_facts(session), question)?;
        let differs = outcome.answer() != alone.answer();
        Ok((outcome, differs))
    }

    /// A list knows of no ticks, so each line that they could settle is asked as a question.
    pub fn answer_of_line(&self, session: &mut Session, line: &Conclusion) -> Answer {
        if self.assumed.is_empty() || line.is_general() || line.answer() == Answer::Yes {
            return line.answer();
        }
        self.ask(session, line.text()).map_or(line.answer(), |outcome| outcome.answer())
    }
}

pub fn certain(lines: &[Conclusion]) -> HashSet<String> {
    lines.iter().filter(|line| line.answer() == Answer::Yes).map(|line| line.text().into()).collect()
}
