//! Long chains of `x + c <= y`, which both numeric solvers treat specially, against plain fixed points.

use std::collections::BTreeSet;

use fastrand::Rng;
use vm::Term;

use super::{Model, combinations, for_each_model, list, pick};

const LENGTH: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Relation {
    AtMost,
    Less,
    Equal,
    Different,
}

/// `left + offset` is in the `relation` to `right`. The variable [`ZERO`] is that number.
#[derive(Clone, Copy)]
struct Link {
    left: usize,
    offset: i64,
    relation: Relation,
    right: usize,
}

const ZERO: usize = LENGTH;

impl Link {
    fn text(self, plus: &str, relations: [&str; 4]) -> String {
        let name = |variable| if variable == ZERO { "0".into() } else { format!("x{variable}") };
        let (left, right) = (name(self.left), name(self.right));
        format!("{left} {plus} ({}) {} {right}", self.offset, relations[self.relation as usize])
    }
}

/// A chain in some order, with other links between its own. Each item has the sides of a choice, or just one.
fn links(random: &mut Rng, span: i64, others: &[Relation]) -> Vec<Vec<Link>> {
    let kinds =
        pick(random, &[&[Relation::Less][..], &[Relation::AtMost], &[Relation::AtMost, Relation::Equal]]);
    let (descends, offsets) = (random.bool(), pick(random, &[&[0][..], &[1], &[0, 1, 1]]));
    let mut links: Vec<Vec<Link>> = (1..LENGTH)
        .map(|next| {
            let (left, right) = if descends { (next, next - 1) } else { (next - 1, next) };
            vec![Link { left, offset: pick(random, offsets), relation: pick(random, kinds), right }]
        })
        .collect();
    if random.bool() {
        links.reverse();
    }
    let other = |random: &mut Rng| {
        let (first, second, relation) =
            (random.usize(..LENGTH), random.usize(..LENGTH), pick(random, others));
        let distance = (second as i64 - first as i64) * if descends { -1 } else { 1 };
        match random.u8(..4) {
            0 => Link { left: ZERO, offset: random.i64(0..=span / 2), relation, right: first },
            1 => Link { left: first, offset: -random.i64(span / 3..=span), relation, right: ZERO },
            _ => Link {
                left: first,
                offset: distance * random.i64(0..=1) - random.i64(0..2),
                relation,
                right: second,
            },
        }
    };
    for _ in 0..random.usize(..5) {
        let sides =
            (0..pick(random, &[1, 1, 2])).map(|_| other(random)).filter(|link| link.left != link.right);
        let sides: Vec<Link> = sides.collect();
        if !sides.is_empty() {
            links.insert(random.usize(links.len() / 2..=links.len()), sides);
        }
    }
    links
}

fn source(
    module: &str,
    first: &str,
    links: &[Vec<Link>],
    last: &str,
    text: impl Fn(Link) -> String,
) -> String {
    let told = links.iter().map(|sides| sides.iter().map(|&link| text(link)).collect::<Vec<_>>().join(" ? "));
    let variables = list((0..LENGTH).map(|variable| format!("x{variable}")));
    format!(
        "import {module}\nmain | {first} & ({}) & {last} = xs\n where\n  {} free\n  xs = {variables}",
        told.collect::<Vec<_>>().join(")\n  & ("),
        variables.trim_matches(['[', ']']),
    )
}

/// With durations, a `Less` says instead that a further variable of its own fits between its sides.
fn duration_of(link: Link) -> usize {
    ZERO + 1 + link.left
}

/// Removes the values that have no partner, until there are none. A disequality waits for one side.
fn narrowed(
    mut domains: Vec<BTreeSet<i64>>,
    links: &[Link],
    has_durations: bool,
) -> Option<Vec<BTreeSet<i64>>> {
    loop {
        let before = domains.clone();
        for &link @ Link { left, offset, relation, right } in links.iter().chain(links.iter().rev()) {
            let (lefts, rights) = (domains[left].clone(), domains[right].clone());
            let (least, greatest) = (lefts.first()? + offset, *rights.last()?);
            let mut gap = i64::from(relation == Relation::Less);
            if has_durations && relation == Relation::Less {
                domains[duration_of(link)].retain(|duration| least + duration <= greatest);
                gap = *domains[duration_of(link)].first()?;
            }
            domains[left].retain(|value| match relation {
                Relation::Equal => rights.contains(&(value + offset)),
                Relation::Different => rights.iter().any(|&other| other != value + offset),
                _ => value + offset + gap <= greatest,
            });
            domains[right].retain(|&value| match relation {
                Relation::Equal => lefts.contains(&(value - offset)),
                Relation::Different => lefts.iter().any(|other| other + offset != value),
                _ => least + gap <= value,
            });
        }
        if domains == before {
            return Some(domains);
        }
    }
}

fn integers(random: &mut Rng) -> Model {
    use Relation::*;
    let span = pick(random, &[25, 39, 40, 41, 45, 60, 79, 80, 100]);
    let links = links(random, span, &[AtMost, AtMost, Equal, Different, Different]);
    let labelled = random.bool().then(|| random.usize(..LENGTH));
    let (has_durations, shortest) = (random.bool(), random.i64(0..=1));
    let mut start = vec![BTreeSet::from_iter(0..=span); LENGTH];
    start.push([0].into());
    start.extend(vec![BTreeSet::from_iter(shortest..=2); LENGTH]);
    let mut outcomes = Vec::new();
    for links in combinations(&links) {
        let Some(domains) = narrowed(start.clone(), &links, has_durations) else { continue };
        let Some(variable) = labelled else {
            outcomes.push(domains);
            continue;
        };
        // All but the extremes and their neighbours would take long, and show nothing more.
        let values = &domains[variable];
        for &value in values.iter().filter(|&&value| value < 2 || value % 20 == 19) {
            let mut domains = domains.clone();
            domains[variable] = [value].into();
            outcomes.extend(narrowed(domains, &links, has_durations));
        }
    }
    let shown = |domain: &BTreeSet<i64>| {
        domain.first().filter(|_| domain.len() == 1).map_or("_".into(), i64::to_string)
    };
    let last =
        labelled.map_or("True".into(), |at| format!("(indomain x{at} &> (x{at} < 2 || mod x{at} 20 == 19))"));
    let text = |link: Link| {
        let less = if has_durations { format!("+# (ds !! {}) <=#", link.left) } else { "<#".into() };
        link.text("+#", ["<=#", &less, "=#", "/=#"])
    };
    let first = format!("domain xs 0 {span} & domain ds {shortest} 2");
    let source = source("CLPFD", &first, &links, &last, text).replace("= xs\n", "= xs ++ ds\n");
    Model {
        source: format!("{source}\n  ds = map (\\_ -> unknown) xs"),
        expected: outcomes
            .iter()
            .map(|domains| list(domains[..LENGTH].iter().chain(&domains[ZERO + 1..]).map(shown)))
            .collect(),
    }
}

#[test]
fn chains_of_integers_fix_and_fail_as_with_plain_propagation() {
    for_each_model(120, integers);
}

/// For each pair, the most that the second can be above the first, by Floyd and Warshall. A strict link counts
/// a little less. `None` if there is no solution.
fn distances(links: &[Link]) -> Option<Vec<Vec<Option<i64>>>> {
    let mut most = vec![vec![None; ZERO + 1]; ZERO + 1];
    let tighten = |bound: &mut Option<i64>, new: i64| *bound = Some(bound.map_or(new, |old| old.min(new)));
    for &Link { left, offset, relation, right } in links {
        tighten(&mut most[right][left], -offset * UNIT - i64::from(relation == Relation::Less));
        if relation == Relation::Equal {
            tighten(&mut most[left][right], offset * UNIT);
        }
    }
    for by in 0..=ZERO {
        for (from, to) in (0..=ZERO).flat_map(|from| (0..=ZERO).map(move |to| (from, to))) {
            if let (Some(first), Some(second)) = (most[from][by], most[by][to]) {
                tighten(&mut most[from][to], first + second);
            }
        }
        if (0..=ZERO).any(|variable| most[variable][variable].is_some_and(|cycle| cycle < 0)) {
            return None;
        }
    }
    Some(most)
}

/// More than the strict links of any path.
const UNIT: i64 = 1000;

fn reals(random: &mut Rng) -> Model {
    use Relation::*;
    let span = pick(random, &[1, 25, 38, 39, 39, 40, 100]);
    let mut links = links(random, span, &[AtMost, AtMost, AtMost, Less, Equal]);
    for variable in 0..LENGTH {
        let below = Link { left: ZERO, offset: 0, relation: AtMost, right: variable };
        let above = Link { left: variable, offset: -span, relation: AtMost, right: ZERO };
        links.insert(if span % 2 == 0 { 0 } else { links.len() }, vec![below]);
        links.insert(if span % 3 == 0 { 0 } else { random.usize(..=links.len()) }, vec![above]);
    }
    let values = |most: Vec<Vec<Option<i64>>>| {
        list((0..LENGTH).map(|variable| match (most[ZERO][variable], most[variable][ZERO]) {
            (Some(up), Some(down)) if up == -down => Term::Float((up / UNIT) as f64).to_string(),
            _ => "_".into(),
        }))
    };
    let text = |link: Link| link.text("+.", ["<=.", "<.", "=:=", ""]);
    Model {
        source: source("CLPR", "True", &links, "True", text),
        expected: combinations(&links).iter().filter_map(|links| distances(links)).map(values).collect(),
    }
}

#[test]
fn chains_of_reals_are_decided_as_by_shortest_paths() {
    for_each_model(120, reals);
}
