//! Declarative debugging: a call that is wrong, although all the calls that it makes are right, shows
//! a fault in its own rule.
//!
//! The calls that a wrong call makes are asked about in their order. Where one of them stands for most of many
//! calls, a call below it that halves them is asked about first.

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

/// Among so few calls, questions from the top down are easier to follow and hardly more.
const FEW: u64 = 16;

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
    /// How many of the calls at and below a call are known to be right.
    cleared: HashMap<CallId, u64>,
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
        let (skipped, known, trusted, cleared) = Default::default();
        let mut inquiry =
            Inquiry { suspect: wrong, open: vec![(wrong, 0)], skipped, known, trusted, cleared };
        replies.iter().for_each(|&(call, reply)| inquiry.learn(run, call, reply));
        inquiry
    }

    fn learn(&mut self, run: &Run, call: CallId, reply: Reply) {
        self.known.insert(Question::about(run, call), reply);
        self.trusted.extend((reply == Reply::Trust).then_some(run.call(call).traced.function));
    }

    fn reply_for(&self, run: &Run, call: CallId) -> Option<Reply> {
        let trusted = self.trusted.contains(&run.call(call).traced.function).then_some(Reply::Trust);
        self.known.get(&Question::about(run, call)).copied().or(trusted)
    }

    /// Goes on as far as what is known allows.
    fn next_question(&mut self, run: &mut Run) -> Result<Option<CallId>> {
        while let Some(&(parent, place)) = self.open.last() {
            let Some(child) = run.child(parent, place)? else {
                self.open.pop();
                continue;
            };
            let call = self.middle(run, child);
            let Some(reply) = self.reply_for(run, call) else { return Ok(Some(call)) };
            if call == child {
                self.open.pop();
                self.open.push((parent, place + 1));
            }
            match reply {
                Reply::Wrong => (self.suspect, self.open, self.skipped) = (call, vec![(call, 0)], Vec::new()),
                Reply::Skip => {
                    self.open.push((call, 0));
                    self.skipped.push(call);
                }
                _ => self.clear(run, call),
            }
        }
        Ok(None)
    }

    /// `call`, or the deepest known call below it that stands for more than half of those in doubt.
    fn middle(&self, run: &Run, mut call: CallId) -> CallId {
        let half = self.in_doubt(run, self.suspect) / 2;
        let is_heavy = |&call: &CallId| {
            self.in_doubt(run, call) > half && self.reply_for(run, call) != Some(Reply::Skip)
        };
        while run.call(self.suspect).traced.descendants > FEW
            && self.reply_for(run, call).is_none()
            && let Some(heavy) = run.call(call).children.iter().copied().find(is_heavy)
        {
            call = heavy;
        }
        call
    }

    fn in_doubt(&self, run: &Run, call: CallId) -> u64 {
        (run.call(call).traced.descendants + 1).saturating_sub(self.cleared.get(&call).copied().unwrap_or(0))
    }

    fn clear(&mut self, run: &Run, right: CallId) {
        let count = self.in_doubt(run, right);
        let above =
            |&call: &CallId| run.call(call).parent.filter(|_| call != self.suspect).map(|parent| parent.0);
        for call in std::iter::successors(Some(right), above) {
            *self.cleared.entry(call).or_default() += count;
        }
    }
}
