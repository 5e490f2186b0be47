//! `:set`.

use std::time::Duration;

use vm::{Limits, Search, Strategy};

use super::Prompt;
use crate::failure::{Failure, Result, print};
use crate::{memory, options};

#[derive(Clone)]
pub struct Settings {
    strategy: Strategy,
    pub time: bool,
    pub first: bool,
    pub interactive: bool,
    pub why: bool,
    distinct: bool,
    depth: Option<u64>,
    timeout: Option<Duration>,
    pub heap: usize,
    pub arguments: Vec<String>,
}

impl Settings {
    pub fn new(interactive: bool, arguments: &[String]) -> Settings {
        Settings {
            strategy: Strategy::Dfs,
            time: false,
            first: false,
            interactive,
            why: true,
            distinct: false,
            depth: None,
            timeout: None,
            heap: memory::default_heap_limit(),
            arguments: arguments.to_vec(),
        }
    }

    pub fn search(&self) -> Search {
        let search = Search::default().strategy(self.strategy).distinct(self.distinct);
        if let Some(depth) = self.depth { search.depth(depth) } else { search }
    }

    pub fn limits(&self) -> Limits {
        Limits::default().heap(self.heap)
    }

    /// It counts only the time spent searching, not that spent waiting for the user.
    pub fn timeout(&self) -> Duration {
        self.timeout.unwrap_or(Duration::MAX)
    }
}

pub const OPTIONS: [&str; 23] = [
    "dfs",
    "bfs",
    "ids",
    "fair",
    "+time",
    "-time",
    "+first",
    "-first",
    "+interactive",
    "-interactive",
    "+distinct",
    "-distinct",
    "+why",
    "-why",
    "+echo",
    "-echo",
    "depth",
    "timeout",
    "heap",
    "lang",
    "semantics",
    "path",
    "args",
];

impl Prompt {
    fn switches(&mut self) -> [(&'static str, &mut bool, &'static str); 6] {
        let Settings { time, first, interactive, distinct, why, .. } = &mut self.settings;
        [
            ("interactive", interactive, "ask before each further answer"),
            ("first", first, "only the first answer"),
            ("time", time, "print the time of each evaluation"),
            ("distinct", distinct, "print equal answers once"),
            ("why", why, "explain why there is no answer"),
            ("echo", &mut self.console.echoes, "repeat the lines of a script"),
        ]
    }

    pub(super) fn set(&mut self, text: &str) -> Result<()> {
        if text.is_empty() {
            return self.list_settings();
        }
        let mut words = text.split_whitespace();
        while let Some(word) = words.next() {
            let wrong = |cause: String| Failure::usage(format_args!(":set {word}: {cause}"));
            let mut value = || words.next().ok_or_else(|| wrong("a value must follow".into()));
            match word {
                "strategy" | "search" => {
                    self.settings.strategy = options::strategy(value()?).map_err(wrong)?
                }
                "fs" => self.settings.strategy = Strategy::Fair,
                _ if let Ok(strategy) = options::strategy(word) => self.settings.strategy = strategy,
                "depth" => self.settings.depth = unless_off(value()?, options::count).map_err(wrong)?,
                "timeout" => self.settings.timeout = unless_off(value()?, options::seconds).map_err(wrong)?,
                "heap" => self.settings.heap = options::size(value()?).map_err(wrong)?,
                "lang" => {
                    let language = options::language(value()?).map_err(wrong)?;
                    self.session.change_loader(|loader| loader.language = Some(language))?;
                }
                "semantics" => {
                    let semantics = options::semantics(value()?).map_err(wrong)?;
                    let semantics =
                        semantics.single().ok_or_else(|| wrong("only `cvm run` compares them all".into()))?;
                    self.session.change_loader(|loader| loader.semantics = Some(semantics))?;
                }
                "path" => {
                    let folders = words.by_ref().collect::<Vec<_>>().join(" ");
                    let folders =
                        std::env::split_paths(&folders).filter(|folder| !folder.as_os_str().is_empty());
                    self.session.change_loader(|loader| loader.source_folders = folders.collect())?;
                }
                "args" => self.settings.arguments = words.by_ref().map(String::from).collect(),
                // Scripts for other systems set the verbosity. This one is always quiet.
                "v0" | "v1" | "v2" | "v3" | "v4" => {}
                _ => self.switch(word)?,
            }
        }
        Ok(())
    }

    fn switch(&mut self, word: &str) -> Result<()> {
        let name = word.strip_prefix(['+', '-']).unwrap_or(word);
        let found = self.switches().into_iter().find(|switch| !name.is_empty() && switch.0.starts_with(name));
        let unknown =
            || Failure::usage(format_args!("there is no option `{word}`")).hint("`:set` alone lists them");
        *found.ok_or_else(unknown)?.1 = !word.starts_with('-');
        Ok(())
    }

    fn list_settings(&mut self) -> Result<()> {
        let switch = |(name, is_on, meaning): (&str, &mut bool, &'static str)| {
            (format!("{}{name}", if *is_on { '+' } else { '-' }), meaning)
        };
        let mut rows = self.switches().map(switch).to_vec();
        let settings = &self.settings;
        let loader = self.session.loader();
        let off = |value: Option<String>| value.unwrap_or("off".into());
        let path = std::env::join_paths(&loader.source_folders).unwrap_or_default();
        let semantics = loader.semantics.unwrap_or_default();
        rows.extend([
            (format!("{:?}", settings.strategy).to_lowercase(), "the strategy: dfs, bfs, ids or fair"),
            (
                format!("depth {}", off(settings.depth.map(|depth| depth.to_string()))),
                "cut the search below so many choices",
            ),
            (
                format!("timeout {}", off(settings.timeout.map(|time| time.as_secs_f64().to_string()))),
                "limit an evaluation, in seconds",
            ),
            (format!("heap {}", options::show_size(settings.heap as u64)), "limit the memory"),
            (
                format!("lang {:?}", loader.language.unwrap_or_default()).to_lowercase(),
                "curry, or report for the classless dialect",
            ),
            (format!("semantics {semantics}"), "of .plural files"),
            (format!("path {}", path.to_string_lossy()), "more folders of modules"),
            (format!("args {}", settings.arguments.join(" ")), "what getArgs returns"),
        ]);
        print(&rows.iter().map(|(setting, meaning)| format!("{setting:<22} {meaning}\n")).collect::<String>())
    }
}

fn unless_off<T>(
    text: &str,
    parse: fn(&str) -> std::result::Result<T, String>,
) -> std::result::Result<Option<T>, String> {
    (text != "off").then(|| parse(text)).transpose()
}
