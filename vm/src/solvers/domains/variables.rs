//! The domains of the variables, and what has happened to them.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use crate::solvers::table::{Table, Versioned, pack_fields};
use crate::solvers::{CONFLICT, Outcome, Value, Var};

/// As a bound, with either sign: there is none.
pub(super) const INFINITY: i64 = i64::MAX;
/// No bound is narrowed to a greater magnitude. Values beyond it are *huge*.
pub(super) const LIMIT: i64 = 1 << 61;

/// If both bounds are finite, they are values of the domain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Domain {
    pub min: i64,
    pub max: i64,
    /// A *narrow* domain spans at most 64 values, and has a bit for each from `min` on. A wide one has 0.
    pub bits: u64,
}

pack_fields!(Domain { min, max, bits });

impl Domain {
    fn between(min: i64, max: i64) -> Domain {
        let span = max.abs_diff(min);
        Domain { min, max, bits: if span < 64 { u64::MAX >> (63 - span) } else { 0 } }
    }

    /// The values that `bits`, which is not 0, counts from `base`.
    #[inline(always)]
    fn of_bits(base: i64, bits: u64) -> Domain {
        let skipped = bits.trailing_zeros();
        Domain { min: base + i64::from(skipped), max: base + i64::from(bits.ilog2()), bits: bits >> skipped }
    }

    #[inline(always)]
    pub fn is_fixed(self) -> bool {
        self.bits == 1
    }

    pub fn is_finite(self) -> bool {
        self.min != -INFINITY && self.max != INFINITY
    }

    /// The values, if it is narrow.
    pub fn narrow_values(self) -> impl Iterator<Item = i64> {
        let rests = std::iter::successors(Some(self.bits), |bits| Some(bits & bits.wrapping_sub(1)));
        rests.take_while(|&bits| bits != 0).map(move |bits| self.min + i64::from(bits.trailing_zeros()))
    }
}

/// What can happen to a domain.
#[derive(Clone, Copy)]
pub(super) enum Event {
    Known,
    Raised,
    Lowered,
    Changed,
}

impl Event {
    pub const ALL: [Event; 4] = [Event::Known, Event::Raised, Event::Lowered, Event::Changed];

    #[inline(always)]
    pub fn bit(self) -> u8 {
        1 << self as u8
    }

    /// The number of the list of those who wait for it.
    #[inline(always)]
    pub fn of(self, variable: Var) -> u32 {
        variable * 4 + self as u32
    }
}

/// The values that are missing from a wide domain: a bit set for each *page* of 64 that has any, in order.
type Holes = Vec<(i64, u64)>;

#[derive(Default)]
pub(super) struct Variables {
    domains: Table<Domain>,
    holes: Table<Holes>,
    /// The value of a variable that is known to be huge. Its domain stays infinite.
    huge: Table<Option<BigInt>>,
    /// For each variable, the events that nobody has been woken for,
    events: Vec<u8>,
    /// and the variables that have any.
    changed: Vec<Var>,
    solved: Vec<Var>,
}

/// The value as a machine integer, unless it is huge.
pub(super) fn small(value: &BigInt) -> Option<i64> {
    value.to_i64().filter(|value| value.unsigned_abs() <= LIMIT as u64)
}

/// The nearest bound.
pub(super) fn saturated(value: &BigInt) -> i64 {
    value.to_i64().unwrap_or(if value.is_negative() { -INFINITY } else { INFINITY }).max(-INFINITY)
}

impl Variables {
    pub fn tables(&mut self, visit: &mut dyn FnMut(&mut dyn Versioned)) {
        visit(&mut self.domains);
        visit(&mut self.holes);
        visit(&mut self.huge);
    }

    /// The bounds must be in order, and each infinite or not huge.
    pub fn add(&mut self, min: i64, max: i64) -> Var {
        self.holes.push(Vec::new());
        self.huge.push(None);
        self.domains.push(Domain::between(min, max))
    }

    pub fn add_huge(&mut self, value: BigInt) -> Var {
        let (min, max) = if value.is_negative() { (-INFINITY, -LIMIT) } else { (LIMIT, INFINITY) };
        let variable = self.add(min, max);
        self.huge.set(variable, Some(value));
        variable
    }

    pub fn count(&self) -> Var {
        self.domains.len() as Var
    }

    #[inline(always)]
    pub fn domain(&self, variable: Var) -> Domain {
        self.domains[variable as usize]
    }

    #[inline(always)]
    pub fn is_known(&self, variable: Var) -> bool {
        let domain = self.domain(variable);
        domain.is_fixed() || (domain.bits == 0 && self.huge[variable as usize].is_some())
    }

    pub fn exact(&self, variable: Var) -> Option<BigInt> {
        let domain = self.domain(variable);
        if domain.is_fixed() { Some(domain.min.into()) } else { self.huge[variable as usize].clone() }
    }

    pub fn value(&self, variable: Var) -> Option<Value> {
        let domain = self.domain(variable);
        if domain.is_fixed() { Some(Value::Int(domain.min)) } else { self.exact(variable).map(Value::Big) }
    }

    #[inline(always)]
    pub fn contains(&self, variable: Var, value: i64) -> bool {
        let Domain { min, max, bits } = self.domain(variable);
        if value < min || value > max {
            return false;
        }
        if bits != 0 {
            bits >> (value - min) & 1 == 1
        } else {
            self.page(variable, value >> 6) >> (value & 63) & 1 == 0
        }
    }

    /// The holes among the 64 values from `64 * page` on.
    fn page(&self, variable: Var, page: i64) -> u64 {
        let holes = &self.holes[variable as usize];
        holes.binary_search_by_key(&page, |&(page, _)| page).map_or(0, |index| holes[index].1)
    }

    /// The same from any value on.
    fn holes_from(&self, variable: Var, start: i64) -> u64 {
        let [low, high] = [0, 1].map(|next| u128::from(self.page(variable, (start >> 6) + next)));
        ((high << 64 | low) >> (start & 63)) as u64
    }

    /// The values between the bounds that the domain lacks, in order.
    pub fn holes(&self, variable: Var) -> Vec<i64> {
        let Domain { min, max, bits } = self.domain(variable);
        if bits != 0 {
            return (min..max).filter(|value| bits >> (value - min) & 1 == 0).collect();
        }
        let pages = self.holes[variable as usize].iter();
        let all = pages.flat_map(|&(page, bits)| Domain::of_bits(page << 6, bits).narrow_values());
        all.filter(|value| (min..max).contains(value)).collect()
    }

    #[inline(always)]
    pub fn size(&self, variable: Var) -> u64 {
        let domain = self.domain(variable);
        if domain.bits != 0 { domain.bits.count_ones().into() } else { self.wide_size(variable) }
    }

    fn wide_size(&self, variable: Var) -> u64 {
        let domain @ Domain { min, max, .. } = self.domain(variable);
        if !domain.is_finite() {
            return u64::MAX;
        }
        let pages =
            self.holes[variable as usize].iter().filter(|(page, _)| (min >> 6..=max >> 6).contains(page));
        let missing = pages.map(|&(page, mut bits)| {
            if page == min >> 6 {
                bits &= u64::MAX << (min & 63);
            }
            if page == max >> 6 {
                bits &= u64::MAX >> (63 - (max & 63));
            }
            u64::from(bits.count_ones())
        });
        max.abs_diff(min) + 1 - missing.sum::<u64>()
    }

    /// Removes the values below `min`.
    #[inline(always)]
    pub fn raise(&mut self, variable: Var, min: i64) -> Outcome {
        if min <= self.domain(variable).min { Ok(()) } else { self.narrow(variable, min, INFINITY) }
    }

    /// Removes the values above `max`.
    #[inline(always)]
    pub fn lower(&mut self, variable: Var, max: i64) -> Outcome {
        if max >= self.domain(variable).max { Ok(()) } else { self.narrow(variable, -INFINITY, max) }
    }

    /// The value must not be huge.
    #[inline]
    pub fn assign(&mut self, variable: Var, value: i64) -> Outcome {
        self.narrow(variable, value, value)
    }

    pub fn assign_exact(&mut self, variable: Var, value: BigInt) -> Outcome {
        if let Some(value) = small(&value) {
            return self.assign(variable, value);
        }
        if let Some(known) = self.exact(variable) {
            return if known == value { Ok(()) } else { Err(CONFLICT) };
        }
        self.narrow(variable, saturated(&value), saturated(&value))?;
        self.huge.set(variable, Some(value));
        self.note(variable, u8::MAX);
        Ok(())
    }

    /// Keeps the values from `min` to `max`, and perhaps huge ones beyond.
    pub fn narrow(&mut self, variable: Var, min: i64, max: i64) -> Outcome {
        let old = self.domain(variable);
        let min = min.max(old.min);
        let max = max.min(old.max);
        if min > max {
            return Err(CONFLICT);
        }
        let new = if old.bits != 0 {
            let bits = old.bits >> (min - old.min) & u64::MAX >> (63 - (max - min));
            (bits != 0).then(|| Domain::of_bits(min, bits)).ok_or(CONFLICT)?
        } else {
            self.wide_part(variable, min, max)?
        };
        if new != old {
            self.change(variable, old, new);
        }
        Ok(())
    }

    /// The part of a wide domain between two bounds within it.
    #[inline]
    fn wide_part(&self, variable: Var, mut min: i64, mut max: i64) -> Outcome<Domain> {
        let old = self.domain(variable);
        if !old.is_finite() {
            let is_excluded = |value: &BigInt| !(min..=max).contains(&saturated(value));
            if let Some(value) = &self.huge[variable as usize] {
                return if is_excluded(value) { Err(CONFLICT) } else { Ok(old) };
            }
            min = if min < -LIMIT { old.min } else { min.min(LIMIT).max(old.min) };
            max = if max > LIMIT { old.max } else { max.max(-LIMIT).min(old.max) };
        }
        if self.holes[variable as usize].is_empty() {
            return Ok(Domain::between(min, max));
        }
        let min = (min..=max).find(|&value| self.contains(variable, value)).ok_or(CONFLICT)?;
        let max = (min..=max).rfind(|&value| self.contains(variable, value)).ok_or(CONFLICT)?;
        let mut part = Domain::between(min, max);
        if part.bits != 0 {
            part.bits &= !self.holes_from(variable, min);
        }
        Ok(part)
    }

    /// Removes a value, unless it is huge.
    #[inline(always)]
    pub fn remove(&mut self, variable: Var, value: i64) -> Outcome {
        let old = self.domain(variable);
        let position = value.wrapping_sub(old.min) as u64;
        if old.bits == 0 {
            self.remove_from_wide(variable, value)
        } else if position < 64 && old.bits >> position & 1 == 1 {
            self.keep_bits(variable, !(1 << position))
        } else {
            Ok(())
        }
    }

    fn remove_from_wide(&mut self, variable: Var, value: i64) -> Outcome {
        let old = self.domain(variable);
        if value.unsigned_abs() > LIMIT as u64 || !self.contains(variable, value) {
            return Ok(());
        }
        // An infinite domain's other bound cannot move beyond the limit, so there it gets a hole.
        let is_at_limit = value.abs() == LIMIT && !old.is_finite();
        if value == old.min && !is_at_limit {
            return self.raise(variable, value + 1);
        }
        if value == old.max && !is_at_limit {
            return self.lower(variable, value - 1);
        }
        let holes = self.holes.edit(variable);
        match holes.binary_search_by_key(&(value >> 6), |&(page, _)| page) {
            Ok(index) => holes[index].1 |= 1 << (value & 63),
            Err(index) => holes.insert(index, (value >> 6, 1 << (value & 63))),
        }
        self.note(variable, Event::Changed.bit());
        Ok(())
    }

    /// Gives `target` the holes of the wide `source`, which it equals if that is perhaps negated and then moved.
    pub fn copy_holes(&mut self, source: Var, target: Var, is_negated: bool, offset: i64) -> Outcome {
        for index in 0..self.holes[source as usize].len() {
            let (page, bits) = self.holes[source as usize][index];
            let (start, bits) = match is_negated {
                false => (offset + (page << 6), bits),
                true => (offset - (page << 6) - 63, bits.reverse_bits()),
            };
            let new = bits & !self.holes_from(target, start);
            let Domain { min, max, .. } = self.domain(target);
            if new != 0 && start <= max && start + 63 >= min {
                Domain::of_bits(start, new)
                    .narrow_values()
                    .try_for_each(|value| self.remove(target, value))?;
            }
        }
        Ok(())
    }

    /// Keeps those values of a narrow domain that have a bit in `mask`.
    pub fn keep_bits(&mut self, variable: Var, mask: u64) -> Outcome {
        let old = self.domain(variable);
        let bits = old.bits & mask;
        if bits == 0 {
            return Err(CONFLICT);
        }
        if bits != old.bits {
            self.change(variable, old, Domain::of_bits(old.min, bits));
        }
        Ok(())
    }

    /// Keeps the values that pass, if the domain is narrow.
    pub fn filter_narrow(&mut self, variable: Var, passes: impl Fn(&Variables, i64) -> bool) -> Outcome {
        let domain = self.domain(variable);
        let kept = domain.narrow_values().filter(|&value| passes(self, value));
        let mask = kept.fold(0, |mask, value| mask | 1 << (value - domain.min));
        if domain.bits == 0 { Ok(()) } else { self.keep_bits(variable, mask) }
    }

    #[inline(always)]
    fn change(&mut self, variable: Var, old: Domain, new: Domain) {
        self.domains.set(variable, new);
        let flag = |event: Event, has_happened: bool| u8::from(has_happened) << event as u8;
        let bounds = flag(Event::Raised, new.min != old.min) | flag(Event::Lowered, new.max != old.max);
        self.note(variable, Event::Changed.bit() | bounds | flag(Event::Known, new.is_fixed()));
    }

    #[inline(always)]
    fn note(&mut self, variable: Var, events: u8) {
        if self.events.len() <= variable as usize {
            self.events.resize(self.domains.len(), 0);
        }
        let pending = &mut self.events[variable as usize];
        if *pending == 0 {
            self.changed.push(variable);
        }
        *pending |= events;
    }

    /// A variable that has changed, with a bit for each of its events.
    #[inline(always)]
    pub fn next_change(&mut self) -> Option<(Var, u8)> {
        let variable = self.changed.pop()?;
        let events = std::mem::take(&mut self.events[variable as usize]);
        if events & Event::Known.bit() != 0 {
            self.solved.push(variable);
        }
        Some((variable, events))
    }

    pub fn next_solved(&mut self) -> Option<(Var, Value)> {
        let variable = self.solved.pop()?;
        Some((variable, self.value(variable)?))
    }

    pub fn forget_events(&mut self) {
        while self.next_change().is_some() {}
        self.solved.clear();
    }
}
