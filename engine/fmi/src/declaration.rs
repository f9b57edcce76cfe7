//! An FMU's variables as settings, outputs and meters.

use std::collections::HashSet;

use dewline_sdk::declaration::{Bus, Declaration, Depends, Meter, Output, RESERVED_NAMES, Role, Setting};
use dewline_sdk::units::Unit;

use crate::description::{Causality, Description, Standard, Type, Variable, is_true, number};

/// Outputs of these names, in a unit of the same dimension, go to a bus.
const METERS: [(&str, &str, Bus, Role); 5] = [
    ("electricity_used", "W", Bus::Electricity, Role::Uses),
    ("electricity_made", "W", Bus::Electricity, Role::Makes),
    ("heat_used", "W", Bus::Heat, Role::Uses),
    ("water_used", "kg/s", Bus::Water, Role::Uses),
    ("water_made", "kg/s", Bus::Water, Role::Makes),
];

/// Words of the expression language.
const KEYWORDS: [&str; 5] = ["and", "or", "not", "true", "false"];

const STEP_SETTING: &str = "communication_step";

/// The variable behind each item of the declaration. The communication step is one more setting, the last.
#[derive(Default)]
pub struct Mapping {
    pub settings: Vec<Variable>,
    pub outputs: Vec<Variable>,
    pub meters: Vec<(Variable, Meter)>,
}

pub fn declare(file_stem: &str, fmu: &Description) -> (Declaration, Mapping) {
    let standard = if fmu.standard == Standard::Fmi2 { "2.0" } else { "3.0" };
    let summary = if fmu.summary.is_empty() { format!("An FMI {standard} unit.") } else { fmu.summary.clone() };
    let mut declaration = Declaration::new(&identifier(file_stem), &summary).description(&describe(standard, fmu));
    let mut mapping = Mapping::default();
    let mut taken: HashSet<String> =
        RESERVED_NAMES.iter().chain(&KEYWORDS).chain(&[STEP_SETTING]).map(|&name| name.into()).collect();
    for variable in &fmu.variables {
        let mut name = identifier(&variable.name);
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        let help = help(variable, &name);
        if variable.causality != Causality::Output {
            declaration.settings.push(setting(variable, &name, &help, fmu.rolls_back));
            mapping.settings.push(variable.clone());
        } else if let Some(meter) = meter(variable, &name, &help) {
            declaration.meters.push(meter.clone());
            mapping.meters.push((variable.clone(), meter));
        } else {
            let output = match variable.kind {
                Type::Boolean => Output::flag(&name, &help),
                _ => Output::number(&name, &variable.conversion.shown, &help),
            };
            declaration.outputs.push(output.depends(if fmu.rolls_back { Depends::All } else { Depends::State }));
            mapping.outputs.push(variable.clone());
        }
    }
    // An FMU's suggested step suits its own short experiment; a year follows it only if it is fixed and long.
    let usual = fmu.step_size.filter(|step| !fmu.variable_step && (60.0..3600.0).contains(step)).unwrap_or(3600.0);
    let help = if fmu.variable_step { "The longest step that the FMU takes." } else { "The FMU's fixed step." };
    let step = Setting::number(STEP_SETTING, "s", help).range(1.0, 3600.0).default(&format!("{usual} s"));
    let late = "its FMU cannot save and restore its state, so it is stepped once a step and its outputs are those of \
                the step's start";
    let declaration = declaration.setting(step);
    (if fmu.rolls_back { declaration } else { declaration.warning("stepped_once", late) }, mapping)
}

fn describe(standard: &str, fmu: &Description) -> String {
    let stepping = if fmu.rolls_back {
        "It can save and restore its state, so it may sit inside a loop. Its outputs are those at the end of the step."
    } else {
        "It cannot save and restore its state, so it is stepped once a step, after the rest is solved. Its outputs \
         are those at the start of the step."
    };
    let mut text = format!("A co-simulation FMU of FMI {standard}. {stepping}");
    if !fmu.left_out.is_empty() {
        text += "\n\nArrays, clocks, binaries and varying text cannot be reached, and keep their start values: ";
        text += &fmu.left_out.join(", ");
    }
    text
}

/// A name that an expression can hold: `tank.T[1]` becomes `tank_T_1`.
fn identifier(name: &str) -> String {
    let words: Vec<_> = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");
    if joined.starts_with(|c: char| c.is_ascii_alphabetic()) { joined } else { format!("fmu_{joined}") }
}

fn help(variable: &Variable, name: &str) -> String {
    let mut parts = vec![variable.help.clone()];
    if variable.help.is_empty() || name != variable.name {
        parts.push(format!("The FMU's `{}`.", variable.name));
    }
    parts.extend(variable.foreign_unit.as_ref().map(|unit| format!("A pure number, in {unit}.")));
    parts.join(" ").trim().into()
}

fn setting(variable: &Variable, name: &str, help: &str, rolls_back: bool) -> Setting {
    let (start, conversion) = (variable.start.as_deref(), &variable.conversion);
    let mut setting = match variable.kind {
        Type::String => return Setting::text(name, help).optional(),
        Type::Boolean => Setting::flag(name, help),
        Type::Float64 | Type::Float32 => Setting::number(name, &conversion.shown, help),
        _ => Setting::integer(name, help),
    };
    // Tools write the largest number that they have for "no bound".
    let bound = |bound: Option<f64>| bound.filter(|bound| bound.abs() < 1e30).map(|bound| conversion.show(bound));
    (setting.at_least, setting.at_most) = (bound(variable.least), bound(variable.most));
    setting.default = match variable.kind {
        Type::Boolean => Some(is_true(start).to_string()),
        _ => number(start).map(|start| format!("{} {}", conversion.show(start), conversion.shown).trim().into()),
    };
    setting.optional = setting.default.is_none();
    setting.varying = variable.causality == Causality::Input;
    setting.late = setting.varying && !rolls_back;
    setting
}

fn meter(variable: &Variable, name: &str, help: &str) -> Option<Meter> {
    let &(_, unit, bus, role) = METERS.iter().find(|meter| meter.0 == name)?;
    let dimension = |unit: &str| Unit::declared(unit).ok().map(|unit| unit.dimension);
    let mut meter = Meter::uses(bus, name, help);
    meter.role = role;
    (dimension(unit) == dimension(&variable.conversion.shown)).then_some(meter)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn maps_names_units_and_ranges() {
        let xml = "<fmiModelDescription fmiVersion='2.0'><CoSimulation modelIdentifier='m'/>
            <UnitDefinitions><Unit name='K'><BaseUnit K='1'/></Unit></UnitDefinitions>
            <TypeDefinitions><SimpleType name='T'><Real unit='K' min='0'/></SimpleType></TypeDefinitions>
            <ModelVariables>
            <ScalarVariable name='tank.T[1]' valueReference='1' causality='input'>
                <Real declaredType='T' start='293.15'/></ScalarVariable>
            <ScalarVariable name='count' valueReference='2' causality='parameter'><Integer start='3'/></ScalarVariable>
            <ScalarVariable name='U' valueReference='3' causality='output'><Real unit='V'/></ScalarVariable>
            <ScalarVariable name='water_made' valueReference='4' causality='output'><Real unit='g/h'/></ScalarVariable>
            <ScalarVariable name='note' valueReference='5' causality='output'><String/></ScalarVariable>
            <ScalarVariable name='inner' valueReference='6'><Real/></ScalarVariable>
            </ModelVariables></fmiModelDescription>";
        let (declaration, _) = declare("2-tank model", &Description::parse(xml).unwrap());
        assert_eq!(declaration.name, "fmu_2_tank_model");
        let [input, count, _] = &declaration.settings[..] else { panic!("{:?}", declaration.settings) };
        assert_eq!((input.name.as_str(), input.default.as_deref()), ("tank_T_1", Some("20 degC")));
        assert_eq!((input.at_least, input.late), (Some(-273.15), true));
        assert_eq!((count.name.as_str(), count.varying), ("count_", false));
        assert!(declaration.outputs[0].help.ends_with("A pure number, in V."));
        assert_eq!((declaration.outputs.len(), declaration.meters[0].role), (1, Role::Makes));
        assert!(declaration.description.ends_with("note"));
    }
}
