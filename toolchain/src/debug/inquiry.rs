//! Declarative debugging: a call that is wrong, although all the calls that it makes are right, shows
//! a fault in its own rule.
//!
//! The calls that a wrong call makes are asked about in their order. Where one of them stands for most of many
//! calls, a call below it that halves them is asked about first.

use std::collections::{HashMap, HashSet};

use super::{CallId, CallTree};
use crate::Result;

/// Among so few calls, questions from the top down are easier to follow and hardly more.
const FEW: u64 = 16;

/// What the user says of a call's outcome.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// It is what the function should give.
    Right,
    /// It is not, or a value is missing.
    Wrong,
    /// The user does not know, and wants to be asked about the calls that it makes.
    Skip,
    /// The function is always right.
    Trust,
}

/// The search for the rule to blame for a wrong call.
pub struct Inquiry {
    /// Where it has started.
    wrong: CallId,
    replies: Vec<(CallId, Reply)>,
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
    fn about(tree: &CallTree, call: CallId) -> Question {
        let text = tree.show_outcome(call, "");
        let is_partial = text.contains("(...)") || text.contains("<function>");
        if is_partial {
            Question::Partial(call)
        } else {
            Question::Whole(tree.call(call).traced.function, text)
        }
    }
}

impl Inquiry {
    /// Starts at a call that is known to be wrong.
    pub fn new(wrong: CallId) -> Inquiry {
        Inquiry {
            wrong,
            replies: Vec::new(),
            suspect: wrong,
            open: vec![(wrong, 0)],
            skipped: Vec::new(),
            known: HashMap::new(),
            trusted: HashSet::new(),
            cleared: HashMap::new(),
        }
    }

    /// The deepest call that is known to be wrong. When no question is left, its rule is at fault.
    pub fn suspect(&self) -> CallId {
        self.suspect
    }

    /// The skipped calls below the suspect, whose rules may be at fault instead.
    pub fn skipped(&self) -> &[CallId] {
        &self.skipped
    }

    /// Takes back the last reply, and says whether there was one.
    pub fn take_back(&mut self, tree: &CallTree) -> bool {
        let Some(_) = self.replies.pop() else { return false };
        let earlier = std::mem::replace(self, Inquiry::new(self.wrong));
        earlier.replies.into_iter().for_each(|(call, reply)| self.learn(tree, call, reply));
        true
    }

    /// Takes the reply to the question about `call`.
    pub fn learn(&mut self, tree: &CallTree, call: CallId, reply: Reply) {
        self.replies.push((call, reply));
        self.known.insert(Question::about(tree, call), reply);
        self.trusted.extend((reply == Reply::Trust).then_some(tree.call(call).traced.function));
    }

    fn reply_for(&self, tree: &CallTree, call: CallId) -> Option<Reply> {
        let trusted = self.trusted.contains(&tree.call(call).traced.function).then_some(Reply::Trust);
        self.known.get(&Question::about(tree, call)).copied().or(trusted)
    }

    /// The call to ask about next, after going on as far as what is known allows.
    pub fn next_question(&mut self, tree: &mut CallTree) -> Result<Option<CallId>> {
        while let Some(&(parent, place)) = self.open.last() {
            let Some(child) = tree.child(parent, place)? else {
                self.open.pop();
                continue;
            };
            let call = self.middle(tree, child);
            let Some(reply) = self.reply_for(tree, call) else { return Ok(Some(call)) };
            if call == child {
                self.open.pop();
                self.open.push((parent, place + 1));
            }
            match reply {
                Reply::Wrong => {
                    self.suspect = call;
                    self.open = vec![(call, 0)];
                    self.skipped.clear();
                }
                Reply::Skip => {
                    self.open.push((call, 0));
                    self.skipped.push(call);
                }
                _ => self.clear(tree, call),
            }
        }
        Ok(None)
    }

    /// `call`, or the deepest known call below it that stands for more than half of those in doubt.
    fn middle(&self, tree: &CallTree, mut call: CallId) -> CallId {
        let half = self.in_doubt(tree, self.suspect) / 2;
        let is_heavy = |&call: &CallId| {
            self.in_doubt(tree, call) > half && self.reply_for(tree, call) != Some(Reply::Skip)
        };
        while tree.call(self.suspect).traced.descendants > FEW
            && self.reply_for(tree, call).is_none()
            && let Some(heavy) = tree.call(call).children.iter().copied().find(is_heavy)
        {
            call = heavy;
        }
        call
    }

    fn in_doubt(&self, tree: &CallTree, call: CallId) -> u64 {
        (tree.call(call).traced.descendants + 1).saturating_sub(self.cleared.get(&call).copied().unwrap_or(0))
    }

    fn clear(&mut self, tree: &CallTree, right: CallId) {
        let count = self.in_doubt(tree, right);
        let above =
            |&call: &CallId| tree.call(call).parent.filter(|_| call != self.suspect).map(|parent| parent.0);
        for call in std::iter::successors(Some(right), above) {
            *self.cleared.entry(call).or_default() += count;
        }
    }
}
