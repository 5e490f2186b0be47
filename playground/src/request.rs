//! What the page asks for.

use compiler::Language;
use serde_json::Value;
use vm::Strategy;

pub struct Request {
    pub task: Task,
    /// The name that messages give the program. Its suffix says what it is written in.
    pub file: &'static str,
    pub language: Language,
    pub optimisation: u8,
    pub program: String,
    pub goal: String,
    pub strategy: Strategy,
    /// The program's standard input.
    pub input: String,
}

#[derive(Clone, Copy)]
pub enum Task {
    Check,
    Search,
    /// The top of the search tree, as far as so many branches lead.
    Draw {
        nodes: usize,
    },
}

impl Request {
    pub fn parse(json: &[u8]) -> Option<Request> {
        let fields: Value = serde_json::from_slice(json).ok()?;
        let text = |name: &str| fields[name].as_str();
        let task = match text("task")? {
            "check" => Task::Check,
            "search" => Task::Search,
            "draw" => Task::Draw { nodes: fields["nodes"].as_u64()?.try_into().ok()? },
            _ => return None,
        };
        let (file, language) = match text("language")? {
            "curry" => ("Main.curry", Language::Curry),
            "report" => ("Main.curry", Language::Report),
            "plural" => ("Main.plural", Language::Curry),
            _ => return None,
        };
        let strategy = match text("strategy")? {
            "dfs" => Strategy::Dfs,
            "bfs" => Strategy::Bfs,
            "ids" => Strategy::Ids,
            "fair" => Strategy::Fair,
            _ => return None,
        };
        let goal = text("goal")?;
        let goal = if goal.trim().is_empty() { "main" } else { goal }.into();
        let (program, input) = (text("program")?.into(), text("input")?.into());
        let optimisation = fields["optimisation"].as_u64()?.try_into().ok()?;
        Some(Request { task, file, language, optimisation, program, goal, strategy, input })
    }
}
