//! No damage to a file makes a reader panic, hang or give a NaN.

use std::io::Write;

use dewline_weather::{Hour, Options, Target, convert, inspect, load};
use fastrand::Rng;

use crate::samples;

const SPLINTERS: [&str; 24] = [
    "\n",
    "\r",
    ",",
    ";",
    "\t",
    "\"",
    " ",
    "-",
    ".",
    "0",
    "24",
    "9999",
    "1e308",
    "-1e308",
    "NaN",
    "é",
    "€",
    "\u{feff}",
    "[",
    "{",
    "#",
    ":",
    "/",
    "99999999999999999999",
];

fn damage(mut bytes: Vec<u8>, chance: &mut Rng) -> Vec<u8> {
    for _ in 0..chance.usize(1..4) {
        // Headers are short, and hold most of what can go wrong.
        let reach = if chance.bool() { bytes.len().min(600) } else { bytes.len() };
        let at = chance.usize(..=reach);
        let longest = if chance.bool() { 4 } else { 400 };
        let end = bytes.len().min(at + chance.usize(..longest));
        match chance.u8(..7) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(at..end)),
            2 => bytes[at..end].iter_mut().take(2).for_each(|byte| *byte = chance.u8(..)),
            3 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            4 => bytes[at..end]
                .iter_mut()
                .filter(|byte| byte.is_ascii_digit())
                .for_each(|byte| *byte = chance.u8(b'0'..=b'9')),
            _ => drop(bytes.splice(at..end.min(at + 3), SPLINTERS[chance.usize(..SPLINTERS.len())].bytes())),
        }
    }
    bytes
}

fn is_sound(hour: &Hour) -> bool {
    let never_negative = [
        hour.humidity_ratio,
        hour.wind_speed,
        hour.global_horizontal,
        hour.direct_normal,
        hour.diffuse_horizontal,
        hour.rain,
    ];
    let others = [
        hour.temperature,
        hour.pressure,
        hour.sun_zenith,
        hour.sun_azimuth,
        hour.extraterrestrial,
        hour.sky_temperature,
    ];
    never_negative.iter().all(|value| (0.0..3000.0).contains(value)) && others.iter().all(|value| value.is_finite())
}

/// `DEWLINE_DAMAGE_ROUNDS` lengthens the search.
#[test]
fn damaged_files_are_read_soundly_or_refused() {
    let rounds = std::env::var("DEWLINE_DAMAGE_ROUNDS").map_or(300, |rounds| rounds.parse().unwrap());
    let mut files: Vec<Vec<u8>> = samples::all().into_iter().map(|(_, text)| text.into_bytes()).collect();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&files[0]).unwrap();
    let wide = samples::sam(&samples::june()).encode_utf16().flat_map(u16::to_le_bytes).collect();
    files.extend([packed.finish().unwrap(), wide, include_bytes!("../../data/riyadh.toml").to_vec()]);

    let (folder, options) = (tempfile::tempdir().unwrap(), Options::default());
    let (mut read, mut refused) = (0, 0);
    for (index, file) in files.iter().enumerate() {
        for seed in 0..rounds {
            std::fs::write(folder.path().join("file"), damage(file.clone(), &mut Rng::with_seed(seed))).unwrap();
            let outcome = std::panic::catch_unwind(|| {
                _ = inspect("file", folder.path(), &options);
                if seed % 10 == 0 {
                    _ = convert("file", folder.path(), &options, Target::Epw);
                }
                load("file", folder.path(), &options)
            });
            match outcome.unwrap_or_else(|_| panic!("file {index} with seed {seed} panics")) {
                Ok(weather) => {
                    assert!(
                        !weather.hours.is_empty() && weather.hours.iter().all(is_sound),
                        "file {index}, seed {seed}"
                    );
                    read += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(read > rounds && refused > rounds, "{read} read and {refused} refused");
}
