//! The machine operations that fast paths are written in, for x86-64 with the System V convention.
//!
//! Another processor needs another file with these items. No operation changes a register that it does not name.

#![allow(clippy::useless_conversion, reason = "the assembler's macro converts every register")]

use dynasmrt::{DynasmApi, SimpleAssembler, dynasm};

use crate::interpreter::{AT_LEAST, AT_MOST, EQUAL, GREATER, LESS};
use crate::primitives::integers::{ADD, MUL, SUB};

/// A register for words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Gpr(u8);

/// A register for floats.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Fpr(u8);

pub(super) const ENGINE: Gpr = Gpr(7);
pub(super) const FRAME: Gpr = Gpr(6);
pub(super) const TOP: Gpr = Gpr(1);
pub(super) const FUEL: Gpr = Gpr(15);
/// These three hold nothing between two ops.
pub(super) const A: Gpr = Gpr(0);
pub(super) const B: Gpr = Gpr(2);
pub(super) const C: Gpr = Gpr(11);
/// Where the lowest registers of a frame are held.
pub(super) const HELD: [Gpr; 8] = [Gpr(3), Gpr(5), Gpr(8), Gpr(9), Gpr(10), Gpr(12), Gpr(13), Gpr(14)];
/// Those of them that a function of Rust keeps.
pub(super) const KEPT: [Gpr; 2] = [HELD[0], HELD[1]];
/// These two hold nothing between two ops.
pub(super) const X: Fpr = Fpr(14);
pub(super) const Y: Fpr = Fpr(15);

/// Where a raw float in this register of a frame is held.
pub(super) fn float_register(register: usize) -> Option<Fpr> {
    (register < 14).then_some(Fpr(register as u8))
}

#[derive(Clone, Copy)]
pub(super) enum Address {
    At(Gpr, i32),
    /// A word in the tier's own memory.
    Data(u64),
}

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(Gpr),
    Memory(Address),
    Number(i32),
}

impl From<Gpr> for Operand {
    fn from(register: Gpr) -> Operand {
        Operand::Register(register)
    }
}

impl From<Address> for Operand {
    fn from(address: Address) -> Operand {
        Operand::Memory(address)
    }
}

impl From<i32> for Operand {
    fn from(number: i32) -> Operand {
        Operand::Number(number)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
}

#[derive(Clone, Copy)]
pub(super) enum Shift {
    Left,
    Right,
    SignedRight,
    RotateRight,
}

/// `Below` and `Above` are unsigned.
#[derive(Clone, Copy)]
pub(super) enum Condition {
    Below = 2,
    NotBelow = 3,
    Equal = 4,
    Different = 5,
    Above = 7,
    Less = 12,
    AtLeast = 13,
    AtMost = 14,
    Greater = 15,
}

const OVERFLOW: u8 = 0;
const NOT_ABOVE: u8 = 6;
const NEGATIVE: u8 = 8;
const UNORDERED: u8 = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Label(usize);

pub(super) struct Assembler {
    code: SimpleAssembler,
    /// Where the code will lie.
    start: u64,
    /// The address of each label, or zero.
    labels: Vec<u64>,
    /// The end of each jump, with its target.
    jumps: Vec<(usize, Label)>,
}

macro_rules! emit {
    ($assembler:ident, $($instruction:tt)*) => {
        dynasm!($assembler.code; .arch x64; $($instruction)*)
    };
}

/// An instruction with `$address` between the two parts. Only with `At` may a number follow.
macro_rules! emit_at {
    ($assembler:ident, [$($before:tt)*] $address:ident [$($after:tt)*]) => {
        match $address {
            Address::At(Gpr(base), offset) => match i8::try_from(offset) {
                Ok(short) => emit!($assembler, $($before)* [BYTE Rq(base) + short] $($after)*),
                Err(_) => emit!($assembler, $($before)* [Rq(base) + offset] $($after)*),
            },
            Address::Data(address) => {
                emit!($assembler, $($before)* [rip + 0x1000] $($after)*);
                $assembler.aim($assembler.code.ops.len(), address);
            }
        }
    };
}

macro_rules! emit_binary {
    ($assembler:ident, $name:ident $left:ident, $right:ident) => {
        match $right {
            Operand::Register(Gpr(right)) => emit!($assembler, $name Rq($left), Rq(right)),
            Operand::Memory(address) => emit_at!($assembler, [$name Rq($left), QWORD] address []),
            Operand::Number(number) => match i8::try_from(number) {
                Ok(short) => emit!($assembler, $name Rq($left), BYTE short.into()),
                Err(_) => emit!($assembler, $name Rq($left), DWORD number),
            },
        }
    };
}

/// Labels and jumps.
impl Assembler {
    pub fn new(start: u64) -> Assembler {
        Assembler {
            code: SimpleAssembler { ops: Vec::with_capacity(4096) },
            start,
            labels: Vec::new(),
            jumps: Vec::new(),
        }
    }

    /// The address of the next instruction.
    pub fn address(&self) -> u64 {
        self.start + self.code.ops.len() as u64
    }

    pub fn label(&mut self) -> Label {
        self.label_at(0)
    }

    pub fn label_at(&mut self, address: u64) -> Label {
        self.labels.push(address);
        Label(self.labels.len() - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label.0] = self.address();
    }

    pub fn here(&mut self) -> Label {
        self.label_at(self.address())
    }

    pub fn address_of(&self, label: Label) -> u64 {
        assert_ne!(self.labels[label.0], 0, "every label is bound");
        self.labels[label.0]
    }

    pub fn finish(mut self) -> Vec<u8> {
        for (end, label) in std::mem::take(&mut self.jumps) {
            self.aim(end, self.address_of(label));
        }
        self.code.ops
    }

    /// Makes the instruction that ends at `end` refer to `address`.
    fn aim(&mut self, end: usize, address: u64) {
        let distance = address.wrapping_sub(self.start + end as u64) as i64;
        let distance = i32::try_from(distance).expect("the tier's memory is one small mapping");
        self.code.ops[end - 4..end].copy_from_slice(&distance.to_le_bytes());
    }

    fn towards(&mut self, opcode: &[u8], target: Label) {
        self.code.ops.extend_from_slice(opcode);
        self.code.push_u32(0);
        self.jumps.push((self.code.ops.len(), target));
    }

    fn jump_on(&mut self, flags: u8, target: Label) {
        self.towards(&[0x0f, 0x80 + flags], target);
    }

    pub fn jump(&mut self, target: Label) {
        self.towards(&[0xe9], target);
    }

    pub fn jump_to(&mut self, address: u64) {
        let target = self.label_at(address);
        self.jump(target);
    }

    pub fn jump_through(&mut self, address: Address) {
        emit_at!(self, [jmp QWORD] address []);
    }

    pub fn jump_to_register(&mut self, Gpr(target): Gpr) {
        emit!(self, jmp Rq(target));
    }

    /// Calls a routine that ends in `come_back`, and never exits.
    pub fn call(&mut self, address: u64) {
        let target = self.label_at(address);
        self.call_label(target);
    }

    pub fn call_label(&mut self, target: Label) {
        self.towards(&[0xe8], target);
    }

    /// Calls a function of Rust with the engine, `A` and `B`, for a result in `A`. Of the other registers it keeps
    /// `ENGINE`, `FRAME` and `KEPT`.
    pub fn call_function(&mut self, function: u64) {
        emit!(self, mov r12, rsp; mov r13, rsi; mov r14, rdi; mov rsi, rax; and rsp, BYTE -16);
        self.load_number(A, function);
        emit!(self, call rax; mov rsp, r12; mov rsi, r13; mov rdi, r14);
    }

    pub fn come_back(&mut self) {
        emit!(self, ret);
    }

    pub fn branch(&mut self, Gpr(left): Gpr, condition: Condition, right: impl Into<Operand>, target: Label) {
        self.compare(left, right.into());
        self.jump_on(condition as u8, target);
    }

    fn compare(&mut self, left: u8, right: Operand) {
        emit_binary!(self, cmp left, right);
    }

    /// As `branch`, for the word at `address`.
    pub fn branch_on(&mut self, address: Address, condition: Condition, number: i32, target: Label) {
        assert!(matches!(address, Address::At(..)));
        emit_at!(self, [cmp QWORD] address [, DWORD number]);
        self.jump_on(condition as u8, target);
    }

    /// Jumps if the `bool` at `address` is true.
    pub fn branch_if_true(&mut self, address: Address, target: Label) {
        assert!(matches!(address, Address::At(..)));
        emit_at!(self, [cmp BYTE] address [, BYTE 0]);
        self.jump_on(Condition::Different as u8, target);
    }

    /// Jumps unless the 32 bits at `offset` from `base` are `number`.
    pub fn branch_unless_half(&mut self, address: Address, number: u32, target: Label) {
        assert!(matches!(address, Address::At(..)));
        emit_at!(self, [cmp DWORD] address [, DWORD number as i32]);
        self.jump_on(Condition::Different as u8, target);
    }

    pub fn branch_unless_byte(&mut self, address: Address, byte: u8, target: Label) {
        assert!(matches!(address, Address::At(..)));
        emit_at!(self, [cmp BYTE] address [, BYTE byte as i8]);
        self.jump_on(Condition::Different as u8, target);
    }

    pub fn branch_unless_low_byte(&mut self, Gpr(word): Gpr, byte: i32, target: Label) {
        emit!(self, cmp Rb(word), BYTE byte as i8);
        self.jump_on(Condition::Different as u8, target);
    }

    pub fn branch_if_none(&mut self, Gpr(word): Gpr, bits: u8, target: Label) {
        emit!(self, test Rb(word), BYTE bits as i8);
        self.jump_on(Condition::Equal as u8, target);
    }

    pub fn branch_if_any(&mut self, Gpr(word): Gpr, bits: u8, target: Label) {
        emit!(self, test Rb(word), BYTE bits as i8);
        self.jump_on(Condition::Different as u8, target);
    }

    /// Subtracts one, and jumps if that leaves less than zero.
    pub fn count_down(&mut self, Gpr(counter): Gpr, target: Label) {
        emit!(self, sub Rq(counter), 1);
        self.jump_on(NEGATIVE, target);
    }

    /// Starts code that is called as a handler.
    pub fn enter(&mut self, fuel: Address) {
        emit!(self, push rbx; push rbp; push r12; push r13; push r14; push r15; mov rsi, rdx);
        self.copy(FUEL, fuel);
    }

    /// Goes on with the handler in `C`, at the op in `B`. Nothing of native code stays on the stack.
    pub fn leave(&mut self, fuel: Address) {
        self.store(fuel, FUEL);
        emit!(self, xchg rsi, rdx; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; jmp r11);
    }
}

/// Words.
impl Assembler {
    pub fn copy(&mut self, to: Gpr, from: impl Into<Operand>) {
        self.copy_operand(to.0, from.into());
    }

    fn copy_operand(&mut self, to: u8, from: Operand) {
        match from {
            Operand::Register(Gpr(from)) if from == to => {}
            Operand::Register(Gpr(from)) => emit!(self, mov Rq(to), Rq(from)),
            Operand::Memory(address) => emit_at!(self, [mov Rq(to), QWORD] address []),
            Operand::Number(number) => emit!(self, mov Rq(to), DWORD number),
        }
    }

    /// For numbers of the machine's own. Those of the program must not lie in executable memory.
    pub fn load_number(&mut self, Gpr(to): Gpr, number: u64) {
        emit!(self, mov Rq(to), QWORD number as i64);
    }

    /// Loads 32 bits, without a sign.
    pub fn load_half(&mut self, Gpr(to): Gpr, address: Address) {
        emit_at!(self, [mov Rd(to), DWORD] address []);
    }

    /// Loads 16 bits, without a sign.
    pub fn load_quarter(&mut self, Gpr(to): Gpr, address: Address) {
        emit_at!(self, [movzx Rd(to), WORD] address []);
    }

    pub fn add_to(&mut self, address: Address, Gpr(from): Gpr) {
        emit_at!(self, [add QWORD] address [, Rq(from)]);
    }

    pub fn add_number_to(&mut self, address: Address, number: i32) {
        assert!(matches!(address, Address::At(..)));
        emit_at!(self, [add QWORD] address [, DWORD number]);
    }

    pub fn store(&mut self, address: Address, Gpr(from): Gpr) {
        emit_at!(self, [mov QWORD] address [, Rq(from)]);
    }

    pub fn store_number(&mut self, address: Address, number: i32) {
        assert!(matches!(address, Address::At(..)));
        emit_at!(self, [mov QWORD] address [, DWORD number]);
    }

    pub fn address_to(&mut self, Gpr(to): Gpr, address: Address) {
        emit_at!(self, [lea Rq(to),] address []);
    }

    pub fn sum(&mut self, to: Gpr, from: Gpr, number: i32) {
        if number == 0 { self.copy(to, from) } else { self.address_to(to, Address::At(from, number)) }
    }

    pub fn compute(&mut self, operation: Operation, left: Gpr, right: impl Into<Operand>) {
        self.operate(operation, left.0, right.into());
    }

    fn operate(&mut self, operation: Operation, left: u8, right: Operand) {
        match (operation, right) {
            (Operation::Add, _) => emit_binary!(self, add left, right),
            (Operation::Subtract, _) => emit_binary!(self, sub left, right),
            (Operation::And, _) => emit_binary!(self, and left, right),
            (Operation::Or, _) => emit_binary!(self, or left, right),
            (Operation::Multiply, Operand::Register(Gpr(right))) => emit!(self, imul Rq(left), Rq(right)),
            (Operation::Multiply, Operand::Memory(address)) => {
                emit_at!(self, [imul Rq(left), QWORD] address [])
            }
            (Operation::Multiply, Operand::Number(number)) => {
                emit!(self, imul Rq(left), Rq(left), DWORD number)
            }
        }
    }

    /// As `compute`, and jumps if the signed result does not fit.
    pub fn compute_checked(
        &mut self,
        operation: Operation,
        left: Gpr,
        right: impl Into<Operand>,
        overflow: Label,
    ) {
        self.compute(operation, left, right);
        self.jump_on(OVERFLOW, overflow);
    }

    pub fn shift(&mut self, shift: Shift, Gpr(word): Gpr, bits: u8) {
        let bits = bits as i8;
        match shift {
            Shift::Left => emit!(self, shl Rq(word), BYTE bits),
            Shift::Right => emit!(self, shr Rq(word), BYTE bits),
            Shift::SignedRight => emit!(self, sar Rq(word), BYTE bits),
            Shift::RotateRight => emit!(self, ror Rq(word), BYTE bits),
        }
    }

    /// Divides `A` by `C`, which is positive. The quotient goes to `A`, the remainder to `B`.
    pub fn divide(&mut self) {
        emit!(self, cqo; idiv r11);
    }

    /// The high word of the unsigned product of `A` and `B` goes to `B`. `A` is lost.
    pub fn multiply_high(&mut self) {
        emit!(self, mul rdx);
    }
}

/// Floats.
impl Assembler {
    pub fn copy_float(&mut self, Fpr(to): Fpr, Fpr(from): Fpr) {
        if to != from {
            emit!(self, movaps Rx(to), Rx(from));
        }
    }

    pub fn load_float(&mut self, Fpr(to): Fpr, address: Address) {
        emit_at!(self, [movsd Rx(to), QWORD] address []);
    }

    pub fn store_float(&mut self, address: Address, Fpr(from): Fpr) {
        emit_at!(self, [movsd QWORD] address [, Rx(from)]);
    }

    pub fn float_to_bits(&mut self, Gpr(to): Gpr, Fpr(from): Fpr) {
        emit!(self, movq Rq(to), Rx(from));
    }

    pub fn float_from_bits(&mut self, Fpr(to): Fpr, Gpr(from): Gpr) {
        emit!(self, movq Rx(to), Rq(from));
    }

    pub fn float_from_integer(&mut self, Fpr(to): Fpr, Gpr(from): Gpr) {
        // Clearing it first ends the wait for its old value.
        emit!(self, xorps Rx(to), Rx(to); cvtsi2sd Rx(to), Rq(from));
    }

    pub fn square_root(&mut self, Fpr(float): Fpr) {
        emit!(self, sqrtsd Rx(float), Rx(float));
    }

    /// Flips the bits of `float` that are set in `bits`.
    pub fn flip_bits(&mut self, Fpr(float): Fpr, Fpr(bits): Fpr) {
        emit!(self, xorps Rx(float), Rx(bits));
    }

    pub fn compute_float(&mut self, operator: u8, Fpr(left): Fpr, Fpr(right): Fpr) {
        match operator {
            ADD => emit!(self, addsd Rx(left), Rx(right)),
            SUB => emit!(self, subsd Rx(left), Rx(right)),
            MUL => emit!(self, mulsd Rx(left), Rx(right)),
            _ => emit!(self, divsd Rx(left), Rx(right)),
        }
    }

    /// Jumps unless the comparison `test` holds. With a NaN, only "different" does.
    pub fn branch_unless_floats(&mut self, Fpr(left): Fpr, test: u8, Fpr(right): Fpr, target: Label) {
        let (first, second) = if matches!(test, LESS | AT_MOST) { (right, left) } else { (left, right) };
        emit!(self, ucomisd Rx(first), Rx(second));
        match test {
            LESS | GREATER => self.jump_on(NOT_ABOVE, target),
            AT_MOST | AT_LEAST => self.jump_on(Condition::Below as u8, target),
            EQUAL => {
                self.jump_on(Condition::Different as u8, target);
                self.jump_on(UNORDERED, target);
            }
            _ => {
                let holds = self.label();
                self.jump_on(UNORDERED, holds);
                self.jump_on(Condition::Equal as u8, target);
                self.bind(holds);
            }
        }
    }
}
