//! `--semantics all`: a table of which semantics give which answers.

use std::collections::HashMap;
use std::time::Duration;

use compiler::Semantics;
use serde_json::json;
use toolchain::is_plural;
use vm::{ErrorKind, Machine, Progress};

use super::Run;
use super::answers::SLICE;
use crate::failure::{Failure, NO_ANSWER, Result};
use crate::host::Batch;
use crate::{memory, output, supervisor};

/// Answers that are wider than this do not widen their column.
const WIDEST: usize = 60;

/// The flags of the search and the limits hold for each semantics; the time is divided among them.
pub fn compare(run: &Run, time_left: impl Fn() -> Option<Duration>) -> Result<()> {
    let file = run.file.as_deref().filter(|file| is_plural(file));
    let file = file.ok_or_else(|| Failure::usage("--semantics all needs a .plural file"))?;
    let mut table = Table::default();
    let mut limit = None;
    for (column, &semantics) in Semantics::ALL.iter().enumerate() {
        let mut loader = run.loader();
        loader.semantics = Some(semantics);
        let program = loader.program(Some(file), run.eval.as_deref(), &Batch::default())?.program;
        let share = time_left().map(|time| time / (Semantics::ALL.len() - column) as u32);
        let heap = run.max_heap.unwrap_or_else(memory::default_heap_limit);
        let mut machine = run.machine(&program, heap, share, &[]);
        let is_whole = match table.collect(&mut machine, semantics, run.first)? {
            End::Exhausted => run.depth.is_none(),
            End::Enough => false,
            End::Limit(reached) => {
                limit.get_or_insert(Failure::from(reached).hint(format_args!("under {semantics}")));
                false
            }
        };
        table.unfinished.extend((!is_whole).then_some(semantics));
    }
    let mut output = output::lock();
    let lines = if run.json { table.json() } else { table.text() };
    lines.iter().try_for_each(|line| output.line(line))?;
    output.flush()?;
    match limit {
        Some(limit) => Err(limit),
        None if table.rows.is_empty() => Err(Failure::plain(NO_ANSWER, "no value found under any semantics")),
        None => Ok(()),
    }
}

enum End {
    Exhausted,
    Enough,
    Limit(vm::Error),
}

#[derive(Default)]
struct Table {
    /// Each answer with the semantics that gave it, in the order in which they were first found.
    rows: Vec<(String, Vec<Semantics>)>,
    positions: HashMap<String, usize>,
    /// Those whose search was cut short, so that they may have further answers.
    unfinished: Vec<Semantics>,
}

impl Table {
    fn collect(&mut self, machine: &mut Machine, semantics: Semantics, wanted: Option<u64>) -> Result<End> {
        let mut answers = machine.run_goal()?;
        let mut count = 0;
        while Some(count) != wanted {
            match answers.advance(SLICE) {
                Ok(Progress::Answer(answer)) => {
                    count += 1;
                    let position = *self.positions.entry(answer.to_string()).or_insert_with_key(|text| {
                        self.rows.push((text.clone(), vec![]));
                        self.rows.len() - 1
                    });
                    self.rows[position].1.push(semantics);
                }
                Ok(Progress::Paused) => {}
                Ok(_) => return Ok(End::Exhausted),
                Err(error) if matches!(error.kind(), ErrorKind::Limit(_)) => return Ok(End::Limit(error)),
                Err(error) => return Err(error.into()),
            }
            // The deadline is left to the machine, so that the table is still printed.
            supervisor::check_interrupt()?;
        }
        Ok(End::Enough)
    }

    fn text(&self) -> Vec<String> {
        let widths =
            self.rows.iter().map(|(answer, _)| answer.chars().count()).filter(|&width| width <= WIDEST);
        let width = widths.fold("answer".len(), usize::max);
        let line = |first: &str, cell: &dyn Fn(Semantics) -> &'static str| {
            let cells = Semantics::ALL.iter().map(|&each| format!("  {:^1$}", cell(each), each.name().len()));
            format!("{first:width$}{}", cells.collect::<String>()).trim_end().to_owned()
        };
        let rows = self.rows.iter().map(|(answer, givers)| {
            line(answer, &|semantics| match () {
                _ if givers.contains(&semantics) => "x",
                _ if self.unfinished.contains(&semantics) => "?",
                _ => "-",
            })
        });
        (!self.rows.is_empty()).then(|| line("answer", &Semantics::name)).into_iter().chain(rows).collect()
    }

    fn json(&self) -> Vec<String> {
        let row = |(answer, givers): &(String, Vec<Semantics>)| {
            let found: Vec<_> = givers.iter().map(|each| each.name()).collect();
            let open: Vec<_> = self
                .unfinished
                .iter()
                .filter(|each| !givers.contains(each))
                .map(|each| each.name())
                .collect();
            format!(
                r#"{{"value":{},"semantics":{},"undecided":{}}}"#,
                json!(answer),
                json!(found),
                json!(open)
            )
        };
        self.rows.iter().map(row).collect()
    }
}
