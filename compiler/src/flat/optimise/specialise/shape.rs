//! What is known of an argument.

use crate::base::name::Name;
use crate::flat::optimise::supply::Supply;
use crate::flat::{Con, Expr, Origin, Var, builtin};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// Anything: a parameter of the copy.
    Hole,
    /// An input of a list's producer that is evaluated just before the producer is called.
    Forced,
    /// A function value, with the arguments that it holds.
    Function(Name, Vec<Shape>),
    /// A call: of a dictionary, or of a function that produces a list.
    Call(Name, Vec<Shape>),
    /// A list cell, with the shape of its tail.
    Cell(Box<Shape>),
    /// A tuple or record, whose fields are parameters of the copy.
    Record(Con),
}

impl Shape {
    /// The number of functions and constructors that it names.
    pub fn weight(&self) -> usize {
        match self {
            Shape::Hole | Shape::Forced => 0,
            Shape::Record(_) => 1,
            Shape::Cell(tail) => 1 + tail.weight(),
            Shape::Function(_, parts) | Shape::Call(_, parts) => {
                1 + parts.iter().map(Shape::weight).sum::<usize>()
            }
        }
    }

    /// An expression of this shape, with a new parameter in each hole.
    pub(super) fn rebuild(&self, supply: &mut Supply, params: &mut Vec<Var>, origin: Origin) -> Expr {
        let mut rebuild_all =
            |parts: &[Shape]| parts.iter().map(|part| part.rebuild(supply, params, origin)).collect();
        match self {
            Shape::Function(name, parts) => Expr::Partial(*name, rebuild_all(parts)),
            Shape::Call(name, parts) => Expr::Call(*name, rebuild_all(parts), origin),
            Shape::Cell(tail) => {
                Expr::Construct(builtin::cons(), rebuild_all(&[Shape::Hole, Shape::clone(tail)]))
            }
            Shape::Record(con) => Expr::Construct(con.clone(), rebuild_all(&vec![Shape::Hole; con.arity()])),
            Shape::Hole | Shape::Forced => {
                let param = supply.var();
                params.push(param);
                Expr::Var(param)
            }
        }
    }
}
