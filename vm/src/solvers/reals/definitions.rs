//! The results of `+.` and the like.
//!
//! Each operator gives a variable, but a row for each partial sum would make a sum cost the cube of its length.
//! So a result only has a *definition* until a constraint or the machine needs it, or its operands are known.
//! Then it *enters* the tableau, with the definitions that serve it alone spelled out.

use super::Reals;
use super::describe::{Record, Statement};
use super::row::Row;
use super::tableau::Role;
use crate::solvers::table::pack_fields;
use crate::solvers::{Operand, Value, Var};

/// After that a definition enters too, so that a long chain is not walked again for each of its links.
const MOST_SPELLINGS: u32 = 2;

#[derive(Clone, Copy)]
pub(super) struct Definition {
    record: u32,
    /// How often it has been spelled out.
    spellings: u32,
    has_entered: bool,
}

pack_fields!(Definition { record, spellings, has_entered });

impl Reals {
    /// The value of `row`, or a new variable for it.
    pub(super) fn define(&mut self, row: Row) -> Operand {
        if row.terms.is_empty() {
            return Operand::Known(Value::Float(row.constant.to_float()));
        }
        let variable = self.tableau.add(Role::Unwatched, None);
        row.terms.iter().for_each(|&(operand, _)| self.operand_of.push(operand, variable));
        let record = self.records.push(Record { statement: Statement::Defines, row, variable });
        while self.definitions.len() < variable as usize {
            self.definitions.push(None);
        }
        self.definitions.push(Some(Definition { record, spellings: 0, has_entered: false }));
        self.review_definition(variable);
        Operand::Unknown(variable)
    }

    fn definition(&self, variable: Var) -> Option<Definition> {
        *self.definitions.get(variable as usize)?
    }

    fn pending_definition(&self, variable: Var) -> Option<Definition> {
        self.definition(variable).filter(|definition| !definition.has_entered)
    }

    fn row_for(&self, definition: Definition) -> &Row {
        &self.records[definition.record as usize].row
    }

    /// Gives `variable` its value, if its definition has only known operands.
    pub(super) fn review_definition(&mut self, variable: Var) {
        let Some(definition) = self.definition(variable) else { return };
        if self.row_for(definition).terms.iter().all(|term| self.tableau.value(term.0).is_some()) {
            self.enter(variable);
        }
    }

    /// Makes sure that the tableau knows what `variable` means, in a row that is up to date.
    pub(super) fn enter(&mut self, variable: Var) {
        if self.definition(variable).is_none() {
            return;
        }
        let mut needed = vec![variable];
        let mut rows = Vec::new();
        while let Some(variable) = needed.pop() {
            self.tableau.wake(variable);
            if let Some(definition) = self.pending_definition(variable) {
                self.definitions.set(variable, Some(Definition { has_entered: true, ..definition }));
                rows.push((variable, self.spelled_out(definition, &mut needed)));
            }
        }
        // A definition mentions only older variables.
        rows.sort_unstable_by_key(|&(variable, _)| variable);
        for (variable, row) in rows {
            self.tableau.set_row(variable, self.tableau.substituted(&row));
        }
    }

    /// The same, and its value is noticed from now on.
    pub(super) fn watch(&mut self, variable: Var) {
        self.enter(variable);
        self.tableau.watch(variable);
    }

    /// The variables that it still mentions are added to `needed`.
    fn spelled_out(&mut self, definition: Definition, needed: &mut Vec<Var>) -> Row {
        let Row { terms: mut pending, mut constant } = self.row_for(definition).clone();
        let mut terms = Vec::new();
        while let Some((variable, factor)) = pending.pop() {
            let is_shared = self.operand_of.get(variable).len() > 1;
            match self.pending_definition(variable) {
                Some(inner) if !is_shared && inner.spellings < MOST_SPELLINGS => {
                    self.definitions
                        .set(variable, Some(Definition { spellings: inner.spellings + 1, ..inner }));
                    let row = self.row_for(inner).scaled(&factor);
                    constant = &constant + &row.constant;
                    pending.extend(row.terms);
                }
                _ => {
                    needed.push(variable);
                    terms.push((variable, factor));
                }
            }
        }
        Row::collected(terms, constant)
    }
}
