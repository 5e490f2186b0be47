//! Random well-typed flat programs, in the flat notation.
//!
//! They lean on what search gets wrong: values that are shared, first needed inside a branch, and
//! slow enough to be interrupted. Most of them end; the reference interpreter weeds out the rest.

mod actions;
mod lists;
mod logic;

use fastrand::Rng;

/// Polymorphic functions, one a line, each before those that use it.
const HELPERS: &str = include_str!("helpers.flat");
/// The helpers that a program may import instead. They use no others.
const IMPORTABLE: [&str; 8] = ["map", "filter", "foldr", "foldl", "take", "sum", "anyOf", "burn"];
const TYPES: &str = "data Colour = Red | Green | Blue
data Sample = Sample(a)
data Prelude.IOError = IOError([Char]) | UserError([Char]) | FailError([Char]) | NondetError([Char])
";

/// The name and the text of each file, with the main one last.
pub fn program(seed: u64) -> Vec<(String, String)> {
    let mut rng = Rng::with_seed(seed);
    // A program without logic is optimised more boldly, so some must have none.
    let has_logic = rng.u8(..8) > 0;
    let imports = rng.u8(..3) == 0;
    let mut generator = Generator { rng, has_logic, scope: vec![], names: 0 };
    let constants = if generator.rng.u8(..4) == 0 { generator.rng.usize(1..8) } else { 0 };
    let mut text: String = (0..constants).map(|_| generator.top_level_constant()).collect();
    text.extend((0..generator.rng.usize(..4)).map(|_| generator.function()));
    text += &if generator.rng.u8(..4) == 0 {
        format!("private main() :: IO(()) = {}\n", generator.main_action(3))
    } else {
        let result = pair(generator.data_type(1), generator.data_type(1));
        format!("private main() = {}\n", generator.sharing(&result, 36))
    };
    let mut imported = String::new();
    for helper in HELPERS.lines().rev() {
        let name =
            helper.split_once('(').and_then(|(head, _)| head.rsplit(' ').next()).expect("a definition");
        let call = format!("{name}(");
        if text.contains(&call) && imports && IMPORTABLE.contains(&name) {
            text = text.replace(&call, &format!("Helpers.{call}"));
            imported += &format!("{}\n", helper.trim_start_matches("private "));
        } else if text.contains(&call) {
            text = format!("{helper}\n{text}");
        }
    }
    let import = if imports { "import Helpers\n" } else { "" };
    let helpers = imports.then(|| ("Helpers.flat".into(), format!("module Helpers\n{imported}")));
    helpers.into_iter().chain([("Main.flat".into(), format!("{import}{TYPES}{text}"))]).collect()
}

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Float,
    Bool,
    Colour,
    List(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Function(Box<Type>, Box<Type>),
}

fn list(element: Type) -> Type {
    Type::List(Box::new(element))
}

fn pair(first: Type, second: Type) -> Type {
    Type::Pair(Box::new(first), Box::new(second))
}

fn function(argument: Type, result: Type) -> Type {
    Type::Function(Box::new(argument), Box::new(result))
}

/// An action of a state monad that counts.
fn action() -> Type {
    function(Type::Int, pair(Type::Int, Type::Int))
}

impl Type {
    fn is_data(&self) -> bool {
        match self {
            Type::Function(..) => false,
            Type::List(element) => element.is_data(),
            Type::Pair(first, second) => first.is_data() && second.is_data(),
            _ => true,
        }
    }
}

/// A variable or a function. Its text has a `$` for each argument.
#[derive(Clone)]
struct Visible {
    text: String,
    arguments: Vec<Type>,
    result: Type,
}

struct Generator {
    rng: Rng,
    has_logic: bool,
    scope: Vec<Visible>,
    names: u32,
}

impl Generator {
    fn name(&mut self, stem: char) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn data_type(&mut self, depth: u32) -> Type {
        match self.rng.u8(..if depth == 0 { 7 } else { 12 }) {
            0..3 => Type::Int,
            3..5 => Type::Bool,
            5 => Type::Colour,
            6 => Type::Float,
            7..11 => list(self.data_type(depth - 1)),
            _ => pair(self.data_type(depth - 1), self.data_type(depth - 1)),
        }
    }

    fn any_type(&mut self) -> Type {
        match self.rng.u8(..12) {
            0 => action(),
            1 | 2 => function(self.data_type(0), self.data_type(0)),
            _ => self.data_type(1),
        }
    }

    /// Mostly the type of something in scope, so that what is bound gets used.
    fn useful_type(&mut self) -> Type {
        match self.rng.choice(&self.scope) {
            Some(visible) if self.rng.u8(..4) > 0 => visible.result.clone(),
            _ => self.data_type(1),
        }
    }

    /// Runs `inner` with new variables of these types in scope.
    fn binding<T>(&mut self, types: &[Type], inner: impl FnOnce(&mut Self, &[String]) -> T) -> T {
        let outer = self.scope.len();
        let names: Vec<String> = types.iter().map(|_| self.name('x')).collect();
        let visible = |(text, result): (&String, &Type)| Visible {
            text: text.clone(),
            arguments: vec![],
            result: result.clone(),
        };
        self.scope.extend(names.iter().zip(types).map(visible));
        let result = inner(self, &names);
        self.scope.truncate(outer);
        result
    }

    /// One that the optimiser may share, since it takes work and has no logic of its own.
    fn top_level_constant(&mut self) -> String {
        let (name, result) = (self.name('c'), self.data_type(0));
        let has_logic = std::mem::replace(&mut self.has_logic, false);
        let definition = format!("private {name}() = burn(1, {})\n", self.expr(&result, 5));
        self.has_logic = has_logic;
        self.scope.push(Visible { text: format!("{name}()"), arguments: vec![], result });
        definition
    }

    /// A top-level function: plain, or recursive on its first argument.
    fn function(&mut self) -> String {
        let name = self.name('f');
        let (mut arguments, result): (Vec<Type>, _) =
            ((0..self.rng.usize(..4)).map(|_| self.any_type()).collect(), self.any_type());
        let is_recursive = self.rng.bool();
        if is_recursive {
            arguments.insert(0, if self.rng.bool() { Type::Int } else { list(self.data_type(0)) });
        }
        let definition = self.binding(&arguments, |this, params| {
            let body = match is_recursive {
                true => this.recursion(&format!("{name}("), &params[0], &arguments, &result),
                false => this.expr(&result, 12),
            };
            format!("private {name}({}) = {body}\n", params.join(", "))
        });
        let text = format!("{name}({})", vec!["$"; arguments.len()].join(", "));
        self.scope.push(Visible { text, arguments, result });
        definition
    }

    /// A body that may call itself, as `call`, on something smaller than `first`.
    fn recursion(&mut self, call: &str, first: &str, arguments: &[Type], result: &Type) -> String {
        let base = self.expr(result, 3);
        let step = |this: &mut Self, smaller: &str| {
            let text = format!("{call}{smaller}{})", ", $".repeat(arguments.len() - 1));
            this.scope.push(Visible { text, arguments: arguments[1..].to_vec(), result: result.clone() });
            let step = if this.rng.u8(..3) == 0 {
                this.mention(this.scope.len() - 1, 10)
            } else {
                this.expr(result, 10)
            };
            this.scope.pop();
            step
        };
        match &arguments[0] {
            Type::List(element) => {
                self.binding(&[(**element).clone(), arguments[0].clone()], |this, cell| {
                    let (keyword, step) = (this.case_keyword(), step(this, &cell[1]));
                    format!("({keyword} {first} of {{ [] -> {base}; {} : {} -> {step} }})", cell[0], cell[1])
                })
            }
            _ => format!(
                "(case {first} <= 0 of {{ True -> {base}; False -> {} }})",
                step(self, &format!("{first} - 1"))
            ),
        }
    }

    /// An expression under a few bindings that its parts are likely to share.
    fn sharing(&mut self, wanted: &Type, size: u32) -> String {
        if size < 18 {
            self.expr(wanted, size)
        } else {
            self.lazy_binding(wanted, 7, |this| this.sharing(wanted, size - 7))
        }
    }

    fn lazy_binding(&mut self, wanted: &Type, size: u32, body: impl FnOnce(&mut Self) -> String) -> String {
        let bound = if self.rng.u8(..3) == 0 { wanted.clone() } else { self.any_type() };
        let value = self.expr(&bound, size);
        self.binding(&[bound], |this, var| format!("(let {} = {value} in {})", var[0], body(this)))
    }

    fn expr(&mut self, wanted: &Type, size: u32) -> String {
        if size <= 1 {
            return self.leaf(wanted);
        }
        match self.rng.u8(..24) {
            0 if size > 5 => return self.consumed_list(wanted, size),
            1 if size > 5 && self.has_logic => return self.guarded_rules(wanted, size),
            _ => {}
        }
        let (half, third) = (size / 2, size / 3);
        match self.rng.u8(if self.has_logic { 0 } else { 8 }..42) {
            0..4 => format!("({} ? {})", self.expr(wanted, half), self.expr(wanted, half)),
            4 | 5 => {
                let unknown = self.data_type(1);
                self.binding(&[unknown], |this, var| {
                    format!("(free {} in {})", var[0], this.expr(wanted, size - 1))
                })
            }
            6 => format!("(fcase {} of {{ True -> {} }})", self.unification(half), self.expr(wanted, half)),
            7 => format!("anyOf({} : {})", self.expr(wanted, half), self.expr(&list(wanted.clone()), half)),
            8..11 => self.lazy_binding(wanted, half, |this| this.expr(wanted, half)),
            11 => {
                let bound = self.useful_type();
                let mut value = self.expr(&bound, half);
                if bound.is_data() && self.rng.bool() {
                    value = format!("primitive \"Prelude.normalForm\"({value})");
                }
                self.binding(&[bound], |this, var| {
                    format!("(force {} = {value} in {})", var[0], this.expr(wanted, half))
                })
            }
            12 => self.recursive_binding(wanted, size),
            13..19 => self.case(wanted, size),
            19 => {
                let argument = self.useful_type();
                format!(
                    "apply({}, {})",
                    self.expr(&function(argument.clone(), wanted.clone()), half),
                    self.expr(&argument, half)
                )
            }
            20 => {
                let element = self.data_type(0);
                let (name, step) = match self.rng.bool() {
                    true => ("foldr", function(element.clone(), function(wanted.clone(), wanted.clone()))),
                    false => ("foldl", function(wanted.clone(), function(element.clone(), wanted.clone()))),
                };
                format!(
                    "{name}({}, {}, {})",
                    self.expr(&step, half),
                    self.expr(wanted, 1),
                    self.expr(&list(element), third)
                )
            }
            21 => format!("burn({}, {})", self.rng.u8(1..6), self.expr(wanted, size - 1)),
            22 => {
                let (label, passed) = (self.name('j'), self.useful_type());
                let [left, right] = [(); 2].map(|()| self.expr(&passed, size / 4));
                let test = self.expr(&Type::Bool, size / 4);
                let scope = format!(
                    "fcase {test} of {{ True -> jump {label}({left}); False -> jump {label}({right}) }}"
                );
                self.binding(&[passed], |this, var| {
                    format!("(join {label}({}) = {} in {scope})", var[0], this.expr(wanted, third))
                })
            }
            40 if self.has_logic => self.functional_pattern(wanted, size),
            41 if self.has_logic => self.conjunction(wanted, size),
            23..30 if let Some(position) = self.find(wanted, true) => self.mention(position, size),
            _ => self.particular(wanted, size),
        }
    }

    fn leaf(&mut self, wanted: &Type) -> String {
        match self.rng.u8(..120) {
            0 | 1 => "fail".into(),
            2 => format!("primitive \"Prelude.error\"(\"{}\")", self.name('e')),
            3..92 if let Some(position) = self.find(wanted, false) => self.mention(position, 0),
            _ => self.constant(wanted),
        }
    }

    fn constant(&mut self, wanted: &Type) -> String {
        match wanted {
            Type::Int => self.rng.u8(..4).to_string(),
            Type::Float => ["0.0", "0.1", "0.5", "3.0", "1.0e308"][self.rng.usize(..5)].into(),
            Type::Bool => ["False", "True"][self.rng.usize(..2)].into(),
            Type::Colour => ["Red", "Green", "Blue"][self.rng.usize(..3)].into(),
            Type::List(element) => {
                format!(
                    "[{}]",
                    (0..self.rng.u8(..3)).map(|_| self.leaf(element)).collect::<Vec<_>>().join(", ")
                )
            }
            Type::Pair(first, second) => format!("({}, {})", self.leaf(first), self.leaf(second)),
            Type::Function(argument, result) => self.lambda(argument, result, 1),
        }
    }

    fn find(&mut self, wanted: &Type, with_arguments: bool) -> Option<usize> {
        let fits =
            |visible: &Visible| visible.result == *wanted && (with_arguments || visible.arguments.is_empty());
        let positions: Vec<usize> =
            (0..self.scope.len()).filter(|&position| fits(&self.scope[position])).collect();
        self.rng.choice(positions)
    }

    fn mention(&mut self, position: usize, size: u32) -> String {
        let Visible { text, arguments, .. } = self.scope[position].clone();
        let size = size / (arguments.len() as u32 + 1);
        arguments.iter().fold(text, |text, argument| text.replacen('$', &self.expr(argument, size), 1))
    }

    fn lambda(&mut self, argument: &Type, result: &Type, size: u32) -> String {
        self.binding(std::slice::from_ref(argument), |this, var| {
            format!("(\\{} -> {})", var[0], this.expr(result, size))
        })
    }

    /// A cyclic list, a value that may need itself, or a local function.
    fn recursive_binding(&mut self, wanted: &Type, size: u32) -> String {
        let (element, third) = (self.data_type(0), size / 3);
        let elements = list(element.clone());
        match self.rng.u8(..3) {
            0 => {
                let cycle = self.binding(std::slice::from_ref(&elements), |this, var| {
                    let (head, tail) = (this.expr(&element, third), this.expr(&elements, third));
                    format!("letrec {{ {0} = {head} : append({tail}, {0}) }} in take(3, {0})", var[0])
                });
                self.binding(&[elements], |this, var| {
                    format!("(let {} = ({cycle}) in {})", var[0], this.expr(wanted, third))
                })
            }
            1 => self.binding(&[element.clone(), wanted.clone()], |this, vars| {
                let (first, second) = (this.expr(&element, third), this.expr(wanted, third));
                format!(
                    "(letrec {{ {} = {first}; {} = {second} }} in {})",
                    vars[0],
                    vars[1],
                    this.expr(wanted, third)
                )
            }),
            _ => {
                let (name, arguments) =
                    (self.name('g'), [if self.rng.bool() { Type::Int } else { elements }, element]);
                let definition = self.binding(&arguments, |this, params| {
                    let body = this.recursion(&format!("apply({name}, "), &params[0], &arguments, wanted);
                    format!("{name} = \\{} -> {body}", params.join(", "))
                });
                let [first, second] = arguments.each_ref().map(|argument| self.expr(argument, third));
                format!("(letrec {{ {definition} }} in apply({name}, {first}, {second}))")
            }
        }
    }

    fn case_keyword(&mut self) -> &'static str {
        if self.rng.u8(..4) == 0 { "case" } else { "fcase" }
    }

    fn case(&mut self, wanted: &Type, size: u32) -> String {
        let subject = self.useful_type();
        let plain = |patterns: &[&'static str]| patterns.iter().map(|pattern| (*pattern, vec![])).collect();
        let mut patterns: Vec<(&str, Vec<Type>)> = match &subject {
            Type::Int => plain(&["0", "1", "2"]),
            Type::Float => plain(&["0.5", "3.0"]),
            Type::Bool => plain(&["False", "True"]),
            Type::Colour => plain(&["Red", "Green", "Blue"]),
            Type::List(element) => {
                vec![("[]", vec![]), ("$ : $", vec![(**element).clone(), subject.clone()])]
            }
            Type::Pair(first, second) => vec![("($, $)", vec![(**first).clone(), (**second).clone()])],
            Type::Function(argument, result) => {
                let value = format!("apply({}, {})", self.leaf(&subject), self.expr(argument, size / 3));
                return self.binding(&[(**result).clone()], |this, var| {
                    format!("(let {} = {value} in {})", var[0], this.expr(wanted, size / 2))
                });
            }
        };
        self.rng.shuffle(&mut patterns);
        let is_number = matches!(subject, Type::Int | Type::Float);
        let keyword = if is_number && self.rng.bool() { "case" } else { self.case_keyword() };
        if patterns.len() > 1 && self.rng.u8(..10) == 0 {
            patterns.pop();
        }
        if keyword == "case" && (is_number || self.rng.bool()) {
            patterns.truncate(self.rng.usize(1..=patterns.len()));
            patterns.push(("_", vec![]));
        }
        let size = size / (patterns.len() as u32 + 1);
        let scrutinee = self.expr(&subject, size);
        let branch = |(pattern, fields): &(&str, Vec<Type>)| {
            self.binding(fields, |this, vars| {
                let pattern =
                    vars.iter().fold(pattern.to_string(), |pattern, var| pattern.replacen('$', var, 1));
                format!("{pattern} -> {}", this.expr(wanted, size + 1))
            })
        };
        format!(
            "({keyword} {scrutinee} of {{ {} }})",
            patterns.iter().map(branch).collect::<Vec<_>>().join("; ")
        )
    }

    /// A form that only this kind of type has.
    fn particular(&mut self, wanted: &Type, size: u32) -> String {
        let half = size / 2;
        let infix = |this: &mut Self, operand: &Type, operators: &[&str]| {
            let operator = operators[this.rng.usize(..operators.len())];
            format!("({} {operator} {})", this.expr(operand, half), this.expr(operand, half))
        };
        match (wanted, self.rng.u8(..10)) {
            (Type::Int, 0 | 1) => format!("sum({})", self.expr(&list(Type::Int), size - 1)),
            (Type::Int, 2) if self.has_logic => "sample(someInt())".into(),
            (Type::Int, _) => infix(self, wanted, &["+", "+", "+", "+", "-", "-", "*", "*", "quot", "rem"]),
            (Type::Bool, 0 | 1) if self.has_logic => self.unification(size),
            (Type::Bool, 2 | 3) => infix(self, &Type::Float, &["==", "/=", "<", "<=", ">", ">="]),
            (Type::Bool, _) => infix(self, &Type::Int, &["==", "<", "<="]),
            (Type::Float, 0) => {
                format!("primitive \"Prelude.intToFloat\"({})", self.expr(&Type::Int, size - 1))
            }
            (Type::Float, _) => infix(self, wanted, &["+.", "-.", "*.", "/."]),
            (Type::Colour, _) => self.leaf(wanted),
            (Type::List(element), 0 | 1) if self.has_logic && element.is_data() => {
                let argument = self.useful_type();
                let body = self.expr(&function(argument.clone(), (**element).clone()), half + 2);
                format!("values({body}, {})", self.expr(&argument, half))
            }
            (Type::List(element), 2 | 3) => {
                let source = self.data_type(0);
                format!(
                    "map({}, {})",
                    self.expr(&function(source.clone(), (**element).clone()), half),
                    self.expr(&list(source), half)
                )
            }
            (Type::List(element), 4) => {
                format!(
                    "filter({}, {})",
                    self.expr(&function((**element).clone(), Type::Bool), half),
                    self.expr(wanted, half)
                )
            }
            (Type::List(_), 5) => format!("append({}, {})", self.expr(wanted, half), self.expr(wanted, half)),
            (Type::List(element), 6 | 7) if **element == Type::Int => {
                match self.has_logic && self.rng.u8(..4) == 0 {
                    true => "sample(someList(someInt()))".into(),
                    false => format!("upto({}, {})", self.expr(element, half), self.expr(element, half)),
                }
            }
            (Type::List(element), _) => {
                format!("({} : {})", self.expr(element, half), self.expr(wanted, half))
            }
            (Type::Pair(first, second), _) => {
                format!("({}, {})", self.expr(first, half), self.expr(second, half))
            }
            (_, 0..4) if *wanted == action() => {
                format!("bind({}, {})", self.expr(wanted, half), self.lambda(&Type::Int, wanted, half))
            }
            (_, 4..6) if *wanted == action() => {
                format!("times({}, {})", self.expr(&Type::Int, 2), self.expr(wanted, half))
            }
            (Type::Function(argument, result), 6) if argument == result => {
                format!("partial burn({})", self.expr(&Type::Int, half))
            }
            (Type::Function(argument, result), _) => self.lambda(argument, result, size - 1),
        }
    }
}
