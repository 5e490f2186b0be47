//! Type errors, in the user's terms.

use super::{Cause, Checker, Wanted};
use crate::base::known::KNOWN;
use crate::base::source::Span;
use crate::curry::check::context::counted;
use crate::curry::check::resolve::tree::{Expr, Kind};
use crate::curry::env::interface::Namespace;
use crate::curry::env::types::{Clash, Constraint, Node, Printer, Type};
use crate::curry::syntax::tree::Path;

impl Checker<'_, '_> {
    /// Unifies, or reports that what stands at `span` has the wrong type.
    pub(super) fn expect(&mut self, span: Span, expected: Type, found: Type) {
        let Err(clash) = self.cx.env.types.unify(expected, found) else { return };
        if self.cx.has_enough_errors() {
            return;
        }
        let types = &self.cx.env.types;
        let mut printer = Printer::new(types, &[expected, found]);
        if let Clash::Different(left, right) = clash {
            printer.qualified = types.head_name(left).is_some() && printer.show(left) == printer.show(right);
        }
        let message = format!("expected `{}`, found `{}`", printer.show(expected), printer.show(found));
        let hint = match clash {
            Clash::Infinite => Some("to fit, the type would have to contain itself".to_owned()),
            Clash::Escapes(variable) => {
                let name = printer.show(variable);
                Some(format!(
                    "the `{name}` of a local signature stands for every type, not for a type of the enclosing rule"
                ))
            }
            Clash::NotNumeric(variable) => Some(format!(
                "a numeric pattern matches the `{}`, so it is `Int` or `Float`",
                printer.show(variable)
            )),
            Clash::Different(left, right) => self.mismatch_hint(expected, found, [left, right]),
        };
        self.cx.error_with(span, message, hint);
    }

    fn mismatch_hint(&self, expected: Type, found: Type, parts: [Type; 2]) -> Option<String> {
        let types = &self.cx.env.types;
        let arity = |of| types.parameters_and_result(of).0.len();
        match parts.map(|part| types.node(part)) {
            [Node::Rigid { name, .. }, _] | [_, Node::Rigid { name, .. }] if name == KNOWN.underscore => {
                Some("each `_` of a signature is a variable of its own, which stands for every type".to_owned())
            }
            [Node::Rigid { name: left, .. }, Node::Rigid { name: right, .. }] if left == right => {
                Some(format!("each signature has an `{left}` of its own; leave out the local signature"))
            }
            _ if arity(found) > arity(expected) && types.head_name(expected).is_some() => {
                Some(format!("{} may be missing", counted(arity(found) - arity(expected), "argument")))
            }
            [Node::Rigid { .. }, _] => self.rigid_hint(parts[0]),
            [_, Node::Rigid { .. }] => self.rigid_hint(parts[1]),
            _ if parts.contains(&Type::INT) && parts.contains(&Type::FLOAT) => Some(match self.cx.is_report() {
                true => "convert with `i2f`, `truncate` or `round`; the operators on `Float` are `+.`, `-.`, `*.` and `/.`".into(),
                false => "convert with `fromInt`, `truncate` or `round`".to_owned(),
            }),
            _ => None,
        }
    }

    fn rigid_hint(&self, variable: Type) -> Option<String> {
        let Node::Rigid { name, .. } = self.cx.env.types.node(variable) else { return None };
        if !name.as_str().starts_with(char::is_uppercase) {
            return Some(format!(
                "`{name}` is a variable of the signature, so the rules must work for every type"
            ));
        }
        let path = Path { qualifier: None, base: name, span: Span::default() };
        let advice =
            self.cx.hints_for(Namespace::Types, path, &[]).into_iter().next().map(|hint| format!("; {hint}"));
        Some(format!("no type is called `{name}`, so it is a type variable{}", advice.unwrap_or_default()))
    }

    pub(super) fn too_many_arguments(
        &mut self,
        function: Expr,
        of: Type,
        takes: usize,
        given: usize,
        span: Span,
    ) {
        let subject = match *function.kind {
            Kind::Variable(variable, _) => format!("`{}`", self.variables[variable].name.symbol),
            Kind::Global(value, _) => format!("`{}`", self.cx.env.value(value).name.base),
            _ => "this".to_owned(),
        };
        let shown = Printer::new(&self.cx.env.types, &[of]).show(of);
        let given = counted(given, "argument");
        let takes = if takes == 0 { "none".to_owned() } else { takes.to_string() };
        self.cx.error(span, format!("{subject} is given {given}, but its type `{shown}` takes {takes}"));
    }

    pub(super) fn not_a_numeric_pattern(&mut self, wanted: &Wanted) {
        let of = wanted.constraint.arguments[0];
        let shown = Printer::new(&self.cx.env.types, &[of]).show(of);
        let hint = "for other numbers, compare with `==` in a guard".to_owned();
        self.cx.error_with(
            wanted.span,
            format!("a numeric pattern matches `Int` or `Float`, not `{shown}`"),
            [hint],
        );
    }

    pub(super) fn no_instance(&mut self, wanted: &Wanted, several: bool) {
        if self.cx.may_have_lost_instance(&wanted.constraint) {
            return;
        }
        if self.cx.has_enough_errors() {
            return;
        }
        let constraint = &wanted.constraint;
        let shown = Printer::new(&self.cx.env.types, &constraint.arguments).constraint(constraint);
        let needs = wanted.cause.description();
        if several {
            return self
                .cx
                .error(wanted.span, format!("several instances fit `{shown}`, which {needs} needs"));
        }
        let hints = self.instance_hints(constraint, &shown, wanted.cause);
        self.cx.error_with(
            wanted.span,
            format!("there is no instance `{shown}`, which {needs} needs"),
            hints,
        );
    }

    fn instance_hints(&self, constraint: &Constraint, shown: &str, cause: Cause) -> Vec<String> {
        let types = &self.cx.env.types;
        let class = constraint.class;
        let Some(&first) = constraint.arguments.first() else { return Vec::new() };
        let once_built_in = [KNOWN.eq, KNOWN.ord, KNOWN.show].contains(&class);
        let is_derivable = once_built_in || [KNOWN.read, KNOWN.enumeration, KNOWN.bounded].contains(&class);
        let report_hint = ((once_built_in || class == KNOWN.data) && self.cx.may_predate_classes)
            .then(|| "a program from before type classes runs with `--lang report`".to_owned());
        let hints = match types.head(first) {
            Node::Rigid { name, .. } if name.as_str().starts_with(char::is_uppercase) => {
                [self.rigid_hint(first), None]
            }
            Node::Rigid { .. } => {
                let place = if matches!(cause, Cause::Instance) { "instance" } else { "signature" };
                [Some(format!("add `{shown}` to the context of the {place}")), report_hint]
            }
            _ if class == KNOWN.data => {
                [Some("a type with functions or actions in it is not `Data`".to_owned()), None]
            }
            Node::Named(name) if name == KNOWN.arrow => {
                [Some("a function may lack an argument here".to_owned()), None]
            }
            Node::Named(name) if name == KNOWN.int && class == KNOWN.fractional => {
                [Some("divide whole numbers with `div`, or convert them with `fromInt`".to_owned()), None]
            }
            Node::Named(name) if is_derivable && name.module == self.cx.scope.module => [
                Some(format!("add `deriving {}` to the declaration of `{}`", class.base, name.base)),
                report_hint,
            ],
            _ => [None, None],
        };
        hints.into_iter().flatten().collect()
    }

    /// Reports constraints on one variable that has no default.
    pub(super) fn ambiguous(&mut self, wanted: &[Wanted]) {
        let mut constraints: Vec<Constraint> =
            wanted.iter().take(5).map(|wanted| wanted.constraint.clone()).collect();
        for constraint in
            constraints.iter_mut().filter(|constraint| constraint.class == KNOWN.numeric_pattern)
        {
            constraint.class = KNOWN.num;
        }
        let mut printer = Printer::new(&self.cx.env.types, &self.variables_in(wanted));
        let shown: Vec<String> =
            constraints.iter().map(|constraint| format!("`{}`", printer.constraint(constraint))).collect();
        let message = format!("ambiguous type: nothing fixes the type in {}", shown.join(" and "));
        self.cx.error_with(wanted[0].span, message, ["add a type annotation, as in `(e :: Int)`".to_owned()]);
    }
}

impl Cause {
    fn description(self) -> String {
        match self {
            Cause::Use(name) => format!("`{name}`"),
            Cause::Number => "this number".to_owned(),
            Cause::FreeVariable => "a free variable".to_owned(),
            Cause::Pattern => "a functional pattern or a repeated variable".to_owned(),
            Cause::Instance => "this instance".to_owned(),
        }
    }
}
