//! The walk that computes demands on the way up, and may rewrite as it goes.

use smallvec::SmallVec;

use super::Signatures;
use super::demand::{Demand, Ending, Need, Order, Step, Steps};
use crate::flat::optimise::ahead::Needed;
use crate::flat::optimise::sharing::Sharing;
use crate::flat::optimise::supply::{Progress, Scoped, Supply, Table};
use crate::flat::optimise::term::{
    for_each_awaited, gives_value, is_complete, is_numeric_primitive, is_total_primitive, is_value,
    may_divide_by_zero, selected_from,
};
use crate::flat::{Case, Expr, Function, Operator, Origin, Pattern, Var, builtin, deeper};

pub struct Walk<'a> {
    order: Order,
    signatures: &'a Signatures,
    /// Present when the walk rewrites.
    supply: Option<&'a mut Supply>,
    sharing: Sharing,
    /// What a rewriting walk in free order has found.
    pub needed: Needed,
    /// Whether a value counts as needed if every way that does not fail needs it.
    pub is_hopeful: bool,
    progress: Scoped<Progress>,
    /// The parameters of each join point, and the demand of its body.
    joins: Table<Option<(Vec<Var>, Demand)>>,
    origin: Origin,
}

/// What a call or a jump evaluates.
#[derive(Clone, Copy)]
enum Subject {
    Argument(usize),
    Var(Var),
}

impl<'a> Walk<'a> {
    pub fn new(function: &Function, order: Order, signatures: &'a Signatures) -> Self {
        let origin = function.origin();
        let sharing = Sharing::none(function.name);
        Walk {
            order,
            signatures,
            supply: None,
            sharing,
            needed: Needed::default(),
            is_hopeful: false,
            progress: Scoped::default(),
            joins: Table::default(),
            origin,
        }
    }

    pub fn rewriting(self, supply: &'a mut Supply, sharing: Sharing) -> Self {
        Walk { supply: Some(supply), sharing, ..self }
    }

    /// The demand of evaluating `expr`.
    pub fn demand(&mut self, expr: &mut Expr) -> Demand {
        let mark = self.progress.mark();
        let demand = deeper(|| self.demand_of_node(expr));
        self.progress.restore(mark);
        demand
    }

    fn demand_of_node(&mut self, expr: &mut Expr) -> Demand {
        let mut demand = Demand::NOTHING;
        match expr {
            Expr::Var(var) => self.step(&mut demand, *var, Need::Evaluate),
            Expr::Literal(_) | Expr::Construct(..) | Expr::Partial(..) | Expr::Lambda(..) => {
                expr.for_each_child_mut(|child| self.delayed(child));
            }
            Expr::Fail(_) if self.is_hopeful => demand.end(Ending::Assumed),
            Expr::Choice(left, right, _) if self.is_hopeful => {
                return self.demand(left).either(self.demand(right), self.order);
            }
            Expr::Fail(_) | Expr::Choice(..) | Expr::IfReady(..) => {
                expr.for_each_child_mut(|child| self.delayed(child));
                demand.end(Ending::Unknown);
            }
            Expr::Call(name, _, origin) => {
                self.origin = *origin;
                let unknown = Demand::UNKNOWN;
                let signature = self.signatures.get(name).unwrap_or(&unknown);
                let steps =
                    signature.steps.iter().map(|step| (Subject::Argument(step.var.0 as usize), step.need));
                // A callee's failures may be overtaken; its I/O shows in the match on its result.
                let overtaken = self.order == Order::Free && signature.ending == Ending::Unknown;
                return self.pass(expr, steps, if overtaken { Ending::Returns } else { signature.ending });
            }
            Expr::Jump(label, _) => {
                let (params, body) = self.joins.at(label.0).clone().unwrap_or((vec![], Demand::UNKNOWN));
                let subject = |var| {
                    params.iter().position(|param| *param == var).map_or(Subject::Var(var), Subject::Argument)
                };
                return self.pass(
                    expr,
                    body.steps.iter().map(|step| (subject(step.var), step.need)),
                    body.ending,
                );
            }
            Expr::Primitive(primitive) if primitive.name.as_str() == builtin::EQUATE_ATOMS => {
                let steps =
                    (0..primitive.arguments.len()).map(|side| (Subject::Argument(side), Need::Evaluate));
                let ending = if self.order == Order::Free { Ending::Returns } else { Ending::Unknown };
                return self.pass(expr, steps, ending);
            }
            Expr::Primitive(primitive) => {
                let name = primitive.name.as_str();
                let is_strict = match primitive.arguments.len() {
                    1 => is_numeric_primitive(name),
                    2 => matches!(name, "Prelude.prependInt" | "Prelude.prependFloat"),
                    _ => false,
                };
                let steps = is_strict.then_some((Subject::Argument(0), Need::Await));
                let ending = match name {
                    "Prelude.error" if self.is_hopeful => Ending::Assumed,
                    _ if self.is_hopeful || is_total_primitive(name) => Ending::Returns,
                    _ if self.order == Order::Free && is_strict => Ending::Returns,
                    _ => Ending::Unknown,
                };
                return self.pass(expr, steps.into_iter(), ending);
            }
            Expr::Apply(function, arguments) => {
                self.evaluate(&mut demand, function, Need::Await);
                arguments.iter_mut().for_each(|argument| self.delayed(argument));
                demand.end_if_ordered(self.order);
            }
            Expr::Operate(operator, operands, origin) => {
                self.origin = *origin;
                operands.iter_mut().for_each(|operand| self.evaluate(&mut demand, operand, Need::Await));
                if may_divide_by_zero(*operator, operands) {
                    demand.end_if_ordered(self.order);
                }
            }
            Expr::Let(..) => return self.binding(expr),
            Expr::LetRec(bindings, body) => {
                bindings.iter_mut().for_each(|(_, value)| self.delayed(value));
                demand = self.demand(body);
                demand.leave(self.order, |var| bindings.iter().any(|(bound, _)| *bound == var));
            }
            Expr::Free(vars, body) => {
                vars.iter().for_each(|var| self.progress.set(*var, Progress::Evaluated));
                demand = self.demand(body);
                demand.leave(self.order, |var| vars.contains(&var));
            }
            Expr::Force(var, value, body) => {
                self.evaluate(&mut demand, value, Need::Evaluate);
                self.progress
                    .set(*var, if gives_value(value) { Progress::Value } else { Progress::Evaluated });
                let mut rest = self.demand(body);
                rest.leave(self.order, |other| other == *var);
                demand.then(&rest);
            }
            Expr::Case(case) => return self.case(case),
            Expr::Join(join) => {
                *self.joins.at(join.label.0) = Some((join.params.clone(), self.demand(&mut join.body)));
                return self.demand(&mut join.scope);
            }
        }
        demand
    }

    /// Visits an expression that is not evaluated now.
    fn delayed(&mut self, expr: &mut Expr) {
        if self.supply.is_some() && !expr.is_leaf() {
            self.demand(expr);
        }
    }

    fn step(&mut self, demand: &mut Demand, var: Var, need: Need) {
        let need = if self.order == Order::Free { Need::Evaluate } else { need };
        if *self.progress.get(var) < reached_by(need) {
            demand.push(Step { var, need });
        }
    }

    /// Adds the evaluation of `expr` to `demand`, and notes what is known after it.
    fn evaluate(&mut self, demand: &mut Demand, expr: &mut Expr, need: Need) {
        if let Expr::Var(var) = *expr {
            self.step(demand, var, need);
            return self.progress.advance(var, reached_by(need));
        }
        let may_be_unbound = !gives_value(expr);
        demand.then(&self.demand(expr));
        if need != Need::Evaluate && may_be_unbound {
            demand.end_if_ordered(self.order);
        }
        // Only the nearest operands are noted, so that a long sum costs linear time.
        if crate::flat::optimise::term::fits(expr, 32) {
            for_each_awaited(expr, &mut |var| self.progress.advance(var, Progress::Value));
        }
    }

    fn case(&mut self, case: &mut Case) -> Demand {
        let mut demand = Demand::NOTHING;
        self.origin = case.origin;
        self.evaluate(
            &mut demand,
            &mut case.scrutinee,
            if case.flexible { Need::Narrow } else { Need::Await },
        );
        let follows_action = matches!(&case.branches[..], [only] if matches!(&only.pattern, Pattern::Constructor(con, _) if *con == builtin::io_result()));
        if !self.is_hopeful && (follows_action || !is_complete(case)) {
            demand.end(Ending::Unknown);
        }
        if demand.ending != Ending::Returns && self.supply.is_none() {
            return demand;
        }
        let mut arms = Demand::ASSUMED;
        for branch in &mut case.branches {
            let mut arm = self.demand(&mut branch.body);
            if let Pattern::Constructor(_, fields) = &branch.pattern {
                arm.leave(self.order, |var| fields.contains(&var));
            }
            arms = arms.either(arm, self.order);
        }
        if let Some(default) = &mut case.default {
            arms = arms.either(self.demand(default), self.order);
        }
        demand.then(&arms);
        demand
    }

    fn binding(&mut self, expr: &mut Expr) -> Demand {
        let Expr::Let(var, value, body) = expr else { return Demand::UNKNOWN };
        let var = *var;
        let may_be_unbound = !gives_value(value);
        if is_value(value) {
            self.delayed(value);
            self.progress.set(var, Progress::Value);
            return self.demand(body);
        }
        let mut after = self.demand(body);
        // Out of order, the second half of a lazy pair would be computed while the first is still unread.
        // So only the pair itself counts as needed.
        let pair = selected_from(value).filter(|_| self.order == Order::Free);
        let Some(position) = after.position(var).filter(|_| pair.is_none()) else {
            let mut demand = Demand::NOTHING;
            if let Some(pair) = pair.filter(|_| after.position(var).is_some()) {
                self.step(&mut demand, pair, Need::Evaluate);
            }
            self.delayed(value);
            after.leave(self.order, |other| other == var);
            demand.then(&after);
            return demand;
        };
        let before: Steps = after.steps.drain(..position).collect();
        let mut demand = Demand { steps: before.clone(), ending: Ending::Returns };
        if self.order == Order::Kept {
            before.iter().for_each(|step| self.progress.advance(step.var, reached_by(step.need)));
        }
        demand.then(&self.demand(value));
        if after.steps.remove(0).need != Need::Evaluate && may_be_unbound {
            demand.end_if_ordered(self.order);
        }
        after.leave(self.order, |other| other == var);
        demand.then(&after);

        if self.supply.is_some()
            && before.iter().all(|step| step.need != Need::Narrow)
            && (before.is_empty() || !self.sharing.pins(value))
            && !self.sharing.is_built_first(body)
        {
            let mut early: Vec<_> = before.into_iter().filter_map(|step| self.early_step(step)).collect();
            early.push((var, value.take()));
            *expr = self.bind_early(early, body.take());
        }
        demand
    }

    /// The demand of a call, jump or primitive whose target performs `steps`.
    fn pass(
        &mut self,
        expr: &mut Expr,
        steps: impl Iterator<Item = (Subject, Need)>,
        ending: Ending,
    ) -> Demand {
        let mut arguments = SmallVec::<[_; 8]>::new();
        expr.for_each_child_mut(|argument| arguments.push((argument, false)));
        let mut demand = Demand::NOTHING;
        // The steps on variables that the target may as well perform, unless a thunk comes after.
        let mut skipped = Steps::new();
        let mut early = vec![];
        let pinned = arguments.iter().filter(|(argument, _)| self.sharing.pins(argument)).count();
        let mut is_blocked = false;
        let mark = self.progress.mark();
        for (subject, need) in steps {
            let need = if self.order == Order::Free { Need::Evaluate } else { need };
            let var = match subject {
                Subject::Var(var) => var,
                Subject::Argument(position) => match &mut arguments[position] {
                    (Expr::Var(var), _) => *var,
                    (argument, _) if is_value(argument) => continue,
                    (_, true) => {
                        demand.end_if_ordered(self.order);
                        break;
                    }
                    (argument, visited) => {
                        let may_be_unbound = !gives_value(argument);
                        let is_first = demand == Demand::NOTHING;
                        let is_pinned = self.sharing.pins(argument);
                        // Forcing it would also put off the building of the other arguments.
                        is_blocked |= pinned > usize::from(is_pinned && is_first);
                        self.evaluate(&mut demand, argument, need);
                        *visited = true;
                        let can_force = !is_blocked && skipped.iter().all(|step| step.need != Need::Narrow);
                        let Some(supply) = self.supply.as_mut().filter(|_| can_force) else { continue };
                        let var = supply.var();
                        early.extend(
                            std::mem::take(&mut skipped).into_iter().filter_map(|step| self.early_step(step)),
                        );
                        early.push((var, std::mem::replace(*argument, Expr::Var(var))));
                        if may_be_unbound && need != Need::Evaluate {
                            skipped.push(Step { var, need });
                        }
                        self.progress
                            .set(var, if may_be_unbound { reached_by(need) } else { Progress::Value });
                        continue;
                    }
                },
            };
            if *self.progress.get(var) < reached_by(need) {
                skipped.push(Step { var, need });
                demand.push(Step { var, need });
                self.progress.set(var, reached_by(need));
            }
        }
        demand.end(ending);
        // The other arguments may be evaluated at any time, so they get none of what was found out.
        self.progress.restore(mark);
        arguments
            .into_iter()
            .filter(|(_, visited)| !visited)
            .for_each(|(argument, _)| self.delayed(argument));
        demand.leave(self.order, |var| early.iter().any(|(forced, _)| *forced == var));
        if !early.is_empty() {
            *expr = self.bind_early(early, expr.take());
        }
        demand
    }

    /// In order, the values are evaluated. Out of order they stay thunks, which are noted as needed.
    fn bind_early(&mut self, early: Vec<(Var, Expr)>, body: Expr) -> Expr {
        early.into_iter().rev().fold(body, |body, (var, value)| match self.order {
            Order::Kept => Expr::Force(var, Box::new(value), Box::new(body)),
            Order::Free => {
                self.needed.insert(var);
                Expr::Let(var, Box::new(value), Box::new(body))
            }
        })
    }

    /// What performs a step ahead of time, if the order requires that.
    fn early_step(&mut self, step: Step) -> Option<(Var, Expr)> {
        let supply = self.supply.as_mut().filter(|_| self.order == Order::Kept)?;
        let subject = Expr::Var(step.var);
        Some(match step.need {
            Need::Evaluate => (supply.var(), subject),
            _ => (supply.var(), Expr::Operate(Operator::Await, vec![subject], self.origin)),
        })
    }
}

fn reached_by(need: Need) -> Progress {
    if need == Need::Evaluate { Progress::Evaluated } else { Progress::Value }
}
