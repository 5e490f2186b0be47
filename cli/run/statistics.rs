//! `--stats` and `--profile`.

use std::time::Duration;

use vm::{NativeSymbol, ProfileEntry, Stats};

use crate::failure::tell;
use crate::options::show_size;

/// How many functions a profile lists.
const ROWS: usize = 30;

pub fn report(stats: &Stats, answers: u64, loading: Duration, running: Duration) {
    let time = |duration: Duration| format!("{:.1} ms", duration.as_secs_f64() * 1000.0);
    let rows = [
        ("answers", answers.to_string()),
        ("steps", stats.steps.to_string()),
        ("choices", stats.choices.to_string()),
        ("allocation", format!("{} bytes", stats.allocated_bytes)),
        ("collections", stats.collections.to_string()),
        ("peak heap", format!("{} bytes", stats.peak_heap_bytes)),
        ("native code", format!("{} bytes, {} functions", stats.native_bytes, stats.native_functions)),
        ("load time", time(loading)),
        ("run time", time(running)),
        ("collecting", time(stats.collection_time)),
    ];
    tell(rows.map(|(name, value)| format!("{:13}{value}", format!("{name}:"))).join("\n"));
}

/// Writes the file in which `perf report` looks for the names of code that no binary holds.
pub fn write_perf_map(symbols: &[NativeSymbol]) -> crate::failure::Result<()> {
    let path = format!("/tmp/perf-{}.map", std::process::id());
    let line = |NativeSymbol { code, name }: &NativeSymbol| {
        format!("{:x} {:x} {}\n", code.start, code.end - code.start, name.replace(char::is_control, " "))
    };
    // One of an earlier process is removed and not written through, since anyone may have left a link there.
    _ = std::fs::remove_file(&path);
    std::fs::File::create_new(&path)
        .and_then(|mut file| {
            std::io::Write::write_all(&mut file, symbols.iter().map(line).collect::<String>().as_bytes())
        })
        .map_err(|error| crate::failure::Failure::usage(format_args!("cannot write {path}: {error}")))
}

pub fn report_profile(entries: &[ProfileEntry]) {
    let total = entries.iter().map(|entry| entry.steps).sum::<u64>().max(1);
    let mut table = format!("{:>12} {:>6} {:>10} {:>10}  function", "steps", "%", "allocation", "choices");
    for ProfileEntry { function, steps, bytes, choices, .. } in entries.iter().take(ROWS) {
        let share = *steps as f64 * 100.0 / total as f64;
        table += &format!("\n{steps:>12} {share:>6.1} {:>10} {choices:>10}  {function}", show_size(*bytes));
    }
    if entries.len() > ROWS {
        table += &format!("\nand {} more functions", entries.len() - ROWS);
    }
    tell(table);
}
