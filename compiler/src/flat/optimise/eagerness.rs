//! Cheap eagerness: a little arithmetic or a field of a record is computed at once, not delayed,
//! when its inputs are values already. It then cannot choose, fail, suspend or take long.
//!
//! What is not known to be a value is tested at run time with `IfReady`, and gets its thunk after all
//! if the test fails. The pass also drops evaluations of what is known to be evaluated.

use super::ahead::Needed;
use super::supply::{Progress, Scoped, Supply, Table};
use super::term::{
    arms, evaluated_variable, fits, for_each_awaited, gives_value, is_complete, is_dead_end,
    is_total_primitive, is_value, may_divide_by_zero, stop_binding,
};
use crate::flat::{Branch, Case, Expr, Join, Label, Literal, Operator, Origin, Pattern, Var, deeper};

/// The largest expression that is computed on speculation.
const MAX_SIZE: u32 = 24;
/// The same if its value is needed anyway.
const MAX_NEEDED_SIZE: u32 = 80;

/// The most arguments of one term that are computed early. Each holds a register until the term is built.
const MAX_EARLY: usize = 32;

/// The thunk for a failed test is `needed` if the binding was.
pub fn speculate(body: &mut Expr, supply: &mut Supply, needed: &mut Needed) {
    Speculator { supply, needed, progress: Scoped::default(), aliases: Table::default() }.visit(body);
}

struct Speculator<'a> {
    supply: &'a mut Supply,
    needed: &'a mut Needed,
    progress: Scoped<Progress>,
    /// The variable that each forced variable merely renames.
    aliases: Table<Option<Var>>,
}

/// A binding that is computed early.
enum Early {
    Always(Var, Expr),
    /// The attempt jumps to `done` with the result, or to `give_up`.
    Sometimes {
        var: Var,
        attempt: Expr,
        thunk: Expr,
        done: Label,
        give_up: Label,
    },
}

/// One thing that an attempt does before it can compute its result.
enum Guard {
    Ready(Var),
    NonZero(Var, Origin),
    /// A case with one branch, on a variable that is ready.
    Unpack(Box<Case>),
    Force(Var, Expr),
}

impl Speculator<'_> {
    /// Visits an expression at the time when it is evaluated.
    fn visit(&mut self, expr: &mut Expr) {
        if let Expr::Var(var) = expr {
            return self.resolve(var);
        }
        let mark = self.progress.mark();
        let mut early = vec![];
        deeper(|| self.visit_node(expr, &mut early));
        self.progress.restore(mark);
        for binding in early.into_iter().rev() {
            *expr = match binding {
                Early::Always(var, value) => Expr::Force(var, Box::new(value), Box::new(expr.take())),
                Early::Sometimes { var, attempt, thunk, done, give_up } => {
                    let scope = join(give_up, vec![], self.fallback(var, thunk, done), attempt);
                    join(done, vec![var], expr.take(), scope)
                }
            };
        }
    }

    /// Passes the `thunk` for `var` to `done`.
    fn fallback(&mut self, var: Var, thunk: Expr, done: Label) -> Expr {
        if !self.needed.contains(&var) {
            return Expr::Jump(done, vec![thunk]);
        }
        let named = self.supply.var();
        self.needed.insert(named);
        Expr::Let(named, Box::new(thunk), Box::new(Expr::Jump(done, vec![Expr::Var(named)])))
    }

    fn visit_node(&mut self, expr: &mut Expr, early: &mut Vec<Early>) {
        match expr {
            Expr::Construct(..) | Expr::Call(..) | Expr::Partial(..) | Expr::Jump(..) => {
                expr.for_each_child_mut(|argument| self.argument(argument, early));
            }
            Expr::Apply(function, arguments) => {
                arguments.iter_mut().for_each(|argument| self.argument(argument, early));
                self.visit(function);
            }
            Expr::Let(var, value, body) => {
                if self.compute_early(*var, value, early) {
                    *expr = body.take();
                    return self.visit(expr);
                }
                self.inside_argument(value, early);
                if is_value(value) {
                    self.progress.set(*var, Progress::Value);
                } else if !self.needed.contains(var) {
                    self.progress.set(*var, Progress::Delayed);
                }
                self.visit(body);
            }
            Expr::LetRec(bindings, body) => {
                // A value stays one, so that the cycle through it can be built without a thunk.
                for (var, _) in bindings.iter() {
                    self.progress.set(*var, Progress::Delayed);
                }
                bindings.iter_mut().for_each(|(_, value)| self.visit_keeping_values(value));
                self.visit(body);
            }
            Expr::Free(vars, body) => {
                vars.iter().for_each(|var| self.progress.set(*var, Progress::Evaluated));
                self.visit(body);
            }
            Expr::Force(var, value, body) => {
                let reached = if gives_value(value) { Progress::Value } else { Progress::Evaluated };
                self.visit(value);
                let subject = evaluated_variable(value).inspect(|same| *self.aliases.at(var.0) = Some(*same));
                if subject.is_some_and(|same| *self.progress.get(same) >= reached) {
                    *expr = body.take();
                    return self.visit(expr);
                }
                self.note_operands(value);
                self.progress.advance(subject.unwrap_or(*var), reached);
                self.visit(body);
            }
            Expr::Case(case) => {
                self.visit(&mut case.scrutinee);
                self.note_operands(&case.scrutinee);
                if let Expr::Var(var) = case.scrutinee {
                    self.progress.advance(var, Progress::Value);
                }
                arms(case).for_each(|arm| self.visit(arm));
            }
            _ => expr.for_each_child_mut(|child| self.visit(child)),
        }
    }

    fn resolve(&self, var: &mut Var) {
        if let Some(&Some(same)) = self.aliases.peek(var.0) {
            *var = same;
        }
    }

    fn visit_keeping_values(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Construct(..) | Expr::Partial(..) => {
                deeper(|| expr.for_each_child_mut(|part| self.visit_keeping_values(part)));
            }
            _ => self.visit(expr),
        }
    }

    fn note_operands(&mut self, evaluated: &Expr) {
        if let Expr::Case(case) = evaluated
            && let Expr::Var(var) = case.scrutinee
        {
            self.progress.advance(var, Progress::Value);
        }
        for_each_awaited(evaluated, &mut |var| self.progress.advance(var, Progress::Value));
    }

    /// Visits a lazy argument at the time when it is built.
    fn argument(&mut self, argument: &mut Expr, early: &mut Vec<Early>) {
        if early.len() < MAX_EARLY && is_candidate(argument, MAX_SIZE) {
            let var = self.supply.var();
            if self.compute_early(var, argument, early) {
                *argument = Expr::Var(var);
                return;
            }
        }
        self.inside_argument(argument, early);
    }

    fn inside_argument(&mut self, argument: &mut Expr, early: &mut Vec<Early>) {
        match argument {
            Expr::Construct(_, parts) | Expr::Partial(_, parts) => {
                deeper(|| parts.iter_mut().for_each(|part| self.argument(part, early)));
            }
            _ => self.visit(argument),
        }
    }

    /// If `value` is cheap, takes it and binds `var` to it early.
    fn compute_early(&mut self, var: Var, value: &mut Expr, early: &mut Vec<Early>) -> bool {
        if !is_candidate(value, if self.needed.contains(&var) { MAX_NEEDED_SIZE } else { MAX_SIZE }) {
            return false;
        }
        value.walk_mut(&mut |expr| {
            if let Expr::Var(var) = expr {
                self.resolve(var);
            }
        });
        let mut copy = value.clone();
        self.supply.rename(&mut [], &mut copy);
        let done = self.supply.label();
        let give_up = self.supply.label();
        let Some(attempt) = self.attempt(copy, done, give_up) else { return false };
        if matches!(&attempt, Expr::Force(_, _, rest) if matches!(**rest, Expr::Jump(..)))
            && gives_value(value)
        {
            self.progress.set(var, Progress::Value);
            early.push(Early::Always(var, value.take()));
        } else {
            early.push(Early::Sometimes { var, attempt, thunk: value.take(), done, give_up });
        }
        true
    }

    /// Code that computes `expr` as far as values allow.
    fn attempt(&mut self, expr: Expr, done: Label, give_up: Label) -> Option<Expr> {
        let mark = self.progress.mark();
        let mut guards = vec![];
        let result = self.attempt_result(expr, &mut guards, done, give_up);
        self.progress.restore(mark);
        let give_up = || Expr::Jump(give_up, vec![]);
        Some(guards.into_iter().rev().fold(result?, |body, guard| match guard {
            Guard::Ready(var) => Expr::IfReady(vec![var], Box::new(body), Box::new(give_up())),
            Guard::Force(var, value) => Expr::Force(var, Box::new(value), Box::new(body)),
            Guard::Unpack(mut case) => {
                case.branches[0].body = body;
                completed(case, give_up())
            }
            Guard::NonZero(var, origin) => {
                let branches =
                    vec![Branch { pattern: Pattern::Literal(Literal::Int(0.into())), body: give_up() }];
                let scrutinee = Expr::Var(var);
                Expr::Case(Box::new(Case {
                    scrutinee,
                    flexible: false,
                    branches,
                    default: Some(body),
                    origin,
                }))
            }
        }))
    }

    fn attempt_result(
        &mut self,
        expr: Expr,
        guards: &mut Vec<Guard>,
        done: Label,
        give_up: Label,
    ) -> Option<Expr> {
        Some(match self.unpack(expr, guards)? {
            Expr::Case(mut case) => {
                case.scrutinee = self.operand(case.scrutinee.take(), false, guards)?;
                for arm in arms(&mut case) {
                    *arm = self.attempt(arm.take(), done, give_up)?;
                }
                completed(case, Expr::Jump(give_up, vec![]))
            }
            expr if is_dead_end(&expr) => Expr::Jump(give_up, vec![]),
            Expr::Construct(_, fields) if !fields.is_empty() => return None,
            atom @ (Expr::Var(_) | Expr::Literal(_) | Expr::Construct(..)) => Expr::Jump(done, vec![atom]),
            expr => {
                let result = self.supply.var();
                let value = self.operand(expr, false, guards)?;
                Expr::Force(result, Box::new(value), Box::new(Expr::Jump(done, vec![Expr::Var(result)])))
            }
        })
    }

    /// Moves the matches and bindings that come before the rest of `expr` to `guards`.
    fn unpack(&mut self, mut expr: Expr, guards: &mut Vec<Guard>) -> Option<Expr> {
        loop {
            expr = match expr {
                Expr::Case(mut case) if case.branches.len() == 1 && case.default.is_none() => {
                    case.scrutinee = self.operand(case.scrutinee.take(), false, guards)?;
                    let body = case.branches[0].body.take();
                    guards.push(Guard::Unpack(case));
                    body
                }
                Expr::Force(var, value, body) => {
                    let value = self.operand(*value, false, guards)?;
                    self.progress.set(var, Progress::Value);
                    guards.push(Guard::Force(var, value));
                    *body
                }
                _ => return Some(expr),
            }
        }
    }

    /// Arithmetic that gives the value of `expr` once `guards` have passed. A factor must be `small`,
    /// or squaring a number that nobody needs could go on for ever.
    fn operand(&mut self, expr: Expr, small: bool, guards: &mut Vec<Guard>) -> Option<Expr> {
        let mut expr = self.unpack(expr, guards)?;
        stop_binding(&mut expr);
        match &mut expr {
            Expr::Literal(_) => {}
            Expr::Var(var) => {
                let is_tested =
                    guards.iter().any(|guard| matches!(guard, Guard::Ready(tested) if tested == var));
                match *self.progress.get(*var) {
                    Progress::Delayed => return None,
                    Progress::Value if !small || is_tested => {}
                    _ => guards.push(Guard::Ready(*var)),
                }
                self.progress.advance(*var, Progress::Value);
            }
            Expr::Operate(operator, operands, origin) => {
                let is_product = *operator == Operator::Mul
                    && !operands.iter().any(|operand| matches!(operand, Expr::Literal(_)));
                for operand in operands.iter_mut() {
                    *operand = self.operand(operand.take(), small || is_product, guards)?;
                }
                if may_divide_by_zero(*operator, operands) {
                    let Expr::Var(divisor) = operands[1] else { return None };
                    guards.push(Guard::NonZero(divisor, *origin));
                }
            }
            Expr::Primitive(primitive) if is_total_primitive(primitive.name.as_str()) => {
                let [argument] = &mut primitive.arguments[..] else { return None };
                let value = self.operand(argument.take(), false, guards)?;
                let var = self.supply.var();
                guards.push(Guard::Force(var, value));
                *argument = Expr::Var(var);
            }
            _ => return None,
        }
        Some(expr)
    }
}

fn is_candidate(expr: &Expr, max_size: u32) -> bool {
    matches!(expr, Expr::Operate(..) | Expr::Case(_) | Expr::Force(..) | Expr::Primitive(_))
        && fits(expr, max_size)
}

/// A case on a value, which goes on with `otherwise` where it would fail.
fn completed(mut case: Box<Case>, otherwise: Expr) -> Expr {
    if !is_complete(&case) {
        case.flexible = false;
        case.default = Some(otherwise);
    }
    Expr::Case(case)
}

fn join(label: Label, params: Vec<Var>, body: Expr, scope: Expr) -> Expr {
    Expr::Join(Box::new(Join { label, params, body, scope }))
}
