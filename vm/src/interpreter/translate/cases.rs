//! Translating a case into a chain of tests.

use std::collections::BinaryHeap;

use bytecode_spec::{Arm, Label, Pattern, Reg};

use super::{Translator, op};
use crate::Result;
use crate::heap::Word;
use crate::interpreter::branch;
use crate::interpreter::dispatch::Handler;
use crate::interpreter::form::Form;
use crate::interpreter::liveness;
use crate::interpreter::op::{ArmPattern, Arms, Code, DETAIL, INLINE, Immediate, Op};

/// A chain of more arms than this gets a switch.
const LONGEST_CHAIN: usize = 3;

/// A switch whose table still needs addresses.
pub(super) struct Switch {
    position: usize,
    /// Each arm's constructor or atom, with the op that tests for it.
    arms: Vec<(ArmPattern, usize)>,
    end: usize,
}

impl Translator<'_> {
    pub(super) fn case(
        &mut self,
        node: Reg,
        arms: &[Arm],
        flexible: bool,
        default: Option<Label>,
    ) -> Result<()> {
        let patterns = arms.iter().map(|arm| self.pattern(&arm.pattern)).collect::<Result<Box<[_]>>>()?;
        self.count_step_if(
            arms.iter().map(|arm| arm.target).chain(default).any(|label| self.is_backwards(label)),
        );

        let first = self.code.ops.len();
        let has_switch = arms.len() > LONGEST_CHAIN && Switch::suits(&patterns);
        if has_switch {
            self.emit(op(branch::switch_by_table, [node]).of_form(Form::SwitchByTable));
        }
        // Recursion mostly goes through the constructors that have fields, so those come first.
        let has_fields = |&index: &usize| matches!(patterns[index], ArmPattern::Constructor(_, 1..));
        let mut tests = Vec::new();
        for index in
            (0..arms.len()).filter(has_fields).chain((0..arms.len()).filter(|index| !has_fields(index)))
        {
            tests.push((patterns[index], self.code.ops.len()));
            let test = self.test(node, patterns[index], &arms[index]);
            self.emit_towards(test, arms[index].target);
        }

        let end = self.code.ops.len();
        for position in first..end {
            self.code.ops[position].regs[DETAIL] = u16::try_from(end - position).unwrap_or(u16::MAX);
        }
        let immediate = Immediate { arms: self.code.keep(vec![Arms { flexible, patterns }]) };
        match default {
            Some(default) => {
                self.emit_towards(Op { immediate, ..Op::new(branch::jump).of_form(Form::Jump) }, default)
            }
            None => self.emit(Op { immediate, ..Op::new(branch::fail).of_form(Form::Fail) }),
        }
        if has_switch {
            self.switches.push(Switch { position: first, arms: tests, end });
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: &Pattern) -> Result<ArmPattern> {
        Ok(match *pattern {
            Pattern::Constructor(constructor, ref fields) => {
                ArmPattern::Constructor(self.linker.constructor(self.scope, constructor)?, fields.len())
            }
            Pattern::Literal(constant) => {
                ArmPattern::Literal(self.linker.constant(self.heap, self.scope, constant)?)
            }
        })
    }

    fn test(&mut self, node: Reg, pattern: ArmPattern, arm: &Arm) -> Op {
        let (constructor, fields) = match (pattern, &arm.pattern) {
            (ArmPattern::Constructor(constructor, 1..), Pattern::Constructor(_, fields)) => {
                (constructor, fields)
            }
            (ArmPattern::Constructor(constructor, _), _) => {
                return op(branch::match_atom, [node])
                    .of_form(Form::MatchAtom)
                    .with(Word::nullary(constructor));
            }
            (ArmPattern::Literal(literal), _) if literal.is_pointer() => {
                return op(branch::match_number, [node]).with(literal);
            }
            (ArmPattern::Literal(literal), _) => {
                return op(branch::match_atom, [node]).of_form(Form::MatchAtom).with(literal);
            }
        };
        let live = self.liveness.before(arm.target.0 as usize);
        let used: Vec<[u32; 2]> = (0..)
            .zip(fields)
            .filter_map(|(index, field)| {
                field.filter(|to| liveness::contains(live, to.0)).map(|to| [index, to.0.0.into()])
            })
            .collect();
        let count = used.last().map_or(0, |&[index, _]| index as usize + 1);
        if count > INLINE {
            let table = [[constructor.0, used.len() as u32]].into_iter().chain(used).collect();
            let test = op(branch::match_many_fields, [node]).of_form(Form::MatchManyFields);
            return Op { immediate: Immediate { fields: self.code.keep(table) }, ..test };
        }
        let handlers: [Handler; INLINE + 1] = {
            use branch::match_fields as fields;
            [fields::<0>, fields::<1>, fields::<2>, fields::<3>, fields::<4>, fields::<5>]
        };
        // A field that nobody uses goes to a spare register.
        let mut test = Op {
            regs: [self.body.registers; 7],
            immediate: Immediate { constructor },
            ..Op::new(handlers[count]).of_form(Form::MatchFields { count: count as u8 })
        };
        test.regs[0] = node.0;
        for [index, register] in used {
            test.regs[1 + index as usize] = register as u16;
        }
        test
    }
}

impl Switch {
    /// Whether the patterns are atoms, or constructors that fill a fair part of a table.
    fn suits(patterns: &[ArmPattern]) -> bool {
        match constructor_range(patterns.iter()) {
            Some((_, count)) => count <= 16 * patterns.len() as u64,
            None => patterns
                .iter()
                .all(|pattern| matches!(pattern, ArmPattern::Literal(atom) if !atom.is_pointer())),
        }
    }

    pub(super) fn finish(&self, code: &mut Code, address: impl Fn(usize) -> u64) {
        // An arm without fields needs no second test.
        let destination = |&(pattern, position): &(ArmPattern, usize)| match pattern {
            ArmPattern::Constructor(constructor, 1..) => [constructor.0.into(), address(position)],
            ArmPattern::Constructor(constructor, _) => [constructor.0.into(), code.ops[position].subject],
            ArmPattern::Literal(atom) => [atom.bits(), code.ops[position].subject],
        };
        let arms: Vec<[u64; 2]> = self.arms.iter().map(destination).collect();
        let table =
            if let Some((first, count)) = constructor_range(self.arms.iter().map(|(pattern, _)| pattern)) {
                let mut table = vec![address(self.end); 2 + count as usize];
                table[..2].copy_from_slice(&[first, count]);
                for [constructor, target] in arms {
                    table[2 + (constructor - first) as usize] = target;
                }
                table
            } else {
                code.ops[self.position].run = branch::switch_by_search;
                code.ops[self.position].form = Form::SwitchBySearch;
                let arms = BinaryHeap::from(arms).into_sorted_vec();
                [arms.len() as u64].into_iter().chain(arms.into_iter().flatten()).collect()
            };
        code.ops[self.position].immediate = Immediate { switch: code.keep(table) };
        code.ops[self.position].subject = address(self.end);
    }
}

/// The lowest constructor among the patterns, and how many there are from it to the highest.
fn constructor_range<'a>(patterns: impl Iterator<Item = &'a ArmPattern> + Clone) -> Option<(u64, u64)> {
    let constructors = patterns.filter_map(|pattern| match pattern {
        ArmPattern::Constructor(constructor, _) => Some(u64::from(constructor.0)),
        ArmPattern::Literal(_) => None,
    });
    let (first, last) = (constructors.clone().min()?, constructors.max()?);
    Some((first, last - first + 1))
}
