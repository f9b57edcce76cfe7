//! The `[validation]` table as it is written.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::cells::Rule;
use super::tolerance::{Limit, Measure};

#[derive(Deserialize)]
pub(super) struct CaseFile {
    pub validation: Option<Validation>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Validation {
    pub table: String,
    pub source: String,
    pub basis: Basis,
    pub fitted: bool,
    #[serde(default)]
    pub note: String,
    pub label: Option<String>,
    #[serde(default)]
    pub rows: toml::Table,
    #[serde(default)]
    pub skip: toml::Table,
    #[serde(default, deserialize_with = "in_order")]
    pub set: Vec<(String, Rule)>,
    #[serde(deserialize_with = "in_order")]
    pub compare: Vec<(String, Comparisons)>,
}

/// Where a table's figures come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    /// From an experiment.
    Measured,
    /// From its author's model.
    Simulated,
    /// From equations, by whoever wrote the case.
    Computed,
}

impl fmt::Display for Basis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(["measured", "simulated", "computed"][*self as usize])
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Comparison {
    pub result: Option<String>,
    pub reference: Option<String>,
    pub basis: Option<Basis>,
    pub rows: toml::Table,
    pub skip: toml::Table,
    each: Option<Limit>,
    mean: Option<Limit>,
    rms: Option<Limit>,
    bias: Option<Limit>,
    sum: Option<Limit>,
    factor: Option<f64>,
}

impl Comparison {
    pub fn limits(&self) -> impl Iterator<Item = (Measure, Limit)> {
        let measures = [Measure::Each, Measure::Mean, Measure::Rms, Measure::Bias, Measure::Sum, Measure::Factor];
        let limits = [self.each, self.mean, self.rms, self.bias, self.sum, self.factor.map(Limit::factor)];
        measures.into_iter().zip(limits).filter_map(|(measure, limit)| Some((measure, limit?)))
    }
}

/// One comparison or a list. An untagged enum would lose the place and cause of a fault inside.
pub(super) struct Comparisons(pub Vec<Comparison>);

impl<'de> Deserialize<'de> for Comparisons {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct OneOrMany;
        impl<'de> Visitor<'de> for OneOrMany {
            type Value = Vec<Comparison>;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("tolerances, such as { each = 0.5 }")
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
                Ok(vec![Comparison::deserialize(MapAccessDeserializer::new(map))?])
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(list))
            }
        }
        deserializer.deserialize_any(OneOrMany).map(Self)
    }
}

/// A table's entries in the order of the file.
fn in_order<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Vec<(String, T)>, D::Error> {
    struct Entries<T>(PhantomData<T>);
    impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
        type Value = Vec<(String, T)>;

        fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
            formatter.write_str("a table")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }
    deserializer.deserialize_map(Entries(PhantomData))
}
