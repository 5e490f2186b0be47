//! The numbers by which records tell their variants apart.

pub mod constant {
    pub const SMALL_INT: u8 = 0;
    pub const BIG_INT: u8 = 1;
    pub const FLOAT: u8 = 2;
    pub const CHAR: u8 = 3;
    pub const STRING: u8 = 4;
    pub const CONSTRUCTOR: u8 = 5;
    pub const FUNCTION: u8 = 6;
}

pub mod printing_type {
    pub const UNKNOWN: u8 = 0;
    pub const CHAR: u8 = 1;
    pub const PARAMETER: u8 = 2;
    pub const DATA: u8 = 3;
}

/// Set among a function's flags if it has no code.
pub const IMPORTED: u8 = 0x80;
