//! Drops each `eval` and `await` that has already happened, or that the next instruction does anyway.

use smallvec::{SmallVec, smallvec};

use super::{Atom, Block, Exit, Function, FunctionId, Op, Step, Var, Way};
use crate::flat::Operator;

/// How many steps an evaluation may be moved in order to meet an instruction that does it.
const REACH: usize = 8;

pub fn drop_needless(functions: &mut [Function]) {
    let mut callers = vec![vec![]; functions.len()];
    let mut doubtful = vec![];
    let mut facts = Facts::default();
    for (index, function) in functions.iter_mut().enumerate() {
        match simplify(function, None, &mut facts) {
            Some(callees) => callees.into_iter().for_each(|callee| callers[callee.0].push(index)),
            None => doubtful.push(index),
        }
    }
    let mut gives_value = vec![true; functions.len()];
    while let Some(index) = doubtful.pop() {
        if std::mem::replace(&mut gives_value[index], false) {
            doubtful.append(&mut callers[index]);
        }
    }
    for function in functions {
        let mut steps = function.blocks.iter().flat_map(|block| &block.steps);
        if steps.any(|step| matches!(step.op, Op::Eval | Op::Await)) {
            simplify(function, Some(&gives_value), &mut facts);
        }
    }
}

/// What is known of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Known {
    Nothing,
    /// It is evaluated, but may be an unbound variable.
    Evaluated,
    Value,
}

/// Simplifies `function`, knowing which functions never give an unbound variable. The result says that
/// this one never does, provided the listed ones never do.
fn simplify(
    function: &mut Function,
    gives_value: Option<&[bool]>,
    facts: &mut Facts,
) -> Option<SmallVec<[FunctionId; 4]>> {
    facts.reset(function.variables);
    let mut entries = entries(&function.blocks);

    let mut provided = (!function.blocks.is_empty()).then(SmallVec::new);
    // The blocks that every way to the current one passes, with the length of the trail after each.
    let mut dominators = SmallVec::<[(usize, usize); 16]>::new();
    for (position, block) in function.blocks.iter_mut().enumerate() {
        let entry = std::mem::take(&mut entries[position]);
        while dominators.last().is_some_and(|dominator| dominator.0 > entry.first_source) {
            dominators.pop();
        }
        facts.undo(dominators.last().map_or(0, |dominator| dominator.1));
        entry.ready.into_iter().for_each(|atom| facts.learn(atom, Known::Value));
        for (param, known) in block.params.iter().zip(entry.params.into_iter().flatten()) {
            facts.known[param.index()] = known;
        }

        let mut steps = std::mem::take(&mut facts.spare_steps);
        steps.append(&mut block.steps);
        for step in steps.drain(..) {
            let (demanded, level) = demands(&step);
            if step.result.is_none() && demanded.len() == 1 && facts.of(demanded[0]) >= level {
                continue;
            }
            let ready = demanded.iter().all(|&atom| facts.of(atom) == Known::Value);
            let absorbed = facts.absorb(&mut block.steps, demanded, level);
            if let Some(result) = step.result {
                facts.harmless[result.index()] = ready && !absorbed && is_total(&step.op);
                facts.known[result.index()] = outcome(&step.op, gives_value);
                facts.result_of[result.index()] =
                    if let Op::Call(callee) = step.op { Some(callee) } else { None };
            }
            block.steps.push(step);
        }
        facts.spare_steps = steps;

        let exit = &block.exit;
        let (demanded, level) = exit_demands(exit);
        facts.absorb(&mut block.steps, demanded, level);
        match exit.way {
            Way::Match { .. } => facts.learn(exit.operands[0], Known::Value),
            Way::TailApply => provided = None,
            Way::TailCall(callee) => provided.iter_mut().for_each(|callees| callees.push(callee)),
            Way::Return if facts.of(exit.operands[0]) < Known::Value => {
                match (&mut provided, exit.operands[0].var().and_then(|var| facts.result_of[var.index()])) {
                    (Some(callees), Some(callee)) => callees.push(callee),
                    _ => provided = None,
                }
            }
            Way::Ready => entries[exit.targets[0]].ready = Some(exit.operands[0]),
            Way::Jump => {
                let entry = &mut entries[exit.targets[0]];
                if let (Some(params), Some((index, level))) = (&mut entry.params, entry.first_demand)
                    && facts.drop_last(&mut block.steps, &exit.operands[index..=index], level)
                {
                    params[index] = Known::Nothing;
                }
                let params = entry.params.iter_mut().flatten();
                params.zip(&exit.operands).for_each(|(param, &given)| *param = facts.of(given).min(*param));
            }
            Way::Return | Way::Fail | Way::Choose | Way::Compare(_) => {}
        }
        dominators.push((position, facts.trail.len()));
    }
    provided
}

/// What the ways into a block have in common.
#[derive(Default)]
struct Entry {
    /// The earliest block that leads to it.
    first_source: usize,
    /// What is known of its parameters, if only jumps from above set them.
    params: Option<SmallVec<[Known; 16]>>,
    heads_loop: bool,
    ready: Option<Atom>,
    /// The parameter that it evaluates before it does anything else, and how far.
    first_demand: Option<(usize, Known)>,
}

fn entries(blocks: &[Block]) -> SmallVec<[Entry; 8]> {
    let mut entries: SmallVec<[Entry; 8]> = blocks.iter().map(|_| Entry::default()).collect();
    for (position, block) in blocks.iter().enumerate().rev() {
        let (demanded, level) = block.steps.first().map_or_else(|| exit_demands(&block.exit), demands);
        let is_first = |&param: &Var| demanded.first() == Some(&Atom::Var(param));
        entries[position].first_demand = block.params.iter().position(is_first).map(|index| (index, level));
        for &target in &block.exit.targets {
            entries[target].heads_loop |= target <= position;
            let jumped_to = matches!(block.exit.way, Way::Jump) && !entries[target].heads_loop;
            entries[target].first_source = position;
            entries[target].params = jumped_to.then(|| smallvec![Known::Value; block.exit.operands.len()]);
        }
    }
    entries
}

/// The operands that a step evaluates before anything else, and how far.
fn demands(step: &Step) -> (&[Atom], Known) {
    match step.op {
        Op::Eval => (&step.operands, Known::Evaluated),
        Op::Await | Op::Arithmetic(_) => (&step.operands, Known::Value),
        Op::Apply => (&step.operands[..1], Known::Value),
        _ => (&[], Known::Nothing),
    }
}

fn exit_demands(exit: &Exit) -> (&[Atom], Known) {
    match exit.way {
        Way::Match { flexible: true, .. } => (&exit.operands, Known::Evaluated),
        Way::Match { .. } | Way::Compare(_) => (&exit.operands, Known::Value),
        Way::TailApply => (&exit.operands[..1], Known::Value),
        _ => (&[], Known::Nothing),
    }
}

fn is_total(op: &Op) -> bool {
    use Operator::*;
    matches!(op, Op::Arithmetic(operator) if !matches!(operator, Div | Mod | Quot | Rem))
}

fn outcome(op: &Op, gives_value: Option<&[bool]>) -> Known {
    match op {
        Op::Move | Op::Construct(_) | Op::Partial(_) | Op::Arithmetic(_) | Op::Perform(_) => Known::Value,
        Op::Call(callee) if gives_value.is_some_and(|table| table[callee.0]) => Known::Value,
        Op::Call(_) | Op::Apply | Op::Primitive(_) => Known::Evaluated,
        _ => Known::Nothing,
    }
}

/// What is known of the variables of one function. Its tables serve all functions in turn.
#[derive(Default)]
struct Facts {
    known: Vec<Known>,
    /// The results of arithmetic that evaluates nothing and cannot go wrong.
    harmless: Vec<bool>,
    /// What was known of a variable before the current path taught more.
    trail: Vec<(Var, Known)>,
    /// The function whose call defines a variable.
    result_of: Vec<Option<FunctionId>>,
    spare_steps: Vec<Step>,
}

impl Facts {
    fn reset(&mut self, variables: usize) {
        fn fill<T: Clone>(table: &mut Vec<T>, value: T, length: usize) {
            table.clear();
            table.resize(length, value);
        }
        fill(&mut self.known, Known::Nothing, variables);
        fill(&mut self.harmless, false, variables);
        fill(&mut self.result_of, None, variables);
        self.trail.clear();
    }

    fn of(&self, atom: Atom) -> Known {
        atom.var().map_or(Known::Value, |var| self.known[var.index()])
    }

    fn learn(&mut self, atom: Atom, known: Known) {
        if let Some(var) = atom.var().filter(|_| self.of(atom) < known) {
            self.trail.push((var, std::mem::replace(&mut self.known[var.index()], known)));
        }
    }

    /// Whether nothing can tell if the step comes before or after an evaluation.
    fn is_inert(&self, step: &Step) -> bool {
        step.op.only_builds() || step.result.is_some_and(|result| self.harmless[result.index()])
    }

    fn undo(&mut self, length: usize) {
        self.trail.drain(length..).rev().for_each(|(var, known)| self.known[var.index()] = known);
    }

    /// Notes an instruction that evaluates `demanded` in order, after [`Facts::drop_last`].
    fn absorb(&mut self, steps: &mut Vec<Step>, demanded: &[Atom], level: Known) -> bool {
        let dropped = self.drop_last(steps, demanded, level);
        demanded.iter().for_each(|&atom| self.learn(atom, level));
        dropped
    }

    /// Drops the last `steps` if evaluating `demanded` in order does the same, and says whether it did.
    fn drop_last(&self, steps: &mut Vec<Step>, demanded: &[Atom], level: Known) -> bool {
        let mut earlier = demanded;
        while let Some(index) =
            (0..steps.len()).rev().take(REACH).find(|&index| !self.is_inert(&steps[index]))
            && let (&[evaluated], needed) = demands(&steps[index])
            && steps[index].result.is_none()
            && needed <= level
            && let Some(place) = earlier.iter().position(|&atom| atom == evaluated)
            && earlier[..place].iter().all(|&atom| self.of(atom) == Known::Value)
            && steps[index + 1..].iter().all(|step| !step.operands.contains(&evaluated))
        {
            steps.remove(index);
            earlier = &earlier[..place];
        }
        earlier.len() < demanded.len()
    }
}
