//! The protocol of frames, calls and returns. Any code that runs on the machine's stack must keep it.
//!
//! # State
//!
//! Running code holds the engine, the current op `pc`, the first register `fp` of the running frame, and
//! the top of the heap `hp`. The last three are saved into the engine before anything else may use it, and
//! are loaded again afterwards, since the stack may have moved.
//!
//! These facts hold between any two ops. A `# Safety` section or a comment that says *the protocol* means them.
//!
//! 1. An op names only registers of its function, reads only live ones, and leads only to ops of its
//!    function. The verifier has checked that.
//! 2. A live register holds a valid word. A dead one may hold anything, or be uninitialised.
//! 3. A frame is pushed only from below the stack's limit, beyond which there is room for two of the widest.
//! 4. Below every frame lies a return word that describes its caller.
//! 5. Code allocates at `hp` only after it has checked for room. The collector runs only between two ops.
//!
//! # Frames
//!
//! ```text
//! ... | caller's registers | newest read | return word | callee's registers | ...
//!       ^ the caller's fp    \______ LINKAGE _______/    ^ fp
//! ```
//!
//! A *return word* is the address of the op at which the caller waits, plus how it waits. That op's `frame`
//! counts the caller's registers, so the stack holds no addresses of itself, and its stack map says which
//! are live.
//!
//! | To | Do this |
//! |---|---|
//! | call | Take a step. Push a frame that returns to the next op, [`AFTER_CALL`]. Put the arguments in its first registers. |
//! | call last | Take a step. Put the arguments in the first registers of the same frame. |
//! | evaluate register `n` of an op | Take a step, unless the function is a leaf. Claim the thunk. Push a frame that returns to the same op, [`AFTER_EVAL`] plus `n`. Move the search's newest read into the linkage. Copy the thunk's arguments. |
//! | return after a call | Put the result in the first register of the op returned to. That op evaluates it, so a value skips it. |
//! | return a new constructor to a [taker](super::takers) | Put its fields in the registers of that arm, and go to the arm's target. |
//! | return after an evaluation | Update the thunk, in the world of the newest read if there is one. Merge the saved read back. Put the result in the thunk's register, and start the op again. |
//!
//! A step that finds no fuel or no stack, and an allocation that finds no room, change nothing: they
//! return to [`Engine::run`](crate::engine::Engine::run), and the op starts again.
//!
//! The lowest frame returns to an op that thaws the next [frozen frame](crate::heap::Frame). A fork may freeze
//! any frame and thaw it many times, so code keeps nothing across a call or an evaluation but its registers.
//!
//! # Primitives
//!
//! A primitive is one op whose registers, its arguments and then its locals, are all live. It returns a
//! result, or is [`Diverted`](crate::engine::Diverted), and then must not touch its operands again.

use crate::heap::Suspension;

/// The words between a caller's registers and its callee's.
pub(crate) const LINKAGE: usize = 2;

pub(crate) const AFTER_CALL: u64 = Suspension::AFTER_CALL;
pub(crate) const AFTER_EVAL: u64 = Suspension::AFTER_EVAL;
pub(crate) const RESTART: u64 = Suspension::RESTART;
/// The bits of a return word that say how the caller waits.
pub(crate) const RETURN_KIND: u64 = Suspension::MASK;
