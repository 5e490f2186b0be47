//! Random programs without recursion, so that each has finitely many answers under every semantics.

use std::fmt;

use fastrand::Rng;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    /// The undefined part of a partial value. No program contains it.
    Bottom,
    Variable(usize),
    Construct(&'static str, Vec<Term>),
    Call(usize, Vec<Term>),
    Choice(Box<Term>, Box<Term>),
    If(Box<Term>, Box<Term>),
}

pub struct Function {
    /// Whether each argument is declared plural.
    pub plural: Vec<bool>,
    pub rules: Vec<Rule>,
}

pub struct Rule {
    pub patterns: Vec<Term>,
    pub right: Term,
}

pub struct Program {
    pub functions: Vec<Function>,
    pub goal: Term,
}

pub fn program(seed: u64) -> Program {
    let mut generator = Generator { rng: Rng::with_seed(seed), functions: vec![], variables: 0 };
    for _ in 0..generator.rng.usize(1..5) {
        let plural: Vec<bool> = (0..generator.pick(&[1, 1, 1, 2])).map(|_| generator.rng.bool()).collect();
        let rules = (0..generator.pick(&[1, 1, 2, 3])).map(|_| generator.rule(plural.len())).collect();
        generator.functions.push(Function { plural, rules });
    }
    generator.variables = 0;
    let last = generator.functions.len() - 1;
    let patterns = generator.functions[last].rules[0].patterns.clone();
    let goal = Term::Call(last, patterns.iter().map(|pattern| generator.candidates(pattern)).collect());
    Program { functions: generator.functions, goal }
}

struct Generator {
    rng: Rng,
    functions: Vec<Function>,
    /// How many the current rule has.
    variables: usize,
}

impl Generator {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn constant(&mut self) -> Term {
        Term::Construct(self.pick(&["a", "b", "tt"]), vec![])
    }

    fn rule(&mut self, arity: usize) -> Rule {
        self.variables = 0;
        let patterns = (0..arity).map(|_| self.pattern(0)).collect();
        let right = if self.rng.bool() {
            self.expr(3)
        } else {
            Term::Construct("p", vec![self.expr(2), self.expr(1)])
        };
        Rule { patterns, right }
    }

    fn pattern(&mut self, depth: u8) -> Term {
        match self.rng.u8(..10) + 4 * depth {
            0..5 => Term::Construct("p", vec![self.pattern(depth + 1), self.pattern(depth + 1)]),
            5 => Term::Construct("c", vec![self.pattern(depth + 1)]),
            6 => self.constant(),
            _ => {
                self.variables += 1;
                Term::Variable(self.variables - 1)
            }
        }
    }

    fn expr(&mut self, depth: u8) -> Term {
        match if depth == 0 { 12 } else { self.rng.u8(..15) } {
            0..3 => Term::Construct("p", vec![self.expr(depth - 1), self.expr(depth - 1)]),
            3 => Term::Construct("c", vec![self.expr(depth - 1)]),
            4..6 => Term::Choice(self.expr(depth - 1).into(), self.expr(depth - 1).into()),
            6 => Term::If(self.expr(0).into(), self.expr(depth - 1).into()),
            7..11 if !self.functions.is_empty() => {
                let callee = self.rng.usize(..self.functions.len());
                let patterns = self.functions[callee].rules[0].patterns.clone();
                let argument = |pattern| match self.rng.u8(..3) {
                    0 => self.expr(depth - 1),
                    1 => self.instance(pattern, depth - 1),
                    _ => Term::Choice(self.instance(pattern, 0).into(), self.instance(pattern, 0).into()),
                };
                Term::Call(callee, patterns.iter().map(argument).collect())
            }
            _ if self.variables > 0 && self.rng.u8(..8) > 0 => {
                Term::Variable(self.rng.usize(..self.variables))
            }
            _ => self.constant(),
        }
    }

    /// Few arbitrary terms would match.
    fn instance(&mut self, pattern: &Term, depth: u8) -> Term {
        match pattern {
            Term::Construct(name, fields) => {
                Term::Construct(name, fields.iter().map(|field| self.instance(field, depth)).collect())
            }
            _ => self.expr(depth),
        }
    }

    fn candidates(&mut self, pattern: &Term) -> Term {
        let depth = self.pick(&[0, 1, 1, 2]);
        let first = self.instance(pattern, depth);
        if self.rng.u8(..5) < 3 { Term::Choice(first.into(), self.candidates(pattern).into()) } else { first }
    }
}

impl Term {
    pub fn contains(&self, part: &Term) -> bool {
        match self {
            _ if self == part => true,
            Term::Bottom | Term::Variable(_) => false,
            Term::Construct(_, terms) | Term::Call(_, terms) => terms.iter().any(|term| term.contains(part)),
            Term::Choice(left, right) | Term::If(left, right) => left.contains(part) || right.contains(part),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let listed = |terms: &[Term]| terms.iter().map(Term::to_string).collect::<Vec<_>>().join(",");
        match self {
            Term::Bottom => write!(f, "⊥"),
            Term::Variable(number) => write!(f, "X{number}"),
            Term::Construct(name, fields) if fields.is_empty() => write!(f, "{name}"),
            Term::Construct(name, fields) => write!(f, "{name}({})", listed(fields)),
            Term::Call(number, arguments) => write!(f, "f{number}({})", listed(arguments)),
            Term::Choice(left, right) => write!(f, "({left} ? {right})"),
            Term::If(condition, result) => write!(f, "(if {condition} then {result})"),
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "(plural RANDOM is")?;
        for (number, function) in self.functions.iter().enumerate() {
            let letters: String =
                function.plural.iter().map(|&plural| if plural { 'p' } else { 's' }).collect();
            writeln!(f, "  f{number} is {letters} .")?;
            for rule in &function.rules {
                writeln!(f, "  {} -> {} .", Term::Call(number, rule.patterns.clone()), rule.right)?;
            }
        }
        writeln!(f, "  main -> {} .\nendp)", self.goal)
    }
}
