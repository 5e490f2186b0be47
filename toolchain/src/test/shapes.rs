//! Shapes: values of any type as terms of the one type `Test.Prop.Runner.Shape`, which can also say
//! that a part is undefined. Constructors go by their numbers in a catalogue.

use std::collections::HashMap;
use std::sync::Arc;

use compiler::flat::{Con, DataType, Type, builtin};
use compiler::name::Name;
use vm::Term;

use super::harness::RUNNER;

/// Deeper parts of a value are shown as `...`. The cells of a list do not count.
const DEEPEST_SHOWN: usize = 400;

/// The data types that some types are made of.
#[derive(Default)]
pub struct Catalogue {
    pub constructors: Vec<Con>,
    /// Each with the number of its first constructor.
    pub types: Vec<(Arc<DataType>, usize)>,
    positions: HashMap<Name, usize>,
}

impl Catalogue {
    pub fn new<'t>(
        roots: impl Iterator<Item = &'t Type>,
        declaration: impl Fn(Name) -> Option<Arc<DataType>>,
    ) -> Self {
        let mut catalogue = Catalogue::default();
        let mut pending: Vec<Type> = roots.cloned().collect();
        while let Some(next) = pending.pop() {
            match next {
                Type::Named(name, arguments) => {
                    pending.extend(arguments);
                    // The machine alone makes values of these.
                    let is_sealed = name == Name::prelude("IO") || name == Name::new("Data.IORef", "IORef");
                    if !is_sealed && !catalogue.positions.contains_key(&name) {
                        let declared = builtin::named(name).or_else(|| declaration(name));
                        declared.into_iter().for_each(|data_type| catalogue.add(data_type, &mut pending));
                    }
                }
                Type::Var(_, arguments) => pending.extend(arguments),
                Type::Function(..) | Type::Unknown => {}
            }
        }
        catalogue
    }

    fn add(&mut self, data_type: Arc<DataType>, pending: &mut Vec<Type>) {
        if data_type.constructors.is_empty() {
            return;
        }
        pending.extend(data_type.constructors.iter().flat_map(|constructor| constructor.fields.clone()));
        self.positions.insert(data_type.name, self.types.len());
        self.types.push((data_type.clone(), self.constructors.len()));
        let indices = 0..data_type.constructors.len() as u32;
        self.constructors.extend(indices.map(|index| Con { data_type: data_type.clone(), index }));
    }

    pub fn get(&self, name: Name) -> Option<&(Arc<DataType>, usize)> {
        self.positions.get(&name).map(|&position| &self.types[position])
    }

    /// The value of this shape as Curry text.
    pub fn show(&self, shape: &Term) -> String {
        self.value(shape, 0).to_string()
    }

    fn value(&self, shape: &Term, depth: usize) -> Term {
        let Some((con, fields)) = self.node(shape).filter(|_| depth < DEEPEST_SHOWN) else {
            return match shape.as_constructor() {
                Some((_, [atom])) => atom.clone(),
                Some((name, [])) if name.ends_with("Undefined") => Term::constructor("failed", []),
                Some((_, [])) => Term::Function,
                _ => Term::constructor("_", []),
            };
        };
        let values = fields.iter().map(|field| self.value(field, depth + 1));
        match con.name() {
            _ if con.data_type.name == Name::prelude("[]") => self.list(shape, depth),
            name if builtin::tuple_size(name).is_some() => Term::Tuple(values.collect()),
            name => Term::constructor(name.base.as_str(), values),
        }
    }

    fn list(&self, mut rest: &Term, depth: usize) -> Term {
        let mut items = vec![];
        while let Some((_, [head, tail])) = self.node(rest) {
            items.push(self.value(head, depth + 1));
            rest = tail;
        }
        if self.node(rest).is_none() {
            return items
                .into_iter()
                .rfold(self.value(rest, depth), |tail, head| Term::constructor(":", [head, tail]));
        }
        let as_char = |item: &Term| if let Term::Char(c) = item { Some(*c) } else { None };
        let text: Option<String> = items.iter().map(as_char).collect();
        text.filter(|text| !text.is_empty()).map_or(items.into(), Term::String)
    }

    fn node<'s>(&self, shape: &'s Term) -> Option<(&Con, &'s [Term])> {
        let (_, [number, Term::List(fields)]) = shape.as_constructor()? else { return None };
        Some((self.constructors.get(number.to::<usize>().ok()?)?, fields))
    }
}

/// A constructor of `Shape`.
pub fn shape(constructor: &str, fields: impl IntoIterator<Item = Term>) -> Term {
    Term::constructor(&format!("{RUNNER}.{constructor}"), fields)
}

/// A shape that the machine gave, whose constructors have lost their module, in a form that it takes.
pub fn qualified(term: &Term) -> Term {
    compiler::flat::deeper(|| match term {
        Term::Constructor(name, fields) => shape(name, fields.iter().map(qualified)),
        Term::List(items) => Term::List(items.iter().map(qualified).collect()),
        atom => atom.clone(),
    })
}
