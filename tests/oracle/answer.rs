//! What a program means and what a run of it gives, in forms that can be compared.

use vm::Term;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Int(i64),
    /// As Rust prints it, which tells the two zeros apart and makes all NaNs equal.
    Float(String),
    Constructor(String, Vec<Value>),
    /// Numbered in the order of first appearance.
    Variable(usize),
}

/// The message of an action whose data has several values.
pub const NONDET: &str = "nondet error";

/// A branch of the search that does not fail.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    /// A value, or the message of an error.
    pub result: Result<Value, String>,
    /// The decisions that led to it; `true` is right.
    pub path: Vec<bool>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Meaning {
    pub output: String,
    /// Depth first, and beyond errors too, since another strategy may get there first.
    pub answers: Vec<Answer>,
}

/// What a search shows. It stops at its first error.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Run {
    pub output: String,
    pub values: Vec<Value>,
    pub error: Option<String>,
}

impl Meaning {
    pub fn has_error(&self) -> bool {
        self.answers.iter().any(|answer| answer.result.is_err())
    }

    /// The run that searches depth first, and makes at most `depth` choices on a path.
    pub fn depth_first(&self, depth: usize) -> Run {
        let within = self.answers.iter().filter(|answer| answer.path.len() <= depth);
        let results = within.map(|answer| answer.result.clone());
        let values = results.clone().map_while(Result::ok).collect();
        Run { output: self.output.clone(), values, error: results.filter_map(Result::err).next() }
    }

    /// Whether a search in some order gives `run`.
    pub fn admits(&self, run: &Run) -> bool {
        let mut unseen: Vec<_> = self.answers.iter().map(|answer| &answer.result).collect();
        let mut results = run.values.iter().cloned().map(Ok).chain(run.error.clone().map(Err));
        let are_expected = results.all(|result| {
            let position = unseen.iter().position(|expected| **expected == result);
            position.map(|position| unseen.swap_remove(position)).is_some()
        });
        run.output == self.output && are_expected && (run.error.is_some() || unseen.is_empty())
    }
}

impl Value {
    pub fn float(value: f64) -> Value {
        Value::Float(format!("{value:?}"))
    }

    pub fn of(term: &Term) -> Value {
        convert(term, &mut vec![])
    }
}

/// The place of `variable` among those `seen`, which it joins if it is new.
pub fn number<T>(seen: &mut Vec<T>, variable: T, same: impl Fn(&T, &T) -> bool) -> Value {
    Value::Variable(seen.iter().position(|other| same(other, &variable)).unwrap_or_else(|| {
        seen.push(variable);
        seen.len() - 1
    }))
}

fn convert(term: &Term, variables: &mut Vec<u32>) -> Value {
    let mut convert_all =
        |terms: &[Term]| terms.iter().map(|term| convert(term, variables)).collect::<Vec<_>>();
    let list = |items: Vec<Value>| {
        let nil = Value::Constructor("[]".into(), vec![]);
        items.into_iter().rev().fold(nil, |tail, head| Value::Constructor(":".into(), vec![head, tail]))
    };
    match term {
        Term::Int(value) => Value::Int(*value),
        Term::BigInt(value) => Value::Int(value.try_into().expect("the references stay within 64 bits")),
        Term::Float(value) => Value::float(*value),
        Term::List(items) => list(convert_all(items)),
        Term::Tuple(parts) if parts.is_empty() => Value::Constructor("()".into(), vec![]),
        Term::Tuple(parts) => Value::Constructor("(,)".into(), convert_all(parts)),
        Term::Constructor(name, fields) => {
            Value::Constructor(name.rsplit('.').next().unwrap_or(name).into(), convert_all(fields))
        }
        Term::Variable(id) => number(variables, *id, u32::eq),
        _ => panic!("{term:?} is not generated"),
    }
}
