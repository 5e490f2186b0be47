//! Between the heap and the host's [`Term`](crate::Term)s, in loops however deep they are.

mod export;
mod import;
mod shape;

pub(crate) use export::{Exporter, Form, literal};
pub(crate) use import::Importer;
pub(crate) use shape::Shape;
