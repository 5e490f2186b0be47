//! The input languages other than Curry source, each lowered to flat.

pub mod flatcurry;
pub mod plural_notation;
