//! Puts something better in the place of the report's comparing and showing, where the type is known.

mod description;

use crate::base::name::{Name, Symbol};
use crate::curry::check::report::{Improvement, improvement};
use crate::curry::env::interface::Environment;
use crate::curry::env::types::Type;
use crate::flat::{Expr, Origin, Var};

/// What to use for `function` where its type variable stands for `instance`. `params` are unused.
pub fn at_type(
    env: &mut Environment,
    function: Name,
    instance: Type,
    params: [Var; 2],
    origin: Origin,
) -> Option<Expr> {
    match improvement(function)? {
        Improvement::Instruction(operator) => {
            [Type::INT, Type::CHAR].contains(&env.types.find(instance)).then(|| {
                let comparison = Expr::Operate(operator, params.map(Expr::Var).into(), origin);
                Expr::Lambda(params.into(), Box::new(comparison))
            })
        }
        Improvement::Described(variant) => {
            Some(Expr::Partial(in_show_module(variant), vec![description::of(env, instance)?]))
        }
    }
}

fn in_show_module(base: &str) -> Name {
    Name { module: Symbol::new("Report.Show"), base: Symbol::new(base) }
}
