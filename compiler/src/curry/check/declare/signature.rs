//! Written types to checked ones: names are looked up, kinds checked and synonyms expanded in one walk.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::known::KNOWN;
use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::check::context::{Context, counted};
use crate::curry::check::lint::{self, Role};
use crate::curry::check::resolve::Found;
use crate::curry::env::interface::{Entity, Environment, Namespace};
use crate::curry::env::types::{Constraint, Node, Printer, Scheme, Type};
use crate::curry::syntax::Extensions;
use crate::curry::syntax::tree::{self as syntax, Ident, Path};
use crate::flat::deeper;

pub struct Signature {
    pub scheme: Scheme,
    /// What the user calls its first variables.
    pub names: Vec<Symbol>,
}

/// The type variables of one declaration or signature.
#[derive(Clone, Default)]
pub struct TypeScope {
    pub names: Vec<Symbol>,
    /// The bound variable that each name stands for, and its kind.
    variables: FxHashMap<Symbol, (Type, Type)>,
    /// Whether an unknown name is a further variable, and not an error.
    implicit: bool,
}

impl Signature {
    pub fn check(cx: &mut Context, written: &syntax::Signature) -> Self {
        TypeScope::default().extensible().signature(cx, written, None)
    }
}

impl TypeScope {
    pub fn of_parameters(cx: &mut Context, parameters: &[Ident], kinds: &[Type]) -> Self {
        let mut scope = TypeScope::default();
        for (parameter, &kind) in parameters.iter().zip(kinds) {
            if scope.variables.contains_key(&parameter.symbol) && parameter.symbol != KNOWN.underscore {
                cx.error(parameter.span, format!("the parameter `{}` is declared twice", parameter.symbol));
            }
            lint::check_case(cx, *parameter, Role::TypeVariable);
            scope.add(cx, parameter.symbol, kind);
        }
        scope
    }

    pub fn extensible(self) -> Self {
        TypeScope { implicit: true, ..self }
    }

    pub fn parameters(&self) -> Vec<Type> {
        self.names
            .iter()
            .map(|name| self.variables.get(name).map_or(Type::UNKNOWN, |&(variable, _)| variable))
            .collect()
    }

    fn add(&mut self, cx: &mut Context, name: Symbol, kind: Type) -> Type {
        let variable = cx.env.types.add(Node::Bound(self.names.len() as u32));
        self.names.push(name);
        if name != KNOWN.underscore || !self.implicit {
            self.variables.insert(name, (variable, kind));
        }
        variable
    }

    /// For a method, `class` comes first in the context.
    pub fn signature(
        mut self,
        cx: &mut Context,
        written: &syntax::Signature,
        class: Option<Constraint>,
    ) -> Signature {
        let errors = cx.errors.len();
        let body = self.convert(cx, written.body, Type::STAR);
        let own = self.context(cx, written.context);
        lint::check_context(cx, written.context, &own);
        let context: Vec<Constraint> = class.into_iter().chain(own).collect();
        if cx.errors.len() == errors && !context.is_empty() {
            self.refuse_ambiguity(cx, &context, body, written.body.span);
        }
        Signature { scheme: Scheme { variables: self.names.len() as u32, context, body }, names: self.names }
    }

    fn refuse_ambiguity(&self, cx: &mut Context, context: &[Constraint], body: Type, span: Span) {
        let known = determined(&mut cx.env, context, &[body]);
        for constraint in context {
            let variables = cx.env.types.variables(&constraint.arguments);
            if let Some(&open) = variables.iter().find(|variable| !known.contains(variable))
                && let Node::Bound(position) = cx.env.types.node(open)
            {
                let name = self.names[position as usize];
                let class = constraint.class.base;
                cx.error(
                    span,
                    format!(
                        "this type does not mention `{name}`, so no use could choose its `{class}` instance"
                    ),
                );
            }
        }
    }

    pub fn context(&mut self, cx: &mut Context, written: &[syntax::Type]) -> Vec<Constraint> {
        let check = |&written: &syntax::Type| {
            let constraint = self.constraint(cx, written)?;
            if let [only] = constraint.arguments[..]
                && cx.env.types.head_name(only).is_some()
                && !cx.has(Extensions::FLEXIBLE_CONTEXTS)
            {
                cx.needs_extension(
                    written.span,
                    "a context constrains only type variables",
                    "FlexibleContexts",
                );
            }
            Some(constraint)
        };
        written.iter().filter_map(check).collect()
    }

    pub fn constraint(&mut self, cx: &mut Context, written: syntax::Type) -> Option<Constraint> {
        let name = cx.lookup(Namespace::Types, written.head, "class")?;
        let Some(class) = cx.env.class(name) else {
            cx.error(
                written.head.span,
                format!("`{}` is a type, but a class is expected here", written.head),
            );
            return None;
        };
        if class.kinds.len() != written.arguments.len() {
            let wanted = counted(class.kinds.len(), "type");
            let given = written.arguments.len();
            cx.error(
                written.span,
                format!("the class `{}` takes {wanted}, but is given {given}", written.head),
            );
            return None;
        }
        let arguments = written
            .arguments
            .iter()
            .zip(&class.kinds)
            .map(|(&argument, &kind)| self.convert(cx, argument, kind));
        Some(Constraint { class: name, arguments: arguments.collect() })
    }

    pub fn convert(&mut self, cx: &mut Context, written: syntax::Type, expected_kind: Type) -> Type {
        deeper(|| self.try_convert(cx, written, expected_kind)).unwrap_or(Type::UNKNOWN)
    }

    fn try_convert(&mut self, cx: &mut Context, written: syntax::Type, expected_kind: Type) -> Option<Type> {
        let (head, mut kind, parameters) = self.head(cx, written.head, written.arguments.len())?;
        let mut arguments = Vec::new();
        for &argument in written.arguments {
            let Some((parameter, result)) = cx.env.types.make_function(kind, 0) else {
                let wanted = counted(arguments.len(), "argument");
                let given = written.arguments.len();
                cx.error(
                    written.span,
                    format!("the type `{}` takes {wanted}, but is given {given}", written.head),
                );
                return None;
            };
            arguments.push(self.convert(cx, argument, parameter));
            kind = result;
        }
        if cx.env.types.unify(expected_kind, kind).is_err() {
            kind_mismatch(cx, written.span, expected_kind, kind);
            return None;
        }
        cx.has_room_for_types(written.span).then_some(())?;
        let (substituted, applied) = arguments.split_at(parameters);
        let head = if parameters > 0 { cx.env.types.substitute(head, substituted) } else { head };
        Some(cx.env.types.apply_all(head, applied))
    }

    /// What a name stands for, its kind, and for a synonym the number of its parameters.
    fn head(&mut self, cx: &mut Context, path: Path, arguments: usize) -> Option<(Type, Type, usize)> {
        if let Some(&(variable, kind)) = path.unqualified().and_then(|name| self.variables.get(&name.symbol))
        {
            return Some((variable, kind, 0));
        }
        if path.qualifier.is_none() && matches!(cx.search(Namespace::Types, path), Found::Nothing) {
            return self.new_variable(cx, path);
        }
        let name = cx.lookup(Namespace::Types, path, "type")?;
        match cx.env.entity(name) {
            Some(Entity::Data(data)) => return Some((cx.env.types.named(name), data.kind, 0)),
            Some(Entity::Synonym(synonym)) if arguments >= synonym.parameters as usize => {
                return Some((synonym.body, synonym.kind, synonym.parameters as usize));
            }
            Some(Entity::Synonym(synonym)) => {
                let wanted = counted(synonym.parameters as usize, "argument");
                cx.error(path.span, format!("the synonym `{path}` must be given its {wanted}"));
            }
            Some(Entity::Class(_)) => {
                cx.error(path.span, format!("`{path}` is a class, but a type is expected here"))
            }
            None => cx.error(path.span, format!("this needs `{name}`, which is not available")),
        }
        None
    }

    fn new_variable(&mut self, cx: &mut Context, path: Path) -> Option<(Type, Type, usize)> {
        if cx.may_be_lost_constant(Namespace::Types, path) {
            return None;
        }
        let looks_like_type = path.base.as_str().starts_with(char::is_uppercase);
        if !self.implicit {
            match looks_like_type {
                true => cx.unknown(Namespace::Types, path, "type", &self.names),
                false => cx.error(
                    path.span,
                    format!("the type variable `{path}` is not a parameter of this declaration"),
                ),
            }
            return None;
        }
        if looks_like_type {
            cx.note(|notes| notes.unknown.push((Namespace::Types, path)));
        }
        lint::check_type_variable(cx, Ident { symbol: path.base, span: path.span });
        let kind = cx.env.types.open(0);
        Some((self.add(cx, path.base, kind), kind, 0))
    }
}

impl Context<'_> {
    /// Whether a type is written as `name` with one argument.
    pub fn names_type(&mut self, written: syntax::Type, name: Name) -> bool {
        written.head.base == name.base
            && written.arguments.len() == 1
            && matches!(self.search(Namespace::Types, written.head), Found::One(found) if found == name)
    }
}

fn kind_mismatch(cx: &mut Context, span: Span, expected: Type, found: Type) {
    let types = &cx.env.types;
    let lacks = |kind| types.parameters_and_result(kind).0.len();
    let mut printer = Printer::new(types, &[]);
    let kinds =
        format!("its kind is `{}`, and `{}` is expected", printer.show(found), printer.show(expected));
    let message = match (lacks(found), lacks(expected)) {
        (found, expected) if found > expected => {
            format!("this type lacks {}", counted(found - expected, "argument"))
        }
        (found, expected) if found < expected => {
            format!("expected a type constructor that still lacks {}", counted(expected, "argument"))
        }
        _ => "this type has the wrong kind".to_owned(),
    };
    cx.error_with(span, message, [kinds]);
}

pub fn default_type(cx: &mut Context, written: syntax::Type) -> Type {
    let default = TypeScope::default().convert(cx, written, Type::STAR);
    if default != Type::UNKNOWN
        && cx.env.candidates(&Constraint { class: KNOWN.num, arguments: vec![default] }).is_empty()
    {
        cx.error(written.span, "a default type must be an instance of `Num`");
    }
    default
}

/// The variables of `types`, and those that the functional dependencies of `context` derive from them.
pub fn determined(env: &mut Environment, context: &[Constraint], types: &[Type]) -> FxHashSet<Type> {
    let mut known: FxHashSet<Type> = env.types.variables(types).into_iter().collect();
    let mut rules = Vec::new();
    for constraint in context {
        for determination in env.determinations(constraint) {
            rules.push((env.types.variables(&determination.from), env.types.variables(&determination.to)));
        }
    }
    loop {
        let before = known.len();
        for (from, to) in &rules {
            if from.iter().all(|variable| known.contains(variable)) {
                known.extend(to);
            }
        }
        if known.len() == before {
            return known;
        }
    }
}
