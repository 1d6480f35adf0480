//! One version of a project's files: a folder, a commit, the index or the work tree.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::git::Objects;
use crate::error::{Error, Result};
use crate::input;

const CODE_EXTENSIONS: &[&str] = &["rs", "c", "h", "i", "inc", "def", "inl"];
const MAX_LINK_HOPS: usize = 8;

/// Where a file's bytes are.
#[derive(Clone, Debug)]
pub enum Entry {
    /// On disk, under this root. A link that leaves the root is not followed.
    Disk(Arc<Path>),
    /// In a git object.
    Blob(Arc<Objects>, String),
    /// In the file that a git object names.
    Link(Arc<Objects>, String),
}

/// Files by their path from the root, with `/` between its parts.
#[derive(Debug, Default)]
pub struct Tree {
    entries: BTreeMap<String, Entry>,
}

impl FromIterator<(String, Entry)> for Tree {
    fn from_iter<I: IntoIterator<Item = (String, Entry)>>(entries: I) -> Self {
        Self { entries: entries.into_iter().collect() }
    }
}

impl Tree {
    /// Every file under a folder, but for hidden folders and build output.
    pub fn folder(root: &Path) -> Result<Self> {
        let failed = |folder: &Path, cause| Error::io(format_args!("read {}", folder.display()), &cause);
        let entry = Entry::Disk(root.canonicalize().map_err(|cause| failed(root, cause))?.into());
        let (mut tree, mut pending) = (Self::default(), vec![String::new()]);
        while let Some(folder) = pending.pop() {
            let on_disk = root.join(&folder);
            for child in std::fs::read_dir(&on_disk).map_err(|cause| failed(&on_disk, cause))?.flatten() {
                let name = child.file_name().to_string_lossy().into_owned();
                if !child.file_type().is_ok_and(|kind| kind.is_dir()) {
                    tree.entries.insert(join(&folder, &name), entry.clone());
                } else if !name.starts_with('.') && !child.path().join("CACHEDIR.TAG").exists() {
                    pending.push(join(&folder, &name));
                }
            }
        }
        Ok(tree)
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    pub fn has(&self, path: &str) -> bool {
        self.entries.contains_key(path)
    }

    /// The bytes of a file, if the tree has it.
    pub fn read(&self, path: &str) -> Result<Option<Vec<u8>>> {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINK_HOPS {
            match self.entries.get(&path) {
                None => break,
                Some(Entry::Disk(root)) => {
                    let real =
                        root.join(&path).canonicalize().ok().filter(|real| real.starts_with(root) && real.is_file());
                    return real.map(|real| input::read_bytes(&real)).transpose();
                }
                Some(Entry::Blob(objects, id)) => return objects.read(id, &path).map(Some),
                Some(Entry::Link(objects, id)) => {
                    path = join(parent(&path), &*String::from_utf8_lossy(&objects.read(id, &path)?));
                }
            }
        }
        Ok(None)
    }

    /// The decoded text of a file, if the tree has it.
    pub fn text(&self, path: &str) -> Result<Option<String>> {
        Ok(self.read(path)?.map(|bytes| input::decode(&bytes)))
    }

    /// Whether both trees are known to hold the same at a path, without reading it.
    pub fn shares(&self, other: &Self, path: &str) -> bool {
        matches!((self.entries.get(path), other.entries.get(path)), (Some(Entry::Blob(_, old)), Some(Entry::Blob(_, new))) if old == new)
    }
}

/// Whether a file can hold code or say how it is built.
pub fn is_source(path: &str) -> bool {
    is_code(path) || path.rsplit('/').next() == Some("Cargo.toml")
}

pub fn is_code(path: &str) -> bool {
    path.rsplit_once('.')
        .is_some_and(|(_, extension)| CODE_EXTENSIONS.iter().any(|it| it.eq_ignore_ascii_case(extension)))
}

/// The folder that holds a path; empty at the root.
pub fn parent(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// Whether a path is `folder` or lies under it.
pub fn is_within(path: &str, folder: &str) -> bool {
    folder.is_empty() || path.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The path of `relative` from the root, without `.`, and without `..` unless it leaves the root.
pub fn join(folder: &str, relative: impl AsRef<Path>) -> String {
    let mut parts: Vec<String> = Vec::new();
    for component in PathBuf::from(folder).join(relative).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if parts.last().is_some_and(|last| last != "..") => drop(parts.pop()),
            Component::RootDir => parts.push(String::new()),
            other => parts.push(other.as_os_str().to_string_lossy().into_owned()),
        }
    }
    parts.join("/")
}
