//! Puts settings into a system file, and leaves its comments and layout as they are.

use std::io::Write;
use std::path::Path;

use dewline_core::{Catalog, Source, System};
use toml_edit::{DocumentMut, Item, TableLike, Value};

use super::Optimum;
use crate::error::at;
use crate::runner::resolve;
use crate::variable::settings_at;
use crate::{Error, Study};

impl Optimum {
    /// Writes the study's system to `path`, with the best design and what the study sets. It may be the system's own file.
    pub fn write_system(&self, study: &Study, path: &Path, catalog: &Catalog) -> Result<(), Error> {
        let source = Source::open(&study.system)?;
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder).map_err(at(folder))?;
        let mut document = relocate(&source, folder)?;
        let best = settings_at(&self.variables, &self.best.shares);
        let (overrides, weather) = resolve(study.settings.iter().chain(&best));
        for (name, text) in &overrides {
            put(document.as_item_mut(), &keys(name, source.text()), value(text));
        }
        if let Some(weather) = weather {
            document.remove("weather");
            put(
                document.as_item_mut(),
                &["site", "weather"],
                anchored(Path::new(""), &weather).unwrap_or(weather).into(),
            );
        }
        let text = document.to_string();
        System::load(&Source::new(path.display().to_string(), text.clone(), folder), &[], catalog)
            .map_err(|error| Error::failed(format!("the best design cannot be written as a system file: {error}")))?;
        let replace = || {
            let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
            file.write_all(text.as_bytes())?;
            file.persist(path)?;
            Ok(())
        };
        replace().map_err(at(path))
    }

    /// Refuses, before a long search, to replace a file that is not a system file.
    pub fn check_destination(path: &Path) -> Result<(), Error> {
        let is_system = |text: String| text.parse::<toml::Table>().is_ok_and(|table| table.contains_key("format"));
        if path.exists() && !dewline_text::read_text(path).is_ok_and(is_system) {
            return Err(Error::input(format!(
                "{} is not a system file, so --write will not replace it",
                path.display()
            )));
        }
        Ok(())
    }
}

/// A system's text for a file in `folder`: if that is not its own, its paths are made absolute.
pub fn relocated(source: &Source, folder: &Path) -> String {
    relocate(source, folder).map_or_else(|_| source.text().into(), |document| document.to_string())
}

fn relocate(source: &Source, folder: &Path) -> Result<DocumentMut, Error> {
    let mut document: DocumentMut = source.text().parse().map_err(|error| Error::input(format!("{error}")))?;
    if source.folder().join(".").canonicalize().ok() != folder.join(".").canonicalize().ok() {
        anchor_paths(document.as_table_mut(), source.folder());
    }
    Ok(document)
}

/// Where a name that `--set` takes stands in the file.
fn keys<'a>(name: &'a str, text: &str) -> Vec<&'a str> {
    let name = name.strip_prefix("parameters.").unwrap_or(name);
    let mut keys: Vec<&str> = name.split('.').collect();
    let document: toml::Table = text.parse().unwrap_or_default();
    let find = |section: &str| document.get(section)?.get(keys[0]);
    match (find("parameters"), find("components")) {
        (Some(parameter), _) if keys.len() == 1 && parameter.get("value").is_some() => {
            keys = vec!["parameters", name, "value"]
        }
        _ if keys.len() == 1 => keys.insert(0, "parameters"),
        (_, Some(_)) => keys.insert(0, "components"),
        _ => {}
    }
    keys
}

/// Numbers, flags, lists and tables as such; anything else is an expression or a word.
fn value(text: &str) -> Value {
    let parsed = text.parse::<Value>().ok().filter(|value| !value.is_datetime() && !text.starts_with('\''));
    parsed.unwrap_or_else(|| text.into())
}

fn put(item: &mut Item, keys: &[&str], mut value: Value) {
    let Some((key, rest)) = keys.split_first() else {
        if let Some(old) = item.as_value() {
            *value.decor_mut() = old.decor().clone();
        }
        return *item = Item::Value(value);
    };
    if !item.is_table_like() {
        let mut table = toml_edit::Table::new();
        table.set_implicit(true);
        *item = Item::Table(table);
    }
    put(&mut item[key], rest, value);
}

/// Makes the paths that start from `folder` absolute, so that they hold from the new file's folder.
fn anchor_paths(table: &mut dyn TableLike, folder: &Path) {
    for (key, item) in table.iter_mut() {
        let path = item.as_str().filter(|_| ["weather", "system", "file"].contains(&key.get()));
        if let Some(path) = path.and_then(|path| anchored(folder, path)) {
            put(item, &[], path.into());
        } else if let Some(inner) = item.as_table_like_mut() {
            anchor_paths(inner, folder);
        }
    }
}

/// `None` unless it is a file, as the name of a bundled site or part is not.
fn anchored(folder: &Path, path: &str) -> Option<String> {
    let path = std::path::absolute(folder.join(path)).ok().filter(|path| path.is_file())?;
    Some(path.to_str()?.to_owned())
}
