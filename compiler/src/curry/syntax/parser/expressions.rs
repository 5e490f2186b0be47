//! Expressions, and patterns, which look the same.

use super::{Parsed, Parser, built_in};
use crate::base::known::KNOWN;
use crate::base::source::Span;
use crate::curry::syntax::token::{Fixed, Kind};
use crate::curry::syntax::tree::{Expr, ExprKind, Link, Path, Statement};

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Parsed<Expr<'a>> {
        let chain = self.chain()?;
        self.annotated(chain)
    }

    fn annotated(&mut self, expr: Expr<'a>) -> Parsed<Expr<'a>> {
        if !self.eat(Fixed::HasType) {
            return Ok(expr);
        }
        let signature = self.arena.alloc(self.signature()?);
        Ok(self.node(expr.span, ExprKind::Typed(expr, signature)))
    }

    /// A node that reaches from `start` to the last token read.
    fn node(&self, start: Span, kind: ExprKind<'a>) -> Expr<'a> {
        Expr { kind: self.arena.alloc(kind), span: self.since(start) }
    }

    pub(super) fn chain(&mut self) -> Parsed<Expr<'a>> {
        match self.chain_or_section()? {
            (chain, None) => Ok(chain),
            (_, Some(_)) => Err(self.expected("an expression")),
        }
    }

    /// Operands with operators between them, and a last operator if `)` follows it.
    fn chain_or_section(&mut self) -> Parsed<(Expr<'a>, Option<Path>)> {
        let start = self.token.span;
        let mut links = Vec::new();
        loop {
            if self.sees_minus() {
                links.push(Link::Minus(self.advance()));
            }
            let operand = self.nested(Self::operand)?;
            match self.operator()? {
                Some(operator) if !self.sees(Fixed::Close) => {
                    links.extend([Link::Operand(operand), Link::Operator(operator)]);
                }
                last if links.is_empty() => return Ok((operand, last)),
                last => {
                    links.push(Link::Operand(operand));
                    let kind = self.arena.alloc(ExprKind::Chain(self.slice(&links)));
                    return Ok((Expr { kind, span: start.to(operand.span) }, last));
                }
            }
        }
    }

    pub(super) fn sees_minus(&self) -> bool {
        self.peek() == Kind::Operator(None, KNOWN.minus)
    }

    fn operand(&mut self) -> Parsed<Expr<'a>> {
        let start = self.token.span;
        let kind = if self.eat(Fixed::Backslash) {
            let first = self.atom()?;
            let patterns = self.atoms(vec![first])?;
            self.expect(Fixed::Arrow)?;
            ExprKind::Lambda(patterns, self.expression()?)
        } else if self.eat(Fixed::Let) {
            let declarations = self.block(Self::declaration)?;
            self.expect_continuation(Fixed::In)?;
            ExprKind::Let(declarations, self.expression()?)
        } else if self.eat(Fixed::If) {
            let condition = self.expression()?;
            self.expect_continuation(Fixed::Then)?;
            let consequent = self.expression()?;
            self.expect_continuation(Fixed::Else)?;
            ExprKind::If(condition, consequent, self.expression()?)
        } else if self.sees(Fixed::Case) || self.sees(Fixed::Fcase) {
            self.case()?
        } else if self.eat(Fixed::Do) {
            match self.block(Self::statement)? {
                [statements @ .., Statement::Plain(last)] => ExprKind::Do(statements, *last),
                [] => return self.missing_expression("a statement"),
                statements if self.is_closing() => {
                    ExprKind::Do(statements, self.missing_expression("a statement")?)
                }
                _ => {
                    return Err(
                        self.fail(self.previous, "the last statement of a `do` block must be an expression")
                    );
                }
            }
        } else {
            let function = self.atom()?;
            if !self.starts_atom() {
                return Ok(function);
            }
            ExprKind::Apply(function, self.atoms(Vec::new())?)
        };
        Ok(self.node(start, kind))
    }

    fn case(&mut self) -> Parsed<ExprKind<'a>> {
        let flexible = self.sees(Fixed::Fcase);
        self.advance();
        let scrutinee = self.expression()?;
        self.expect_continuation(Fixed::Of)?;
        let alternatives = self.block(|parser| {
            let pattern = parser.chain()?;
            parser.rule(pattern, Fixed::Arrow)
        })?;
        if alternatives.is_empty() {
            let rest = self.missing_expression("an alternative")?;
            return Ok(ExprKind::Apply(rest, self.slice(&[scrutinee])));
        }
        Ok(ExprKind::Case { flexible, scrutinee, alternatives })
    }

    fn statement(&mut self) -> Parsed<Statement<'a>> {
        let start = self.token.span;
        if self.eat(Fixed::Let) {
            let declarations = self.block(Self::declaration)?;
            if !self.eat_continuation(Fixed::In) {
                return Ok(Statement::Let(declarations));
            }
            let body = self.expression()?;
            return Ok(Statement::Plain(self.node(start, ExprKind::Let(declarations, body))));
        }
        let first = self.expression()?;
        Ok(if self.eat(Fixed::LeftArrow) {
            Statement::Bind(first, self.expression()?)
        } else {
            Statement::Plain(first)
        })
    }

    pub(super) fn starts_atom(&self) -> bool {
        use Fixed::{Open, OpenBracket, Tilde, Underscore};
        matches!(
            self.peek(),
            Kind::Name(..) | Kind::Literal(_) | Kind::Fixed(Open | OpenBracket | Underscore | Tilde)
        )
    }

    fn atoms(&mut self, mut atoms: Vec<Expr<'a>>) -> Parsed<&'a [Expr<'a>]> {
        while self.starts_atom() {
            atoms.push(self.atom()?);
        }
        Ok(self.slice(&atoms))
    }

    fn atom(&mut self) -> Parsed<Expr<'a>> {
        if !self.starts_atom() {
            return self.missing_expression("an expression");
        }
        let first = self.peek();
        let start = self.advance();
        let kind = match first {
            Kind::Name(qualifier, base) => {
                let path = Path { qualifier, base, span: start };
                match self.eat(Fixed::At) {
                    true => ExprKind::As(self.declared(path)?, self.nested(Self::atom)?),
                    false => ExprKind::Name(path),
                }
            }
            Kind::Literal(literal) => ExprKind::Literal(literal),
            Kind::Fixed(Fixed::Tilde) => ExprKind::Lazy(self.nested(Self::atom)?),
            Kind::Fixed(Fixed::Open) => self.parenthesised(start)?,
            Kind::Fixed(Fixed::OpenBracket) => self.bracketed(start)?,
            _ => ExprKind::Wildcard,
        };
        let mut atom = self.node(start, kind);
        while self.sees(Fixed::OpenBrace) {
            let fields = self.braced(|parser| {
                let label = parser.path()?;
                parser.expect(Fixed::Equals)?;
                Ok((label, parser.expression()?))
            })?;
            atom = self.node(start, ExprKind::Record(atom, self.slice(&fields)));
        }
        Ok(atom)
    }

    fn parenthesised(&mut self, start: Span) -> Parsed<ExprKind<'a>> {
        if self.eat(Fixed::Close) {
            return Ok(ExprKind::Name(built_in(KNOWN.unit.base, self.since(start))));
        }
        if self.sees(Fixed::Comma) {
            return self.tuple_constructor(start).map(ExprKind::Name);
        }
        let is_negation = self.sees_minus() && self.following.kind != Kind::Fixed(Fixed::Close);
        let kind = if !is_negation && let Some(operator) = self.operator()? {
            if self.sees(Fixed::Close) {
                ExprKind::Name(operator)
            } else {
                ExprKind::RightSection(operator, self.chain()?)
            }
        } else {
            match self.chain_or_section()? {
                (operand, Some(operator)) => ExprKind::LeftSection(operand, operator),
                (first, None) => self.components(first)?,
            }
        };
        self.expect_continuation(Fixed::Close)?;
        Ok(kind)
    }

    fn components(&mut self, first: Expr<'a>) -> Parsed<ExprKind<'a>> {
        let first = self.annotated(first)?;
        if !self.sees(Fixed::Comma) {
            return Ok(ExprKind::Parenthesised(first));
        }
        let components = self.more_elements(first)?;
        self.tuple_path(components.len(), first.span)?;
        Ok(ExprKind::Tuple(components))
    }

    fn more_elements(&mut self, first: Expr<'a>) -> Parsed<&'a [Expr<'a>]> {
        let mut elements = vec![first];
        while self.eat(Fixed::Comma) {
            elements.push(self.expression()?);
        }
        Ok(self.slice(&elements))
    }

    fn bracketed(&mut self, start: Span) -> Parsed<ExprKind<'a>> {
        if self.eat(Fixed::CloseBracket) {
            return Ok(ExprKind::Name(built_in(KNOWN.list.base, self.since(start))));
        }
        let first = self.expression()?;
        let elements = self.more_elements(first)?;
        let kind = if elements.len() <= 2 && self.eat(Fixed::DotDot) {
            let to = (!self.sees(Fixed::CloseBracket)).then(|| self.expression()).transpose()?;
            ExprKind::Sequence { from: first, then: elements.get(1).copied(), to }
        } else if elements.len() == 1 && self.eat(Fixed::Bar) {
            let qualifiers = self.separated(Fixed::Comma, Self::statement)?;
            ExprKind::Comprehension(first, self.slice(&qualifiers))
        } else {
            ExprKind::List(elements)
        };
        self.expect_continuation(Fixed::CloseBracket)?;
        Ok(kind)
    }
}
