//! Adds probes to a whole unoptimised program, for the debugger and for saying why there is no answer.
//!
//! An instrumented function takes two more arguments in front: the *caller*, which stands for the nearest
//! call of a function that the user wrote, and the number of the *site* in that function which named it.
//! They are passed where a function is named, not where it is applied, so the library need not know of them.
//! The probes are the primitives `Trace#.*` of the machine.

mod build;
mod calls;
mod failures;
pub mod marks;
mod redexes;
mod rewriter;
mod unfold;

use std::collections::HashMap;

use bytecode_spec::GoalFlags;
use rustc_hash::FxHashMap;

use self::build::{force, int, probe};
use self::rewriter::{Instrumentation, Rewriter};
use crate::base::name::{Name, Symbol};
use crate::flat::{Expr, Function, Goal, Module, Operator, Origin, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Probes {
    /// Every redex, and every call of a function that the user wrote.
    Calls,
    /// Every place where a branch can fail or wait.
    Failures,
}

/// What the numbers in the probes mean.
#[derive(Debug, Default)]
pub struct Legend {
    pub functions: Vec<FunctionInfo>,
    /// Within a function they are in the order of an innermost evaluation. The first is the goal's own.
    pub sites: Vec<Site>,
    /// The goal's free variables, which are its first arguments.
    pub variables: Vec<Symbol>,
    /// Whether terms are written as `p(a,b)`.
    pub is_first_order: bool,
}

#[derive(Debug)]
pub struct FunctionInfo {
    pub name: Name,
    /// How the user writes it, if they can.
    pub spelling: Option<String>,
    pub line: u32,
    pub is_library: bool,
    pub is_goal: bool,
    /// How many of its first arguments the source does not have.
    hidden: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// The function that it is in.
    pub function: usize,
    pub line: u32,
    pub kind: SiteKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SiteKind {
    /// It names this function.
    Call(usize),
    /// A match on the arguments, in all the rules that are left or in one of several that overlap.
    Rules {
        overlap: bool,
    },
    /// The end of the guards, or a condition.
    Guards,
    /// Any other match.
    Match,
    /// `failed` itself.
    Failed,
    Unification,
    /// A primitive of a constraint solver.
    Constraint,
    /// Under `plural-beta`, the check that the values of a pattern's variables occur together.
    Combination,
    /// An operator or another primitive.
    Primitive,
}

impl FunctionInfo {
    /// Whether it is the goal or a local function of that.
    pub fn is_in_goal(&self) -> bool {
        self.is_goal || self.name.base.as_str().starts_with("goal#")
    }
}

impl Legend {
    /// For each function that the user can name, its spelling and the number of its hidden arguments.
    pub fn function_names(&self) -> HashMap<String, (String, usize)> {
        let entry =
            |info: &FunctionInfo| Some((info.name.base.to_string(), (info.spelling.clone()?, info.hidden)));
        self.functions.iter().filter_map(entry).collect()
    }
}

/// One module with all that the goal of the last of `modules` reaches.
pub fn instrument(
    mut modules: Vec<Module>,
    is_library: &dyn Fn(Symbol) -> bool,
    probes: Probes,
) -> (Module, Legend) {
    let mut main = modules.pop().expect("the goal's module comes last");
    let goal = main.goal.take().expect("it has a goal");
    let all =
        modules.into_iter().flat_map(|module| module.functions).chain(std::mem::take(&mut main.functions));
    let mut functions = reached(goal.function, all.map(|function| (function.name, function)).collect());

    let mut program = Instrumentation { probes, numbers: FxHashMap::default(), legend: Legend::default() };
    for (number, function) in functions.iter().enumerate() {
        let is_library = is_library(function.name.module) && number > 0;
        let is_goal = number == 0;
        let mut info = FunctionInfo {
            name: function.name,
            spelling: spelling(function),
            line: function.line,
            is_library,
            is_goal,
            hidden: 0,
        };
        info.hidden = marks::dictionaries(&function.body) + if program.instruments(&info) { 2 } else { 0 };
        program.numbers.insert(function.name, number);
        program.legend.functions.push(info);
    }
    program.legend.sites.push(Site { function: 0, line: 0, kind: SiteKind::Call(0) });

    if probes == Probes::Calls {
        unfold::unfold_library(&mut functions, |number| program.legend.functions[number].is_library);
        let dictionaries = functions.iter().filter(|function| gives_dictionary(function));
        let dictionaries = dictionaries.map(|function| function.name).collect();
        functions.iter_mut().for_each(|function| redexes::instrument(function, &dictionaries));
    }

    program.legend.variables.clone_from(&goal.variables);
    program.legend.is_first_order = goal.flags.contains(GoalFlags::TERM_NOTATION);
    let entrance = entrance(&functions[0], &goal);
    main.goal = Some(Goal { function: entrance.name, ..goal });
    main.functions.push(entrance);
    for (number, mut function) in functions.into_iter().enumerate() {
        function.public = false;
        function.signature = None;
        let mut rewriter = Rewriter::new(&mut program, number, &function);
        match probes {
            Probes::Calls => calls::instrument(&mut rewriter, &mut function.body),
            Probes::Failures => failures::instrument(&mut rewriter, &function.params, &mut function.body),
        }
        if rewriter.is_instrumented() {
            function.params.splice(..0, rewriter.frame.given);
        }
        main.functions.push(function);
    }
    if probes == Probes::Calls {
        main.functions.extend(calls::helpers());
    }
    (Module { imports: vec![], ..main }, program.legend)
}

/// The goal and then what it uses.
fn reached(goal: Name, mut all: FxHashMap<Name, Function>) -> Vec<Function> {
    let mut functions = Vec::from_iter(all.remove(&goal));
    let mut done = 0;
    while let Some(function) = functions.get(done) {
        let mut used = vec![];
        function.body.walk(&mut |expr| {
            if let Expr::Call(name, ..) | Expr::Partial(name, _) = expr {
                used.extend(all.remove(name));
            }
        });
        functions.append(&mut used);
        done += 1;
    }
    all.into_values().for_each(|unused| unused.body.dispose());
    functions
}

/// It builds a dictionary, or selects that of a superclass.
fn gives_dictionary(function: &Function) -> bool {
    function.role == Role::Dictionary || function.name.base.as_str().contains("#super")
}

/// The new goal, which makes its variables known and calls the old one.
fn entrance(function: &Function, goal: &Goal) -> Function {
    let origin = Origin { function: function.name, line: 0 };
    let params = function.params.clone();
    let mut next = function.body.first_unused(&function.params).0;
    let arguments = [int(-1), int(0)].into_iter().chain(params.iter().copied().map(Expr::Var));
    let mut body = Expr::Call(function.name, arguments.collect(), origin);
    for &variable in params.iter().take(goal.variables.len()).rev() {
        next.0 += 1;
        body = force(next, probe("variable", vec![Expr::Var(variable)], origin), body);
    }
    let name = Name { base: Symbol::new("traced#"), ..function.name };
    let signature = function.signature.clone();
    Function { name, params, body, public: false, role: Role::Generated, signature, line: 0 }
}

/// The primitives behind operators go by the names of those, and methods by their own.
fn spelling(function: &Function) -> Option<String> {
    use Operator::*;
    // In a `.plural` program, the rules of a function that takes sets are behind a wrapper.
    let base = function.name.base.as_str().trim_end_matches("#sets");
    let method = base.split_once("#instance#").map(|parts| parts.0).or(base.strip_suffix("#default"));
    let spelling = match &function.body {
        _ if let Some(method) = method => method,
        _ if function.role != Role::Written || base.ends_with("goal#") => return None,
        _ if function.name.module.as_str() != "Prelude" => base,
        Expr::Operate(operator, ..) => match operator {
            Await => base,
            Add | FloatAdd => "+",
            Sub | FloatSub => "-",
            Mul | FloatMul => "*",
            FloatDiv => "/",
            Div => "div",
            Mod => "mod",
            Quot => "quot",
            Rem => "rem",
            Eq => "==",
            Ne => "/=",
            Lt => "<",
            Le => "<=",
            Gt => ">",
            Ge => ">=",
        },
        _ if base == "constrEq" => "=:=",
        _ if base == "nonstrictEq" => "=:<=",
        _ => base,
    };
    Some(spelling.into())
}
