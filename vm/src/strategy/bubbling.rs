//! Showing a value with its choices.
