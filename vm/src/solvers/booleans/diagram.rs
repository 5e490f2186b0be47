//! Boolean functions as decision diagrams. A *level* is a variable of a diagram.

use std::sync::Arc;

use biodivine_lib_bdd::op_function::and;
use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable};

use crate::solvers::table::Pack;
use crate::solvers::{Outcome, Refusal};

/// The crate numbers its variables ahead, so every diagram has room for all.
pub(super) const LEVELS: u16 = u16::MAX - 1;
/// An operation cannot be interrupted, so it gives up when its result gets this large.
const MOST_NODES: usize = 1 << 22;
/// The nodes of a diagram for which the fixed costs of an operation matter.
const SMALL: usize = 256;

/// A connective, whose operands may not be known yet.
pub(super) type Connective = fn(Option<bool>, Option<bool>) -> Option<bool>;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Diagram(Arc<Bdd>);

fn level(number: u32) -> BddVariable {
    BddVariable::from_index(number as usize)
}

impl Diagram {
    /// From the nodes that are no leaves, the root last.
    fn of_decisions(decisions: impl Iterator<Item = BddNode>) -> Diagram {
        let nodes: Vec<_> =
            [BddNode::mk_zero(LEVELS), BddNode::mk_one(LEVELS)].into_iter().chain(decisions).collect();
        Diagram(Arc::new(Bdd::from_nodes(&nodes).expect("the nodes come from a diagram")))
    }

    pub fn constant(value: bool) -> Diagram {
        let truth = Diagram::of_decisions(std::iter::empty());
        if value { truth } else { truth.negated() }
    }

    pub fn of_level(number: u32) -> Diagram {
        Diagram::of_decisions(
            [BddNode::mk_node(level(number), BddPointer::zero(), BddPointer::one())].into_iter(),
        )
    }

    pub fn size(&self) -> usize {
        self.0.size()
    }

    pub fn as_constant(&self) -> Option<bool> {
        self.0.as_bool()
    }

    /// Its level, if it is just that variable.
    pub fn as_level(&self) -> Option<u32> {
        self.levels().first().copied().filter(|&first| *self == Diagram::of_level(first))
    }

    /// Pair by pair, so that a long chain is not copied for each of its links. Without parts it is true.
    pub fn folded(connective: Connective, mut parts: Vec<Diagram>, work: &mut usize) -> Outcome<Diagram> {
        while parts.len() > 1 {
            *work += parts.iter().map(Diagram::size).sum::<usize>();
            let join = |pair: &[Diagram]| match pair {
                [first, second] => first.combined(connective, second),
                _ => Ok(pair[0].clone()),
            };
            parts = parts.chunks(2).map(join).collect::<Outcome<_>>()?;
        }
        Ok(parts.pop().unwrap_or_else(|| Diagram::constant(true)))
    }

    pub fn negated(&self) -> Diagram {
        Diagram(Arc::new(self.0.not()))
    }

    pub fn combined(&self, connective: Connective, other: &Diagram) -> Outcome<Diagram> {
        let result = Bdd::binary_op_with_limit(MOST_NODES, &self.0, &other.0, connective);
        result
            .map(|result| Diagram(Arc::new(result)))
            .ok_or(Refusal::Error("a Boolean formula has grown too large"))
    }

    fn level_of(&self, node: BddPointer) -> u32 {
        self.0.var_of(node).to_index() as u32
    }

    fn decisions(&self) -> impl Iterator<Item = BddPointer> {
        self.0.pointers().skip(2)
    }

    /// Those that it depends on, in order.
    pub fn levels(&self) -> Vec<u32> {
        let mut levels: Vec<u32> = self.decisions().map(|node| self.level_of(node)).collect();
        levels.sort_unstable();
        levels.dedup();
        levels
    }

    /// With the `value` of each level that has one in its place.
    pub fn restricted(&self, value: impl Fn(u32) -> Option<bool>) -> Diagram {
        let levels = self.decisions().map(|node| self.level_of(node));
        let mut known: Vec<_> = levels.filter_map(|number| Some((level(number), value(number)?))).collect();
        if known.is_empty() {
            return self.clone();
        }
        if self.size() > SMALL {
            return Diagram(Arc::new(self.0.restrict(&known)));
        }
        // `restrict` fills a table up to the highest level, which would be most of the work here.
        known.sort_unstable_by(|first, second| second.cmp(first));
        known.dedup();
        let literal = |(position, &(variable, value))| {
            let (below, never) = (BddPointer::from_index(position + 1), BddPointer::zero());
            let (low, high) = if value { (never, below) } else { (below, never) };
            BddNode::mk_node(variable, low, high)
        };
        let values = Diagram::of_decisions(known.iter().enumerate().map(literal));
        let is_known = |variable: BddVariable| value(variable.to_index() as u32).is_some();
        Diagram(Arc::new(Bdd::binary_op_with_exists_trigger(&self.0, &values.0, is_known, and)))
    }

    /// What it says about the `levels` alone.
    pub fn projected(&self, levels: &[u32]) -> Diagram {
        let is_other = |variable: BddVariable| !levels.contains(&(variable.to_index() as u32));
        Diagram(Arc::new(self.0.exists_trigger(is_other)))
    }

    /// Its value, or else the first level without one that it asks about.
    pub fn evaluate(&self, value: impl Fn(u32) -> Option<bool>) -> Result<bool, u32> {
        let mut node = self.0.root_pointer();
        while !node.is_terminal() {
            let number = self.level_of(node);
            node = if value(number).ok_or(number)? {
                self.0.high_link_of(node)
            } else {
                self.0.low_link_of(node)
            };
        }
        Ok(node.is_one())
    }

    /// The levels that have the same value in all its models, of which it must have some.
    pub fn forced(&self) -> Vec<(u32, bool)> {
        let levels = self.levels();
        let rank = |node| levels.partition_point(|&number| number < self.level_of(node));
        let mut may_be = vec![[false; 2]; levels.len()];
        // For each level, how far the longest edge goes that leaves it. What an edge skips may be anything.
        let mut reach = vec![0; levels.len()];
        for node in self.decisions() {
            let from = rank(node);
            for (value, next) in [self.0.low_link_of(node), self.0.high_link_of(node)].into_iter().enumerate()
            {
                if !next.is_zero() {
                    may_be[from][value] = true;
                    reach[from] = reach[from].max(rank(next));
                }
            }
        }
        let mut forced = Vec::new();
        let mut skipped_until = 0;
        for (rank, [may_be_false, may_be_true]) in may_be.into_iter().enumerate() {
            if rank >= skipped_until && may_be_false != may_be_true {
                forced.push((levels[rank], may_be_true));
            }
            skipped_until = skipped_until.max(reach[rank]);
        }
        forced
    }

    /// As a formula of `CLPB`, if it takes at most so many `decisions`.
    pub fn formula(&self, name: &mut dyn FnMut(u32) -> String, mut decisions: usize) -> Option<String> {
        self.formula_at(self.0.root_pointer(), name, &mut decisions)
    }

    fn formula_at(
        &self,
        node: BddPointer,
        name: &mut dyn FnMut(u32) -> String,
        budget: &mut usize,
    ) -> Option<String> {
        *budget = budget.checked_sub(1)?;
        let variable = name(self.level_of(node));
        let low = self.0.low_link_of(node);
        let high = self.0.high_link_of(node);
        let mut part = |node| {
            let text = self.formula_at(node, name, budget)?;
            Some(if text.contains('.') { format!("({text})") } else { text })
        };
        Some(match (low.as_bool(), high.as_bool()) {
            (Some(false), Some(_)) => variable,
            (Some(true), Some(_)) => format!("neg {variable}"),
            (Some(false), None) => format!("{variable} .&& {}", part(high)?),
            (Some(true), None) => format!("neg {variable} .|| {}", part(high)?),
            (None, Some(false)) => format!("neg {variable} .&& {}", part(low)?),
            (None, Some(true)) => format!("{variable} .|| {}", part(low)?),
            (None, None) => format!("{variable} .&& {} .|| neg {variable} .&& {}", part(high)?, part(low)?),
        })
    }
}

/// Its size, and then a word for each decision; no diagram has 2^24 nodes.
impl Pack for Diagram {
    fn pack(&self, out: &mut Vec<u64>) {
        out.push(self.size() as u64);
        out.extend(self.decisions().map(|node| {
            let [low, high] =
                [self.0.low_link_of(node), self.0.high_link_of(node)].map(|next| next.to_index() as u64);
            u64::from(self.level_of(node)) << 48 | low << 24 | high
        }));
    }

    fn unpack(input: &mut &[u64]) -> Self {
        let size = u64::unpack(input);
        if size == 1 {
            return Diagram::constant(false);
        }
        Diagram::of_decisions((2..size).map(|_| {
            let word = u64::unpack(input);
            let [low, high] =
                [word >> 24, word].map(|bits| BddPointer::from_index(bits as usize & 0xff_ffff));
            BddNode::mk_node(level((word >> 48) as u32), low, high)
        }))
    }
}
