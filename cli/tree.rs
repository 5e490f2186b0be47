//! `cvm tree`: the search space of a goal, as text or for Graphviz.

use std::path::PathBuf;

use toolchain::tree::{dot, text};
use vm::{Limits, Machine};

use crate::effects::Permit;
use crate::failure::{Failure, Result, print};
use crate::options::{self, command_with_loader};
use crate::{load, memory, supervisor};

command_with_loader! {
    /// Draw the search space of a goal: its choices, bindings, values and failures.
    #[argh(
        subcommand,
        name = "tree",
        help_triggers("-h", "--help"),
        example = "cvm tree -e 'xs ++ ys =:= [1] where xs, ys free'
cvm tree Queens.curry -e 'queens 4' --depth 6 --format dot | dot -Tsvg -o queens.svg"
    )]
    pub struct Tree {
        /// any file that `cvm run` takes; without one, -e sees the Prelude
        #[argh(positional, arg_name = "FILE")]
        file: Option<PathBuf>,
        /// the goal (default: main)
        #[argh(option, short = 'e', arg_name = "EXPR")]
        eval: Option<String>,
        /// text (default) or dot
        #[argh(option, arg_name = "F", default = "Format::Text", from_str_fn(format))]
        format: Format,
        /// cut the search below N choices (default: 20)
        #[argh(option, arg_name = "N", default = "20", from_str_fn(options::count))]
        depth: u64,
        /// follow at most N branches, those nearest the root first (default: 1000)
        #[argh(option, arg_name = "N", default = "1000", from_str_fn(options::positive))]
        max_nodes: usize,
        /// limit the heap, as in 64M or 2G (default: half of the memory)
        #[argh(option, arg_name = "SIZE", from_str_fn(options::size))]
        max_heap: Option<usize>,
    }
}

#[derive(Clone, Copy)]
enum Format {
    Text,
    Dot,
}

fn format(text: &str) -> std::result::Result<Format, String> {
    options::one_of(text, &[("text", Format::Text), ("dot", Format::Dot)])
}

impl Tree {
    pub fn execute(self) -> Result<()> {
        if self.file.is_none() && self.eval.is_none() {
            return Err(Failure::usage("name a file, or a goal with -e"));
        }
        let file = self.file.as_deref();
        let program = load::program(&self.loader(), self.semantics, file, self.eval.as_deref())?.program;
        let mut machine = Machine::new(&program);
        machine.set_limits(Limits::default().heap(self.max_heap.unwrap_or_else(memory::default_heap_limit)));
        Permit::default().grant(&mut machine);
        supervisor::start();
        let tree = machine.goal_tree(self.depth, self.max_nodes)?;
        print(&match self.format {
            Format::Text => text(&tree),
            Format::Dot => dot(&tree),
        })
    }
}
