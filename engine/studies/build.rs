//! Rebuilds the crate when a shipped validation case changes, since the cases are embedded.

fn main() {
    println!("cargo::rerun-if-changed=../../tests/validation");
}
