//! Offers a co-simulation FMU, of FMI 2.0 or 3.0, through the same C table as any plugin.

mod archive;
mod binary;
mod declaration;
mod description;
mod instance;
mod python;
mod table;
mod unit;

use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;

use dewline_sdk::abi::PluginTable;

use crate::archive::Archive;
use crate::binary::Binary;
use crate::declaration::Mapping;
use crate::description::Description;

/// One FMU file.
struct Fmu {
    archive: Archive,
    description: Description,
    mapping: Mapping,
    /// Unpacked and loaded for the first instance, so that listing an FMU runs none of its code.
    binary: OnceLock<Result<Binary, String>>,
    live_instances: AtomicUsize,
}

/// The table of a plugin with one component type, which is named after the file. It lives for good.
///
/// The error is one line that goes after the file's name.
pub fn load(path: &Path) -> Result<&'static PluginTable, String> {
    let archive = Archive::open(path)?;
    let description = Description::parse(&archive.description()?)?;
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let (declaration, mapping) = declaration::declare(&name, &description);
    let declaration = toml::to_string(&declaration).map_err(|error| error.to_string())?;
    let fmu = Fmu { archive, description, mapping, binary: OnceLock::new(), live_instances: AtomicUsize::new(0) };
    Ok(table::offer(Box::leak(Box::new(fmu)), &declaration))
}
