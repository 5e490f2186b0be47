//! Enumerates the arguments of a test, as shapes, in order of size.
//!
//! A constructor without fields has size 0, and any other one more than its fields together. Numbers,
//! characters and what a user's generator gives stand in a row, and their size is the length in binary
//! of their position.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use compiler::flat::Type;
use compiler::name::Name;
use vm::Term;

use super::shapes::{Catalogue, shape};

/// No larger values are tried. Only a type with few values of each size, such as `Z | S Nat`, gets there.
const LARGEST: usize = 300;
/// After so many sizes without a value, a type is taken to have no more.
const WIDEST_GAP: usize = 40;
/// One of each kind of character comes before the rest.
const FIRST_CHARACTERS: &str = "abA0 c\nZz9_.,-(\"'\\\tä€";

/// What a user's generator gave, and whether that was all.
pub type Generated = HashMap<Name, (Vec<Term>, bool)>;

/// A type without variables, interned so that types which double at each level stay small.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Id(usize);

/// Functions have no name.
type Ground = (Option<Name>, Vec<Id>);

pub struct Arguments<'a> {
    catalogue: &'a Catalogue,
    generated: &'a Generated,
    /// Whether each part may also be undefined.
    partial: bool,
    /// No more values of one size are made than can ever be used.
    most: usize,
    types: Vec<Ground>,
    ids: HashMap<Ground, Id>,
    values: HashMap<(Id, usize), Rc<[Term]>>,
    tuples: HashMap<(Vec<Id>, usize), Tuples>,
}

type Tuples = Rc<[Vec<Term>]>;

impl<'a> Arguments<'a> {
    pub fn new(catalogue: &'a Catalogue, generated: &'a Generated, partial: bool, most: usize) -> Self {
        let (ids, values, tuples) = Default::default();
        Arguments { catalogue, generated, partial, most, types: vec![], ids, values, tuples }
    }

    /// One list of shapes for each case.
    pub fn cases(mut self, parameters: &[Type]) -> impl Iterator<Item = Vec<Term>> {
        let parameters = self.ground_all(parameters, &[]);
        let mut last_found = None;
        let by_size = (0..=LARGEST).map_while(move |size| {
            let cases = self.tuples(&parameters, size);
            last_found = if cases.is_empty() { last_found } else { Some(size) };
            last_found.is_none_or(|last| size <= last + WIDEST_GAP).then(|| cases.to_vec())
        });
        by_size.flatten()
    }

    /// Whether the cases, if they come to an end, are all that there are.
    pub fn are_finite(&mut self, parameters: &[Type]) -> bool {
        let parameters = self.ground_all(parameters, &[]);
        parameters
            .into_iter()
            .all(|id| self.largest(id, 0, &mut HashMap::new()).is_some_and(|size| size <= WIDEST_GAP))
    }

    /// The greatest size of a value, if the type is finite.
    fn largest(&mut self, id: Id, depth: usize, known: &mut HashMap<Id, Option<usize>>) -> Option<usize> {
        if let Some(&size) = known.get(&id) {
            return size;
        }
        known.insert(id, None);
        let name = self.types[id.0].0.filter(|_| depth <= WIDEST_GAP)?;
        if let Some((_, is_all)) = self.generated.get(&name) {
            known.insert(id, is_all.then_some(0));
            return is_all.then_some(0);
        }
        let mut largest = 0;
        for (_, fields) in self.constructors(id)?.into_iter().filter(|(_, fields)| !fields.is_empty()) {
            let sizes = fields.into_iter().map(|field| self.largest(field, depth + 1, known));
            largest =
                sizes.collect::<Option<Vec<_>>>()?.into_iter().fold(1, usize::saturating_add).max(largest);
        }
        known.insert(id, Some(largest));
        Some(largest)
    }

    fn tuples(&mut self, types: &[Id], size: usize) -> Rc<[Vec<Term>]> {
        let Some((&first, rest)) = types.split_first() else {
            return (size == 0).then(Vec::new).into_iter().collect();
        };
        let key = (types.to_vec(), size);
        if let Some(known) = self.tuples.get(&key) {
            return known.clone();
        }
        let mut tuples = vec![];
        for share in if rest.is_empty() { size..=size } else { 0..=size } {
            let heads = self.values(first, share);
            if !heads.is_empty() {
                let tails = compiler::flat::deeper(|| self.tuples(rest, size - share));
                let joined = heads.iter().flat_map(|head| {
                    tails.iter().map(move |tail| [std::slice::from_ref(head), tail].concat())
                });
                tuples.extend(joined.take(self.most - tuples.len()));
            }
        }
        self.tuples.entry(key).or_insert(tuples.into()).clone()
    }

    fn values(&mut self, id: Id, size: usize) -> Rc<[Term]> {
        if let Some(known) = self.values.get(&(id, size)) {
            return known.clone();
        }
        let mut values = Vec::from_iter((self.partial && size == 0).then(|| shape("Undefined", [])));
        let name = self.types[id.0].0;
        let row = positions(size).take(self.most);
        if let Some((generated, _)) = name.and_then(|name| self.generated.get(&name)) {
            values.extend(row.map_while(|position| generated.get(position).cloned()));
        } else if let Some(constructors) = self.constructors(id) {
            for (number, fields) in constructors {
                let Some(left) = size.checked_sub(usize::from(!fields.is_empty())) else { continue };
                let tuples = compiler::flat::deeper(|| self.tuples(&fields, left));
                let nodes = tuples.iter().map(|fields| shape("Node", [number.into(), fields.clone().into()]));
                values.extend(nodes.take(self.most.saturating_sub(values.len())));
            }
        } else if let Some(name) = name.filter(|name| name.module.as_str() == "Prelude") {
            values.extend(row.map_while(|position| atom(name.base.as_str(), position)));
        }
        self.values.entry((id, size)).or_insert(values.into()).clone()
    }

    /// The number and the fields of each constructor, if it is a data type.
    fn constructors(&mut self, id: Id) -> Option<Vec<(usize, Vec<Id>)>> {
        let (name, arguments) = self.types[id.0].clone();
        let (data_type, first) = self.catalogue.get(name?)?;
        let fields =
            data_type.constructors.iter().map(|constructor| self.ground_all(&constructor.fields, &arguments));
        Some((*first..).zip(fields).collect())
    }

    fn ground_all(&mut self, types: &[Type], parameters: &[Id]) -> Vec<Id> {
        types.iter().map(|each| self.ground(each, parameters)).collect()
    }

    fn ground(&mut self, given: &Type, parameters: &[Id]) -> Id {
        let ground = match given {
            Type::Named(name, arguments) => (Some(*name), self.ground_all(arguments, parameters)),
            Type::Var(position, further) if let Some(id) = parameters.get(*position as usize) => {
                let (name, arguments) = self.types[id.0].clone();
                (name, [arguments, self.ground_all(further, parameters)].concat())
            }
            _ => (None, vec![]),
        };
        *self.ids.entry(ground).or_insert_with_key(|ground| {
            self.types.push(ground.clone());
            Id(self.types.len() - 1)
        })
    }
}

/// The positions in a row that have this size: 0, then 1 and 2, then 3 to 6, and so on.
fn positions(size: usize) -> Range<usize> {
    let start = |size: usize| 1_usize.checked_shl(size as u32).map_or(usize::MAX, |power| power - 1);
    start(size)..start(size + 1)
}

/// The value at a position in the row of a built-in type.
fn atom(type_name: &str, position: usize) -> Option<Term> {
    let magnitude = position.div_ceil(2) as i64;
    let sign = if position % 2 == 1 || position == 0 { 1 } else { -1 };
    match type_name {
        "Int" => Some(shape("IntShape", [(sign * magnitude).into()])),
        "Float" => {
            let whole = (magnitude + 2) / 3;
            let fraction = [0.1, 0.0, -0.5][magnitude as usize % 3];
            let value = if magnitude == 0 { 0.0 } else { sign as f64 * (whole as f64 + fraction) };
            Some(shape("FloatShape", [value.into()]))
        }
        "Char" => {
            let later = (' '..='\u{3ff}').filter(|&c| !FIRST_CHARACTERS.contains(c));
            Some(shape("CharShape", [FIRST_CHARACTERS.chars().chain(later).nth(position)?.into()]))
        }
        _ => None,
    }
}
