//! Property tests: random programs must behave as a reference evaluator says, however they are compiled
//! and searched.
//!
//! `ORACLE_PROGRAMS` sets how many programs each test tries, and `ORACLE_SEED` the first seed.

mod answer;
mod constraints;
mod course;
mod flat;
mod seeds;
mod source;
mod toolchain;
