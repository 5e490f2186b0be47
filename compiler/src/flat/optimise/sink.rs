//! Moves each lazy binding down into the one arm that uses it, so that the others do not build it.

use super::sharing::Sharing;
use super::supply::Table;
use super::term::is_selection;
use crate::flat::{Expr, Var, deeper};

pub fn sink_bindings(body: &mut Expr, sharing: Sharing) {
    let mut has_bindings = false;
    body.walk(&mut |expr| has_bindings |= matches!(expr, Expr::Let(..)));
    if has_bindings {
        let mut sinker = Sinker { sharing: Some(sharing), ..Sinker::default() };
        sinker.survey(body);
        sinker.next = 0;
        sinker.place(body, vec![]);
    }
}

/// The first and last of some nodes, which are numbered parents first.
type Span = (u32, u32);

#[derive(Default)]
struct Sinker {
    sharing: Option<Sharing>,
    next: u32,
    /// For each node, the number that follows those of its descendants.
    ends: Vec<u32>,
    binders: Table<u32>,
    uses: Table<Option<Span>>,
    /// The bound values that the survey is inside: where each starts, and where its variable is
    /// used. What a value uses is used there, since the value may move there.
    values: Vec<(u32, Option<Span>)>,
}

impl Sinker {
    fn survey(&mut self, expr: &Expr) {
        let node = self.next;
        self.next += 1;
        self.ends.push(0);
        deeper(|| match expr {
            Expr::Var(var) => self.note_use(*var, node),
            Expr::Let(var, value, body) => {
                *self.binders.at(var.0) = node;
                self.survey(body);
                let stays = is_selection(value) || self.sharing.is_some_and(|sharing| sharing.pins(value));
                if stays && self.uses.at(var.0).is_some() {
                    // As if it were used right here, which no arm contains.
                    *self.uses.at(var.0) = Some((node, node));
                }
                self.values.push((self.next, *self.uses.at(var.0)));
                self.survey(value);
                self.values.pop();
            }
            _ => expr.for_each_child(|child| self.survey(child)),
        });
        self.ends[node as usize] = self.next;
    }

    fn note_use(&mut self, var: Var, node: u32) {
        let binder = *self.binders.at(var.0);
        let outermost = self.values.partition_point(|&(start, _)| start <= binder);
        if let Some((first, last)) = self.values.get(outermost).map_or(Some((node, node)), |&(_, span)| span)
        {
            let uses = self.uses.at(var.0);
            *uses = Some(uses.map_or((first, last), |(low, high)| (low.min(first), high.max(last))));
        }
    }

    /// Puts the `falling` bindings, outermost first, into or around `expr`.
    fn place(&mut self, expr: &mut Expr, mut falling: Vec<(Var, Expr)>) {
        // Beyond this many, bindings stay where they are, so that the cost is linear.
        const MAX_FALLING: usize = 64;
        self.next += 1;
        deeper(|| match expr {
            Expr::Let(var, value, body) => {
                // The survey numbered the value after the body.
                let body_start = self.next;
                self.next = self.ends[body_start as usize];
                self.place(value, vec![]);
                let end = std::mem::replace(&mut self.next, body_start);
                let mut going_on =
                    if falling.len() < MAX_FALLING { std::mem::take(&mut falling) } else { vec![] };
                if self.uses.at(var.0).is_some() {
                    going_on.push((*var, value.take()));
                }
                *expr = body.take();
                self.place(expr, going_on);
                self.next = end;
            }
            _ => {
                let first_arm = match expr {
                    Expr::Choice(..) | Expr::Join(_) | Expr::Free(..) => 0,
                    Expr::Case(_) | Expr::Force(..) => 1,
                    Expr::LetRec(bindings, _) => bindings.len(),
                    _ => usize::MAX,
                };
                let mut position = 0;
                expr.for_each_child_mut(|child| {
                    let entering =
                        if position >= first_arm { self.used_only_next(&mut falling) } else { vec![] };
                    self.place(child, entering);
                    position += 1;
                });
            }
        });
        for (var, value) in falling.into_iter().rev() {
            *expr = Expr::Let(var, Box::new(value), Box::new(expr.take()));
        }
    }

    /// Takes the bindings whose uses all lie in the next node.
    fn used_only_next(&mut self, falling: &mut Vec<(Var, Expr)>) -> Vec<(Var, Expr)> {
        let start = self.next;
        let end = self.ends[self.next as usize];
        let is_inside = |(first, last): Span| start <= first && last < end;
        falling.extract_if(.., |(var, _)| self.uses.at(var.0).is_some_and(is_inside)).collect()
    }
}
