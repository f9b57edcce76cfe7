//! Any bytes as a weather file.
#![no_main]

use dewline_weather::Options;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (folder, name) = (std::env::temp_dir(), format!("dewline-fuzz-{}", std::process::id()));
    std::fs::write(folder.join(&name), bytes).unwrap();
    let _ = dewline_weather::inspect(&name, &folder, &Options::default());
    if let Ok(weather) = dewline_weather::load(&name, &folder, &Options::default()) {
        let text = format!("{:?}", weather.hours.iter().take(100).collect::<Vec<_>>());
        assert!(!text.contains("NaN") && !text.contains("inf"));
    }
    std::fs::remove_file(folder.join(name)).unwrap();
});
