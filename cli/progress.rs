//! The one updating line that a long search or a download shows on a terminal.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::failure::is_screen;
use crate::options::show_size;

const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(100);

static SHOWN: AtomicBool = AtomicBool::new(false);

pub struct ProgressLine {
    start: Instant,
    /// When, since the start, to draw next; never, if there is no terminal.
    next: Duration,
}

impl ProgressLine {
    pub fn new() -> Self {
        ProgressLine { start: Instant::now(), next: DELAY }
    }

    /// Draws the line if that is due. Call [`erase`] before writing anything else.
    pub fn update(&mut self, answers: u64, stats: impl FnOnce() -> vm::Stats) {
        let elapsed = self.start.elapsed();
        if elapsed < self.next {
            return;
        }
        if !is_screen() {
            self.next = Duration::MAX;
            return;
        }
        self.next = elapsed + INTERVAL;
        let stats = stats();
        let (branches, memory) = (stats.choices + 1, show_size(stats.peak_heap_bytes));
        SHOWN.store(true, Relaxed);
        draw(&format!(
            "{branches} branches, {answers} answers, {memory} heap, {:.1} s",
            elapsed.as_secs_f64()
        ));
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        erase();
    }
}

/// A line that machines draw by themselves, for searches that do not pause. They may be on any threads.
#[derive(Clone)]
pub struct SharedLine(Arc<Mutex<Totals>>);

pub struct Totals {
    line: ProgressLine,
    pub answers: u64,
    stats: vm::Stats,
}

impl SharedLine {
    pub fn new() -> Self {
        SharedLine(Arc::new(Mutex::new(Totals {
            line: ProgressLine::new(),
            answers: 0,
            stats: vm::Stats::default(),
        })))
    }

    /// Nothing is drawn while this is held.
    pub fn lock(&self) -> MutexGuard<'_, Totals> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds what `machine` spends from now on.
    pub fn follow(&self, machine: &mut vm::Machine) {
        let (shared, mut counted) = (self.clone(), vm::Stats::default());
        machine.observe(move |spent| {
            let Totals { line, answers, stats } = &mut *shared.lock();
            stats.choices += spent.choices - counted.choices;
            stats.peak_heap_bytes += spent.peak_heap_bytes - counted.peak_heap_bytes;
            counted = spent;
            line.update(*answers, || *stats);
        });
    }
}

/// How far a download is. Call [`erase`] before writing anything else.
pub fn show_download(bytes: u64, total: Option<u64>) {
    if is_screen() {
        SHOWN.store(true, Relaxed);
        let total = total.map(|total| format!(" of {}", show_size(total)));
        draw(&format!("  {}{}", show_size(bytes), total.unwrap_or_default()));
    }
}

pub fn erase() {
    if SHOWN.load(Relaxed) && SHOWN.swap(false, Relaxed) {
        draw("");
    }
}

fn draw(line: &str) {
    // A terminal that has gone needs no progress.
    let _ = io::stderr().write_all(format!("\r{line}\x1b[K").as_bytes());
}
