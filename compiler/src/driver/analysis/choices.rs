//! Why a function may choose: the shortest chains of uses that end in a `?`, an overlap or an unknown.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Analysis, Cause, Module, Target};
use crate::base::source::Span;

/// A link of such a chain.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub module: &'a Module,
    pub span: Span,
    pub cause: &'a Cause,
}

impl Step<'_> {
    /// Whether it is a choice itself, and not a use of something that may be one.
    fn chooses(&self) -> bool {
        match self.cause {
            Cause::Use(Target::Global(global)) => global.module == "Prelude" && global.name == "?",
            Cause::Use(_) => false,
            _ => true,
        }
    }
}

#[doc(hidden)]
impl Analysis {
    /// At most `wanted` reasons, the nearest first, why something that the main module names may choose.
    pub fn choices(&self, target: &Target, wanted: usize) -> Vec<Vec<Step<'_>>> {
        let mut chains = Vec::new();
        // The uses that have been followed, each with the position of the one before it.
        let mut trail: Vec<(Step, Option<usize>)> = Vec::new();
        let mut seen = FxHashSet::default();
        let mut queue = VecDeque::from([(self.main(), target, None)]);
        while let Some((user, target, from)) = queue.pop_front().filter(|_| chains.len() < wanted) {
            let scope = matches!(target, Target::Local(_)).then_some(user.name.as_str());
            if !seen.insert((scope, target)) {
                continue;
            }
            for step in self.steps_of(user, target) {
                if step.chooses() {
                    let earlier =
                        std::iter::successors(from, |&at: &usize| trail[at].1).map(|at| trail[at].0);
                    let mut chain: Vec<Step> = [step].into_iter().chain(earlier).collect();
                    chain.reverse();
                    chains.push(chain);
                } else if let Cause::Use(callee) = step.cause {
                    queue.push_back((step.module, callee, Some(trail.len())));
                    trail.push((step, from));
                }
            }
        }
        chains.truncate(wanted);
        chains
    }

    /// What the rules of `target` do; for a method, those of every instance in the program.
    fn steps_of<'a>(&'a self, user: &'a Module, target: &Target) -> Vec<Step<'a>> {
        let Some((home, definition)) = self.definition(user, target) else { return Vec::new() };
        let mut modules = vec![home];
        if definition.kind == super::Kind::Method {
            modules.extend(self.imported().chain([self.main()]).filter(|module| module.name != home.name));
        }
        let steps = modules.into_iter().flat_map(|module| {
            let causes = module.causes.get(target).into_iter().flatten();
            causes.map(move |(span, cause)| Step { module, span: *span, cause })
        });
        steps.collect()
    }
}
