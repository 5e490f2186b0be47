//! Case lifting: expressions whose value is needed become steps and blocks.
//!
//! Every evaluation is written out; `evaluations` then drops those that an instruction does anyway.

use smallvec::{SmallVec, smallvec};

use super::bindings::local_function;
use super::builder::Label;
use super::lower::{Binding, Lowering};
use super::{Atom, Atoms, Constant, Op, Pattern, Way};
use crate::flat::{self, Case, Expr, Literal, Operator, Origin, builtin, deeper};

/// Who receives the value of an expression.
#[derive(Clone, Copy)]
pub enum Next {
    Return,
    /// A block with one parameter.
    Block(Label),
}

impl Lowering<'_, '_> {
    /// Evaluates `expr`, passes the value on, and leaves no block open.
    pub fn finish(&mut self, expr: &Expr, next: Next) {
        deeper(|| {
            let expr = self.leading_bindings(expr);
            if self.branches(expr) {
                return self.branch(expr, next);
            }
            let value = self.straight(expr);
            self.pass(value, next);
        });
    }

    /// Evaluates `expr`, and leaves a block open in which its value is known.
    fn strict(&mut self, expr: &Expr) -> Atom {
        deeper(|| {
            let expr = self.leading_bindings(expr);
            if !self.branches(expr) {
                return self.straight(expr);
            }
            let label = self.builder.label();
            let origin = self.origin;
            self.branch(expr, Next::Block(label));
            let value = self.fresh();
            self.builder.start(label, smallvec![value]);
            self.origin = origin;
            Atom::Var(value)
        })
    }

    /// Makes the bindings at the top of `expr`, and gives what follows them.
    fn leading_bindings<'e>(&mut self, mut expr: &'e Expr) -> &'e Expr {
        loop {
            expr = match expr {
                _ if self.binds_join_point(expr) => return expr,
                Expr::Let(var, value, body) => {
                    self.bind(*var, value);
                    body
                }
                Expr::LetRec(bindings, body) => {
                    self.bind_group(bindings);
                    body
                }
                Expr::Force(var, value, body) if matches!(**body, Expr::Var(result) if result == *var) => {
                    value
                }
                Expr::Force(var, value, body) => {
                    let value = self.strict(value);
                    self.bindings.insert(*var, Binding::Atom(value));
                    body
                }
                Expr::Free(vars, body) => {
                    for var in vars {
                        let node = self.step(Op::Free, smallvec![]);
                        self.bindings.insert(*var, Binding::Atom(node));
                    }
                    body
                }
                _ => return expr,
            }
        }
    }

    fn binds_join_point(&self, expr: &Expr) -> bool {
        local_function(expr).is_some_and(|(var, ..)| self.uses.join_points.contains(&var))
    }

    fn branches(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Case(_) | Expr::Choice(..) | Expr::IfReady(..) => true,
            Expr::Join(_) | Expr::Jump(..) | Expr::Fail(_) => true,
            Expr::Operate(operator, ..) => operator.is_comparison(),
            Expr::Apply(function, _) => {
                matches!(**function, Expr::Var(var) if self.uses.join_points.contains(&var))
            }
            _ => self.binds_join_point(expr),
        }
    }

    /// Evaluates an expression that does not branch.
    fn straight(&mut self, expr: &Expr) -> Atom {
        match expr {
            Expr::Call(name, arguments, origin) => {
                if let Some(value) = self.constant_call(*name, arguments) {
                    return value;
                }
                self.origin = *origin;
                let arguments = self.lazy_all(arguments);
                let function = self.tables.named(*name, Some(arguments.len()));
                self.step(Op::Call(function), arguments)
            }
            Expr::Apply(function, arguments) => self.apply(function, arguments),
            Expr::Operate(operator, operands, origin) => match (operator, self.awaited(operands, *origin)) {
                (Operator::Await, operands) => operands[0],
                (_, operands) => self.step(Op::Arithmetic(*operator), operands),
            },
            Expr::Primitive(primitive) => {
                self.origin = primitive.origin;
                let arguments = self.lazy_all(&primitive.arguments);
                let op = if primitive.action { Op::Perform } else { Op::Primitive };
                self.step(op(primitive.name), arguments)
            }
            _ => {
                let value = self.lazy(expr);
                if matches!(expr, Expr::Var(_)) {
                    self.demand(Op::Eval, value);
                }
                value
            }
        }
    }

    fn apply(&mut self, function: &Expr, mut arguments: &[Expr]) -> Atom {
        let function = match function {
            Expr::Var(var) if let Some((id, mut given)) = self.known_function(*var) => {
                let missing = self.tables.functions[id.0].arity - given.len();
                given.extend(self.lazy_all(&arguments[..missing.min(arguments.len())]));
                if arguments.len() < missing {
                    return self.partial(id, given);
                }
                arguments = &arguments[missing..];
                self.step(Op::Call(id), given)
            }
            Expr::Var(_) => self.lazy(function),
            _ => self.strict(function),
        };
        if arguments.is_empty() {
            return function;
        }
        let mut operands = self.lazy_all(arguments);
        operands.insert(0, self.in_variable(function));
        self.step(Op::Apply, operands)
    }

    fn awaited(&mut self, operands: &[Expr], origin: Origin) -> Atoms {
        let await_one = |operand| {
            self.origin = origin;
            let value = self.strict(operand);
            self.origin = origin;
            self.demand(Op::Await, value);
            value
        };
        operands.iter().map(await_one).collect()
    }

    fn demand(&mut self, op: Op, value: Atom) {
        if value.var().is_some() {
            self.effect(op, smallvec![value]);
        }
    }

    /// Ends the block with an evaluated `value`. A call that has just given it becomes a tail call.
    fn pass(&mut self, value: Atom, next: Next) {
        if let Next::Block(label) = next {
            return self.exit(Way::Jump, smallvec![value], &[label]);
        }
        while self.builder.steps.pop_if(|step| step.op == Op::Eval && step.operands[..] == [value]).is_some()
        {
        }
        let call = self.builder.steps.pop_if(|step| {
            matches!(step.op, Op::Call(_) | Op::Apply) && step.result.map(Atom::Var) == Some(value)
        });
        match call {
            Some(call) => {
                let way =
                    if let Op::Call(function) = call.op { Way::TailCall(function) } else { Way::TailApply };
                self.exit(way, call.operands, &[]);
            }
            None => self.exit(Way::Return, smallvec![value], &[]),
        }
    }

    fn branch(&mut self, expr: &Expr, next: Next) {
        match expr {
            Expr::Case(case) => self.case(case, next),
            Expr::Choice(left, right, origin) => {
                self.origin = *origin;
                self.fork(Way::Choose, smallvec![], [left, right], next);
            }
            Expr::Operate(operator, operands, origin) => {
                let operands = self.awaited(operands, *origin);
                let [yes, no] = [true, false].map(|value| Expr::Construct(builtin::boolean(value), vec![]));
                self.fork(Way::Compare(*operator), operands, [&yes, &no], next);
            }
            Expr::IfReady(vars, ready, otherwise) => self.if_ready(vars, ready, otherwise, next),
            Expr::Join(join) => {
                let label = self.builder.label();
                self.labels.insert(join.label, label);
                self.join(label, &join.params, &join.body, &join.scope, next);
            }
            _ if let Some((var, params, body, scope)) = local_function(expr) => {
                let label = self.builder.label();
                self.bindings.insert(var, Binding::Block(label));
                self.join(label, params, body, scope, next);
            }
            Expr::Jump(label, arguments) => self.jump(self.labels[label], arguments),
            Expr::Apply(function, arguments)
                if let Expr::Var(var) = **function
                    && let Binding::Block(label) = self.bindings[&var] =>
            {
                self.jump(label, arguments);
            }
            Expr::Fail(origin) => {
                self.origin = *origin;
                self.exit(Way::Fail, smallvec![], &[]);
            }
            _ => unreachable!("`branches` lists these forms"),
        }
    }

    fn join(&mut self, label: Label, params: &[flat::Var], body: &Expr, scope: &Expr, next: Next) {
        let origin = self.origin;
        self.finish(scope, next);
        self.block(label, params, body, origin, next);
    }

    fn jump(&mut self, label: Label, arguments: &[Expr]) {
        let arguments = self.lazy_all(arguments);
        self.exit(Way::Jump, arguments, &[label]);
    }

    fn block(&mut self, label: Label, params: &[flat::Var], body: &Expr, origin: Origin, next: Next) {
        let params = self.bind_fresh(params);
        self.builder.start(label, params);
        self.origin = origin;
        self.finish(body, next);
    }

    fn fork(&mut self, way: Way, operands: Atoms, sides: [&Expr; 2], next: Next) {
        let labels = sides.map(|_| self.builder.label());
        let origin = self.origin;
        self.exit(way, operands, &labels);
        labels.into_iter().zip(sides).for_each(|(label, side)| self.block(label, &[], side, origin, next));
    }

    fn case(&mut self, case: &Case, next: Next) {
        self.origin = case.origin;
        let failure = Expr::Fail(case.origin);
        let rest = case.default.as_ref().unwrap_or(&failure);
        if let Expr::Operate(operator, operands, origin) = &case.scrutinee
            && operator.is_comparison()
            && let sides = [true, false].map(|value| branch_for(case, value))
            && sides.iter().any(Option::is_some)
        {
            let operands = self.awaited(operands, *origin);
            return self.fork(
                Way::Compare(*operator),
                operands,
                sides.map(|side| side.unwrap_or(rest)),
                next,
            );
        }
        let value = self.strict(&case.scrutinee);
        self.origin = case.origin;
        if case.branches.is_empty() {
            self.demand(if case.flexible { Op::Eval } else { Op::Await }, value);
            return self.finish(rest, next);
        }
        let mut patterns = Vec::with_capacity(case.branches.len());
        let mut arms = SmallVec::<[_; 4]>::new();
        for branch in &case.branches {
            let (pattern, fields) = match &branch.pattern {
                flat::Pattern::Constructor(con, fields) => (Pattern::Constructor(con.clone()), &fields[..]),
                flat::Pattern::Literal(literal) => {
                    (Pattern::Literal(self.tables.constant(Constant::Literal(literal.clone()))), &[][..])
                }
            };
            patterns.push(pattern);
            arms.push((fields, &branch.body));
        }
        arms.extend(case.default.iter().map(|default| (&[][..], default)));
        let labels: SmallVec<[Label; 4]> = arms.iter().map(|_| self.builder.label()).collect();
        let value = self.in_variable(value);
        self.exit(Way::Match { flexible: case.flexible, patterns }, smallvec![value], &labels);
        for (label, (fields, body)) in labels.into_iter().zip(arms) {
            self.block(label, fields, body, case.origin, next);
        }
    }

    fn if_ready(&mut self, vars: &[flat::Var], ready: &Expr, otherwise: &Expr, next: Next) {
        let fallback = self.builder.label();
        let origin = self.origin;
        for var in vars {
            let value = self.lazy(&Expr::Var(*var));
            if let Atom::Constant(id) = value
                && !matches!(&self.tables.constants[id.0 as usize],
                    Constant::Literal(Literal::Int(number)) if number.bits() > 32)
            {
                continue;
            }
            let value = self.in_variable(value);
            let label = self.builder.label();
            self.exit(Way::Ready, smallvec![value], &[label, fallback]);
            self.builder.start(label, smallvec![]);
        }
        self.finish(ready, next);
        self.block(fallback, &[], otherwise, origin, next);
    }
}

fn branch_for(case: &Case, value: bool) -> Option<&Expr> {
    let wanted = flat::Pattern::Constructor(builtin::boolean(value), vec![]);
    case.branches.iter().find(|branch| branch.pattern == wanted).map(|branch| &branch.body)
}
