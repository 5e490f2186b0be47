//! The simplifier: inlining, beta reduction, case of known constructor, case of case, let floating
//! and constant folding, in one walk that is repeated while it finds work.
//!
//! It turns *input* expressions into *output* expressions. Binders are unique and each piece of input
//! is simplified at most once, so substitutions are plain tables and nothing is renamed but copies.
//!
//! It never duplicates an expression that is not a value, except into arms that exclude each other,
//! and never moves one across a lambda that may run twice. That is all that call-time choice needs.

mod binding;
mod call;
mod context;
mod fold;
mod joins;
mod lists;
mod matching;

use std::rc::Rc;

use self::binding::{Prefix, Substitute};
use self::context::{Context, Frame};
use self::joins::Target;
use super::occurrence::Occurrences;
use super::sharing::Sharing;
use super::supply::{Progress, Scoped, Supply, Table};
use super::term::{apply, evaluated_variable, for_each_awaited, gives_value, is_dead_end, is_value, size};
use super::workspace::Workspace;
use crate::flat::{Expr, Function, Operator, Origin, Var, deeper};

const MAX_ROUNDS: usize = 6;

pub fn simplify(workspace: &mut Workspace, function: &mut Function) {
    let mut supply = Supply::after(function);
    let mut budget = 3000 + 30 * i64::from(size(&function.body));
    let mut found_work = true;
    for round in 0.. {
        let mut occurrences = Occurrences::default();
        occurrences.analyse(&mut function.body, 0);
        if !found_work || round == MAX_ROUNDS {
            break;
        }
        let mut simplifier = Simplifier {
            sharing: workspace.sharing(function.name),
            workspace,
            supply,
            occurrences,
            substitutes: Table::default(),
            targets: Table::default(),
            progress: Scoped::default(),
            values: Scoped::default(),
            prefix: Prefix::default(),
            origin: function.origin(),
            budget,
            found_work: false,
        };
        function.body = simplifier.block(function.body.take(), Context::default());
        Simplifier { supply, budget, found_work, .. } = simplifier;
    }
}

struct Simplifier<'a, 'p> {
    workspace: &'a mut Workspace<'p>,
    sharing: Sharing,
    supply: Supply,
    occurrences: Occurrences,
    /// What replaces each variable of the input.
    substitutes: Table<Substitute>,
    /// What replaces each jump of the input.
    targets: Table<Target>,
    progress: Scoped<Progress>,
    /// The literal, constructor or partial application, of atoms, that an output variable holds.
    values: Scoped<Option<Rc<Expr>>>,
    /// The output so far of the blocks that are open.
    prefix: Prefix,
    /// The place of the latest call or case, for the calls that beta reduction makes.
    origin: Origin,
    /// How many more nodes may be inlined. It ends even `(\x -> x x) (\x -> x x)`.
    budget: i64,
    /// Whether another round is likely to pay.
    found_work: bool,
}

/// The expression in the hole of the context.
enum Focus {
    Input(Expr),
    Output(Expr),
}

impl Simplifier<'_, '_> {
    /// Simplifies `expr` in `context`, keeping inside the result all that it binds or finds out.
    fn block(&mut self, expr: Expr, context: Context) -> Expr {
        self.scoped(|this| this.reduce(expr, context))
    }

    fn scoped(&mut self, simplify: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let start = self.open_block();
        let result = simplify(self);
        self.close_block(start, result)
    }

    /// Simplifies `expr` in `context`. What comes before the result is added to the open block.
    fn reduce(&mut self, expr: Expr, mut context: Context) -> Expr {
        deeper(|| {
            let mut focus = Focus::Input(expr);
            loop {
                focus = match focus {
                    Focus::Input(expr) => self.descend(expr, &mut context),
                    Focus::Output(expr) => match context.pop() {
                        Some(frame) if !is_dead_end(&expr) => self.ascend(expr, frame, &mut context),
                        _ => return expr,
                    },
                };
            }
        })
    }

    fn descend(&mut self, expr: Expr, context: &mut Context) -> Focus {
        match expr {
            Expr::Var(var) => self.variable(var, context),
            Expr::Literal(_) | Expr::Construct(..) if context.matches() => self.match_known(expr, context),
            Expr::Literal(_) | Expr::Fail(_) => Focus::Output(expr),
            Expr::Construct(con, fields) => Focus::Output(Expr::Construct(con, self.delayed_all(fields))),
            Expr::Call(name, arguments, origin) => self.call(name, arguments, origin, context),
            Expr::Partial(..) | Expr::Lambda(..) if context.matches() => self.match_known(expr, context),
            Expr::Partial(name, arguments) => self.partial(name, arguments, context),
            Expr::Lambda(params, body) => self.lambda(params, *body, context),
            Expr::Apply(function, arguments) => {
                context.push_arguments(arguments);
                Focus::Input(*function)
            }
            Expr::Let(var, value, body) => self.lazy_binding(var, *value, *body),
            Expr::LetRec(bindings, body) => {
                self.bind_recursive(bindings);
                Focus::Input(*body)
            }
            Expr::Free(vars, body) => {
                vars.iter().for_each(|var| self.progress.set(*var, Progress::Evaluated));
                self.prefix.push_free(vars);
                Focus::Input(*body)
            }
            Expr::Force(var, value, body) => self.strict_binding(var, *value, body, context),
            Expr::Case(mut case) => {
                self.origin = case.origin;
                let scrutinee = case.scrutinee.take();
                context.push(Frame::Case(case));
                Focus::Input(scrutinee)
            }
            Expr::Choice(left, right, origin) => self.fork(context, |this, shared| {
                let left = this.block(*left, shared.clone());
                Expr::Choice(Box::new(left), Box::new(this.block(*right, shared)), origin)
            }),
            Expr::Join(join) => self.join(*join, context),
            Expr::Jump(label, arguments) => self.jump(label, arguments, context),
            Expr::Operate(operator, operands, origin) => self.operate(operator, operands, origin),
            Expr::Primitive(mut primitive) => {
                primitive.arguments = self.delayed_all(primitive.arguments);
                Focus::Output(fold::primitive(&primitive).unwrap_or(Expr::Primitive(primitive)))
            }
            Expr::IfReady(_, _, slow) => Focus::Input(*slow),
        }
    }

    /// Puts a finished expression into the innermost frame.
    fn ascend(&mut self, expr: Expr, frame: Frame, context: &mut Context) -> Focus {
        match frame {
            Frame::Apply(arguments) => Focus::Output(apply(expr, self.delayed_all(arguments))),
            Frame::Force(var, body) => {
                self.force(var, expr);
                Focus::Input(*body)
            }
            Frame::Case(_) | Frame::Dispatch(_) => {
                let case = self.case_of(frame);
                self.match_unknown(expr, case, context)
            }
        }
    }

    fn variable(&mut self, var: Var, context: &Context) -> Focus {
        if let Some(substitute) = self.substitutes.at(var.0).take(&mut self.supply) {
            return Focus::Input(substitute);
        }
        match self.values.get(var).clone() {
            Some(value) if context.matches() || context.applied() > 0 || self.is_atom(&value) => {
                Focus::Input(Expr::clone(&value))
            }
            _ => Focus::Output(Expr::Var(var)),
        }
    }

    fn lambda(&mut self, mut params: Vec<Var>, body: Expr, context: &mut Context) -> Focus {
        let mut arguments = context.pop_arguments();
        if arguments.is_empty() {
            return Focus::Output(match self.block(body, Context::default()) {
                Expr::Lambda(more, body) => Expr::Lambda([params, more].concat(), body),
                body => Expr::Lambda(params, Box::new(body)),
            });
        }
        let taken = params.len().min(arguments.len());
        let missing = params.split_off(taken);
        context.push_arguments(arguments.split_off(taken));
        for (param, argument) in params.into_iter().zip(arguments) {
            let usage = self.occurrences.usage(param);
            self.bind_as(param, if missing.is_empty() { usage } else { usage.inside_lambda() }, argument);
        }
        Focus::Input(if missing.is_empty() { body } else { Expr::Lambda(missing, Box::new(body)) })
    }

    fn force(&mut self, var: Var, value: Expr) {
        if is_value(&value) {
            return self.bind_output(var, value);
        }
        let progress = if gives_value(&value) { Progress::Value } else { Progress::Evaluated };
        match evaluated_variable(&value) {
            Some(same) => {
                *self.substitutes.at(var.0) = Substitute::Copy(Expr::Var(same));
                if *self.progress.get(same) < progress {
                    self.progress.set(same, progress);
                    self.prefix.push_force(self.supply.var(), value);
                }
            }
            None => {
                self.note_operands(&value);
                self.progress.set(var, progress);
                self.prefix.push_force(var, value);
            }
        }
    }

    fn note_operands(&mut self, evaluated: &Expr) {
        for_each_awaited(evaluated, &mut |var| self.progress.advance(var, Progress::Value));
    }

    fn operate(&mut self, operator: Operator, operands: Vec<Expr>, origin: Origin) -> Focus {
        let mut output = Vec::with_capacity(operands.len());
        let mut all_values = true;
        for operand in operands {
            // An operand that nothing is evaluated before shares what it finds out with what follows.
            let operand = match all_values {
                true => self.reduce(operand, Context::default()),
                false => self.block(operand, Context::default()),
            };
            all_values &= match operand {
                Expr::Var(var) => *self.progress.get(var) == Progress::Value,
                _ => is_value(&operand),
            };
            output.push(operand);
        }
        if operator == Operator::Await && (all_values || gives_value(&output[0])) {
            self.found_work = true;
            return Focus::Output(output.remove(0));
        }
        match fold::operation(operator, &output) {
            Some(constant) => Focus::Input(constant),
            None => Focus::Output(Expr::Operate(operator, output, origin)),
        }
    }
}
