//! Linear systems, against Fourier and Motzkin's elimination: whether they have a solution, which variables
//! they fix, and their optima.

use fastrand::Rng;
use vm::Term;

use super::{Model, combinations, for_each_model, list, pick};

/// The last variable stands for the objective.
const VARIABLES: usize = 4;

/// The sum of the terms and the constant is at least 0, or greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Inequality {
    factors: [i128; VARIABLES],
    constant: i128,
    is_strict: bool,
}

impl Inequality {
    fn turned(self) -> Inequality {
        Inequality { factors: self.factors.map(|factor| -factor), constant: -self.constant, ..self }
    }

    fn sum_as_text(self) -> String {
        let terms = (0..VARIABLES - 1).filter(|&index| self.factors[index] != 0);
        terms.fold(format!("({})", self.constant), |sum, index| {
            format!("{sum} +. ({}) *. x{index}", self.factors[index])
        })
    }
}

fn eliminate(system: Vec<Inequality>, variable: usize) -> Vec<Inequality> {
    let with_sign = |sign| system.iter().filter(move |each| each.factors[variable].signum() == sign);
    let mut rest: Vec<Inequality> = with_sign(0).copied().collect();
    for (below, above) in with_sign(1).flat_map(|below| with_sign(-1).map(move |above| (below, above))) {
        let mix = |own: i128, other: i128| other * below.factors[variable] - own * above.factors[variable];
        rest.push(Inequality {
            factors: std::array::from_fn(|index| mix(below.factors[index], above.factors[index])),
            constant: mix(below.constant, above.constant),
            is_strict: below.is_strict || above.is_strict,
        });
    }
    rest.sort();
    rest.dedup();
    rest
}

fn is_solvable(system: &[Inequality]) -> bool {
    (0..VARIABLES).fold(system.to_vec(), eliminate).iter().all(|each| each.constant >= each.is_strict.into())
}

/// The least value of `variable`, or for a `sign` of -1 the greatest, if there is one. Small fractions differ as floats.
fn extreme(system: &[Inequality], variable: usize, sign: i128) -> Option<f64> {
    let alone = (0..VARIABLES).filter(|&other| other != variable).fold(system.to_vec(), eliminate);
    let bounds = alone.iter().filter(|each| each.factors[variable].signum() == sign);
    let bounds =
        bounds.map(|each| (-each.constant as f64 / each.factors[variable].abs() as f64, each.is_strict));
    let (bound, is_strict) = bounds.reduce(|best, next| if next > best { next } else { best })?;
    (!is_strict).then_some(bound * sign as f64 + 0.0)
}

fn inequality(random: &mut Rng) -> Inequality {
    let mut factors = [0; VARIABLES].map(|_| pick(random, &[-2, -1, -1, 0, 0, 0, 1, 1, 3]));
    factors[VARIABLES - 1] = 0;
    Inequality { factors, constant: pick(random, &[-1, 0, 0, 1, 2, 5]), is_strict: false }
}

/// A constraint as text, and as inequalities. Turning an `earlier` one round makes hidden equations likely.
fn constraint(random: &mut Rng, earlier: &mut Vec<Inequality>) -> (String, Vec<Inequality>) {
    let fresh = match random.u8(..5) {
        0 if !earlier.is_empty() => pick(random, earlier).turned(),
        _ => inequality(random),
    };
    earlier.push(fresh);
    let sum = format!("(sums !! {})", earlier.len() - 1);
    match random.u8(..8) {
        0 => (format!("{sum} =:= (0 :: Float)"), vec![fresh, fresh.turned()]),
        1 => (format!("0 <. {sum}"), vec![Inequality { is_strict: true, ..fresh }]),
        _ => (format!("{sum} >=. 0"), vec![fresh]),
    }
}

fn model(random: &mut Rng) -> Model {
    let (mut earlier, mut texts, mut choices) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..random.usize(2..8) {
        let sides = 0..pick(random, &[1, 1, 1, 2]);
        let (sides, systems): (Vec<_>, Vec<_>) = sides.map(|_| constraint(random, &mut earlier)).unzip();
        texts.push(format!("({})", sides.join(" ? ")));
        choices.push(systems);
    }
    let mut systems: Vec<Vec<Inequality>> =
        combinations(&choices).iter().map(|parts| parts.concat()).collect();
    systems.retain(|system| is_solvable(system));
    // The sums are built before anything is told, since operations on known numbers would round.
    let (sums, told) = (list(earlier.iter().map(|each| each.sum_as_text())), texts.join(" & "));
    let header = format!("import CLPR\nholds [x0, x1, x2] = (\\sums -> {told}) $!! {sums}\n");
    let mut objective = if random.bool() { pick(random, &earlier) } else { inequality(random) };
    let cost = objective.sum_as_text();
    objective.factors[VARIABLES - 1] = -1;
    systems.iter_mut().for_each(|system| system.extend([objective, objective.turned()]));
    if random.bool() {
        let value = |system: &[Inequality], variable| {
            let fixed =
                extreme(system, variable, 1).filter(|&least| Some(least) == extreme(system, variable, -1));
            fixed.map_or("_".into(), |value| Term::Float(value).to_string())
        };
        let expected =
            systems.iter().map(|system| list((0..VARIABLES).map(|variable| value(system, variable))));
        let main = format!(
            "main | cost `seq` holds [x0, x1, x2] = [x0, x1, x2, cost]\n where\n  x0, x1, x2 free\n  cost = {cost} :: Float"
        );
        return Model { source: header + &main, expected: expected.collect() };
    }
    let sign = pick(random, &[1, 1, -1]);
    let optimiser = if sign == 1 { "minimumFor" } else { "maximumFor" };
    let source = format!(
        "{header}main = head ({optimiser} (\\(cost : xs@[x0, x1, x2]) -> cost =:= {cost} & holds xs) head) :: Float"
    );
    let optima = systems.iter().filter_map(|system| extreme(system, VARIABLES - 1, sign));
    Model { source, expected: optima.map(|best| Term::Float(best).to_string()).collect() }
}

#[test]
fn linear_systems_are_decided_as_by_elimination() {
    for_each_model(200, model);
}
