//! End-to-end tests, in one program because each would otherwise link the whole engine.

mod engine;
mod support;
