//! Constraints over the reals: linear ones are decided exactly, and a product waits until it is linear.

mod amount;
mod definitions;
mod describe;
mod primitives;
mod rational;
mod row;
mod tableau;

pub(super) use primitives::primitive;

use self::definitions::Definition;
use self::describe::{Record, Statement};
use self::rational::Rational;
use self::row::Row;
use self::tableau::{Role, Tableau};
use super::table::{Lists, Table, Versioned, pack_fields};
use super::{CONFLICT, Names, Operand, Outcome, Progress, Refusal, Solver, Value, Var};

/// The steps after which the machine gets its turn.
const SLICE: usize = 1 << 14;

#[derive(Default)]
pub(super) struct Reals {
    tableau: Tableau,
    /// For each variable that is the result of an operator.
    definitions: Table<Option<Definition>>,
    /// For each variable, those that it helps to define.
    operand_of: Lists<Var>,
    products: Table<Product>,
    /// For each variable, the products that it is a factor of.
    factor_of: Lists<u32>,
    /// The linear constraints as they were told, to show those that are left over.
    records: Table<Record>,
    /// The variables that have become known, whose products and definitions have yet to hear of it.
    unheard: Table<Vec<Var>>,
    solved: Vec<Var>,
}

#[derive(Clone, Copy)]
struct Product {
    left: Var,
    right: Var,
    result: Var,
    /// It stands for a division by the right factor, which must not be 0.
    is_division: bool,
    is_linear: bool,
}

pack_fields!(Product { left, right, result, is_division, is_linear });

fn row_of(operand: &Operand) -> Outcome<Row> {
    match *operand {
        Operand::Unknown(variable) => Ok(Row::of(variable)),
        Operand::Known(Value::Float(value)) if value.is_finite() => Ok(Row::constant(Rational::near(value))),
        Operand::Known(_) => Err(Refusal::Error("a constraint over the reals takes no infinity and no NaN")),
    }
}

impl Reals {
    /// Tells how `row` compares with 0.
    fn tell(&mut self, statement: Statement, row: Row) -> Outcome {
        row.terms.iter().for_each(|&(variable, _)| self.enter(variable));
        match statement {
            Statement::AtLeast => self.tableau.bound(&row, Role::Slack),
            Statement::Greater => self.tableau.bound(&row, Role::StrictSlack),
            Statement::Equal | Statement::Defines => self.tableau.equate(&row)?,
        }
        self.records.push(Record { statement, row, variable: 0 });
        Ok(())
    }

    fn variable_for(&mut self, operand: &Operand) -> Outcome<Var> {
        Ok(match operand {
            Operand::Unknown(variable) => *variable,
            known => self.tableau.add(Role::Free, Some(row_of(known)?)),
        })
    }

    fn multiply(&mut self, left: &Operand, right: &Operand) -> Outcome<Operand> {
        let (&Operand::Unknown(left), &Operand::Unknown(right)) = (left, right) else {
            let left = row_of(left)?;
            let right = row_of(right)?;
            let (known, other) = if left.terms.is_empty() { (left, right) } else { (right, left) };
            return Ok(self.define(other.scaled(&known.constant)));
        };
        let result = self.tableau.add(Role::Free, None);
        self.add_product(Product { left, right, result, is_division: false, is_linear: false })?;
        Ok(Operand::Unknown(result))
    }

    fn divide(&mut self, dividend: &Operand, divisor: &Operand) -> Outcome<Operand> {
        let &Operand::Unknown(right) = divisor else {
            let divisor =
                Some(row_of(divisor)?.constant).filter(|divisor| !divisor.is_zero()).ok_or(CONFLICT)?;
            return Ok(self.define(row_of(dividend)?.scaled(&divisor.inverse())));
        };
        let result = self.variable_for(dividend)?;
        let left = self.tableau.add(Role::Free, None);
        self.add_product(Product { left, right, result, is_division: true, is_linear: false })?;
        Ok(Operand::Unknown(left))
    }

    fn add_product(&mut self, product: Product) -> Outcome {
        for variable in [product.left, product.right, product.result] {
            self.watch(variable);
        }
        let number = self.products.push(product);
        self.factor_of.push(product.left, number);
        self.factor_of.push(product.right, number);
        self.review_product(number)
    }

    fn spread_value(&mut self, known: Var) -> Outcome {
        for variable in self.operand_of.get(known).to_vec() {
            self.review_definition(variable);
        }
        self.factor_of.get(known).to_vec().into_iter().try_for_each(|number| self.review_product(number))
    }

    /// Makes a product linear, if a factor is known.
    fn review_product(&mut self, number: u32) -> Outcome {
        let Product { left, right, result, is_division, is_linear } = self.products[number as usize];
        if is_division && self.tableau.value(right).is_some_and(Rational::is_zero) {
            return Err(CONFLICT);
        }
        let multiple = |(known, other)| Some(Row::of(other).scaled(self.tableau.value(known)?));
        let Some(multiple) =
            [(left, right), (right, left)].into_iter().find_map(multiple).filter(|_| !is_linear)
        else {
            return Ok(());
        };
        self.products.edit(number).is_linear = true;
        self.tell(Statement::Equal, multiple.minus(&Row::of(result)))
    }
}

impl Solver for Reals {
    fn tables(&mut self, visit: &mut dyn FnMut(&mut dyn Versioned)) {
        self.tableau.tables(visit);
        visit(&mut self.definitions);
        visit(&mut self.operand_of);
        visit(&mut self.products);
        visit(&mut self.factor_of);
        visit(&mut self.records);
        visit(&mut self.unheard);
    }

    fn accepts(&self, value: &Value) -> bool {
        matches!(value, Value::Float(_))
    }

    fn new_variable(&mut self) -> Outcome<Var> {
        Ok(self.tableau.add(Role::Free, None))
    }

    fn equate(&mut self, variable: Var, other: Operand) -> Outcome {
        let other = row_of(&other).map_err(|_| CONFLICT)?;
        self.tell(Statement::Equal, Row::of(variable).minus(&other))
    }

    fn propagate(&mut self) -> Outcome<Progress> {
        let mut unheard = self.unheard.first().cloned().unwrap_or_default();
        let had_backlog = !unheard.is_empty();
        let is_finished = loop {
            while let Some(variable) = self.tableau.next_known() {
                self.solved.push(variable);
                unheard.push(variable);
            }
            if self.tableau.work() > SLICE {
                break false;
            } else if let Some(variable) = unheard.pop() {
                self.spread_value(variable)?;
            } else if !self.tableau.repair()? {
                break true;
            }
        };
        if had_backlog || !unheard.is_empty() {
            self.unheard.set_only(unheard);
        }
        Ok(Progress { is_finished, work: self.tableau.take_work() })
    }

    fn next_solved(&mut self) -> Option<(Var, Value)> {
        let variable = self.solved.pop()?;
        Some((variable, Value::Float(self.tableau.value(variable)?.to_float())))
    }

    fn follow(&mut self, variable: Var) -> Option<Value> {
        self.watch(variable);
        self.tableau.value(variable).map(|value| Value::Float(value.to_float()))
    }

    fn forget_work(&mut self) {
        while self.tableau.next_known().is_some() {}
        self.tableau.take_work();
        self.solved.clear();
    }

    fn leftovers(&self, names: &mut dyn Names) -> Vec<String> {
        self.describe(names)
    }
}
