//! Turns functional patterns over `++`, such as `before ++ x : _`, into loops over the subject.
//!
//! Narrowing would guess the first list cell by cell, and match each guess against the subject. The
//! loop makes the same choices in the same order, without variables or bindings.

use rustc_hash::FxHashSet;

use crate::base::name::Name;
use crate::flat::{Branch, Case, Expr, Function, Literal, Operator, Origin, Pattern, Var, builtin, deeper};

const MATCH: &str = "Prelude.nonstrictEq";

pub fn split_lists(function: &mut Function) {
    let mut has_pattern = false;
    function.body.walk(&mut |expr| has_pattern |= as_match(expr).is_some());
    if has_pattern && function.name.module.as_str() != "Prelude" {
        let mut unused = function.body.first_unused(&function.params).0;
        function.body.walk_mut(&mut |expr| rewrite(expr, &mut unused));
    }
}

/// The pattern and the subject of `pattern =:<= subject`.
fn as_match(expr: &Expr) -> Option<&[Expr; 2]> {
    let Expr::Primitive(primitive) = expr else { return None };
    primitive.arguments.as_array().filter(|_| primitive.name.as_str() == MATCH)
}

/// Rewrites `let free vars in case pattern =:<= subject of True -> body`, where there may be no `vars`.
fn rewrite(expr: &mut Expr, unused: &mut Var) {
    let (free, test) = match &mut *expr {
        Expr::Free(vars, test) => (vars.clone(), &mut **test),
        test => (Vec::new(), test),
    };
    let Expr::Case(case) = test else { return };
    let (Some([pattern, subject]), [Branch { pattern: Pattern::Constructor(con, _), body }], None) =
        (as_match(&case.scrutinee), &mut case.branches[..], &case.default)
    else {
        return;
    };
    let mut survey = Survey { unmatched: free.iter().copied().collect(), appends: false };
    if !(*con == builtin::boolean(true) && survey.is_plain(pattern) && survey.appends) {
        return;
    }
    let (free, matched): (Vec<Var>, Vec<Var>) = free.iter().partition(|var| survey.unmatched.contains(var));
    if mentions(subject, &matched) || !may_move_into_loop(body, &matched) {
        return;
    }
    let mut builder = Builder { unused, origin: case.origin };
    let whole = builder.fresh();
    let loops = builder.matching(pattern.clone(), whole, body.take());
    let loops = Expr::Let(whole, Box::new(subject.clone()), Box::new(loops));
    *expr = if free.is_empty() { loops } else { Expr::Free(free, Box::new(loops)) };
}

fn mentions(expr: &Expr, vars: &[Var]) -> bool {
    expr.free_variables().iter().any(|var| vars.contains(var))
}

/// A body must not jump out of itself. Nor may it repeat a variable in a further pattern, as the parts of
/// an as-pattern do, since only the machine's matching knows that as a repetition.
fn may_move_into_loop(body: &Expr, matched: &[Var]) -> bool {
    let mut labels = FxHashSet::default();
    let mut may = true;
    body.walk(&mut |expr| match expr {
        Expr::Join(join) => _ = labels.insert(join.label),
        Expr::Jump(label, _) => may &= labels.contains(label),
        _ => may &= as_match(expr).is_none_or(|[pattern, _]| !mentions(pattern, matched)),
    });
    may
}

fn is_append(name: Name) -> bool {
    name == Name::prelude("++")
}

struct Survey {
    /// The new variables that the pattern has not named so far.
    unmatched: FxHashSet<Var>,
    appends: bool,
}

impl Survey {
    /// Whether `pattern` has only constructors, literals, `++`, and new variables that occur once.
    fn is_plain(&mut self, pattern: &Expr) -> bool {
        deeper(|| match pattern {
            Expr::Var(var) => self.unmatched.remove(var),
            Expr::Free(vars, var) => matches!(vars[..], [only] if **var == Expr::Var(only)),
            Expr::Literal(_) => true,
            Expr::Construct(_, fields) => fields.iter().all(|field| self.is_plain(field)),
            Expr::Call(name, lists, _) if is_append(*name) && lists.len() == 2 => {
                self.appends = true;
                is_list(&lists[0]) && lists.iter().all(|list| self.is_plain(list))
            }
            _ => false,
        })
    }
}

/// Flat programs are untyped, so the first operand of `++` may be anything.
fn is_list(mut pattern: &Expr) -> bool {
    loop {
        pattern = match pattern {
            Expr::Construct(con, fields) if *con == builtin::cons() => &fields[1],
            Expr::Construct(con, _) => return *con == builtin::nil(),
            Expr::Call(_, lists, _) if let [_, second] = &lists[..] => second,
            Expr::Literal(literal) => return matches!(literal, Literal::String(_)),
            _ => return true,
        }
    }
}

struct Builder<'a> {
    unused: &'a mut Var,
    origin: Origin,
}

impl Builder<'_> {
    fn fresh(&mut self) -> Var {
        std::mem::replace(self.unused, Var(self.unused.0 + 1))
    }

    /// `body`, once `subject` has matched a plain `pattern`.
    fn matching(&mut self, pattern: Expr, subject: Var, body: Expr) -> Expr {
        deeper(|| match as_cells(pattern) {
            Expr::Var(var) => Expr::Let(var, Box::new(Expr::Var(subject)), Box::new(body)),
            Expr::Literal(literal) => self.case(subject, Pattern::Literal(literal), body),
            Expr::Construct(con, fields) => {
                let vars: Vec<Var> = fields.iter().map(|_| self.fresh()).collect();
                let fields = fields.into_iter().zip(&vars);
                let body = fields.rfold(body, |body, (field, &var)| self.matching(field, var, body));
                self.case(subject, Pattern::Constructor(con, vars), body)
            }
            Expr::Call(_, lists, _) => {
                let [first, second] = pair(lists);
                self.appended(first, second, subject, body)
            }
            _wildcard => body,
        })
    }

    /// As `matching`, for `first ++ second`.
    fn appended(&mut self, first: Expr, second: Expr, subject: Var, body: Expr) -> Expr {
        let origin = self.origin;
        let append = |first, second| Expr::Call(Name::prelude("++"), vec![first, second], origin);
        let simpler = match as_cells(first) {
            Expr::Construct(_, fields) if fields.is_empty() => second,
            Expr::Construct(cons, fields) => {
                let [head, tail] = pair(fields);
                Expr::Construct(cons, vec![head, append(tail, second)])
            }
            Expr::Call(_, lists, _) => {
                let [first, middle] = pair(lists);
                append(first, append(middle, second))
            }
            Expr::Var(prefix) => return self.each_split(Some(prefix), second, subject, body),
            _wildcard => return self.each_split(None, second, subject, body),
        };
        self.matching(simpler, subject, body)
    }

    /// ```text
    /// split(rest, n) = (let prefix = take n subject in body, once rest has matched suffix)
    ///                ? fcase rest of _ : tail -> split(tail, n + 1)
    /// ```
    fn each_split(&mut self, prefix: Option<Var>, suffix: Expr, subject: Var, body: Expr) -> Expr {
        let [split, rest, count, head, tail] = [(); 5].map(|()| self.fresh());
        let int = |value: u8| Expr::Literal(Literal::Int(value.into()));
        let call = |list: Var, count: Expr| {
            let arguments = [Expr::Var(list)].into_iter().chain(prefix.map(|_| count));
            Expr::Apply(Box::new(Expr::Var(split)), arguments.collect())
        };
        let mut here = self.matching(suffix, rest, body);
        if let Some(prefix) = prefix {
            let taken =
                Expr::Call(Name::prelude("take"), vec![Expr::Var(count), Expr::Var(subject)], self.origin);
            here = Expr::Let(prefix, Box::new(taken), Box::new(here));
        }
        let again = call(tail, Expr::Operate(Operator::Add, vec![Expr::Var(count), int(1)], self.origin));
        let later = self.case(rest, Pattern::Constructor(builtin::cons(), vec![head, tail]), again);
        let params = [rest].into_iter().chain(prefix.map(|_| count)).collect();
        let lambda =
            Expr::Lambda(params, Box::new(Expr::Choice(Box::new(here), Box::new(later), self.origin)));
        Expr::LetRec(vec![(split, lambda)], Box::new(call(subject, int(0))))
    }

    fn case(&self, subject: Var, pattern: Pattern, body: Expr) -> Expr {
        let scrutinee = Expr::Var(subject);
        let branches = vec![Branch { pattern, body }];
        Expr::Case(Box::new(Case { scrutinee, flexible: true, branches, default: None, origin: self.origin }))
    }
}

/// A string as the list of its characters; anything else as it is.
fn as_cells(pattern: Expr) -> Expr {
    let Expr::Literal(Literal::String(text)) = &pattern else { return pattern };
    text.chars().rfold(Expr::Construct(builtin::nil(), Vec::new()), |tail, c| {
        Expr::Construct(builtin::cons(), vec![Expr::Literal(Literal::Char(c.into())), tail])
    })
}

fn pair(exprs: Vec<Expr>) -> [Expr; 2] {
    exprs.try_into().expect("the survey has seen two")
}
