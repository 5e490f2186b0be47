//! Models over integers, in both libraries, against trying every point.

use std::rc::Rc;

use fastrand::Rng;
use vm::BigInt;

use super::{Model, combinations, for_each_model, list, pick};

/// A piece of Curry, and its value at a point.
struct Piece<T> {
    text: String,
    at: Meaning<T>,
}

type Meaning<T> = Rc<dyn Fn(&[i64]) -> T>;

fn piece<T>(text: String, at: impl Fn(&[i64]) -> T + 'static) -> Piece<T> {
    Piece { text, at: Rc::new(at) }
}

type Relation = (&'static str, &'static str, fn(&BigInt, &BigInt) -> bool);

const RELATIONS: [Relation; 6] = [
    ("=#", "Equ", BigInt::eq),
    ("/=#", "Neq", BigInt::ne),
    ("<#", "Lt", BigInt::lt),
    ("<=#", "Leq", BigInt::le),
    (">#", "Gt", BigInt::gt),
    (">=#", "Geq", BigInt::ge),
];

struct Generator<'a> {
    random: &'a mut Rng,
    /// Whether the library is `CLP.FD`, and not `CLPFD`.
    builds_model: bool,
    domains: Vec<Vec<i64>>,
    /// Expressions with names, which several constraints may use.
    shared: Vec<Piece<BigInt>>,
}

impl<'a> Generator<'a> {
    fn new(random: &'a mut Rng, builds_model: bool) -> Self {
        let mut domains: Vec<Vec<i64>> = Vec::new();
        for index in 0..random.usize(2..5) {
            let is_wide = index == 0 && random.u8(..4) == 0;
            let (low, span) =
                if is_wide { (random.i64(-70..0), 75) } else { (random.i64(-3..2), random.i64(0..5)) };
            domains.push((low..=low + span).collect());
        }
        let mut generator = Generator { random, builds_model, domains, shared: Vec::new() };
        for _ in 0..2 {
            let expression = generator.expression(2);
            generator.shared.push(expression);
        }
        generator
    }

    fn variables(&self) -> String {
        list((0..self.domains.len()).map(|index| format!("x{index}")))
    }

    fn atom(&mut self) -> Piece<BigInt> {
        match self.random.u8(..24) {
            0 => {
                let huge: BigInt = BigInt::from(1) << pick(self.random, &[31_u32, 60, 61, 62, 63, 70]);
                piece(huge.to_string(), move |_| huge.clone())
            }
            1..6 => {
                let value = self.random.i64(-3..5);
                piece(format!("({value})"), move |_| value.into())
            }
            6..10 if !self.shared.is_empty() => {
                let index = self.random.usize(..self.shared.len());
                Piece { text: format!("s{index}"), at: self.shared[index].at.clone() }
            }
            _ => {
                let index = self.random.usize(..self.domains.len());
                piece(format!("x{index}"), move |point| point[index].into())
            }
        }
    }

    fn expression(&mut self, depth: u8) -> Piece<BigInt> {
        if depth == 0 || self.random.u8(..3) == 0 {
            return self.atom();
        }
        let (left, right) = (self.expression(depth - 1), self.expression(depth - 1));
        if self.builds_model && self.random.u8(..5) == 0 {
            return piece(format!("(abs {})", left.text), move |point| {
                (left.at)(point).magnitude().clone().into()
            });
        }
        type Operator = (&'static str, fn(BigInt, BigInt) -> BigInt);
        let (sign, apply) =
            pick::<Operator>(self.random, &[("+", |x, y| x + y), ("-", |x, y| x - y), ("*", |x, y| x * y)]);
        let text =
            format!("({} {sign}{} {})", left.text, if self.builds_model { "" } else { "#" }, right.text);
        piece(text, move |point| apply((left.at)(point), (right.at)(point)))
    }

    fn expressions(&mut self) -> Piece<Vec<BigInt>> {
        let items: Vec<_> = (0..self.random.usize(1..4)).map(|_| self.expression(1)).collect();
        piece(list(items.iter().map(|item| &item.text)), move |point| {
            items.iter().map(|item| (item.at)(point)).collect()
        })
    }

    fn comparison(&mut self, prefix: &str) -> Piece<bool> {
        let (left, right, (sign, _, holds)) =
            (self.expression(2), self.expression(1), pick(self.random, &RELATIONS));
        let text = format!("({} {prefix}{sign} {})", left.text, right.text);
        piece(text, move |point| holds(&(left.at)(point), &(right.at)(point)))
    }

    fn global(&mut self) -> Piece<bool> {
        let (items, first, last) = (self.expressions(), self.atom(), self.atom());
        let (sign, name, holds) = pick(self.random, &RELATIONS);
        let relation =
            format!("{} {}", if self.builds_model { name.into() } else { format!("({sign})") }, last.text);
        match self.random.u8(..4) {
            0 => piece(format!("(sum {} {relation})", items.text), move |point| {
                holds(&(items.at)(point).into_iter().sum(), &(last.at)(point))
            }),
            1 => {
                let value = self.random.i64(0..3);
                let value =
                    if self.builds_model { first } else { piece(value.to_string(), move |_| value.into()) };
                piece(format!("(count {} {} {relation})", value.text, items.text), move |point| {
                    let count =
                        (items.at)(point).into_iter().filter(|item| *item == (value.at)(point)).count();
                    holds(&count.into(), &(last.at)(point))
                })
            }
            2 if self.builds_model => {
                piece(format!("(element {} {} {})", first.text, items.text, last.text), move |point| {
                    let index = usize::try_from((first.at)(point)).ok();
                    index.and_then(|index| (items.at)(point).get(index).cloned()) == Some((last.at)(point))
                })
            }
            _ => piece(format!("(allDifferent {})", items.text), move |point| {
                let values = (items.at)(point);
                (0..values.len()).all(|index| !values[..index].contains(&values[index]))
            }),
        }
    }

    fn formula(&mut self, depth: u8) -> Piece<bool> {
        if depth == 0 {
            return match self.builds_model {
                true if self.random.bool() => self.global(),
                true => self.comparison(""),
                false => self.comparison("#"),
            };
        }
        let shallower = self.random.u8(..depth);
        let (left, right) = (self.formula(depth - 1), self.formula(shallower));
        type Connective = ([&'static str; 2], fn(bool, bool) -> bool);
        let connectives: [Connective; 4] = [
            ([r"#/\#", r"/\"], |x, y| x && y),
            ([r"#\/#", r"\/"], |x, y| x || y),
            (["#=>#", "==>"], |x, y| !x || y),
            (["#<=>#", "<=>"], |x, y| x == y),
        ];
        let (library, (signs, apply)) = (usize::from(self.builds_model), pick(self.random, &connectives));
        let is_negated = self.random.u8(..4) == 0;
        let negation = if is_negated { ["neg", "notC"][library] } else { "" };
        let text = format!("({negation} ({} {} {}))", left.text, signs[library], right.text);
        piece(text, move |point| apply((left.at)(point), (right.at)(point)) != is_negated)
    }

    fn constraint(&mut self) -> Piece<bool> {
        match self.random.u8(..8) {
            0 | 1 => self.global(),
            2 if self.builds_model => self.formula(2),
            2 => {
                let formula = self.formula(2);
                Piece { text: format!("(CLPFD.solve {})", formula.text), ..formula }
            }
            3 if !self.builds_model => {
                let (left, right) = (self.atom(), self.expression(1));
                let text = format!("(({} :: Int) =:= {})", left.text, right.text);
                piece(text, move |point| (left.at)(point) == (right.at)(point))
            }
            4 if !self.builds_model => {
                let parity = self.random.i64(0..2);
                piece(format!("((x0 + x1) `mod` 2 =:= {parity})"), move |point| {
                    (point[0] + point[1]).rem_euclid(2) == parity
                })
            }
            _ => self.comparison(""),
        }
    }

    /// Some constraints, each with the number of ways in which it holds.
    fn constraints(&mut self, may_choose: bool) -> Vec<Piece<usize>> {
        let mut constraints = Vec::new();
        for _ in 0..self.random.usize(1..5) {
            let sides = if may_choose && self.random.u8(..5) == 0 { 2 } else { 1 };
            let sides: Vec<_> = (0..sides).map(|_| self.constraint()).collect();
            let text =
                format!("({})", sides.iter().map(|side| side.text.as_str()).collect::<Vec<_>>().join(" ? "));
            constraints.push(piece(text, move |point| sides.iter().filter(|side| (side.at)(point)).count()));
        }
        constraints
    }

    fn options(&mut self) -> String {
        let selections = ["LeftMost", "FirstFail", "FirstFailConstrained", "Min", "Max", "RandomVariable 3"];
        let groups = [&selections[..], &["Step", "Enum", "Bisect"], &["Up", "Down", "RandomValue 5"]];
        groups.map(|group| pick(self.random, group)).join(",")
    }

    /// The expression that finds `variables`, or the best `cost`.
    fn goal(&mut self, constraints: &[Piece<usize>], objective: Option<(bool, &str)>) -> String {
        let (options, variables) = (self.options(), self.variables());
        let mut parts: Vec<String> = constraints.iter().map(|constraint| constraint.text.clone()).collect();
        if self.builds_model {
            let model = parts.join(r" /\ ");
            return match objective {
                None => format!("solveFD [{options}] {variables} ({model})"),
                Some((is_greatest, cost)) => {
                    let solve = if is_greatest { "maximizeFD" } else { "minimizeFD" };
                    format!("fst ({solve} [{options}] {cost} {variables} ({model}))")
                }
            };
        }
        for (index, domain) in self.domains.iter().enumerate() {
            let told = format!("domain [x{index}] ({}) ({})", domain[0], domain[domain.len() - 1]);
            // The first constraint may meet variables that have no bounds yet.
            parts.insert(if self.random.u8(..4) == 0 { index + 1 } else { 0 }, told);
        }
        let (objective, result) = match objective {
            None => (String::new(), variables.as_str()),
            Some((is_greatest, cost)) => {
                (format!(",{} {cost}", if is_greatest { "Maximize" } else { "Minimize" }), cost)
            }
        };
        format!("({} & labeling [{options}{objective}] {variables}) &> {result}", parts.join(" & "))
    }

    fn model(mut self) -> Model {
        let is_optimised = self.random.u8(..4) == 0;
        let constraints = self.constraints(!is_optimised);
        let ways = |point: &Vec<i64>| constraints.iter().map(|constraint| (constraint.at)(point)).product();
        let points = combinations(&self.domains);
        let solutions = points.iter().flat_map(|point| std::iter::repeat_n(point, ways(point)));
        let (goal, expected) = if is_optimised {
            let (factor, is_greatest) = (self.random.i64(-2..3), self.random.bool());
            let costs = solutions.map(|point| point[0] + factor * point[1]);
            let best = if is_greatest { costs.max() } else { costs.min() };
            let suffix = if self.builds_model { "" } else { "#" };
            let goal = self.goal(&constraints, Some((is_greatest, "cost")));
            let goal = format!("let cost = x0 +{suffix} ({factor}) *{suffix} x1 in {goal}");
            (goal, best.map(|best| best.to_string()).into_iter().collect())
        } else {
            (self.goal(&constraints, None), solutions.map(list).collect())
        };
        let (imports, kind) =
            if self.builds_model { ("CLP.FD\nimport CLP.FD.Extra", "FDExpr") } else { ("CLPFD", "Int") };
        let mut source =
            format!("import {imports}\nimport Control.Search.SetFunctions\nsolution () = {goal}\n where\n");
        for (index, domain) in self.domains.iter().enumerate() {
            source += &match self.builds_model {
                true => {
                    format!("  x{index} = head (domain ({}) ({}))\n", domain[0], domain[domain.len() - 1])
                }
                false => format!("  x{index} free\n"),
            };
        }
        for (index, shared) in self.shared.iter().enumerate() {
            source += &format!("  s{index} = {} :: {kind}\n", shared.text);
        }
        source += pick(
            self.random,
            &["main = solution ()", "main = solution ()", "main = chooseValue (set1 solution ())"],
        );
        Model { source, expected }
    }
}

#[test]
fn constraints_on_free_variables_have_the_solutions_of_brute_force() {
    for_each_model(200, |random| Generator::new(random, false).model());
}

#[test]
fn models_have_the_solutions_of_brute_force() {
    for_each_model(200, |random| Generator::new(random, true).model());
}
