//! What callers may assume of a function without reading its body.

use super::consumers::Consumed;
use super::determinism::Effects;
use super::inline_facts::{InlineFacts, Traits};
use super::strictness::{Demand, Ending, Need, Step, Strictness};
use crate::flat::Var;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub(super) facts: InlineFacts,
    pub(super) strictness: Strictness,
    /// Those of all that it refers to, however indirectly.
    pub(super) effects: Effects,
    /// Its copy with more parameters, which importers use rather than make their own.
    pub(super) worker: Option<Worker>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Worker {
    /// How many more parameters it has.
    pub extra: u8,
    /// The number in its name.
    pub number: u32,
}

impl Summary {
    pub fn to_bytes(&self) -> Vec<u8> {
        let InlineFacts { arity, size, traits, consumed, unpacked } = self.facts;
        let mut bytes = Vec::with_capacity(32);
        bytes.extend([self.effects as u8, consumed.first.unwrap_or(u8::MAX), unpacked]);
        bytes.extend(consumed.positions.to_le_bytes());
        bytes.extend(traits.bits().to_le_bytes());
        bytes.extend(arity.to_le_bytes());
        bytes.extend(size.to_le_bytes());
        for demand in [&self.strictness.in_order, &self.strictness.any_order] {
            bytes.extend([demand.ending as u8, demand.steps.len() as u8]);
            bytes.extend(demand.steps.iter().flat_map(|step| [step.var.0 as u8, step.need as u8]));
        }
        if let Some(Worker { extra, number }) = self.worker {
            bytes.push(extra);
            bytes.extend(number.to_le_bytes());
        }
        bytes
    }

    /// The inverse of [`Summary::to_bytes`]; `None` for anything else.
    pub fn from_bytes(mut bytes: &[u8]) -> Option<Self> {
        let [effects, consumed, unpacked] = take(&mut bytes)?;
        let effects = *Effects::ALL.get(usize::from(effects))?;
        let facts = InlineFacts {
            consumed: Consumed {
                first: (consumed != u8::MAX).then_some(consumed),
                positions: u16::from_le_bytes(take(&mut bytes)?),
            },
            traits: Traits::from_bits(u16::from_le_bytes(take(&mut bytes)?))?,
            unpacked,
            arity: u32::from_le_bytes(take(&mut bytes)?),
            size: u32::from_le_bytes(take(&mut bytes)?),
        };
        let in_order = take_demand(&mut bytes, facts.arity)?;
        let any_order = take_demand(&mut bytes, facts.arity)?;
        let strictness = Strictness { in_order, any_order };
        let worker = match take(&mut bytes) {
            Some([extra]) => Some(Worker { extra, number: u32::from_le_bytes(take(&mut bytes)?) }),
            None => None,
        };
        bytes.is_empty().then_some(Summary { facts, strictness, effects, worker })
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*first)
}

fn take_demand(bytes: &mut &[u8], arity: u32) -> Option<Demand> {
    let [ending, count] = take(bytes)?;
    let steps = (0..count).map(|_| {
        let [param, need] = take(bytes)?;
        let need = *[Need::Evaluate, Need::Await, Need::Narrow].get(usize::from(need))?;
        (u32::from(param) < arity).then_some(Step { var: Var(param.into()), need })
    });
    let steps = steps.collect::<Option<_>>()?;
    Some(Demand { steps, ending: *[Ending::Returns, Ending::Unknown].get(usize::from(ending))? })
}
