//! `cvm run`: the flags, and the machine that they describe.

mod answers;
mod comparison;
mod json;
mod statistics;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use toolchain::{Loaded, why};
use vm::{Fingerprint, Limits, Machine, NativeMode, Program, Search, Strategy};

use self::answers::Printer;
pub use self::answers::leftover_note;
use crate::effects::Permit;
use crate::failure::{Failure, NO_ANSWER, Result};
use crate::options::{self, SemanticsFlag, command_with_loader};
use crate::{load, memory, supervisor};

/// More would only exhaust the system.
const MAX_THREADS: usize = 1024;

command_with_loader! {
    /// Evaluate an expression and print its answers. Arguments after `--` go to the program.
    #[argh(
        subcommand,
        name = "run",
        help_triggers("-h", "--help"),
        example = "cvm run Queens.curry
cvm run Queens.curry -e 'queens 10' --first 1
cvm run -e 'xs ++ ys =:= [1, 2] where xs, ys free' --json
cvm run queens.cbc --threads 4
cvm run Tool.curry -- input.txt",
        error_code(1, "A run-time error, or wrong usage."),
        error_code(2, "No answer."),
        error_code(3, "The program was refused."),
        error_code(4, "A limit was reached."),
        error_code(70, "An internal error of cvm.")
    )]
    pub struct Run {
        /// a .curry, .lcurry, .plural, .flat, .fcy, .casm or .cbc file; without one, -e sees the Prelude, and without both, the package's executable runs
        #[argh(positional, arg_name = "FILE")]
        file: Option<PathBuf>,
        /// the goal (default: main); name its free variables as in `x + 1 where x free`
        #[argh(option, short = 'e', arg_name = "EXPR")]
        eval: Option<String>,
        /// the strategy: dfs (default), bfs, ids or fair
        #[argh(option, arg_name = "S", default = "Strategy::Dfs", from_str_fn(options::strategy))]
        search: Strategy,
        /// stop after N answers
        #[argh(option, arg_name = "N", from_str_fn(options::positive))]
        first: Option<u64>,
        /// cut the search below N choices
        #[argh(option, arg_name = "N", from_str_fn(options::count))]
        depth: Option<u64>,
        /// print equal answers once
        #[argh(switch)]
        distinct: bool,
        /// print one term with its choices in it, not every answer
        #[argh(switch)]
        choices: bool,
        /// search on N threads; of several, the last counts
        #[argh(option, arg_name = "N", from_str_fn(options::positive))]
        threads: Vec<usize>,
        /// search only share K of N; the shares give every answer once
        #[argh(option, arg_name = "K/N", from_str_fn(options::part))]
        part: Option<(u32, u32)>,
        /// print each answer's fingerprint
        #[argh(switch)]
        fingerprints: bool,
        /// compute only the answer with this fingerprint
        #[argh(option, arg_name = "FP")]
        replay: Option<Fingerprint>,
        /// limit each thread's heap, as in 64M or 2G (default: half of the memory)
        #[argh(option, arg_name = "SIZE", from_str_fn(options::size))]
        max_heap: Option<usize>,
        /// limit the steps of the machine
        #[argh(option, arg_name = "N", from_str_fn(options::count))]
        max_steps: Option<u64>,
        /// limit the time, compiling included
        #[argh(option, arg_name = "SECONDS", from_str_fn(options::seconds))]
        timeout: Option<Duration>,
        /// print each answer as a JSON object
        #[argh(switch)]
        json: bool,
        /// report steps, choices, memory and times on standard error
        #[argh(switch)]
        stats: bool,
        /// list the functions by steps, allocation and choices on standard error
        #[argh(switch)]
        profile: bool,
        /// compile hot functions to machine code: on (default) or off; never changes the answers
        #[argh(option, arg_name = "on|off", default = "NativeMode::Hot", from_str_fn(options::native))]
        native: NativeMode,
        /// name the machine code for the profiler perf, in /tmp/perf-PID.map
        #[argh(switch)]
        perf_map: bool,
        /// collect at every allocation and check the heap; for testing cvm itself
        #[argh(switch)]
        stress_gc: bool,
    }
}

/// Runs the program of a standalone executable, as `cvm run` would without flags.
pub fn carried(program: Program, arguments: &[String]) -> Result<()> {
    let mut run =
        <Run as argh::FromArgs>::from_args(&["run"], &[]).map_err(|exit| Failure::usage(exit.output))?;
    run.file = std::env::args_os().next().map(PathBuf::from);
    run.answer(&program, None, Instant::now(), arguments)
}

impl Run {
    pub fn execute(mut self, arguments: &[String]) -> Result<()> {
        if self.file.is_none() && self.eval.is_none() {
            self.file = load::executable_here()?.map(|executable| executable.file);
        }
        self.check_flags()?;
        let start = Instant::now();
        if let Some(timeout) = self.timeout {
            supervisor::start_with_deadline(start + timeout);
        }
        if self.semantics == Some(SemanticsFlag::All) {
            return comparison::compare(&self, || self.time_left(start));
        }
        let Loaded { program, source, .. } =
            load::program(&self.loader(), self.semantics, self.file.as_deref(), self.eval.as_deref())?;
        self.answer(&program, source.as_ref(), start, arguments)
    }

    /// Prints the answers of a program whose loading began at `start`.
    fn answer(
        &self,
        program: &Program,
        source: Option<&compiler::Program>,
        start: Instant,
        arguments: &[String],
    ) -> Result<()> {
        let loaded = Instant::now();
        let time_left = || self.time_left(start);

        let heap = self.max_heap.unwrap_or_else(|| memory::default_heap_limit() / self.threads());
        let new_machine = || self.machine(program, heap, time_left(), arguments);
        let mut machine = new_machine();
        let mut printer = Printer::new(self.json, self.first);
        let searched = match self.threads() {
            _ if self.choices => printer.choices(&mut machine),
            1 => printer.search(&mut machine),
            threads => printer.search_on_threads(&mut machine, threads, new_machine),
        };
        let outcome = answers::flush_after(searched, &mut machine);

        let stats = machine.stats();
        if self.profile {
            statistics::report_profile(&machine.profile());
        }
        if self.perf_map {
            statistics::write_perf_map(&machine.native_symbols())?;
        }
        if self.stats {
            statistics::report(&stats, printer.count(), loaded - start, loaded.elapsed());
        }
        outcome.map_err(|failure| match failure.status {
            _ if self.search == Strategy::Dfs && printer.left_a_choice_open() => {
                failure.hint("depth-first search can be lost in an endless branch; --search fair finds the answers beside it")
            }
            NO_ANSWER if !failure.is_quiet() => self.explain(failure, source, machine),
            _ => failure,
        })
    }

    fn time_left(&self, start: Instant) -> Option<Duration> {
        self.timeout.map(|timeout| timeout.saturating_sub(start.elapsed()))
    }

    /// Reports that there is no answer, and then why.
    fn explain(&self, failure: Failure, source: Option<&compiler::Program>, mut machine: Machine) -> Failure {
        supervisor::keep_status(failure.status);
        failure.report();
        if self.part.is_some() {
            // How a search is shared out depends on its steps, which probes change.
            let paragraph =
                "There is no explanation: other shares may have answers; run the goal without --part.";
            return Failure::explanation(&[paragraph.into()]);
        }
        let journal = machine.system().journal();
        drop(machine);
        let search = Search::default().strategy(self.search);
        let search = if let Some(depth) = self.depth { search.depth(depth) } else { search };
        Failure::explanation(&why::explain(source, self.eval.as_deref(), search, journal))
    }

    fn threads(&self) -> usize {
        self.threads.last().copied().unwrap_or(1)
    }

    fn check_flags(&self) -> Result<()> {
        let threads = ("--threads", self.threads() > 1);
        let choices = ("--choices", self.choices);
        let part = ("--part", self.part.is_some());
        let replay = ("--replay", self.replay.is_some());
        let fingerprints = ("--fingerprints", self.fingerprints);
        let profile = ("--profile", self.profile);
        let stats = ("--stats", self.stats);
        let all = ("--semantics all", self.semantics == Some(SemanticsFlag::All));
        let with_all = [choices, threads, part, replay, fingerprints, profile, stats].map(|flag| (all, flag));
        let conflicts = [(choices, threads), (choices, part), (choices, replay), (choices, fingerprints)];
        match conflicts.into_iter().chain(with_all).find(|(left, right)| left.1 && right.1) {
            Some((left, right)) => {
                Err(Failure::usage(format_args!("{} cannot be used with {}", left.0, right.0)))
            }
            None if self.file.is_none() && self.eval.is_none() => {
                Err(Failure::usage("name a file, or a goal with -e"))
            }
            None if self.threads() > MAX_THREADS => {
                Err(Failure::usage(format_args!("--threads is at most {MAX_THREADS}")))
            }
            None => Ok(()),
        }
    }

    fn machine(
        &self,
        program: &Program,
        heap: usize,
        time: Option<Duration>,
        arguments: &[String],
    ) -> Machine {
        let mut limits = Limits::default().heap(heap);
        if let Some(steps) = self.max_steps {
            limits = limits.steps(steps);
        }
        if let Some(time) = time {
            limits = limits.time(time);
        }
        let mut search =
            Search::default().strategy(self.search).distinct(self.distinct).fingerprints(self.fingerprints);
        if let Some(depth) = self.depth {
            search = search.depth(depth);
        }
        if let Some((share, shares)) = self.part {
            search = search.part(share, shares);
        }
        if let Some(fingerprint) = &self.replay {
            search = search.replay(fingerprint.clone());
        }

        let mut machine = Machine::new(program);
        machine.set_limits(limits).set_search(search).set_profiling(self.profile).set_stress(self.stress_gc);
        let name = self.file.as_deref().and_then(|file| file.file_stem()?.to_str()).unwrap_or("cvm");
        Permit::default().grant(&mut machine).set_arguments(name, arguments).record_inputs(why::INPUT_BYTES);
        machine.set_native_mode(self.native);
        machine
    }
}
