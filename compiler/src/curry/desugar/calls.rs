//! Names and their arguments to calls, partial calls and constructor terms.

use super::build::{self, Frame, wrap};
use super::report;
use super::{Local, Lowering};
use crate::base::known::KNOWN;
use crate::base::name::Name;
use crate::curry::check::infer::EvidenceId;
use crate::curry::check::resolve::tree::{self, Kind};
use crate::curry::env::interface::{Sort, Value};
use crate::curry::env::types::Type;
use crate::flat::{Con, Expr, Origin};

enum Head {
    /// With its arity.
    Function(Name, usize),
    Constructor(Con),
    Value(Expr),
}

/// Something to call, with its dictionaries.
struct Callee {
    head: Head,
    dictionaries: Vec<Expr>,
    plural: Vec<u32>,
}

impl<'a> Lowering<'a, '_, '_> {
    pub(super) fn application(&mut self, function: tree::Expr<'a>, arguments: &[tree::Expr<'a>]) -> Expr {
        if let (Kind::Global(value, outer), [operand]) = (*function.kind, arguments)
            && let Kind::Literal(literal, site) = *operand.kind
            && self.cx.env.value(value).name == KNOWN.negate
            && let Some(dictionary) = self.typing.at(outer).iter().next()
            && self.type_of_instance(dictionary).is_some_and(|of| [Type::INT, Type::FLOAT].contains(&of))
            && let Some(negative) = self.plain_literal(literal, site, true)
        {
            return Expr::Literal(negative);
        }
        self.call_with_gaps(function, arguments.iter().copied().map(Some).collect())
    }

    /// With a gap among the arguments, the result is a function of what is missing. Constructors and
    /// plural arguments leave gaps at the end too, since flat has no partial form of either.
    pub(super) fn call_with_gaps(
        &mut self,
        function: tree::Expr<'a>,
        mut arguments: Vec<Option<tree::Expr<'a>>>,
    ) -> Expr {
        let origin = self.origin(function.span);
        let Callee { mut head, dictionaries: mut lowered, plural } = self.callee(function);
        let needed = if let Head::Constructor(constructor) = &head { constructor.arity() } else { 0 };
        let needed = plural.last().map_or(needed, |&last| last as usize + 1);
        arguments.resize(arguments.len().max(needed), None);
        let has_gaps = arguments.iter().any(Option::is_none);
        let mut frames = Vec::new();
        let mut params = Vec::new();
        let needs_work = match &head {
            Head::Function(_, arity) => *arity <= lowered.len(),
            Head::Constructor(_) => false,
            Head::Value(_) => true,
        };
        if has_gaps && needs_work {
            let function = call(head, std::mem::take(&mut lowered), origin);
            head = Head::Value(self.share(function, &mut frames));
        }
        for (position, argument) in (0..).zip(arguments) {
            let mut value = match argument {
                Some(argument) => self.expression(argument),
                None => Expr::Var(*params.push_mut(self.fresh())),
            };
            if plural.contains(&position) {
                value = self.pass_plural(value);
            }
            lowered.push(if has_gaps && argument.is_some() { self.share(value, &mut frames) } else { value });
        }
        wrap(frames, build::lambda(params, call(head, lowered, origin)))
    }

    /// An expression that can be copied or put under a lambda, and still has one value.
    pub(super) fn share(&mut self, value: Expr, frames: &mut Vec<Frame>) -> Expr {
        if let Expr::Var(_) = value {
            return value;
        }
        let var = self.fresh();
        frames.push(Frame::Let(var, value));
        Expr::Var(var)
    }

    /// Calls a function or method that the generated code knows by name.
    pub(super) fn call_named(
        &mut self,
        name: Name,
        dictionary: Option<EvidenceId>,
        arguments: Vec<Expr>,
        origin: Origin,
    ) -> Expr {
        let Some(value) = self.cx.env.value_named(name) else { return Expr::Fail(origin) };
        let Callee { head, mut dictionaries, .. } = self.global(&value, dictionary.as_slice(), origin);
        dictionaries.extend(arguments);
        call(head, dictionaries, origin)
    }

    fn callee(&mut self, function: tree::Expr<'a>) -> Callee {
        let origin = self.origin(function.span);
        let plain = |value| Callee { head: Head::Value(value), dictionaries: Vec::new(), plural: Vec::new() };
        match *function.kind {
            Kind::Global(value, site)
                if let Some(&of) = self.typing.instance_types.get(&site.0)
                    && let (name, params) = (self.cx.env.value(value).name, [self.fresh(), self.fresh()])
                    && let Some(special) = report::at_type(&mut self.cx.env, name, of, params, origin) =>
            {
                plain(special)
            }
            Kind::Global(value, site) => {
                self.global(&self.cx.env.value(value), &Vec::from_iter(self.typing.at(site).iter()), origin)
            }
            Kind::Variable(variable, site) => {
                let passed = Vec::from_iter(self.typing.at(site).iter());
                if let Some(value) =
                    self.variables[variable].global.and_then(|name| self.cx.env.value_named(name))
                {
                    return self.global(&value, &passed, origin);
                }
                match self.locals[variable.0 as usize] {
                    Local::Plural(plural) => plain(self.use_plural(variable, plural)),
                    Local::Shared(var) => {
                        let passed = &passed[..self.typing.parameters_of(variable).count().min(passed.len())];
                        let dictionaries = self.dictionary_list(passed, origin);
                        let plural = self.variables[variable].plural.clone();
                        Callee { head: Head::Value(Expr::Var(var)), dictionaries, plural }
                    }
                }
            }
            _ => plain(self.expression(function)),
        }
    }

    fn global(&mut self, value: &Value, passed: &[EvidenceId], origin: Origin) -> Callee {
        let mut passed = passed.to_vec();
        let mut plural = Vec::new();
        let head = match &value.sort {
            Sort::Function { arity, plural: positions } => {
                plural.clone_from(positions);
                Head::Function(value.name, *arity as usize)
            }
            Sort::Constructor(data, index) => Head::Constructor(data.con(*index as usize)),
            Sort::Method(_, index)
                if let Some((instance, context)) =
                    passed.first().and_then(|&first| self.known_instance(first)) =>
            {
                passed.splice(..1, context.iter());
                let arity = context.count()
                    + instance.arities.get(*index as usize).map_or(0, |&arity| arity as usize);
                Head::Function(instance.method_function(value.name.base), arity)
            }
            Sort::Label(_) | Sort::Method(..) => Head::Function(value.name, 1),
        };
        Callee { head, dictionaries: self.dictionary_list(&passed, origin), plural }
    }
}

pub(super) fn call_function(name: Name, arity: usize, arguments: Vec<Expr>, origin: Origin) -> Expr {
    call(Head::Function(name, arity), arguments, origin)
}

fn call(head: Head, mut arguments: Vec<Expr>, origin: Origin) -> Expr {
    let arity = match head {
        Head::Value(function) => return build::apply(function, arguments),
        Head::Function(name, arity) if arguments.len() < arity => return Expr::Partial(name, arguments),
        Head::Function(_, arity) => arity,
        Head::Constructor(ref constructor) => constructor.arity(),
    };
    let further = arguments.split_off(arity.min(arguments.len()));
    let saturated = match head {
        Head::Constructor(constructor) if constructor.data_type.transparent => build::tuple(arguments),
        Head::Constructor(constructor) => Expr::Construct(constructor, arguments),
        // These three are written in place, so that messages name the caller.
        Head::Function(name, 2) if name == KNOWN.choice => build::any_of(arguments, origin),
        Head::Function(name, 1) if name == KNOWN.error => {
            build::primitive("Prelude.error", arguments, origin)
        }
        Head::Function(name, 0) if name == KNOWN.failed => Expr::Fail(origin),
        Head::Function(name, _) => Expr::Call(name, arguments, origin),
        Head::Value(function) => function,
    };
    build::apply(saturated, further)
}
