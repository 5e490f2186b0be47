//! Declarations of values, classes and instances.

use super::{Parsed, Parser};
use crate::base::dialect::Dialect;
use crate::curry::syntax::token::{Fixed, Kind};
use crate::curry::syntax::tree::{
    Associativity, Class, Declaration, Expr, ExprKind, Fixity, Ident, Instance, Literal, Rule,
};

impl<'a> Parser<'a> {
    pub(super) fn top_declaration(&mut self) -> Parsed<Declaration<'a>> {
        if self.sees(Fixed::External) && self.following.kind == Kind::Fixed(Fixed::Data) {
            self.advance();
        }
        let Kind::Fixed(keyword) = self.peek() else { return self.declaration() };
        Ok(match keyword {
            Fixed::Data | Fixed::Newtype => Declaration::Data(self.arena.alloc(self.data()?)),
            Fixed::Type => Declaration::Synonym(self.arena.alloc(self.synonym()?)),
            Fixed::Class => Declaration::Class(self.arena.alloc(self.class()?)),
            Fixed::Instance => {
                self.advance();
                let head = self.signature()?;
                let body = self.where_clause()?;
                Declaration::Instance(self.arena.alloc(Instance { head, body }))
            }
            Fixed::Default => {
                self.advance();
                self.expect(Fixed::Open)?;
                let types = self.listed(Fixed::Close, Self::type_expression)?;
                Declaration::Default(self.slice(&types))
            }
            Fixed::Import => {
                return Err(self.fail(self.token.span, "imports come before all other declarations"));
            }
            _ => self.declaration()?,
        })
    }

    fn class(&mut self) -> Parsed<Class<'a>> {
        self.advance();
        let head = self.signature()?;
        let (name, parameters) = self.declared_head(head.body)?;
        let mut dependencies = Vec::new();
        if self.eat(Fixed::Bar) {
            dependencies = self.separated(Fixed::Comma, |parser| {
                let from = parser.type_variables()?;
                parser.expect(Fixed::Arrow)?;
                Ok((from, parser.type_variables()?))
            })?;
        }
        let dependencies = self.slice(&dependencies);
        let body = self.where_clause()?;
        Ok(Class { context: head.context, name, parameters, dependencies, body })
    }

    /// Unlike in Haskell, a `where` that lines up with the items of a block continues the last of them.
    pub(super) fn where_clause(&mut self) -> Parsed<&'a [Declaration<'a>]> {
        let is_aligned = self.lines_up();
        if !self.eat_continuation(Fixed::Where) {
            return Ok(&[]);
        }
        self.follows_aligned_where |= is_aligned && !self.token.starts_line;
        self.block(Self::declaration)
    }

    pub(super) fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        match self.peek() {
            Kind::Fixed(Fixed::Infixl) => return self.fixity(Associativity::Left),
            Kind::Fixed(Fixed::Infixr) => return self.fixity(Associativity::Right),
            Kind::Fixed(Fixed::Infix) => return self.fixity(Associativity::Neither),
            _ if !self.starts_atom() && !self.sees_minus() => return Err(self.expected("a declaration")),
            _ => {}
        }
        let left = self.chain()?;
        match (*left.kind, self.peek()) {
            (
                ExprKind::Name(path),
                Kind::Fixed(Fixed::Comma | Fixed::HasType | Fixed::Free | Fixed::External),
            ) => {
                let first = self.declared(path)?;
                self.declaration_of_names(first)
            }
            _ => Ok(Declaration::Equation(self.arena.alloc(self.rule(left, Fixed::Equals)?))),
        }
    }

    fn declaration_of_names(&mut self, first: Ident) -> Parsed<Declaration<'a>> {
        let mut names = vec![first];
        while self.eat(Fixed::Comma) {
            names.push(self.ident()?);
        }
        let names = self.slice(&names);
        if let Kind::Fixed(keyword @ (Fixed::Free | Fixed::External)) = self.peek() {
            let span = self.advance();
            if self.starts_atom() || self.sees(Fixed::Equals) || self.sees(Fixed::Bar) {
                return Err(self
                    .fail(span, format!("`{}` is a keyword, so it cannot name a variable", keyword.text())));
            }
            return Ok(if keyword == Fixed::Free {
                Declaration::Free(names)
            } else {
                Declaration::External(names)
            });
        }
        self.expect(Fixed::HasType)?;
        let signature = self.arena.alloc(self.signature()?);
        if self.dialect == Dialect::Report && self.sees(Fixed::External) {
            return Err(self.fail(self.token.span, "functions in object files cannot be linked"));
        }
        Ok(Declaration::Signature(names, signature))
    }

    fn fixity(&mut self, associativity: Associativity) -> Parsed<Declaration<'a>> {
        self.advance();
        let mut precedence = 9;
        if let Kind::Literal(Literal::Int { digits, .. }) = self.peek() {
            let span = self.advance();
            let level = digits.parse().ok().filter(|&level| level <= 9);
            precedence = level.ok_or_else(|| self.fail(span, "a precedence is a number from 0 to 9"))?;
        }
        let operators = self.separated(Fixed::Comma, |parser| match parser.operator()? {
            Some(path) => parser.declared(path),
            None => Err(parser.expected("an operator")),
        })?;
        Ok(Declaration::Fixity(Fixity { associativity, precedence }, self.slice(&operators)))
    }

    /// What follows the left-hand side of an equation or an alternative, whose results follow `sign`.
    pub(super) fn rule(&mut self, left: Expr<'a>, sign: Fixed) -> Parsed<Rule<'a>> {
        let mut results = Vec::new();
        while self.eat(Fixed::Bar) {
            let guard = if sign == Fixed::Arrow { self.chain()? } else { self.expression()? };
            if self.sees(Fixed::Comma) {
                return Err(
                    self.fail(self.token.span, "a guard is one condition; join several with `&&` or `&`")
                );
            }
            self.expect(sign)?;
            results.push((Some(guard), self.expression()?));
        }
        if results.is_empty() {
            // Without its sign, not even the number of a top-level rule's patterns is known.
            if self.nesting == 0 && !self.sees(sign) {
                return Err(self.expected(&format!("`{}`", sign.text())));
            }
            self.expect(sign)?;
            results.push((None, self.expression()?));
        }
        let aligned = self.aligned_where.take().filter(|&(end, _)| end == self.previous);
        let lines_up = self.peek() == Kind::Outdent;
        let locals = self.where_clause()?;
        if lines_up && sign == Fixed::Arrow && !locals.is_empty() {
            self.aligned_where = Some((self.previous, locals));
        }
        let aligned_locals = aligned.map_or(&[][..], |(_, locals)| locals);
        Ok(Rule { left, results: self.slice(&results), locals, aligned_locals, span: self.since(left.span) })
    }
}
