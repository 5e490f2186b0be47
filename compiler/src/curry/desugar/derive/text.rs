//! `showsPrec` and `readsPrec`, in terms of private helpers of the Prelude.

use super::Deriver;
use crate::base::name::Symbol;
use crate::curry::desugar::build::{self, int, string};
use crate::curry::syntax::{is_operator, prefix_form};
use crate::flat::{Expr, Var};

/// The precedence of an application; its arguments have the next.
const APPLICATION: usize = 10;

impl Deriver<'_, '_, '_, '_> {
    pub(super) fn show(&mut self, outer: Var, value: Var, rest: Var) -> Expr {
        self.cases(value, |this, index, fields| {
            let constructor = &this.data.constructors[index];
            let name = constructor.name;
            let outer = Expr::Var(outer);
            let rest = Expr::Var(rest);
            let mut shown = |precedence: usize| -> Vec<Expr> {
                let show = |(field, &var)| {
                    this.at_field("showsPrec", index, field, vec![int(precedence), Expr::Var(var)])
                };
                fields.iter().enumerate().map(show).collect()
            };
            let (helper, mut arguments) = if fields.is_empty() {
                ("++", vec![string(prefix_form(name))])
            } else if constructor.is_infix() {
                let precedence = usize::from(constructor.precedence);
                (
                    "showsInfix",
                    [vec![outer, int(precedence), string(format!(" {name} "))], shown(precedence + 1)]
                        .concat(),
                )
            } else if constructor.labels.is_empty() {
                ("showsPrefix", vec![outer, string(prefix_form(name)), build::list(shown(APPLICATION + 1))])
            } else {
                let labelled =
                    constructor.labels.iter().zip(shown(0)).enumerate().map(|(position, (&label, field))| {
                        let before = if position == 0 { prefix_form(name) + " {" } else { ", ".to_owned() };
                        build::tuple(vec![string(before + &prefix_form(label) + " = "), field])
                    });
                ("showsRecord", vec![outer, build::list(labelled.collect())])
            };
            arguments.push(rest);
            this.helper(helper, arguments)
        })
    }

    pub(super) fn read(&mut self, outer: Var) -> Expr {
        let own = self.data.applied(&mut self.lowering.cx.env.types);
        let mut starts = Vec::new();
        let mut extensions = Vec::new();
        for (index, constructor) in self.data.constructors.iter().enumerate() {
            if constructor.is_infix() && self.lowering.cx.env.types.equal(&constructor.fields[..1], &[own]) {
                extensions.push(self.extension(index));
            } else {
                starts.push(self.alternative(index));
            }
        }
        self.helper("readsAlternatives", vec![Expr::Var(outer), build::list(starts), build::list(extensions)])
    }

    /// For an infix constructor whose left field has the type itself: its precedence, and a function from
    /// that field to the parser of the rest.
    fn extension(&mut self, index: usize) -> Expr {
        let operands = self.lowering.fresh_many(2);
        let function = build::lambda(vec![operands[1]], self.construct(index, build::vars(&operands)));
        let parser = self.helper("readsConstructor", vec![function]);
        let parser = build::lambda(vec![operands[0]], self.then_right_operand(parser, index));
        build::tuple(vec![int(self.data.constructors[index].precedence.into()), parser])
    }

    fn then_right_operand(&mut self, parser: Expr, index: usize) -> Expr {
        let constructor = &self.data.constructors[index];
        let parser = self.then_token(parser, constructor.name.as_str());
        self.then_field(parser, index, 1, usize::from(constructor.precedence) + 1)
    }

    /// The precedence of a constructor, its name if it is infix, and its parser.
    fn alternative(&mut self, index: usize) -> Expr {
        let constructor = &self.data.constructors[index];
        let params = self.lowering.fresh_many(constructor.fields.len());
        let function = build::lambda(params.clone(), self.construct(index, build::vars(&params)));
        let mut parser = self.helper("readsConstructor", vec![function]);
        let name = constructor.name;
        if constructor.is_infix() {
            let precedence = usize::from(constructor.precedence);
            parser = self.then_field(parser, index, 0, precedence + 1);
            parser = self.then_right_operand(parser, index);
            return build::tuple(vec![int(precedence), string(name.as_str()), parser]);
        }
        parser = self.then_name(parser, name);
        if constructor.labels.is_empty() {
            parser = (0..params.len())
                .fold(parser, |parser, field| self.then_field(parser, index, field, APPLICATION + 1));
            return build::tuple(vec![int(APPLICATION + usize::from(params.is_empty())), string(""), parser]);
        }
        for (field, &label) in constructor.labels.iter().enumerate() {
            parser = self.then_token(parser, if field == 0 { "{" } else { "," });
            parser = self.then_name(parser, label);
            parser = self.then_token(parser, "=");
            parser = self.then_field(parser, index, field, 0);
        }
        build::tuple(vec![int(APPLICATION + 1), string(""), self.then_token(parser, "}")])
    }

    fn then_field(&mut self, parser: Expr, constructor: usize, field: usize, precedence: usize) -> Expr {
        let field = self.at_field("readsPrec", constructor, field, vec![int(precedence)]);
        self.helper("readsField", vec![parser, field])
    }

    fn then_token(&mut self, parser: Expr, token: &str) -> Expr {
        self.helper("readsToken", vec![parser, string(token)])
    }

    fn then_name(&mut self, parser: Expr, name: Symbol) -> Expr {
        let tokens: &[&str] = if is_operator(name) { &["(", name.as_str(), ")"] } else { &[name.as_str()] };
        tokens.iter().fold(parser, |parser, token| self.then_token(parser, token))
    }
}
