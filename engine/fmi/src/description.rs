//! What `modelDescription.xml` says, in terms common to FMI 2 and 3.

use std::collections::HashMap;

use roxmltree::{Document, Node};

use crate::unit::Conversion;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    Fmi2,
    Fmi3,
}

/// The C type in which a variable crosses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Float64,
    Float32,
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Boolean,
    String,
}

impl Type {
    fn of(element: &str, standard: Standard) -> Option<Self> {
        Some(match element {
            "Real" | "Float64" => Self::Float64,
            "Float32" => Self::Float32,
            "Int8" => Self::Int8,
            "UInt8" => Self::UInt8,
            "Int16" => Self::Int16,
            "UInt16" => Self::UInt16,
            "Enumeration" if standard == Standard::Fmi2 => Self::Int32,
            "Integer" | "Int32" => Self::Int32,
            "UInt32" => Self::UInt32,
            "Enumeration" | "Int64" => Self::Int64,
            "UInt64" => Self::UInt64,
            "Boolean" => Self::Boolean,
            "String" => Self::String,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Causality {
    /// Set before the run.
    Parameter,
    /// An input or a tunable parameter.
    Input,
    Output,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub help: String,
    pub reference: u32,
    pub kind: Type,
    pub causality: Causality,
    pub conversion: Conversion,
    /// A unit that Dewline lacks; the value then crosses as a pure number.
    pub foreign_unit: Option<String>,
    pub start: Option<String>,
    pub least: Option<f64>,
    pub most: Option<f64>,
}

#[derive(Debug)]
pub struct Description {
    pub standard: Standard,
    pub summary: String,
    pub version: String,
    /// The name of its library.
    pub identifier: String,
    pub token: String,
    pub rolls_back: bool,
    pub serialises: bool,
    pub variable_step: bool,
    pub once_per_process: bool,
    pub step_size: Option<f64>,
    pub variables: Vec<Variable>,
    /// Parameters, inputs and outputs that have no counterpart: arrays, clocks, binaries, and text that varies.
    pub left_out: Vec<String>,
}

fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.has_tag_name(name))
}

fn elements<'a>(root: Node<'a, 'a>, list: &str) -> impl Iterator<Item = Node<'a, 'a>> {
    child(root, list).into_iter().flat_map(|list| list.children()).filter(Node::is_element)
}

fn by_name<'a>(root: Node<'a, 'a>, list: &str) -> HashMap<&'a str, Node<'a, 'a>> {
    elements(root, list).filter_map(|node| Some((node.attribute("name")?, node))).collect()
}

pub fn is_true(text: Option<&str>) -> bool {
    matches!(text.map(str::trim), Some("true" | "1"))
}

pub fn number(text: Option<&str>) -> Option<f64> {
    text?.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

fn one_line(text: Option<&str>) -> String {
    text.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Description {
    pub fn parse(xml: &str) -> Result<Self, String> {
        let document = Document::parse(xml)
            .map_err(|error| format!("its modelDescription.xml is malformed ({error}); export it again"))?;
        let root = document.root_element();
        let version = root.attribute("fmiVersion").unwrap_or("unknown");
        let standard = match version.split('.').next() {
            Some("2") => Standard::Fmi2,
            Some("3") => Standard::Fmi3,
            _ => return Err(format!("its FMI version is {version:?}; export it for FMI 2.0 or 3.0")),
        };
        let abilities = child(root, "CoSimulation").ok_or("it brings no solver; export it for co-simulation")?;
        let identifier = abilities.attribute("modelIdentifier").unwrap_or_default();
        if identifier.is_empty() || !identifier.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-') {
            return Err(format!("its modelIdentifier {identifier:?} is no plain name; export it again"));
        }
        // The two standards differ in the case of `FMUstate`.
        let can = |ability: &str| {
            abilities
                .attributes()
                .any(|given| given.name().eq_ignore_ascii_case(ability) && is_true(Some(given.value())))
        };
        let mut description = Self {
            standard,
            summary: one_line(root.attribute("description")),
            version: one_line(root.attribute("version").or(Some("0"))),
            identifier: identifier.into(),
            token: root.attribute("guid").or(root.attribute("instantiationToken")).unwrap_or_default().into(),
            rolls_back: can("canGetAndSetFMUState"),
            serialises: can("canGetAndSetFMUState") && can("canSerializeFMUState"),
            variable_step: can("canHandleVariableCommunicationStepSize"),
            once_per_process: can("canBeInstantiatedOnlyOncePerProcess"),
            step_size: number(child(root, "DefaultExperiment").and_then(|node| node.attribute("stepSize"))),
            variables: Vec::new(),
            left_out: Vec::new(),
        };
        let definitions =
            Definitions { units: by_name(root, "UnitDefinitions"), types: by_name(root, "TypeDefinitions") };
        elements(root, "ModelVariables").try_for_each(|node| description.add(node, &definitions))?;
        Ok(description)
    }

    fn add(&mut self, node: Node, definitions: &Definitions) -> Result<(), String> {
        let name = one_line(node.attribute("name"));
        // FMI 2 puts the type in an element of its own.
        let standard = self.standard;
        let inner = |node| if standard == Standard::Fmi2 { Node::first_element_child(&node) } else { Some(node) };
        let typed = inner(node).ok_or_else(|| format!("its variable `{name}` has no type; export it again"))?;
        let kind = Type::of(typed.tag_name().name(), standard);
        let causality = match node.attribute("causality") {
            Some("parameter") if node.attribute("variability") != Some("tunable") || kind == Some(Type::String) => {
                Causality::Parameter
            }
            Some("parameter" | "input") => Causality::Input,
            Some("output") => Causality::Output,
            _ => return Ok(()),
        };
        let scalar = child(node, "Dimension").is_none() && node.attribute("clocks").is_none();
        let Some(kind) = kind.filter(|&kind| scalar && (kind != Type::String || causality == Causality::Parameter))
        else {
            self.left_out.push(name);
            return Ok(());
        };
        let reference = node.attribute("valueReference").and_then(|text| text.trim().parse().ok());
        let reference =
            reference.ok_or_else(|| format!("its variable `{name}` has no valueReference; export it again"))?;
        let declared = typed.attribute("declaredType").and_then(|name| inner(*definitions.types.get(name)?));
        let attribute = |name: &str| typed.attribute(name).or_else(|| declared?.attribute(name));
        let unit = attribute("unit").unwrap_or_default();
        let base = definitions.units.get(unit).and_then(|&unit| child(unit, "BaseUnit"));
        let conversion = Conversion::new(unit, base, is_true(attribute("relativeQuantity")));
        self.variables.push(Variable {
            name,
            help: one_line(node.attribute("description")),
            reference,
            kind,
            causality,
            foreign_unit: conversion.is_none().then(|| one_line(Some(unit))),
            conversion: conversion.unwrap_or(Conversion::NONE),
            start: typed.attribute("start").or_else(|| child(typed, "Start")?.attribute("value")).map(String::from),
            least: number(attribute("min")),
            most: number(attribute("max")),
        });
        Ok(())
    }
}

struct Definitions<'a> {
    units: HashMap<&'a str, Node<'a, 'a>>,
    types: HashMap<&'a str, Node<'a, 'a>>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn says_how_to_export_what_it_cannot_run() {
        for (xml, advice) in [
            ("<fmiModelDescription", "malformed"),
            ("<!DOCTYPE a [<!ENTITY b 'c'>]><a/>", "malformed"),
            ("<fmiModelDescription fmiVersion='1.0'/>", "FMI 2.0 or 3.0"),
            ("<fmiModelDescription fmiVersion='2.0'><ModelExchange/></fmiModelDescription>", "for co-simulation"),
            ("<a fmiVersion='3.0'><CoSimulation modelIdentifier='../../other'/></a>", "no plain name"),
        ] {
            assert!(Description::parse(xml).unwrap_err().contains(advice), "{xml}");
        }
    }
}
