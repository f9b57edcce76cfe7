//! Fluids and sorbents as named data. A user's material starts from a built-in one and replaces some properties.

use crate::{brine, refrigerant, sorbent};

/// A material as a system file names it.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    /// Its own name.
    pub name: String,
    /// The built-in material that it starts from; its own name if it is built in.
    pub like: String,
    /// The properties that differ, by name. A table's rows stand one after another.
    pub properties: Vec<(String, Vec<f64>)>,
}

impl Material {
    /// A built-in material, unchanged.
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), like: name.into(), properties: Vec::new() }
    }

    /// The values of a property, if it was given.
    pub fn table(&self, property: &str) -> Option<&[f64]> {
        self.properties.iter().find(|(name, _)| name == property).map(|(_, values)| values.as_slice())
    }

    /// A single-valued property, if it was given.
    pub fn number(&self, property: &str) -> Option<f64> {
        self.table(property)?.first().copied()
    }

    /// The family of the built-in material that it starts from.
    pub fn family(&self) -> Option<Family> {
        Family::ALL.into_iter().find(|family| family.built_in().contains(&self.like.as_str()))
    }
}

/// A property that a user may give.
#[derive(Clone, Copy, Debug)]
pub struct Property {
    /// Its key in the system file.
    pub name: &'static str,
    /// The unit of each column. One unit means a single number; several mean rows of a table.
    pub units: &'static [&'static str],
    /// One line on what it is.
    pub help: &'static str,
}

/// Materials that share their equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Moist air.
    Air,
    /// Liquid water.
    Water,
    /// Salt solutions.
    Brine,
    /// Refrigerants.
    Refrigerant,
    /// Solids that take up water.
    Sorbent,
}

impl Family {
    /// Every family.
    pub const ALL: [Self; 5] = [Self::Air, Self::Water, Self::Brine, Self::Refrigerant, Self::Sorbent];

    /// The word for it in declarations and messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Air => "air",
            Self::Water => "water",
            Self::Brine => "brine",
            Self::Refrigerant => "refrigerant",
            Self::Sorbent => "sorbent",
        }
    }

    /// The names of its built-in materials.
    pub fn built_in(self) -> &'static [&'static str] {
        match self {
            Self::Air => &["air"],
            Self::Water => &["water"],
            Self::Brine => brine::BUILT_IN,
            Self::Refrigerant => refrigerant::BUILT_IN,
            Self::Sorbent => sorbent::BUILT_IN,
        }
    }

    /// The properties that a user may replace.
    pub fn properties(self) -> &'static [Property] {
        match self {
            Self::Air | Self::Water => &[],
            Self::Brine => brine::PROPERTIES,
            Self::Refrigerant => refrigerant::PROPERTIES,
            Self::Sorbent => sorbent::PROPERTIES,
        }
    }
}
