//! How a dictionary offers its solver.
//!
//! Stored files fix the layout of dictionaries, so no field can be added. Instead the field of one method,
//! the *carrier*, is an [`anew`](builtin::anew) box. Its function gives the method for `()`, as any such box
//! does. For any other argument it gives the *offer*: whether the equality is structural, and the solver.
//! A dictionary that answers with a function instead has none, and its own methods are used.

use super::{Equality, negation, solvers};
use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::desugar::Lowering;
use crate::curry::desugar::build::{self, on};
use crate::curry::env::interface::{Class, Instance};
use crate::flat::{Expr, Origin, Var, builtin};

/// The Prelude's `/=` for where only `False` is of use.
pub(super) fn refuter() -> Name {
    Name::prelude("Eq#refute")
}

/// The Prelude's test whether a dictionary of `Eq` equates identical values and no others.
pub(super) fn structural_test() -> Name {
    Name::prelude("Eq#structural")
}

impl Equality {
    /// The box costs each use of the method a call, so `==` is spared it.
    fn carrier(self) -> &'static str {
        if self == Equality::Eq { "/=" } else { "===" }
    }
}

impl Lowering<'_, '_, '_> {
    /// Writes the Prelude's functions that take up offers.
    pub(in crate::curry::desugar) fn offer_takers(&mut self, equality: Equality, class: &Class, span: Span) {
        let taker = |this: &mut Self, name, method: Name, is_negated| {
            this.start(method.base);
            let params = this.fresh_many(3);
            let offer = this.fresh_many(2);
            let origin = this.origin(span);
            let solved = build::apply(Expr::Var(offer[1]), build::vars(&params[1..]));
            let solved = if is_negated { negation(solved, origin) } else { solved };
            let method = Expr::Call(method, build::vars(&params[..1]), origin);
            let otherwise = build::apply(method, build::vars(&params[1..]));
            let answer = this.ask_for_offer(equality, class, params[0], origin);
            let body =
                build::rigid(answer, vec![on(builtin::tuple(2), offer, solved)], Some(otherwise), origin);
            this.finish_generated(name, params, body, span);
        };
        taker(self, equality.overloaded_solver(), equality.method(), false);
        if equality == Equality::Data {
            return;
        }
        taker(self, refuter(), Name::prelude("/="), true);

        self.start(equality.method().base);
        let dictionary = self.fresh();
        let offer = self.fresh_many(2);
        let origin = self.origin(span);
        let offered = on(builtin::tuple(2), offer.clone(), Expr::Var(offer[0]));
        let answer = self.ask_for_offer(equality, class, dictionary, origin);
        let body = build::rigid(answer, vec![offered], Some(build::boolean(false)), origin);
        self.finish_generated(structural_test(), vec![dictionary], body, span);
    }

    fn ask_for_offer(&mut self, equality: Equality, class: &Class, dictionary: Var, origin: Origin) -> Expr {
        let position = class.methods.iter().position(|method| method.name.as_str() == equality.carrier());
        let Some(position) = position else { return Expr::Fail(origin) };
        let fields = self.fresh_many(class.dictionary.arity());
        let boxed = self.fresh();
        let carrier = || Expr::Var(fields[class.superclasses.len() + position]);
        let request = build::lambda(vec![self.fresh()], build::unit());
        let ask = on(builtin::anew(), vec![boxed], build::apply(Expr::Var(boxed), vec![request]));
        let answer = build::rigid(carrier(), vec![ask], Some(carrier()), origin);
        build::flexible(Expr::Var(dictionary), vec![on(class.dictionary.clone(), fields, answer)], origin)
    }

    /// The field of a dictionary for `method`, if that is the carrier and needs a box.
    pub(in crate::curry::desugar) fn carrier_field(
        &mut self,
        instance: &Instance,
        (method, arity): (Symbol, u32),
        context: &[Var],
        origin: Origin,
    ) -> Option<Expr> {
        let equality = Equality::of(instance.head.class).filter(|each| each.carrier() == method.as_str())?;
        if arity > 0 && !self.has_solver(instance) {
            return None;
        }
        let request = self.fresh();
        let function = instance.method_function(method);
        let method = match arity {
            0 => Expr::Call(function, build::vars(context), origin),
            _ => Expr::Partial(function, build::vars(context)),
        };
        let offer = if self.has_solver(instance) {
            let solver = Expr::Partial(equality.solver(instance), build::vars(context));
            build::tuple(vec![solvers::is_structural(equality, instance, context, origin), solver])
        } else {
            // A request must not run the method, which may choose or fail.
            Expr::Var(request)
        };
        let answer =
            build::rigid(Expr::Var(request), vec![on(builtin::unit(), vec![], method)], Some(offer), origin);
        Some(Expr::Construct(builtin::anew(), vec![build::lambda(vec![request], answer)]))
    }
}
