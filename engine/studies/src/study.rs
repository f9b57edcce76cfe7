//! A study's terms, from a study file or from options.

use std::path::{Path, PathBuf};

use dewline_text::read_text;
use serde::Deserialize;
use toml::Value;

use crate::runner::{Settings, WEATHER};
use crate::{Error, Variable};

/// What to vary and what to ask. Each kind of study reads the terms that concern it.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Study {
    /// The file's name without its ending, or the bundled name.
    #[serde(skip)]
    pub name: String,
    /// A path or bundled name; for a calibration, that of a validation case.
    #[serde(alias = "case")]
    pub system: String,
    /// The question that the study answers.
    pub description: String,
    /// What is set in every run.
    #[serde(skip)]
    pub settings: Settings,
    /// What changes between runs.
    #[serde(skip)]
    pub variables: Vec<Variable>,
    /// The JSON paths to report.
    pub results: Vec<String>,
    /// How many values a sweep takes from a range.
    pub steps: Option<usize>,
    /// The size of a Latin hypercube.
    pub samples: Option<usize>,
    /// Picks the hypercube.
    pub seed: u64,
    /// Results to make large.
    #[serde(alias = "maximize", deserialize_with = "one_or_many")]
    pub maximise: Vec<String>,
    /// Results to make small.
    #[serde(alias = "minimize", deserialize_with = "one_or_many")]
    pub minimise: Vec<String>,
    /// Limits on results, such as `water.unmet_m3 <= 0`.
    pub constraints: Vec<String>,
    /// From how many places the optimiser starts.
    pub starts: Option<usize>,
    /// How many designs a Pareto front has at most.
    pub points: Option<usize>,
    /// The most runs that the optimiser may take.
    pub max_runs: Option<usize>,
    /// The table to calibrate against, in place of the case's.
    pub data: Option<PathBuf>,
    /// The columns to fit.
    pub columns: Vec<String>,
    /// Into how many parts the rows are dealt, to leave each out of the fit in turn.
    pub folds: Option<usize>,
    weather: Option<String>,
    set: toml::Table,
    vary: toml::Table,
}

fn one_or_many<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    match Value::deserialize(deserializer)? {
        Value::String(one) => Ok(vec![one]),
        many => many.try_into().map_err(serde::de::Error::custom),
    }
}

impl Study {
    /// Reads a study file. Anything else is taken for the system or case of a study that has no terms yet.
    pub fn open(target: &str) -> Result<Self, Error> {
        let path = Path::new(target);
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let is_study = |text: &String| {
            let table = text.parse::<toml::Table>();
            table.is_ok_and(|table| ["system", "case", "vary"].iter().any(|key| table.contains_key(*key)))
        };
        match path.is_file().then(|| read_text(path)).transpose()?.filter(is_study) {
            Some(text) => Self::read(&text, name, path.parent().unwrap_or(path)).map_err(|error| error.within(target)),
            None => Ok(Self { name, system: target.into(), ..Self::default() }),
        }
    }

    fn read(text: &str, name: String, folder: &Path) -> Result<Self, Error> {
        let mut study: Self = toml::from_str(text).map_err(|error| Error::input(error.to_string()))?;
        if study.system.is_empty() {
            return Err(Error::input(
                "a study file names what it runs: system = \"...\", or case = \"...\" to calibrate",
            ));
        }
        study.name = name;
        study.system = beside(folder, &study.system);
        study.data = study.data.map(|data| folder.join(data));
        study.set.extend(study.weather.take().map(|weather| (WEATHER.to_owned(), weather.into())));
        study.settings = settings(&study.set, folder);
        study.variables =
            study.vary.iter().map(|(name, values)| variable(name, values, folder)).collect::<Result<_, _>>()?;
        Ok(study)
    }

    /// Adds variables, each in the place of any of the same name in the study file.
    pub fn vary_all(&mut self, variables: Vec<Variable>) -> Result<(), Error> {
        for (index, variable) in variables.iter().enumerate() {
            if variables[..index].iter().any(|earlier| earlier.name == variable.name) {
                return Err(Error::input(format!(
                    "`{}` is varied twice; give all its values in one --vary",
                    variable.name
                )));
            }
            match self.variables.iter_mut().find(|known| known.name == variable.name) {
                Some(known) => known.clone_from(variable),
                None => self.variables.push(variable.clone()),
            }
        }
        Ok(())
    }

    /// Sets a name in every run, and so stops varying it.
    pub fn set(&mut self, name: &str, value: &str) {
        self.variables.retain(|variable| variable.name != name);
        self.settings.push((name.into(), value.into()));
    }

    /// Runs on this site or weather file.
    pub fn set_weather(&mut self, weather: &str) {
        self.set(WEATHER, weather);
    }

    pub(crate) fn require_variables(&self) -> Result<(), Error> {
        if self.variables.is_empty() {
            return Err(Error::input("nothing is varied; add --vary \"NAME=A,B,C\" or --vary \"NAME=LOW..HIGH\""));
        }
        Ok(())
    }
}

/// The file of this name beside the study; failing that, the name is taken for a bundled one.
fn beside(folder: &Path, name: &str) -> String {
    let path = folder.join(name);
    if path.is_file() { path.to_string_lossy().into_owned() } else { name.into() }
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn settings(table: &toml::Table, folder: &Path) -> Settings {
    let value = |name, value| if name == WEATHER { beside(folder, &text(value)) } else { text(value) };
    table.iter().map(|(name, written)| (name.clone(), value(name, written))).collect()
}

fn variable(name: &str, values: &Value, folder: &Path) -> Result<Variable, Error> {
    let mut variable = match values {
        Value::Array(values) => {
            let texts: Vec<String> = values.iter().map(text).collect();
            Variable::list(name, &texts.iter().map(String::as_str).collect::<Vec<_>>())?
        }
        Value::Table(scenarios) => {
            let scenario = |(label, set): (&String, &Value)| Some((label.clone(), settings(set.as_table()?, folder)));
            let scenarios = scenarios.iter().map(scenario).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty());
            return scenarios.map(|scenarios| Variable::scenarios(name, scenarios)).ok_or_else(|| {
                Error::input(format!(
                    "under [vary], `{name}` is not a table of scenarios; put quotes round a name with a dot in it, as in \
                     \"pv.tilt\" = \"0 deg..60 deg\""
                ))
            });
        }
        other => Variable::new(name, &text(other))?,
    };
    if let (WEATHER, crate::variable::Domain::List(picks)) = (name, &mut variable.domain) {
        picks.iter_mut().for_each(|pick| pick.settings[0].1 = beside(folder, &pick.label));
    }
    Ok(variable)
}
