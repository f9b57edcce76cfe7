//! What a component type says about itself. It crosses the plugin boundary as TOML.

mod passage;
mod setting;

pub use passage::{Depends, Flow, Passage, Pressure, Shape};
use serde::{Deserialize, Serialize};
pub use setting::{Column, Kind, Setting};

/// Words that a system file uses on any component, and that so cannot name a setting.
pub const RESERVED_NAMES: &[&str] = &["type", "system", "when", "count", "priority", "cost", "upkeep", "in", "out"];

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A component type.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Declaration {
    /// Its `type` in a system file.
    pub name: String,
    /// One line on what it is.
    pub summary: String,
    /// Markdown for its reference page: equations, valid range and source.
    pub description: String,
    /// Weather that it uses and that a file may lack.
    pub needs: Vec<Need>,
    /// What a user sets.
    pub settings: Vec<Setting>,
    /// What flows through it.
    pub passages: Vec<Passage>,
    /// What it reports.
    pub outputs: Vec<Output>,
    /// What it takes from and gives to the buses. Each is also an output.
    pub meters: Vec<Meter>,
    /// What it may warn of; 64 at most.
    pub warnings: Vec<Warning>,
}

impl Declaration {
    /// A type with a name and a line of help.
    pub fn new(name: &str, summary: &str) -> Self {
        Self { name: name.into(), summary: summary.into(), ..Self::default() }
    }

    /// Gives the Markdown of its reference page: equations, valid range and source.
    pub fn description(mut self, markdown: &str) -> Self {
        self.description = markdown.into();
        self
    }

    /// Names weather that it uses and that a file may lack.
    pub fn needs(mut self, need: Need) -> Self {
        self.needs.push(need);
        self
    }

    /// Adds a setting.
    pub fn setting(mut self, setting: Setting) -> Self {
        self.settings.push(setting);
        self
    }

    /// Adds a passage.
    pub fn passage(mut self, passage: Passage) -> Self {
        self.passages.push(passage);
        self
    }

    /// Adds an output.
    pub fn output(mut self, output: Output) -> Self {
        self.outputs.push(output);
        self
    }

    /// Adds a meter.
    pub fn meter(mut self, meter: Meter) -> Self {
        self.meters.push(meter);
        self
    }

    /// Adds a warning. The user reads `<component>: <text> (<n> hours)`.
    pub fn warning(mut self, name: &str, text: &str) -> Self {
        self.warnings.push(Warning { name: name.into(), text: text.into() });
        self
    }
}

/// Weather that a file may lack.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Need {
    /// Without it the run is refused.
    Irradiance,
    /// Without it the user is warned.
    Wind,
    /// Without it the user is warned.
    Rain,
}

/// A value that a component reports, and that expressions can read.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Output {
    /// Its name in expressions.
    pub name: String,
    /// One line on what it is.
    pub help: String,
    /// A number, a flag or a choice.
    #[serde(skip_serializing_if = "is_default")]
    pub kind: Kind,
    /// The unit in which it is shown.
    pub unit: String,
    /// For a choice: the table or choice setting whose labels it picks from.
    #[serde(skip_serializing_if = "is_default")]
    pub labels_of: Option<String>,
    /// What it depends on: all, settings or state.
    #[serde(skip_serializing_if = "is_default")]
    pub depends: Depends,
}

impl Output {
    /// A number, shown in `unit`; `""` for a pure number.
    pub fn number(name: &str, unit: &str, help: &str) -> Self {
        Self { name: name.into(), unit: unit.into(), help: help.into(), ..Self::default() }
    }

    /// True or false.
    pub fn flag(name: &str, help: &str) -> Self {
        Self { kind: Kind::Flag, ..Self::number(name, "", help) }
    }

    /// One of the row labels of a table setting, or of the choices of a choice setting.
    pub fn label(name: &str, setting: &str, help: &str) -> Self {
        Self { kind: Kind::Choice, labels_of: Some(setting.into()), ..Self::number(name, "", help) }
    }

    /// Says that it depends on less than everything, so that reading it closes no loop.
    pub fn depends(self, depends: Depends) -> Self {
        Self { depends, ..self }
    }
}

/// What needs no wiring.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Bus {
    /// Metered in W.
    #[default]
    Electricity,
    /// Metered in kg/s. A meter's name is the use under which its water is reported.
    Water,
    /// Purchased heat, metered in W.
    Heat,
}

/// How a meter stands to its bus.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// It draws in order to work: in a shortfall the whole component is shed.
    #[default]
    Uses,
    /// It is an end use on which nothing else depends: in a shortfall it gets what there is.
    Demands,
    /// It feeds the bus.
    Makes,
    /// It balances the bus: positive while it fills, negative while it gives back.
    Stores,
}

/// A component's connection to a bus.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Meter {
    /// Its name in expressions and results.
    pub name: String,
    /// One line on what it is.
    pub help: String,
    /// Its bus.
    pub bus: Bus,
    /// How it stands to the bus.
    pub role: Role,
}

impl Meter {
    fn new(role: Role, bus: Bus, name: &str, help: &str) -> Self {
        Self { name: name.into(), help: help.into(), bus, role }
    }

    /// See [`Role::Uses`].
    pub fn uses(bus: Bus, name: &str, help: &str) -> Self {
        Self::new(Role::Uses, bus, name, help)
    }

    /// See [`Role::Demands`].
    pub fn demands(bus: Bus, name: &str, help: &str) -> Self {
        Self::new(Role::Demands, bus, name, help)
    }

    /// See [`Role::Makes`].
    pub fn makes(bus: Bus, name: &str, help: &str) -> Self {
        Self::new(Role::Makes, bus, name, help)
    }

    /// See [`Role::Stores`]. The component is evaluated once more after the solve, with
    /// [`Step::surplus`](crate::Step::surplus); expressions should steer by its outputs that depend on state.
    pub fn stores(bus: Bus, name: &str, help: &str) -> Self {
        Self::new(Role::Stores, bus, name, help)
    }
}

/// Something that a component may warn of.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Warning {
    /// Its name in the component's code.
    pub name: String,
    /// What the user reads.
    pub text: String,
}
