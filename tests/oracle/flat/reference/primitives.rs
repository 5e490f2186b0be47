//! Operators and primitives.

use compiler::flat::{Con, Expr, Operator, Primitive, builtin};

use super::{Env, Interpreter, Node, State, fields};
use crate::answer::NONDET;
use crate::course::{FAILURE, OUT_OF_FUEL, Outcome, Stop};

impl<'m> Interpreter<'m, '_> {
    pub fn operate(&mut self, operator: Operator, operands: &'m [Expr], env: Env<'m>) -> Outcome<Node<'m>> {
        let mut values = vec![];
        for operand in operands {
            let node = self.eval(operand, env.clone())?;
            values.push(self.awaited(&node)?);
        }
        let result = match values[..] {
            [ref awaited] => awaited.clone(),
            [State::Int(left), State::Int(right)] if operator.is_comparison() => {
                compare(operator, left, right)
            }
            [State::Float(left), State::Float(right)] if operator.is_comparison() => {
                compare(operator, left, right)
            }
            [State::Int(left), State::Int(right)] => State::Int(combine_ints(operator, left, right)?),
            [State::Float(left), State::Float(right)] => State::Float(combine_floats(operator, left, right)),
            _ => panic!("{operator:?} takes numbers"),
        };
        Ok(self.node(result))
    }

    pub fn primitive(&mut self, primitive: &'m Primitive, env: &Env<'m>) -> Outcome<Node<'m>> {
        match (primitive.name.as_str(), &self.delay_all(&primitive.arguments, env)[..]) {
            ("Prelude.constrEq", [left, right]) => self.unify(left, right).map(|()| self.boolean(true)),
            ("Prelude.nonstrictEq", [left, right]) => {
                self.match_pattern(left, right).map(|()| self.boolean(true))
            }
            ("Prelude.normalForm", [value]) => self.normalise(value).and_then(|()| self.force(value)),
            ("Prelude.ahead", [_]) => Ok(self.boolean(true)),
            ("Prelude.constant" | "Prelude.constantUnlessChoosing", [function]) => {
                self.apply(function, self.unit())
            }
            ("Prelude.spawn", [other]) => {
                self.threads.offered.push(other.clone());
                Ok(self.unit())
            }
            ("Prelude.intToFloat", [number]) => {
                self.int(number).map(|value| self.node(State::Float(value as f64)))
            }
            ("Prelude.error", [message]) => Err(Stop::Error(self.text(message)?)),
            ("Prelude.putChar", [letter]) => {
                let letter = self.letter(letter)?;
                self.course.write(&letter.to_string())?;
                Ok(self.node(State::Constructor(builtin::io_result(), vec![self.unit()])))
            }
            ("Prelude.catch", [action, handler]) => self.catch(action, handler),
            ("Control.Search.Capsule.searchValues", [_, _, function]) => {
                self.search(function.clone(), vec![])
            }
            (name, _) => panic!("{name} is not generated"),
        }
    }

    pub fn perform(&mut self, action: &Node<'m>) -> Outcome<Node<'m>> {
        self.apply(action, self.unit())
    }

    /// The handler runs in the state in which the `catch` was entered.
    fn catch(&mut self, action: &Node<'m>, handler: &Node<'m>) -> Outcome<Node<'m>> {
        self.course.arrive()?;
        let entered = self.trail.len();
        match self.course.depart().and_then(|()| self.perform(action)) {
            Ok(result) => {
                self.course.arrive()?;
                self.course.depart().map(|()| result)
            }
            Err(Stop::Abandoned(why)) => {
                for (node, before) in self.trail.drain(entered..).rev() {
                    node.state.replace(before);
                }
                self.course.depart()?;
                let recovery = self.apply(handler, self.error_value(&why))?;
                self.perform(&recovery)
            }
            Err(stop) => Err(stop),
        }
    }

    /// Generated handlers look only at the constructor.
    fn error_value(&self, why: &str) -> Node<'m> {
        let declared = self.module.types.iter().find(|declared| declared.name.base.as_str() == "IOError");
        let index = match why {
            FAILURE => 2,
            NONDET => 3,
            _ => 0,
        };
        let con = Con { data_type: declared.expect("the type of errors").clone(), index };
        self.node(State::Constructor(con, vec![self.unit()]))
    }

    fn unit(&self) -> Node<'m> {
        self.node(State::Constructor(builtin::unit(), vec![]))
    }

    fn int(&mut self, node: &Node<'m>) -> Outcome<i64> {
        let State::Int(value) = self.awaited(node)? else { panic!("programs are well typed") };
        Ok(value)
    }

    fn letter(&mut self, node: &Node<'m>) -> Outcome<char> {
        Ok(u8::try_from(self.int(node)?).expect("ASCII").into())
    }

    fn text(&mut self, list: &Node<'m>) -> Outcome<String> {
        match &fields(&self.force(list)?)[..] {
            [head, tail] => Ok(format!("{}{}", self.letter(head)?, self.text(tail)?)),
            _ => Ok(String::new()),
        }
    }
}

fn compare<'m, T: PartialOrd>(operator: Operator, left: T, right: T) -> State<'m> {
    let holds = match operator {
        Operator::Eq => left == right,
        Operator::Ne => left != right,
        Operator::Lt => left < right,
        Operator::Le => left <= right,
        Operator::Gt => left > right,
        _ => left >= right,
    };
    State::Constructor(builtin::boolean(holds), vec![])
}

fn combine_ints(operator: Operator, left: i64, right: i64) -> Outcome<i64> {
    let number = match operator {
        Operator::Add => left.checked_add(right),
        Operator::Sub => left.checked_sub(right),
        Operator::Mul => left.checked_mul(right),
        Operator::Quot | Operator::Rem if right == 0 => return Err(Stop::Error("division by zero".into())),
        Operator::Quot => left.checked_div(right),
        Operator::Rem => left.checked_rem(right),
        _ => panic!("{operator:?} is not generated"),
    };
    number.ok_or(OUT_OF_FUEL)
}

fn combine_floats(operator: Operator, left: f64, right: f64) -> f64 {
    match operator {
        Operator::FloatAdd => left + right,
        Operator::FloatSub => left - right,
        Operator::FloatMul => left * right,
        _ => left / right,
    }
}
