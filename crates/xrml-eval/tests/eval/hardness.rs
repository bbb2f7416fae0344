//! The reductions of theorems 5.2 and 7.2, checked against brute force.

use crate::{answer, policy};
use fastrand::Rng;
use xrml_eval::Answer;

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn expected(holds: bool) -> Answer {
    if holds { Answer::Yes } else { Answer::No }
}

fn has_path(edges: &[(usize, usize)], path: &[usize], nodes: usize) -> bool {
    let is_next = |node: &usize| {
        !path.contains(node) && path.last().is_none_or(|last| edges.contains(&(*last.min(node), *last.max(node))))
    };
    path.len() == nodes || (0..nodes).filter(is_next).any(|node| has_path(edges, &[path, &[node]].concat(), nodes))
}

#[test]
fn hamiltonian_paths() {
    let mut found = Vec::new();
    for seed in 0..24 {
        // Eleven principals have 40 million orders, so only set matching and a good join order get through.
        let (mut rng, nodes) = (Rng::with_seed(seed), 5 + seed as usize % 7);
        let edges: Vec<_> =
            (0..nodes).flat_map(|b| (0..b).map(move |a| (a, b))).filter(|_| rng.usize(..nodes) < 3).collect();
        let licenses = joined(nodes, "", |n| format!("license (Map, Node(n{n}));"))
            + &joined(edges.len(), "", |e| format!("license (Map, Edge({{n{}, n{}}}));", edges[e].0, edges[e].1));
        let all = |letter: char| joined(nodes, ", ", |n| format!("{letter}{n}"));
        let visits = joined(nodes, " & ", |n| format!("Said(Map, Node(x{n}))"));
        let steps = joined(nodes - 1, " & ", |n| format!("Said(Map, Edge({{x{n}, x{}}}))", n + 1));
        let root = format!("grant forall {0} ({visits} & {steps} -> Path({{{0}}}));", all('x'));
        found.push(has_path(&edges, &[], nodes));
        assert_eq!(
            answer(&policy(&licenses, &root), &format!("Path({{{}}})", all('n'))),
            expected(found[seed as usize]),
            "seed {seed}"
        );
    }
    assert!(found.contains(&true) && found.contains(&false));
}

/// Each clause has three variables, with the value that satisfies it.
struct Formula {
    variables: usize,
    clauses: Vec<[(usize, bool); 3]>,
}

impl Formula {
    fn random(seed: u64, variables: usize) -> Formula {
        let mut rng = Rng::with_seed(seed);
        Formula {
            variables,
            clauses: (0..variables * 5).map(|_| [(); 3].map(|()| (rng.usize(..variables), rng.bool()))).collect(),
        }
    }

    fn is_satisfiable(&self) -> bool {
        (0..1u32 << self.variables)
            .any(|bits| self.clauses.iter().all(|c| c.iter().any(|&(v, value)| (bits >> v & 1 == 1) == value)))
    }

    /// A conclusion that holds one principal for each variable.
    fn tuple(&self, principal: impl Fn(usize) -> String) -> String {
        (0..self.variables).fold("Base(T)".into(), |inner, place| format!("Perm({}, issue, {inner})", principal(place)))
    }

    fn open(&self) -> String {
        self.tuple(|place| format!("x{place}"))
    }

    fn with(&self, variable: usize, principal: &str) -> String {
        self.tuple(|place| if place == variable { principal.into() } else { format!("x{place}") })
    }

    fn forall(&self, body: String) -> String {
        format!("forall {} ({body})", joined(self.variables, ", ", |place| format!("x{place}")))
    }

    /// Clause `c` says each assignment that satisfies it.
    fn as_statements(&self) -> (String, String) {
        let license = |c: usize, (v, value): (usize, bool)| {
            format!("license (c{c}, {});", self.forall(self.with(v, truth(value))))
        };
        let licenses = joined(self.clauses.len(), "", |c| self.clauses[c].map(|literal| license(c, literal)).concat());
        (licenses, joined(self.clauses.len(), " & ", |c| format!("Said(c{c}, {})", self.open())))
    }
}

fn truth(value: bool) -> &'static str {
    if value { "T" } else { "F" }
}

fn for_formulas(variables: usize, check: impl Fn(&Formula, bool)) {
    let formulas: Vec<_> = (0..12).map(|seed| Formula::random(seed, variables - seed as usize % 3)).collect();
    formulas.iter().for_each(|formula| check(formula, formula.is_satisfiable()));
    assert!(formulas.iter().any(Formula::is_satisfiable) && !formulas.iter().all(Formula::is_satisfiable));
}

#[test]
fn three_sat_through_one_wide_condition() {
    for_formulas(10, |formula, satisfiable| {
        let (licenses, condition) = formula.as_statements();
        let root = format!("grant {};", formula.forall(format!("{condition} -> Sat(T)")));
        assert_eq!(answer(&policy(&licenses, &root), "Sat(T)"), expected(satisfiable));
    });
}

#[test]
fn three_sat_through_a_chain_of_said() {
    for_formulas(8, |formula, satisfiable| {
        let mut licenses = String::new();
        for (c, clause) in formula.clauses.iter().enumerate() {
            // A variable may be set if it is still unset, or has that value already.
            for (variable, value, before) in
                clause.iter().flat_map(|&(v, value)| ["Unset", truth(value)].map(|b| (v, value, b)))
            {
                let rest = format!("Said(c{}, {}) -> ", c + 1, formula.with(variable, truth(value)));
                let body = format!(
                    "{}{}",
                    if c + 1 < formula.clauses.len() { &rest } else { "" },
                    formula.with(variable, before)
                );
                licenses += &format!("license (c{c}, {});", formula.forall(body));
            }
        }
        let start = formula.tuple(|_| "Unset".into());
        assert_eq!(
            answer(&policy(&licenses, &format!("grant Said(c0, {start}) -> {start};")), &start),
            expected(satisfiable)
        );
    });
}

#[test]
fn three_sat_through_one_denial() {
    for_formulas(3, |formula, satisfiable| {
        let (licenses, condition) = formula.as_statements();
        let [affirmed, denied] =
            [format!("{condition} -> "), "not ".into()].map(|start| formula.forall(start + &formula.open()));
        let wanted = if satisfiable { Answer::Conflict } else { Answer::No };
        assert_eq!(answer(&policy(&licenses, &format!("grant {affirmed}; grant {denied};")), "Other(T)"), wanted);
    });
}
