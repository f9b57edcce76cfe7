//! Reads `NAME=A,B,C`, `NAME=LOW..HIGH` and distributions.

use dewline_sdk::units::Unit;

use super::{Domain, Pick, Variable};
use crate::Error;
use crate::runner::Settings;

const FORMS: &str = "write NAME=A,B,C or NAME=LOW..HIGH, as in \"pv.tilt=0 deg..60 deg\"";

/// A number and its unit.
type Quantity<'a> = (f64, &'a str);

impl Variable {
    /// Reads the argument of `--vary`.
    pub fn parse(argument: &str) -> Result<Self, Error> {
        let (name, values) = argument.split_once('=').unwrap_or((argument, ""));
        Self::new(name.trim(), values)
    }

    pub(crate) fn new(name: &str, values: &str) -> Result<Self, Error> {
        let values = values.trim();
        let function = values.strip_suffix(')').and_then(|call| call.split_once('('));
        let read = match (function, values.split_once("..")) {
            _ if name.is_empty() => Err(FORMS.into()),
            (Some((kind @ ("uniform" | "normal" | "lognormal" | "triangular"), arguments)), _) => {
                distribution(kind, &split(arguments))
            }
            (_, Some((low, rest))) if quantity(low).is_some() => range(low, rest),
            _ => return Self::list(name, &split(values)),
        };
        let (domain, unit) = read.map_err(|cause| Error::input(format!("cannot vary `{name}={values}`: {cause}")))?;
        Ok(Self { name: name.into(), unit: unit.into(), domain })
    }

    /// A variable that takes each of `values`. In `10, 20, 30 deg` the last unit serves all.
    pub(crate) fn list(name: &str, values: &[&str]) -> Result<Self, Error> {
        if values.is_empty() || values.contains(&"") {
            return Err(Error::input(format!("cannot vary `{name}`: a value is missing; {FORMS}")));
        }
        let quantities: Vec<_> = values.iter().map(|value| quantity(value)).collect::<Option<_>>().unwrap_or_default();
        let (unit, others) = quantities.split_last().map_or(("", &[][..]), |(last, others)| (last.1, others));
        let is_numeric = !quantities.is_empty()
            && (others.iter().all(|other| other.1.is_empty())
                || others.iter().all(|other| other.1 == unit || *other == (0.0, "")));
        let pick = |(index, value): (usize, &&str)| {
            let lacks_unit = is_numeric && quantities[index].1 != unit;
            let label = if lacks_unit { format!("{value} {unit}") } else { (*value).to_owned() };
            Pick {
                settings: vec![(name.into(), label.clone())],
                label,
                number: is_numeric.then(|| quantities[index].0),
            }
        };
        let domain = Domain::List(values.iter().enumerate().map(pick).collect());
        Ok(Self { name: name.into(), unit: if is_numeric { unit.into() } else { String::new() }, domain })
    }

    /// A variable whose values are labels, each of which sets several names together.
    pub(crate) fn scenarios(name: &str, scenarios: Vec<(String, Settings)>) -> Self {
        let picks = scenarios.into_iter().map(|(label, settings)| Pick { label, number: None, settings });
        Self { name: name.into(), unit: String::new(), domain: Domain::List(picks.collect()) }
    }
}

/// Splits at the commas that are outside brackets and quotes.
fn split(text: &str) -> Vec<&str> {
    let (mut depth, mut quote) = (0, None);
    let mut previous = ' ';
    let is_separator = |character: char| {
        match character {
            _ if quote == Some(character) => quote = None,
            _ if quote.is_some() => {}
            // An apostrophe inside a word, as in N'Djamena, opens nothing.
            '\'' | '"' if !previous.is_alphanumeric() => quote = Some(character),
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
        previous = character;
        character == ',' && depth == 0 && quote.is_none()
    };
    text.split(is_separator).map(str::trim).collect()
}

fn quantity(text: &str) -> Option<Quantity<'_>> {
    let text = text.trim();
    let ends = text.char_indices().map(|(index, character)| index + character.len_utf8()).take(40);
    let (number, unit) = ends.filter_map(|end| Some((text[..end].parse::<f64>().ok()?, &text[end..]))).last()?;
    // Without a space, only a known unit tells `30deg` from a file such as `2019.epw`.
    let is_unit = match unit.strip_prefix(' ').map(str::trim) {
        Some(unit) => !unit.contains(' '),
        None => Unit::declared(unit).is_ok(),
    };
    (number.is_finite() && is_unit).then_some((number, unit.trim()))
}

/// The numbers of `values` and then of `differences`, in one unit: that of the last value that has any.
fn in_one_unit<'a>(values: &[&'a str], differences: &[&'a str]) -> Result<(Vec<f64>, &'a str), String> {
    let read =
        |text: &&'a str| quantity(text).ok_or_else(|| format!("`{}` is not a number with its unit", text.trim()));
    let all: Vec<Quantity> = values.iter().chain(differences).map(read).collect::<Result<_, _>>()?;
    let mut units = all[..values.len()].iter().rev().chain(&all[values.len()..]).map(|quantity| quantity.1);
    let unit = units.find(|unit| !unit.is_empty()).unwrap_or("");
    let convert = |(index, &(number, own)): (usize, &Quantity)| match (Unit::declared(own), Unit::declared(unit)) {
        _ if own.is_empty() || own == unit => Ok(number),
        (Ok(from), Ok(to)) if from.dimension == to.dimension && index >= values.len() => {
            Ok(to.express(from.to_si(number)) - to.express(from.to_si(0.0)))
        }
        (Ok(from), Ok(to)) if from.dimension == to.dimension && from.is_scale() == to.is_scale() => {
            Ok(to.express(from.to_si(number)))
        }
        _ => Err(format!("`{own}` does not convert to `{unit}`; give all the numbers in one unit")),
    };
    Ok((all.iter().enumerate().map(convert).collect::<Result<_, _>>()?, unit))
}

fn range<'a>(low: &'a str, rest: &'a str) -> Result<(Domain, &'a str), String> {
    let (high, step) = rest.split_once(" step ").map_or((rest, None), |(high, step)| (high, Some(step)));
    let (numbers, unit) = in_one_unit(&[low, high], step.as_slice())?;
    let domain = match numbers[..] {
        [low, high] if low < high && (high - low).is_finite() => Domain::Range { low, high },
        [first, last, step] if first < last && step > 0.0 => {
            let count = (((last - first) / step + 1e-9) as usize).saturating_add(1);
            Domain::Steps { first, step, count }
        }
        _ => return Err("the first number must be the lower, and a step must be above zero".into()),
    };
    Ok((domain, unit))
}

fn distribution<'a>(kind: &str, arguments: &[&'a str]) -> Result<(Domain, &'a str), String> {
    let forms = "write uniform(LOW, HIGH), normal(MEAN, DEVIATION), triangular(LOW, PEAK, HIGH) or \
                 lognormal(MEDIAN, FACTOR), with a spread above zero and a factor above 1";
    let (numbers, unit) = match (kind, arguments) {
        ("uniform", [low, high]) => return range(low, high),
        ("normal" | "lognormal", [centre, spread]) => in_one_unit(&[centre], &[spread])?,
        _ => in_one_unit(arguments, &[])?,
    };
    let domain = match (kind, &numbers[..]) {
        ("normal", &[mean, deviation]) if deviation > 0.0 => Domain::Normal { mean, deviation },
        ("lognormal", &[median, factor]) if median > 0.0 && factor > 1.0 => Domain::LogNormal { median, factor },
        ("triangular", &[low, peak, high]) if low <= peak && peak <= high && low < high => {
            Domain::Triangular { low, peak, high }
        }
        _ => return Err(forms.into()),
    };
    Ok((domain, unit))
}

#[cfg(test)]
mod tests {
    use super::super::share_of;
    use super::*;

    fn labels(argument: &str) -> Vec<String> {
        let variable = Variable::parse(argument).unwrap();
        let count = variable.levels().unwrap();
        (0..count).map(|level| variable.at(share_of(level, count)).label).collect()
    }

    fn at(argument: &str, share: f64) -> String {
        Variable::parse(argument).unwrap().at(share).label
    }

    #[test]
    fn reads_lists() {
        assert_eq!(labels("tilt=10, 20,30 deg"), ["10 deg", "20 deg", "30 deg"]);
        assert_eq!(labels("power=500 W,1 kW"), ["500 W", "1 kW"]);
        assert_eq!(labels("a=min(1, b),'x,y'"), ["min(1, b)", "'x,y'"]);
        assert_eq!(labels("weather=../a.epw,N'Djamena.epw,2019.epw"), ["../a.epw", "N'Djamena.epw", "2019.epw"]);
        assert_eq!(labels("weather=2019,2020.epw"), ["2019", "2020.epw"]);
    }

    #[test]
    fn reads_ranges() {
        assert_eq!(labels("x=-0.1..0.2 step 0.1"), ["-0.1", "0", "0.1", "0.2"]);
        assert_eq!(labels("t=50 degF..70 degF step 10 K"), ["50 degF", "68 degF"]);
        assert_eq!(at("power=500 W..2 kW", 0.0), "0.5 kW");
        assert_eq!(at("price=1..3 EUR/m3", 0.5), "2 EUR/m3");
        assert_eq!(at("tilt=0deg..60deg", 1.0), "60 deg");
    }

    #[test]
    fn distributions_have_their_quantiles() {
        assert_eq!(at("t=normal(30 degC, 2 K)", 0.9), "32.563103 degC");
        assert_eq!(at("x=lognormal(5 kg, 2)", 0.841_344_746), "10 kg");
        assert_eq!(at("x=triangular(0, 1, 4)", 0.25), "1");
        assert_eq!(at("x=triangular(0, 0, 4)", 0.75), "2");
        assert_eq!(at("x=uniform(2 %, 6 %)", 0.25), "3 %");
    }

    #[test]
    fn refuses_what_it_cannot_read() {
        let arguments =
            ["x", "=1,2", "x=1,,2", "x=3..1", "x=1..", "x=1 m..2 s", "x=0..1 step 0", "x=normal(1)", "x=1..inf"];
        for argument in arguments {
            assert!(Variable::parse(argument).is_err(), "{argument}");
        }
    }
}
