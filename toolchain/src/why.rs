//! Why there is no answer: a second run, with probes, finds the calls that failed or wait.
//!
//! That run is bounded and reaches nothing outside.

use std::time::Duration;

use compiler::Traced;
use compiler::instrument::{Probes, Site, SiteKind};
use vm::trace::{Finding, Journal, application, first_order};
use vm::{Limits, Machine, Program, Search, Term};

/// How much of its input a run keeps, in case it has to be explained: give it to `System::record_inputs`.
pub const INPUT_BYTES: usize = 4 << 20;

const STEPS: u64 = 30_000_000;
const HEAP: usize = 256 << 20;
const TIME: Duration = Duration::from_secs(5);
const SHOWN: usize = 5;

/// Paragraphs on why `goal` has no answer; perhaps none. `journal` is that of the first run.
pub fn explain(
    source: Option<&compiler::Program>,
    goal: Option<&str>,
    search: Search,
    journal: Option<Journal>,
) -> Vec<String> {
    match (source, journal) {
        (None, _) => vec![unexplained("bytecode cannot be examined; run the source")],
        (_, None) => vec![unexplained("the run has read too much input to be repeated")],
        (Some(source), Some(journal)) => explanation(source, goal, search, journal).unwrap_or_default(),
    }
}

fn unexplained(reason: &str) -> String {
    format!("There is no explanation: {reason}.")
}

fn explanation(
    program: &compiler::Program,
    goal: Option<&str>,
    search: Search,
    journal: Journal,
) -> Option<Vec<String>> {
    let mut traced = program.traced(goal, Probes::Failures).ok()?;
    let mut machine = Machine::new(&Program::from_bytes(std::mem::take(&mut traced.bytecode)).ok()?);
    let limits = Limits::default().steps(STEPS).heap(HEAP);
    let has_clock = !cfg!(all(target_family = "wasm", target_os = "unknown"));
    machine.set_limits(if has_clock { limits.time(TIME) } else { limits }).set_search(search);
    machine.system().replay(journal);
    let (mut findings, course) = machine.trace_failures(traced.legend.function_names().into()).ok()?;

    let is_suspended = findings.iter().any(|finding| finding.waits);
    let rank = |finding: &Finding| rank(&traced, finding).filter(|_| finding.waits == is_suspended);
    findings.retain(|finding| rank(finding).is_some());
    // What happens once says more than what prunes a search all the time.
    findings.sort_by_key(|finding| (rank(finding), finding.count));
    if findings.first().and_then(rank) < Some(OVERLAP) {
        findings.retain(|finding| rank(finding) < Some(OVERLAP));
    }

    let mut paragraphs: Vec<String> =
        findings.iter().take(SHOWN).map(|finding| paragraph(&traced, finding)).collect();
    if findings.len() > SHOWN {
        paragraphs.push(format!("Branches also end in {} more places.", findings.len() - SHOWN));
    }
    if course.is_finished.is_err() {
        paragraphs.push(match findings.is_empty() {
            true => unexplained("the run is too long to be examined"),
            false => "Only the start of the run was examined.".into(),
        });
    }
    Some(paragraphs).filter(|_| course.answers == 0)
}

/// One of several overlapping rules that does not match is no news, unless there is no other.
const OVERLAP: u8 = 3;

/// The most telling come first.
fn rank(traced: &Traced, finding: &Finding) -> Option<u8> {
    let site = traced.legend.sites.get(finding.site)?;
    let is_false = finding.value == Term::from(false);
    match site.kind {
        _ if finding.waits => Some(0),
        _ if finding.breaks_constraints => Some(1),
        SiteKind::Rules { overlap: true } | SiteKind::Combination => Some(OVERLAP),
        // It is the end of the alternatives, and no mistake.
        _ if traced.legend.functions[site.function].name.to_string() == "Prelude.anyOf" => Some(OVERLAP),
        SiteKind::Rules { .. } | SiteKind::Match if !is_false => Some(0),
        SiteKind::Rules { .. } | SiteKind::Match | SiteKind::Guards | SiteKind::Failed => Some(1),
        SiteKind::Constraint => Some(1),
        SiteKind::Unification => Some(2),
        SiteKind::Primitive | SiteKind::Call(_) => None,
    }
}

fn paragraph(traced: &Traced, finding: &Finding) -> String {
    let site = traced.legend.sites[finding.site];
    let from = traced.legend.sites[finding.caller_site];
    if site.kind == SiteKind::Constraint && !finding.waits {
        return refused_constraint(traced, finding, from);
    }
    let function = &traced.legend.functions[site.function];
    if finding.breaks_constraints {
        let shown = if function.is_library { from } else { site };
        let place = location(traced, shown).map_or(String::new(), |location| location + ": ");
        return format!(
            "{place}a variable is bound against its constraints{}",
            count_and_excerpt(traced, finding, shown)
        );
    }
    let own = call(traced, site.function, &finding.arguments);
    let caller = call(traced, from.function, &finding.caller_arguments);
    let is_own = function.is_goal || (!function.is_library && own.is_some());

    let shown = if is_own { site } else { from };
    let mut text = location(traced, shown).map_or(String::new(), |location| location + ": ");
    text += &cause(traced, finding, site.kind, own.as_deref());
    text += &count_and_excerpt(traced, finding, shown);
    if let SiteKind::Call(callee) = from.kind
        && let Some(entrance) = traced.legend.functions[callee].spelling.as_ref()
        && !is_own
        && function.spelling.as_ref() != Some(entrance)
    {
        text += &format!("\n  reached through `{entrance}`");
    }
    match (caller, location(traced, from)) {
        (Some(caller), Some(location)) if is_own => text + &format!("\n  called by `{caller}` at {location}"),
        (Some(caller), _) => text + &format!("\n  in `{caller}`"),
        (None, _) => text,
    }
}

/// A constraint is known by the call that made it, however much later it fails.
fn refused_constraint(traced: &Traced, finding: &Finding, from: Site) -> String {
    let name = match from.kind {
        SiteKind::Call(callee) => traced.legend.functions[callee].spelling.as_ref(),
        _ => None,
    };
    let subject = name.map_or("a constraint".into(), |name| format!("the constraint `{name}`"));
    let place = location(traced, from).map_or(String::new(), |location| location + ": ");
    format!("{place}{subject} cannot be satisfied{}", count_and_excerpt(traced, finding, from))
}

fn count_and_excerpt(traced: &Traced, finding: &Finding, shown: Site) -> String {
    let count = (finding.count > 1).then(|| format!(" ({} branches end here)", finding.count));
    count
        .into_iter()
        .chain(traced.excerpt(shown.function, shown.line).map(|line| format!("\n{line}")))
        .collect()
}

fn cause(traced: &Traced, finding: &Finding, kind: SiteKind, call: Option<&str>) -> String {
    let value = &finding.value;
    let within = call.map_or(String::new(), |call| format!(" in `{call}`"));
    match (kind, call) {
        (_, call) if finding.waits => {
            let subject = call.map_or("a match".into(), |call| format!("`{call}`"));
            match value {
                Term::List(arguments) if let [variable @ Term::Variable(_)] = &arguments[..] => {
                    format!("{subject} waits for the variable `{variable}`")
                }
                Term::List(_) | Term::String(_) => format!("{subject} waits for a variable in its arguments"),
                variable => format!("{subject} waits for the variable `{variable}`"),
            }
        }
        (SiteKind::Rules { overlap: false }, Some(call)) => format!("`{call}` matches no rule"),
        (SiteKind::Rules { overlap: true }, Some(call)) => format!("`{call}` does not match this rule"),
        (SiteKind::Guards, _) => format!("no guard holds{within}"),
        (SiteKind::Failed, _) => "`failed` is evaluated".into(),
        (SiteKind::Unification, Some(call)) => format!("`{call}` does not unify"),
        (SiteKind::Combination, _) => "the values of a pattern's variables occur together in no match".into(),
        _ => format!("no pattern matches `{}`{within}", written(traced, value)),
    }
}

fn call(traced: &Traced, function: usize, arguments: &[Term]) -> Option<String> {
    let name = traced.legend.functions[function].spelling.as_ref()?;
    Some(written(traced, &application(name, arguments.iter().cloned())))
}

fn written(traced: &Traced, term: &Term) -> String {
    // The only functions in a `.plural` program are those that stand for sets.
    if traced.legend.is_first_order {
        first_order(term).replace("<function>", "<set>")
    } else {
        term.to_string()
    }
}

fn location(traced: &Traced, site: Site) -> Option<String> {
    traced.location(site.function, site.line)
}
