//! The folders of `src` form layers, and no two files import each other.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// From the top of docs/development.md's table down.
const LAYERS: [&str; 13] = [
    "network", "formats", "input", "kernel", "bat", "frontier", "bounds", "sampling", "solve", "analysis", "report",
    "sweep", "cli",
];

/// The code of each source file, without comments and tests.
fn sources(folder: &Path, found: &mut BTreeMap<PathBuf, String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        if path.is_dir() && !["bin", "dialects"].contains(&name) {
            sources(&path, found);
        } else if path.extension().is_some_and(|it| it == "rs")
            && !["tests", "testing", "fuzzing", "lib"].contains(&name)
        {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            found.insert(path, code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"));
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The words of a path, each with the `::` that follows it.
fn segments(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).flat_map(|path| path.split_inclusive("::"))
}

fn all_sources() -> BTreeMap<PathBuf, String> {
    let mut found = BTreeMap::new();
    sources(Path::new("src"), &mut found);
    found
}

/// For each item that `lib.rs` exports, its folder.
fn homes() -> BTreeMap<String, String> {
    let library = std::fs::read_to_string("src/lib.rs").unwrap();
    let statements = library.split("\npub use ").skip(1).map(|rest| rest.split(';').next().unwrap());
    let of_statement = |statement: &str| {
        let folder = words(statement).next().unwrap().to_owned();
        let items = segments(statement).filter(|it| !it.ends_with("::"));
        Vec::from_iter(items.map(|item| (item.to_owned(), folder.clone())))
    };
    statements.flat_map(of_statement).collect()
}

/// The folders that some code names after `crate::`, directly, in braces, or through an export.
fn folders_used(code: &str, homes: &BTreeMap<String, String>) -> BTreeSet<String> {
    let mut folders = BTreeSet::new();
    for rest in code.split("crate::").skip(1) {
        let paths =
            rest.strip_prefix('{').map_or(vec![rest], |list| list.split(';').next().unwrap().split(',').collect());
        for path in paths {
            let Some(first) = words(path).next() else { continue };
            let is_folder = path.trim_start()[first.len()..].starts_with("::") && LAYERS.contains(&first);
            folders.extend(if is_folder { Some(first.to_owned()) } else { homes.get(first).cloned() });
        }
    }
    folders
}

#[test]
fn imports_are_seen_in_braces_and_through_exports() {
    let code = "use crate::{Answer, Error,\n    report::Cell, sweep};\nlet x = crate::Method::Auto; crate::kernel::Row";
    let expected = ["error", "kernel", "report", "sampling", "solve", "sweep"];
    assert_eq!(Vec::from_iter(folders_used(code, &homes())), expected);
}

#[test]
fn no_folder_imports_one_below_it() {
    let layer = |name: &str| LAYERS.iter().position(|&it| it == name);
    let homes = homes();
    let mut faults = Vec::new();
    for (path, code) in all_sources() {
        let folder = path.iter().nth(1).unwrap().to_str().unwrap();
        // Only the questions of a report know what was asked.
        let is_writer = folder == "report" && !path.starts_with("src/report/questions");
        let is_barred =
            |used: &String| layer(used) > layer(folder) || (is_writer && ["solve", "analysis"].contains(&&**used));
        faults.extend(
            folders_used(&code, &homes).into_iter().filter(is_barred).map(|used| format!("{path:?} imports {used}")),
        );
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_two_files_import_each_other() {
    let files = all_sources();
    let exports = |path: &Path, code: &str| -> BTreeSet<String> {
        let items = code.lines().filter(|line| {
            (line.starts_with("pub") || path.ends_with("mod.rs") && !line.starts_with(' '))
                && !line.contains("use ")
                && !line.contains("mod ")
        });
        let named = items.filter_map(|line| {
            let mut rest = words(line).skip_while(|word| ["pub", "crate", "super"].contains(word));
            ["struct", "enum", "fn", "const", "type", "trait"].contains(&rest.next()?).then(|| rest.next())?
        });
        let stem = path.file_stem().unwrap().to_str().unwrap();
        named.map(str::to_owned).chain([stem.to_owned(), format!("{stem}::")]).collect()
    };
    let imports = |(path, code): (&PathBuf, &String)| {
        let own_folder = format!("crate::{}", path.iter().nth(1).unwrap().display());
        let is_own = |line: &&str| ["super", "self", &own_folder].iter().any(|start| line.starts_with(start));
        let statements = code.split("\nuse ").skip(1).map(|rest| rest.split(';').next().unwrap()).filter(is_own);
        // A folder's mod.rs reaches its files without a `use`.
        let bodies = code.lines().filter(|line| path.ends_with("mod.rs") && line.starts_with(' '));
        // Any file can name a sibling in place, as in `super::other::item`.
        let inline = code.lines().filter(|line| line.starts_with(' ')).flat_map(|line| line.split("super::").skip(1));
        let names: BTreeSet<_> = statements
            .flat_map(segments)
            .chain(inline.filter_map(|path| segments(path).next()))
            .chain(bodies.flat_map(segments).filter(|it| it.ends_with("::")))
            .map(str::to_owned)
            .collect();
        (path.clone(), (names, exports(path, code)))
    };
    let table: BTreeMap<_, _> = files.iter().map(imports).collect();
    let uses = |a: &PathBuf, b: &PathBuf| table[a].0.intersection(&table[b].1).next();
    let pairs = table.keys().flat_map(|a| table.keys().map(move |b| (a, b)));
    let near = pairs.filter(|(a, b)| a < b && a.iter().nth(1) == b.iter().nth(1));
    let circles: Vec<_> =
        near.filter_map(|(a, b)| Some(format!("{a:?} ({}) and {b:?} ({})", uses(b, a)?, uses(a, b)?))).collect();
    assert!(circles.is_empty(), "{circles:#?}");
}
