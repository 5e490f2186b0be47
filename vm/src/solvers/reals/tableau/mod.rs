//! Linear equations in solved form, and a simplex for the inequalities among them.
//!
//! A *basic* variable has a row, which gives it in terms of those that are not basic. Each inequality has a
//! *slack* variable, which is not negative. A variable that is not basic has a trial value, and the simplex
//! changes those and the rows until they satisfy every inequality.
//!
//! The simplex asks for more: that every slack be at least an infinitesimal. Where that cannot be had but 0
//! can, the row that shows it names inequalities which hold with equality, and they become equations. So
//! no equation stays hidden, and a variable is known exactly if its row has no terms.
//!
//! A row that nobody watches is not rewritten at each pivot. It *rests*, still true, until it is needed.

mod shift;

use std::collections::BTreeSet;

use super::amount::Amount;
use super::rational::Rational;
use super::row::Row;
use crate::solvers::table::{Table, Versioned, packed_enum};
use crate::solvers::{CONFLICT, Outcome, Var};

packed_enum! {
    pub(super) enum Role {
        Free,
        /// A free one whose row may rest.
        Unwatched,
        Slack,
        /// A slack that must not be 0.
        StrictSlack,
    }
}

#[derive(Default)]
pub(super) struct Tableau {
    roles: Table<Role>,
    rows: Table<Option<Row>>,
    /// For the variables that are not basic.
    trials: Table<Amount>,
    /// These may mention any variable.
    resting: Table<Option<Row>>,
    /// For each variable, the basic ones whose rows may mention it.
    columns: Table<Vec<Var>>,
    /// The slacks that may be too small.
    suspects: Table<BTreeSet<Var>>,
    /// Whether the simplex has taken over from shifts, until no suspect is left. That it ends rests on this.
    is_pivoting: Table<bool>,
    newly_known: Vec<Var>,
    work: usize,
}

impl Tableau {
    pub fn tables(&mut self, visit: &mut dyn FnMut(&mut dyn Versioned)) {
        visit(&mut self.roles);
        visit(&mut self.rows);
        visit(&mut self.trials);
        visit(&mut self.resting);
        visit(&mut self.columns);
        visit(&mut self.suspects);
        visit(&mut self.is_pivoting);
    }

    pub fn count(&self) -> Var {
        self.roles.len() as Var
    }

    /// A row must not mention a basic variable.
    pub fn add(&mut self, role: Role, row: Option<Row>) -> Var {
        self.rows.push(None);
        self.trials.push(Amount::default());
        self.resting.push(None);
        self.columns.push(Vec::new());
        let variable = self.roles.push(role);
        if let Some(row) = row {
            self.set_row(variable, row);
        }
        variable
    }

    pub fn value(&self, variable: Var) -> Option<&Rational> {
        self.rows[variable as usize].as_ref().filter(|row| row.terms.is_empty()).map(|row| &row.constant)
    }

    pub fn next_known(&mut self) -> Option<Var> {
        self.newly_known.pop()
    }

    /// The steps that have been spent and not taken yet.
    pub fn work(&self) -> usize {
        self.work
    }

    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    /// Brings the row of `variable` up to date, if it rests.
    pub fn wake(&mut self, variable: Var) {
        let mut pending = vec![variable];
        while let Some(basic) = pending.pop() {
            let Some(row) = &self.resting[basic as usize] else { continue };
            let is_resting = |&other: &Var| self.resting[other as usize].is_some();
            let mut earlier = row.terms.iter().map(|term| term.0).filter(is_resting).peekable();
            if earlier.peek().is_some() {
                pending.push(basic);
                pending.extend(earlier);
            } else {
                self.set_row(basic, self.substituted(row));
                self.resting.set(basic, None);
            }
        }
    }

    /// Keeps the row of `variable`, which is awake, from resting.
    pub fn watch(&mut self, variable: Var) {
        if self.roles[variable as usize] == Role::Unwatched {
            self.roles.set(variable, Role::Free);
        }
    }

    /// The same expression without basic variables. It must mention none whose row rests.
    pub fn substituted(&self, row: &Row) -> Row {
        row.expanded(|variable| self.rows[variable as usize].as_ref())
    }

    fn is_free(&self, variable: Var) -> bool {
        matches!(self.roles[variable as usize], Role::Free | Role::Unwatched)
    }

    /// The row must not mention a basic variable, and no row may mention this one.
    pub fn set_row(&mut self, basic: Var, row: Row) {
        for &(variable, _) in &row.terms {
            if self.rows[basic as usize].as_ref().is_none_or(|old| old.factor(variable).is_none()) {
                self.columns.edit(variable).push(basic);
            }
        }
        if !self.is_free(basic) {
            if self.suspects.is_empty() {
                self.suspects.push(BTreeSet::new());
            }
            self.suspects.edit(0).insert(basic);
        } else if row.terms.is_empty() {
            self.newly_known.push(basic);
        }
        self.work += row.weight();
        self.rows.set(basic, Some(row));
    }

    /// Makes `variable` basic, by solving `equation = 0` for it.
    fn solve_for(&mut self, variable: Var, mut equation: Row) {
        let factor = equation.take(variable).expect("the equation mentions the variable");
        let solution = equation.scaled(&-&factor.inverse());
        for basic in std::mem::take(self.columns.edit(variable)) {
            let Some(row) = &self.rows[basic as usize] else { continue };
            let Some(factor) = row.factor(variable) else { continue };
            let is_implied = !self.is_free(basic)
                && row.constant.is_positive()
                && row.terms.iter().all(|term| term.1.is_positive() && !self.is_free(term.0));
            if is_implied || self.roles[basic as usize] == Role::Unwatched {
                self.roles.set(basic, Role::Unwatched);
                self.resting.set(basic, self.rows.edit(basic).take());
            } else {
                let mut rest = row.clone();
                rest.take(variable);
                self.set_row(basic, rest.plus(factor, &solution));
            }
        }
        self.set_row(variable, solution);
    }

    fn pivot(&mut self, leaving: Var, entering: Var) {
        let row = self.rows.edit(leaving).take().expect("the leaving variable is basic");
        self.trials.set(leaving, Amount::infinitesimal());
        self.solve_for(entering, row.minus(&Row::of(leaving)));
    }

    /// The variable to solve an equation for: a free one if possible, and one that few rows mention.
    fn subject_of(&self, equation: &Row) -> Option<Var> {
        let variables = equation.terms.iter().rev().map(|term| term.0);
        variables.min_by_key(|&variable| (!self.is_free(variable), self.columns[variable as usize].len()))
    }

    /// Tells that `row` is 0.
    pub fn equate(&mut self, row: &Row) -> Outcome {
        let equation = self.substituted(row);
        match self.subject_of(&equation) {
            Some(subject) => self.solve_for(subject, equation),
            None if equation.constant.is_zero() => {}
            None => return Err(CONFLICT),
        }
        Ok(())
    }

    /// Tells that `row` is a slack of this `role`.
    pub fn bound(&mut self, row: &Row, role: Role) {
        let row = self.substituted(row);
        self.accommodate(&row);
        // A variable with a bound of its own gives way to that slack, which lengthens no row.
        let bounded = match row.terms[..] {
            [(variable, _)] if self.is_free(variable) => Some((variable, self.margin(&row))),
            _ => None,
        };
        let slack = self.add(role, Some(row));
        if let Some((variable, margin)) = bounded {
            self.pivot(slack, variable);
            let margin = margin.max(Amount::default());
            self.trials.set(slack, Amount::infinitesimal().plus(&Rational::whole(1), &margin));
        }
    }

    /// How far the slack with this `row` is above its least value.
    fn margin(&self, row: &Row) -> Amount {
        Tableau::margin_with(row, |variable| &self.trials[variable as usize])
    }

    fn margin_with<'a>(row: &Row, trial: impl Fn(Var) -> &'a Amount) -> Amount {
        let start = Amount::new(row.constant.clone(), -1);
        row.terms.iter().fold(start, |sum, (variable, factor)| sum.plus(factor, trial(*variable)))
    }

    /// The row of `variable`, if that is a basic slack.
    fn inequality(&self, variable: Var) -> Option<&Row> {
        self.rows[variable as usize].as_ref().filter(|_| !self.is_free(variable))
    }

    /// Whether the trial value of `variable` can move so that a term with this `factor` grows.
    fn can_raise(&self, (variable, factor): &(Var, Rational)) -> bool {
        factor.is_positive()
            || self.is_free(*variable)
            || self.trials[*variable as usize] > Amount::infinitesimal()
    }

    /// Each slack that shrinks as `variable` moves by `direction`: how far it may, and the slack.
    fn obstacles(&self, variable: Var, direction: &Rational) -> impl Iterator<Item = (Amount, Var)> {
        let is_own_obstacle = direction.is_negative() && !self.is_free(variable);
        let own = is_own_obstacle.then(|| {
            let room = self.trials[variable as usize].plus(&Rational::whole(-1), &Amount::infinitesimal());
            (room.scaled(&-&direction.inverse()), variable)
        });
        own.into_iter().chain(self.columns[variable as usize].iter().filter_map(move |&basic| {
            let row = self.inequality(basic)?;
            let factor =
                row.factor(variable).filter(|factor| factor.is_negative() != direction.is_negative())?;
            Some((self.margin(row).scaled(&-&(factor * direction).inverse()), basic))
        }))
    }

    /// Tries to satisfy a new inequality by moving one trial value that pushes no other.
    fn accommodate(&mut self, row: &Row) {
        const TRIES: usize = 2;
        let lack = self.margin(row).negated();
        if lack <= Amount::default() {
            return;
        }
        let mut terms: Vec<_> = row.terms.iter().rev().filter(|term| self.can_raise(term)).collect();
        terms.sort_by_key(|term| self.columns[term.0 as usize].len());
        for (variable, factor) in terms.into_iter().take(TRIES) {
            let direction = factor.inverse();
            self.work += self.columns[*variable as usize].len();
            if self.obstacles(*variable, &direction).all(|(room, _)| room >= lack) {
                return self.trials.set(*variable, self.trials[*variable as usize].plus(&direction, &lack));
            }
        }
    }

    /// Takes a step towards a solution of the inequalities, and says whether there was one to take. The least
    /// variable goes first, which is Bland's rule against cycles.
    pub fn repair(&mut self) -> Outcome<bool> {
        let is_pivoting = self.is_pivoting.first() == Some(&true);
        if self.suspects.first().is_none_or(BTreeSet::is_empty) {
            if is_pivoting {
                self.is_pivoting.set_only(false);
            }
            return Ok(false);
        }
        let slack = self.suspects.edit(0).pop_first();
        let Some((slack, row)) = slack.and_then(|slack| Some((slack, self.inequality(slack)?))) else {
            return Ok(true);
        };
        let lack = self.margin(row).negated();
        if lack <= Amount::default() {
            return Ok(true);
        }
        if !is_pivoting && row.terms.iter().any(|term| self.can_raise(term)) {
            if !self.repair_by_shift(slack, &lack)? {
                self.is_pivoting.set_only(true);
            }
            self.suspects.edit(0).insert(slack);
            return Ok(true);
        }
        if let Some(&(entering, _)) = row.terms.iter().find(|term| self.can_raise(term)) {
            self.pivot(slack, entering);
            return Ok(true);
        }
        let tight: Vec<Var> = row.terms.iter().map(|term| term.0).collect();
        let is_strict = |variable: &Var| self.roles[*variable as usize] == Role::StrictSlack;
        if row.constant.is_negative() || tight.iter().chain([&slack]).any(is_strict) {
            return Err(CONFLICT);
        }
        self.roles.set(slack, Role::Free);
        self.fix_at_zero(&tight);
        Ok(true)
    }

    /// The `slacks` are in order, and not basic. A row that mentions many of them is still rewritten only once.
    fn fix_at_zero(&mut self, slacks: &[Var]) {
        let mut users = BTreeSet::new();
        for &slack in slacks {
            self.roles.set(slack, Role::Free);
            users.extend(std::mem::take(self.columns.edit(slack)));
            self.set_row(slack, Row::default());
        }
        let is_stale = |row: &&Row| row.terms.iter().any(|term| slacks.binary_search(&term.0).is_ok());
        for basic in users {
            if let Some(row) = self.rows[basic as usize].as_ref().filter(is_stale) {
                self.set_row(basic, self.substituted(row));
            }
        }
    }

    /// Takes a step towards the infimum of `objective`, and gives that if it is there. It refuses if there is
    /// none. No suspect may be left.
    pub fn descend(&mut self, objective: &Row) -> Outcome<Option<Rational>> {
        let objective = self.substituted(objective);
        let mut descents = objective.terms.iter().map(|(variable, factor)| (*variable, -factor));
        let Some((entering, direction)) = descents.find(|term| self.can_raise(term)) else {
            return Ok(Some(objective.constant));
        };
        let (_, leaving) = self.obstacles(entering, &direction).min().ok_or(CONFLICT)?;
        if leaving == entering {
            self.trials.set(entering, Amount::infinitesimal());
        } else {
            self.pivot(leaving, entering);
        }
        Ok(None)
    }
}
