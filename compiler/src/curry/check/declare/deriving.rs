//! Which instances are derived, and with what contexts. The desugarer writes their methods.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Declared, DeclaredInstance, instances};
use crate::base::known::{self, KNOWN};
use crate::base::name::Name;
use crate::base::source::Span;
use crate::curry::check::context::Context;
use crate::curry::env::interface::{Data, Environment, Instance, Namespace};
use crate::curry::env::types::{Constraint, Node, Printer, Type};
use crate::curry::syntax::Extensions;
use crate::curry::syntax::tree::{self as syntax, Path};

/// The largest tuple that is an instance of `Data`.
const LARGEST_DATA_TUPLE: usize = 15;

/// How many constraints are looked at for one derived instance before it counts as endless.
const MAX_STEPS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivable {
    Eq,
    Ord,
    Show,
    Read,
    Enum,
    Bounded,
    Data,
}

impl Derivable {
    fn of(class: Name) -> Option<Self> {
        use Derivable::*;
        let known = &*KNOWN;
        let classes =
            [known.eq, known.ord, known.show, known.read, known.enumeration, known.bounded, known.data];
        let position = classes.iter().position(|&name| name == class)?;
        Some([Eq, Ord, Show, Read, Enum, Bounded, Data][position])
    }
}

/// The arity of a method that is derived, and not left to its default.
fn derived_arity(method: &str) -> Option<u32> {
    match method {
        "minBound" | "maxBound" | "aValue" => Some(0),
        "readsPrec" | "toEnum" | "fromEnum" | "enumFrom" => Some(1),
        "==" | "===" | "compare" | "<" | "<=" | ">" | ">=" | "enumFromThen" => Some(2),
        "showsPrec" => Some(3),
        _ => None,
    }
}

pub fn derive_all<'a>(
    cx: &mut Context,
    types: impl Iterator<Item = (&'a syntax::Data<'a>, Rc<Data>)>,
    declared: &mut Declared,
) {
    let first = declared.instances.len();
    let derives_data = !cx.has(Extensions::NO_DATA_DERIVING) && !cx.is_report();
    for (written, data) in types {
        for &path in written.deriving {
            if let Some(class) = derivable_class(cx, path, &data) {
                add(cx, declared, class, &data, path.span);
            }
        }
        if derives_data {
            add(cx, declared, KNOWN.data, &data, written.name.span);
        }
    }
    if cx.scope.module == KNOWN.prelude {
        for name in (2..=LARGEST_DATA_TUPLE).map(known::tuple).chain([KNOWN.unit, KNOWN.list]) {
            cx.env
                .data(name)
                .into_iter()
                .for_each(|data| add(cx, declared, KNOWN.data, &data, Span::default()));
        }
    }
    let derived = declared.instances.split_off(first);
    declared.instances.extend(infer_contexts(cx, derived));
}

fn derivable_class(cx: &mut Context, path: Path, data: &Data) -> Option<Name> {
    let class = cx.lookup(Namespace::Types, path, "class")?;
    let constructors = &data.constructors;
    let is_enumeration =
        !constructors.is_empty() && constructors.iter().all(|constructor| constructor.fields.is_empty());
    let obstacle = match Derivable::of(class) {
        None => "only `Eq`, `Ord`, `Show`, `Read`, `Enum` and `Bounded` can",
        Some(Derivable::Enum) if !is_enumeration => "it needs constructors without fields",
        Some(Derivable::Bounded) if !is_enumeration && constructors.len() != 1 => {
            "it needs just one constructor, or constructors without fields"
        }
        Some(_) => return Some(class),
    };
    cx.error(path.span, format!("`{path}` cannot be derived for `{}`: {obstacle}", data.name.base));
    None
}

fn add(cx: &mut Context, declared: &mut Declared, class: Name, data: &Rc<Data>, span: Span) {
    let (Some(class), Some(derivable)) = (cx.env.class(class), Derivable::of(class)) else { return };
    let head = Constraint { class: class.name, arguments: vec![data.applied(&mut cx.env.types)] };
    // The Prelude has rules for numbers and characters, and a `deriving` clause may have named it.
    if derivable == Derivable::Data && !cx.env.candidates(&head).is_empty() {
        return;
    }
    let mut instance = instances::new_instance(cx, declared, head, data.parameters, &class);
    let arities: Vec<Option<u32>> =
        class.methods.iter().map(|method| derived_arity(method.name.as_str())).collect();
    instance.arities.iter_mut().zip(&arities).for_each(|(arity, derived)| *arity = derived.unwrap_or(*arity));
    if instances::is_new(cx, &instance, &class, span) {
        let instance = Rc::new(instance);
        let defines = arities.iter().map(Option::is_some).collect();
        cx.env.define_instance(instance.clone());
        declared.instances.push(DeclaredInstance {
            instance,
            span,
            defines,
            derived: Some((derivable, data.clone())),
        });
    }
}

impl DeclaredInstance {
    /// What its dictionary needs: the superclasses, and if it is derived, the class at each field in turn.
    pub fn requirements(&self, env: &mut Environment) -> Vec<Constraint> {
        let class = self.instance.head.class;
        let constructors = self.derived.iter().flat_map(|(_, data)| &data.constructors);
        let fields = constructors.flat_map(|constructor| &constructor.fields);
        let mut requirements = env.superclasses(&self.instance.head);
        requirements.extend(fields.map(|&field| Constraint { class, arguments: vec![field] }));
        requirements
    }
}

/// Starts from empty contexts, and revisits an instance whenever one that it uses has changed. `Data` is
/// dropped where it turns out to be impossible.
fn infer_contexts(cx: &mut Context, mut derived: Vec<DeclaredInstance>) -> Vec<DeclaredInstance> {
    let mut users: FxHashMap<Name, FxHashSet<usize>> = FxHashMap::default();
    let mut possible = vec![true; derived.len()];
    let mut work: Vec<usize> = (0..derived.len()).rev().collect();
    while let Some(index) = work.pop() {
        let entry = &mut derived[index];
        if !possible[index] {
            continue;
        }
        let requirements = entry.requirements(&mut cx.env);
        match simplify(&mut cx.env, requirements, |used| _ = users.entry(used).or_default().insert(index)) {
            Ok(context) if context.len() <= entry.instance.context.len() => continue,
            Ok(context) => {
                entry.instance = Rc::new(Instance { context, ..(*entry.instance).clone() });
                cx.env.define_instance(entry.instance.clone());
            }
            Err(missing) => {
                possible[index] = false;
                if entry.instance.head.class == KNOWN.data {
                    cx.env.remove_instance(&entry.instance);
                } else {
                    let mut printer = Printer::new(&cx.env.types, &[]);
                    let head = printer.constraint(&entry.instance.head);
                    let missing = printer.constraint(&missing);
                    cx.error(
                        entry.span,
                        format!("`{head}` cannot be derived without an instance `{missing}`"),
                    );
                }
            }
        }
        work.extend(users.get(&entry.instance.name).into_iter().flatten());
    }
    derived.into_iter().zip(possible).filter(|(_, possible)| *possible).map(|(entry, _)| entry).collect()
}

/// Reduces constraints by instances to ones on variables, or fails with one that has no instance.
fn simplify(
    env: &mut Environment,
    mut work: Vec<Constraint>,
    mut uses: impl FnMut(Name),
) -> Result<Vec<Constraint>, Constraint> {
    let mut context = Vec::<Constraint>::new();
    let mut seen = FxHashSet::default();
    work.reverse();
    while let Some(constraint) = work.pop() {
        let is_variable = |of| matches!(env.types.node(of), Node::Bound(_));
        let is_simple = constraint.arguments.iter().all(|&of| {
            let (head, arguments) = env.types.spine(of);
            is_variable(head) && arguments.into_iter().all(is_variable)
        });
        let is_erroneous = constraint.arguments.iter().any(|&of| env.types.head(of) == Node::Unknown);
        if is_erroneous || !seen.insert(constraint.clone()) {
            continue;
        }
        if is_simple {
            if !context.iter().any(|known| env.types.same_constraint(known, &constraint)) {
                context.push(constraint);
            }
            continue;
        }
        let Some((instance, values)) = env.best_instance(&constraint).filter(|_| seen.len() < MAX_STEPS)
        else {
            return Err(constraint);
        };
        uses(instance.name);
        let values: Vec<_> = values.into_iter().map(|value| value.unwrap_or(Type::UNKNOWN)).collect();
        work.extend(instance.context.iter().rev().map(|needed| env.types.substitute_in(needed, &values)));
    }
    Ok(context)
}
