//! A generated program as Curry files. Braces and parentheses stand wherever they may.

use std::fmt::{Display, Formatter, Result};

use super::tree::{Class, Declaration, Expr, Function, Pattern, Program, Rule, Statement, Type};

const TYPES: &str = "data Colour = Red | Green | Blue deriving Eq
data Shape = Box { width :: Int, shade :: Colour, open :: Bool } | Ring { open :: Bool, width, gap :: Int }
  deriving Eq
newtype Score = Score Int
";

const REPORT: &str = r#"report :: IOError -> IO ()
report e = putStrLn ('!' : case e of
  { IOError s -> s; UserError s -> "user error: " ++ s; FailError _ -> "failure"; NondetError _ -> "nondet error" })
"#;

const OR_ELSE: &str = "orElse :: a -> a -> a
orElse x y = unsafePerformIO (catch (return $! x) (\\_ -> return y))
";

/// The name and the text of each file, with `Main.curry` last.
pub fn files(program: &Program) -> Vec<(String, String)> {
    let mut functions = program.functions.iter().map(|function| top_level(function, "\n") + "\n");
    let sizes = program.imported.iter().copied().chain([usize::MAX]);
    let mut bodies: Vec<String> = sizes.map(|size| functions.by_ref().take(size).collect()).collect();
    bodies[0].insert_str(0, &program.class.as_ref().map(Class::to_string).unwrap_or_default());
    for (name, definition) in [("(report ", REPORT), ("(orElse ", OR_ELSE)] {
        if bodies.iter().any(|body| body.contains(name)) {
            bodies[0].insert_str(0, definition);
        }
    }
    bodies[0].insert_str(0, TYPES);
    let file = |(index, body): (usize, &String)| {
        let name = if index == program.imported.len() { "Main".into() } else { format!("Part{index}") };
        let mut imports: String = (0..index).map(|earlier| format!("import Part{earlier}\n")).collect();
        for (sign, module) in [("IORef", "Data.IORef"), ("unsafePerformIO", "System.IO.Unsafe")] {
            if body.contains(sign) {
                imports += &format!("import {module}\n");
            }
        }
        (format!("{name}.curry"), format!("module {name} where\n{imports}{body}"))
    };
    bodies.iter().enumerate().map(file).collect()
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

fn block<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    format!("{{ {} }}", joined(items, "; "))
}

fn fields<T: Display>(fields: &[(&str, T)]) -> String {
    format!("{{ {} }}", joined(fields.iter().map(|(label, value)| format!("{label} = {value}")), ", "))
}

fn call<T: Display>(name: &str, arguments: &[T]) -> String {
    match arguments {
        [] => name.into(),
        [first, second] if name == "(,)" => format!("({first}, {second})"),
        [left, right] if !name.starts_with(char::is_alphabetic) => format!("({left} {name} {right})"),
        _ => format!("({name} {})", joined(arguments, " ")),
    }
}

fn top_level(function: &Function, separator: &str) -> String {
    let Function { name, signature, rules } = function;
    let signature = signature.iter().map(|signature| match signature {
        Type::Function(first, _) if **first == Type::Parameter => format!("{name} :: Weigh a => {signature}"),
        _ => format!("{name} :: {signature}"),
    });
    joined(signature.chain(rules.iter().map(|each| format!("{name} {}", rule(each, "=")))), separator)
}

fn rule(rule: &Rule, sign: &str) -> String {
    let mut text = joined(&rule.patterns, " ");
    for (guard, result) in &rule.results {
        text.extend(guard.iter().map(|guard| format!(" | {guard}")));
        text += &format!(" {sign} {result}");
    }
    if !rule.locals.is_empty() {
        text += &format!(" where {}", locals(&rule.locals));
    }
    text
}

/// Uses come before definitions, so that the compiler has to sort them.
fn locals(declarations: &[Declaration]) -> String {
    block(declarations.iter().rev().map(|declaration| match declaration {
        Declaration::Function(function) => top_level(function, "; "),
        Declaration::Pattern(pattern, value) => format!("{pattern} = {value}"),
        Declaration::Free(name, annotation) => format!("{name} :: {annotation}; {name} free"),
    }))
}

fn alternatives(rules: &[Rule]) -> String {
    block(rules.iter().map(|each| rule(each, "->")))
}

fn statements(mut expr: &Expr) -> Vec<String> {
    let mut lines = vec![];
    while let Expr::Do(statement, rest) = expr {
        lines.push(match &**statement {
            Statement::Run(action) => action.to_string(),
            Statement::Bind(name, action) => format!("{name} <- {action}"),
            Statement::Let(declarations) => format!("let {}", locals(declarations)),
        });
        expr = rest;
    }
    lines.push(expr.to_string());
    lines
}

impl Display for Class {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let methods =
            |methods: &[Function]| joined(methods.iter().map(|each| top_level(each, "\n  ")), "\n  ");
        writeln!(f, "class Weigh a where\n  sample :: a\n  weigh :: a -> Int\n  blend :: a -> a -> a")?;
        writeln!(f, "  {}", methods(&self.defaults))?;
        self.instances.iter().try_for_each(|(head, own)| {
            let context = if matches!(head, Type::List(_)) { "Weigh a => " } else { "" };
            writeln!(f, "instance {context}Weigh {head} where\n  {}", methods(own))
        })
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Type::Unit => write!(f, "()"),
            Type::List(element) => write!(f, "[{element}]"),
            Type::Pair(first, second) => write!(f, "({first}, {second})"),
            Type::Function(argument, result) => write!(f, "({argument} -> {result})"),
            Type::Action(result) => write!(f, "(IO {result})"),
            Type::Reference => write!(f, "(IORef Int)"),
            Type::Parameter => write!(f, "a"),
            Type::Int | Type::Bool | Type::Colour | Type::Shape | Type::Score => write!(f, "{self:?}"),
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Pattern::Wildcard => write!(f, "_"),
            Pattern::Variable(name) => write!(f, "{name}"),
            Pattern::Int(value) => write!(f, "{value}"),
            Pattern::Construct(name, parts) => write!(f, "{}", call(name, parts)),
            Pattern::Record(name, parts) => write!(f, "({name} {})", fields(parts)),
            Pattern::As(name, inner) => write!(f, "({name}@{inner})"),
            Pattern::Lazy(inner) => write!(f, "(~{inner})"),
            Pattern::Split(front, rest) => write!(f, "({front} ++ {rest})"),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Expr::Int(value) => write!(f, "{value}"),
            Expr::Text(text) => write!(f, "{text:?}"),
            Expr::Name(name) | Expr::Overloaded(name, _) => write!(f, "{name}"),
            Expr::Typed(inner, annotation) => write!(f, "({inner} :: {annotation})"),
            Expr::Construct(name, parts) | Expr::Library(name, parts) => write!(f, "{}", call(name, parts)),
            Expr::Apply(function, arguments) => write!(f, "({function} {})", joined(arguments, " ")),
            Expr::Lambda(lambda) => write!(f, "(\\ {})", rule(lambda, "->")),
            Expr::Section(operator, right) => write!(f, "({operator} {right})"),
            Expr::If(parts) => write!(f, "(if {} then {} else {})", parts[0], parts[1], parts[2]),
            Expr::Case(subject, rules) => write!(f, "(case {subject} of {})", alternatives(rules)),
            Expr::FlexibleCase(subject, rules) => write!(f, "(fcase {subject} of {})", alternatives(rules)),
            Expr::Let(declarations, body) => write!(f, "(let {} in {body})", locals(declarations)),
            Expr::Record(name, parts) => write!(f, "({name} {})", fields(parts)),
            Expr::Update(record, parts) => write!(f, "(({record}) {})", fields(parts)),
            Expr::Select(label, record) => write!(f, "({label} {record})"),
            Expr::Comprehension(pattern, parts) => {
                write!(f, "[{} | {pattern} <- {}, {}]", parts[2], parts[0], parts[1])
            }
            Expr::Do(..) => write!(f, "(do {{ {} }})", statements(self).join("\n    ; ")),
        }
    }
}
