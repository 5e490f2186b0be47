//! The recorded run as a tree of calls, which replays fill in as the user moves through it.

use vm::trace::{TracedCall, Window};

use super::replay::Record;
use crate::Result;

/// How many constructors of a value are shown at first, and at most.
const DETAIL: usize = 30;
const MAX_DETAIL: usize = 2000;

/// A call of one [`CallTree`].
pub type CallId = usize;

pub(super) struct Call {
    pub traced: TracedCall,
    /// Its parent, and its place among the children of that.
    pub parent: Option<(CallId, usize)>,
    pub depth: usize,
    pub detail: usize,
    /// Those that are known so far, in the order of an innermost evaluation.
    pub children: Vec<CallId>,
}

/// The calls of a recorded run. Each is found by a replay when it is first asked for.
pub struct CallTree {
    pub(super) record: Record,
    calls: Vec<Call>,
}

impl CallTree {
    /// Replays the run for its topmost calls.
    pub fn new(mut record: Record) -> Result<CallTree> {
        let watched = record.first_replay(window(0, 0, DETAIL))?;
        let mut tree = CallTree { record, calls: Vec::new() };
        let goal = tree.add(&watched[0], None);
        tree.add_descendants(goal, &watched);
        Ok(tree)
    }

    /// Why the run could not be replayed innermost, if so.
    pub fn warning(&self) -> Option<&str> {
        self.record.warning.as_deref()
    }

    /// A table of the run's steps and redexes, and of its oracle.
    pub fn statistics(&self) -> String {
        self.record.statistics()
    }

    pub(super) fn call(&self, call: CallId) -> &Call {
        &self.calls[call]
    }

    /// The call that has made `call`, and the place of `call` among its children.
    pub fn parent(&self, call: CallId) -> Option<(CallId, usize)> {
        self.calls[call].parent
    }

    /// How many calls lie between the goal and `call`, with the latter.
    pub fn depth(&self, call: CallId) -> usize {
        self.calls[call].depth
    }

    /// How many calls `call` makes.
    pub fn child_count(&self, call: CallId) -> usize {
        self.calls[call].traced.child_count
    }

    /// The goal, or the one call that it consists of.
    pub fn root(&mut self) -> Result<CallId> {
        let Some(first) = self.child(0, 0)?.filter(|_| self.calls[0].traced.child_count == 1) else {
            return Ok(0);
        };
        let text = |call| self.show_outcome(call, "").replace(' ', "");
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
            self.add_descendants(parent, &watched);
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
    fn add_descendants(&mut self, focus: CallId, watched: &[TracedCall]) {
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
