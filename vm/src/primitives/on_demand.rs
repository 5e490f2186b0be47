//! The results of a host function that gives them one by one, as the search asks for them.
//!
//! They form a lazy list in the heap. So branches share them, and the collector frees those that none needs.

use rustc_hash::FxHashMap;

use super::Native;
use super::foreign::import_result;
use crate::Term;
use crate::engine::{Engine, Step};
use crate::heap::Word;
use crate::link::{ANY_RESULT, CHOOSE, CONS, LATER_RESULTS, NIL};

/// An `Err` is raised as by `error`, and is the last item.
pub type ResultIterator = Box<dyn Iterator<Item = Result<Term, String>> + Send>;

/// The iterators that have not reached their end, by number.
#[derive(Default)]
pub(super) struct Sources {
    open: FxHashMap<i64, Source>,
    count: i64,
    /// Those with lower numbers belonged to earlier calls.
    first_of_call: i64,
}

struct Source {
    iterator: ResultIterator,
    is_action: bool,
    /// With its position. A second branch may ask for it before the first has updated the list.
    latest: Option<(i64, Result<Term, String>)>,
}

impl Sources {
    pub fn close_all(&mut self) {
        self.open.clear();
        self.first_of_call = self.count;
    }

    /// The result at `position`, and whether it is an action's.
    fn result(&mut self, number: i64, position: i64) -> Result<Option<(Term, bool)>, String> {
        if number < self.first_of_call {
            return Err("the results of an external function have ended with an earlier call".into());
        }
        let Some(source) = self.open.get_mut(&number) else { return Ok(None) };
        if source.latest.as_ref().is_none_or(|&(latest, _)| latest < position) {
            source.latest = source.iterator.next().map(|result| (position, result));
        }
        match &source.latest {
            Some((_, result)) => Ok(Some((result.clone()?, source.is_action))),
            None => {
                self.open.remove(&number);
                Ok(None)
            }
        }
    }
}

/// The unevaluated choice among all that `iterator` will give.
pub(super) fn choice(engine: &mut Engine, iterator: ResultIterator, is_action: bool) -> Word {
    let sources = &mut engine.hosts.sources;
    let number = sources.count;
    sources.count += 1;
    sources.open.insert(number, Source { iterator, is_action, latest: None });
    let results = results_from(engine, number, 0);
    engine.heap.thunk(ANY_RESULT, engine.search.id(), &[results])
}

fn results_from(engine: &mut Engine, number: i64, position: i64) -> Word {
    engine.heap.thunk(LATER_RESULTS, engine.search.id(), &[Word::int(number), Word::int(position)])
}

/// The list of a source's results from a position on.
pub(crate) static LIST_RESULTS: Native = Native::new(2, list_results);

fn list_results(engine: &mut Engine) -> Step<Word> {
    let (number, position) = (engine.int(0)?, engine.int(1)?);
    let found = engine.hosts.sources.result(number, position);
    let Some((result, is_action)) = found.map_err(|message| engine.raise_error(&message))? else {
        return Ok(NIL);
    };
    let first = import_result(engine, result, is_action)?;
    let rest = results_from(engine, number, position + 1);
    Ok(engine.heap.construct(CONS, &[first, rest]))
}

/// Any element of such a list.
pub(crate) static CHOOSE_RESULT: Native = Native::new(1, |engine| {
    let Some((_, &[first, rest])) = engine.value(0)?.as_constructor() else { return Err(engine.fail()) };
    let others = engine.heap.thunk(ANY_RESULT, engine.search.id(), &[rest]);
    Err(engine.tail_call(CHOOSE, &[first, others]))
});
