//! From an FMU's units to Dewline's.

use dewline_sdk::physics::ZERO_CELSIUS;
use dewline_sdk::units::{Dimension, MONEY, Unit};
use roxmltree::Node;

/// How a variable's values turn into SI, with temperatures in °C.
#[derive(Clone, Debug, PartialEq)]
pub struct Conversion {
    /// The unit in which Dewline shows it.
    pub shown: String,
    factor: f64,
    offset: f64,
}

impl Conversion {
    pub const NONE: Self = Self { shown: String::new(), factor: 1.0, offset: 0.0 };

    /// For a unit's name and its `BaseUnit`, if it has one. `None` for a unit that Dewline lacks, such as the volt.
    pub fn new(name: &str, base: Option<Node>, is_difference: bool) -> Option<Self> {
        let named = Unit::declared(if name == "1" { "" } else { name }).ok();
        // In kelvin, as FMI has it.
        let (dimension, factor, offset) = match base.filter(|base| base.attributes().len() > 0) {
            Some(base) => defined(base)?,
            None => {
                let unit = named?;
                let offset = if unit.is_scale() { unit.to_si(0.0) + ZERO_CELSIUS } else { 0.0 };
                (unit.dimension, unit.to_si(1.0) - unit.to_si(0.0), offset)
            }
        };
        if dimension == Dimension::TEMPERATURE {
            let (shown, offset) = if is_difference { ("K", 0.0) } else { ("degC", offset - ZERO_CELSIUS) };
            return Some(Self { shown: shown.into(), factor, offset });
        }
        let familiar = name != "1" && named.is_some_and(|unit| unit.dimension == dimension);
        let shown = if familiar { name.into() } else { dimension.unit(MONEY) };
        Some(Self { shown, factor, offset: if is_difference { 0.0 } else { offset } })
    }

    pub fn to_si(&self, value: f64) -> f64 {
        value * self.factor + self.offset
    }

    pub fn to_fmu(&self, value: f64) -> f64 {
        (value - self.offset) / self.factor
    }

    /// One of the FMU's values in the unit that is shown.
    pub fn show(&self, value: f64) -> f64 {
        let exact = Unit::declared(&self.shown).unwrap_or(Unit::ONE).express(self.to_si(value));
        // So that 293.15 K reads 20 degC.
        format!("{exact:.13e}").parse().unwrap_or(exact)
    }
}

fn defined(base: Node) -> Option<(Dimension, f64, f64)> {
    let number = |name: &str, usual: f64| base.attribute(name).map_or(Some(usual), |text| text.trim().parse().ok());
    let mut dimension = Dimension::NONE;
    for name in ["kg", "m", "s", "K", "mol", "rad"] {
        dimension = dimension.times(Unit::declared(name).ok()?.dimension, number(name, 0.0)?)?;
    }
    let (factor, offset) = (number("factor", 1.0)?, number("offset", 0.0)?);
    let known = number("A", 0.0)? == 0.0 && number("cd", 0.0)? == 0.0;
    (known && factor > 0.0 && factor.is_finite() && offset.is_finite()).then_some((dimension, factor, offset))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn converts_by_definition_or_else_by_name() {
        for (name, base, is_difference, value, shown, si) in [
            ("K", "K='1'", false, 300.0, "degC", 26.85),
            ("K", "K='1'", true, 5.0, "K", 5.0),
            ("K", "", false, 273.15, "degC", 0.0),
            ("Fahrenheit", "K='1' factor='0.5555555555555556' offset='255.3722222222222'", false, 212.0, "degC", 100.0),
            ("degF", "", true, 9.0, "K", 5.0),
            ("kW", "", false, 2.0, "kW", 2000.0),
            ("W/(m2.K)", "", false, 2.0, "W/(m2.K)", 2.0),
            ("kg.h-1", "kg='1' s='-1' factor='0.0002777777777777778'", false, 3600.0, "kg/s", 1.0),
            ("1", "", false, 0.5, "", 0.5),
        ] {
            let xml = format!("<BaseUnit {base}/>");
            let document = roxmltree::Document::parse(&xml).unwrap();
            let conversion = Conversion::new(name, Some(document.root_element()), is_difference).unwrap();
            assert_eq!(conversion.shown, shown);
            assert!(
                (conversion.to_si(value) - si).abs() < 1e-9 && (conversion.to_fmu(si) - value).abs() < 1e-9,
                "{name}"
            );
        }
        assert_eq!(Conversion::new("V", None, false), None);
    }
}
