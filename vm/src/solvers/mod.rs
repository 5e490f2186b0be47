//! Constraint solvers, behind one interface.
//!
//! A solver keeps its state in [tables](table), and knows neither the heap nor the search. The
//! [store](store) turns changes to those tables into versions, of which each branch holds one, and
//! [`tell`] connects a solver's variables with the machine's. To add a solver, write a folder with a
//! [`Solver`] and its primitives, and name it in this file.

/// A primitive without locals, for a solver's table of them.
macro_rules! native {
    ($arity:literal, $run:expr) => {
        &const { Native::new($arity, $run) }
    };
}

mod booleans;
mod domains;
mod leftovers;
mod reals;
mod store;
mod table;
mod tell;

use num_bigint::BigInt;

use self::booleans::Booleans;
use self::domains::Domains;
use self::reals::Reals;
pub(crate) use self::store::Stores;
use self::table::Versioned;
use crate::primitives::Native;

/// Which solver a variable belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sort {
    Integer,
    Real,
    Boolean,
}

impl Sort {
    const ALL: [Sort; 3] = [Sort::Integer, Sort::Real, Sort::Boolean];

    /// Whether its solver has a use for [`Solver::follow`].
    fn solves_on_demand(self) -> bool {
        self != Sort::Integer
    }
}

#[derive(Default)]
struct Solvers {
    domains: Domains,
    reals: Reals,
    booleans: Booleans,
}

impl Solvers {
    fn of(&mut self, sort: Sort) -> &mut dyn Solver {
        match sort {
            Sort::Integer => &mut self.domains,
            Sort::Real => &mut self.reals,
            Sort::Boolean => &mut self.booleans,
        }
    }
}

/// The primitive of a solver that bytecode calls `name`.
pub(crate) fn primitive(name: &str) -> Option<&'static Native> {
    domains::primitive(name).or_else(|| reals::primitive(name)).or_else(|| booleans::primitive(name))
}

/// A variable, as its solver numbers it.
type Var = u32;

/// A value that passes between the machine and a solver.
#[derive(Clone, Debug, PartialEq)]
enum Value {
    Int(i64),
    /// An integer that may be beyond 64 bits.
    Big(BigInt),
    Float(f64),
}

/// An argument of a constraint.
#[derive(Clone, Debug, PartialEq)]
enum Operand {
    Known(Value),
    Unknown(Var),
}

/// The tracer's number for the place where a constraint was told.
type Origin = u32;

/// Why a solver cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Refusal {
    /// The constraints have no solution. If it is not the latest that has failed, this says which.
    Conflict(Option<Origin>),
    /// The program has asked for something that the solver cannot do.
    Error(&'static str),
}

type Outcome<T = ()> = Result<T, Refusal>;

const CONFLICT: Refusal = Refusal::Conflict(None);

/// What a slice of propagation has come to.
struct Progress {
    is_finished: bool,
    /// The steps to charge for it.
    work: usize,
}

/// What the machine asks of every solver. Between two calls of the machine, after `propagate` and
/// `next_solved` or after `forget_work`, all its state must be in its tables.
trait Solver {
    /// Shows each table, always in the same order.
    fn tables(&mut self, visit: &mut dyn FnMut(&mut dyn Versioned));

    /// Whether its variables can have this value.
    fn accepts(&self, value: &Value) -> bool;

    /// A variable about which nothing is known.
    fn new_variable(&mut self) -> Outcome<Var>;

    /// The machine has bound `variable`.
    fn equate(&mut self, variable: Var, other: Operand) -> Outcome;

    /// Draws consequences for a bounded time, which must depend on the tables alone.
    fn propagate(&mut self) -> Outcome<Progress>;

    /// Whether `propagate` has left out consequences, which can neither fail nor leave a variable with one value.
    fn is_behind(&self) -> bool {
        false
    }

    /// As `propagate`, but it leaves nothing out.
    fn propagate_all(&mut self) -> Outcome<Progress> {
        self.propagate()
    }

    /// A variable that has just been left with one value.
    fn next_solved(&mut self) -> Option<(Var, Value)>;

    /// The machine needs the value of `variable`: this gives it if only one is left, and otherwise `next_solved`
    /// will. Until then a solver need not notice when the result of an operator is fixed while its operands are open.
    fn follow(&mut self, _variable: Var) -> Option<Value> {
        None
    }

    /// Drops what is pending outside the tables, after a refusal or `follow`.
    fn forget_work(&mut self);

    /// The constraints that are still open, for people.
    fn leftovers(&self, names: &mut dyn Names) -> Vec<String>;
}

/// What an answer calls the variables of a solver.
trait Names {
    fn of(&mut self, variable: Var) -> String;

    /// Whether it occurs in the answer itself.
    fn is_visible(&mut self, variable: Var) -> bool;
}
