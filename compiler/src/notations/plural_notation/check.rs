//! What the grammar cannot say: arities, the form of a left-hand side, scopes and declarations.

use rustc_hash::FxHashMap;

use super::rules::{Declaration, FF, Kind, Rule, Rules, TT, TermId};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Source, Span};

/// More would only repeat a cause.
const MOST_FAULTS: usize = 20;

/// Reports the first fault of each statement, and enters the declarations in `rules`.
pub fn program(
    source: &Source,
    rules: &mut Rules,
    declarations: &[Declaration],
) -> Result<(), Vec<Diagnostic>> {
    let mut faults: Vec<_> =
        rules.rules.iter().filter_map(|&each| Some((each.span, rule(rules, each).err()?))).collect();
    let mut declared = FxHashMap::default();
    for declaration in declarations {
        let Declaration { function, span, .. } = *declaration;
        let first = *declared.entry(function).or_insert(span);
        let outcome = if first == span {
            declare(rules, declaration)
        } else {
            let message = format!("`{function}` is already declared on line {}", source.line_of(first.start));
            Err(Fault { earlier: Some(first), ..fault(span, message) })
        };
        faults.extend(outcome.err().map(|fault| (span, fault)));
    }
    faults.sort_by_key(|(statement, _)| *statement);
    faults.truncate(MOST_FAULTS);
    if faults.is_empty() {
        return Ok(());
    }
    Err(faults.into_iter().map(|(statement, fault)| fault.in_statement(source, statement)).collect())
}

/// Checks the last of the `rules`.
pub fn goal(source: &Source, rules: &Rules) -> Result<(), Vec<Diagnostic>> {
    let checked = rules.rules.last().map_or(Ok(()), |goal| {
        rules.within(goal.right).try_for_each(|(id, term)| match term.kind {
            Kind::Variable { name, .. } => {
                Err(fault(term.span, format!("a goal has no variables, but `{name}` is one")))
            }
            _ => arity(rules, id),
        })
    });
    checked.map_err(|fault| vec![source.error(fault.span, fault.message)])
}

struct Fault {
    span: Span,
    message: String,
    /// The declaration that this one repeats.
    earlier: Option<Span>,
}

fn fault(span: Span, message: impl Into<String>) -> Fault {
    Fault { span, message: message.into(), earlier: None }
}

impl Fault {
    /// The message always names the line on which the statement starts.
    fn in_statement(self, source: &Source, statement: Span) -> Diagnostic {
        let (line, column) = source.position(self.span.start);
        let error = if line == source.line_of(statement.start) {
            source.error(self.span, self.message)
        } else {
            source
                .error(statement, self.message)
                .label(source.label(self.span, "here"))
                .hint(format!("see line {line}, column {column}"))
        };
        self.earlier
            .map(|earlier| source.label(earlier, "the other one"))
            .into_iter()
            .fold(error, Diagnostic::label)
    }
}

fn rule(rules: &Rules, rule: Rule) -> Result<(), Fault> {
    let left = &rules[rule.left];
    let built_in =
        |name: &str| Err(fault(left.span, format!("`{name}` is built in, so it cannot have rules")));
    match left.kind {
        Kind::Variable { .. } => {
            return Err(fault(left.span, "the left-hand side of a rule cannot be a variable"));
        }
        Kind::Choice => return built_in("?"),
        Kind::If => return built_in("if"),
        Kind::Apply(head @ (TT | FF)) => return built_in(rules[head].name.as_str()),
        Kind::Apply(_) => arity(rules, rule.left)?,
    }
    for (id, term) in left.arguments.iter().flat_map(|&pattern| rules.within(pattern)) {
        let misplaced = |what: &str| Err(fault(term.span, format!("{what} cannot stand in a pattern")));
        match term.kind {
            Kind::Variable { name, binder } if binder != id => {
                return Err(fault(term.span, format!("`{name}` occurs twice on the left-hand side")));
            }
            Kind::Choice => return misplaced("`?`"),
            Kind::If => return misplaced("`if`"),
            Kind::Apply(head) if let Some(own) = rules[head].rules.first() => {
                return misplaced(&format!("the function `{}` (line {})", rules[head].name, own.line));
            }
            _ => arity(rules, id)?,
        }
    }
    rules.within(rule.right).try_for_each(|(id, term)| match term.kind {
        Kind::Variable { name, binder } if binder > rule.left => {
            Err(fault(term.span, format!("`{name}` does not occur on the left-hand side")))
        }
        _ => arity(rules, id),
    })
}

fn arity(rules: &Rules, id: TermId) -> Result<(), Fault> {
    let term = &rules[id];
    match term.head().map(|head| &rules[head]) {
        Some(head) if head.arity != term.arguments.len() => {
            let here = count(term.arguments.len(), "argument");
            Err(fault(term.span, format!("`{}` has {here} here, but {} elsewhere", head.name, head.arity)))
        }
        _ => Ok(()),
    }
}

fn declare(rules: &mut Rules, &Declaration { function, plurality, span }: &Declaration) -> Result<(), Fault> {
    let Some(id) = rules.find(function).filter(|&id| rules[id].is_function()) else {
        return Err(fault(span, format!("`{function}` is not a function, since it has no rules")));
    };
    let head = &mut rules.heads[id.0];
    head.plural = match plurality {
        "singular" | "plural" => vec![plurality == "plural"; head.arity],
        letters if letters.len() == head.arity => letters.chars().map(|letter| letter == 'p').collect(),
        letters => {
            let arguments = count(head.arity, "argument");
            let letters = count(letters.len(), "letter");
            return Err(fault(
                span,
                format!("`{function}` has {arguments}, but its declaration has {letters}"),
            ));
        }
    };
    Ok(())
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
