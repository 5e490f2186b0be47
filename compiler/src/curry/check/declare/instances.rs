//! Instance declarations.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::signature::{Signature, TypeScope, determined};
use super::{Declared, DeclaredInstance, MethodBody, classes};
use crate::base::known::KNOWN;
use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::check::context::Context;
use crate::curry::check::lint;
use crate::curry::check::resolve::{Found, Members};
use crate::curry::env::interface::{Class, Entity, Instance, Namespace};
use crate::curry::env::types::{Constraint, Node, Printer, Scheme, Type};
use crate::curry::syntax::tree as syntax;
use crate::curry::syntax::{Extensions, Warnings};

pub fn define<'a>(
    cx: &mut Context,
    written: &syntax::Instance,
    members: Members<'a>,
    declared: &mut Declared<'a>,
) {
    let span = written.head.body.span;
    let mut scope = TypeScope::default().extensible();
    let errors = cx.errors.len();
    let Some(head) = scope.constraint(cx, written.head.body) else { return };
    let context = scope.context(cx, written.head.context);
    let Some(class) = cx.env.class(head.class).filter(|_| cx.errors.len() == errors) else { return };
    let mut instance =
        Instance { context, ..new_instance(cx, declared, head, scope.names.len() as u32, &class) };
    check_form(cx, written.head.body, &instance, &class);
    if cx.errors.len() > errors || !is_new(cx, &instance, &class, span) {
        return;
    }
    lint::check_instance(cx, &written.head, &scope.names, &instance, &class);

    members.refuse_externals(cx);
    for name in
        members.signatures.iter().map(|(name, _)| name).chain(members.fixities.iter().map(|(name, _)| name))
    {
        cx.error(name.span, "an instance holds only rules; signatures and fixities belong to the class");
    }
    let positions: FxHashMap<Symbol, usize> =
        class.methods.iter().enumerate().map(|(at, method)| (method.name, at)).collect();
    let mut defines = vec![false; class.methods.len()];
    for definition in members.functions {
        let method = definition.name.symbol;
        let value = cx.env.value_named(Name { base: method, ..class.name });
        let (Some(&index), Some(value)) = (positions.get(&method), value) else {
            classes::not_a_method(cx, &definition, &class);
            continue;
        };
        lint::check_method_is_visible(cx, definition.name, &class);
        let scheme = method_scheme(cx, &instance, &value.scheme);
        instance.arities[index] = (scheme.context.len() - instance.context.len() + definition.arity()) as u32;
        defines[index] = true;
        let signature = Signature { scheme, names: scope.names.clone() };
        declared.methods.push(MethodBody {
            function: instance.method_function(method),
            method: value.name,
            signature,
            definition,
        });
    }
    for (method, _) in
        class.methods.iter().zip(&defines).filter(|(method, defined)| !**defined && method.default.is_none())
    {
        let message =
            format!("this instance has no rule for `{}`, and the class has no default", method.name);
        cx.warn(Warnings::MISSING_METHODS, span, message, None);
    }
    let instance = Rc::new(instance);
    cx.env.define_instance(instance.clone());
    declared.instances.push(DeclaredInstance { instance, span, defines, derived: None });
}

/// An instance without a context, all of whose methods are the defaults.
pub fn new_instance(
    cx: &Context,
    declared: &mut Declared,
    head: Constraint,
    variables: u32,
    class: &Class,
) -> Instance {
    let types =
        head.arguments.iter().map(|&of| cx.env.types.head_name(of).map_or("_", |name| name.base.as_str()));
    let stem: String = types
        .fold(format!("instance#{}", class.name.base), |stem, name| stem + "#" + name)
        .chars()
        .take(100)
        .collect();
    let uses = declared.instance_names.entry(stem.clone()).and_modify(|uses| *uses += 1).or_insert(1);
    let name = cx.own(Symbol::new(&if *uses == 1 { stem } else { format!("{stem}#{uses}") }));
    let arities = class.methods.iter().map(|method| method.default.unwrap_or(0)).collect();
    Instance { name, variables, context: Vec::new(), head, arities }
}

/// The type of a method at an instance: the instance's variables and context, then the method's own.
fn method_scheme(cx: &mut Context, instance: &Instance, method: &Scheme) -> Scheme {
    let types = &mut cx.env.types;
    let variables =
        instance.variables + method.variables.saturating_sub(instance.head.arguments.len() as u32);
    let arguments = [instance.head.arguments.clone(), types.bound(instance.variables..variables)].concat();
    let mut context = instance.context.clone();
    context
        .extend(method.context.iter().skip(1).map(|constraint| types.substitute_in(constraint, &arguments)));
    Scheme { variables, context, body: types.substitute(method.body, &arguments) }
}

fn check_form(cx: &mut Context, written: syntax::Type, instance: &Instance, class: &Class) {
    let span = written.span;
    if class.name == KNOWN.data && cx.scope.module != KNOWN.prelude {
        let hint = "every type without functions in it has one already".to_owned();
        return cx.error_with(span, "instances of `Data` cannot be written by hand", [hint]);
    }
    if let ([only], [argument]) = (&instance.head.arguments[..], written.arguments)
        && !cx.has(Extensions::FLEXIBLE_INSTANCES)
    {
        let is_synonym = matches!(cx.search(Namespace::Types, argument.head),
            Found::One(name) if matches!(cx.env.entity(name), Some(Entity::Synonym(_))));
        let types = &cx.env.types;
        let (head, arguments) = types.spine(*only);
        let is_variable = |of: &&Type| matches!(types.node(**of), Node::Bound(_));
        let distinct =
            arguments.iter().filter(is_variable).collect::<FxHashSet<_>>().len() == arguments.len();
        if is_variable(&&head) && argument.head.base.as_str().starts_with(char::is_uppercase) {
            cx.unknown(Namespace::Types, argument.head, "type", &[]);
        } else if is_variable(&&head) || !distinct {
            let message = "the type of an instance is a type constructor applied to different variables";
            cx.needs_extension(argument.span, message, "FlexibleInstances");
        } else if is_synonym {
            cx.needs_extension(
                argument.span,
                "the type of an instance cannot be a synonym",
                "FlexibleInstances",
            );
        }
    }
    let mut covers = |from: &[Type], to: &[Type]| {
        let known = determined(&mut cx.env, &instance.context, from);
        cx.env.types.variables(to).iter().all(|variable| known.contains(variable))
    };
    let constrained: Vec<Type> =
        instance.context.iter().flat_map(|constraint| constraint.arguments.clone()).collect();
    let mut sides = class.dependencies.iter().map(|dependency| dependency.sides(&instance.head.arguments));
    if !covers(&instance.head.arguments, &constrained) {
        cx.error(span, "the context of this instance has a variable that its type does not determine");
    } else if !sides.all(|(from, to)| covers(&from, &to)) {
        cx.error(
            span,
            format!("the types of this instance do not follow the dependencies of `{}`", class.name.base),
        );
    }
}

/// Reports an instance that repeats or contradicts another.
pub fn is_new(cx: &mut Context, instance: &Instance, class: &Class, span: Span) -> bool {
    let mut probe = instance.head.clone();
    if !class.dependencies.is_empty() {
        probe.arguments.clear();
    }
    for other in cx.env.candidates(&probe) {
        let types = &mut cx.env.types;
        let covers = |general: &Instance, special: &Instance| {
            types.matching(&general.head.arguments, general.variables, &special.head.arguments).is_some()
        };
        let repeats = covers(instance, &other) && covers(&other, instance);
        let contradicts = class.dependencies.iter().any(|dependency| {
            let [mine, theirs] = [instance, &other].map(|each| {
                let variables: Vec<Type> = (0..each.variables).map(|_| types.open(0)).collect();
                dependency.sides(&types.substitute_in(&each.head, &variables).arguments)
            });
            mine.0.iter().zip(&theirs.0).all(|(&left, &right)| types.unify(left, right).is_ok())
                && !types.might_match(&mine.1, &theirs.1)
        });
        if repeats || contradicts {
            let shown = Printer::new(types, &[]).constraint(&other.head);
            let place = if other.name.module == cx.scope.module {
                "this module".into()
            } else {
                format!("`{}`", other.name.module)
            };
            let message = match repeats {
                true => format!("{place} has another instance `{shown}`"),
                false => format!(
                    "by the dependencies of its class, this contradicts the instance `{shown}` of {place}"
                ),
            };
            cx.error(span, message);
            return false;
        }
    }
    true
}
