//! Types as users write them.

use super::store::{Constraint, Node, Scheme, Store, Type};
use crate::base::known::{self, KNOWN};
use crate::base::name::Name;

/// How many parts of one type are shown before the rest becomes `...`.
const BUDGET: u32 = 200;

/// Shows types that belong together, so that each variable has one name in all of them.
pub struct Printer<'s> {
    store: &'s Store,
    /// The names of the signature variables that occur, which other variables must avoid.
    reserved: Vec<&'static str>,
    open: Vec<Type>,
    budget: u32,
    /// Whether names are shown with their modules.
    pub qualified: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Position {
    Whole,
    BeforeArrow,
    Argument,
}

impl<'s> Printer<'s> {
    /// A printer for `types` and their parts.
    pub fn new(store: &'s Store, types: &[Type]) -> Self {
        let rigid = store.variables(types).into_iter().filter_map(|variable| match store.node(variable) {
            Node::Rigid { name, .. } => Some(name.as_str()),
            _ => None,
        });
        Printer { store, reserved: rigid.collect(), open: Vec::new(), budget: 0, qualified: false }
    }

    /// `a` to `z`, then `a1` and so on.
    pub fn letter(position: usize) -> String {
        let letter = char::from(b'a' + (position % 26) as u8);
        if position < 26 { letter.into() } else { format!("{letter}{}", position / 26) }
    }

    pub fn show(&mut self, of: Type) -> String {
        self.budget = BUDGET;
        self.part(of, Position::Whole)
    }

    /// In parentheses unless it is atomic.
    pub fn argument(&mut self, of: Type) -> String {
        self.budget = BUDGET;
        self.part(of, Position::Argument)
    }

    pub fn constraint(&mut self, constraint: &Constraint) -> String {
        let class = self.name(constraint.class);
        constraint.arguments.iter().fold(class, |text, &argument| text + " " + &self.argument(argument))
    }

    /// With its `=>`, unless it is empty.
    pub fn context(&mut self, context: &[Constraint]) -> String {
        let constraints: Vec<String> = context.iter().map(|constraint| self.constraint(constraint)).collect();
        match &constraints[..] {
            [] => String::new(),
            [only] => format!("{only} => "),
            _ => format!("({}) => ", constraints.join(", ")),
        }
    }

    pub fn scheme(&mut self, scheme: &Scheme) -> String {
        self.context(&scheme.context) + &self.show(scheme.body)
    }

    fn name(&self, name: Name) -> String {
        match name {
            _ if name == KNOWN.arrow => "(->)".to_owned(),
            _ if self.qualified && !known::is_built_in(name.base) => name.to_string(),
            _ => name.base.to_string(),
        }
    }

    fn part(&mut self, of: Type, position: Position) -> String {
        let Some(budget) = self.budget.checked_sub(1) else { return "...".to_owned() };
        self.budget = budget;
        let enclose = |needed: bool, text: String| if needed { format!("({text})") } else { text };
        if let Some((parameter, result)) = self.store.as_function(of) {
            let text =
                self.part(parameter, Position::BeforeArrow) + " -> " + &self.part(result, Position::Whole);
            return enclose(position > Position::Whole, text);
        }
        let (head, arguments) = self.store.spine(of);
        let head = match (self.store.node(head), &arguments[..]) {
            (_, &[element]) if head == Type::LIST && self.store.find(element) == Type::CHAR => {
                return "String".into();
            }
            (_, &[element]) if head == Type::LIST => {
                return format!("[{}]", self.part(element, Position::Whole));
            }
            (Node::Named(name), _) if known::tuple_size(name.base) == Some(arguments.len()) => {
                let components: Vec<String> =
                    arguments.iter().map(|&of| self.part(of, Position::Whole)).collect();
                return format!("({})", components.join(", "));
            }
            (Node::Named(name), _) => self.name(name),
            (Node::Rigid { name, .. }, _) => name.to_string(),
            (Node::Bound(position), _) => Printer::letter(position as usize),
            (Node::Open { .. }, _) => self.open_variable(head),
            _ => "_".to_owned(),
        };
        let text = arguments.iter().fold(head, |text, &of| text + " " + &self.part(of, Position::Argument));
        enclose(position == Position::Argument && !arguments.is_empty(), text)
    }

    fn open_variable(&mut self, variable: Type) -> String {
        let index = self.open.iter().position(|&seen| seen == variable).unwrap_or_else(|| {
            self.open.push(variable);
            self.open.len() - 1
        });
        let mut free = (0..).map(Printer::letter).filter(|name| !self.reserved.contains(&name.as_str()));
        free.nth(index).unwrap_or_default()
    }
}
