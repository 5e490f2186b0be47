//! Writes the oracle while the program runs lazily.
//!
//! The redexes that nobody has needed so far are kept in a list, in innermost order, and those that have
//! been evaluated only as counts between them. While a redex is evaluated, the redexes that it makes form a
//! list of their own; when it has its value, that list takes its place. So memory grows with what is
//! pending, and not with what is done.

use super::oracle::{Oracle, Writer};

/// The ticket of a redex that is left to demand in any case.
pub(super) const ON_DEMAND: i64 = -1;

/// With so many cells a stretch is ended, and with so many bytes the oracle. That bounds the memory, and
/// only leaves more to demand.
const MOST_CELLS: usize = 8 << 20;
const MOST_BYTES: usize = 64 << 20;

/// The head of the list for what is made outside any running redex.
const OUTERMOST: u32 = 0;

/// A redex or the head of a circular list, which also stands for its end.
#[derive(Clone, Copy, Default)]
struct Cell {
    previous: u32,
    next: u32,
    /// The evaluated redexes between the previous cell and this one.
    evaluated: u64,
}

pub(super) struct Recorder {
    cells: Vec<Cell>,
    unused: Vec<u32>,
    /// The redexes under evaluation, outermost first, each with the head of its list.
    running: Vec<(u32, u32)>,
    /// The ticket of the first cell. Lower ones are from earlier stretches.
    first_ticket: i64,
    writer: Writer,
}

impl Recorder {
    pub fn new() -> Recorder {
        let (unused, running, writer) = Default::default();
        Recorder { cells: vec![Cell::default()], unused, running, first_ticket: 0, writer }
    }

    /// A redex is made. Gives its ticket.
    pub fn offer(&mut self) -> i64 {
        if self.cells.len() >= MOST_CELLS {
            self.end_stretch();
        }
        if self.writer.bytes() >= MOST_BYTES {
            return ON_DEMAND;
        }
        let (redex, head) = (self.new_cell(), self.running.last().map_or(OUTERMOST, |running| running.1));
        self.cell(redex).evaluated = std::mem::take(&mut self.cell(head).evaluated);
        let last = self.cell(head).previous;
        self.link(last, redex);
        self.link(redex, head);
        self.first_ticket + i64::from(redex)
    }

    pub fn begin(&mut self, ticket: i64) {
        match u32::try_from(ticket.saturating_sub(self.first_ticket)) {
            Ok(redex) if (1..self.cells.len()).contains(&(redex as usize)) => {
                let head = self.new_cell();
                self.running.push((redex, head));
            }
            _ => self.end_stretch(),
        }
    }

    pub fn end(&mut self, ticket: i64) {
        let first_ticket = self.first_ticket;
        let Some((redex, head)) =
            self.running.pop_if(|(redex, _)| first_ticket + i64::from(*redex) == ticket)
        else {
            return self.end_stretch();
        };
        // The head goes in place of the redex and is then taken out, which leaves the rest of its list there.
        let Cell { previous, next, evaluated } = *self.cell(redex);
        let first = self.cell(head).next;
        self.cell(first).evaluated += evaluated + 1;
        self.link(previous, first);
        let Cell { previous: last, evaluated: trailing, .. } = *self.cell(head);
        self.link(last, next);
        self.cell(next).evaluated += trailing;
        self.unused.extend([redex, head]);
    }

    /// Leaves to demand whatever has no value yet. Those that are running will be demanded in this order.
    pub fn end_stretch(&mut self) {
        for head in [OUTERMOST].into_iter().chain(self.running.drain(..).map(|running| running.1)) {
            let mut index = self.cells[head as usize].next;
            while index != head {
                let cell = self.cells[index as usize];
                self.writer.evaluate(cell.evaluated);
                self.writer.leave();
                index = cell.next;
            }
            self.writer.evaluate(self.cells[head as usize].evaluated);
        }
        self.first_ticket += self.cells.len() as i64;
        self.unused.clear();
        self.cells.clear();
        self.cells.push(Cell::default());
    }

    pub fn finish(mut self) -> Oracle {
        self.end_stretch();
        self.writer.finish()
    }

    /// A cell that is alone in its list.
    fn new_cell(&mut self) -> u32 {
        let index = self.unused.pop().unwrap_or_else(|| {
            self.cells.push(Cell::default());
            self.cells.len() as u32 - 1
        });
        *self.cell(index) = Cell { previous: index, next: index, evaluated: 0 };
        index
    }

    fn link(&mut self, first: u32, second: u32) {
        self.cell(first).next = second;
        self.cell(second).previous = first;
    }

    fn cell(&mut self, index: u32) -> &mut Cell {
        &mut self.cells[index as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdicts(recorder: Recorder) -> String {
        recorder.finish().verdicts().map(|is_evaluated| if is_evaluated { '+' } else { '-' }).collect()
    }

    /// Evaluates a redex that makes `N` others.
    fn reduce<const N: usize>(recorder: &mut Recorder, ticket: i64) -> [i64; N] {
        recorder.begin(ticket);
        let made = [(); N].map(|()| recorder.offer());
        recorder.end(ticket);
        made
    }

    #[test]
    fn verdicts_are_in_innermost_order_whatever_the_order_of_demand() {
        let mut recorder = Recorder::new();
        let [first, _, third] = [(); 3].map(|()| recorder.offer());
        let [_, inner] = reduce(&mut recorder, third);
        reduce::<2>(&mut recorder, first);
        reduce::<0>(&mut recorder, inner);
        assert_eq!(verdicts(recorder), "+---+-+");
    }

    #[test]
    fn what_outlives_its_stretch_is_left_to_demand() {
        let mut recorder = Recorder::new();
        let [running, pending, done] = [(); 3].map(|()| recorder.offer());
        recorder.begin(running);
        let inner = recorder.offer();
        reduce::<1>(&mut recorder, done);
        reduce::<0>(&mut recorder, inner);
        recorder.end_stretch();
        recorder.end(running);
        reduce::<1>(&mut recorder, pending);
        assert_eq!(verdicts(recorder), "--+-+-");
    }

    #[test]
    fn a_stream_that_is_consumed_needs_a_few_cells() {
        let mut recorder = Recorder::new();
        let mut tail = recorder.offer();
        for _ in 0..10_000 {
            let [element, rest] = reduce(&mut recorder, tail);
            reduce::<0>(&mut recorder, element);
            tail = rest;
        }
        assert!(recorder.cells.len() < 8);
        assert_eq!(verdicts(recorder), "+".repeat(20_000) + "-");
    }
}
