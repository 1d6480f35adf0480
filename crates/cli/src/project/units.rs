//! Finds what is compiled as one: each Rust crate and each C file that a change concerns.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path};

use equiv_rust::Dependency;
use tempfile::TempDir;

use super::Project;
use super::cargo::{Package, folders_above};
use super::changes::Changes;
use super::data;
use super::tree::{self, Tree};
use crate::error::{Error, Result, nearest};
use crate::frontend::{self, Loader};
use crate::input::{self, Language};

/// The two versions of a crate or a C file.
pub struct Unit {
    pub root: String,
    pub loaders: [Loader; 2],
    /// The new side's configuration, if it is Rust.
    pub rust: Option<equiv_rust::Config>,
    pub package: String,
    /// The packages of the project that it can call.
    pub dependencies: Vec<String>,
    /// Whether any of its own files changed, or how it is built.
    pub changed: bool,
    /// Whether the same text may mean something else: its edition changed, or how a dependency is built.
    pub changes_meaning: bool,
}

impl Unit {
    fn new(root: String, loaders: [Loader; 2]) -> Self {
        let (package, dependencies) = Default::default();
        Self { root, loaders, rust: None, package, dependencies, changed: true, changes_meaning: false }
    }
}

/// The units, each after those that it depends on, and the folder that holds the C files while they are compared.
pub fn find(project: &Project, changes: &Changes) -> Result<(Vec<Unit>, Option<TempDir>)> {
    let mut units = packages(project, changes)?;
    units.extend(loose_crates(project, changes)?);
    let files = c_files(&project.trees[1], &changes.concerned)?;
    if files.is_empty() {
        return Ok((units, None));
    }
    let copies = TempDir::new().map_err(|cause| Error::io("make a temporary folder", &cause))?;
    crate::interrupt::remove_on_interrupt(copies.path());
    let folders = ["old", "new"].map(|side| copies.path().join(side));
    project.trees.iter().zip(&folders).try_for_each(|(tree, folder)| copy_c_files(tree, changes, folder))?;
    for root in files {
        let load = |side: usize| match project.trees[side].read(&root)? {
            Some(bytes) => frontend::c::copied(&folders[side], &root, &bytes, &project.homes, project.settings),
            None => Ok(Loader::empty(Language::C)),
        };
        let loaders = [load(0)?, load(1)?];
        units.push(Unit::new(root, loaders));
    }
    Ok((units, Some(copies)))
}

/// A tree's packages by name. A broken manifest, such as a test's, matters only if a source near it changed.
fn packages_of(tree: &Tree, changed: &BTreeSet<String>) -> Result<BTreeMap<String, Package>> {
    let mut found = BTreeMap::new();
    for folder in
        tree.paths().filter_map(|path| path.strip_suffix("Cargo.toml")).map(|folder| folder.trim_end_matches('/'))
    {
        match Package::at(tree, folder) {
            Ok(Some(package)) if found.contains_key(&package.name) => drop(found.insert(folder.to_owned(), package)),
            Ok(Some(package)) => drop(found.insert(package.name.clone(), package)),
            Err(error) if changed.iter().any(|path| tree::is_within(path, folder) && path.ends_with(".rs")) => {
                return Err(error);
            }
            Ok(None) | Err(_) => {}
        }
    }
    Ok(found)
}

fn packages(project: &Project, changes: &Changes) -> Result<Vec<Unit>> {
    let changed = &changes.concerned;
    let (mut old, new) = (packages_of(&project.trees[0], changed)?, packages_of(&project.trees[1], changed)?);
    require_features(project, old.values().chain(new.values()))?;
    let names: Vec<String> = new.keys().cloned().collect();
    let folders: Vec<String> = old.values().chain(new.values()).map(|package| package.folder.clone()).collect();
    let owner = |path: &'_ String| {
        folders_above(path).find(|folder| folders.iter().any(|own| own == folder)).map(str::to_owned)
    };
    let touched: BTreeSet<String> = changed.iter().filter_map(owner).collect();
    let mut versions: Vec<[Option<Package>; 2]> = Vec::new();
    for (name, package) in new {
        let renamed = old.iter().find(|(name, old)| old.folder == package.folder && !names.contains(name));
        let key = renamed.filter(|_| !old.contains_key(&name)).map_or(name, |(key, _)| key.clone());
        versions.push([old.remove(&key), Some(package)]);
    }
    versions.extend(old.into_values().map(|package| [Some(package), None]));
    let mut units = Vec::new();
    while !versions.is_empty() {
        let waits = |[_, new]: &[Option<Package>; 2]| {
            versions.iter().flatten().flatten().any(|other| new.as_ref().is_some_and(|new| new.depends_on(&other.name)))
        };
        let next = versions.remove(versions.iter().position(|version| !waits(version)).unwrap_or(0));
        let is_touched = next.iter().flatten().any(|package| touched.contains(&package.folder));
        let found = crates(project, changes, &next, &names).into_iter();
        units.extend(found.map(|unit| Unit { changed: unit.changed || is_touched, ..unit }));
    }
    Ok(units)
}

/// The library and the binaries of the two versions of a package. `others` names every package.
/// A unit counts as changed if its configuration has, which the workspace's manifest can do.
fn crates(project: &Project, changes: &Changes, versions: &[Option<Package>; 2], others: &[String]) -> Vec<Unit> {
    let Some(latest) = versions.iter().flatten().last() else { return Vec::new() };
    let mut roots: BTreeMap<String, [Option<String>; 2]> = BTreeMap::new();
    for (side, package) in versions.iter().enumerate().filter_map(|(side, package)| Some((side, package.as_ref()?))) {
        for (target, root) in package.roots(&project.trees[side]) {
            roots.entry(target).or_default()[side] = Some(root);
        }
    }
    let build = &project.settings.flags.build;
    let config = |side: usize, is_binary: bool| {
        let (package, tree, seen) =
            (versions[side].as_ref().unwrap_or(latest), &project.trees[side], &mut BTreeSet::new());
        let mut config = frontend::rust::config(build, Some((package.enabled(build), package.edition)));
        config.dependencies = package.linked(tree, &config.features, seen);
        config.dependencies.extend(package.library(tree, config.features.clone(), seen).filter(|_| is_binary));
        config
    };
    let unit = |(target, roots): (String, [Option<String>; 2])| {
        let configs = [0, 1].map(|side| config(side, !target.is_empty()));
        Unit {
            package: latest.name.clone(),
            dependencies: others
                .iter()
                .filter(|name| latest.depends_on(name) || **name == latest.name)
                .cloned()
                .collect(),
            changed: configs[0] != configs[1],
            ..rust_unit(project, changes, roots, &configs)
        }
    };
    roots.into_iter().map(unit).collect()
}

fn rust_unit(
    project: &Project,
    changes: &Changes,
    roots: [Option<String>; 2],
    configs: &[equiv_rust::Config; 2],
) -> Unit {
    let loaders = [0, 1].map(|side| match &roots[side] {
        Some(root) => {
            frontend::rust::in_tree(project.trees[side].clone(), root, configs[side].clone(), changes.files.clone())
        }
        None => Loader::empty(Language::Rust),
    });
    let root = roots.into_iter().flatten().last().unwrap_or_default();
    let [old, new] = configs;
    let is_rebuilt = |own: &Dependency| old.dependencies.iter().any(|other| other.name == own.name && other != own);
    let changes_meaning = old.edition != new.edition || new.dependencies.iter().any(is_rebuilt);
    Unit { rust: Some(new.clone()), changes_meaning, ..Unit::new(root, loaders) }
}

fn require_features<'a>(project: &Project, packages: impl Iterator<Item = &'a Package> + Clone) -> Result<()> {
    let has = |feature: &str| packages.clone().any(|package| package.features().contains(package.own(feature)));
    let mut asked = project.settings.flags.build.features.iter().filter(|_| packages.clone().next().is_some());
    let Some(unknown) = asked.find(|feature| !feature.contains('/') && !has(feature)) else { return Ok(()) };
    let help = nearest(unknown, packages.flat_map(Package::features)).map(|meant| format!("did you mean `{meant}`?"));
    Err(Error { help, ..Error::new(format!("no package has the feature `{unknown}`")) })
}

/// The crates of the changed Rust files that no package holds: each under the nearest lib.rs or main.rs, or alone.
fn loose_crates(project: &Project, changes: &Changes) -> Result<Vec<Unit>> {
    let mut roots = BTreeSet::new();
    for path in changes.concerned.iter().filter(|path| Language::of(path.as_ref()) == Some(Language::Rust)) {
        let tree = &project.trees[usize::from(project.trees[1].has(path))];
        if Package::around(tree, path)?.is_none() {
            let mut candidates =
                folders_above(path).flat_map(|folder| ["lib.rs", "main.rs"].map(|name| tree::join(folder, name)));
            let is_root = path.rsplit('/').next() == Some("main.rs");
            roots.insert(candidates.find(|root| !is_root && tree.has(root)).unwrap_or(path.clone()));
        }
    }
    let configs = [0, 1].map(|_| frontend::rust::config(&project.settings.flags.build, None));
    let sides = |root: String| project.trees.each_ref().map(|tree| tree.has(&root).then(|| root.clone()));
    Ok(roots.into_iter().map(|root| rust_unit(project, changes, sides(root), &configs)).collect())
}

fn is_c_source(path: &str) -> bool {
    tree::is_code(path) && Language::of(path.as_ref()) != Some(Language::Rust)
}

/// The C files that changed, or that include, however indirectly, a file with the name of one that did.
fn c_files(tree: &Tree, changed: &BTreeSet<String>) -> Result<BTreeSet<String>> {
    let base = |path: &str| path.rsplit('/').next().unwrap_or(path).to_owned();
    let mut found: BTreeSet<String> = changed.iter().filter(|path| is_c_source(path)).cloned().collect();
    let mut includers: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for path in tree.paths().filter(|path| !found.is_empty() && is_c_source(path)) {
        let text = tree.text(path)?.unwrap_or_default();
        for included in data::c_includes(&text) {
            includers.entry(base(included)).or_default().push(path);
        }
    }
    let mut pending: Vec<String> = found.iter().cloned().collect();
    while let Some(path) = pending.pop() {
        let users = includers.remove(&base(&path)).unwrap_or_default();
        pending.extend(users.into_iter().map(str::to_owned).filter(|user| found.insert(user.clone())));
    }
    found.retain(|path| Language::of(path.as_ref()) == Some(Language::C));
    Ok(found)
}

/// The preprocessor reads headers from disk, so each side's are written out.
fn copy_c_files(tree: &Tree, changes: &Changes, folder: &Path) -> Result<()> {
    let stays_inside = |path: &&str| Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
    let is_included =
        |path: &str| changes.data.get(path).is_some_and(|users| users.iter().any(|user| is_c_source(user)));
    for path in tree.paths().filter(|path| is_c_source(path) || is_included(path)).filter(stays_inside) {
        let (copy, bytes) = (folder.join(path), input::normalise(&tree.read(path)?.unwrap_or_default()));
        std::fs::create_dir_all(folder.join(tree::parent(path)))
            .and_then(|()| std::fs::write(&copy, bytes))
            .map_err(|cause| Error::io(format_args!("write {}", copy.display()), &cause))?;
    }
    Ok(())
}
