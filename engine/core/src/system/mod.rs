//! A system file, checked and ready to run.

mod accounts;
mod bindings;
mod compiler;
mod expressions;
mod flows;
mod fluids;
mod limits;
mod metrics;
mod names;
mod overrides;
mod schema;
mod scopes;
mod settings;
mod signals;
mod site;
mod terms;

use std::fmt::Write;
use std::hash::{DefaultHasher, Hasher};
use std::sync::Mutex;

pub(crate) use accounts::Accounts;
use compiler::Compiler;
use dewline_weather::Weather;
pub(crate) use metrics::MetricCode;
pub(crate) use site::Needs;

use crate::model::Model;
use crate::plan::Plan;
use crate::plugins::Instance;
use crate::{Catalog, Error, Flowsheet, FlowsheetComponent, FlowsheetStream, Inputs, Source};

/// A system file, checked and ready to run.
pub struct System {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) model: Model,
    pub(crate) plan: Plan,
    pub(crate) metrics: Vec<MetricCode>,
    pub(crate) accounts: Accounts,
    pub(crate) needs: Needs,
    /// The instances that were made to check the system, until a run takes them.
    pub(crate) spare_instances: Mutex<Option<Vec<Instance>>>,
    site: site::Site,
    inputs: Inputs,
}

impl System {
    /// Reads and checks a system. Each override is a name and a value, as for `--set`.
    ///
    /// The error lists every fault that was found.
    pub fn load(source: &Source, overrides: &[(String, String)], catalog: &Catalog) -> Result<Self, Error> {
        let mut compiler = Compiler::new(source, catalog);
        compiler.compile(overrides).ok_or_else(|| {
            let files = Vec::from_iter(compiler.files.iter().map(|file| (file.name(), file.text())));
            Error::from_faults(compiler.faults, &files)
        })
    }

    /// Its title.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What its file says of it.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Whether it names a site or holds constant weather of its own.
    pub fn has_weather(&self) -> bool {
        !matches!(self.site.choose(None), site::Choice::None)
    }

    /// The weather of its own site, or of `choice`: a bundled site, or a path from the working directory.
    pub fn weather(&self, choice: Option<&str>) -> Result<Weather, Error> {
        self.site.weather(choice)
    }

    /// Equal for two systems if [`weather`](Self::weather) gives them the same.
    pub fn weather_key(&self, choice: Option<&str>) -> String {
        format!("{:?}", self.site.choose(choice))
    }

    /// Equal for two systems that differ in nothing but prices, so that one's [`Year`](crate::Year) serves both.
    pub fn simulation_key(&self) -> u64 {
        struct Digest(DefaultHasher);
        impl Write for Digest {
            fn write_str(&mut self, text: &str) -> std::fmt::Result {
                self.0.write(text.as_bytes());
                Ok(())
            }
        }
        let mut digest = Digest(DefaultHasher::new());
        let _ = write!(digest, "{:?}", self.model);
        digest.0.finish()
    }

    /// What it was made from.
    pub fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    /// The plant as a graph.
    pub fn flowsheet(&self) -> Flowsheet {
        let components = &self.model.components;
        let end = |(component, port): (usize, usize)| (component, components[component].ports[port].info.name.clone());
        Flowsheet {
            components: Vec::from_iter(components.iter().map(|component| FlowsheetComponent {
                name: component.name.clone(),
                type_name: component.declaration().name.clone(),
                count: component.count,
                meters: component.declaration().meters.clone(),
            })),
            streams: Vec::from_iter(self.model.links.iter().map(|link| FlowsheetStream {
                from: link.from.map(end),
                to: link.to.map(end),
                fluid: link.fluid_name.clone(),
                family: link.fluid.family(),
            })),
        }
    }
}
