//! Traces a change in a Rust crate to the functions that may depend on it.
//!
//! It goes by names alone, so it suspects too many; lowering a suspect then shows whether it really is affected.

use std::collections::{BTreeMap, BTreeSet};

use equiv_rust::{Part, PartKind};

use crate::frontend::Listing;

/// How a function comes to be suspected. A later reason is a stronger one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Suspicion {
    /// Something near it changed, which it may use without naming it.
    Nearby,
    /// It names something that changed.
    Named,
    /// Its own text changed.
    Edited,
}

/// The spread of changes through one side of a crate.
pub struct Impact<'a> {
    listing: &'a Listing,
    /// The parts that hold each name.
    users: BTreeMap<&'a str, Vec<usize>>,
    /// Each name that has been followed, with the module that it was confined to and whether it names a type.
    followed: BTreeSet<(&'a str, &'a str, bool)>,
    /// The suspected items.
    pub suspects: BTreeMap<usize, Suspicion>,
}

impl<'a> Impact<'a> {
    pub fn new(listing: &'a Listing) -> Self {
        let mut users: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (at, (part, _)) in listing.parts.iter().enumerate() {
            part.interface.union(&part.body).for_each(|name| users.entry(name).or_default().push(at));
        }
        Self { listing, users, followed: BTreeSet::new(), suspects: BTreeMap::new() }
    }

    /// Follows every part, on either side, that the other lacks. Edits to functions are left until they have verdicts.
    pub fn start(&mut self, other: &'a Listing) {
        for (own, others) in [(self.listing, other), (other, self.listing)] {
            let key = |part: &'a Part| (part.kind, &part.module, &part.name, part.fingerprint);
            let kept: std::collections::HashSet<_> = others.parts.iter().map(|(part, _)| key(part)).collect();
            for (part, items) in own.parts.iter().filter(|(part, _)| !kept.contains(&key(part))) {
                if part.kind != PartKind::Function || items.is_empty() {
                    self.spread(part);
                }
            }
        }
    }

    /// Suspects all that may use an item of `listing`, which is either side.
    pub fn spread_from(&mut self, listing: &'a Listing, item: usize) {
        listing.parts.iter().filter(|(_, items)| items.contains(&item)).for_each(|(part, _)| self.spread(part));
    }

    /// Suspects all that holds a name.
    pub fn spread_name(&mut self, name: &'a str) {
        self.follow(vec![(name, "", false)]);
    }

    fn spread(&mut self, part: &'a Part) {
        if part.kind == PartKind::Import {
            let nearby = self
                .listing
                .parts
                .iter()
                .filter(|(other, _)| is_inside(&other.module, &part.module) || (part.exported && part.name == "*"));
            nearby.for_each(|(_, items)| self.suspect(items, Suspicion::Nearby));
        }
        self.follow(Self::ways_to(part).collect());
    }

    /// The names by which code comes to use a part.
    fn ways_to(part: &'a Part) -> impl Iterator<Item = (&'a str, &'a str, bool)> {
        let scope = if part.exported { "" } else { part.module.as_str() };
        part.implements_for.iter().map(|ty| (ty.as_str(), "", true)).chain([(part.name.as_str(), scope, false)])
    }

    fn follow(&mut self, mut pending: Vec<(&'a str, &'a str, bool)>) {
        while let Some(way @ (name, scope, is_type)) = pending.pop() {
            if !self.followed.insert(way) {
                continue;
            }
            for at in self.users.get(name).cloned().unwrap_or_default() {
                let (user, items) = &self.listing.parts[at];
                if !is_inside(&user.module, scope) {
                    continue;
                }
                // Using a type is far from using one `impl` of it.
                self.suspect(items, if is_type { Suspicion::Nearby } else { Suspicion::Named });
                if is_type && user.interface.contains(name) {
                    // Whoever uses this may get a value of the type without naming it.
                    pending.push((&user.name, "", true));
                } else if user.kind != PartKind::Function {
                    pending.extend(Self::ways_to(user));
                }
            }
        }
    }

    fn suspect(&mut self, items: &[usize], suspicion: Suspicion) {
        for &item in items {
            let known = self.suspects.entry(item).or_insert(suspicion);
            *known = suspicion.max(*known);
        }
    }
}

fn is_inside(module: &str, outer: &str) -> bool {
    outer.is_empty() || module.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

/// The names of the types and constants that the new side has changed.
pub fn changed_declarations([old, new]: [&Listing; 2]) -> impl Iterator<Item = String> {
    let kept: BTreeSet<(&str, u64)> =
        new.parts.iter().map(|(part, _)| (part.name.as_str(), part.fingerprint)).collect();
    let declarations = old.parts.iter().map(|(part, _)| part).filter(|part| part.kind == PartKind::Declaration);
    declarations
        .filter(move |part| !part.name.is_empty() && !kept.contains(&(&part.name, part.fingerprint)))
        .map(|part| part.name.clone())
}
