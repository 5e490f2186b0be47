//! Answers in a form that the reference interpreter and the machine can both give.

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Int(i64),
    Constructor(String, Vec<Value>),
    /// Numbered in the order of first appearance.
    Variable(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    pub value: Value,
    /// The decisions that led to it; `true` is right.
    pub path: Vec<bool>,
}
