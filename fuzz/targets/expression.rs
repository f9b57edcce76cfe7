//! Any text as an expression.
#![no_main]

use dewline_core::{Catalog, Source, System};

const SYSTEM: &str = "format = 1
    [parameters]
    a = '2 m'
    hot = 'weather.temperature > 30 degC'
    mode = { value = 'x', choices = ['x', 'y'] }
    fuzzed = { help = 'Set by the fuzzer.' }";

libfuzzer_sys::fuzz_target!(|text: &str| {
    let source = Source::new("fuzz.toml", SYSTEM, "no-such-folder");
    let _ = System::load(&source, &[("fuzzed".into(), text.into())], &Catalog::default());
});
