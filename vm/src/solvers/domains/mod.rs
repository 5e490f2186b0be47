//! Constraints over integers: a domain for each variable, and propagators that narrow the domains.
//!
//! Telling a constraint only adds a propagator ([`post`]); [`propagate`] runs them to a fixed point.
//! Bounds are machine integers or infinite. What does not fit is widened, and [`exact`] checks it once the
//! variables are known, so nothing wraps.

mod describe;
mod exact;
mod globals;
mod label;
mod lag;
mod linear;
mod nonlinear;
mod optimise;
mod parts;
mod post;
mod primitives;
mod propagate;
mod variables;

pub(super) use primitives::primitive;

use self::exact::Sum;
use self::lag::Lag;
use self::post::Definition;
use self::propagate::Agenda;
use self::variables::Variables;
use super::table::{Lists, Table, Versioned, pack_fields, packed_enum};
use super::{Names, Operand, Origin, Outcome, Progress, Solver, Value, Var};

#[derive(Default)]
pub(super) struct Domains {
    variables: Variables,
    propagators: Table<Propagator>,
    /// The operands of all propagators.
    terms: Table<Term>,
    /// Those of the propagators whose numbers may not fit a machine word.
    sums: Table<Sum>,
    /// For each variable and [`Event`](variables::Event), the propagators that it wakes.
    watchers: Lists<u32>,
    /// For each variable, what its value excludes.
    differences: Lists<Difference>,
    definitions: Table<Definition>,
    /// How many propagators have had their first run,
    started: Table<u32>,
    /// and those that were waiting when a slice of propagation ended.
    backlog: Table<Vec<u32>>,
    agenda: Agenda,
    lag: Lag,
    /// Where the constraint that is being added was told.
    origin: Option<Origin>,
}

packed_enum! {
    /// How a sum compares with a constant.
    enum Relation {
        AtMost,
        Equal,
        Different,
    }
}

packed_enum! {
    /// What a propagator says about its terms, its `constant` and its `result`.
    enum Rule {
        /// Nothing any more.
        Retired,
        /// The sum of the terms is in the `relation` to the constant; if there is a result, just when that is 1.
        Linear,
        /// The same for the sum with the number `first`.
        Exact,
        /// The result is the sum of the terms and the constant. It acts only once they are all known.
        Definition,
        /// The variables of the terms differ.
        Distinct,
        /// The same once each has its factor *added*, as the diagonals of queens have.
        Staggered,
        /// The result is the number of terms that equal the constant.
        Count,
        /// The result is the product of the two terms.
        Product,
        /// The result is the absolute value of the term.
        Absolute,
        /// The result is one of the terms after the first, which counts them from 0.
        Element,
    }
}

#[derive(Clone, Copy)]
struct Propagator {
    rule: Rule,
    relation: Relation,
    /// Its terms are those from `first` up to `end`.
    first: u32,
    end: u32,
    constant: i64,
    result: Option<Var>,
    origin: Option<Origin>,
}

pack_fields!(Propagator { rule, relation, first, end, constant, result, origin });

impl Propagator {
    #[inline(always)]
    fn terms<'a>(&self, all: &'a [Term]) -> &'a [Term] {
        &all[self.first as usize..self.end as usize]
    }

    fn result(&self) -> Var {
        self.result.expect("this rule has a result")
    }
}

#[derive(Clone, Copy)]
struct Term {
    factor: i64,
    variable: Var,
}

pack_fields!(Term { factor, variable });

/// The `other` variable is not this one plus `offset`.
#[derive(Clone, Copy)]
struct Difference {
    other: Var,
    offset: i64,
    origin: Option<Origin>,
}

pack_fields!(Difference { other, offset, origin });

impl Solver for Domains {
    fn tables(&mut self, visit: &mut dyn FnMut(&mut dyn Versioned)) {
        self.variables.tables(visit);
        visit(&mut self.propagators);
        visit(&mut self.terms);
        visit(&mut self.sums);
        visit(&mut self.watchers);
        visit(&mut self.differences);
        visit(&mut self.definitions);
        visit(&mut self.started);
        visit(&mut self.backlog);
        self.lag.tables(visit);
    }

    fn accepts(&self, value: &Value) -> bool {
        !matches!(value, Value::Float(_))
    }

    fn new_variable(&mut self) -> Outcome<Var> {
        Ok(self.unbounded())
    }

    fn equate(&mut self, variable: Var, other: Operand) -> Outcome {
        self.origin = None;
        self.join(variable, other)
    }

    fn propagate(&mut self) -> Outcome<Progress> {
        self.run_lagging_slice()
    }

    fn is_behind(&self) -> bool {
        self.lag.latest().is_some()
    }

    fn propagate_all(&mut self) -> Outcome<Progress> {
        self.catch_up();
        self.run_slice::<false>()
    }

    fn next_solved(&mut self) -> Option<(Var, Value)> {
        self.variables.next_solved()
    }

    fn forget_work(&mut self) {
        self.variables.forget_events();
        self.agenda.take_all().for_each(drop);
    }

    fn leftovers(&self, names: &mut dyn Names) -> Vec<String> {
        self.describe(names)
    }
}
