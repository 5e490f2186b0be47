//! The recorded run as a tree of calls, which replays fill in as the user moves through it.

use compiler::Traced;
use vm::trace::{TracedCall, Window};

use super::replay::Record;
use crate::failure::Result;

/// How many constructors of a value are shown at first, and at most.
const DETAIL: usize = 30;
const MAX_DETAIL: usize = 2000;

pub type CallId = usize;

pub struct Call {
    pub traced: TracedCall,
    /// Its parent, and its place among the children of that.
    pub parent: Option<(CallId, usize)>,
    pub depth: usize,
    pub detail: usize,
    /// Those that are known so far, in the order of an innermost evaluation.
    pub children: Vec<CallId>,
}

pub struct Run {
    pub traced: Traced,
    pub goal: String,
    pub record: Record,
    calls: Vec<Call>,
}

impl Run {
    pub fn new(traced: Traced, goal: &str, mut record: Record) -> Result<Run> {
        let watched = record.first_replay(window(0, 0, DETAIL))?;
        let mut run = Run { traced, goal: goal.trim().into(), record, calls: Vec::new() };
        let goal = run.add(&watched[0], None);
        run.adopt(goal, &watched);
        Ok(run)
    }

    pub fn call(&self, call: CallId) -> &Call {
        &self.calls[call]
    }

    /// The goal, or the one call that it consists of.
    pub fn root(&mut self) -> Result<CallId> {
        let Some(first) = self.child(0, 0)?.filter(|_| self.calls[0].traced.child_count == 1) else {
            return Ok(0);
        };
        let text = |call| super::view::outcome(self, call, "").replace(' ', "");
        if text(0) != text(first) {
            return Ok(0);
        }
        self.calls[first].parent = None;
        Ok(first)
    }

    /// The call at this place among those that `parent` makes.
    pub fn child(&mut self, parent: CallId, place: usize) -> Result<Option<CallId>> {
        let Call { traced, children, .. } = &self.calls[parent];
        if (children.len()..traced.child_count).contains(&place) {
            let watched = self.record.replay(window(traced.number, children.len(), DETAIL))?;
            self.adopt(parent, &watched);
        }
        Ok(self.calls[parent].children.get(place).copied())
    }

    /// Reads more of the values of `call`.
    pub fn look_closer(&mut self, call: CallId) -> Result<()> {
        let call = &mut self.calls[call];
        let detail = (call.detail * 4).min(MAX_DETAIL);
        call.traced = self.record.replay(window(call.traced.number, usize::MAX, detail))?.swap_remove(0);
        call.detail = detail;
        Ok(())
    }

    /// Adds what a replay with its focus on `focus` has seen below it.
    fn adopt(&mut self, focus: CallId, watched: &[TracedCall]) {
        let mut pending = vec![(focus, &watched[0])];
        while let Some((parent, traced)) = pending.pop() {
            let mut children: Vec<&TracedCall> =
                traced.children.iter().map(|&index| &watched[index]).collect();
            if !traced.is_in_order {
                children.sort_by_key(|child| child.site);
            }
            for child in children {
                let id = self.add(child, Some(parent));
                // Children that have to be sorted would be in the wrong order without the others.
                let is_usable = child.is_in_order || child.children.len() == child.child_count;
                pending.extend(is_usable.then_some((id, child)));
            }
        }
    }

    fn add(&mut self, traced: &TracedCall, parent: Option<CallId>) -> CallId {
        let id = self.calls.len();
        let depth = parent.map_or(0, |parent| self.calls[parent].depth + 1);
        let parent = parent.map(|parent| {
            let siblings = &mut self.calls[parent].children;
            siblings.push(id);
            (parent, siblings.len() - 1)
        });
        self.calls.push(Call { traced: traced.clone(), parent, depth, detail: DETAIL, children: Vec::new() });
        id
    }
}

fn window(focus: u64, skip: usize, detail: usize) -> Window {
    Window { focus, skip, detail, outcomes: detail * 2 / 5 }
}
