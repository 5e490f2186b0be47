//! Parses flat expressions.

use super::lexer::{Kind, Written};
use super::names::OPERATORS;
use super::parse::{Parsed, Parser};
use super::refuse;
use crate::base::name::Symbol;
use crate::flat::{
    Branch, Case, Con, Expr, Join, Label, Literal, Operator, Origin, Pattern, Primitive, Var, builtin, deeper,
};

impl Parser {
    pub fn expr(&mut self) -> Parsed<Expr> {
        self.operation(1)
    }

    /// An expression whose operators have at least the precedence `lowest`.
    fn operation(&mut self, lowest: u8) -> Parsed<Expr> {
        let mut left = deeper(|| self.operand())?;
        while let &Kind::Fixed(symbol) = self.peek() {
            let (operator, precedence) = match OPERATORS.iter().find(|row| row.0 == symbol) {
                Some(&(_, operator, precedence)) => (Some(operator), precedence),
                None if symbol == "?" => (None, 1),
                None if symbol == ":" => (None, 3),
                None => break,
            };
            if precedence < lowest {
                break;
            }
            let start = self.offset();
            let origin = self.origin();
            self.advance();
            let right = deeper(|| self.operation(precedence + u8::from(operator.is_some())))?;
            left = match operator {
                Some(operator) => Expr::Operate(operator, vec![left, right], origin),
                None if symbol == "?" => Expr::Choice(Box::new(left), Box::new(right), origin),
                None => Expr::Construct(builtin::cons(), vec![left, right]),
            };
            self.places.exprs.push(start);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let start = self.offset();
        let origin = self.origin();
        let expr = if let Some(literal) = self.literal()? {
            Expr::Literal(literal)
        } else if self.eat("(") {
            let mut parts = self.list(")", Self::expr)?;
            if parts.len() == 1 {
                return Ok(parts.remove(0));
            }
            Expr::Construct(tuple(parts.len()), parts)
        } else if self.eat("[") {
            let elements = self.list("]", Self::expr)?;
            self.places.exprs.extend(std::iter::repeat_n(start, elements.len()));
            let nil = Expr::Construct(builtin::nil(), vec![]);
            elements.into_iter().rfold(nil, |tail, head| Expr::Construct(builtin::cons(), vec![head, tail]))
        } else if let &Kind::Fixed(keyword) = self.peek() {
            self.keyword_form(keyword, origin)?
        } else {
            self.named_form(origin)?
        };
        self.places.exprs.push(start);
        Ok(expr)
    }

    fn named_form(&mut self, origin: Origin) -> Parsed<Expr> {
        let start = self.offset();
        let written = self.written("an expression")?;
        if written.small && !self.at("(") && !self.at("/") {
            return Ok(Expr::Var(Var(self.number_of(written.base))));
        }
        match self.constructor_named(start, written)? {
            Some(con) if self.at("(") => Ok(Expr::Construct(con, self.arguments()?)),
            Some(con) => Ok(Expr::Construct(con, vec![])),
            None if self.at("(") => Ok(Expr::Call(self.qualify(written), self.arguments()?, origin)),
            None => unknown_constructor(start, written),
        }
    }

    fn keyword_form(&mut self, keyword: &str, origin: Origin) -> Parsed<Expr> {
        let not_an_expression = self.expected("an expression");
        self.advance();
        Ok(match keyword {
            "let" | "force" => {
                let (var, value) = self.binding()?;
                let form = if keyword == "let" { Expr::Let } else { Expr::Force };
                form(var, Box::new(value), self.after("in")?)
            }
            "letrec" => {
                self.expect("{")?;
                Expr::LetRec(self.list("}", Self::binding)?, self.after("in")?)
            }
            "free" => Expr::Free(self.list("in", Self::binder)?, Box::new(self.expr()?)),
            "\\" => Expr::Lambda(self.list("->", Self::binder)?, Box::new(self.expr()?)),
            "case" | "fcase" => self.case(keyword == "fcase", origin)?,
            "join" => {
                let label = Label(self.local("the name of a join point")?);
                self.expect("(")?;
                let params = self.list(")", Self::binder)?;
                Expr::Join(Box::new(Join {
                    label,
                    params,
                    body: *self.after("=")?,
                    scope: *self.after("in")?,
                }))
            }
            "jump" => Expr::Jump(Label(self.local("the name of a join point")?), self.arguments()?),
            "ifready" => {
                let vars = self.list("then", |parser| parser.local("a variable").map(Var))?;
                Expr::IfReady(vars, Box::new(self.expr()?), self.after("else")?)
            }
            "call" => Expr::Call(self.name("the name of a function")?, self.arguments()?, origin),
            "partial" => Expr::Partial(self.name("the name of a function")?, self.arguments()?),
            "apply" => {
                let start = self.offset();
                let mut arguments = self.arguments()?;
                if arguments.is_empty() {
                    return refuse(start, "`apply` takes a function and its arguments");
                }
                Expr::Apply(Box::new(arguments.remove(0)), arguments)
            }
            "await" => Expr::Operate(Operator::Await, self.arguments()?, origin),
            "primitive" | "perform" => {
                let Kind::Literal(Literal::String(name)) = self.peek() else {
                    return self.expected("the name of a primitive, as a string");
                };
                let name = Symbol::new(name);
                self.advance();
                let action = keyword == "perform";
                Expr::Primitive(Box::new(Primitive { name, arguments: self.arguments()?, action, origin }))
            }
            "fail" => Expr::Fail(origin),
            _ => return not_an_expression,
        })
    }

    fn case(&mut self, flexible: bool, origin: Origin) -> Parsed<Expr> {
        let scrutinee = self.expr()?;
        self.expect("of")?;
        self.expect("{")?;
        let mut case = Case { scrutinee, flexible, branches: vec![], default: None, origin };
        self.list("}", |parser| {
            if case.default.is_some() {
                return refuse(parser.offset(), "the default branch comes last");
            }
            match parser.pattern()? {
                Some(pattern) => case.branches.push(Branch { pattern, body: *parser.after("->")? }),
                None => case.default = Some(*parser.after("->")?),
            }
            Ok(())
        })?;
        Ok(Expr::Case(Box::new(case)))
    }

    /// A pattern, or `None` for the default branch's `_`.
    fn pattern(&mut self) -> Parsed<Option<Pattern>> {
        if let Some(literal) = self.literal()? {
            return Ok(Some(Pattern::Literal(literal)));
        }
        let start = self.offset();
        let (con, fields) = if self.eat("[") {
            self.expect("]")?;
            (builtin::nil(), vec![])
        } else if self.eat("(") {
            match self.list(")", Self::binder)? {
                fields if fields.len() == 1 => return refuse(start, "a tuple has two or more components"),
                fields => (tuple(fields.len()), fields),
            }
        } else if self.at("_") {
            let head = self.binder()?;
            if !self.eat(":") {
                return Ok(None);
            }
            (builtin::cons(), vec![head, self.binder()?])
        } else {
            let written = self.written("a pattern")?;
            if written.small && self.eat(":") {
                (builtin::cons(), vec![Var(self.number_of(written.base)), self.binder()?])
            } else {
                let Some(con) = self.constructor_named(start, written)? else {
                    return unknown_constructor(start, written);
                };
                (con, if self.eat("(") { self.list(")", Self::binder)? } else { vec![] })
            }
        };
        Ok(Some(Pattern::Constructor(con, fields)))
    }

    /// The constructor that the name just read means, together with any `/Type` after it.
    fn constructor_named(&mut self, start: usize, written: Written) -> Parsed<Option<Con>> {
        let data_type = if self.eat("/") { Some(self.written("the name of a type")?.base) } else { None };
        let mut meanings = self.constructors.meanings(written.module, written.base);
        meanings.retain(|con| data_type.is_none_or(|base| con.data_type.name.base == base));
        match meanings[..] {
            [] if data_type.is_some() => unknown_constructor(start, written),
            [] => Ok(None),
            [con] => Ok(Some(con.clone())),
            _ => refuse(start, format!("`{0}` is ambiguous; write `Module.{0}/Type`", written.base)),
        }
    }

    fn literal(&mut self) -> Parsed<Option<Literal>> {
        let negative = self.eat("-");
        let literal = match self.peek() {
            Kind::Literal(literal) => Some(literal.clone()),
            Kind::Fixed("inf") => Some(Literal::Float(f64::INFINITY)),
            Kind::Fixed("nan") => Some(Literal::Float(f64::NAN)),
            _ => None,
        };
        let literal = match literal {
            Some(Literal::Int(value)) if negative => Literal::Int(-value),
            Some(Literal::Float(value)) if negative => Literal::Float(-value),
            _ if negative => return self.expected("a number"),
            Some(literal) => literal,
            None => return Ok(None),
        };
        self.advance();
        Ok(Some(literal))
    }

    fn binding(&mut self) -> Parsed<(Var, Expr)> {
        Ok((self.binder()?, *self.after("=")?))
    }

    fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        self.expect("(")?;
        self.list(")", Self::expr)
    }

    fn after(&mut self, fixed: &str) -> Parsed<Box<Expr>> {
        self.expect(fixed)?;
        self.expr().map(Box::new)
    }
}

fn tuple(components: usize) -> Con {
    if components == 0 { builtin::unit() } else { builtin::tuple(components) }
}

fn unknown_constructor<T>(start: usize, written: Written) -> Parsed<T> {
    refuse(start, format!("no `data` declaration of this file has a constructor `{}`", written.base))
}
