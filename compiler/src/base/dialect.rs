//! The two languages that share the Curry front end.

/// Which language a source module is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Today's Curry, with type classes.
    #[default]
    Curry,
    /// The classless language of the Curry report.
    Report,
}
