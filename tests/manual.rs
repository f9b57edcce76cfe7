//! The manual is true: its commands and system files run, its links lead somewhere, its component pages are current.
//!
//! The words after a block's language say what to do with it:
//! - `sh`: each `dewline` line is run, in a folder that the page's blocks share, and must succeed.
//! - `sh elsewhere`: it needs a network, a cluster, an FMU or many minutes, so only its options are checked.
//! - `toml`: a whole system file, which is run. `toml fragment`: part of one, which must be TOML.
//! - A name with a dot: the block is saved as that file.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{CATALOG, dewline, is_blessing, repository};

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| !path.ends_with("target"));
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

fn pages() -> Vec<PathBuf> {
    let pages = files_in(&repository("docs"))
        .into_iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.chain([repository("README.md")]).collect()
}

fn follow(page: &Path) {
    let folder = tempfile::tempdir().unwrap();
    for file in
        ["systems", "examples/studies", "examples/benchmark"].iter().flat_map(|part| files_in(&repository(part)))
    {
        let copy = folder.path().join(file.strip_prefix(repository("")).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(file, copy).unwrap();
    }
    let run = |arguments: &[&str]| {
        let (status, _, errors) = dewline(folder.path(), arguments);
        assert_eq!(status, 0, "{}: dewline {arguments:?}\n{errors}", page.display());
    };
    for block in fs::read_to_string(page).unwrap().split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        match Vec::from_iter(info.split_whitespace())[..] {
            [_, name] if name.contains('.') => fs::write(folder.path().join(name), body).unwrap(),
            ["toml"] => {
                fs::write(folder.path().join("shown.toml"), body).unwrap();
                run(&["run", "shown.toml", "--json"]);
            }
            ["toml", "fragment"] => {
                drop(body.parse::<toml::Table>().unwrap_or_else(|error| panic!("{}: {error}", page.display())))
            }
            ["sh"] | ["sh", "elsewhere"] => {
                for line in body.replace("\\\n", " ").replace("cargo run --release --", "dewline").lines() {
                    let Some(words) = line.strip_prefix("dewline ").map(|rest| shlex::split(rest).unwrap()) else {
                        continue;
                    };
                    let words = words.iter().map(String::as_str).take_while(|word| *word != ">");
                    run(&Vec::from_iter(words.chain(info.contains("elsewhere").then_some("--help"))));
                }
            }
            ["text" | "diff" | "json" | "c" | "rust" | "csv", ..] => {}
            _ => panic!("{}: a block is marked `{info}`, which this test does not know", page.display()),
        }
    }
}

#[test]
fn every_command_and_system_file_runs() {
    // The plugin tutorial needs compilers, and `.ci/plugins` follows it.
    let pages = Vec::from_iter(
        pages()
            .into_iter()
            .filter(|page| !page.ends_with("plugin-tutorial.md") && !page.parent().unwrap().ends_with("components")),
    );
    std::thread::scope(|scope| pages.iter().for_each(|page| drop(scope.spawn(|| follow(page)))));
}

#[test]
fn every_link_leads_somewhere() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for link in text
            .split("](")
            .skip(1)
            .filter_map(|rest| Some(rest.split_once(')')?.0))
            .filter(|link| !link.contains("://"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let slug = |line: &str| {
                line.trim_start_matches('#')
                    .trim()
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
            };
            let has_anchor = || {
                fs::read_to_string(&target).unwrap().lines().any(|line| line.starts_with('#') && slug(line) == anchor)
            };
            if !target.exists() || !anchor.is_empty() && !has_anchor() {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn component_pages_are_those_of_the_declarations() {
    let mut index = "# Components\n\nThese pages are made from the components' declarations; `dewline describe TYPE` prints the same.\n\n\
        | Type | Plugin | What it is |\n|---|---|---|\n"
        .to_owned();
    let mut expected = Vec::new();
    for kind in CATALOG.types() {
        let (name, summary) = (&kind.declaration.name, &kind.declaration.summary);
        index += &format!("| [`{name}`]({name}.md) | {} | {summary} |\n", kind.plugin.name);
        expected.push((format!("{name}.md"), dewline_report::describe_component(kind)));
    }
    expected.push(("README.md".into(), index));
    let folder = repository("docs/components");
    for (name, page) in &expected {
        if is_blessing() {
            fs::create_dir_all(&folder).unwrap();
            fs::write(folder.join(name), page).unwrap();
        }
        let found = fs::read_to_string(folder.join(name)).unwrap_or_default().replace("\r\n", "\n");
        assert!(found == *page, "docs/components/{name} is out of date; run DEWLINE_BLESS=1 cargo test");
    }
    assert_eq!(files_in(&folder).len(), expected.len());
}
