//! Types, contexts and the declarations of types.

use super::{Parsed, Parser, built_in};
use crate::base::known::{self, KNOWN};
use crate::base::name::Symbol;
use crate::base::source::Span;
use crate::curry::syntax::token::{Fixed, Kind};
use crate::curry::syntax::tree::{Constructor, Data, Ident, Path, Signature, Synonym, Type};

impl<'a> Parser<'a> {
    pub(super) fn signature(&mut self) -> Parsed<Signature<'a>> {
        let first = self.type_expression()?;
        if matches!(self.peek(), Kind::Operator(None, name) if name.as_str() == "=>") {
            return Err(
                self.fail(self.token.span, "the dialect of the report has no classes, so no contexts")
            );
        }
        if !self.eat(Fixed::Implies) {
            return Ok(Signature { context: &[], body: first });
        }
        let is_list = known::tuple_size(first.head.base).is_some();
        let context = if is_list { first.arguments } else { self.slice(&[first]) };
        Ok(Signature { context, body: self.type_expression()? })
    }

    pub(super) fn type_expression(&mut self) -> Parsed<Type<'a>> {
        let argument = self.type_application()?;
        if !self.eat(Fixed::Arrow) {
            return Ok(argument);
        }
        let result = self.nested(Self::type_expression)?;
        Ok(self.built_in_type(KNOWN.arrow.base, &[argument, result], argument.span))
    }

    fn built_in_type(&self, name: Symbol, arguments: &[Type<'a>], start: Span) -> Type<'a> {
        let span = self.since(start);
        Type { head: built_in(name, span), arguments: self.slice(arguments), span }
    }

    fn type_application(&mut self) -> Parsed<Type<'a>> {
        let first = self.type_atom()?;
        if !self.starts_type() {
            return Ok(first);
        }
        let arguments = self.type_atoms(first.arguments.to_vec())?;
        Ok(Type { head: first.head, arguments, span: self.since(first.span) })
    }

    fn type_atoms(&mut self, mut types: Vec<Type<'a>>) -> Parsed<&'a [Type<'a>]> {
        while self.starts_type() {
            types.push(self.type_atom()?);
        }
        Ok(self.slice(&types))
    }

    fn starts_type(&self) -> bool {
        matches!(
            self.peek(),
            Kind::Name(..) | Kind::Fixed(Fixed::Open | Fixed::OpenBracket | Fixed::Underscore)
        )
    }

    fn type_atom(&mut self) -> Parsed<Type<'a>> {
        let start = self.token.span;
        let alone = |head: Path| Type { head, arguments: &[], span: head.span };
        if let Kind::Name(..) = self.peek() {
            return self.path().map(alone);
        }
        if self.eat(Fixed::Underscore) {
            return Ok(alone(built_in(KNOWN.underscore, start)));
        }
        if self.eat(Fixed::OpenBracket) {
            let element =
                (!self.sees(Fixed::CloseBracket)).then(|| self.nested(Self::type_expression)).transpose()?;
            self.expect(Fixed::CloseBracket)?;
            return Ok(self.built_in_type(KNOWN.list.base, element.as_slice(), start));
        }
        if !self.eat(Fixed::Open) {
            return Err(self.expected("a type"));
        }
        if self.sees(Fixed::Comma) {
            return self.tuple_constructor(start).map(alone);
        }
        if self.eat(Fixed::Arrow) {
            self.expect(Fixed::Close)?;
            return Ok(self.built_in_type(KNOWN.arrow.base, &[], start));
        }
        match self.listed(Fixed::Close, |parser| parser.nested(Self::type_expression))?[..] {
            [only] => Ok(Type { span: self.since(start), ..only }),
            ref components => {
                let name = self.tuple_path(components.len(), start)?.base;
                Ok(self.built_in_type(name, components, start))
            }
        }
    }

    pub(super) fn type_variables(&mut self) -> Parsed<&'a [Ident]> {
        let types = self.type_atoms(Vec::new())?;
        self.plain_names(types)
    }

    /// Reads `T a b` as a name that is being declared, with its parameters.
    pub(super) fn declared_head(&mut self, head: Type<'a>) -> Parsed<(Ident, &'a [Ident])> {
        if head.head.base == KNOWN.underscore {
            return Err(self.fail(head.head.span, "expected a name"));
        }
        Ok((self.plain_name(Type { arguments: &[], ..head })?, self.plain_names(head.arguments)?))
    }

    fn plain_names(&mut self, types: &[Type<'a>]) -> Parsed<&'a [Ident]> {
        let names = types.iter().map(|&name| self.plain_name(name)).collect::<Parsed<Vec<_>>>()?;
        Ok(self.slice(&names))
    }

    fn plain_name(&mut self, name: Type<'a>) -> Parsed<Ident> {
        if !name.arguments.is_empty() || known::is_built_in(name.head.base) {
            return Err(self.fail(name.span, "expected a name"));
        }
        self.declared(name.head)
    }

    pub(super) fn synonym(&mut self) -> Parsed<Synonym<'a>> {
        self.advance();
        let head = self.type_application()?;
        let (name, parameters) = self.declared_head(head)?;
        self.expect(Fixed::Equals)?;
        Ok(Synonym { name, parameters, body: self.type_expression()? })
    }

    pub(super) fn data(&mut self) -> Parsed<Data<'a>> {
        let newtype = self.sees(Fixed::Newtype);
        self.advance();
        let head = self.type_application()?;
        let (name, parameters) = self.declared_head(head)?;
        let mut constructors = Vec::new();
        if self.eat(Fixed::Equals) {
            constructors = self.separated(Fixed::Bar, Self::constructor)?;
        }
        if newtype && !matches!(constructors[..], [Constructor { fields: [_], .. }]) {
            return Err(self.fail(name.span, "a newtype has exactly one constructor with exactly one field"));
        }
        let mut deriving = Vec::new();
        if self.eat(Fixed::Deriving) {
            deriving = if self.eat(Fixed::Open) {
                self.listed(Fixed::Close, Self::path)?
            } else {
                vec![self.path()?]
            };
        }
        Ok(Data {
            name,
            parameters,
            constructors: self.slice(&constructors),
            deriving: self.slice(&deriving),
            newtype,
        })
    }

    fn constructor(&mut self) -> Parsed<Constructor<'a>> {
        let (name, fields) = if self.sees(Fixed::Open) && matches!(self.following.kind, Kind::Operator(..)) {
            (self.ident()?, self.type_atoms(Vec::new())?)
        } else if !self.starts_type() {
            return Err(self.expected("a constructor"));
        } else {
            let left = self.type_application()?;
            match self.operator()? {
                Some(operator)
                    if operator.base.as_str() == "!"
                        && left.span.end < operator.span.start
                        && operator.span.end == self.token.span.start =>
                {
                    return Err(self.fail(operator.span, "Curry has no strict fields; leave out the `!`"));
                }
                Some(operator) => {
                    let right = self.type_application()?;
                    (self.declared(operator)?, self.slice(&[left, right]))
                }
                None => (self.plain_name(Type { arguments: &[], ..left })?, left.arguments),
            }
        };
        if !fields.is_empty() || !self.sees(Fixed::OpenBrace) {
            return Ok(Constructor { name, fields, labels: &[] });
        }
        let mut labels = Vec::new();
        let mut fields = Vec::new();
        self.braced(|parser| {
            labels.extend(parser.separated(Fixed::Comma, Self::ident)?);
            parser.expect(Fixed::HasType)?;
            fields.resize(labels.len(), parser.type_expression()?);
            Ok(())
        })?;
        Ok(Constructor { name, fields: self.slice(&fields), labels: self.slice(&labels) })
    }
}
