//! Prints flat expressions: a line for each binding and each branch.

use super::names::OPERATORS;
use super::print::Printer;
use crate::flat::{Case, Con, Expr, Literal, Pattern, builtin, deeper};

impl Printer {
    /// An expression after `=` or `->`: on the same line, or indented below if it has lines of its own.
    pub fn body(&mut self, expr: &Expr) {
        self.put(" ");
        self.nested(expr);
    }

    fn nested(&mut self, expr: &Expr) {
        if !has_lines(expr) {
            return self.expr(expr);
        }
        self.depth += 1;
        self.new_line();
        self.expr(expr);
        self.depth -= 1;
    }

    fn expr(&mut self, expr: &Expr) {
        deeper(|| self.form(expr));
    }

    fn form(&mut self, expr: &Expr) {
        match expr {
            Expr::Var(var) => self.variable(var),
            Expr::Literal(literal) => self.put(literal),
            Expr::Construct(con, _) if *con == builtin::cons() => self.cells(expr),
            Expr::Construct(con, fields) => self.construct(con, fields, Self::nested),
            Expr::Call(name, arguments, origin) => {
                self.mark(*origin);
                let module = (name.module != self.home).then_some(name.module);
                self.put(if self.constructors.meanings(module, name.base).is_empty() { "" } else { "call " });
                self.name(*name);
                self.arguments(arguments);
            }
            Expr::Partial(name, arguments) => {
                self.put("partial ");
                self.name(*name);
                self.arguments(arguments);
            }
            Expr::Apply(function, arguments) => {
                self.list("apply(", [&**function].into_iter().chain(arguments), ")", Self::nested);
            }
            Expr::Lambda(params, body) => {
                self.list("\\", params, " ->", Self::variable);
                self.body(body);
            }
            Expr::Let(var, value, body) | Expr::Force(var, value, body) => {
                self.put(if matches!(expr, Expr::Let(..)) { "let " } else { "force " });
                self.variable(var);
                self.definition(value, body);
            }
            Expr::LetRec(bindings, body) => {
                self.put("letrec ");
                self.braces(bindings, |printer, (var, value)| {
                    printer.variable(var);
                    printer.put(" =");
                    printer.body(value);
                });
                self.put(" in");
                self.new_line();
                self.expr(body);
            }
            Expr::Free(vars, body) => {
                self.list("free ", vars, " in", Self::variable);
                self.new_line();
                self.expr(body);
            }
            Expr::Choice(left, right, origin) => {
                self.operand(left);
                self.put(" ");
                self.mark(*origin);
                self.put("? ");
                if matches!(**right, Expr::Choice(..)) { self.expr(right) } else { self.operand(right) }
            }
            Expr::Case(case) => self.case(case),
            Expr::Join(join) => {
                self.put("join ");
                self.label(join.label);
                self.list("(", &join.params, ")", Self::variable);
                self.definition(&join.body, &join.scope);
            }
            Expr::Jump(label, arguments) => {
                self.put("jump ");
                self.label(*label);
                self.arguments(arguments);
            }
            Expr::Operate(operator, operands, origin) => {
                let (Some(row), [left, right]) =
                    (OPERATORS.iter().find(|row| row.1 == *operator), &operands[..])
                else {
                    self.mark(*origin);
                    return self.list("await(", operands, ")", Self::nested);
                };
                self.operand(left);
                self.put(" ");
                self.mark(*origin);
                self.put(format_args!("{} ", row.0));
                self.operand(right);
            }
            Expr::Primitive(primitive) => {
                self.mark(primitive.origin);
                self.put(if primitive.action { "perform " } else { "primitive " });
                self.put(Literal::String(primitive.name.to_string()));
                self.arguments(&primitive.arguments);
            }
            Expr::IfReady(vars, ready, otherwise) => {
                self.list("ifready ", vars, " then", Self::variable);
                self.body(ready);
                self.new_line();
                self.put("else");
                self.body(otherwise);
            }
            Expr::Fail(origin) => {
                self.mark(*origin);
                self.put("fail");
            }
        }
    }

    fn definition(&mut self, value: &Expr, scope: &Expr) {
        self.put(" =");
        self.body(value);
        self.put(" in");
        self.new_line();
        self.expr(scope);
    }

    fn case(&mut self, case: &Case) {
        self.mark(case.origin);
        self.put(if case.flexible { "fcase " } else { "case " });
        self.nested(&case.scrutinee);
        self.put(" of ");
        let branches = case.branches.iter().map(|branch| (Some(&branch.pattern), &branch.body));
        self.braces(
            branches.chain(case.default.iter().map(|body| (None, body))),
            |printer, (pattern, body)| {
                match pattern {
                    None => printer.put("_"),
                    Some(Pattern::Literal(literal)) => printer.put(literal),
                    Some(Pattern::Constructor(con, fields)) if *con == builtin::cons() => {
                        printer.variable(&fields[0]);
                        printer.put(" : ");
                        printer.variable(&fields[1]);
                    }
                    Some(Pattern::Constructor(con, fields)) => printer.construct(con, fields, Self::variable),
                }
                printer.put(" ->");
                printer.body(body);
            },
        );
    }

    fn braces<I: IntoIterator>(&mut self, items: I, item: impl Fn(&mut Self, I::Item)) {
        self.put("{");
        self.depth += 1;
        for (index, each) in items.into_iter().enumerate() {
            self.put(if index == 0 { "" } else { ";" });
            self.new_line();
            item(self, each);
        }
        self.depth -= 1;
        self.new_line();
        self.put("}");
    }

    /// A chain of `:`, in brackets if it ends in `[]`.
    fn cells(&mut self, list: &Expr) {
        let mut elements = vec![];
        let mut rest = list;
        while let Expr::Construct(con, fields) = rest
            && *con == builtin::cons()
        {
            elements.push(&fields[0]);
            rest = &fields[1];
        }
        if matches!(rest, Expr::Construct(con, _) if *con == builtin::nil()) {
            return self.list("[", elements, "]", Self::nested);
        }
        for element in elements {
            self.operand(element);
            self.put(" : ");
        }
        self.operand(rest);
    }

    fn construct<'a, T>(&mut self, con: &Con, fields: &'a [T], field: impl Fn(&mut Self, &'a T)) {
        if *con == builtin::nil() {
            return self.put("[]");
        }
        let name = con.name();
        let is_tuple = builtin::tuple_size(con.data_type.name).is_some();
        if !is_tuple {
            let own = name.module == self.home || name.module.as_str() == "Prelude";
            let short = own && self.constructors.meanings(None, name.base) == [con];
            self.qualified((!short).then_some(name.module), name.base);
            if self.constructors.meanings(Some(name.module), name.base).len() > 1 {
                self.put("/");
                self.word(con.data_type.name.base);
            }
        }
        if !fields.is_empty() || !name.base.as_str().starts_with(char::is_uppercase) {
            self.list("(", fields, ")", field);
        }
    }

    fn operand(&mut self, expr: &Expr) {
        let open = match expr {
            Expr::Lambda(..) | Expr::Choice(..) => true,
            Expr::Operate(_, operands, _) => operands.len() == 2,
            Expr::Construct(con, _) => *con == builtin::cons(),
            _ => has_lines(expr),
        };
        if open { self.list("(", [expr], ")", Self::nested) } else { self.expr(expr) }
    }

    fn arguments(&mut self, arguments: &[Expr]) {
        self.list("(", arguments, ")", Self::nested);
    }
}

fn has_lines(expr: &Expr) -> bool {
    use Expr::*;
    matches!(expr, Let(..) | LetRec(..) | Force(..) | Free(..) | Case(_) | Join(_) | IfReady(..))
}
