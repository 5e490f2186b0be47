//! Prints the declarations of a flat module, and names.

use std::fmt::{self, Write};
use std::sync::Arc;

use bytecode_spec::GoalFlags;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Constructors, KEYWORDS, PRELUDE_TYPES, continues_word, predeclared, starts_word};
use crate::base::name::{Name, Symbol};
use crate::flat::{
    DataType, Expr, Function, Goal, Label, Literal, Module, Origin, Pattern, Role, Type, Var, builtin, deeper,
};

impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let types = declarations(&self.types, &self.functions);
        let mut printer = Printer::new(self.name, &types, f.alternate());
        printer.put("module ");
        printer.module_name(self.name);
        if printer.origins {
            printer.put(" ");
            printer.put(Literal::String(self.file.clone()));
        }
        printer.put(if self.imports.is_empty() { "\n" } else { "\n\n" });
        for &import in &self.imports {
            printer.put("import ");
            printer.module_name(import);
            printer.put("\n");
        }
        printer.put(if types.is_empty() { "" } else { "\n" });
        types.iter().for_each(|data_type| printer.data_type(data_type));
        for function in &self.functions {
            printer.put("\n");
            printer.function(function);
        }
        self.goal.iter().for_each(|goal| printer.goal(goal));
        f.write_str(&printer.text)
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let types = declarations(&[], std::slice::from_ref(self));
        let mut printer = Printer::new(self.name.module, &types, f.alternate());
        printer.function(self);
        f.write_str(&printer.text)
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Int(value) => write!(f, "{value}"),
            Literal::Float(value) if value.is_nan() => f.write_str("nan"),
            Literal::Float(value) => write!(f, "{value:?}"),
            Literal::Char(code) => f.write_str(&quoted('\'', [*code])),
            Literal::String(text) => f.write_str(&quoted('"', text.chars().map(u32::from))),
        }
    }
}

/// The types `own`, and then all others that `functions` need declared.
fn declarations(own: &[Arc<DataType>], functions: &[Function]) -> Vec<Arc<DataType>> {
    let mut types = own.to_vec();
    let implied = predeclared().into_iter().chain([builtin::nil().data_type]);
    let mut seen: FxHashSet<Name> = own.iter().cloned().chain(implied).map(|known| known.name).collect();
    let mut note = |data_type: &Arc<DataType>| {
        if seen.insert(data_type.name) && builtin::tuple_size(data_type.name).is_none() {
            types.push(data_type.clone());
        }
    };
    for function in functions {
        function.body.walk(&mut |expr| match expr {
            Expr::Construct(con, _) => note(&con.data_type),
            Expr::Case(case) => {
                if let Some(Pattern::Constructor(con, _)) =
                    case.branches.first().map(|branch| &branch.pattern)
                {
                    note(&con.data_type);
                }
            }
            _ => {}
        });
    }
    types
}

pub struct Printer {
    text: String,
    pub home: Symbol,
    pub constructors: Constructors,
    origins: bool,
    /// The function being printed, and the origin that a parser would assume at this point.
    function: Name,
    assumed: Option<Origin>,
    /// Variables and labels are numbered as they appear, so that equal programs have equal texts.
    variables: FxHashMap<Var, usize>,
    labels: FxHashMap<Label, usize>,
    pub depth: usize,
}

impl Printer {
    fn new(home: Symbol, types: &[Arc<DataType>], origins: bool) -> Self {
        Printer {
            text: String::new(),
            home,
            constructors: Constructors::new(home, types),
            origins,
            function: Name { module: home, base: home },
            assumed: None,
            variables: FxHashMap::default(),
            labels: FxHashMap::default(),
            depth: 0,
        }
    }

    fn data_type(&mut self, data_type: &DataType) {
        self.put(if data_type.transparent { "newtype " } else { "data " });
        self.name(data_type.name);
        for (index, constructor) in data_type.constructors.iter().enumerate() {
            self.put(if index == 0 { " = " } else { " | " });
            self.word(constructor.name);
            self.type_arguments(&constructor.fields);
            if let Some(precedence) = constructor.infix {
                self.put(format_args!(" infix {precedence}"));
            }
        }
        self.put("\n");
    }

    fn type_expr(&mut self, printed: &Type) {
        deeper(|| match printed {
            Type::Unknown => self.put("_"),
            Type::Var(position, arguments) => {
                match u8::try_from(*position) {
                    Ok(letter @ 0..26) => self.put(char::from(b'a' + letter)),
                    _ => self.put(format_args!("a{position}")),
                }
                self.type_arguments(arguments);
            }
            Type::Named(name, parts) if *name == Name::prelude("[]") => {
                self.list("[", parts, "]", Self::type_expr)
            }
            Type::Named(name, parts) if builtin::tuple_size(*name) == Some(parts.len()) => {
                self.list("(", parts, ")", Self::type_expr);
            }
            Type::Named(name, arguments) => {
                let base = name.base.as_str();
                let short = match PRELUDE_TYPES.contains(&base) {
                    true => name.module.as_str() == "Prelude",
                    false => name.module == self.home && base.starts_with(char::is_uppercase),
                };
                self.qualified((!short).then_some(name.module), name.base);
                self.type_arguments(arguments);
            }
            Type::Function(argument, result) => {
                let nested = matches!(**argument, Type::Function(..));
                self.put(if nested { "(" } else { "" });
                self.type_expr(argument);
                self.put(if nested { ") -> " } else { " -> " });
                self.type_expr(result);
            }
        });
    }

    fn type_arguments(&mut self, arguments: &[Type]) {
        if !arguments.is_empty() {
            self.list("(", arguments, ")", Self::type_expr);
        }
    }

    fn function(&mut self, function: &Function) {
        self.function = function.name;
        self.assumed = None;
        self.variables.clear();
        self.labels.clear();
        self.mark(Origin { function: function.name, line: function.line });
        self.put(if function.public { "" } else { "private " });
        self.put(match function.role {
            Role::Written => "",
            Role::Generated => "generated ",
            Role::Dictionary => "dictionary ",
        });
        self.name(function.name);
        self.list("(", &function.params, ")", Self::variable);
        if let Some(signature) = &function.signature {
            self.put(" :: ");
            self.type_expr(signature);
        }
        self.put(" =");
        self.body(&function.body);
        self.put("\n");
    }

    fn goal(&mut self, goal: &Goal) {
        self.put("\ngoal ");
        self.name(goal.function);
        self.list("(", &goal.variables, ")", |printer, name| printer.word(*name));
        let known = [(GoalFlags::DISTINCT, "distinct"), (GoalFlags::TERM_NOTATION, "terms")];
        let flags: Vec<_> = known.iter().filter(|flag| goal.flags.contains(flag.0)).collect();
        if !flags.is_empty() {
            self.list(" [", flags, "]", |printer, flag| printer.put(flag.1));
        }
        self.put("\n");
    }

    pub fn mark(&mut self, origin: Origin) {
        if self.origins && self.assumed.replace(origin) != Some(origin) {
            self.put("@");
            if origin.function != self.function {
                self.name(origin.function);
                self.put(":");
            }
            self.put(format_args!("{} ", origin.line));
        }
    }

    pub fn variable(&mut self, var: &Var) {
        let next = self.variables.len();
        let number = *self.variables.entry(*var).or_insert(next);
        self.put(format_args!("x{number}"));
    }

    pub fn label(&mut self, label: Label) {
        let next = self.labels.len();
        let number = *self.labels.entry(label).or_insert(next);
        self.put(format_args!("j{number}"));
    }

    pub fn name(&mut self, name: Name) {
        self.qualified((name.module != self.home).then_some(name.module), name.base);
    }

    pub fn qualified(&mut self, module: Option<Symbol>, base: Symbol) {
        let Some(module) = module else { return self.word(base) };
        self.module_name(module);
        self.put(".");
        if is_word(base.as_str()) { self.put(base) } else { self.word(base) }
    }

    fn module_name(&mut self, name: Symbol) {
        let text = name.as_str();
        if text.contains('.') && text.split('.').all(is_word) { self.put(text) } else { self.word(name) }
    }

    pub fn word(&mut self, word: Symbol) {
        let text = word.as_str();
        if is_word(text) && !KEYWORDS.contains(&text) {
            self.put(text);
        } else {
            self.put(quoted('`', text.chars().map(u32::from)));
        }
    }

    pub fn list<I: IntoIterator>(
        &mut self,
        open: &str,
        items: I,
        close: &str,
        item: impl Fn(&mut Self, I::Item),
    ) {
        self.put(open);
        for (index, each) in items.into_iter().enumerate() {
            self.put(if index == 0 { "" } else { ", " });
            item(self, each);
        }
        self.put(close);
    }

    /// Indentation stops growing at some depth, so that the text stays linear in the program.
    pub fn new_line(&mut self) {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.depth.min(40)));
    }

    pub fn put(&mut self, text: impl fmt::Display) {
        write!(self.text, "{text}").expect("a string takes any text");
    }
}

fn is_word(text: &str) -> bool {
    text.starts_with(starts_word) && text.chars().all(continues_word)
}

fn quoted(quote: char, codes: impl IntoIterator<Item = u32>) -> String {
    let mut text = String::from(quote);
    for code in codes {
        match char::from_u32(code) {
            Some('\n') => text.push_str("\\n"),
            Some('\t') => text.push_str("\\t"),
            Some(c) if c == quote || c == '\\' => text.extend(['\\', c]),
            Some(c) if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => text.push(c),
            _ => text.push_str(&format!("\\u{{{code:x}}}")),
        }
    }
    text.push(quote);
    text
}
