//! The answers that each semantics defines, by brute force: sets of partial values for the three
//! calculi, and substitution for term rewriting. `None` means that the sets grew too large.

use std::collections::{BTreeMap, BTreeSet};

use compiler::Semantics;

use super::generate::{Program, Rule, Term};

const LARGEST_SET: usize = 300;

/// Partial values. Each stands also for all that are less defined.
type Values = BTreeSet<Term>;
type Match = BTreeMap<usize, Term>;
type Environment = BTreeMap<usize, Values>;

pub fn answers(program: &Program, semantics: Semantics) -> Option<BTreeSet<String>> {
    let values = match semantics {
        Semantics::RunTime => normal_forms(program, &program.goal)?,
        _ => Calculus { program, semantics }.values(&program.goal, &Environment::new())?,
    };
    Some(values.iter().filter(|value| !value.contains(&Term::Bottom)).map(Term::to_string).collect())
}

struct Calculus<'a> {
    program: &'a Program,
    semantics: Semantics,
}

impl Calculus<'_> {
    fn values(&self, term: &Term, environment: &Environment) -> Option<Values> {
        let of_each = |terms: &[Term]| {
            terms.iter().map(|term| self.values(term, environment)).collect::<Option<Vec<_>>>()
        };
        let values: Values = match term {
            Term::Variable(number) => environment[number].clone(),
            Term::Construct(name, fields) => {
                product(of_each(fields)?)?.into_iter().map(|fields| Term::Construct(name, fields)).collect()
            }
            Term::Choice(left, right) => {
                &self.values(left, environment)? | &self.values(right, environment)?
            }
            Term::If(condition, result) if self.values(condition, environment)?.contains(&truth()) => {
                self.values(result, environment)?
            }
            Term::If(..) | Term::Bottom => Values::new(),
            Term::Call(number, arguments) => {
                let (function, arguments) = (&self.program.functions[*number], of_each(arguments)?);
                let mut values = Values::new();
                for rule in &function.rules {
                    let ways = (0..arguments.len())
                        .map(|at| self.ways_to_pass(rule, at, &arguments[at], function.plural[at]));
                    for parts in product(ways.collect::<Option<Vec<_>>>()?)? {
                        values.extend(self.values(&rule.right, &parts.into_iter().flatten().collect())?);
                    }
                }
                values
            }
        };
        (values.len() <= LARGEST_SET).then(|| if values.is_empty() { [Term::Bottom].into() } else { values })
    }

    fn ways_to_pass(
        &self,
        rule: &Rule,
        at: usize,
        values: &Values,
        is_plural: bool,
    ) -> Option<Vec<Environment>> {
        let mut matches: Vec<Match> =
            values.iter().filter_map(|value| matching(&rule.patterns[at], value)).collect();
        matches
            .iter_mut()
            .for_each(|found| found.retain(|&number, _| rule.right.contains(&Term::Variable(number))));
        match (self.semantics, is_plural) {
            _ if matches.is_empty() => Some(vec![]),
            (Semantics::CallTime, _) | (Semantics::Declared, false) => {
                Some(matches.chunks(1).map(merge).collect())
            }
            (Semantics::PluralBeta, _) if matches[0].len() > 1 => full_products(&matches),
            _ => Some(vec![merge(&matches)]),
        }
    }
}

fn matching(pattern: &Term, value: &Term) -> Option<Match> {
    match (pattern, value) {
        (Term::Variable(number), _) => Some([(*number, value.clone())].into()),
        (Term::Construct(wanted, patterns), Term::Construct(name, fields)) if wanted == name => {
            let parts: Option<Vec<_>> =
                patterns.iter().zip(fields).map(|(pattern, field)| matching(pattern, field)).collect();
            Some(parts?.into_iter().flatten().collect())
        }
        _ => None,
    }
}

fn merge(matches: &[Match]) -> Environment {
    matches[0]
        .keys()
        .map(|number| (*number, matches.iter().map(|found| found[number].clone()).collect()))
        .collect()
}

/// The choices of a set for each variable in which every combination is at most as defined as a match.
/// It is enough to try the greatest common parts of the values that occur.
fn full_products(matches: &[Match]) -> Option<Vec<Environment>> {
    let candidates = merge(matches);
    let choices = product(
        candidates.values().map(|values| subsets(&with_common_parts(values))).collect::<Option<Vec<_>>>()?,
    )?;
    let occurs = |parts: &Vec<Term>| {
        matches.iter().any(|found| {
            parts.iter().zip(found.values()).all(|(part, whole)| common_part(part, whole) == *part)
        })
    };
    let mut environments = vec![];
    for sets in choices {
        if product(sets.clone())?.iter().all(occurs) {
            environments.push(candidates.keys().copied().zip(sets).collect());
        }
    }
    Some(environments)
}

fn with_common_parts(values: &Values) -> Values {
    values.iter().fold(values.clone(), |closed, value| {
        &closed | &closed.iter().map(|other| common_part(value, other)).collect()
    })
}

fn common_part(left: &Term, right: &Term) -> Term {
    match (left, right) {
        (Term::Construct(name, lefts), Term::Construct(other, rights)) if name == other => Term::Construct(
            name,
            lefts.iter().zip(rights).map(|(left, right)| common_part(left, right)).collect(),
        ),
        _ => Term::Bottom,
    }
}

/// Those that are not empty, and in which no value is a part of another.
fn subsets(values: &Values) -> Option<Vec<Values>> {
    let mut subsets = vec![Values::new()];
    for value in values {
        let is_apart = |other: &Term| ![value, other].contains(&&common_part(value, other));
        let with_it = subsets
            .iter()
            .filter(|subset| subset.iter().all(is_apart))
            .map(|subset| subset | &[value.clone()].into());
        subsets.extend(with_it.collect::<Vec<_>>());
        if subsets.len() > LARGEST_SET {
            return None;
        }
    }
    Some(subsets.split_off(1))
}

fn product<T: Clone>(factors: Vec<impl IntoIterator<Item = T> + Clone>) -> Option<Vec<Vec<T>>> {
    factors.into_iter().try_fold(vec![vec![]], |rows, factor| {
        let extended =
            |row: Vec<T>| factor.clone().into_iter().map(move |item| [row.clone(), vec![item]].concat());
        Some(rows.into_iter().flat_map(extended).collect::<Vec<_>>()).filter(|rows| rows.len() <= LARGEST_SET)
    })
}

fn truth() -> Term {
    Term::Construct("tt", vec![])
}

fn normal_forms(program: &Program, term: &Term) -> Option<Values> {
    let mut values = Values::new();
    for (name, fields) in head_forms(program, term)? {
        let fields = fields.iter().map(|field| normal_forms(program, field)).collect::<Option<Vec<_>>>()?;
        values.extend(product(fields)?.into_iter().map(|fields| Term::Construct(name, fields)));
    }
    Some(values)
}

/// The constructors that `term` rewrites to, with their unevaluated fields.
fn head_forms(program: &Program, term: &Term) -> Option<BTreeSet<(&'static str, Vec<Term>)>> {
    let mut forms = BTreeSet::new();
    match term {
        Term::Construct(name, fields) => _ = forms.insert((*name, fields.clone())),
        Term::Choice(left, right) => forms = &head_forms(program, left)? | &head_forms(program, right)?,
        Term::If(condition, result)
            if !rewrite_to_match(program, &[truth()], &[*condition.clone()])?.is_empty() =>
        {
            forms = head_forms(program, result)?;
        }
        Term::Call(number, arguments) => {
            for rule in &program.functions[*number].rules {
                for found in rewrite_to_match(program, &rule.patterns, arguments)? {
                    forms.extend(head_forms(program, &substitute(&rule.right, &found))?);
                }
            }
        }
        Term::If(..) | Term::Bottom | Term::Variable(_) => {}
    }
    (forms.len() <= LARGEST_SET).then_some(forms)
}

fn rewrite_to_match(program: &Program, patterns: &[Term], terms: &[Term]) -> Option<Vec<Match>> {
    let one = |(pattern, term): (&Term, &Term)| {
        let Term::Construct(wanted, patterns) = pattern else {
            return Some(Vec::from_iter(matching(pattern, term)));
        };
        let fitting = head_forms(program, term)?.into_iter().filter(|(name, _)| name == wanted);
        Some(
            fitting
                .map(|(_, fields)| rewrite_to_match(program, patterns, &fields))
                .collect::<Option<Vec<_>>>()?
                .concat(),
        )
    };
    let parts = product(patterns.iter().zip(terms).map(one).collect::<Option<Vec<_>>>()?)?;
    Some(parts.into_iter().map(|parts| parts.into_iter().flatten().collect()).collect())
}

fn substitute(term: &Term, found: &Match) -> Term {
    let all = |terms: &[Term]| terms.iter().map(|term| substitute(term, found)).collect();
    let one = |term: &Term| Box::new(substitute(term, found));
    match term {
        Term::Bottom => Term::Bottom,
        Term::Variable(number) => found[number].clone(),
        Term::Construct(name, fields) => Term::Construct(name, all(fields)),
        Term::Call(number, arguments) => Term::Call(*number, all(arguments)),
        Term::Choice(left, right) => Term::Choice(one(left), one(right)),
        Term::If(condition, result) => Term::If(one(condition), one(result)),
    }
}
