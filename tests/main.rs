//! End-to-end tests, in one program because each would otherwise link the whole engine.

mod boundary;
mod commands;
mod engine;
mod faults;
mod studies;
mod support;
mod validation;
