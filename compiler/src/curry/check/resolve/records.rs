//! Constructions, updates and patterns with field labels.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::patterns::PatternVariables;
use super::tree::{Expr, Kind, Pattern, PatternKind};
use super::{Resolver, suggest};
use crate::base::source::Span;
use crate::curry::env::interface::{Constructor, Data, Sort, ValueId};
use crate::curry::syntax::Warnings;
use crate::curry::syntax::tree::{self as syntax, ExprKind, Path};

type Fields<'a> = &'a [(Path, syntax::Expr<'a>)];

impl<'a> Resolver<'a, '_, '_> {
    pub(super) fn record(&mut self, base: syntax::Expr<'a>, fields: Fields<'a>, span: Span) -> Kind<'a> {
        let values: Vec<Expr> = fields.iter().map(|&(_, value)| self.expression(value)).collect();
        match *base.kind {
            ExprKind::Name(head) if self.cx.is_constructor(head) => {
                self.construction(head, fields, &values, span)
            }
            _ => {
                let record = self.expression(base);
                self.update(record, fields, &values, span).unwrap_or(Kind::Invalid)
            }
        }
    }

    fn construction(&mut self, head: Path, fields: Fields<'a>, values: &[Expr<'a>], span: Span) -> Kind<'a> {
        let Some((id, data, index)) = self.constructor(head) else { return Kind::Invalid };
        let constructor = &data.constructors[index];
        let Some(given) = self.by_position(constructor, fields, values) else { return Kind::Invalid };
        let missing = constructor.labels.iter().zip(&given).find(|(_, value)| value.is_none());
        if let Some((label, _)) = missing.filter(|_| self.aliases.is_none()) {
            let message = format!("the field `{label}` is not given, so it is a free variable");
            self.cx.warn(Warnings::MISSING_FIELDS, span, message, None);
        }
        let omitted = self.node(Kind::Free { written: false }, span);
        let arguments = self.arena.alloc_slice_fill_iter(given.iter().map(|value| value.unwrap_or(omitted)));
        let constructor = Kind::Global(id, self.site());
        if arguments.is_empty() {
            constructor
        } else {
            Kind::Apply(self.node(constructor, head.span), arguments)
        }
    }

    pub(super) fn record_pattern(
        &mut self,
        head: Path,
        fields: Fields<'a>,
        found: &mut PatternVariables,
    ) -> PatternKind<'a> {
        let patterns = self.patterns(&fields.iter().map(|&(_, pattern)| pattern).collect::<Vec<_>>(), found);
        let Some((id, data, index)) = self.constructor(head) else { return PatternKind::Invalid(patterns) };
        let Some(given) = self.by_position(&data.constructors[index], fields, patterns) else {
            return PatternKind::Invalid(patterns);
        };
        let omitted = Pattern { kind: &PatternKind::Wildcard, span: head.span };
        PatternKind::Constructor(
            id,
            self.arena.alloc_slice_fill_iter(given.iter().map(|field| field.unwrap_or(omitted))),
        )
    }

    fn update(
        &mut self,
        record: Expr<'a>,
        fields: Fields<'a>,
        values: &[Expr<'a>],
        span: Span,
    ) -> Option<Kind<'a>> {
        let labels = self.labels(fields)?;
        let Some((first, data)) = labels.first() else {
            self.cx.error(span, "an update needs at least one field");
            return None;
        };
        let has_all = |constructor: &Constructor| {
            fields.iter().all(|(label, _)| constructor.labels.contains(&label.base))
        };
        if labels.iter().any(|(_, owner)| owner.name != data.name) || !data.constructors.iter().any(has_all) {
            self.cx.error(span, "no constructor has all of these fields");
            return None;
        }
        let fields = fields.iter().zip(values).map(|((label, _), &value)| (label.base, value));
        Some(Kind::Update(record, *first, self.arena.alloc_slice_fill_iter(fields)))
    }

    pub(super) fn constructor(&mut self, head: Path) -> Option<(ValueId, Rc<Data>, usize)> {
        let (id, value) = self.cx.lookup_value(head, "constructor")?;
        let Sort::Constructor(data, index) = &value.sort else {
            self.cx.error(head.span, format!("`{head}` is not a constructor"));
            return None;
        };
        Some((id, data.clone(), *index as usize))
    }

    /// The labels with their types, if they are all labels and all different.
    fn labels(&mut self, fields: Fields<'a>) -> Option<Vec<(ValueId, Rc<Data>)>> {
        let mut seen = FxHashSet::default();
        let label = |&(path, _): &(Path, _)| {
            let (id, value) = self.cx.lookup_value(path, "field label")?;
            match &value.sort {
                Sort::Label(data) if seen.insert(path.base) => return Some((id, data.clone())),
                Sort::Label(_) => self.cx.error(path.span, format!("the field `{path}` is given twice")),
                _ => self.cx.error(path.span, format!("`{path}` is not a field label")),
            }
            None
        };
        fields.iter().map(label).collect()
    }

    /// Puts the item that goes with each field at that field's position.
    fn by_position<T: Copy>(
        &mut self,
        constructor: &Constructor,
        fields: Fields<'a>,
        items: &[T],
    ) -> Option<Vec<Option<T>>> {
        let mut given = vec![None; constructor.fields.len()];
        for (&(label, _), &item) in fields.iter().zip(items) {
            let Some(position) = constructor.position_of(label.base) else {
                let hint = suggest::near_spellings(label.base, constructor.labels.iter().copied());
                self.cx.error_with(
                    label.span,
                    format!("the constructor `{}` has no field `{label}`", constructor.name),
                    hint,
                );
                return None;
            };
            given[position] = Some(item);
        }
        self.labels(fields).map(|_| given)
    }
}
