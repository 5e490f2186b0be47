//! Ops that build nodes. The header is the op's `subject`, and the node goes to [`RESULT`].

use super::call::{MANY, argument_list, arguments, leave};
use super::dispatch::{State, collect, handlers};
use super::op::RESULT;
use super::takers::{find_taker, hand_over};
use crate::engine::Engine;
use crate::heap::{ConId, FunId, Header, Kind, Marker, Word, build};
use crate::link::SELECT;

pub(super) const CONSTRUCTOR: u8 = 0;
pub(super) const PARTIAL: u8 = 1;
pub(super) const THUNK: u8 = 2;

/// The most that any handler allocates.
const LARGEST: usize = MANY + 2;

/// Builds the node of an op with `N` arguments; the heap has room for it.
///
/// # Safety
/// The op's `subject` must be the header for this shape and size, and the heap must have room.
#[inline(always)]
unsafe fn node<const N: usize, const CONSTANT: bool, const SHAPE: u8>(s: &mut State<'_>) -> Word {
    // SAFETY: the protocol; the translator made the header for this shape and size.
    unsafe {
        let (words, header, fresh) =
            (arguments::<N, CONSTANT>(s), s.pc.op().subject, s.engine.search.fresh());
        let word;
        (word, s.hp) = match SHAPE {
            CONSTRUCTOR => build(s.hp, Kind::Constructor, header, N, |index| words[index]),
            PARTIAL => build(s.hp, Kind::Partial, header, N, |index| words[index]),
            _ => build(
                s.hp,
                Kind::Thunk,
                header,
                N + 1,
                |index| if index == 0 { fresh } else { words[index - 1] },
            ),
        };
        word
    }
}

handlers! {
    fn allocate<const N: usize, const CONSTANT: bool, const SHAPE: u8>(s) {
        if s.lacks_heap(N + 1 + usize::from(SHAPE == THUNK)) {
            return s.go(collect::<LARGEST>);
        }
        let word = node::<N, CONSTANT, SHAPE>(&mut s);
        s.set(RESULT, word);
        s.next()
    }

    fn allocate_and_return<const N: usize, const CONSTANT: bool, const SHAPE: u8>(s) {
        if SHAPE == CONSTRUCTOR
            && let Some(taker) = find_taker(&s, ConId(Header::from_bits(s.pc.op().subject).payload()))
        {
            let fields = arguments::<N, CONSTANT>(&mut s);
            return hand_over(s, taker, fields);
        }
        if s.lacks_heap(N + 1) {
            return s.go(collect::<LARGEST>);
        }
        let word = node::<N, CONSTANT, SHAPE>(&mut s);
        leave(s, word, true)
    }

    fn allocate_many<const SHAPE: u8>(s) {
        let (words, result) = (argument_list::<MANY>(&s), s.register(RESULT));
        let header = Header::from_bits(s.pc.op().subject);
        s.pc = s.pc.skip(1);
        s.slow(|engine| {
            let state = (SHAPE == THUNK).then_some(engine.search.fresh());
            *result = engine.heap.allocate(header, state.into_iter().chain(words)).word();
        })
    }

    /// The constructor is in `subject`, and the number of the field in `immediate`.
    fn select(s) {
        let (subject, op) = (s.get(0), s.pc.op());
        if let Some(node) = subject.as_compound().filter(|node| u64::from(node.constructor().0) == op.subject) {
            s.set(RESULT, *node.slot(op.immediate.number));
            return s.next();
        }
        if s.lacks_heap(5) {
            return s.go(collect::<LARGEST>);
        }
        let fields = [s.engine.search.fresh(), subject, Word::int(op.subject as i64), Word::int(op.immediate.number as i64)];
        let header = const { Header::new(Kind::Selector, 4, SELECT.0).bits() };
        let word;
        (word, s.hp) = build(s.hp, Kind::Selector, header, 4, |index| fields[index]);
        s.set(RESULT, word);
        s.next()
    }

    fn variable<const IS_HOLE: bool>(s) {
        // A variable belongs to the search that first needs it, which may be an encapsulated one.
        if !IS_HOLE && s.engine.is_ahead() {
            return s.slow(Engine::give_up);
        }
        if s.lacks_heap(2) {
            return s.go(collect::<LARGEST>);
        }
        let state = Word::marker(if IS_HOLE { Marker::Hole } else { Marker::Unbound }, s.engine.search.id());
        let word;
        (word, s.hp) = build(s.hp, Kind::Variable, const { Header::new(Kind::Variable, 1, 0).bits() }, 1, |_| state);
        s.set(RESULT, word);
        s.next()
    }

    fn fill(s) {
        let (hole, value) = (s.get(0), s.get(1));
        s.slow(|engine| engine.fill(hole, value).map(|()| engine.stack.pc = engine.stack.pc.skip(1)))
    }

    fn copy<const THEN: u8>(s) {
        s.set(RESULT, s.get(0));
        s.then::<THEN>()
    }

    /// Two moves, one after the other: the first as in `copy`, then from the second register to the third.
    fn copy_twice(s) {
        s.set(RESULT, s.get(0));
        s.set(2, s.get(1));
        let after = s.pc.skip(2);
        s.jump(after)
    }

    /// Loads the top-level constant whose number is in `immediate`, and whose function is in `subject`.
    fn load_held(s) {
        let Some(constant) = s.engine.held_constant(s.pc.op().immediate.number) else { return s.go(hold) };
        s.set(RESULT, constant);
        s.next()
    }

    #[cold]
    fn hold(s) {
        let (op, result) = (*s.pc.op(), s.register(RESULT));
        s.pc = s.pc.skip(1);
        s.slow(|engine| *result = engine.hold_constant(op.immediate.number, FunId(op.subject as u32)))
    }

    fn load<const THEN: u8>(s) {
        s.set(RESULT, s.constant());
        s.then::<THEN>()
    }
}
