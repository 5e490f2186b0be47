//! The few facts about a definition from which the simplifier decides whether to read it.

use bitflags::bitflags;

use super::consumers::Consumed;
use super::term::{for_each_result, is_dead_end, is_value, weight};
use crate::base::name::Name;
use crate::flat::{Con, Expr, Function, Pattern, Role, Type, Var, builtin, deeper};

/// Larger definitions are neither inlined nor specialised.
const MAX_UNFOLDING: u32 = 2500;
/// A wider record is cheaper to pass whole.
const MAX_UNPACKED_FIELDS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InlineFacts {
    pub arity: u32,
    pub size: u32,
    pub traits: Traits,
    pub consumed: Consumed,
    /// A bit for each parameter that is a tuple or record which this loop only takes apart and rebuilds.
    pub unpacked: u8,
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Traits: u16 {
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
        /// It makes one list cell in each round and calls nothing else, so its list is not worth keeping.
        const ENUMERATES = 1 << 6;
        /// It has no parameters and does work, so its uses stay calls, and the machine can hold it.
        const CONSTANT = 1 << 7;
        /// It is a constant that was written as a function, so even its applications stay calls.
        const MEMO = 1 << 8;
    }
}

impl InlineFacts {
    /// `traits_of` gives the traits of the functions that it calls.
    pub fn of(function: &Function, mut traits_of: impl FnMut(Name) -> Traits) -> Self {
        let mut size = 0;
        let mut calls_itself = false;
        let mut calls_others = false;
        let mut matches_record = false;
        function.body.walk(&mut |expr| {
            size += weight(expr);
            match expr {
                Expr::Call(name, ..) if *name == function.name => calls_itself = true,
                Expr::Call(..) | Expr::Apply(..) => calls_others = true,
                Expr::Case(_) => matches_record |= matched_record(expr).is_some(),
                _ => {}
            }
        });
        let mut traits = Traits::empty();
        traits.set(Traits::UNFOLDS, size <= MAX_UNFOLDING);
        traits.set(Traits::DICTIONARY, function.role == Role::Dictionary);
        traits.set(Traits::SELECTOR, is_selector(function));
        let mut ends_in_call = false;
        let mut ends_in_function = false;
        for_each_result(&function.body, &mut |result| {
            ends_in_call |= matches!(result, Expr::Call(..));
            ends_in_function |= matches!(result, Expr::Lambda(..) | Expr::Partial(..));
            traits |= traits_of_result(result, &mut traits_of);
        });
        traits.set(
            Traits::ENUMERATES,
            traits.contains(Traits::PRODUCES_LIST) && !calls_others && !ends_in_call,
        );
        if function.params.is_empty() && function.role != Role::Dictionary {
            let constant = constant_traits(function, ends_in_function, &mut traits_of);
            traits = if constant.is_empty() { traits } else { (traits - Traits::PRODUCES_LIST) | constant };
        }
        InlineFacts {
            arity: function.params.len() as u32,
            size,
            traits,
            consumed: Consumed::of(function),
            unpacked: if calls_itself && matches_record { unpacked_records(function) } else { 0 },
        }
    }

    pub fn has(self, traits: Traits) -> bool {
        self.traits.contains(traits)
    }

    pub fn unpacks(self, position: usize) -> bool {
        position < u8::BITS as usize && self.unpacked >> position & 1 == 1
    }
}

fn traits_of_result(result: &Expr, traits_of: &mut impl FnMut(Name) -> Traits) -> Traits {
    match result {
        Expr::Call(name, ..) if traits_of(*name).contains(Traits::PRODUCES_LIST) => Traits::PRODUCES_LIST,
        Expr::Lambda(..) | Expr::Partial(..) | Expr::Call(..) => Traits::BUILDS_FUNCTION,
        Expr::Apply(function, _) if !matches!(**function, Expr::Var(_)) => Traits::BUILDS_FUNCTION,
        Expr::Construct(con, fields)
            if matches!(&fields[..], [_, tail] if is_call(tail)) && *con == builtin::cons() =>
        {
            Traits::PRODUCES_LIST
        }
        _ => Traits::empty(),
    }
}

/// Whether it is a call, perhaps by way of `$!`, or one more cell in front of a call.
fn is_call(mut list: &Expr) -> bool {
    if let Expr::Construct(con, fields) = list
        && *con == builtin::cons()
    {
        list = &fields[1];
    }
    matches!(if let Expr::Force(_, _, call) = list { call } else { list }, Expr::Call(..))
}

/// An action, a parser or the like gains more from being inlined than from being shared.
fn constant_traits(
    function: &Function,
    ends_in_function: bool,
    traits_of: &mut impl FnMut(Name) -> Traits,
) -> Traits {
    let traits = match &function.signature {
        Some(Type::Function(..)) => Traits::CONSTANT | Traits::MEMO,
        Some(signature) if signature.is_action() => return Traits::empty(),
        _ if ends_in_function => return Traits::empty(),
        _ => Traits::CONSTANT,
    };
    let mut chooses = false;
    function.body.walk(&mut |expr| chooses |= matches!(expr, Expr::Choice(..) | Expr::Free(..)));
    if !chooses && does_work(&function.body, traits_of) { traits } else { Traits::empty() }
}

/// Whether evaluating it in full costs more than it costs to read the result.
fn does_work(expr: &Expr, traits_of: &mut impl FnMut(Name) -> Traits) -> bool {
    let mut found = match expr {
        _ if is_dead_end(expr) => return false,
        Expr::Lambda(..) => return false,
        Expr::Call(name, arguments, _) => {
            let traits = traits_of(*name);
            let is_enumeration = traits.contains(Traits::ENUMERATES)
                && arguments.iter().all(|bound| matches!(bound, Expr::Literal(_)));
            !(arguments.is_empty() || traits.contains(Traits::DICTIONARY) || is_enumeration)
        }
        Expr::Var(_) | Expr::Let(..) | Expr::LetRec(..) => false,
        _ => !is_value(expr),
    };
    deeper(|| expr.for_each_child(|child| found = found || does_work(child, traits_of)));
    found
}

fn is_selector(function: &Function) -> bool {
    let Expr::Case(case) = &function.body else { return false };
    let [branch] = &case.branches[..] else { return false };
    let Expr::Case(inner) = &branch.body else { return false };
    matches!(&inner.branches[..], [only] if matches!(&only.pattern, Pattern::Constructor(con, _) if *con == builtin::anew()))
}

/// Whether `con` is the only one of its type, and narrow enough to pass its fields in its place.
pub fn is_record(con: &Con) -> bool {
    con.data_type.constructors.len() == 1 && (1..=MAX_UNPACKED_FIELDS).contains(&con.arity())
}

/// The variable that `expr` takes apart as a record, and what it then does.
fn matched_record(expr: &Expr) -> Option<(Var, &Expr)> {
    let Expr::Case(case) = expr else { return None };
    let (Expr::Var(var), [branch]) = (&case.scrutinee, &case.branches[..]) else { return None };
    matches!(&branch.pattern, Pattern::Constructor(con, _) if is_record(con)).then_some((*var, &branch.body))
}

fn unpacked_records(function: &Function) -> u8 {
    let params = function.params.iter().take(u8::BITS as usize).enumerate();
    params.map(|(position, &param)| u8::from(is_unpacked(function, position, param)) << position).sum()
}

/// Whether a copy for the fields of a parameter would call itself, and build the record only to return it.
fn is_unpacked(function: &Function, position: usize, param: Var) -> bool {
    let whole = Expr::Var(param);
    let mut uses = 0;
    let mut matches = 0;
    let mut handed_on = 0;
    let mut loops = false;
    function.body.walk(&mut |expr| match expr {
        Expr::Var(var) if *var == param => uses += 1,
        Expr::Call(name, arguments, _) if *name == function.name => {
            handed_on += u32::from(arguments[position] == whole);
            loops |= arguments[position] == whole || is_rebuilt(&arguments[position], param);
        }
        _ => matches += u32::from(matched_record(expr).is_some_and(|(var, _)| var == param)),
    });
    for_each_result(&function.body, &mut |result| handed_on += u32::from(*result == whole));
    loops && matches > 0 && uses == matches + handed_on
}

/// Whether `expr` is a constructor once `record` is known to be one.
fn is_rebuilt(mut expr: &Expr, record: Var) -> bool {
    loop {
        expr = match (expr, matched_record(expr)) {
            (Expr::Let(_, _, body), _) => body,
            (_, Some((var, body))) if var == record => body,
            _ => return matches!(expr, Expr::Construct(..)),
        }
    }
}
