//! The `dewline` command.

fn main() {}
