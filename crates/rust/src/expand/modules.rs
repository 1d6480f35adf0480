//! Finds the file of each `mod name;` and puts its items in the tree.

use std::path::{Component, Path, PathBuf};

use syn::ext::IdentExt;
use syn::{Expr, ItemMod, Lit};

use super::conditional::undecided;
use super::walk::Expander;

/// Where the files of a module's children are.
#[derive(Clone)]
pub struct Folders {
    children: PathBuf,
    /// What a `#[path]` is relative to.
    explicit: PathBuf,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
}

impl Folders {
    pub fn of_root(root: &Path) -> Folders {
        let folder = parent(root);
        Folders { children: folder.clone(), explicit: folder, open: vec![root.to_owned()] }
    }
}

fn parent(file: &Path) -> PathBuf {
    file.parent().map(Path::to_owned).unwrap_or_default()
}

/// Resolves `.` and `..` by name alone, as a git tree needs.
pub fn normalised(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir if result.file_name().is_some() => drop(result.pop()),
            other => result.push(other),
        }
    }
    result
}

fn explicit_path(module: &ItemMod) -> Option<String> {
    let attribute = module.attrs.iter().find(|attribute| attribute.path().is_ident("path"))?;
    let mut value = &attribute.meta.require_name_value().ok()?.value;
    while let Expr::Group(group) = value {
        value = &group.expr;
    }
    match value {
        Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
        _ => None,
    }
}

impl Expander<'_> {
    /// Gives a module its content if it has none, and returns the folders that hold inside it.
    pub fn open_module(&mut self, module: &mut ItemMod) -> Folders {
        let mut folders = self.folders.clone();
        let explicit = explicit_path(module).map(|path| normalised(&folders.explicit.join(path)));
        let own = folders.children.join(module.ident.unraw().to_string());
        if module.content.is_some() {
            folders.children = explicit.unwrap_or(own);
            folders.explicit = folders.children.clone();
            return folders;
        }
        module.semi = None;
        module.content = Some(Default::default());
        let candidates = match explicit {
            Some(file) => vec![(parent(&file), file)],
            None => vec![(own.clone(), own.with_extension("rs")), (own.clone(), own.join("mod.rs"))],
        };
        let mut unopened = candidates.into_iter().filter(|(_, file)| !folders.open.contains(file));
        match unopened.find_map(|(children, file)| Some((self.files.read(&file)?, children, file))) {
            Some((text, children, file)) => {
                self.read_module(module, &file, text);
                folders.children = children;
                folders.explicit = parent(&file);
                folders.open.push(file);
            }
            None => module.attrs.push(undecided()),
        }
        folders
    }

    fn read_module(&mut self, module: &mut ItemMod, file: &Path, text: String) {
        match self.sources.parse::<syn::File>(file, text, self.blanks(file)) {
            Ok(mut parsed) => {
                if self.keeps_attributes(&mut parsed.attrs) {
                    module.content = Some((Default::default(), parsed.items));
                }
                module.attrs.extend(parsed.attrs);
            }
            Err(error) => drop(self.error.get_or_insert(error)),
        }
    }
}
