//! Interned identifiers.
//!
//! Like syn's spans, names belong to one thread. Each distinct name is allocated once and never freed.

use std::cell::RefCell;
use std::fmt;

use rustc_hash::FxHashSet;

thread_local! {
    static NAMES: RefCell<FxHashSet<&'static str>> = RefCell::default();
}

/// An identifier or a path, cheap to copy.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) struct Name(&'static str);

impl Name {
    pub(crate) fn new(text: &str) -> Name {
        NAMES.with_borrow_mut(|names| {
            Name(names.get(text).copied().unwrap_or_else(|| {
                let kept: &'static str = String::leak(text.to_owned());
                names.insert(kept);
                kept
            }))
        })
    }

    /// The name that `ident` spells, without any `r#`.
    pub(crate) fn of(ident: &syn::Ident) -> Name {
        let text = ident.to_string();
        Name::new(text.strip_prefix("r#").unwrap_or(&text))
    }

    /// The name of a field; a tuple's fields are named by their numbers.
    pub(crate) fn of_member(member: &syn::Member) -> Name {
        match member {
            syn::Member::Named(ident) => Name::of(ident),
            syn::Member::Unnamed(index) => Name::new(&index.index.to_string()),
        }
    }

    pub(crate) fn as_str(self) -> &'static str {
        self.0
    }

    /// The path `self::child`.
    pub(crate) fn join(self, child: Name) -> Name {
        Name::new(&format!("{self}::{child}"))
    }
}

impl PartialEq<&str> for Name {
    fn eq(&self, other: &&str) -> bool {
        self.0 == *other
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}
