//! Seeded licence sets, each with its questions, their answers, and the same problem in tabled Prolog.

use crate::Outcome;
use fastrand::Rng;
use std::collections::HashSet;

pub const CLUBS: usize = 50;
const SHOPS: usize = 20;

#[derive(Default)]
pub struct Workload {
    pub name: &'static str,
    licenses: Vec<String>,
    tabled: &'static str,
    clauses: Vec<String>,
    /// In the notation, in Prolog, and whether it holds.
    pub questions: Vec<(String, String, bool)>,
}

impl Workload {
    fn issue(&mut self, issuer: impl AsRef<str>, grant: String, clause: String) {
        self.licenses.push(format!("license ({}, {grant});\n", issuer.as_ref()));
        self.clauses.push(clause + ".\n");
    }

    /// In no useful order.
    pub fn notation(&self) -> String {
        let mut licenses = self.licenses.clone();
        Rng::with_seed(1).shuffle(&mut licenses);
        licenses.concat()
    }

    pub fn question_lines(&self) -> String {
        self.questions.iter().map(|(question, ..)| format!("{question}\n")).collect()
    }

    /// Sorted, since Prolog wants each predicate's clauses together.
    pub fn prolog(&self) -> String {
        let mut clauses = self.clauses.clone();
        clauses.push("may_issue(root, _).\n".into());
        clauses.sort();
        clauses.extend(self.questions.iter().map(|(_, goal, _)| format!("question({goal}).\n")));
        let main = "main :- forall(question(Goal), (Goal -> writeln(yes) ; writeln(no))).";
        format!(":- table {}.\n{}{main}\n", self.tabled, clauses.concat())
    }

    pub fn check<'a>(&self, answers: impl Iterator<Item = &'a str>) -> Outcome {
        let wanted = self.questions.iter().map(|(.., holds)| if *holds { "yes" } else { "no" });
        if answers.eq(wanted) { Ok(()) } else { Err(format!("a wrong answer in {}", self.name).into()) }
    }
}

/// A music store as plain data. A tenth of the sales are by a shop that may not sell that song.
pub struct Store {
    pub songs: usize,
    pub club_of_user: Vec<usize>,
    /// User, song, and whether the sale was authorised.
    pub sales: Vec<(usize, usize, bool)>,
    /// User, song, and whether the user may play it.
    pub questions: Vec<(usize, usize, bool)>,
}

impl Store {
    pub fn new(licenses: usize) -> Store {
        let (mut rng, songs, users) = (Rng::with_seed(2), licenses / 50, licenses / 5);
        let club_of_user: Vec<_> = (0..users).map(|_| rng.usize(..CLUBS)).collect();
        let sales: Vec<_> =
            (3 * songs + users..licenses).map(|_| (rng.usize(..users), rng.usize(..songs), rng.u8(..10) > 0)).collect();
        let owned: HashSet<_> = sales.iter().filter(|sale| sale.2).map(|sale| (sale.0, sale.1)).collect();
        let mut question = |about_a_sale: bool| {
            let sale = sales[rng.usize(..sales.len())];
            let (user, song) = if about_a_sale { (sale.0, sale.1) } else { (rng.usize(..users), rng.usize(..songs)) };
            (user, song, owned.contains(&(user, song)) || club_of_user[user] == song % CLUBS)
        };
        let questions = (0..licenses).map(|number| question(number % 2 == 0)).collect();
        Store { songs, club_of_user, sales, questions }
    }
}

/// The root lets each song's shop sell it, and offer it to one club's members.
pub fn store(licenses: usize) -> Workload {
    let (store, mut work) =
        (Store::new(licenses), Workload { name: "store", tabled: "may_issue/2, may_play/2", ..Workload::default() });
    for song in 0..store.songs {
        let (shop, club) = (format!("shop{}", song % SHOPS), format!("club{}", song % CLUBS));
        let offer = format!("forall u (Said({club}, Member(u)) -> Perm(u, play, song{song}))");
        let selling = format!("may_issue({shop}, sale(song{song}, _)) :- may_issue(root, selling({song}))");
        work.issue("root", format!("forall u (Perm({shop}, issue, Perm(u, play, song{song})))"), selling);
        let offering = format!("may_issue({shop}, offer({song})) :- may_issue(root, offering({song}))");
        work.issue("root", format!("Perm({shop}, issue, {offer})"), offering);
        work.issue(
            &shop,
            offer,
            format!("may_play(U, song{song}) :- in_club({club}, U), may_issue({shop}, offer({song}))"),
        );
    }
    for (user, club) in store.club_of_user.iter().enumerate() {
        work.issue(format!("club{club}"), format!("Member(user{user})"), format!("in_club(club{club}, user{user})"));
    }
    for &(user, song, authorised) in &store.sales {
        let shop = format!("shop{}", (song + usize::from(!authorised)) % SHOPS);
        let clause = format!("may_play(user{user}, song{song}) :- may_issue({shop}, sale(song{song}, user{user}))");
        work.issue(&shop, format!("Perm(user{user}, play, song{song})"), clause);
    }
    let ask = |&(user, song, holds)| {
        (format!("Perm(user{user}, play, song{song})"), format!("may_play(user{user}, song{song})"), holds)
    };
    Workload { questions: store.questions.iter().map(ask).collect(), ..work }
}

/// Each link lets the next issue anything.
pub fn chain(links: usize) -> Workload {
    let mut work = Workload { name: "chain", tabled: "may_issue/2", ..Workload::default() };
    let name = |link| if link == 0 { "root".into() } else { format!("p{link}") };
    for (from, to) in (0..links).map(|link| (name(link), name(link + 1))) {
        work.issue(
            &from,
            format!("forall g (Perm({to}, issue, g))"),
            format!("may_issue({to}, _) :- may_issue({from}, all({to}))"),
        );
    }
    for (issuer, user, holds) in [(name(links), "alice", true), ("outsider".into(), "bob", false)] {
        let (question, goal) = (format!("Perm({user}, play, song)"), format!("may_play({user})"));
        work.issue(&issuer, question.clone(), format!("{goal} :- may_issue({issuer}, sale({user}))"));
        work.questions.push((question, goal, holds));
    }
    work
}

/// Everyone believes three others. Half of the ten users are vouched for by someone outside the web.
pub fn web(licenses: usize) -> Workload {
    let (mut rng, people) = (Rng::with_seed(3), licenses / 3);
    let mut work = Workload { name: "web", tabled: "says/2", ..Workload::default() };
    let name = |person| if person == 0 { "root".into() } else { format!("p{person}") };
    let believed: Vec<[usize; 3]> = (0..people).map(|_| [(); 3].map(|()| rng.usize(..people))).collect();
    for (who, whom) in believed.iter().enumerate().flat_map(|(who, all)| all.map(|whom| (name(who), name(whom)))) {
        work.issue(
            &who,
            format!("forall u (Said({whom}, Trusted(u)) -> Trusted(u))"),
            format!("says({who}, U) :- says({whom}, U)"),
        );
    }
    let (mut heard, mut todo) = (HashSet::from([0]), vec![0]);
    while let Some(person) = todo.pop() {
        todo.extend(believed[person].into_iter().filter(|&other| heard.insert(other)));
    }
    for user in 0..10 {
        let (voucher, question) =
            (if user % 2 == 0 { people + user } else { rng.usize(..people) }, format!("Trusted(user{user})"));
        work.issue(name(voucher), question.clone(), format!("says({}, user{user})", name(voucher)));
        work.questions.push((question, format!("says(root, user{user})"), heard.contains(&voucher)));
    }
    work
}
