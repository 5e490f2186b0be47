//! Lets an op do the work of those that follow it too. They stay, for jumps to them and for slow paths.

use crate::heap::Word;
use crate::interpreter::arithmetic::{
    AT_LEAST, AT_MOST, DIFFERENT, EQUAL, GREATER, INT_TO_FLOAT, LESS, NEGATE, SQUARE_ROOT, compare, integer,
    integer_if_ready,
};
use crate::interpreter::dispatch::{Handler, THEN_JUMP, THEN_NEXT, THEN_REPEAT, THEN_RETURN};
use crate::interpreter::floats::{Other, Sequel, float_if_ready};
use crate::interpreter::form::Form;
use crate::interpreter::op::{Code, DETAIL, Op, RESULT};
use crate::interpreter::{allocate, force};
use crate::primitives::integers::{ADD, DIV, MUL, SUB};

impl Code {
    /// The jumps must have their addresses.
    pub(super) fn fuse(&mut self) {
        for position in 0..self.ops.len() {
            let mut op = self.ops[position];
            if let Form::Float { .. } | Form::Convert { conversion: INT_TO_FLOAT | SQUARE_ROOT | NEGATE } =
                op.form
            {
                self.plan_hand_over(&mut op);
            } else if let Some(run) = fused(&mut op, &self.ops[position + 1..]) {
                op.run = run;
            }
            self.ops[position] = op;
            if let Form::Call { is_tail: false, .. } | Form::Apply { is_tail: false, .. } = op.form {
                self.seat_takers(position + 1);
            }
        }
    }

    /// For an op that computes a float.
    fn plan_hand_over(&self, op: &mut Op) {
        if let [jump @ Op { form: Form::Jump, .. }, ..] = self.ops_from_target(op) {
            op.subject = jump.subject;
        }
        let sequel = self.sequel(op.regs[RESULT], self.ops_from_target(op));
        op.regs[DETAIL] = sequel.filter(|_| cfg!(tail_calls)).map_or(0, Sequel::number);
    }

    /// The sequel that starts on `ops` with the float for the register `known` in hand, if nothing else needs that.
    fn sequel(&self, known: u16, ops: &[Op]) -> Option<Sequel> {
        let is_dead = |register: u16, op: &Op| !op.map().is_live(register.into());
        let ends_at = |register, op: &Op, next: &Op| op.regs[RESULT] == register || is_dead(register, next);
        let [first, second, rest @ ..] = ops else { return None };
        let [left, right, ..] = first.regs;
        let has_float = first.constant().is_some_and(|constant| constant.as_float().is_some());
        match (first.form, second.form) {
            (Form::Float { operator, constant }, _) if ends_at(known, first, second) => {
                let other = match (left == known, right == known) {
                    (true, _) if constant => has_float.then_some(Other::Constant)?,
                    (true, true) => Other::Itself,
                    (true, false) => Other::InRight,
                    (false, true) if !constant => Other::InLeft,
                    (false, _) => return None,
                };
                Some(Sequel::Operator(operator, other))
            }
            (Form::Load, Form::Float { operator, constant: false }) => {
                let loaded = first.regs[RESULT];
                let fits = has_float && loaded != known && second.regs[..2] == [loaded, known];
                let ends = [loaded, known].iter().all(|&register| ends_at(register, second, &rest[0]));
                (fits && ends).then_some(Sequel::Operator(operator, Other::Loaded))
            }
            (Form::Compare { test, .. }, _) => {
                let ends = is_dead(known, second) && is_dead(known, &self.ops_from_target(first)[0]);
                (has_float && left == known && ends).then_some(Sequel::Test(test))
            }
            (Form::Convert { conversion: SQUARE_ROOT }, _) => {
                (left == known && ends_at(known, first, &rest[1])).then_some(Sequel::SquareRoot)
            }
            _ => None,
        }
    }
}

/// The handler that does `op` and some of the ops that `follow`.
fn fused(op: &mut Op, follow: &[Op]) -> Option<Handler> {
    let next = follow.first()?;
    match (op.form, next.form) {
        (Form::Copy, Form::Copy) => {
            op.regs[1] = next.regs[0];
            op.regs[2] = next.regs[RESULT];
            Some(allocate::copy_twice)
        }
        (Form::IfReady, _) => guarded(op, follow).or_else(|| {
            op.regs[1] = next.regs[0];
            matches!(next.form, Form::IfReady).then_some(force::if_both_ready)
        }),
        (_, Form::Jump) => followed_by::<THEN_JUMP>(op),
        (_, Form::Repeat) => followed_by::<THEN_REPEAT>(op),
        (Form::Compare { .. }, Form::Return) => comparison::<THEN_RETURN>(op),
        _ => None,
    }
}

fn followed_by<const THEN: u8>(op: &Op) -> Option<Handler> {
    let has_small_constant = op.constant().is_some_and(Word::is_int);
    Some(match op.form {
        Form::Copy => allocate::copy::<THEN>,
        Form::Load => allocate::load::<THEN>,
        Form::Integer { operator: ADD, constant: false } => integer::<ADD, false, THEN>,
        Form::Integer { operator: ADD, .. } if has_small_constant => integer::<ADD, true, THEN>,
        Form::Integer { operator: SUB, .. } if has_small_constant => integer::<SUB, true, THEN>,
        _ => return comparison::<THEN>(op),
    })
}

fn comparison<const THEN: u8>(op: &Op) -> Option<Handler> {
    fn of_test<const TEST: u8, const THEN: u8>(constant: bool) -> Handler {
        if constant { compare::<TEST, true, THEN> } else { compare::<TEST, false, THEN> }
    }
    let Form::Compare { test, constant } = op.form else { return None };
    let of_test = match test {
        LESS => of_test::<LESS, THEN>,
        EQUAL => of_test::<EQUAL, THEN>,
        GREATER => of_test::<GREATER, THEN>,
        DIFFERENT => of_test::<DIFFERENT, THEN>,
        AT_MOST => of_test::<AT_MOST, THEN>,
        _ => of_test::<AT_LEAST, THEN>,
    };
    (!op.constant().is_some_and(Word::is_pointer)).then(|| of_test(constant))
}

/// For an `ifready`, and perhaps another, on the operands of the operator that follows.
fn guarded(first: &Op, follow: &[Op]) -> Option<Handler> {
    let has_two = matches!(follow[0].form, Form::IfReady);
    let [operation, next, ..] = &follow[has_two.into()..] else { return None };
    let operands = &operation.regs[..if operation.constant().is_some() { 1 } else { 2 }];
    if !operands.contains(&first.regs[0]) || (has_two && !operands.contains(&follow[0].regs[0])) {
        return None;
    }
    fn on_floats<const OPERATOR: u8>(has_two: bool) -> Handler {
        if has_two { float_if_ready::<OPERATOR, 2> } else { float_if_ready::<OPERATOR, 1> }
    }
    fn on_integers<const OPERATOR: u8>(has_two: bool, operation: &Op, next: &Op) -> Option<Handler> {
        Some(match (has_two, operation.constant().map(Word::is_int), matches!(next.form, Form::Jump)) {
            (false, Some(true), false) => integer_if_ready::<OPERATOR, true, 1, THEN_NEXT>,
            (false, Some(true), true) => integer_if_ready::<OPERATOR, true, 1, THEN_JUMP>,
            (false, None, true) => integer_if_ready::<OPERATOR, false, 1, THEN_JUMP>,
            (true, None, true) => integer_if_ready::<OPERATOR, false, 2, THEN_JUMP>,
            _ => return None,
        })
    }
    match operation.form {
        Form::Float { operator: ADD, constant: false } => Some(on_floats::<ADD>(has_two)),
        Form::Float { operator: SUB, constant: false } => Some(on_floats::<SUB>(has_two)),
        Form::Float { operator: MUL, constant: false } => Some(on_floats::<MUL>(has_two)),
        Form::Float { operator: DIV, constant: false } => Some(on_floats::<DIV>(has_two)),
        Form::Integer { operator: ADD, .. } => on_integers::<ADD>(has_two, operation, next),
        Form::Integer { operator: SUB, .. } => on_integers::<SUB>(has_two, operation, next),
        _ => None,
    }
}

impl Op {
    /// What a load loads, or the right operand of an operator if that is a constant.
    fn constant(&self) -> Option<Word> {
        let has_one = matches!(
            self.form,
            Form::Load
                | Form::Integer { constant: true, .. }
                | Form::Float { constant: true, .. }
                | Form::Compare { constant: true, .. }
        );
        if !has_one {
            return None;
        }
        // SAFETY: the form says so.
        Some(unsafe { self.immediate.constant })
    }
}
