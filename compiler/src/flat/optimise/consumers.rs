//! Which list parameters a function consumes: it matches them in one place, and only passes their tails on.

use smallvec::SmallVec;

use crate::flat::{Case, Expr, Function, Pattern, Var, builtin, deeper};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Consumed {
    /// A bit for each such parameter.
    pub positions: u16,
    /// The one that it matches before it evaluates anything else.
    pub first: Option<u8>,
}

impl Consumed {
    pub fn of(function: &Function) -> Consumed {
        let mut lists: SmallVec<[List; 2]> = SmallVec::new();
        for_each_step(&function.body, &mut |step| {
            if let Expr::Case(case) = step
                && let Some((list, tail)) = matched_list(case)
                && let Some(position) =
                    function.params.iter().take(u16::BITS as usize).position(|&it| it == list)
                && lists.iter().all(|other| other.list != list)
            {
                lists.push(List { position, list, tail, uses: 0, tail_uses: 0, tail_arguments: 0 });
            }
            true
        });
        if lists.is_empty() {
            return Consumed::default();
        }
        function.body.walk(&mut |expr| lists.iter_mut().for_each(|list| list.count(expr)));
        let mut start = &function.body;
        while let Some(rest) = after_binding(start) {
            start = rest;
        }
        let mut consumed = Consumed::default();
        for list in lists.iter().filter(|list| list.streams(function)) {
            consumed.positions |= 1 << list.position;
            if matches!(start, Expr::Case(case) if case.scrutinee == Expr::Var(list.list)) {
                consumed.first = Some(list.position as u8);
            }
        }
        consumed
    }

    /// The positions, that of the first before the others.
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let later =
            (0..u16::BITS as u8).filter(move |&it| self.positions >> it & 1 == 1 && Some(it) != self.first);
        self.first.into_iter().chain(later).map(usize::from)
    }
}

struct List {
    position: usize,
    list: Var,
    tail: Var,
    uses: u32,
    tail_uses: u32,
    tail_arguments: u32,
}

impl List {
    fn count(&mut self, expr: &Expr) {
        match expr {
            Expr::Var(var) if *var == self.list => self.uses += 1,
            Expr::Var(var) if *var == self.tail => self.tail_uses += 1,
            Expr::Call(_, arguments, _) if arguments.contains(&Expr::Var(self.tail)) => {
                self.tail_arguments += 1
            }
            _ => {}
        }
    }

    fn streams(&self, function: &Function) -> bool {
        self.tail_uses > 0
            && self.tail_uses == self.tail_arguments
            && (self.uses == 1 || self.uses == 1 + self.times_handed_on(function))
    }

    /// On how many paths that have not matched the list it is the result, or goes to the next round.
    fn times_handed_on(&self, function: &Function) -> u32 {
        let whole = Expr::Var(self.list);
        let mut times = 0;
        for_each_step(&function.body, &mut |step| {
            times += u32::from(match step {
                Expr::Call(name, arguments, _) => *name == function.name && arguments[self.position] == whole,
                _ => *step == whole,
            });
            !matches!(step, Expr::Case(case) if case.scrutinee == whole)
        });
        times
    }
}

/// The variable that `case` matches against a list cell, and the tail of the cell.
fn matched_list(case: &Case) -> Option<(Var, Var)> {
    let Expr::Var(list) = case.scrutinee else { return None };
    case.branches.iter().find_map(|branch| match &branch.pattern {
        Pattern::Constructor(con, fields) if fields.len() == 2 && *con == builtin::cons() => {
            Some((list, fields[1]))
        }
        _ => None,
    })
}

fn after_binding(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Let(_, _, rest) => Some(rest),
        Expr::Join(join) => Some(&join.scope),
        _ => None,
    }
}

/// Visits what stands in tail position, outside choices and join points, for as long as `visit` agrees.
fn for_each_step(expr: &Expr, visit: &mut impl FnMut(&Expr) -> bool) {
    if visit(expr) {
        deeper(|| match expr {
            Expr::Force(_, _, rest) => for_each_step(rest, visit),
            Expr::Case(case) => {
                let arms = case.branches.iter().map(|branch| &branch.body).chain(&case.default);
                arms.for_each(|arm| for_each_step(arm, visit));
            }
            _ => after_binding(expr).into_iter().for_each(|rest| for_each_step(rest, visit)),
        });
    }
}

/// Whether `body` can be run again up to its match of `list` at little cost, and then takes the same way. What it
/// evaluates before must be parameters, their parts, and arithmetic on them.
pub fn may_restart(body: &Expr, list: Var) -> bool {
    fn is_plain(expr: &Expr, has_thunks: bool) -> bool {
        match expr {
            Expr::Var(_) => !has_thunks,
            Expr::Operate(_, operands, _) => operands.iter().all(|it| deeper(|| is_plain(it, has_thunks))),
            _ => matches!(expr, Expr::Literal(_)),
        }
    }
    fn reaches(expr: &Expr, list: Var, has_thunks: bool) -> bool {
        deeper(|| match expr {
            Expr::Case(case) if case.scrutinee == Expr::Var(list) => true,
            Expr::Case(case) => {
                let mut arms = case.branches.iter().map(|branch| &branch.body).chain(&case.default);
                is_plain(&case.scrutinee, has_thunks) && arms.any(|arm| reaches(arm, list, has_thunks))
            }
            Expr::Force(_, value, rest) => is_plain(value, has_thunks) && reaches(rest, list, has_thunks),
            Expr::Let(_, _, rest) => reaches(rest, list, true),
            Expr::Join(join) => reaches(&join.scope, list, has_thunks),
            _ => false,
        })
    }
    reaches(body, list, false)
}

/// Whether `function` calls itself in just one place, with the tail of the list at `position`.
pub fn walks_along(function: &Function, position: usize) -> bool {
    let mut tail = None;
    let mut calls = 0;
    let mut passes_tail = true;
    function.body.walk(&mut |expr| match expr {
        Expr::Case(case) if case.scrutinee == Expr::Var(function.params[position]) => {
            tail = matched_list(case).map(|(_, tail)| Expr::Var(tail));
        }
        Expr::Call(name, arguments, _) if *name == function.name => {
            calls += 1;
            passes_tail &= Some(&arguments[position]) == tail.as_ref();
        }
        _ => {}
    });
    calls == 1 && passes_tail
}
