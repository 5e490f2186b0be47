//! The tests for `=:=`. A term that the side would build becomes a match, and is never built.

use super::Forecaster;
use super::path::{Path, Symbol};
use crate::heap::{ConId, Kind, Word};
use crate::interpreter::foresight::{Arm, Next, Operand, Test, UNKNOWN};

impl Forecaster<'_> {
    /// Unifies the `pending` pairs, the last first, and then goes on with `path`.
    pub(super) fn unify(&mut self, mut path: Path, mut pending: Vec<[Symbol; 2]>) -> Option<Next> {
        use Operand::{Constant, Register};
        use Symbol::{Fresh, Known, Node};
        let Some(pair) = pending.pop() else { return self.instruction(path) };
        self.spend()?;
        match pair.map(|side| unfolded(path.resolved(&side))) {
            [Fresh(left), Fresh(right)] if left == right => {}
            [Fresh(variable), value] | [value, Fresh(variable)] => {
                self.note_bound(&mut path, &value)?;
                path.variables[variable] = Some(value);
            }
            [Node(left, _), Node(right, _)] if left != right => return self.failure(&path),
            [Node(_, left), Node(_, right)] => {
                pending.extend(
                    left.iter().zip(&*right).rev().map(|(left, right)| [left.clone(), right.clone()]),
                );
            }
            [Known(Register(subject)), Node(constructor, parts)]
            | [Node(constructor, parts), Known(Register(subject))] => {
                return self.match_node(path, pending, subject, constructor, &parts);
            }
            [Known(Register(subject)), Known(Constant(head))]
            | [Known(Constant(head)), Known(Register(subject))]
                if !head.is_pointer() =>
            {
                let clash = self.failure(&path)?;
                let next = self.unify(path, pending).unwrap_or(UNKNOWN);
                return self.match_or_bind(subject, self.table.bare_arm(head, 0, next), clash);
            }
            [Known(left), Known(right)] => {
                let clash = self.failure(&path)?;
                let next = self.unify(path, pending).unwrap_or(UNKNOWN);
                return self.table.add(Test::Meet { clash, next, left, right });
            }
            _ => return None,
        }
        self.unify(path, pending)
    }

    fn match_node(
        &mut self,
        mut path: Path,
        mut pending: Vec<[Symbol; 2]>,
        subject: u16,
        constructor: ConId,
        parts: &[Symbol],
    ) -> Option<Next> {
        let clash = self.failure(&path)?;
        let head = Word::nullary(constructor);
        let arm = match self.table.slots(&mut path.slots, parts.len()) {
            Some(first_slot) => {
                let pair = |(field, part): (usize, &Symbol)| {
                    [Symbol::register(first_slot + field as u16), part.clone()]
                };
                pending.extend(parts.iter().enumerate().rev().map(pair));
                let next = self.unify(path, pending).unwrap_or(UNKNOWN);
                self.table.arm(head, parts.len(), first_slot, next)
            }
            None => self.table.bare_arm(head, parts.len(), UNKNOWN),
        };
        self.match_or_bind(subject, arm, clash)
    }

    fn match_or_bind(&mut self, subject: u16, arm: Arm, clash: Next) -> Option<Next> {
        self.table.add(Test::Match { subject, may_be_unbound: true, otherwise: clash, arms: [arm].into() })
    }

    /// A variable is bound to `value`, which evaluates it.
    fn note_bound(&mut self, path: &mut Path, value: &Symbol) -> Option<()> {
        match *value {
            Symbol::Known(Operand::Register(register)) if !path.unchecked.contains(&register) => {
                path.unchecked.push(register)
            }
            Symbol::Known(Operand::Register(_)) | Symbol::Fresh(_) => {}
            Symbol::Known(Operand::Constant(word)) => word.as_boxed(Kind::Partial).is_none().then_some(())?,
            Symbol::Node(_, ref parts) => {
                self.spend()?;
                parts.iter().try_for_each(|part| self.note_bound(path, part))?;
            }
            Symbol::Thunk(..) | Symbol::Opaque => return None,
        }
        Some(())
    }
}

/// A constant with fields, as the node that it is.
fn unfolded(symbol: Symbol) -> Symbol {
    match symbol {
        Symbol::Known(Operand::Constant(word)) if let Some(node) = word.as_compound() => {
            Symbol::Node(node.constructor(), node.fields().iter().copied().map(Symbol::constant).collect())
        }
        other => other,
    }
}
