//! Patterns. Each brings its variables into scope.

use super::Generator;
use crate::source::tree::{COLOURS, Pattern, SHAPES, Type, labels};

impl Generator {
    /// The constructors of a type, without their fields, in any order.
    pub fn heads(&mut self, matched: &Type) -> Vec<Pattern> {
        let names: &[&'static str] = match matched {
            Type::Bool => &["False", "True"],
            Type::Colour => &COLOURS,
            Type::Shape => &SHAPES,
            Type::List(_) => &["[]", ":"],
            Type::Pair(..) => &["(,)"],
            Type::Score => &["Score"],
            Type::Int if self.one_in(3) => return (0..4).map(Pattern::Int).collect(),
            _ => &[],
        };
        let mut heads: Vec<Pattern> = names.iter().map(|name| Pattern::Construct(name, vec![])).collect();
        self.rng.shuffle(&mut heads);
        heads
    }

    /// A head with a `part` for each of its fields.
    pub fn filled(
        &mut self,
        head: Pattern,
        matched: &Type,
        part: fn(&mut Self, &Type) -> Pattern,
    ) -> Pattern {
        let Pattern::Construct(name, _) = head else { return head };
        let fields = match matched {
            Type::Shape if self.rng.bool() => {
                let named: Vec<_> = labels(name).iter().filter(|_| self.rng.bool()).collect();
                return Pattern::Record(
                    name,
                    named.iter().map(|(label, field)| (*label, part(self, field))).collect(),
                );
            }
            Type::Shape => labels(name).iter().map(|(_, field)| field.clone()).collect(),
            Type::List(element) if name == ":" => vec![(**element).clone(), matched.clone()],
            Type::Pair(first, second) => vec![(**first).clone(), (**second).clone()],
            Type::Score => vec![Type::Int],
            _ => vec![],
        };
        Pattern::Construct(name, fields.iter().map(|field| part(self, field)).collect())
    }

    fn constructor_pattern(&mut self, matched: &Type, part: fn(&mut Self, &Type) -> Pattern) -> Pattern {
        let heads = self.heads(matched);
        match self.rng.choice(heads) {
            Some(head) => self.filled(head, matched, part),
            None => self.variable_pattern(matched),
        }
    }

    pub fn variable_pattern(&mut self, matched: &Type) -> Pattern {
        if self.one_in(8) { Pattern::Wildcard } else { Pattern::Variable(self.variable(matched)) }
    }

    pub fn variables(&mut self, matched: &[Type]) -> Vec<Pattern> {
        matched.iter().map(|each| self.variable_pattern(each)).collect()
    }

    /// One that often does not match, for where another alternative follows.
    pub fn choosy_pattern(&mut self, matched: &Type) -> Pattern {
        match self.rng.u8(..8) {
            0 => Pattern::As(
                self.variable(matched),
                Box::new(self.constructor_pattern(matched, Self::choosy_pattern)),
            ),
            1..5 => self.constructor_pattern(matched, Self::choosy_pattern),
            _ => self.lenient_pattern(matched),
        }
    }

    /// One that mostly matches.
    pub fn lenient_pattern(&mut self, matched: &Type) -> Pattern {
        let has_one_constructor = matches!(matched, Type::Pair(..) | Type::Score);
        match self.rng.u8(..32) {
            0 => self.constructor_pattern(matched, Self::lenient_pattern),
            1..4 => Pattern::Lazy(Box::new(self.constructor_pattern(matched, Self::lenient_pattern))),
            4..8 if has_one_constructor => Pattern::As(
                self.variable(matched),
                Box::new(self.constructor_pattern(matched, Self::lenient_pattern)),
            ),
            8..24 if has_one_constructor => self.constructor_pattern(matched, Self::lenient_pattern),
            _ => self.variable_pattern(matched),
        }
    }

    pub fn lenient_patterns(&mut self, matched: &[Type]) -> Vec<Pattern> {
        matched.iter().map(|each| self.lenient_pattern(each)).collect()
    }

    /// The left side of a local declaration.
    pub fn binding_pattern(&mut self, matched: &Type) -> Pattern {
        self.constructor_pattern(matched, Self::lenient_pattern)
    }

    /// A functional pattern for the first argument, which is a list, and variables for the others.
    pub fn functional_patterns(&mut self, matched: &[Type]) -> Vec<Pattern> {
        [vec![self.split(&matched[0])], self.variables(&matched[1..])].concat()
    }

    fn split(&mut self, list: &Type) -> Pattern {
        let Type::List(element) = list else { unreachable!("only lists are split") };
        let front = self.variable(list);
        let tail = match self.rng.u8(..8) {
            0 => return Pattern::Split(front, Box::new(self.variable_pattern(list))),
            1 => self.split(list),
            2..6 => Pattern::Construct("[]", vec![]),
            _ => self.variable_pattern(list),
        };
        let head = match **element {
            Type::Int | Type::Bool | Type::Colour if self.one_in(4) => {
                self.constructor_pattern(element, Self::variable_pattern)
            }
            _ => self.variable_pattern(element),
        };
        Pattern::Split(front, Box::new(Pattern::Construct(":", vec![head, tail])))
    }
}
