//! The few facts about a definition from which the simplifier decides whether to read it.

use bitflags::bitflags;

use super::term::{for_each_result, size};
use crate::flat::{Expr, Function, Pattern, Role, builtin};
use crate::name::Name;

/// Larger definitions are neither inlined nor specialised.
const MAX_UNFOLDING: u32 = 2500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outline {
    pub arity: u32,
    pub size: u32,
    pub traits: Traits,
    /// The list parameter that it matches before anything else, and whose tail it passes on.
    pub consumed: Option<u8>,
}

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Traits: u8 {
        /// Its definition may be copied.
        const UNFOLDS = 1;
        /// It is never inlined. Every cycle of calls has such a function.
        const LOOP_BREAKER = 1 << 1;
        const DICTIONARY = 1 << 2;
        /// It takes a method from a dictionary.
        const SELECTOR = 1 << 3;
        /// Its result may be a function value that it builds.
        const BUILDS_FUNCTION = 1 << 4;
        /// It returns list cells whose tails are calls.
        const PRODUCES_LIST = 1 << 5;
    }
}

impl Outline {
    /// `produces_list` says which of the functions that it calls have that trait.
    pub fn of(function: &Function, mut produces_list: impl FnMut(Name) -> bool) -> Self {
        let size = size(&function.body);
        let mut traits = Traits::empty();
        traits.set(Traits::UNFOLDS, size <= MAX_UNFOLDING);
        traits.set(Traits::DICTIONARY, function.role == Role::Dictionary);
        traits.set(Traits::SELECTOR, is_selector(function));
        for_each_result(&function.body, &mut |result| match result {
            Expr::Lambda(..) | Expr::Partial(..) => traits |= Traits::BUILDS_FUNCTION,
            Expr::Call(name, ..) if produces_list(*name) => traits |= Traits::PRODUCES_LIST,
            Expr::Call(..) => traits |= Traits::BUILDS_FUNCTION,
            Expr::Apply(function, _) if !matches!(**function, Expr::Var(_)) => {
                traits |= Traits::BUILDS_FUNCTION
            }
            Expr::Construct(con, fields)
                if matches!(fields[..], [_, Expr::Call(..)]) && *con == builtin::cons() =>
            {
                traits |= Traits::PRODUCES_LIST;
            }
            _ => {}
        });
        Outline { arity: function.params.len() as u32, size, traits, consumed: consumed_list(function) }
    }

    pub fn has(self, traits: Traits) -> bool {
        self.traits.contains(traits)
    }
}

fn is_selector(function: &Function) -> bool {
    let Expr::Case(case) = &function.body else { return false };
    let [branch] = &case.branches[..] else { return false };
    let Expr::Case(inner) = &branch.body else { return false };
    matches!(&inner.branches[..], [only] if matches!(&only.pattern, Pattern::Constructor(con, _) if *con == builtin::anew()))
}

fn consumed_list(function: &Function) -> Option<u8> {
    let mut body = &function.body;
    while let Expr::Let(_, _, rest) = body {
        body = rest;
    }
    let Expr::Case(case) = body else { return None };
    let position = function.params.iter().position(|param| case.scrutinee == Expr::Var(*param))?;
    let tail = case.branches.iter().find_map(|branch| match &branch.pattern {
        Pattern::Constructor(con, fields) if fields.len() == 2 && *con == builtin::cons() => Some(fields[1]),
        _ => None,
    })?;
    let (mut list_uses, mut tail_uses, mut tail_arguments) = (0, 0, 0);
    function.body.walk(&mut |expr| match expr {
        Expr::Var(var) if *var == function.params[position] => list_uses += 1,
        Expr::Var(var) if *var == tail => tail_uses += 1,
        Expr::Call(_, arguments, _) if arguments.contains(&Expr::Var(tail)) => tail_arguments += 1,
        _ => {}
    });
    let streams = list_uses == 1 && tail_uses > 0 && tail_uses == tail_arguments;
    u8::try_from(position).ok().filter(|&position| streams && position != u8::MAX)
}
