//! Declarative debugging: a call that is wrong, although all the calls that it makes are right, shows
//! a fault in its own rule.

use std::collections::{HashMap, HashSet};

use super::run::{CallId, Run};
use super::{Debugger, view};
use crate::failure::{Result, print};

const HELP: &str = "  r, right   this is what the function should give (y does the same)
  w, wrong   it is not, or a value is missing (n does the same)
  s, skip    do not know; ask about the calls that it makes
  t, trust   this function is always right
  b, back    take back the last answer
";

#[derive(Clone, Copy, PartialEq)]
enum Reply {
    Right,
    Wrong,
    Skip,
    Trust,
    Back,
}

const REPLIES: [(&str, Reply); 7] = [
    ("right", Reply::Right),
    ("yes", Reply::Right),
    ("wrong", Reply::Wrong),
    ("no", Reply::Wrong),
    ("skip", Reply::Skip),
    ("trust", Reply::Trust),
    ("back", Reply::Back),
];

/// Finds the rule to blame for `wrong`. Says whether the user is done, and has not gone back to before it.
pub fn ask(debugger: &mut Debugger, wrong: CallId) -> Result<bool> {
    print(&format!("This is wrong:\n{}", view::outcome(&debugger.run, wrong, "  ")))?;
    let mut replies: Vec<(CallId, Reply)> = Vec::new();
    let mut inquiry = Inquiry::new(&debugger.run, wrong, &replies);
    while let Some(call) = inquiry.next_question(&mut debugger.run)? {
        print(&view::outcome(&debugger.run, call, ""))?;
        match debugger.command("(r)ight or (w)rong? ", call, &REPLIES, HELP)? {
            None => return Ok(true),
            Some(Reply::Back) if replies.pop().is_none() => return Ok(false),
            Some(Reply::Back) => inquiry = Inquiry::new(&debugger.run, wrong, &replies),
            Some(reply) => {
                inquiry.learn(&debugger.run, call, reply);
                replies.push((call, reply));
            }
        }
    }
    let run = &debugger.run;
    print(&format!(
        "The fault is in {}It gives:\n{}",
        view::rules(run, inquiry.suspect),
        view::outcome(run, inquiry.suspect, "  ")
    ))?;
    for &skipped in &inquiry.skipped {
        print(&format!("Or, since you skipped it, in {}", view::rules(run, skipped)))?;
    }
    Ok(true)
}

struct Inquiry {
    /// The deepest call that is known to be wrong.
    suspect: CallId,
    /// It and the skipped calls that are being searched, each with the place of its next child.
    open: Vec<(CallId, usize)>,
    skipped: Vec<CallId>,
    /// No question is asked twice.
    known: HashMap<Question, Reply>,
    trusted: HashSet<usize>,
}

/// Calls that are shown in part can look alike and differ, so those go by their identity.
#[derive(PartialEq, Eq, Hash)]
enum Question {
    Whole(usize, String),
    Partial(CallId),
}

impl Question {
    fn about(run: &Run, call: CallId) -> Question {
        let text = view::outcome(run, call, "");
        let is_partial = text.contains("(...)") || text.contains("<function>");
        if is_partial {
            Question::Partial(call)
        } else {
            Question::Whole(run.call(call).traced.function, text)
        }
    }
}

impl Inquiry {
    fn new(run: &Run, wrong: CallId, replies: &[(CallId, Reply)]) -> Inquiry {
        let (known, trusted) = Default::default();
        let mut inquiry =
            Inquiry { suspect: wrong, open: vec![(wrong, 0)], skipped: Vec::new(), known, trusted };
        replies.iter().for_each(|&(call, reply)| inquiry.learn(run, call, reply));
        inquiry
    }

    fn learn(&mut self, run: &Run, call: CallId, reply: Reply) {
        self.known.insert(Question::about(run, call), reply);
        self.trusted.extend((reply == Reply::Trust).then_some(run.call(call).traced.function));
    }

    /// Goes on as far as what is known allows.
    fn next_question(&mut self, run: &mut Run) -> Result<Option<CallId>> {
        while let Some((parent, place)) = self.open.last_mut() {
            let Some(call) = run.child(*parent, *place)? else {
                self.open.pop();
                continue;
            };
            let trusted = self.trusted.contains(&run.call(call).traced.function).then_some(&Reply::Trust);
            let Some(reply) = self.known.get(&Question::about(run, call)).or(trusted) else {
                return Ok(Some(call));
            };
            *place += 1;
            match reply {
                Reply::Wrong => (self.suspect, self.open, self.skipped) = (call, vec![(call, 0)], Vec::new()),
                Reply::Skip => {
                    self.open.push((call, 0));
                    self.skipped.push(call);
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
