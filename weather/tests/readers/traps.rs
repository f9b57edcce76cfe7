//! Thirteen ways in which other programs' users have seen a weather file misread.

use chrono::{Datelike, NaiveDateTime};

use crate::samples::*;

#[test]
fn epw_and_tmy3_of_one_station_are_not_an_hour_apart() {
    let (epw, tmy3) = (load_trusting(epw(&june(), 30)), load_trusting(tmy3(&june(), false)));
    assert_eq!((epw.start, tmy3.start), (date(2021, 6, 13), date(2021, 6, 13)));
    assert_is_the_truth(&epw, 30);
    assert_is_the_truth(&tmy3, 30);
}

#[test]
fn the_sun_stands_mid_hour_in_both_epw_and_tmy3() {
    let (epw, tmy3) = (load_trusting(epw(&june(), 30)), load_trusting(tmy3(&june(), false)));
    assert!(epw.hours.iter().zip(&tmy3.hours).all(|(one, other)| one.sun_azimuth == other.sun_azimuth));
    // In mid-June solar noon here is 12:00, so the hours on either side of it mirror each other.
    assert!((epw.hours[11].sun_zenith - epw.hours[12].sun_zenith).abs() < 0.002);
}

#[test]
fn the_minute_of_an_hourly_epw_means_nothing() {
    let text = epw(&june(), 30);
    for minute in [",30,?,", ",60,?,"] {
        assert_eq!(load_trusting(text.replace(",0,?,", minute)), load_trusting(&text));
    }
}

#[test]
fn february_from_a_leap_year_does_not_break_a_typical_year() {
    let stamps = [hours(date(1996, 2, 27), 2), hours(date(1983, 3, 1), 2)].concat();
    for text in [
        epw(&stamps, 30),
        tmy3(&stamps, false),
        tmy3(&stamps, true),
        tmy3(&stamps, true).replace("02/29/1996", "03/01/1996"),
    ] {
        let weather = load_trusting(text);
        assert_eq!((weather.hours.len(), weather.time(48)), (96, date(2001, 3, 1)));
        assert_is_the_truth(&weather, 30);
    }
}

#[test]
fn midnight_may_be_written_as_zero_in_tmy3() {
    assert_eq!(load_trusting(tmy3(&june(), true)), load_trusting(tmy3(&june(), false)));
}

#[test]
fn pvgis_is_on_utc_whatever_its_epw_declares() {
    let year = hours(date(2021, 1, 1), 365);
    for text in [pvgis_csv(&year), pvgis_json(&year), pvgis_epw(&year)] {
        let weather = load_trusting(text);
        assert_eq!((weather.start, weather.hours.len()), (date(2021, 1, 1), 8760));
        assert_is_the_truth(&weather, 12);
    }
}

#[test]
fn nsrdb_stamps_are_instants_on_the_clock_of_the_download() {
    let half_past: Vec<NaiveDateTime> = june().iter().map(|stamp| *stamp + minutes(30)).collect();
    for zone in [ZONE, 0] {
        assert_is_the_truth(&load_trusting(nsrdb(&june(), zone)), 0);
        assert_is_the_truth(&load_trusting(nsrdb(&half_past, zone)), 30);
    }
}

#[test]
fn the_rows_and_not_the_flag_say_whether_there_is_a_leap_day() {
    let with_day = hours(date(2024, 2, 28), 3);
    let without: Vec<NaiveDateTime> = with_day.iter().copied().filter(|stamp| stamp.day() != 29).collect();
    for flag in ["SAVINGS,No", "SAVINGS,Yes", "SAVINGS,"] {
        let load = |stamps| load_trusting(epw(stamps, 30).replace("SAVINGS,No", flag));
        assert_eq!((load(&with_day).hours.len(), load(&with_day).time(24)), (72, date(2024, 2, 29)));
        assert_eq!((load(&without).hours.len(), load(&without).time(24)), (48, date(2001, 3, 1)));
    }
}

#[test]
fn a_dew_point_of_999_and_a_humidity_of_0_are_not_data() {
    let clean = epw(&june(), 30);
    let weather = load(with_field(&with_field(&clean, 20..=21, 7, "999.9"), 20..=21, 8, "0"));
    let ratio = |index: usize| load(&clean).hours[index].humidity_ratio;
    assert!((weather.hours[11].humidity_ratio - (2.0 * ratio(10) + ratio(13)) / 3.0).abs() < 1e-12);
    assert_warns(&weather, &["relative humidity", "2 hours", "2021-06-13 11:00"]);
}

#[test]
fn an_epw_header_need_not_be_utf8() {
    let latin1: Vec<u8> = epw(&june(), 30).replace("Sample", "Zürich").chars().map(|c| c as u8).collect();
    assert_eq!(load(latin1).site.name, "Zürich");
}

#[test]
fn tmy2_wind_and_temperature_are_in_tenths() {
    assert_is_the_truth(&load_trusting(tmy2(&june())), 30);
    let first = format!("A7{:04.0}A7", 10.0 * truth(june()[0] + minutes(30)).temperature);
    let frost = load(tmy2(&june()).replacen(&first, "A7-028A7", 1));
    assert!((frost.hours[0].temperature + 2.8).abs() < 1e-9);
}

#[test]
fn open_meteo_keeps_the_offset_of_the_day_of_download() {
    // January, downloaded in summer time and downloaded in Tokyo.
    let january = hours(date(2021, 1, 13), 3);
    let options = dewline_weather::Options { utc_offset_h: Some(3.0), ..Default::default() };
    assert_is_the_truth(&load_with(open_meteo(&january, 4), &options).unwrap(), 30);
    assert_sun_fits(&load_trusting(open_meteo(&january, 4)));
    assert_is_the_truth(&load_trusting(open_meteo(&january, 9)), 30);
}

#[test]
fn a_modelica_table_an_hour_off_gets_its_sun_moved() {
    let weather = load(modelica(&june(), -30));
    assert_warns(&weather, &["shifted by -60 minutes"]);
    assert_sun_fits(&weather);
    assert!(weather.hours.iter().all(|hour| hour.diffuse_horizontal <= 100.0));
}
