//! What both kinds of probes need while one function is rewritten: passing on the caller and the site.

use rustc_hash::FxHashMap;

use super::build::{force, int, list, probe};
use super::{FunctionInfo, Legend, Probes, Site, SiteKind, marks};
use crate::base::name::Name;
use crate::flat::{Expr, Function, Origin, Role, Var};

pub struct Instrumentation {
    pub probes: Probes,
    pub numbers: FxHashMap<Name, usize>,
    pub legend: Legend,
}

impl Instrumentation {
    pub fn instruments(&self, function: &FunctionInfo) -> bool {
        self.probes == Probes::Failures || !function.is_library
    }
}

pub struct Rewriter<'a> {
    program: &'a mut Instrumentation,
    pub frame: Frame,
    /// Whether its calls have it as their caller. Others pass on what they were given.
    pub is_caller: bool,
    /// The numbers of the user's local functions, by their variable and by their first parameter.
    locals: FxHashMap<Var, usize>,
    lambdas: FxHashMap<Var, usize>,
    /// Where the last expression with an origin was.
    pub origin: Origin,
    next: Var,
}

/// The innermost function, top-level or local, around the expression at hand.
#[derive(Clone)]
pub struct Frame {
    pub number: usize,
    /// The two new parameters.
    pub given: [Var; 2],
    /// What stands for this call.
    pub own: Var,
    /// The parameters that the source has.
    visible: Vec<Var>,
}

impl Frame {
    fn new(number: usize, params: &[Var], body: &Expr, next: &mut Var) -> Frame {
        let first = std::mem::replace(next, Var(next.0 + 3)).0;
        let visible = params.iter().skip(marks::dictionaries(body)).copied().collect();
        Frame { number, given: [Var(first), Var(first + 1)], own: Var(first + 2), visible }
    }
}

impl<'a> Rewriter<'a> {
    pub fn new(program: &'a mut Instrumentation, number: usize, function: &Function) -> Self {
        let info = &program.legend.functions[number];
        let mut next = function.body.first_unused(&function.params).0;
        let mut rewriter = Rewriter {
            frame: Frame::new(number, &function.params, &function.body, &mut next),
            is_caller: info.is_goal || (!info.is_library && function.role == Role::Written),
            program,
            locals: FxHashMap::default(),
            lambdas: FxHashMap::default(),
            origin: Origin { function: function.name, line: function.line },
            next,
        };
        if rewriter.is_caller {
            function.body.walk(&mut |expr| match expr {
                Expr::Let(var, value, _) => rewriter.declare(*var, value),
                Expr::LetRec(bindings, _) => {
                    bindings.iter().for_each(|(var, value)| rewriter.declare(*var, value))
                }
                _ => {}
            });
        }
        rewriter
    }

    fn declare(&mut self, var: Var, value: &Expr) {
        let Expr::Lambda(params, body) = value else { return };
        let Some(origin) = marks::function_origin(body).filter(|_| marks::dictionaries(body) < params.len())
        else {
            return;
        };
        let functions = &mut self.program.legend.functions;
        self.locals.insert(var, functions.len());
        self.lambdas.insert(params[0], functions.len());
        let name = origin.function;
        let spelling = Some(name.base.as_str().trim_start_matches("goal#.").into());
        functions.push(FunctionInfo {
            name,
            spelling,
            line: origin.line,
            is_library: false,
            is_goal: false,
            hidden: 0,
        });
    }

    /// If `expr` is a local function, lets `rewrite` have its parameters and body in a frame of their own.
    pub fn local_function(
        &mut self,
        expr: &mut Expr,
        rewrite: impl FnOnce(&mut Self, &[Var], &mut Expr),
    ) -> bool {
        let Expr::Lambda(params, body) = expr else { return false };
        let Some(&number) = params.first().and_then(|first| self.lambdas.get(first)) else { return false };
        let inner = Frame::new(number, params, body, &mut self.next);
        let outer = std::mem::replace(&mut self.frame, inner);
        rewrite(self, params, body);
        params.splice(..0, std::mem::replace(&mut self.frame, outer).given);
        true
    }

    /// Whether `expr` applies a local function. It is then a call, whose only parts are its arguments.
    pub fn calls_local(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Apply(function, _) if matches!(**function, Expr::Var(var) if self.locals.contains_key(&var)))
    }

    /// Gives an `expr` that names an instrumented function the caller and the site.
    pub fn pass_caller(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Call(.., origin) => self.origin = *origin,
            Expr::Var(var) if self.locals.contains_key(var) => {
                *expr = Expr::Apply(Box::new(expr.take()), vec![])
            }
            _ => {}
        }
        let (callee, arguments) = match expr {
            Expr::Call(name, arguments, _) | Expr::Partial(name, arguments) => {
                (self.program.numbers.get(name), arguments)
            }
            Expr::Apply(function, arguments) if let Expr::Var(var) = **function => {
                (self.locals.get(&var), arguments)
            }
            _ => return,
        };
        let Some(&callee) =
            callee.filter(|&&callee| self.program.instruments(&self.program.legend.functions[callee]))
        else {
            return;
        };
        let hidden = match self.is_caller {
            true => [Expr::Var(self.frame.own), self.site(SiteKind::Call(callee), self.origin)],
            false => self.frame.given.map(Expr::Var),
        };
        arguments.splice(..0, hidden);
    }

    pub fn info(&self) -> &FunctionInfo {
        &self.program.legend.functions[self.frame.number]
    }

    pub fn is_instrumented(&self) -> bool {
        self.program.instruments(self.info())
    }

    pub fn fresh(&mut self) -> Var {
        self.next.0 += 1;
        Var(self.next.0 - 1)
    }

    pub fn site(&mut self, kind: SiteKind, origin: Origin) -> Expr {
        // Code that was inlined into a `.flat` file has the lines of another module.
        let line = if origin.function.module == self.info().name.module { origin.line } else { 0 };
        let sites = &mut self.program.legend.sites;
        sites.push(Site { function: self.frame.number, line, kind });
        int(sites.len() as i64 - 1)
    }

    /// Evaluates `effect`, and then `rest`.
    pub fn then(&mut self, effect: Expr, rest: Expr) -> Expr {
        force(self.fresh(), effect, rest)
    }

    pub fn probe(&self, name: &str, arguments: Vec<Expr>) -> Expr {
        probe(name, arguments, self.origin)
    }

    pub fn visible_arguments(&self) -> Expr {
        list(self.frame.visible.iter().copied())
    }
}
