//! Field selectors and record updates.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::build::{self, on, wrap};
use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::check::resolve::tree;
use crate::curry::env::interface::{Data, Sort, ValueId};
use crate::flat::{Branch, Con, Expr, Origin};

impl<'a> Lowering<'a, '_, '_> {
    pub(super) fn selectors(&mut self, data: &Data, span: Span, is_public: &impl Fn(Name) -> bool) {
        let mut labels: Vec<Symbol> = Vec::new();
        let mut places: FxHashMap<Symbol, Vec<(usize, usize)>> = FxHashMap::default();
        for (index, constructor) in data.constructors.iter().enumerate() {
            for (position, &label) in constructor.labels.iter().enumerate() {
                labels.extend((!places.contains_key(&label)).then_some(label));
                places.entry(label).or_default().push((index, position));
            }
        }
        for label in labels {
            self.start(label);
            let name = self.function;
            let record = self.fresh();
            let mut body = Expr::Var(record);
            if !data.is_newtype() {
                let branches = places[&label]
                    .iter()
                    .map(|&(index, position)| self.selecting(data.con(index), position))
                    .collect();
                body = build::flexible(body, branches, self.origin(span));
            }
            let signature =
                self.cx.env.value_named(name).map(|value| self.cx.env.types.to_flat(value.scheme.body));
            let function = self.finish_generated(name, vec![record], body, span);
            function.public = is_public(name);
            function.signature = signature;
        }
    }

    pub(super) fn field(&mut self, record: Expr, constructor: Con, position: usize, origin: Origin) -> Expr {
        build::flexible(record, vec![self.selecting(constructor, position)], origin)
    }

    fn selecting(&mut self, constructor: Con, position: usize) -> Branch {
        let fields = self.fresh_many(constructor.arity());
        let selected = Expr::Var(fields[position]);
        on(constructor, fields, selected)
    }

    pub(super) fn update(
        &mut self,
        record: tree::Expr<'a>,
        label: ValueId,
        fields: &[(Symbol, tree::Expr<'a>)],
        span: Span,
    ) -> Expr {
        let Sort::Label(data) = self.cx.env.value(label).sort.clone() else {
            return Expr::Fail(self.origin(span));
        };
        let mut values: Vec<Expr> = fields.iter().map(|&(_, value)| self.expression(value)).collect();
        if data.is_newtype() {
            return build::tuple(values);
        }
        let positions = |index: usize| -> Option<(usize, Vec<usize>)> {
            Some((
                index,
                fields
                    .iter()
                    .map(|&(label, _)| data.constructors[index].position_of(label))
                    .collect::<Option<_>>()?,
            ))
        };
        let affected: Vec<(usize, Vec<usize>)> = (0..data.constructors.len()).filter_map(positions).collect();
        let mut frames = Vec::new();
        let is_copied = affected.len() > 1;
        if is_copied {
            values = values.into_iter().map(|value| self.share(value, &mut frames)).collect();
        }
        let mut branches = Vec::new();
        for (index, positions) in affected {
            let old = self.fresh_many(data.constructors[index].fields.len());
            let mut new = build::vars(&old);
            let values = if is_copied { values.clone() } else { std::mem::take(&mut values) };
            positions.into_iter().zip(values).for_each(|(position, value)| new[position] = value);
            branches.push(on(data.con(index), old, Expr::Construct(data.con(index), new)));
        }
        wrap(frames, build::flexible(self.expression(record), branches, self.origin(span)))
    }
}
