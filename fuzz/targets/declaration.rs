//! Any text as a component's declaration.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = dewline_core::parse_declaration(text);
});
