//! Formulas, against their truth tables: their models, the variables that they fix, and what follows from them.

use fastrand::Rng;

use super::{Model, combinations, for_each_model, list, pick};

const VARIABLES: usize = 5;

/// A bit for each assignment, in whose number each variable has a bit.
type Table = u32;

fn table(holds: impl Fn(u32) -> bool) -> Table {
    (0..1 << VARIABLES).filter(|&point| holds(point)).map(|point| 1 << point).sum()
}

fn holds(table: Table, point: u32) -> bool {
    table >> point & 1 == 1
}

fn formula(random: &mut Rng, depth: u8) -> (String, Table) {
    let variable = random.usize(..VARIABLES);
    if depth == 0 || random.u8(..6) == 0 {
        return (format!("x{variable}"), table(|point| point >> variable & 1 == 1));
    }
    let ((left, x), (right, y)) = (formula(random, depth - 1), formula(random, depth - 1));
    let binary = [
        (".&&", x & y),
        (".||", x | y),
        ("./=", x ^ y),
        (".==", !(x ^ y)),
        (".<=", !x | y),
        (".>=", x | !y),
        (".<", !x & y),
        (".>", x & !y),
    ];
    match random.u8(..10) {
        0 => (format!("(neg {left})"), !x),
        1 => {
            let allowed = [random.u32(..4), random.u32(..4)];
            let count =
                |point| u32::from(holds(x, point)) + u32::from(holds(y, point)) + (point >> variable & 1);
            let text = format!("(count [{left}, {right}, x{variable}] {})", list(allowed));
            (text, table(|point| allowed.contains(&count(point))))
        }
        2 => (format!("(let v free in exists v (v .&& {left} .|| {right} .> v))"), x | y),
        _ => {
            let (sign, table) = pick(random, &binary);
            (format!("({left} {sign} {right})"), table)
        }
    }
}

fn constraint(random: &mut Rng) -> (String, Table) {
    let ((left, x), (right, y)) = (formula(random, 2), formula(random, 1));
    if random.u8(..4) == 0 {
        (format!("same {left} {right}"), !(x ^ y))
    } else {
        (format!("satisfied {left}"), x)
    }
}

/// The value that `formula` has in all `models`.
fn verdict(models: Table, formula: Table) -> Option<bool> {
    (models & formula == 0 || models & !formula == 0).then_some(models & formula != 0)
}

fn model(random: &mut Rng) -> Model {
    let (mut texts, mut choices) = (Vec::new(), Vec::new());
    for _ in 0..random.usize(2..6) {
        let (sides, tables): (Vec<_>, Vec<_>) =
            (0..pick(random, &[1, 1, 1, 2])).map(|_| constraint(random)).unzip();
        texts.push(format!("({})", sides.join(" ? ")));
        choices.push(tables);
    }
    let branches =
        combinations(&choices).into_iter().map(|tables| tables.into_iter().fold(Table::MAX, |x, y| x & y));
    let branches = branches.filter(|&models| models != 0);
    let (text, asked) = formula(random, 1);
    // The variables, and then the formula that is asked about.
    let values = |models: Table| {
        let variables = (0..VARIABLES).map(|variable| table(|point| point >> variable & 1 == 1));
        let verdicts = variables.chain([asked]).map(|formula| verdict(models, formula));
        list(verdicts.map(|value| value.map_or("B _".into(), |value| format!("B {}", u8::from(value)))))
    };
    let question = random.u8(..3);
    let (result, expected) = match question {
        0 => {
            let points = |models| (0..1 << VARIABLES).filter(move |&point| holds(models, point));
            (
                format!("bound xs &> xs ++ [{text}]"),
                branches.flat_map(points).map(|point| values(1 << point)).collect(),
            )
        }
        1 => (format!("foldr (seq . neg) (xs ++ [{text}]) xs"), branches.map(values).collect()),
        _ => {
            let verdicts = branches.filter_map(|models| verdict(models, asked));
            (
                format!("check {text}"),
                verdicts.map(|verdict| if verdict { "True" } else { "False" }.into()).collect(),
            )
        }
    };
    let source = format!(
        "import CLPB\nsame p q = p =:= (q :: Boolean)\nmain | {} = {result}\n where\n  x0, x1, x2, x3, x4 free\n  xs = [x0, x1, x2, x3, x4] :: [Boolean]",
        texts.join(" & ")
    );
    Model { source, expected }
}

#[test]
fn formulas_are_decided_as_by_their_truth_tables() {
    for_each_model(200, model);
}

/// Short clauses over more variables than one cluster of the solver holds, and now and then a long formula.
fn network(random: &mut Rng) -> Model {
    const WIDTH: u32 = 16;
    let mut branches: Vec<Vec<u32>> = vec![(0..1 << WIDTH).collect()];
    let mut texts: Vec<String> = Vec::new();
    let joins = pick(random, &[0, 4, 7]);
    let reach = pick(random, &[2, 4, WIDTH]);
    let clause = |random: &mut Rng, length| {
        let first = random.u32(..WIDTH);
        let literals: Vec<(u32, bool)> = match length {
            0..=3 => (0..length).map(|_| ((first + random.u32(..reach)) % WIDTH, random.bool())).collect(),
            _ => (0..length).map(|offset| ((first + offset) % WIDTH, random.bool())).collect(),
        };
        let text = |&(variable, value)| format!("{}x{variable}", if value { "" } else { "neg " });
        (format!("({})", literals.iter().map(text).collect::<Vec<_>>().join(" .|| ")), literals)
    };
    let satisfies = |point: u32, literals: &[(u32, bool)]| {
        literals.iter().any(|&(variable, value)| (point >> variable & 1 == 1) == value)
    };
    for _ in 0..random.usize(10..50) {
        let length = if random.u8(..60) == 0 { 14 } else { pick(random, &[2, 2, 3]) };
        let count = if branches.len() < 4 && random.u8(..12) == 0 { 2 } else { 1 };
        let (sides, clauses): (Vec<_>, Vec<_>) = (0..count).map(|_| clause(random, length)).unzip();
        // Runs of clauses are told as one conjunction.
        match texts.last_mut().filter(|last| count == 1 && !last.contains('?') && random.u8(..8) < joins) {
            Some(last) => *last = last.replacen("satisfied (", &format!("satisfied ({} .&& ", sides[0]), 1),
            None => texts.push(format!("(satisfied ({}))", sides.join(") ? satisfied ("))),
        }
        let narrowed = branches.iter().flat_map(|models| {
            clauses.iter().map(|clause| models.iter().copied().filter(|&it| satisfies(it, clause)).collect())
        });
        branches = narrowed.filter(|models: &Vec<u32>| !models.is_empty()).collect();
    }
    let asked = [3, 3, 14].map(|length| clause(random, length));
    let values = |models: &Vec<u32>| {
        let variables = (0..WIDTH).map(|variable| vec![(variable, true)]);
        list(variables.chain(asked.iter().map(|(_, clause)| clause.clone())).map(|clause| {
            match models.iter().filter(|&&point| satisfies(point, &clause)).count() {
                0 => "B 0",
                count if count == models.len() => "B 1",
                _ => "B _",
            }
        }))
    };
    let variables = list((0..WIDTH).map(|variable| format!("x{variable}")));
    let source = format!(
        "import CLPB\nmain | {} = foldr (seq . neg) (xs ++ {}) xs\n where\n  {} free\n  xs = {variables} :: [Boolean]",
        texts.join(" & "),
        list(asked.iter().map(|(text, _)| text)),
        variables.trim_matches(['[', ']']),
    );
    Model { source, expected: branches.iter().map(values).collect() }
}

#[test]
fn networks_of_clauses_fix_what_all_their_models_agree_on() {
    for_each_model(100, network);
}
