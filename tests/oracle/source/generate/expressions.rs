//! Expressions of a wanted type. `size` is roughly their number of nodes.

use super::{Generator, Visible};
use crate::source::tree::{COLOURS, Expr, Pattern, Rule, SHAPES, Type, labels};

impl Generator {
    pub fn expr(&mut self, wanted: &Type, size: u32) -> Expr {
        if size <= 1 {
            return self.leaf(wanted);
        }
        let (half, third) = (size / 2, size / 3);
        match self.rng.u8(if self.has_logic { 0 } else { 5 }..48) {
            0..3 => self.library("?", &[wanted, wanted], half),
            3 | 4 => Expr::Library("&>", vec![self.constraint(half), self.expr(wanted, half)]),
            5..9 => self.scoped(|this| {
                let count = this.rng.usize(1..3);
                Expr::Let(this.locals(count, half), Box::new(this.expr(wanted, half)))
            }),
            9..12 => Expr::If(Box::new([&Type::Bool, wanted, wanted].map(|part| self.expr(part, third)))),
            12..18 => self.case(wanted, size),
            18 | 19 => {
                let matched = self.useful_type();
                let subject = self.expr(&matched, third);
                Expr::FlexibleCase(Box::new(subject), self.rules(&[matched], wanted, half))
            }
            20 | 21 => {
                let argument = self.useful_type();
                let function = self.expr(&Type::function(std::slice::from_ref(&argument), wanted), half);
                let argument = self.expr(&argument, half);
                match self.rng.u8(..4) {
                    0 => Expr::Library("$", vec![function, argument]),
                    1 => Expr::Library("$!", vec![function, argument]),
                    _ => function.applied(vec![argument]),
                }
            }
            22 => {
                let element = self.small_type();
                let step = Type::function(&[element.clone(), wanted.clone()], wanted);
                self.library("foldr", &[&step, wanted, &element.list()], third + 1)
            }
            23 if let Some(label) = self.label_of(wanted) => {
                Expr::Select(label, Box::new(self.expr(&Type::Shape, size - 1)))
            }
            24 => {
                let other = self.small_type();
                self.library("snd", &[&other.pair(wanted.clone())], size - 1)
            }
            25 if wanted.is_data() && self.one_in(3) => self.library("orElse", &[wanted, wanted], half),
            26..39 if let Some(found) = self.find(|visible| visible.result == *wanted) => {
                self.mention(found, size)
            }
            _ => self.particular(wanted, size),
        }
    }

    pub fn library(&mut self, name: &'static str, arguments: &[&Type], size: u32) -> Expr {
        Expr::Library(name, arguments.iter().map(|argument| self.expr(argument, size)).collect())
    }

    pub fn leaf(&mut self, wanted: &Type) -> Expr {
        let is_variable = |visible: &Visible| visible.result == *wanted && visible.arguments.is_empty();
        match self.rng.u8(..100) {
            0 => self.missing(),
            1..80
                if let Some(found) =
                    self.find(is_variable).filter(|found| !found.is_free || self.one_in(3)) =>
            {
                found.head
            }
            _ => self.constant(wanted),
        }
    }

    /// A failure, or an error with a message of its own.
    pub fn missing(&mut self) -> Expr {
        match self.rng.bool() {
            true => Expr::Library("failed", vec![]),
            false => Expr::Library("error", vec![Expr::Text(self.name('e'))]),
        }
    }

    fn constant(&mut self, wanted: &Type) -> Expr {
        match wanted {
            Type::Unit => Expr::Construct("()", vec![]),
            Type::Int => Expr::Int(self.rng.i64(0..4)),
            Type::Bool => Expr::Construct(self.any_of(&["False", "True"]), vec![]),
            Type::Colour => Expr::Construct(self.any_of(&COLOURS), vec![]),
            Type::Shape => self.shape(0),
            Type::List(element) => Expr::list((0..self.rng.u8(..4)).map(|_| self.leaf(element)).collect()),
            _ => self.particular(wanted, 1),
        }
    }

    fn mention(&mut self, visible: Visible, size: u32) -> Expr {
        let size = size / (visible.arguments.len() as u32 + 1);
        visible.head.applied(visible.arguments.iter().map(|argument| self.expr(argument, size)).collect())
    }

    fn label_of(&mut self, wanted: &Type) -> Option<&'static str> {
        let fields = labels(self.any_of(&SHAPES));
        fields.iter().rev().find(|(_, field)| field == wanted).map(|(label, _)| *label)
    }

    fn case(&mut self, wanted: &Type, size: u32) -> Expr {
        let matched = self.useful_type();
        let subject = self.expr(&matched, size / 2 + 1);
        let count = self.rng.u32(..3);
        let size = size / (count + 1) + 1;
        let choosy = |_| self.guarded_rule(wanted, size, false, |this| vec![this.choosy_pattern(&matched)]);
        let mut rules: Vec<Rule> = (0..count).map(choosy).collect();
        rules.push(self.rule(wanted, size, |this| vec![this.lenient_pattern(&matched)]));
        Expr::Case(Box::new(subject), rules)
    }

    /// A condition that is likely to bind a variable, or to wait for one.
    pub fn constraint(&mut self, size: u32) -> Expr {
        let Some(unknown) = self.find(|visible| visible.is_free) else {
            return if self.rng.bool() { self.comparison("=:=", size) } else { self.expr(&Type::Bool, size) };
        };
        let value = self.expr(&unknown.result, size / 2);
        let equation = Expr::Library("=:=", vec![unknown.head.clone(), value]);
        let test = match unknown.result {
            Type::Int => Expr::Library("<=", vec![unknown.head, Expr::Int(self.rng.i64(1..5))]),
            _ => self.expr(&Type::Bool, size / 2),
        };
        match self.rng.u8(..8) {
            0 | 1 => Expr::Library("&", vec![test, equation]),
            2 => Expr::Library("&", vec![self.any_of(&[test, equation]), self.missing()]),
            3 => Expr::Library("&", vec![equation, self.expr(&Type::Bool, size / 2)]),
            _ => equation,
        }
    }

    fn comparison(&mut self, operator: &'static str, size: u32) -> Expr {
        let compared = if operator.starts_with('<') { Type::Int } else { self.useful_data_type() };
        Expr::Library(
            operator,
            vec![self.expr(&compared, size / 2).typed(&compared), self.expr(&compared, size / 2)],
        )
    }

    fn shape(&mut self, size: u32) -> Expr {
        let name = self.any_of(&SHAPES);
        let mut fields: Vec<_> =
            labels(name).iter().map(|(label, field)| (*label, self.expr(field, size))).collect();
        if self.rng.bool() {
            return Expr::Construct(name, fields.into_iter().map(|(_, value)| value).collect());
        }
        self.rng.shuffle(&mut fields);
        Expr::Record(name, fields)
    }

    fn update(&mut self, size: u32) -> Expr {
        let record = self.expr(&Type::Shape, size);
        let mut fields = labels(self.any_of(&SHAPES)).to_vec();
        fields.retain(|(label, _)| matches!(*label, "width" | "open") || self.one_in(4));
        self.rng.shuffle(&mut fields);
        fields.truncate(self.rng.usize(1..3));
        Expr::Update(
            Box::new(record),
            fields.iter().map(|(label, field)| (*label, self.expr(field, size))).collect(),
        )
    }

    fn comprehension(&mut self, element: &Type, size: u32) -> Expr {
        let drawn = self.small_type();
        let source = self.expr(&drawn.clone().list(), size);
        self.scoped(|this| {
            let pattern = this.choosy_pattern(&drawn);
            Expr::Comprehension(
                pattern,
                Box::new([source, this.expr(&Type::Bool, size), this.expr(element, size)]),
            )
        })
    }

    pub fn lambda(&mut self, argument: &Type, body: impl FnOnce(&mut Self) -> Expr) -> Expr {
        self.scoped(|this| {
            let patterns: Vec<Pattern> = vec![this.lenient_pattern(argument)];
            Expr::Lambda(Box::new(Rule::plain(patterns, body(this))))
        })
    }

    /// A form that only this kind of type has.
    pub fn particular(&mut self, wanted: &Type, size: u32) -> Expr {
        let half = size / 2;
        match (wanted, self.rng.u8(..10)) {
            (Type::Int, 0) => {
                let counted = self.small_type().list();
                self.library("length", &[&counted], size - 1)
            }
            (Type::Int, _) => {
                let operator = self.any_of(&["+", "+", "+", "+", "-", "-", "*", "*", "div"]);
                self.library(operator, &[wanted, wanted], half)
            }
            (Type::Bool, 0 | 1) if self.has_logic => self.constraint(size - 1),
            (Type::Bool, 2) => self.library("not", &[wanted], size - 1),
            (Type::Bool, 3 | 4) => {
                let operator = self.any_of(&["&&", "||"]);
                self.library(operator, &[wanted, wanted], half)
            }
            (Type::Bool, _) => {
                let operator = self.any_of(&["==", "==", "/=", "<", "<="]);
                self.comparison(operator, size)
            }
            (Type::Shape, 0..6) => self.update(half),
            (Type::Shape, _) => self.shape(size / 3),
            (Type::Score, _) => Expr::Construct("Score", vec![self.expr(&Type::Int, size - 1)]),
            (Type::List(element), 0 | 1) => {
                let source = self.small_type();
                self.library(
                    "map",
                    &[&Type::function(std::slice::from_ref(&source), element), &source.list()],
                    half,
                )
            }
            (Type::List(element), 2 | 3) => self.comprehension(element, size / 3),
            (Type::List(_), 4 | 5) => self.library("++", &[wanted, wanted], half),
            (Type::List(element), 6 | 7) if **element == Type::Int => {
                self.library("enumFromTo", &[element, element], half).typed(wanted)
            }
            (Type::List(element), _) => {
                Expr::Construct(":", vec![self.expr(element, half), self.expr(wanted, half)])
            }
            (Type::Pair(first, second), _) => {
                Expr::Construct("(,)", vec![self.expr(first, half), self.expr(second, half)])
            }
            (Type::Function(argument, result), 0..3) if **argument == Type::Int && **result == Type::Int => {
                Expr::Section(self.any_of(&["+", "*"]), Box::new(self.expr(result, size - 1)))
            }
            (Type::Function(argument, result), kind) => {
                let lacks_one = |visible: &Visible| {
                    visible.result == **result && visible.arguments.last() == Some(argument)
                };
                match self.find(lacks_one) {
                    Some(mut found) if kind >= 5 && size > 1 => {
                        found.arguments.pop();
                        self.mention(found, size)
                    }
                    _ => self.lambda(argument, |this| this.expr(result, size - 1)),
                }
            }
            (Type::Action(result), _) => self.action(result, size).typed(wanted),
            (Type::Unit | Type::Colour, _) => self.leaf(wanted),
            (Type::Reference | Type::Parameter, _) => unreachable!("only variables have this type"),
        }
    }
}
