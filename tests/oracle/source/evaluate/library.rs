//! The functions of the library that programs use, stated afresh.

use super::{Evaluator, FAIL, Node, State, Work};
use crate::course::{OUT_OF_FUEL, Outcome, Stop};

impl Evaluator<'_, '_> {
    pub fn library(&mut self, name: &'static str, arguments: &[Node]) -> Outcome<Node> {
        match (name, arguments) {
            ("otherwise", []) => Ok(self.boolean(true)),
            ("failed", []) => Err(FAIL),
            ("error", &[message]) => Err(Stop::Error(self.text(message)?)),
            ("userError", &[message]) => {
                let message = format!("user error: {}", self.text(message)?);
                Ok(self.node(State::Text(message)))
            }
            ("?", &[left, right]) => {
                let chosen = if self.course.decisions.goes_right() { right } else { left };
                self.force(chosen)
            }
            ("=:=", &[left, right]) => self.unify(left, right).map(|()| self.boolean(true)),
            ("&", &[left, right]) => self.both(left, right),
            ("solve", &[condition]) => self.library("&>", &[condition, condition]),
            ("&>", &[condition, result]) if self.is_true(condition)? => self.force(result),
            ("&>", _) => Err(FAIL),
            ("doSolve", &[condition]) => {
                self.library("solve", &[condition])?;
                let unit = self.construct("()", vec![]);
                self.library("return", &[unit])
            }
            ("not", &[operand]) => self.is_true(operand).map(|holds| self.boolean(!holds)),
            ("&&" | "||", &[left, right]) => {
                let decisive = if self.is_true(left)? == (name == "&&") { right } else { left };
                self.force(decisive)
            }
            ("==" | "/=", &[left, right]) => {
                self.are_equal(left, right).map(|equal| self.boolean(equal == (name == "==")))
            }
            ("+" | "-" | "*" | "div" | "<" | "<=", &[left, right]) => self.arithmetic(name, left, right),
            ("seq", &[first, second]) => self.force(first).and_then(|_| self.force(second)),
            ("$", &[function, argument]) => self.apply(function, argument),
            ("$!", &[function, argument]) => {
                self.force(argument).and_then(|_| self.apply(function, argument))
            }
            ("snd", &[pair]) => self.constructor(pair).and_then(|(_, parts)| self.force(parts[1])),
            ("orElse", &[value, fallback]) => self.or_else(value, fallback),
            ("length" | "++" | "map" | "foldr" | "enumFromTo", _) => self.list_function(name, arguments),
            _ => Ok(self.node(State::Action(name, arguments.to_vec()))),
        }
    }

    fn list_function(&mut self, name: &'static str, arguments: &[Node]) -> Outcome<Node> {
        let (head, tail) = match (name, arguments) {
            ("length", &[mut list]) => {
                let mut length = 0;
                while let Some((_, tail)) = self.cell(list)? {
                    list = tail;
                    length += 1;
                }
                return Ok(self.node(State::Int(length)));
            }
            ("foldr", &[step, start, list]) => {
                let Some((head, tail)) = self.cell(list)? else { return self.force(start) };
                let rest = self.later(name, &[step, start, tail]);
                return self.apply(step, head).and_then(|step| self.apply(step, rest));
            }
            ("++", &[front, back]) => {
                let Some((head, tail)) = self.cell(front)? else { return self.force(back) };
                (head, self.later(name, &[tail, back]))
            }
            ("map", &[function, list]) => {
                let Some((head, tail)) = self.cell(list)? else { return self.force(list) };
                (self.later("$", &[function, head]), self.later(name, &[function, tail]))
            }
            ("enumFromTo", &[from, to]) => {
                if self.int(from)? > self.int(to)? {
                    return Ok(self.construct("[]", vec![]));
                }
                let one = self.node(State::Int(1));
                let next = self.later("+", &[from, one]);
                (from, self.later(name, &[next, to]))
            }
            _ => unreachable!("{name} is not generated"),
        };
        Ok(self.construct(":", vec![head, tail]))
    }

    fn arithmetic(&mut self, operator: &str, left: Node, right: Node) -> Outcome<Node> {
        let (left, right) = (self.int(left)?, self.int(right)?);
        let number = match operator {
            "<" => return Ok(self.boolean(left < right)),
            "<=" => return Ok(self.boolean(left <= right)),
            "+" => left.checked_add(right),
            "-" => left.checked_sub(right),
            "*" => left.checked_mul(right),
            _ if right == 0 => return Err(Stop::Error("division by zero".into())),
            _ => left.checked_mul(right.signum()).map(|left| left.div_euclid(right.abs())),
        };
        Ok(self.node(State::Int(number.ok_or(OUT_OF_FUEL)?)))
    }

    fn later(&mut self, name: &'static str, arguments: &[Node]) -> Node {
        self.node(State::Thunk(Work::Library(name, arguments.to_vec())))
    }

    fn boolean(&mut self, value: bool) -> Node {
        self.construct(if value { "True" } else { "False" }, vec![])
    }

    fn is_true(&mut self, node: Node) -> Outcome<bool> {
        Ok(self.constructor(node)?.0 == "True")
    }

    /// The head and the tail of a list that is not empty.
    pub fn cell(&mut self, list: Node) -> Outcome<Option<(Node, Node)>> {
        let (_, fields) = self.constructor(list)?;
        Ok(fields.first().map(|head| (*head, fields[1])))
    }

    fn int(&mut self, node: Node) -> Outcome<i64> {
        let State::Int(value) = self.awaited(node)? else { unreachable!("programs are well typed") };
        Ok(value)
    }

    /// A number, a truth value or a message, as it is printed.
    pub fn text(&mut self, node: Node) -> Outcome<String> {
        Ok(match self.awaited(node)? {
            State::Int(value) => value.to_string(),
            State::Constructor(name, _) => name.into(),
            State::Text(text) => text,
            _ => unreachable!("nothing else is printed"),
        })
    }
}
