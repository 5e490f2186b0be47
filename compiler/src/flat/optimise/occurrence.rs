//! Occurrence analysis: how each variable and join point is used. It drops the unused ones.

use smallvec::SmallVec;

use super::supply::Table;
use super::term::{arms, is_value};
use crate::flat::{Branch, Expr, Label, Var, deeper};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Usage {
    Unused,
    /// In one place, which is evaluated at most once.
    Once,
    /// In several branches, of which at most one is evaluated, once.
    OncePerPath,
    /// In one place, inside a lambda that may be called many times.
    OnceInLambda,
    #[default]
    Many,
}

impl Usage {
    /// What it becomes when a lambda comes between the binder and the uses.
    pub fn inside_lambda(self) -> Self {
        match self {
            Usage::Once => Usage::OnceInLambda,
            Usage::OncePerPath => Usage::Many,
            other => other,
        }
    }
}

#[derive(Default)]
struct Record {
    usage: Usage,
    /// The number of lambdas around the binder.
    lambdas: u32,
    last_seen: u32,
    /// The number of evaluations on the way to the binder.
    evaluations: u32,
    is_used_late: bool,
    /// The number of thunks around the binder.
    thunks: u32,
    is_used_in_thunk: bool,
}

#[derive(Default)]
struct Jumps {
    count: u32,
    /// A bit for each of the first positions at which some jump passes a constructor.
    constructors: u32,
}

#[derive(Default)]
pub struct Occurrences {
    vars: Table<Record>,
    jumps: Table<Jumps>,
    lambdas: u32,
    evaluations: u32,
    thunks: u32,
    clock: u32,
    /// For each fork that the walk is inside, when its first arm and its current arm began.
    forks: SmallVec<[(u32, u32); 8]>,
}

impl Occurrences {
    pub fn usage(&mut self, var: Var) -> Usage {
        self.vars.at(var.0).usage
    }

    /// Whether something may be evaluated between the binder and a use other than as a function.
    pub fn is_used_late(&mut self, var: Var) -> bool {
        self.vars.at(var.0).is_used_late
    }

    /// Whether a use lies inside a thunk that is built after the binder.
    pub fn is_used_in_thunk(&mut self, var: Var) -> bool {
        self.vars.at(var.0).is_used_in_thunk
    }

    pub fn jumps_to(&mut self, label: Label) -> u32 {
        self.jumps.at(label.0).count
    }

    pub fn gets_constructor(&mut self, label: Label, position: usize) -> bool {
        position < u32::BITS as usize && self.jumps.at(label.0).constructors >> position & 1 == 1
    }

    pub fn see_jump(&mut self, label: Label, arguments: &[Expr]) {
        let jumps = self.jumps.at(label.0);
        jumps.count += 1;
        for (position, argument) in (0..u32::BITS).zip(arguments) {
            jumps.constructors |= u32::from(matches!(argument, Expr::Construct(..))) << position;
        }
    }

    /// Records the uses of all that `expr` binds, given that its value is applied, once, to
    /// `applied` arguments. Lambdas that these arguments saturate run only once.
    pub fn analyse(&mut self, expr: &mut Expr, applied: usize) {
        if let Expr::Var(var) = expr {
            return self.see(*var, applied);
        }
        let lambdas = self.lambdas;
        let thunks = self.thunks;
        let before = self.evaluations;
        let evaluations = before + u32::from(matches!(expr, Expr::Case(_)));
        expr.for_each_binder(|var| {
            *self.vars.at(var.0) =
                Record { usage: Usage::Unused, lambdas, evaluations, thunks, ..Record::default() };
        });
        deeper(|| self.analyse_node(expr, applied));
        self.evaluations = before;
    }

    fn analyse_node(&mut self, expr: &mut Expr, applied: usize) {
        match expr {
            Expr::Apply(function, arguments) => {
                self.analyse(function, applied + arguments.len());
                arguments.iter_mut().for_each(|argument| self.analyse_delayed(argument));
            }
            Expr::Lambda(params, body) if params.len() <= applied => {
                self.analyse(body, applied - params.len())
            }
            Expr::Lambda(params, body) => {
                self.lambdas += 1;
                params.iter().for_each(|param| self.vars.at(param.0).lambdas += 1);
                self.analyse(body, 0);
                self.lambdas -= 1;
            }
            Expr::Let(var, value, body) => {
                self.analyse(body, applied);
                match self.usage(*var) {
                    Usage::Unused => *expr = body.take(),
                    _ => self.analyse_delayed(value),
                }
            }
            Expr::LetRec(bindings, body) => {
                self.analyse(body, applied);
                let live = self.analyse_group(std::mem::take(bindings));
                *expr = if live.is_empty() { body.take() } else { Expr::LetRec(live, Box::new(body.take())) };
            }
            Expr::Free(vars, body) => {
                self.analyse(body, applied);
                vars.retain(|var| self.usage(*var) != Usage::Unused);
                if vars.is_empty() {
                    *expr = body.take();
                }
            }
            Expr::Force(var, value, body) => {
                self.analyse(value, 0);
                self.evaluations += 1;
                self.analyse(body, applied);
                // Forcing adds nothing when the only use is the next thing to be evaluated.
                if self.usage(*var) == Usage::Once {
                    let next = match &mut **body {
                        Expr::Case(case) => &mut case.scrutinee,
                        other => other,
                    };
                    if *next == Expr::Var(*var) {
                        *next = value.take();
                        *expr = body.take();
                    }
                }
            }
            Expr::Choice(left, right, _) => self.analyse_arms([&mut **left, right].into_iter(), applied),
            Expr::Case(case) => {
                self.analyse(&mut case.scrutinee, 0);
                self.analyse_arms(arms(case), applied);
            }
            Expr::Join(join) => {
                *self.jumps.at(join.label.0) = Jumps::default();
                self.analyse(&mut join.scope, applied);
                match self.jumps_to(join.label) {
                    0 => *expr = join.scope.take(),
                    _ => self.analyse(&mut join.body, applied),
                }
            }
            Expr::Operate(_, operands, _) => {
                for operand in operands {
                    self.analyse(operand, 0);
                    self.evaluations += u32::from(!matches!(operand, Expr::Literal(_)));
                }
            }
            Expr::Jump(label, arguments) => {
                self.see_jump(*label, arguments);
                arguments.iter_mut().for_each(|argument| self.analyse_delayed(argument));
            }
            _ => expr.for_each_child_mut(|child| self.analyse_delayed(child)),
        }
    }

    fn analyse_delayed(&mut self, expr: &mut Expr) {
        let thunks = u32::from(!is_value(expr) && !matches!(expr, Expr::Var(_)));
        // A thunk that only tests a variable depends on no choice that the variable does not.
        let tested = tested_variable(expr).map(|var| {
            let record = self.vars.at(var.0);
            (
                var,
                record.is_used_late || (record.evaluations, record.thunks) != (self.evaluations, self.thunks),
            )
        });
        self.thunks += thunks;
        self.analyse(expr, 0);
        self.thunks -= thunks;
        if let Some((var, is_used_late)) = tested {
            self.vars.at(var.0).is_used_late = is_used_late;
        }
    }

    /// Analyses the bindings that are used, directly or by others that are, and returns them.
    fn analyse_group(&mut self, mut waiting: Vec<(Var, Expr)>) -> Vec<(Var, Expr)> {
        // After this many sweeps the rest is kept, so that a long chain costs linear time.
        const SWEEPS: usize = 8;
        let mut live = vec![];
        for sweep in 0..=SWEEPS {
            let found = live.len();
            for (var, mut value) in std::mem::take(&mut waiting) {
                if sweep < SWEEPS && self.usage(var) == Usage::Unused {
                    waiting.push((var, value));
                } else {
                    self.analyse(&mut value, 0);
                    live.push((var, value));
                }
            }
            if live.len() == found {
                break;
            }
        }
        live
    }

    fn analyse_arms<'e>(&mut self, arms: impl Iterator<Item = &'e mut Expr>, applied: usize) {
        let start = self.clock;
        self.evaluations += 1;
        for arm in arms {
            self.forks.push((start, self.clock));
            self.analyse(arm, applied);
            self.forks.pop();
        }
    }

    fn see(&mut self, var: Var, applied: usize) {
        let record = self.vars.at(var.0);
        record.is_used_in_thunk |= record.thunks != self.thunks;
        record.is_used_late |=
            applied == 0 && (record.evaluations != self.evaluations || record.thunks != self.thunks);
        record.usage = match record.usage {
            Usage::Unused => Usage::Once,
            Usage::Once | Usage::OncePerPath => {
                let around = self.forks.partition_point(|&(start, _)| start <= record.last_seen);
                let in_earlier_arm = around > 0 && record.last_seen < self.forks[around - 1].1;
                if in_earlier_arm { Usage::OncePerPath } else { Usage::Many }
            }
            _ => Usage::Many,
        };
        if record.lambdas != self.lambdas {
            record.usage = record.usage.inside_lambda();
        }
        record.last_seen = self.clock;
        self.clock += 1;
    }
}

/// The `x` of `case x of C -> D`, as in `solve x`.
fn tested_variable(expr: &Expr) -> Option<Var> {
    let Expr::Case(case) = expr else { return None };
    match (&case.scrutinee, &case.branches[..], &case.default) {
        (Expr::Var(var), [Branch { body: Expr::Construct(_, fields), .. }], None) if fields.is_empty() => {
            Some(*var)
        }
        _ => None,
    }
}
