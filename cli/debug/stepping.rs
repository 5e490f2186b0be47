//! Stepping through the calls in the order of an innermost evaluation.

use toolchain::debug::{CallId, CallTree};

use super::{Debugger, questions};
use crate::failure::{Result, print};

const HELP: &str = "  i, into    go to the next call or result (Enter does the same)
  o, over    go to the result of this call
  s, skip    go to the result of the call that has made this one
  b, back    undo the last move
  w, wrong   this call's result is wrong: find the rule to blame by questions
";

#[derive(Clone, Copy)]
enum Move {
    Into,
    Over,
    Skip,
    Back,
    Wrong,
}

const MOVES: [(&str, Move); 6] = [
    ("", Move::Into),
    ("into", Move::Into),
    ("over", Move::Over),
    ("skip", Move::Skip),
    ("back", Move::Back),
    ("wrong", Move::Wrong),
];

#[derive(Clone, Copy)]
enum Position {
    Before(CallId),
    After(CallId),
}

pub fn step(debugger: &mut Debugger, root: CallId) -> Result<()> {
    print("Step (i)nto, (o)ver, (s)kip or (b)ack; say (w)rong to be asked questions; ? for help.\n")?;
    let mut position = start_of(&debugger.tree, root);
    let mut trail = Vec::new();
    loop {
        let tree = &debugger.tree;
        let (Position::Before(call) | Position::After(call)) = position;
        let margin = margin(tree.depth(call) - tree.depth(root));
        print(&match position {
            Position::Before(_) => tree.show_call(call, &margin),
            Position::After(_) => tree.show_outcome(call, &margin),
        })?;
        let Some(wanted) = debugger.command("debug> ", call, &MOVES, HELP)? else { return Ok(()) };
        let next = match (wanted, position) {
            (Move::Back, _) => {
                position = trail.pop().unwrap_or(position);
                continue;
            }
            (Move::Wrong, _) if questions::ask(debugger, call)? => return Ok(()),
            (Move::Wrong, _) => continue,
            (Move::Into, Position::Before(_)) => child_or_end(&mut debugger.tree, call, 0).map(Some),
            (Move::Over, Position::Before(_)) => Ok(Some(Position::After(call))),
            (Move::Skip, _) => {
                Ok(Some(Position::After(debugger.tree.parent(call).map_or(call, |parent| parent.0))))
            }
            (_, Position::After(_)) => {
                let parent = debugger.tree.parent(call);
                parent.map(|(parent, place)| child_or_end(&mut debugger.tree, parent, place + 1)).transpose()
            }
        };
        match next {
            Ok(Some(next)) => trail.push(std::mem::replace(&mut position, next)),
            Ok(None) => print("This is the end of the run.\n")?,
            Err(failure) => failure.report(),
        }
    }
}

/// A call that makes no others is shown with its result at once.
fn start_of(tree: &CallTree, call: CallId) -> Position {
    if tree.child_count(call) == 0 { Position::After(call) } else { Position::Before(call) }
}

fn child_or_end(tree: &mut CallTree, parent: CallId, place: usize) -> Result<Position> {
    Ok(tree.child(parent, place)?.map_or(Position::After(parent), |child| start_of(tree, child)))
}

fn margin(depth: usize) -> String {
    const DEEPEST: usize = 16;
    if depth <= DEEPEST {
        "  ".repeat(depth)
    } else {
        format!("{:>1$} ", format!("[{depth}]"), 2 * DEEPEST - 1)
    }
}
