//! The paper's fragment as plain trees, and seeded random licence sets in it. It shares no code with the product.

use fastrand::Rng;
use std::collections::BTreeSet;
use std::fmt;

pub const PEOPLE: [&str; 3] = ["Ann", "Bob", "Cat"];
const PROPERTIES: [&str; 2] = ["Good", "Wise"];

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Single {
    Name(&'static str),
    Variable(usize),
}

pub type Principal = BTreeSet<Single>;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Resource {
    Grant(Box<Grant>),
    Variable(usize),
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conclusion {
    Property(&'static str, Principal),
    MayIssue(Principal, Resource),
}

pub type Said = (Principal, Conclusion);

/// Variables are numbered across a whole grant, so an inner grant never hides an outer one's.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Grant {
    pub principal_variables: Vec<usize>,
    pub grant_variable: Option<usize>,
    pub condition: Vec<Said>,
    pub conclusion: Conclusion,
}

pub struct Case {
    pub licenses: Vec<(&'static str, Grant)>,
    pub roots: Vec<Grant>,
    pub questions: Vec<Conclusion>,
}

pub fn person(name: &'static str) -> Principal {
    [Single::Name(name)].into()
}

pub fn may_issue(who: &'static str, grant: &Grant) -> Conclusion {
    Conclusion::MayIssue(person(who), Resource::Grant(Box::new(grant.clone())))
}

pub fn fact(conclusion: Conclusion) -> Grant {
    Grant { principal_variables: Vec::new(), grant_variable: None, condition: Vec::new(), conclusion }
}

struct Generator {
    rng: Rng,
    variables: usize,
    /// Closed grants to reuse, so that authorities and conditions often fit.
    pool: Vec<Grant>,
}

impl Generator {
    fn name(&mut self) -> &'static str {
        PEOPLE[self.rng.usize(..PEOPLE.len())]
    }

    fn principal(&mut self, scope: &[usize]) -> Principal {
        let members = if self.rng.u8(..6) == 0 { self.rng.usize(0..=3) } else { 1 };
        let single = |_| match self.rng.choice(scope) {
            Some(&variable) if self.rng.u8(..3) > 0 => Single::Variable(variable),
            _ => Single::Name(self.name()),
        };
        (0..members).map(single).collect()
    }

    fn conclusion(&mut self, scope: &[usize], depth: usize) -> Conclusion {
        let who = self.principal(scope);
        let grant = match (self.rng.u8(..6), self.rng.choice(&self.pool).cloned()) {
            (0 | 1, Some(known)) => known,
            (2, _) if depth > 0 => self.grant(scope, depth - 1),
            _ => return Conclusion::Property(PROPERTIES[self.rng.usize(..2)], who),
        };
        Conclusion::MayIssue(who, Resource::Grant(Box::new(grant)))
    }

    /// Restrained, and a grant variable is never nested in a condition, so that Query2 terminates.
    fn grant(&mut self, outer: &[usize], depth: usize) -> Grant {
        let principal_variables: Vec<_> = (self.variables..self.variables + self.rng.usize(..3)).collect();
        self.variables += 3;
        let (scope, grant_variable) =
            ([outer, &principal_variables].concat(), (self.rng.u8(..6) == 0).then_some(self.variables - 1));
        let conclusion = |generator: &mut Self, chance| match grant_variable {
            Some(variable) if generator.rng.u8(..chance) == 0 => {
                Conclusion::MayIssue(generator.principal(&scope), Resource::Variable(variable))
            }
            _ => generator.conclusion(&scope, depth),
        };
        let head = conclusion(self, 1);
        let condition = (0..self.rng.usize(..5) / 2).map(|_| (self.principal(&scope), conclusion(self, 2))).collect();
        Grant { principal_variables, grant_variable, condition, conclusion: head }
    }
}

impl Case {
    pub fn random(seed: u64) -> Case {
        let mut generator = Generator { rng: Rng::with_seed(seed), variables: 0, pool: Vec::new() };
        // Everyone is mentioned, so that variables range over the same principals in every question.
        let everyone = fact(Conclusion::Property("Mentioned", PEOPLE.into_iter().map(Single::Name).collect()));
        let mut case = Case { licenses: Vec::new(), roots: vec![everyone], questions: Vec::new() };
        for _ in 0..generator.rng.usize(2..=5) {
            let (issuer, grant) = match case.licenses.last().filter(|_| generator.rng.u8(..4) == 0) {
                Some((issuer, grant)) => (generator.name(), fact(may_issue(issuer, grant))),
                None => (generator.name(), generator.grant(&[], 1)),
            };
            case.roots.extend((generator.rng.u8(..3) == 0).then(|| fact(may_issue(issuer, &grant))));
            case.questions.push(may_issue(issuer, &grant));
            generator.pool.push(grant.clone());
            case.licenses.push((issuer, grant));
        }
        case.roots.extend((0..generator.rng.usize(..4)).map(|_| generator.grant(&[], 1)));
        case.questions.extend((0..8).map(|_| generator.conclusion(&[], 0)));
        case
    }

    /// The licences and the roots in the notation.
    pub fn texts(&self) -> (String, String) {
        let licenses = self.licenses.iter().map(|(issuer, grant)| format!("license ({issuer}, {grant});\n"));
        (licenses.collect(), self.roots.iter().map(|grant| format!("grant {grant};\n")).collect())
    }
}

fn set(principal: &Principal) -> String {
    let members = principal.iter().map(|single| match single {
        Single::Name(name) => name.to_string(),
        Single::Variable(number) => format!("v{number}"),
    });
    format!("{{{}}}", members.collect::<Vec<_>>().join(", "))
}

impl fmt::Display for Conclusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Conclusion::Property(property, who) => write!(f, "{property}({})", set(who)),
            Conclusion::MayIssue(who, Resource::Grant(grant)) => write!(f, "Perm({}, issue, {grant})", set(who)),
            Conclusion::MayIssue(who, Resource::Variable(number)) => write!(f, "Perm({}, issue, v{number})", set(who)),
        }
    }
}

impl fmt::Display for Grant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The sort is given because a variable that is never used would otherwise have none.
        let principals = self.principal_variables.iter().map(|number| format!("forall v{number}: r:principal "));
        let binders: String =
            principals.chain(self.grant_variable.map(|number| format!("forall v{number} "))).collect();
        let condition: Vec<_> =
            self.condition.iter().map(|(who, what)| format!("Said({}, {what})", set(who))).collect();
        let body = format!(
            "{} -> {}",
            if condition.is_empty() { "true".into() } else { condition.join(" & ") },
            self.conclusion
        );
        if binders.is_empty() { f.write_str(&body) } else { write!(f, "{binders}({body})") }
    }
}
