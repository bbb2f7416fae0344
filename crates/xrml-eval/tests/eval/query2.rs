//! Query2, Auth2 and Holds2, as figures 4 to 6 of the paper give them, with no tables.

use crate::model::{Case, Conclusion, Grant, PEOPLE, Principal, Resource, Said, Single, may_issue};
use std::collections::BTreeMap;

type Condition = Vec<Said>;

pub fn query2(e: &Conclusion, case: &Case, seen: &[Conclusion]) -> bool {
    let conditions = auth2(e, case, seen);
    conditions.iter().any(|d| holds2(d, case, &[]))
}

fn auth2(e: &Conclusion, case: &Case, seen: &[Conclusion]) -> Vec<Condition> {
    if seen.contains(&canonical(e)) {
        return Vec::new();
    }
    let seen = [seen, &[canonical(e)]].concat();
    let mut conditions: Vec<_> = case.roots.iter().flat_map(|g| conditions_giving(g, e)).collect();
    for (p, g) in &case.licenses {
        // The paper also asks for the authority of a grant that gives nothing, and so tries every order of licences.
        let given = conditions_giving(g, e);
        if !given.is_empty() && query2(&may_issue(p, g), case, &seen) {
            conditions.extend(given);
        }
    }
    conditions
}

/// Each condition is a conjunction, and `true` is the empty one.
fn holds2(d: &[Said], case: &Case, seen: &[Said]) -> bool {
    let [(p, e)] = d else { return d.iter().all(|part| holds2(std::slice::from_ref(part), case, seen)) };
    let said = (p.clone(), canonical(e));
    if seen.contains(&said) {
        return false;
    }
    let seen = [seen, &[said]].concat();
    let issued = case.licenses.iter().filter(|(issuer, _)| p.contains(&Single::Name(issuer))).map(|(_, g)| g);
    issued.flat_map(|g| conditions_giving(g, e)).any(|d| holds2(&d, case, &seen))
}

/// The condition under each closed substitution that makes the grant's conclusion `e`.
fn conditions_giving(g: &Grant, e: &Conclusion) -> Vec<Condition> {
    let mut sigma = Substitution::default();
    // A grant variable is the conclusion's whole resource, so only one value can fit.
    if let (Some(variable), Conclusion::MayIssue(_, resource)) = (g.grant_variable, e) {
        sigma.grants.insert(variable, resource.clone());
    }
    let (wanted, mut found) = (canonical(e), Vec::new());
    for mut choice in 0..PEOPLE.len().pow(g.principal_variables.len() as u32) {
        for &variable in &g.principal_variables {
            sigma.principals.insert(variable, Single::Name(PEOPLE[choice % PEOPLE.len()]));
            choice /= PEOPLE.len();
        }
        if canonical(&sigma.conclusion(&g.conclusion)) == wanted {
            found.push(sigma.condition(&g.condition));
        }
    }
    found
}

/// With bound variables numbered by depth, so that equal grants are identical.
fn canonical(e: &Conclusion) -> Conclusion {
    Substitution { renumber_from: Some(1000), ..Substitution::default() }.conclusion(e)
}

#[derive(Default, Clone)]
struct Substitution {
    principals: BTreeMap<usize, Single>,
    grants: BTreeMap<usize, Resource>,
    renumber_from: Option<usize>,
}

impl Substitution {
    fn principal(&self, principal: &Principal) -> Principal {
        let value = |single: &Single| if let Single::Variable(v) = single { self.principals.get(v) } else { None };
        principal.iter().map(|single| value(single).unwrap_or(single).clone()).collect()
    }

    fn condition(&self, condition: &[Said]) -> Condition {
        condition.iter().map(|(who, what)| (self.principal(who), self.conclusion(what))).collect()
    }

    fn conclusion(&self, conclusion: &Conclusion) -> Conclusion {
        match conclusion {
            Conclusion::Property(property, who) => Conclusion::Property(property, self.principal(who)),
            Conclusion::MayIssue(who, resource) => Conclusion::MayIssue(
                self.principal(who),
                match resource {
                    Resource::Variable(variable) => self.grants.get(variable).unwrap_or(resource).clone(),
                    Resource::Grant(grant) => Resource::Grant(Box::new(self.grant(grant))),
                },
            ),
        }
    }

    fn grant(&self, grant: &Grant) -> Grant {
        let (mut inner, mut result) = (self.clone(), grant.clone());
        for (place, variable) in result.principal_variables.iter_mut().chain(&mut result.grant_variable).enumerate() {
            let number = self.renumber_from.map_or(*variable, |first| first + place);
            inner.principals.insert(*variable, Single::Variable(number));
            inner.grants.insert(*variable, Resource::Variable(number));
            *variable = number;
        }
        inner.renumber_from = self.renumber_from.map(|first| first + 3);
        Grant {
            condition: inner.condition(&grant.condition),
            conclusion: inner.conclusion(&grant.conclusion),
            ..result
        }
    }
}
