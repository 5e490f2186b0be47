//! Types as constants of `Report.Show.Description`, by which `show` tells `""` from `[]`.

use super::in_show_module;
use crate::base::known::KNOWN;
use crate::base::name::Name;
use crate::curry::desugar::{int, list};
use crate::curry::env::interface::{Environment, Sort};
use crate::curry::env::types::Type;
use crate::flat::{self, Expr, builtin};

/// Each use has a description of its own. Types beyond this many count as unknown, so that the
/// cost of all uses stays linear.
const MAX_DECLARATIONS: usize = 64;

/// `None` if no value of the type is known to hold text.
pub(super) fn of(env: &mut Environment, described: Type) -> Option<Expr> {
    let root = env.types.to_flat(described);
    let mut describer = Describer { env, declared: Vec::new(), has_text: false };
    let root = describer.shape(&root, false)?;
    let mut declarations = Vec::new();
    while let Some(&name) = describer.declared.get(declarations.len()) {
        declarations.push(describer.declaration(name)?);
    }
    describer.has_text.then(|| describer.construct("Description", vec![list(declarations), root]))?
}

struct Describer<'e> {
    env: &'e mut Environment,
    /// The data types met so far. A shape refers to one by its position.
    declared: Vec<Name>,
    has_text: bool,
}

impl Describer<'_> {
    /// For each constructor, the shapes of its fields.
    fn declaration(&mut self, name: Name) -> Option<Expr> {
        let data_type = builtin::named(name).or_else(|| Some(self.env.data(name)?.flat.clone()));
        // The constructor of a newtype from today's Curry is not there to be seen.
        let data_type = data_type.filter(|data_type| !data_type.transparent);
        let constructors = data_type.iter().flat_map(|data_type| &data_type.constructors);
        constructors.map(|each| self.shapes(&each.fields, true)).collect::<Option<_>>().map(list)
    }

    fn shapes(&mut self, types: &[flat::Type], in_declaration: bool) -> Option<Expr> {
        types.iter().map(|each| self.shape(each, in_declaration)).collect::<Option<_>>().map(list)
    }

    fn shape(&mut self, of: &flat::Type, in_declaration: bool) -> Option<Expr> {
        match of {
            flat::Type::Named(name, _) if *name == KNOWN.char => {
                self.has_text = true;
                self.construct("Character", vec![])
            }
            flat::Type::Named(name, arguments) if let Some(position) = self.position(*name) => {
                let arguments = self.shapes(arguments, in_declaration)?;
                self.construct("Declared", vec![int(position), arguments])
            }
            flat::Type::Var(position, arguments) if in_declaration && arguments.is_empty() => {
                self.construct("Parameter", vec![int(*position as usize)])
            }
            _ => self.construct("Opaque", vec![]),
        }
    }

    fn position(&mut self, name: Name) -> Option<usize> {
        if !self.declared.contains(&name) && self.declared.len() < MAX_DECLARATIONS {
            self.declared.push(name);
        }
        self.declared.iter().position(|&declared| declared == name)
    }

    fn construct(&mut self, constructor: &str, fields: Vec<Expr>) -> Option<Expr> {
        match &self.env.value_named(in_show_module(constructor))?.sort {
            Sort::Constructor(data, index) => Some(Expr::Construct(data.con(*index as usize), fields)),
            _ => None,
        }
    }
}
