//! Which constraints fail. One may fail long after it was told, so its solver keeps a number for that place.

use std::collections::{BTreeMap, HashSet};

use super::{Collector, Finding, Place};
use crate::Term;
use crate::engine::Engine;
use crate::link::{NIL, UNIT};
use crate::trace::{Ending, Task, Tracer};

#[derive(Default)]
pub(super) struct Constraints {
    /// The site and the caller's site of each place where constraints have been told.
    places: Vec<(usize, usize)>,
    /// How often those of a place have failed in an encapsulated search, since the latest effect.
    inner_failures: BTreeMap<(u32, u64), u64>,
    effects: u64,
    /// The encapsulated searches that have had a value.
    fruitful: HashSet<u64>,
}

impl Constraints {
    pub fn note_ending(&mut self, engine: &Engine, ending: Ending) {
        if std::mem::replace(&mut self.effects, engine.system.effect_count()) != self.effects {
            self.inner_failures.clear();
        }
        if ending == Ending::Value && engine.store_version().is_some() {
            self.fruitful.insert(engine.search.id().0);
        }
    }
}

impl Collector {
    /// Adds the constraints that have left a search without any value, as that of `solveFDOne`.
    pub(super) fn with_fruitless_searches(mut self) -> Collector {
        let Constraints { places, inner_failures, fruitful, .. } = &self.constraints;
        for (&(number, _), &count) in
            inner_failures.iter().filter(|((_, search), _)| !fruitful.contains(search))
        {
            let (site, caller_site) = places[number as usize];
            let position = *self.positions.entry((false, site, caller_site)).or_insert(self.findings.len());
            if let Some(finding) = self.findings.get_mut(position) {
                finding.count += count;
                continue;
            }
            let (arguments, caller_arguments, value) = (Vec::new(), Vec::new(), Term::unit());
            self.findings.push(Finding {
                waits: false,
                breaks_constraints: false,
                site,
                arguments,
                caller_site,
                caller_arguments,
                value,
                count,
            });
        }
        self
    }
}

impl Engine {
    /// The number for the place where the running primitive tells a constraint.
    pub(crate) fn trace_constraint(&mut self) -> Option<u32> {
        let mut number = None;
        self.with_tracer(|engine, tracer| {
            let Task::Explain(Collector { attempts, constraints, .. }) = &mut tracer.task else { return };
            let Some(attempt) = attempts.iter().rfind(|attempt| attempt.is_under_way(engine)) else { return };
            let (sites, places) = ((attempt.site, attempt.caller_site), &mut constraints.places);
            number = Some(places.iter().position(|&known| known == sites).unwrap_or_else(|| {
                places.push(sites);
                places.len() - 1
            }));
        });
        number.map(|number| number as u32)
    }

    /// A solver starts or stops checking what one of its variables has been bound to.
    pub(crate) fn trace_binding(&mut self, is_binding: bool) {
        self.with_tracer(|_, tracer| {
            if let Task::Explain(collector) = &mut tracer.task {
                collector.is_binding = is_binding;
            }
        });
    }

    /// The branch is about to fail because of a constraint from the place with this number.
    pub(crate) fn trace_conflict(&mut self, number: Option<u32>) {
        let Some(number) = number else { return };
        self.with_tracer(|engine, Tracer { names, task, .. }| {
            let Task::Explain(collector) = task else { return };
            collector.constraints.note_ending(engine, Ending::Failure);
            if engine.is_encapsulated() {
                *collector.constraints.inner_failures.entry((number, engine.search.id().0)).or_default() += 1;
            }
            let (site, caller_site) = collector.constraints.places[number as usize];
            collector.note(engine, names, false, &Place { site, caller_site, words: [NIL, NIL, UNIT] });
            collector.has_missed = true;
        });
    }
}
