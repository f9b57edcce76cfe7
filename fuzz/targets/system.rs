//! Any text as a system file; one that loads is run for two hours.
#![no_main]

use std::sync::LazyLock;

use dewline_core::{Catalog, Options, Source, System};

static CATALOG: LazyLock<Catalog> = LazyLock::new(|| {
    let (air, control, storage) = (dewline_air::table, dewline_control::table, dewline_storage::table);
    Catalog::linked(&[("air", air), ("control", control), ("storage", storage)]).unwrap()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let sets = [
        ("weather.temperature", "20 degC"),
        ("weather.humidity_ratio", "0.01"),
        ("simulation.duration", "2 h"),
        ("simulation.warm_up", "0 h"),
    ];
    let sets = sets.map(|(name, value)| (name.into(), value.into()));
    let outcome = System::load(&Source::new("fuzz.toml", text, "no-such-folder"), &sets, &CATALOG).and_then(|system| {
        let options = Options { threads: 1, detailed: true, progress: None };
        system.appraise(&system.simulate(&system.weather(None)?, &options)?)
    });
    assert!(!outcome.is_err_and(|error| error.to_string().contains("it panicked at")));
});
