//! Runs one test, case by case.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Instant;

use compiler::flat::Type;
use compiler::name::{Name, Symbol};
use vm::{ErrorKind, Limit, Limits, Machine, NoAnswer, Term};

use super::arguments::{Arguments, Generated};
use super::discover::spell;
use super::harness::generator_entry;
use super::shapes::{Catalogue, qualified};
use super::{Budget, Plan, TestedModule, Verdict};
use crate::Host;

/// A test gives up when a condition has ruled out so many cases.
const MOST_SKIPPED: usize = 10_000;

pub(super) fn run(
    machine: &mut Machine,
    module: &TestedModule,
    plan: &Plan,
    budget: Budget,
    host: &dyn Host,
) -> Verdict {
    host.connect(machine);
    machine.system().set_arguments(module.name.as_str(), Vec::<String>::new());
    let mut trial = Trial {
        machine,
        host,
        module: module.name,
        entry: &plan.entry,
        catalogue: &module.catalogue,
        budget,
        deadline: budget.time.and_then(|time| Instant::now().checked_add(time)),
        count: Count::default(),
    };
    let verdict = trial.run(&plan.parameters, &module.generated, plan.tries_undefined_parts);
    // What the test has printed comes before its verdict. Output that is lost fails the report as well.
    _ = trial.machine.system().flush();
    verdict.unwrap_or_else(|| {
        let types: Vec<_> = plan.parameters.iter().map(spell).collect();
        Verdict::NotRun(format!("arguments cannot be made for {}", types.join(", ")))
    })
}

struct Trial<'a> {
    machine: &'a mut Machine,
    host: &'a dyn Host,
    module: Symbol,
    entry: &'a str,
    catalogue: &'a Catalogue,
    budget: Budget,
    deadline: Option<Instant>,
    count: Count,
}

#[derive(Default)]
struct Count {
    passed: usize,
    skipped: usize,
    labels: BTreeMap<String, usize>,
}

/// Why no further case is tried.
enum Stop {
    Enough,
    /// With the values that `for` and `forAll` chose, and the reasons.
    Refuted(Vec<String>, Vec<String>),
}

impl Trial<'_> {
    /// Nothing if there are no arguments to try. With `partial`, a second round has undefined parts.
    fn run(&mut self, parameters: &[Type], generated: &[Name], partial: bool) -> Option<Verdict> {
        let generated = match self.generate(if parameters.is_empty() { &[] } else { generated }) {
            Ok(generated) => generated,
            Err(verdict) => return Some(verdict),
        };
        let catalogue = self.catalogue;
        let most = 2 * self.budget.cases + MOST_SKIPPED + 1;
        let arguments = |partial| Arguments::new(catalogue, &generated, partial, most);
        arguments(false).cases(parameters).next()?;

        let mut is_complete = arguments(false).are_finite(parameters);
        for is_second in [false, true].into_iter().take(1 + usize::from(partial)) {
            let goal = self.count.passed + self.budget.cases;
            let is_new = |case: &Vec<Term>| !is_second || case.iter().any(has_undefined_part);
            for case in arguments(is_second).cases(parameters).filter(is_new) {
                match self.try_case(&case, goal) {
                    ControlFlow::Continue(()) => continue,
                    ControlFlow::Break(Stop::Enough) => is_complete = false,
                    ControlFlow::Break(Stop::Refuted(chosen, reasons)) => {
                        return Some(self.refutation(&case, chosen, reasons));
                    }
                }
                break;
            }
        }
        Some(self.count.verdict(is_complete, parameters.is_empty()))
    }

    fn generate(&mut self, types: &[Name]) -> Result<Generated, Verdict> {
        let mut generated = Generated::new();
        for (index, name) in types.iter().enumerate() {
            let wanted = self.budget.cases + 1;
            self.limit();
            let first = self
                .machine
                .call(&format!("{}.{}", self.module, generator_entry(index)), &[wanted.into()])
                .map(|mut answers| answers.next());
            let shapes = match first.transpose().map(Result::flatten) {
                Some(Ok(ref answer)) if let Term::List(shapes) = &answer.value => {
                    shapes.iter().map(qualified).collect()
                }
                Some(Err(error)) => {
                    return Err(Verdict::failed(format_args!(
                        "in gen{}: {}",
                        name.base,
                        explain(&error, self.host)
                    )));
                }
                _ => vec![],
            };
            let is_all = shapes.len() < wanted;
            generated.insert(*name, (shapes, is_all));
        }
        Ok(generated)
    }

    /// Goes on until `goal` cases have passed, and there is one more.
    fn try_case(&mut self, case: &[Term], goal: usize) -> ControlFlow<Stop> {
        let refute = |reason: String| ControlFlow::Break(Stop::Refuted(vec![], vec![reason]));
        let is_enough = |count: &Count| count.passed >= goal || count.skipped >= MOST_SKIPPED;
        if is_enough(&self.count) {
            return ControlFlow::Break(Stop::Enough);
        }
        self.limit();
        let mut answers =
            match self.machine.call(&format!("{}.{}", self.module, self.entry), &[case.to_vec().into()]) {
                Ok(answers) => answers,
                Err(error) => return refute(explain(&error, self.host)),
            };
        let mut has_value = false;
        for answer in &mut answers {
            if is_enough(&self.count) {
                return ControlFlow::Break(Stop::Enough);
            }
            has_value = true;
            match answer {
                Ok(answer) => self.count.add(&answer.value, self.catalogue)?,
                Err(error) => return refute(explain(&error, self.host)),
            }
        }
        match answers.no_answer() {
            reason @ NoAnswer::Suspended(_) => refute(reason.to_string()),
            reason if !has_value => refute(reason.to_string()),
            _ => ControlFlow::Continue(()),
        }
    }

    fn limit(&mut self) {
        let mut limits = Limits::default().heap(self.budget.heap);
        if let Some(steps) = self.budget.steps {
            limits = limits.steps(steps);
        }
        if let Some(deadline) = self.deadline {
            limits = limits.time(deadline.saturating_duration_since(Instant::now()));
        }
        self.machine.set_limits(limits);
    }

    fn refutation(&self, case: &[Term], chosen: Vec<String>, reasons: Vec<String>) -> Verdict {
        let inputs: Vec<_> = case.iter().map(|shape| self.catalogue.show(shape)).chain(chosen).collect();
        let summary =
            if inputs.is_empty() { String::new() } else { format!("case {}", self.count.passed + 1) };
        let arguments = inputs.iter().map(|input| format!("argument:  {input}"));
        Verdict::Failed { summary, details: arguments.chain(reasons).collect() }
    }
}

impl Count {
    /// Takes note of a `Test.Prop.Runner.Finding`.
    fn add(&mut self, finding: &Term, catalogue: &Catalogue) -> ControlFlow<Stop> {
        let texts = |term: &Term| term.to::<Vec<String>>().unwrap_or_default();
        let refute = |reason| ControlFlow::Break(Stop::Refuted(vec![], vec![reason]));
        let only = |side, shape| {
            refute(format!("result:    {}, which only the {side} operation has", catalogue.show(shape)))
        };
        match finding.as_constructor() {
            Some(("Defined", [])) => {}
            Some(("Skipped", [])) => self.skipped += 1,
            Some(("Passed", [labels])) => {
                self.passed += 1;
                texts(labels).into_iter().for_each(|label| *self.labels.entry(label).or_default() += 1);
            }
            Some(("Refuted", [chosen, reasons])) => {
                return ControlFlow::Break(Stop::Refuted(texts(chosen), texts(reasons)));
            }
            Some(("Violation", [shape])) => {
                return refute(format!(
                    "result:    {}, which does not meet the postcondition",
                    catalogue.show(shape)
                ));
            }
            Some(("OnlyLeft", [shape])) => return only("first", shape),
            Some(("OnlyRight", [shape])) => return only("second", shape),
            _ => return refute(format!("the property gave {finding}")),
        }
        ControlFlow::Continue(())
    }

    fn verdict(&self, is_complete: bool, is_single: bool) -> Verdict {
        let cases = |count| format!("{count} case{}", if count == 1 { "" } else { "s" });
        let mut summary = match self.passed {
            0 if !is_complete && self.skipped > 0 => {
                return Verdict::failed(format_args!(
                    "its condition held in none of {}",
                    cases(self.skipped)
                ));
            }
            1 if is_single && is_complete && self.skipped == 0 => String::new(),
            2.. if is_complete => format!("all {}", cases(self.passed)),
            _ => cases(self.passed),
        };
        if self.skipped > 0 {
            summary += &format!(", {} skipped", self.skipped);
        }
        let mut labels: Vec<_> = self.labels.iter().collect();
        labels.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        Verdict::Passed {
            summary,
            labels: labels.iter().map(|(label, count)| format!("{count:>3} {label}")).collect(),
        }
    }
}

fn has_undefined_part(shape: &Term) -> bool {
    let mut pending = vec![shape];
    while let Some(shape) = pending.pop() {
        match shape.as_constructor() {
            Some((name, [])) if name.ends_with("Undefined") => return true,
            Some((_, [_, Term::List(fields)])) => pending.extend(fields.iter()),
            _ => {}
        }
    }
    false
}

fn explain(error: &vm::Error, host: &dyn Host) -> String {
    match error.kind() {
        ErrorKind::Limit(limit) => {
            let name = match limit {
                Limit::Heap => "heap",
                Limit::Steps => "step",
                _ => "time",
            };
            let advice = host.setting_for(limit).map(|setting| format!("; {setting} raises it"));
            format!("the {name} limit was reached{}", advice.unwrap_or_default())
        }
        ErrorKind::Exit(status) => format!("the test exited with status {status}"),
        _ => format!("error: {error}"),
    }
}
