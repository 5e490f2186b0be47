//! What Curry cannot say, or not quickly enough.
//!
//! A primitive is a function of the engine whose arguments are the operands of the current op. It
//! asks for them in the form that it needs, with `?`. If that takes evaluation, it is run again from
//! the start afterwards, so it must ask before it has any effect. One that loops keeps its state in
//! further operands, its locals, which start as [`Word::NONE`]. Those that hold records of the
//! machine are declared with their type, as a [`Local`](crate::interpreter::Local).

mod equations;
mod foreign;
mod graph;
pub(crate) mod integers;
#[cfg(feature = "network")]
mod messages;
mod normal_form;
mod numbers;
mod on_demand;
mod ports;
mod profile;
mod references;
mod reflection;
mod report;
#[cfg(feature = "term-text")]
mod terms;
mod text;
mod unify;

pub use foreign::HostResults;
pub(crate) use foreign::{Foreign, Hosts};
pub(crate) use graph::Copying;
pub(crate) use normal_form::NORMALISE;
pub(crate) use on_demand::{CHOOSE_RESULT, LIST_RESULTS};
pub(crate) use references::Globals;
pub(crate) use text::UNPACK_TEXT;
pub(crate) use unify::{Meeting, UNIFY, is_plain, meet};

use crate::engine::{Engine, Step};
use crate::heap::{Node, Word};
use crate::link::{APPLY, IO_RESULT, UNIT};
use crate::search;

pub(crate) struct Native {
    /// `None` for any number of arguments.
    pub arity: Option<usize>,
    pub locals: usize,
    /// Whether it may run ahead of lazy order: all it does is to evaluate, to allocate, and to fail or raise an error.
    pub is_pure: bool,
    pub run: fn(&mut Engine) -> Step<Word>,
}

impl Native {
    pub const MOST_LOCALS: usize = 3;

    pub const fn new(arity: usize, run: fn(&mut Engine) -> Step<Word>) -> Native {
        Native::with_locals(arity, 0, run)
    }

    /// Arguments and locals together are at most six.
    pub const fn with_locals(arity: usize, locals: usize, run: fn(&mut Engine) -> Step<Word>) -> Native {
        assert!(arity + locals <= 6 && locals <= Native::MOST_LOCALS);
        Native { arity: Some(arity), locals, is_pure: false, run }
    }

    pub const fn pure(self) -> Native {
        Native { is_pure: true, ..self }
    }
}

macro_rules! primitives {
    ($($(#[$condition:meta])? $($name:literal)|+ => $native:expr,)*) => {
        /// The primitive that bytecode calls `name`.
        pub(crate) fn named(name: &str) -> Option<&'static Native> {
            match name {
                $($(#[$condition])? $($name)|+ => Some(&const { $native }),)*
                _ => crate::solvers::primitive(name).or_else(|| crate::trace::probe(name)),
            }
        }
    };
}

primitives! {
    "Prelude.constrEq" => Native::with_locals(2, 1, unify::strictly),
    "Prelude.nonstrictEq" => Native::with_locals(2, 1, unify::match_pattern),
    "Prelude.equateAtoms" => Native::new(2, equations::equate_atoms).pure(),
    "Prelude.equateTerms" => Native::with_locals(2, 1, report::equate),
    "Prelude.isUnknown" => Native::new(1, reflection::is_variable).pure(),
    "Prelude.joinUnknowns" => Native::with_locals(5, 1, equations::join_unknowns),
    "Prelude.normalForm" => Native::new(1, |engine| engine.normalise(0)),
    "Prelude.groundNormalForm" => Native::new(1, |engine| engine.normalise_ground(0)),
    "Prelude.spawn" => Native::new(1, |engine| {
        engine.spawn(engine.operand(0));
        Ok(UNIT)
    }),
    // This is for those that the linker does not hold.
    "Prelude.constant" | "Prelude.constantUnlessChoosing" => Native::new(1, |engine| {
        Err(engine.tail_call(APPLY, &[engine.operand(0), UNIT]))
    }).pure(),
    "Prelude.error" => Native::new(1, text::error),
    "Prelude.ioError" => Native::new(1, text::raise),
    "Prelude.catch" => Native::with_locals(2, 1, search::catch),

    "Prelude.ord" => Native::new(1, |engine| Ok(Word::int(engine.char(0)?.into()))).pure(),
    "Prelude.chr" => Native::new(1, numbers::chr).pure(),
    "Prelude.intToFloat" => Native::new(1, numbers::int_to_float).pure(),
    "Prelude.truncateFloat" => Native::new(1, |engine| numbers::to_int(engine, f64::trunc)).pure(),
    "Prelude.roundFloat" => Native::new(1, |engine| numbers::to_int(engine, f64::round_ties_even)).pure(),
    "Prelude.floorFloat" => Native::new(1, |engine| numbers::to_int(engine, f64::floor)).pure(),
    "Prelude.ceilingFloat" => Native::new(1, |engine| numbers::to_int(engine, f64::ceil)).pure(),
    "Prelude.negateFloat" => Native::new(1, |engine| numbers::map(engine, |x| -x)).pure(),
    "Prelude.expFloat" => Native::new(1, |engine| numbers::map(engine, f64::exp)).pure(),
    "Prelude.logFloat" => Native::new(1, |engine| numbers::map(engine, f64::ln)).pure(),
    "Prelude.sqrtFloat" => Native::new(1, |engine| numbers::map(engine, f64::sqrt)).pure(),
    "Prelude.sinFloat" => Native::new(1, |engine| numbers::map(engine, f64::sin)).pure(),
    "Prelude.cosFloat" => Native::new(1, |engine| numbers::map(engine, f64::cos)).pure(),
    "Prelude.tanFloat" => Native::new(1, |engine| numbers::map(engine, f64::tan)).pure(),
    "Prelude.asinFloat" => Native::new(1, |engine| numbers::map(engine, f64::asin)).pure(),
    "Prelude.acosFloat" => Native::new(1, |engine| numbers::map(engine, f64::acos)).pure(),
    "Prelude.atanFloat" => Native::new(1, |engine| numbers::map(engine, f64::atan)).pure(),
    "Prelude.sinhFloat" => Native::new(1, |engine| numbers::map(engine, f64::sinh)).pure(),
    "Prelude.coshFloat" => Native::new(1, |engine| numbers::map(engine, f64::cosh)).pure(),
    "Prelude.tanhFloat" => Native::new(1, |engine| numbers::map(engine, f64::tanh)).pure(),
    "Prelude.asinhFloat" => Native::new(1, |engine| numbers::map(engine, f64::asinh)).pure(),
    "Prelude.acoshFloat" => Native::new(1, |engine| numbers::map(engine, f64::acosh)).pure(),
    "Prelude.atanhFloat" => Native::new(1, |engine| numbers::map(engine, f64::atanh)).pure(),
    "Prelude.powerFloat" => Native::new(2, numbers::power).pure(),
    "Prelude.prependInt" => Native::new(2, numbers::prepend_int).pure(),
    "Prelude.prependFloat" => Native::new(2, numbers::prepend_float).pure(),
    "Prelude.parseInt" => Native::new(1, numbers::parse_int).pure(),
    "Prelude.parseFloat" => Native::new(1, numbers::parse_float).pure(),

    "Prelude.putChar" => Native::new(1, |engine| text::put_char(engine, text::STANDARD_OUTPUT, 0)),
    "Prelude.getChar" => Native::new(0, |engine| text::get_char(engine, text::STANDARD_INPUT)),
    "Prelude.readFile" => Native::new(1, text::read_file),
    "System.IO.hPutChar" => Native::new(2, |engine| engine.int(0).and_then(|handle| text::put_char(engine, handle, 1))),
    "System.IO.hGetChar" => Native::new(1, |engine| engine.int(0).and_then(|handle| text::get_char(engine, handle))),

    "Data.IORef.newIORef" => Native::new(1, references::new),
    "Data.IORef.readIORef" => Native::new(1, references::read),
    "Data.IORef.writeIORef" => Native::new(2, references::write),
    "Data.Global.prim_globalT" | "Network.Ports.Core.declareCell" => Native::new(2, references::declare_global),
    "Data.Global.prim_readGlobalT" | "Network.Ports.Core.readCell" => Native::new(1, references::read_global),
    "Data.Global.prim_writeGlobalT" | "Network.Ports.Core.writeCell" => Native::new(2, references::write_global),

    "System.IO.Unsafe.performIO" => Native::with_locals(1, 1, search::perform_unsafely),
    "System.IO.Unsafe.startThread" => Native::with_locals(1, 1, search::start_thread),
    "System.IO.Unsafe.isVariable" | "Network.Ports.Core.isUnbound" => Native::new(1, reflection::is_variable),
    "System.IO.Unsafe.sameVariable" => Native::new(2, reflection::same_variable),
    "System.IO.Unsafe.isGroundTerm" => Native::new(1, reflection::is_ground),
    "System.IO.Unsafe.compareAnyTerm" => Native::new(2, reflection::compare),
    "System.IO.Unsafe.showAnyTerm" => Native::new(1, |engine| engine.normalise(0).and_then(|_| reflection::show(engine))),
    "System.IO.Unsafe.showAnyExpression" => Native::new(1, reflection::show),

    "Control.Search.SearchTree.Unsafe.prim_lookupVarId" => Native::new(1, references::number_variable),

    #[cfg(feature = "term-text")]
    "ReadShowTerm.prim_showTerm" => Native::new(1, terms::show_term),
    #[cfg(feature = "term-text")]
    "ReadShowTerm.prim_readsUnqualifiedTerm" => Native::new(2, terms::read_term),
    "Debug.Profile.getProcessInfos" => Native::new(0, profile::get_process_infos),
    "Debug.Profile.garbageCollect" => Native::new(0, profile::garbage_collect),

    #[cfg(feature = "network")]
    "Network.Ports.Core.writeMessage" => Native::new(1, messages::write),
    #[cfg(feature = "network")]
    "Network.Ports.Core.readMessage" => Native::new(1, messages::read),
    #[cfg(feature = "network")]
    "Network.Ports.Core.pairFields" => Native::new(2, messages::pair_fields),
    "Network.Ports.Core.isSettled" => Native::new(1, ports::is_settled),
    "Network.Ports.Core.newVariable" => Native::new(1, |engine| Ok(engine.heap.variable(engine.search.id()))),
    "Network.Ports.Core.recast" => Native::new(2, ports::recast),

    "Control.Search.Capsule.searchTreeOfPackage" => Native::new(3, search::start_tree_of_package),
    "Control.Search.Capsule.searchValues" => Native::new(3, search::start_list),
    "Control.Search.Capsule.searchTree" => Native::new(3, search::start_tree),
    "Control.Search.Capsule.copyTerm" => Native::new(1, |engine| engine.normalise(0).map(|term| engine.copy(term, Copying::Rename))),

    "Report.Prelude.compareTerms" => Native::with_locals(2, 1, report::compare),
    "Report.Show.view" => Native::new(1, report::view),
    "Report.Search.localVariables" => Native::new(1, report::local_variables),
    "Report.Search.rename" => Native::new(2, report::rename),
    "Report.Search.labelled" => Native::new(2, report::labelled),
    "Report.Search.labelOf" => Native::new(1, report::label_of),
}

/// Does the work of a primitive of one or two arguments without a frame, if that takes no evaluation and wakes no
/// thread. What it has done when it gives [`DECLINED`], the primitive would have done too.
pub(crate) type ShortCut = extern "C" fn(&mut Engine, Word, Word) -> Word;

pub(crate) const DECLINED: Word = Word::NONE;
/// The result of a short cut whose primitive fails.
pub(crate) const FAILED: Word = Word::int(0);

pub(crate) fn short_cut(name: &str, arity: usize) -> Option<ShortCut> {
    extern "C" fn spawn(engine: &mut Engine, thunk: Word, _: Word) -> Word {
        engine.spawn(thunk);
        UNIT
    }
    match (name, arity) {
        ("Prelude.constrEq", 2) => Some(unify::short_cut),
        ("Prelude.spawn", 1) => Some(spawn),
        _ => None,
    }
}

/// Whether the primitive `name`, given no variable, makes no choice and does not show when it runs.
pub(crate) fn is_determinate(name: &str) -> bool {
    const THOUGH_NOT_PURE: [&str; 10] = [
        crate::link::AHEAD,
        "Prelude.constrEq",
        "Prelude.nonstrictEq",
        "Prelude.equateTerms",
        "Prelude.joinUnknowns",
        "Prelude.normalForm",
        "Prelude.groundNormalForm",
        "Prelude.spawn",
        "Prelude.error",
        "Report.Prelude.compareTerms",
    ];
    THOUGH_NOT_PURE.contains(&name) || named(name).is_some_and(|native| native.is_pure)
}

/// Buffers that hot paths reuse. They hold nothing from one op to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    pub arguments: Vec<Word>,
    pub digits: Vec<u64>,
    visited: Vec<Node>,
    path: Vec<graph::Visit>,
    unification_path: Vec<unify::Visit>,
    /// What the fast path of `=:=` has left to do, in order.
    unmet_pairs: Vec<(Word, Word)>,
    /// Copies whose fields from this one on are still the original's.
    uncopied: Vec<(Node, usize)>,
    copies: rustc_hash::FxHashMap<Node, Word>,
    /// The variables that a skeleton has in place of thunks, each followed by its thunk.
    holes: Vec<Word>,
}

impl Engine {
    /// An operand that is an integer of at most 63 bits.
    pub fn int(&mut self, place: usize) -> Step<i64> {
        self.value(place)?.as_int().ok_or_else(|| self.ill_typed("a small integer"))
    }

    pub fn float(&mut self, place: usize) -> Step<f64> {
        self.value(place)?.as_float().ok_or_else(|| self.ill_typed("a float"))
    }

    #[inline]
    pub fn char(&mut self, place: usize) -> Step<u32> {
        self.value(place)?.as_char().ok_or_else(|| self.ill_typed("a character"))
    }

    /// What an action that has finished with `value` returns.
    #[inline]
    pub fn io_result(&mut self, value: Word) -> Step<Word> {
        Ok(self.heap.construct(IO_RESULT, &[value]))
    }
}
