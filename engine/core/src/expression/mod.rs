//! Expressions: text, to syntax, to typed code, to numbers.

mod code;
mod functions;
mod syntax;
mod typed;

pub(crate) use code::{Code, Operator, Slot, StreamProperty, StreamSlots};
pub(crate) use functions::{FUNCTIONS, Function, call};
pub(crate) use syntax::{Form, Syntax, Word, is_name, parse, parse_unit};
pub(crate) use typed::{Reach, Type, Typed};
