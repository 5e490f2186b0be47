//! Brings a module's own names into scope.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::contracts::Contracts;
use super::equations::Members;
use crate::base::known;
use crate::base::name::Symbol;
use crate::base::source::Span;
use crate::curry::check::context::Context;
use crate::curry::check::notes::Subject;
use crate::curry::env::interface::Namespace;
use crate::curry::syntax::tree::{Class, Data, Declaration, Fixity, Ident, Instance, Synonym, Type};

/// A module's declarations by their sort, without those whose name was taken.
#[derive(Default)]
pub struct TopLevel<'a> {
    pub values: Members<'a>,
    pub data: Vec<&'a Data<'a>>,
    pub synonyms: Vec<&'a Synonym<'a>>,
    pub classes: Vec<(&'a Class<'a>, Members<'a>)>,
    pub instances: Vec<(&'a Instance<'a>, Members<'a>)>,
    pub defaults: Option<&'a [Type<'a>]>,
    fixities: FxHashMap<Symbol, Fixity>,
    places: FxHashMap<(Namespace, Symbol), Span>,
}

impl<'a> TopLevel<'a> {
    pub fn declare(cx: &mut Context, arena: &'a Bump, declarations: &'a [Declaration<'a>]) -> Self {
        let mut top = TopLevel::default();
        // Only the module's own constructors count, since a function may hide an imported one.
        let own_constructors = declarations.iter().flat_map(|declaration| match declaration {
            Declaration::Data(data) => data.constructors,
            _ => &[],
        });
        let constructors: FxHashSet<Symbol> =
            own_constructors.map(|constructor| constructor.name.symbol).collect();
        let sort = |cx: &mut Context, declarations| {
            let members =
                Members::sort(cx, arena, declarations, &|_, path| constructors.contains(&path.base));
            members.refuse_local_forms(cx);
            members
        };
        for &declaration in declarations {
            match declaration {
                Declaration::Data(data) if top.add(cx, Namespace::Types, data.name) => top.add_data(cx, data),
                Declaration::Synonym(synonym) if top.add(cx, Namespace::Types, synonym.name) => {
                    top.synonyms.push(synonym)
                }
                Declaration::Class(class) if top.add(cx, Namespace::Types, class.name) => {
                    let mut members = sort(cx, class.body);
                    members.signatures.retain(|&(name, _)| top.add(cx, Namespace::Values, name));
                    top.classes.push((class, members));
                }
                Declaration::Instance(instance) => top.instances.push((instance, sort(cx, instance.body))),
                Declaration::Default(types) if top.defaults.replace(types).is_some() => {
                    let span = types.first().map_or(Span::default(), |first| first.span);
                    cx.error(span, "a module has at most one `default` declaration");
                }
                _ => {}
            }
        }
        let mut values = sort(cx, declarations);
        values.attach_default_rules(cx);
        values.functions.retain(|function| top.add(cx, Namespace::Values, function.name));
        values.external.retain(|&name| top.add(cx, Namespace::Values, name));
        top.values = values;
        top.record_fixities(cx);
        top
    }

    /// Adds the functions that check `contracts`.
    pub fn check_contracts(&mut self, cx: &mut Context, arena: &'a Bump, contracts: &mut Contracts) {
        let written = self.values.functions.len();
        contracts.insert(arena, &mut self.values);
        for index in written..self.values.functions.len() {
            self.add(cx, Namespace::Values, self.values.functions[index].name);
        }
    }

    pub fn fixity(&self, name: Symbol) -> Fixity {
        self.fixities.get(&name).copied().unwrap_or_default()
    }

    fn add(&mut self, cx: &mut Context, namespace: Namespace, name: Ident) -> bool {
        cx.mention(name.span, Subject::Global(namespace, cx.own(name.symbol)));
        let first = *self.places.entry((namespace, name.symbol)).or_insert(name.span);
        if known::is_built_in(name.symbol) {
            cx.error(name.span, format!("`{}` is built in, and cannot be defined again", name.symbol));
        } else if first != name.span {
            cx.duplicate(name.span, first, format!("`{}` is defined twice", name.symbol));
        }
        cx.scope.own[namespace as usize].insert(name.symbol)
    }

    fn add_data(&mut self, cx: &mut Context, data: &'a Data<'a>) {
        let mut last_use = FxHashMap::default();
        for (index, constructor) in data.constructors.iter().enumerate() {
            self.add(cx, Namespace::Values, constructor.name);
            for &label in constructor.labels {
                cx.mention_value(label.span, cx.own(label.symbol));
                if last_use.insert(label.symbol, index).is_none_or(|previous| previous == index) {
                    self.add(cx, Namespace::Values, label);
                }
            }
        }
        self.data.push(data);
    }

    fn record_fixities(&mut self, cx: &mut Context) {
        let in_classes = self.classes.iter().flat_map(|(_, members)| &members.fixities);
        for &(name, fixity) in self.values.fixities.iter().chain(in_classes) {
            cx.mention_value(name.span, cx.own(name.symbol));
            if !self.places.contains_key(&(Namespace::Values, name.symbol))
                && !cx.gaps.names.contains(&name.symbol)
            {
                cx.error(
                    name.span,
                    format!("`{}` has a fixity but no definition in this module", name.symbol),
                );
            } else if self.fixities.insert(name.symbol, fixity).is_some() {
                cx.error(name.span, format!("`{}` has two fixity declarations", name.symbol));
            }
        }
    }
}
