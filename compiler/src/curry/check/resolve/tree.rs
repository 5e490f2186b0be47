//! Expressions once every name is known. The type checker and the desugarer both read this tree.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::check::declare::Signature;
use crate::curry::env::interface::ValueId;
use crate::curry::env::types::Type;
use crate::curry::syntax::tree::{Fixity, Ident, Literal};

/// A variable, or a function that this module defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariableId(pub u32);

/// A place where something that may be overloaded is used.
#[derive(Clone, Copy, Debug)]
pub struct Site(pub u32);

pub struct Variable {
    pub name: Ident,
    /// The flat function that it is, if it is not local.
    pub global: Option<Name>,
    pub fixity: Fixity,
    pub signature: Option<Rc<Signature>>,
    /// The positions of its plural arguments.
    pub plural: Vec<u32>,
    pub(super) used: bool,
    /// Where in the source it is first used.
    pub first_use: Option<Span>,
    /// The block that binds it, and the position of the binding there.
    pub(super) binding: Option<(usize, usize)>,
}

impl Variable {
    pub fn new(name: Ident) -> Self {
        let fixity = Fixity::default();
        Variable {
            name,
            global: None,
            fixity,
            signature: None,
            plural: Vec::new(),
            used: false,
            first_use: None,
            binding: None,
        }
    }
}

#[derive(Default)]
pub struct Variables {
    all: Vec<Variable>,
    sites: u32,
}

impl Variables {
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn site_count(&self) -> usize {
        self.sites as usize
    }

    pub(super) fn add(&mut self, variable: Variable) -> VariableId {
        self.all.push(variable);
        VariableId(self.all.len() as u32 - 1)
    }

    pub(super) fn new_site(&mut self) -> Site {
        self.sites += 1;
        Site(self.sites - 1)
    }
}

impl Index<VariableId> for Variables {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.all[id.0 as usize]
    }
}

impl IndexMut<VariableId> for Variables {
    fn index_mut(&mut self, id: VariableId) -> &mut Variable {
        &mut self.all[id.0 as usize]
    }
}

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub kind: &'a Kind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    Variable(VariableId, Site),
    /// A constructor, label or method, or another module's function.
    Global(ValueId, Site),
    Literal(Literal<'a>, Site),
    /// A new free variable. One that the user did not ask for, such as an omitted field, needs no `Data`.
    Free {
        written: bool,
    },
    Apply(Expr<'a>, &'a [Expr<'a>]),
    /// An operator and its second argument.
    RightSection(Expr<'a>, Expr<'a>),
    List(&'a [Expr<'a>]),
    Comprehension(Expr<'a>, &'a [Qualifier<'a>]),
    /// A record, one of its labels, and the new fields.
    Update(Expr<'a>, ValueId, &'a [(Symbol, Expr<'a>)]),
    /// An annotation without variables.
    Typed(Expr<'a>, Type),
    Lambda(&'a Rule<'a>),
    Let(&'a Block<'a>, Expr<'a>),
    If(Expr<'a>, Expr<'a>, Expr<'a>),
    Case(Matching, Expr<'a>, &'a [Rule<'a>]),
    /// What has been reported as an error.
    Invalid,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Matching {
    Flexible,
    Rigid,
}

#[derive(Clone, Copy)]
pub enum Qualifier<'a> {
    Generator(Pattern<'a>, Expr<'a>),
    Guard(Expr<'a>),
    Let(&'a Block<'a>),
}

#[derive(Clone, Copy)]
pub struct Pattern<'a> {
    pub kind: &'a PatternKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum PatternKind<'a> {
    Wildcard,
    Variable(VariableId),
    As(VariableId, Pattern<'a>),
    Lazy(Pattern<'a>),
    /// With all its fields.
    Constructor(ValueId, &'a [Pattern<'a>]),
    /// A number or a character.
    Literal {
        value: Literal<'a>,
        negated: bool,
        site: Site,
    },
    /// A string literal, as the list pattern that it stands for.
    String(Pattern<'a>),
    Functional(&'a Functional<'a>),
    /// What has been reported as an error, and the patterns within it.
    Invalid(&'a [Pattern<'a>]),
}

pub struct Functional<'a> {
    pub call: Expr<'a>,
    /// Those that no functional pattern further left in the rule has.
    pub variables: &'a [VariableId],
    /// Its as-patterns, innermost first. The call has just their variables in their place.
    pub aliases: &'a [(VariableId, Expr<'a>)],
}

#[derive(Clone, Copy)]
pub struct Rule<'a> {
    pub patterns: &'a [Pattern<'a>],
    /// A variable that is repeated in the patterns is a new one each time, to be unified with the first.
    pub repeated: &'a [(VariableId, VariableId)],
    pub body: Body<'a>,
    /// Of the left-hand side.
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Body<'a> {
    pub locals: Option<&'a Block<'a>>,
    /// The guards with their results. `otherwise` counts as no guard.
    pub results: &'a [(Option<Expr<'a>>, Expr<'a>)],
}

/// Bindings that may refer to each other.
pub struct Block<'a> {
    pub bindings: &'a [Binding<'a>],
    /// Positions of bindings whose types are found together, each group after those that it needs.
    pub typing_order: &'a [&'a [usize]],
    /// Likewise for their values; signatures make no difference here. The flag marks a cycle.
    pub value_order: &'a [(&'a [usize], bool)],
}

#[derive(Clone, Copy)]
pub enum Binding<'a> {
    /// Also a variable: a function with one rule and no patterns.
    Function(Function<'a>),
    Pattern(Pattern<'a>, Body<'a>),
    Free(VariableId),
    External(VariableId),
}

#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub variable: VariableId,
    /// At least one, and all with the same number of patterns.
    pub rules: &'a [Rule<'a>],
    /// What applies if none of `rules` does.
    pub default_rules: &'a [Rule<'a>],
    /// Whether a call has only the first of its values.
    pub deterministic: bool,
}

impl Function<'_> {
    pub fn arity(&self) -> usize {
        self.rules[0].patterns.len()
    }
}

impl<'a> Pattern<'a> {
    /// Calls `visit` on this pattern and all within it, from left to right.
    pub fn walk(self, visit: &mut impl FnMut(&'a PatternKind<'a>)) {
        let mut work = vec![self];
        while let Some(pattern) = work.pop() {
            visit(pattern.kind);
            match *pattern.kind {
                PatternKind::As(_, inner) | PatternKind::Lazy(inner) | PatternKind::String(inner) => {
                    work.push(inner)
                }
                PatternKind::Constructor(_, parts) | PatternKind::Invalid(parts) => {
                    work.extend(parts.iter().rev())
                }
                _ => {}
            }
        }
    }

    pub fn variables(self) -> Vec<VariableId> {
        let mut variables = Vec::new();
        self.walk(&mut |kind| match kind {
            PatternKind::Variable(variable) | PatternKind::As(variable, _) => variables.push(*variable),
            PatternKind::Functional(functional) => variables.extend(functional.variables),
            _ => {}
        });
        variables
    }

    pub fn has_functional_part(self) -> bool {
        let mut found = false;
        self.walk(&mut |kind| found |= matches!(kind, PatternKind::Functional(_)));
        found
    }
}
