//! Questions about names and modules, answered as Curry declarations.

use super::{Dialect, Interface, Scope};
use crate::base::name::{Name, Symbol};
use crate::base::source::{Source, Span};
use crate::curry::check::context::Context;
use crate::curry::check::resolve::Found;
use crate::curry::env::interface::{Class, Data, Entity, Environment, Namespace, Sort, Value};
use crate::curry::env::types::{Constraint, Printer, Scheme};
use crate::curry::syntax::tree::{Fixity, Path};
use crate::curry::syntax::{is_operator, prefix_form};

/// What a name, possibly qualified or in parentheses, means in a scope.
pub fn describe(name: &str, scope: &Scope, interfaces: &[Interface]) -> Option<String> {
    let source = Source::new("", "");
    let cx = &mut Context::new(&source, scope.clone(), interfaces, &Vec::new);
    let bare = name.trim().trim_matches('`');
    let bare = bare
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .filter(|inner| !inner.trim_matches(',').is_empty())
        .unwrap_or(bare);
    let qualified = scope.qualifiers().filter_map(|qualifier| {
        Some((Some(qualifier), bare.strip_prefix(qualifier.as_str())?.strip_prefix('.')?))
    });
    let (qualifier, base) = qualified.min_by_key(|(_, base)| base.len()).unwrap_or((None, bare));
    let path = Path { qualifier, base: Symbol::new(base), span: Span::default() };
    let mut parts = Vec::new();
    for namespace in [Namespace::Types, Namespace::Values] {
        let names = match cx.search(namespace, path) {
            Found::One(name) => vec![name],
            Found::Ambiguous(first, second) => vec![first, second],
            Found::Nothing => Vec::new(),
        };
        for name in names {
            let is_visible =
                |env: &Environment, member: Name| member.module == scope.module || is_exported(env, member);
            let Some(text) = declaration(&mut cx.env, namespace, name, is_visible) else { continue };
            let instances = if namespace == Namespace::Types {
                instances(&mut cx.env, name, scope, interfaces)
            } else {
                Vec::new()
            };
            parts.push([vec![format!("-- from {}", name.module), text], instances].concat().join("\n"));
        }
    }
    (!parts.is_empty()).then(|| parts.join("\n"))
}

/// The declarations of all that a module exports.
pub fn describe_module(module: Symbol, interfaces: &[Interface]) -> Option<String> {
    let env = &mut Environment::new(interfaces.iter().cloned());
    let interface = env.interface(module)?.clone();
    let is_visible =
        |_: &Environment, member: Name| interface.export(Namespace::Values, member.base) == Some(member);
    let mut lines = vec![format!("module {module} where")];
    lines.extend(
        interface
            .exports(Namespace::Types)
            .filter_map(|name| declaration(env, Namespace::Types, name, is_visible)),
    );
    for name in interface.exports(Namespace::Values) {
        if let Some(value) = env.value_named(name) {
            lines.extend(fixity(&value));
            lines.extend(matches!(value.sort, Sort::Function { .. }).then(|| signature(env, &value)));
        }
    }
    Some(lines.join("\n"))
}

/// The names that need no qualifier, sorted.
pub fn names_in_scope(scope: &Scope, interfaces: &[Interface]) -> Vec<String> {
    let env = Environment::new(interfaces.iter().cloned());
    let names = Namespace::BOTH.into_iter().flat_map(|namespace| scope.visible(namespace, None, &env));
    let mut names: Vec<String> = names.map(|name| name.base.to_string()).collect();
    names.sort_unstable();
    names.dedup();
    names
}

fn is_exported(env: &Environment, member: Name) -> bool {
    crate::base::known::is_built_in(member.base)
        || env
            .interface(member.module)
            .is_some_and(|home| home.export(Namespace::Values, member.base).is_some())
}

pub(super) fn declaration(
    env: &mut Environment,
    namespace: Namespace,
    name: Name,
    is_visible: impl Fn(&Environment, Name) -> bool,
) -> Option<String> {
    if namespace == Namespace::Values {
        let value = env.value_named(name)?;
        return Some(
            fixity(&value).into_iter().chain([signature(env, &value)]).collect::<Vec<_>>().join("\n"),
        );
    }
    let head = |parameters: u32| {
        (0..parameters as usize).fold(name.base.to_string(), |text, at| text + " " + &Printer::letter(at))
    };
    Some(match env.entity(name)? {
        Entity::Synonym(synonym) => {
            let body = Printer::new(&env.types, &[]).show(synonym.body);
            format!(
                "type {} = {}",
                head(synonym.parameters),
                if body == name.base.as_str() { "[Char]" } else { &body }
            )
        }
        Entity::Data(data) => {
            let shown = constructors(env, &data, |base| is_visible(env, Name { base, ..name }));
            let keyword = if data.is_newtype() && !shown.is_empty() { "newtype" } else { "data" };
            format!(
                "{keyword} {}{}{}",
                head(data.parameters),
                if shown.is_empty() { "" } else { " = " },
                shown.join(" | ")
            )
        }
        Entity::Class(class) => class_declaration(env, &class, &head(class.kinds.len() as u32)),
    })
}

fn constructors(env: &Environment, data: &Data, is_visible: impl Fn(Symbol) -> bool) -> Vec<String> {
    let mut printer = Printer::new(&env.types, &[]);
    let shown =
        data.constructors.iter().filter(|constructor| is_visible(constructor.name)).map(|constructor| {
            let name = prefix_form(constructor.name);
            if constructor.labels.is_empty() {
                return constructor
                    .fields
                    .iter()
                    .fold(name, |text, &field| text + " " + &printer.argument(field));
            }
            let fields = constructor.labels.iter().zip(&constructor.fields);
            let fields: Vec<String> = fields
                .map(|(&label, &field)| format!("{} :: {}", prefix_form(label), printer.show(field)))
                .collect();
            format!("{name} {{ {} }}", fields.join(", "))
        });
    shown.collect()
}

fn class_declaration(env: &mut Environment, class: &Class, head: &str) -> String {
    let mut text = format!("class {}{head}", Printer::new(&env.types, &[]).context(&class.superclasses));
    let letters = |positions: &[u32]| {
        positions.iter().map(|&at| Printer::letter(at as usize)).collect::<Vec<_>>().join(" ")
    };
    for (index, dependency) in class.dependencies.iter().enumerate() {
        text += &format!(
            "{} {} -> {}",
            if index == 0 { " |" } else { "," },
            letters(&dependency.from),
            letters(&dependency.to)
        );
    }
    text += if class.methods.is_empty() { "" } else { " where" };
    for method in &class.methods {
        let Some(value) = env.value_named(Name { base: method.name, ..class.name }) else { continue };
        let scheme =
            Scheme { context: value.scheme.context.iter().skip(1).cloned().collect(), ..value.scheme };
        text +=
            &format!("\n  {} :: {}", prefix_form(method.name), Printer::new(&env.types, &[]).scheme(&scheme));
    }
    text
}

fn fixity(value: &Value) -> Option<String> {
    let name = value.name.base;
    let quote = if is_operator(value.name.base) { "" } else { "`" };
    (value.fixity != Fixity::default()).then(|| format!("{} {quote}{name}{quote}", value.fixity))
}

pub(super) fn signature(env: &Environment, value: &Value) -> String {
    let mut printer = Printer::new(&env.types, &[]);
    let name = prefix_form(value.name.base);
    let plural = if let Sort::Function { plural, .. } = &value.sort { &plural[..] } else { &[] };
    if plural.is_empty() {
        return format!("{name} :: {}", printer.scheme(&value.scheme));
    }
    let (parameters, result) = env.types.parameters_and_result(value.scheme.body);
    let mut text = format!("{name} :: {}", printer.context(&value.scheme.context));
    for (position, parameter) in (0..).zip(parameters) {
        text += &format!(
            "{}{} -> ",
            if plural.contains(&position) { "Plural " } else { "" },
            printer.argument(parameter)
        );
    }
    text + &printer.show(result)
}

/// The instances of a class, or those for a type.
fn instances(env: &mut Environment, name: Name, scope: &Scope, interfaces: &[Interface]) -> Vec<String> {
    let probes = if scope.settings.dialect == Dialect::Report {
        Vec::new()
    } else if env.class(name).is_some() {
        vec![Constraint { class: name, arguments: Vec::new() }]
    } else {
        let exported = interfaces.iter().flat_map(|interface| interface.exports(Namespace::Types));
        let head = env.types.named(name);
        exported
            .chain(scope.own_names(Namespace::Types))
            .map(|class| Constraint { class, arguments: vec![head] })
            .collect()
    };
    let found: Vec<_> = probes.iter().flat_map(|probe| env.candidates(probe)).collect();
    let mut printer = Printer::new(&env.types, &[]);
    let mut lines: Vec<(String, String)> =
        found.iter().map(|each| (printer.constraint(&each.head), printer.context(&each.context))).collect();
    lines.sort_unstable();
    lines.dedup();
    lines.into_iter().map(|(head, context)| format!("instance {context}{head}")).collect()
}
