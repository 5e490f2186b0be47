//! Types as a graph of numbered nodes. No operation recurses without a bound, whatever a file holds.

use std::sync::Arc;

pub(super) type TypeId = usize;

/// The name of a type, with its module unless that is the Prelude.
pub(super) type TypeName = Arc<str>;

pub(super) const ARROW: &str = "->";
pub(super) const LIST: &str = "[]";

/// No type has more arguments.
const MAX_ARGUMENTS: usize = 1 << 16;

/// A message shows at most so many names of a type.
const SHOWN_NAMES: usize = 40;

/// A type in a goal has at most so many.
const WRITTEN_NAMES: usize = 200;

#[derive(Clone)]
pub(super) enum Node {
    /// The file does not say; everything fits.
    Any,
    /// A type variable that nothing has decided yet.
    Free,
    /// In a declaration, its type variable of this number.
    Parameter(usize),
    Same(TypeId),
    Named(TypeName),
    Apply(TypeId, TypeId),
}

#[derive(Clone, Default)]
pub(super) struct Store(Vec<Node>);

impl Store {
    pub fn add(&mut self, node: Node) -> TypeId {
        self.0.push(node);
        self.0.len() - 1
    }

    pub fn apply(&mut self, head: Node, arguments: &[TypeId]) -> TypeId {
        let head = self.add(head);
        arguments.iter().fold(head, |function, &argument| self.add(Node::Apply(function, argument)))
    }

    pub fn named(&mut self, name: &str, arguments: &[TypeId]) -> TypeId {
        self.apply(Node::Named(name.into()), arguments)
    }

    /// The type `name`, of arguments that are yet to be decided.
    pub fn fresh(&mut self, name: &str, arguments: usize) -> TypeId {
        let arguments: Vec<TypeId> = (0..arguments).map(|_| self.add(Node::Free)).collect();
        self.named(name, &arguments)
    }

    pub fn has_parameters(&self) -> bool {
        self.0.iter().any(|node| matches!(node, Node::Parameter(_)))
    }

    /// Copies `declared` with `arguments` for its first parameters. Gives what to add to its numbers.
    pub fn instantiate(&mut self, declared: &Store, arguments: &[TypeId]) -> usize {
        let start = self.0.len();
        let mut others = Vec::new();
        for node in &declared.0 {
            let copy = match *node {
                Node::Parameter(number) if let Some(&argument) = arguments.get(number) => {
                    Node::Same(argument)
                }
                Node::Parameter(number) => match others.iter().find(|(other, _)| *other == number) {
                    Some(&(_, first)) => Node::Same(first),
                    None => {
                        others.push((number, self.0.len()));
                        Node::Free
                    }
                },
                Node::Apply(function, argument) => Node::Apply(start + function, start + argument),
                _ => node.clone(),
            };
            self.0.push(copy);
        }
        start
    }

    fn find(&self, mut id: TypeId) -> TypeId {
        while let Node::Same(other) = self.0[id] {
            id = other;
        }
        id
    }

    /// What is applied, and to what.
    pub fn spine(&self, id: TypeId) -> (&Node, Vec<TypeId>) {
        let mut head = self.find(id);
        let mut arguments = Vec::new();
        while let Node::Apply(function, argument) = self.0[head]
            && arguments.len() < MAX_ARGUMENTS
        {
            arguments.push(self.find(argument));
            head = self.find(function);
        }
        arguments.reverse();
        (&self.0[head], arguments)
    }

    /// The arguments of `id`, if it is the type `name`.
    pub fn arguments_of(&self, name: &str, id: TypeId) -> Option<Vec<TypeId>> {
        let (head, arguments) = self.spine(id);
        matches!(head, Node::Named(found) if **found == *name).then_some(arguments)
    }

    /// Makes two types one, if they can be. Joining applications before their parts ends it on cycles too.
    pub fn unify(&mut self, left: TypeId, right: TypeId) -> bool {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.find(left), self.find(right));
            match (&self.0[left], &self.0[right]) {
                _ if left == right => {}
                (Node::Any, _) | (_, Node::Any) => {}
                (Node::Free, _) => self.0[left] = Node::Same(right),
                (_, Node::Free) => self.0[right] = Node::Same(left),
                (Node::Named(one), Node::Named(other)) if one == other => {}
                (&Node::Apply(f, x), &Node::Apply(g, y)) => {
                    self.0[right] = Node::Same(left);
                    pending.extend([(f, g), (x, y)]);
                }
                _ => return false,
            }
        }
        true
    }

    /// The type as a compiler reads it, unless it is huge. Each undecided part gets a variable of its own.
    pub fn source(&self, id: TypeId) -> Option<String> {
        let mut source = String::new();
        self.write(id, &mut source, &mut { WRITTEN_NAMES }).map(|()| source)
    }

    fn write(&self, id: TypeId, source: &mut String, names_left: &mut usize) -> Option<()> {
        *names_left = names_left.checked_sub(1)?;
        let (head, arguments) = self.spine(id);
        match head {
            Node::Named(name) if **name == *ARROW => source.push_str("((->)"),
            Node::Named(name) if name.starts_with(['(', '[']) || name.contains('.') => {
                source.extend(["(", name])
            }
            Node::Named(name) => source.extend(["(Prelude.", name]),
            _ => source.extend(["(t", &names_left.to_string()]),
        }
        for argument in arguments {
            source.push(' ');
            self.write(argument, source, names_left)?;
        }
        source.push(')');
        Some(())
    }

    pub fn show(&self, id: TypeId) -> String {
        self.text(id, false, &mut { SHOWN_NAMES })
    }

    fn text(&self, id: TypeId, is_operand: bool, names_left: &mut usize) -> String {
        let Some(left) = names_left.checked_sub(1) else { return "...".into() };
        *names_left = left;
        let (head, arguments) = self.spine(id);
        let name = match head {
            Node::Named(name) => name.rsplit('.').next().unwrap_or(name),
            _ => "_",
        };
        let mut all = |are_operands| -> Vec<String> {
            arguments.iter().map(|&argument| self.text(argument, are_operands, names_left)).collect()
        };
        let text = match (name, &arguments[..]) {
            (_, []) => return name.into(),
            (LIST, &[element]) if self.arguments_of("Char", element).is_some() => return "String".into(),
            (LIST, _) => return format!("[{}]", all(false).concat()),
            _ if name.starts_with("(,") => return format!("({})", all(false).join(", ")),
            (ARROW, _) => all(true).join(" -> "),
            _ => format!("{name} {}", all(true).join(" ")),
        };
        if is_operand { format!("({text})") } else { text }
    }
}
