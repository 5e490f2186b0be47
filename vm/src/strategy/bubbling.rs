//! Showing a value as one term, with each choice bubbled up only to its dominator.
//!
//! The fields of a constructor are explored one by one, each from the constructor's world, while the
//! engine notes the nodes that each decides. If two fields have no such node in common they are
//! independent, and their choices stay inside them. Otherwise the choice that leads to the common node
//! is made above the constructor, which is then shown anew in each of its branches.

use rustc_hash::FxHashMap;

use super::Task;
use crate::call::Call;
use crate::engine::{Engine, Event, Savings};
use crate::heap::{Field, Handle, Word, World};
use crate::link::{CONS, NIL};
use crate::marshal::{Form, Shape, literal};
use crate::search::Head;
use crate::term::ConstructorName;
use crate::{Answer, Error, Limit, Machine, Result, Term};

impl Machine {
    /// The value of the program's goal as one term, with a [`Term::Choice`] wherever it has several.
    /// Each choice stands as deep as its uses allow, and failed alternatives are left out. The answer has
    /// no bindings, and is `None` if there is no value.
    ///
    /// # Errors
    /// If the goal is an action, or as for [`Answers::advance`](crate::Answers::advance).
    pub fn goal_with_choices(&mut self) -> Result<Option<Answer>> {
        let (call, root) = self.start_steered_goal("shown with its choices")?;
        let engine = &mut *self.engine;
        // Nodes are reached through handles, so the collector cannot tell which branch needs them.
        engine.allow(Savings::empty());
        engine.start_decision_log();
        engine.search.set_max_choices(self.search.depth);
        let mut bubbler = Bubbler {
            engine,
            call: &call,
            held: Vec::new(),
            frames: Vec::new(),
            names: FxHashMap::default(),
        };
        let value = root.as_constructor().map_or(root, |(_, parts)| parts[0]);
        let world = bubbler.engine.search.world().to_word();
        let subject =
            Subject { node: bubbler.hold(value), shape: call.result.clone(), world: bubbler.hold(world) };
        let answer = |value| Answer {
            value,
            bindings: Vec::new(),
            fingerprint: None,
            constraints: Vec::new(),
            notation: call.notation,
        };
        Ok(bubbler.run(subject)?.map(answer))
    }
}

/// A word that is kept until the end.
#[derive(Clone, Copy)]
struct Held(usize);

/// A node to be shown as it is in a world.
#[derive(Clone)]
struct Subject {
    node: Held,
    shape: Shape,
    world: Held,
}

/// What showing a part has done to one lazy node.
#[derive(Clone, Copy)]
struct Use {
    /// The depth of the world in which the node got a value; `None` if it was only found unbound.
    decided_at: Option<u64>,
    /// The outermost thunk of the part whose evaluation led to that.
    through: Held,
}

#[derive(Default)]
struct Outcome {
    shown: Option<Shown>,
    uses: FxHashMap<usize, Use>,
}

enum Shown {
    Term(Term),
    /// The items of a list, last first, so that adding a cell is cheap; and whether it is a string.
    List(Vec<Term>, bool),
}

enum Frame {
    /// Shows `subject` in each branch that evaluating `thunk` has.
    Branches {
        subject: Subject,
        thunk: Held,
        open: Vec<Task>,
        leaf: Held,
        sides: Vec<Shown>,
        uses: FxHashMap<usize, Use>,
    },
    /// Shows the fields of a constructor.
    Fields {
        subject: Subject,
        inner: Shape,
        wrappers: Vec<ConstructorName>,
        parts: Vec<Shown>,
        uses: FxHashMap<usize, Use>,
    },
}

/// What the machine of frames does next.
enum Next {
    Show(Subject),
    Branch { subject: Subject, thunk: Held },
    Return(Outcome),
}

struct Bubbler<'a> {
    engine: &'a mut Engine,
    call: &'a Call,
    held: Vec<Handle>,
    frames: Vec<Frame>,
    /// The number that each variable prints with.
    names: FxHashMap<usize, u32>,
}

impl Bubbler<'_> {
    fn run(&mut self, subject: Subject) -> Result<Option<Term>> {
        let mut next = Next::Show(subject);
        loop {
            self.call.allowance(self.engine, 1)?;
            self.engine.count_step();
            if !self.engine.heap.has_room_for(32 * self.held.len()) {
                return Err(Error::limit(Limit::Heap));
            }
            next = match next {
                Next::Show(subject) => self.show(subject)?,
                Next::Branch { subject, thunk } => {
                    let start = self.engine.evaluation(self.world(subject.world), self.word(thunk));
                    let open = vec![Task::new(self.engine, start, None)];
                    self.next_branch(subject, thunk, open, Vec::new(), FxHashMap::default())?
                }
                Next::Return(outcome) => match self.frames.pop() {
                    Some(frame) => self.continue_frame(frame, outcome)?,
                    None => return Ok(outcome.shown.map(Shown::into_term)),
                },
            };
        }
    }

    fn hold(&mut self, word: Word) -> Held {
        self.held.push(self.engine.heap.hold(word));
        Held(self.held.len() - 1)
    }

    fn word(&self, held: Held) -> Word {
        self.engine.heap.peek(&self.held[held.0])
    }

    fn world(&self, held: Held) -> World {
        self.word(held).cast::<World>()
    }

    fn head(&mut self, node: Held, world: Held) -> Head {
        self.engine.activate(self.world(world));
        self.engine.resolve(self.word(node))
    }

    fn show(&mut self, subject: Subject) -> Result<Next> {
        let value = match self.head(subject.node, subject.world) {
            Head::Value(value) => value,
            Head::Variable(variable) => {
                let (key, unused) = (self.engine.decision_key(variable), self.names.len() as u32);
                let shown = Some(Shown::Term(Term::Variable(*self.names.entry(key).or_insert(unused))));
                let uses = [(key, Use { decided_at: None, through: subject.node })].into_iter().collect();
                return Ok(Next::Return(Outcome { shown, uses }));
            }
            _ => return Ok(Next::Branch { thunk: subject.node, subject }),
        };
        let mut inner = subject.shape.clone();
        let wrappers = inner.unwrap_newtypes(&mut self.engine.linker)?;
        let subject = Subject { node: self.hold(value), ..subject };
        self.next_field(subject, inner, wrappers, Vec::new(), FxHashMap::default())
    }

    fn next_field(
        &mut self,
        subject: Subject,
        inner: Shape,
        wrappers: Vec<ConstructorName>,
        mut parts: Vec<Shown>,
        uses: FxHashMap<usize, Use>,
    ) -> Result<Next> {
        let value = self.word(subject.node);
        let shown = match value.as_constructor() {
            Some((constructor, fields)) if parts.len() < fields.len() => {
                let shape = match (constructor, parts.len()) {
                    (CONS, 0) => inner.element(),
                    (CONS, _) => inner.clone(),
                    (_, index) => inner.field(&mut self.engine.linker, constructor, index)?,
                };
                let field = Subject { node: self.hold(fields[parts.len()]), shape, world: subject.world };
                self.frames.push(Frame::Fields { subject, inner, wrappers, parts, uses });
                return Ok(Next::Show(field));
            }
            _ if value == NIL => Shown::List(Vec::new(), matches!(inner.element(), Shape::Char)),
            Some((CONS, _))
                if let Some(Shown::List(mut items, is_text)) =
                    parts.pop_if(|tail| matches!(tail, Shown::List(..))) =>
            {
                items.extend(parts.pop().map(Shown::into_term));
                Shown::List(items, is_text)
            }
            Some((constructor, _)) => Shown::Term(
                Form::of(self.engine.linker.types.name(constructor))
                    .build(parts.into_iter().map(Shown::into_term)),
            ),
            None => Shown::Term(literal(value)),
        };
        let wrap =
            |inner: Shown, name| Shown::Term(Form::Constructor(name).build([inner.into_term()].into_iter()));
        Ok(Next::Return(Outcome { shown: Some(wrappers.into_iter().rfold(shown, wrap)), uses }))
    }

    fn continue_frame(&mut self, frame: Frame, outcome: Outcome) -> Result<Next> {
        match frame {
            Frame::Branches { subject, thunk, open, leaf, mut sides, mut uses } => {
                self.engine.release(self.world(leaf));
                sides.extend(outcome.shown);
                outcome
                    .uses
                    .into_iter()
                    .for_each(|(key, used)| note(&mut uses, key, Use { through: thunk, ..used }));
                self.next_branch(subject, thunk, open, sides, uses)
            }
            Frame::Fields { subject, inner, wrappers, mut parts, uses } => {
                let depth = self.world(subject.world).depth();
                let decides = |used: &Use| used.decided_at.is_some_and(|at| at > depth);
                let is_earlier_larger = uses.len() > outcome.uses.len();
                let (mut merged, smaller) =
                    if is_earlier_larger { (uses, outcome.uses) } else { (outcome.uses, uses) };
                for (key, used) in smaller {
                    if let Some(&other) = merged.get(&key) {
                        let both = if is_earlier_larger { [other, used] } else { [used, other] };
                        if let Some(first) = both.into_iter().find(decides) {
                            return Ok(Next::Branch { subject, thunk: first.through });
                        }
                    }
                    note(&mut merged, key, used);
                }
                let Some(shown) = outcome.shown else {
                    return Ok(Next::Return(Outcome { shown: None, uses: merged }));
                };
                parts.push(shown);
                self.next_field(subject, inner, wrappers, parts, merged)
            }
        }
    }

    fn next_branch(
        &mut self,
        subject: Subject,
        thunk: Held,
        mut open: Vec<Task>,
        sides: Vec<Shown>,
        mut uses: FxHashMap<usize, Use>,
    ) -> Result<Next> {
        while let Some(task) = open.pop() {
            let branch = task.into_branch(self.engine);
            self.engine.resume(branch);
            let event = self.call.run(self.engine, u64::MAX)?;
            for (key, decided_at) in self.engine.take_logged_decisions() {
                note(&mut uses, key, Use { decided_at, through: thunk });
            }
            match event {
                Event::Forked { left, right, .. } => {
                    open.extend([right, left].map(|side| Task::new(self.engine, side, None)))
                }
                Event::Aborted(error) => return Err(error),
                Event::Answer => {
                    let leaf = self.hold(self.engine.search.world().to_word());
                    if matches!(self.head(thunk, subject.world), Head::Value(_) | Head::Variable(_)) {
                        // The thunk needed no decision of its own.
                        self.engine.release(self.world(leaf));
                        return Ok(Next::Show(subject));
                    }
                    let side = Subject { world: leaf, ..subject.clone() };
                    self.frames.push(Frame::Branches { subject, thunk, open, leaf, sides, uses });
                    return Ok(Next::Show(side));
                }
                Event::Paused | Event::Ended | Event::Exhausted => {}
            }
        }
        Ok(Next::Return(Outcome { shown: Shown::any_of(sides), uses }))
    }
}

/// Keeps the use that decides the most.
fn note(uses: &mut FxHashMap<usize, Use>, key: usize, used: Use) {
    let known = uses.entry(key).or_insert(used);
    if used.decided_at > known.decided_at {
        *known = used;
    }
}

impl Shown {
    fn any_of(mut sides: Vec<Shown>) -> Option<Shown> {
        if sides.len() < 2 {
            return sides.pop();
        }
        let alternatives = sides.into_iter().flat_map(|side| match side.into_term() {
            Term::Choice(inner) => inner.to_vec(),
            term => vec![term],
        });
        Some(Shown::Term(Term::Choice(alternatives.collect())))
    }

    fn into_term(self) -> Term {
        match self {
            Shown::Term(term) => term,
            Shown::List(items, is_text) => {
                let text = items
                    .iter()
                    .rev()
                    .map(|item| if let Term::Char(c) = item { Some(*c) } else { None })
                    .collect::<Option<String>>();
                text.filter(|text| is_text || !text.is_empty())
                    .map_or_else(|| Term::List(items.into_iter().rev().collect()), Term::String)
            }
        }
    }
}
