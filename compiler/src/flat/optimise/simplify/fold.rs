//! Constant folding.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use crate::flat::{Expr, Literal, Operator, Primitive, builtin};

/// Larger integers are left to the machine, which may never need them.
const MAX_BITS: u64 = 256;

pub fn operation(operator: Operator, operands: &[Expr]) -> Option<Expr> {
    let [Expr::Literal(left), Expr::Literal(right)] = operands else { return None };
    match (left, right) {
        (Literal::Int(left), Literal::Int(right)) => {
            compare(operator, left, right).or_else(|| Some(int(integers(operator, left, right)?)))
        }
        (Literal::Float(left), Literal::Float(right)) => {
            compare(operator, left, right).or_else(|| float(floats(operator, *left, *right)?))
        }
        (Literal::Char(left), Literal::Char(right)) => compare(operator, left, right),
        _ => None,
    }
}

pub fn primitive(primitive: &Primitive) -> Option<Expr> {
    if primitive.name.as_str() == builtin::EQUATE_ATOMS {
        return operation(Operator::Eq, &primitive.arguments);
    }
    let [Expr::Literal(argument)] = &primitive.arguments[..] else { return None };
    match (primitive.name.as_str(), argument) {
        ("Prelude.ord", Literal::Char(code)) => Some(int((*code).into())),
        ("Prelude.intToFloat", Literal::Int(value)) => float(value.to_i32()?.into()),
        ("Prelude.negateFloat", Literal::Float(value)) => float(-value),
        _ => None,
    }
}

fn int(value: BigInt) -> Expr {
    Expr::Literal(Literal::Int(value))
}

/// Only numbers that the flat notation can write are folded.
fn float(value: f64) -> Option<Expr> {
    value.is_finite().then_some(Expr::Literal(Literal::Float(value)))
}

fn compare<T: PartialOrd>(operator: Operator, left: &T, right: &T) -> Option<Expr> {
    let holds = match operator {
        Operator::Eq => left == right,
        Operator::Ne => left != right,
        Operator::Lt => left < right,
        Operator::Le => left <= right,
        Operator::Gt => left > right,
        Operator::Ge => left >= right,
        _ => return None,
    };
    Some(Expr::Construct(builtin::boolean(holds), vec![]))
}

fn integers(operator: Operator, left: &BigInt, right: &BigInt) -> Option<BigInt> {
    Some(match operator {
        _ if left.bits().max(right.bits()) > MAX_BITS => return None,
        Operator::Add => left + right,
        Operator::Sub => left - right,
        Operator::Mul => left * right,
        _ if right.is_zero() => return None,
        Operator::Div => left.div_floor(right),
        Operator::Mod => left.mod_floor(right),
        Operator::Quot => left / right,
        Operator::Rem => left % right,
        _ => return None,
    })
}

fn floats(operator: Operator, left: f64, right: f64) -> Option<f64> {
    Some(match operator {
        Operator::FloatAdd => left + right,
        Operator::FloatSub => left - right,
        Operator::FloatMul => left * right,
        Operator::FloatDiv => left / right,
        _ => return None,
    })
}
