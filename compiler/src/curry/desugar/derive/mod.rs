//! The methods of derived instances, written directly in flat. Each is linear in the size of its type.

mod comparing;
mod enumerating;
mod text;

use super::Lowering;
use super::build::{self, on};
use crate::base::name::Name;
use crate::curry::check::infer::EvidenceId;
use crate::curry::env::interface::Data;
use crate::flat::{Expr, Origin, Var};

struct Deriver<'d, 'a, 'c, 'i> {
    lowering: &'d mut Lowering<'a, 'c, 'i>,
    data: &'d Data,
    /// For each constructor, the dictionaries of the class at its fields.
    dictionaries: Vec<&'d [EvidenceId]>,
    origin: Origin,
}

impl Lowering<'_, '_, '_> {
    /// `fields` has a dictionary for each field of each constructor in turn.
    pub(super) fn derived(
        &mut self,
        method: &str,
        data: &Data,
        mut fields: &[EvidenceId],
        arguments: &[Var],
        origin: Origin,
    ) -> Expr {
        let dictionaries =
            data.constructors.iter().filter_map(|each| fields.split_off(..each.fields.len())).collect();
        let mut deriver = Deriver { lowering: self, data, dictionaries, origin };
        match (method, arguments) {
            ("==" | "===", &[left, right]) => {
                deriver.equal(left, right, |this, constructor, field, sides| {
                    this.at_field(method, constructor, field, build::vars(&sides))
                })
            }
            ("compare" | "<" | "<=" | ">" | ">=", &[left, right]) => deriver.order(method, left, right),
            ("showsPrec", &[precedence, value, rest]) => deriver.show(precedence, value, rest),
            ("readsPrec", &[precedence]) => deriver.read(precedence),
            ("fromEnum", &[value]) => deriver.index(value),
            ("toEnum", &[index]) => deriver.by_index(index),
            ("enumFrom", &[from]) => deriver.enumerate_from(from),
            ("enumFromThen", &[from, then]) => deriver.enumerate_from_then(from, then),
            ("minBound", []) => deriver.filled(0, method),
            ("maxBound", []) => deriver.filled(data.constructors.len() - 1, method),
            _ => build::any_of(
                (0..data.constructors.len()).map(|index| deriver.filled(index, method)).collect(),
                origin,
            ),
        }
    }

    /// A derived equality with another test for the fields; see [`Deriver::equal`].
    pub(super) fn equal_by_fields(
        &mut self,
        data: &Data,
        [left, right]: [Var; 2],
        origin: Origin,
        at_field: impl Fn(&mut Self, usize, usize, [Var; 2]) -> Expr,
    ) -> Expr {
        let mut deriver = Deriver { lowering: self, data, dictionaries: Vec::new(), origin };
        deriver.equal(left, right, |this, constructor, field, sides| {
            at_field(this.lowering, constructor, field, sides)
        })
    }
}

impl Deriver<'_, '_, '_, '_> {
    /// A flexible case with a branch for each constructor.
    fn cases(&mut self, subject: Var, mut branch: impl FnMut(&mut Self, usize, &[Var]) -> Expr) -> Expr {
        if self.data.is_newtype() {
            return branch(self, 0, &[subject]);
        }
        let branches = (0..self.data.constructors.len()).map(|index| {
            let fields = self.lowering.fresh_many(self.data.constructors[index].fields.len());
            let body = branch(self, index, &fields);
            on(self.data.con(index), fields, body)
        });
        let branches = branches.collect();
        build::flexible(Expr::Var(subject), branches, self.origin)
    }

    fn construct(&self, index: usize, fields: Vec<Expr>) -> Expr {
        if self.data.is_newtype() {
            build::tuple(fields)
        } else {
            Expr::Construct(self.data.con(index), fields)
        }
    }

    /// The position of a value's constructor.
    fn index(&mut self, subject: Var) -> Expr {
        self.cases(subject, |_, index, _| build::int(index))
    }

    /// A method of the class at the type of a field.
    fn at_field(&mut self, method: &str, constructor: usize, field: usize, arguments: Vec<Expr>) -> Expr {
        self.lowering.call_named(
            Name::prelude(method),
            Some(self.dictionaries[constructor][field]),
            arguments,
            self.origin,
        )
    }

    fn helper(&mut self, name: &str, arguments: Vec<Expr>) -> Expr {
        self.lowering.call_named(Name::prelude(name), None, arguments, self.origin)
    }
}
