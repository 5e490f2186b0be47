//! The occurs check, which must not walk a large term each time that a variable is bound to a part of it.
//!
//! A large term is flagged as *checked*: in no branch does it hold a thunk, or a constructor or variable that
//! is not checked. So a variable without the flag, as a new one is, cannot occur in it. To keep that true,
//! whatever a checked variable is bound to is checked too. Where that cannot be done, no flag is trusted until
//! a full collection has cleared them all.

use crate::engine::Engine;
use crate::heap::{Entry, Kind, Lazy, Node, Word};
use crate::search::Head;

/// A term of fewer constructors is cheaper to walk again than to keep checked.
pub(super) const WORTH_CHECKING: usize = 32;

/// What holds of a term in every branch. Each implies those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Lasting {
    Nothing,
    Checked,
    Ground,
}

pub(super) struct Findings {
    pub has_sought: bool,
    pub has_thunks: bool,
    pub lasting: Lasting,
    /// The constructors that were walked.
    pub size: usize,
}

/// A constructor whose fields are being walked.
pub(crate) struct Visit {
    node: Node,
    next_field: usize,
    lasting: Lasting,
}

impl Engine {
    /// A checked variable is about to be bound to `value`.
    #[cold]
    pub fn keep_checked(&mut self, value: Word) {
        if self.heap.trusts_checks() && !self.check(value) {
            self.heap.distrust_checks();
        }
    }

    /// Flags `root` as checked if it can be, and says whether it is.
    fn check(&mut self, root: Word) -> bool {
        // A variable's flag speaks for its value too, so nothing is flagged unless all can be.
        let lasting = self.look_for(None, root).lasting;
        if lasting == Lasting::Checked {
            self.flag(root);
        }
        lasting != Lasting::Nothing
    }

    /// Flags a term of which [`Lasting::Checked`] holds.
    pub(super) fn flag(&mut self, root: Word) {
        self.walk(None, root, true);
    }

    /// Walks the evaluated part of `root`, and flags what is ground.
    pub(super) fn look_for(&mut self, sought: Option<Lazy>, root: Word) -> Findings {
        self.walk(sought, root, false)
    }

    fn walk(&mut self, sought: Option<Lazy>, root: Word, checks: bool) -> Findings {
        let skips_checked =
            self.heap.trusts_checks() && !sought.is_some_and(|variable| variable.is_checked());
        let mut found = Findings { has_sought: false, has_thunks: false, lasting: Lasting::Ground, size: 0 };
        let mut path = std::mem::take(&mut self.scratch.unification_path);
        let mut visited = std::mem::take(&mut self.scratch.visited);
        let mut next = Some(root);
        while !found.has_sought {
            let mut entered = None;
            let lasting = if let Some(word) = next {
                let head = self.resolve(word);
                let own = match head {
                    Head::Value(value) => match value.as_node() {
                        None => Lasting::Ground,
                        Some(node) if node.is_ground() || node.kind() == Kind::Reference => Lasting::Ground,
                        Some(node) if node.kind() != Kind::Constructor => Lasting::Checked,
                        Some(node) if node.is_checked() && skips_checked => Lasting::Checked,
                        // It is shared or lies on a cycle. What it holds counts where it was first met.
                        Some(node) if node.is_marked() => Lasting::Checked,
                        Some(node) => {
                            entered = Some(node);
                            Lasting::Ground
                        }
                    },
                    Head::Variable(variable) => {
                        self.note_unbound(variable);
                        found.has_sought = Some(variable) == sought;
                        Lasting::Checked
                    }
                    Head::Thunk(thunk) if self.make_variable(thunk) => {
                        self.note_unbound(thunk);
                        Lasting::Checked
                    }
                    _ => {
                        found.has_thunks = true;
                        Lasting::Nothing
                    }
                };
                if own == Lasting::Nothing { own } else { own.min(self.of_links(word, checks)) }
            } else {
                let Some(Visit { node, lasting, .. }) = path.pop() else { break };
                match lasting {
                    Lasting::Ground => node.set_ground(),
                    Lasting::Checked if checks => node.set_checked(),
                    _ => {}
                }
                lasting
            };
            let parent = path.last_mut().map_or(&mut found.lasting, |parent| &mut parent.lasting);
            *parent = lasting.min(*parent);
            if let Some(node) = entered {
                node.set_marked(true);
                visited.push(node);
                path.push(Visit { node, next_field: 0, lasting: Lasting::Ground });
            }
            next = path.last_mut().and_then(|visit| {
                visit.next_field += 1;
                visit.node.fields().get(visit.next_field - 1).copied()
            });
        }
        found.size = visited.len();
        self.note_effort(found.size);
        visited.drain(..).for_each(|node| node.set_marked(false));
        path.clear();
        self.scratch.unification_path = path;
        self.scratch.visited = visited;
        found
    }

    /// What the indirections from `word` to its value or variable allow.
    fn of_links(&mut self, mut word: Word, checks: bool) -> Lasting {
        let mut lasting = Lasting::Ground;
        while let Some(node) = word.as_lazy() {
            let next = self.follow(node);
            let is_permanent = Entry::of(node.state()).is_none_or(|entry| entry.world().depth() == 0);
            if next.is_err() || !is_permanent {
                // Another branch may find a thunk here, or have bound a pinned variable to anything.
                if node.kind() != Kind::Variable || (node.is_pinned() && !node.is_checked()) {
                    return Lasting::Nothing;
                }
                if checks {
                    node.set_checked();
                }
                lasting = Lasting::Checked;
            }
            let Ok(next) = next else { break };
            word = next;
        }
        lasting
    }
}
