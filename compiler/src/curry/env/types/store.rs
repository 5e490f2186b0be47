//! All types and kinds of one compilation, as a graph. Every walk visits a shared part once, so a type
//! whose written form would be exponentially large stays cheap.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::known::KNOWN;
use crate::base::name::{Name, Symbol};
use crate::flat::{self, deeper};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(pub(super) u32);

/// A variable's level is the number of enclosing bindings whose type is still being found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node {
    Named(Name),
    Apply(Type, Type),
    /// A variable of the enclosing scheme or declaration, by position.
    Bound(u32),
    /// A variable that inference may still solve.
    Open {
        level: u32,
    },
    /// A variable of the signature that is being checked.
    Rigid {
        name: Symbol,
        level: u32,
    },
    Link(Type),
    /// The type of something erroneous. It fits everything, so that one fault gives one message.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    pub class: Name,
    pub arguments: Vec<Type>,
}

#[derive(Clone, Debug)]
pub struct Scheme {
    pub variables: u32,
    pub context: Vec<Constraint>,
    pub body: Type,
}

struct Slot {
    node: Cell<Node>,
    /// Whether it has `Bound` variables.
    generic: bool,
    /// Whether it has no variables of any sort.
    ground: bool,
    /// The last walk that came here, and its result.
    visit: Cell<(u32, Type)>,
}

pub struct Store {
    slots: Vec<Slot>,
    named: FxHashMap<Name, Type>,
    walk: Cell<u32>,
    /// The oldest variable that has been solved since this was last reset.
    pub oldest_solved: Type,
    /// The open variables that can only become `Int` or `Float`.
    pub numeric: FxHashSet<Type>,
}

impl Type {
    pub const UNKNOWN: Type = Type(0);
    pub const ARROW: Type = Type(1);
    /// The kind of the types that have values.
    pub const STAR: Type = Type(2);
    pub const LIST: Type = Type(3);
    pub const INT: Type = Type(4);
    pub const FLOAT: Type = Type(5);
    pub const CHAR: Type = Type(6);
    pub const BOOL: Type = Type(7);
    pub const UNIT: Type = Type(8);
    pub const IO: Type = Type(9);
    pub const STRING: Type = Type(10);
}

impl Default for Store {
    fn default() -> Self {
        let (slots, named, walk, numeric) = Default::default();
        let mut store = Store { slots, named, walk, oldest_solved: Type::UNKNOWN, numeric };
        store.add(Node::Unknown);
        let known = &*KNOWN;
        let names = [known.arrow, known.star, known.list, known.int, known.float, known.char, known.bool];
        for name in names.into_iter().chain([known.unit, known.io]) {
            store.named(name);
        }
        store.apply(Type::LIST, Type::CHAR);
        store
    }
}

impl Store {
    pub fn add(&mut self, node: Node) -> Type {
        let (generic, ground) = match node {
            Node::Apply(function, argument) => {
                let function = self.slot(function);
                let argument = self.slot(argument);
                (function.generic || argument.generic, function.ground && argument.ground)
            }
            Node::Bound(_) => (true, false),
            _ => (false, matches!(node, Node::Named(_) | Node::Unknown)),
        };
        self.slots.push(Slot {
            node: Cell::new(node),
            generic,
            ground,
            visit: Cell::new((0, Type::UNKNOWN)),
        });
        Type(self.slots.len() as u32 - 1)
    }

    /// What the next new type will be; all existing ones are less.
    pub fn watermark(&self) -> Type {
        Type(self.slots.len() as u32)
    }

    pub fn size(&self) -> usize {
        self.slots.len()
    }

    pub fn named(&mut self, name: Name) -> Type {
        self.named.get(&name).copied().unwrap_or_else(|| {
            let named = self.add(Node::Named(name));
            self.named.insert(name, named);
            named
        })
    }

    pub fn open(&mut self, level: u32) -> Type {
        self.add(Node::Open { level })
    }

    pub fn bound(&mut self, positions: std::ops::Range<u32>) -> Vec<Type> {
        positions.map(|position| self.add(Node::Bound(position))).collect()
    }

    pub fn apply(&mut self, function: Type, argument: Type) -> Type {
        self.add(Node::Apply(function, argument))
    }

    pub fn apply_all(&mut self, function: Type, arguments: &[Type]) -> Type {
        arguments.iter().fold(function, |function, &argument| self.apply(function, argument))
    }

    pub fn function(&mut self, parameters: &[Type], result: Type) -> Type {
        parameters
            .iter()
            .rfold(result, |result, &parameter| self.apply_all(Type::ARROW, &[parameter, result]))
    }

    fn slot(&self, of: Type) -> &Slot {
        &self.slots[self.find(of).0 as usize]
    }

    /// Follows links, and shortens them.
    pub fn find(&self, mut of: Type) -> Type {
        while let Node::Link(next) = self.slots[of.0 as usize].node.get() {
            if let further @ Node::Link(_) = self.slots[next.0 as usize].node.get() {
                self.slots[of.0 as usize].node.set(further);
            }
            of = next;
        }
        of
    }

    /// Never a link.
    pub fn node(&self, of: Type) -> Node {
        self.slot(of).node.get()
    }

    pub fn set(&self, of: Type, node: Node) {
        self.slot(of).node.set(node);
    }

    pub(super) fn is_ground(&self, of: Type) -> bool {
        self.slot(of).ground
    }

    pub fn head(&self, mut of: Type) -> Node {
        while let Node::Apply(function, _) = self.node(of) {
            of = function;
        }
        self.node(of)
    }

    pub fn head_name(&self, of: Type) -> Option<Name> {
        if let Node::Named(name) = self.head(of) { Some(name) } else { None }
    }

    /// A type as its head and the arguments of that.
    pub fn spine(&self, mut of: Type) -> (Type, Vec<Type>) {
        let mut arguments = Vec::new();
        while let Node::Apply(function, argument) = self.node(of) {
            arguments.push(argument);
            of = function;
        }
        arguments.reverse();
        (self.find(of), arguments)
    }

    pub fn as_function(&self, of: Type) -> Option<(Type, Type)> {
        let Node::Apply(partial, result) = self.node(of) else { return None };
        let Node::Apply(arrow, parameter) = self.node(partial) else { return None };
        (self.find(arrow) == Type::ARROW).then_some((parameter, result))
    }

    /// The types to the left of all arrows, and the one to the right of the last.
    pub fn parameters_and_result(&self, mut of: Type) -> (Vec<Type>, Type) {
        let mut parameters = Vec::new();
        while let Some((parameter, result)) = self.as_function(of) {
            parameters.push(parameter);
            of = result;
        }
        (parameters, of)
    }

    fn start_walk(&self) -> u32 {
        self.walk.set(self.walk.get() + 1);
        self.walk.get()
    }

    /// The distinct variables, of every sort, from left to right.
    pub fn variables(&self, of: &[Type]) -> Vec<Type> {
        let mut found = Vec::new();
        self.for_each_variable(of, &mut |variable| found.push(variable));
        found
    }

    /// `visit` must not start another walk.
    pub fn for_each_variable(&self, of: &[Type], visit: &mut impl FnMut(Type)) {
        let walk = self.start_walk();
        of.iter().for_each(|&root| self.visit_variables(root, walk, visit));
    }

    fn visit_variables(&self, mut of: Type, walk: u32, visit: &mut impl FnMut(Type)) {
        loop {
            let slot = self.slot(of);
            if slot.ground || slot.visit.replace((walk, of)).0 == walk {
                return;
            }
            let Node::Apply(function, argument) = slot.node.get() else { return visit(self.find(of)) };
            deeper(|| self.visit_variables(function, walk, visit));
            of = argument;
        }
    }

    /// Puts `arguments` in place of the bound variables.
    pub fn substitute(&mut self, of: Type, arguments: &[Type]) -> Type {
        let walk = self.start_walk();
        self.copy(of, walk, &|slot| slot.generic, &|_, node| match node {
            Node::Bound(position) => Some(arguments.get(position as usize).copied().unwrap_or(Type::UNKNOWN)),
            _ => None,
        })
    }

    pub fn substitute_in(&mut self, constraint: &Constraint, arguments: &[Type]) -> Constraint {
        let substituted = constraint.arguments.iter().map(|&of| self.substitute(of, arguments));
        Constraint { class: constraint.class, arguments: substituted.collect() }
    }

    /// The scheme over the variables of `context` and `body` that are deeper than `level`.
    pub fn generalise(&mut self, context: &[Constraint], body: Type, level: u32) -> Scheme {
        let roots: Vec<Type> =
            [body].into_iter().chain(context.iter().flat_map(|c| c.arguments.clone())).collect();
        let mut bound = FxHashMap::default();
        for variable in self.variables(&roots) {
            if self.is_open_below(variable, level) {
                bound.insert(variable, self.add(Node::Bound(bound.len() as u32)));
            }
        }
        let walk = self.start_walk();
        let mut copy =
            |of| self.copy(of, walk, &|slot| !slot.ground, &|variable, _| bound.get(&variable).copied());
        let context = context
            .iter()
            .map(|c| Constraint {
                class: c.class,
                arguments: c.arguments.iter().map(|&of| copy(of)).collect(),
            })
            .collect();
        Scheme { variables: bound.len() as u32, context, body: copy(body) }
    }

    /// Whether `variable` is unsolved and deeper than `level`.
    pub fn is_open_below(&self, variable: Type, level: u32) -> bool {
        matches!(self.node(variable), Node::Open { level: own } if own > level)
    }

    fn copy(
        &mut self,
        of: Type,
        walk: u32,
        may_change: &impl Fn(&Slot) -> bool,
        replacement: &impl Fn(Type, Node) -> Option<Type>,
    ) -> Type {
        let of = self.find(of);
        let slot = self.slot(of);
        if !may_change(slot) {
            return of;
        }
        let Node::Apply(function, argument) = slot.node.get() else {
            return replacement(of, slot.node.get()).unwrap_or(of);
        };
        if slot.visit.get().0 != walk {
            let parts =
                deeper(|| [function, argument].map(|part| self.copy(part, walk, may_change, replacement)));
            let unchanged = parts == [self.find(function), self.find(argument)];
            let result = if unchanged { of } else { self.apply(parts[0], parts[1]) };
            self.slot(of).visit.set((walk, result));
        }
        self.slot(of).visit.get().1
    }

    /// The form that later stages print answers by. What lies beyond a generous size is unknown to them.
    pub fn to_flat(&self, of: Type) -> flat::Type {
        self.flatten(of, 0, &mut 5000)
    }

    fn flatten(&self, of: Type, depth: u32, budget: &mut u32) -> flat::Type {
        if *budget == 0 || depth > 300 {
            return flat::Type::Unknown;
        }
        *budget -= 1;
        if let Some((parameter, result)) = self.as_function(of) {
            let [parameter, result] =
                [parameter, result].map(|part| Box::new(self.flatten(part, depth + 1, budget)));
            return flat::Type::Function(parameter, result);
        }
        let (head, arguments) = self.spine(of);
        let arguments =
            arguments.into_iter().map(|argument| self.flatten(argument, depth + 1, budget)).collect();
        match self.node(head) {
            Node::Named(name) => flat::Type::Named(name, arguments),
            Node::Bound(position) => flat::Type::Var(position, arguments),
            _ => flat::Type::Unknown,
        }
    }
}
