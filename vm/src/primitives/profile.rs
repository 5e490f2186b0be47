//! The externals of `Debug.Profile` that need the heap.

use crate::Stats;
use crate::engine::{Engine, Step};
use crate::heap::Word;
use crate::link::UNIT;
use crate::marshal::Importer;
use crate::system::process_infos;

/// The heap's figures pass through the journal too, since a replay may collect at other times.
pub(super) fn get_process_infos(engine: &mut Engine) -> Step<Word> {
    engine.commit()?;
    let stats = Stats::of(engine);
    let figures = [stats.peak_heap_bytes.into(), stats.collections.into()];
    let infos = engine.system.perform("Debug.Profile.getProcessInfos", process_infos, &figures);
    let infos = infos.map_err(|fault| engine.fault(fault))?;
    let infos = Importer::new(engine).inventing_constructors().word(&infos);
    let infos = infos.map_err(|error| engine.abort(error))?;
    engine.io_result(infos)
}

pub(super) fn garbage_collect(engine: &mut Engine) -> Step<Word> {
    engine.heap.request_collection();
    engine.io_result(UNIT)
}
