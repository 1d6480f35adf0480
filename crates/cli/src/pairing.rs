//! Decides which function of the old side is compared with which of the new.

use std::collections::BTreeMap;

use crate::error::{Error, Result, nearest};
use crate::frontend::Item;
use crate::outcome::Shard;

/// A position in the old side's items, and one in the new side's.
pub type Pair = [usize; 2];

/// The pairs found so far, and what is left on each side.
pub struct Pairing<'a> {
    sides: [&'a [Item]; 2],
    pub pairs: Vec<Pair>,
    pub unpaired: [Vec<usize>; 2],
}

impl<'a> Pairing<'a> {
    /// Pairs the functions that are said to be renamed, and then those of equal paths.
    pub fn new<'r>(sides: [&'a [Item]; 2], renames: impl Iterator<Item = (&'r str, &'r str)>) -> Self {
        let mut pairing = Self::among(sides, sides.map(|items| (0..items.len()).collect()));
        for (old, new) in renames {
            // Once both sides have the new name, the rename is history.
            if !sides[0].iter().any(|item| item.is_named(new)) {
                pairing.by(|side, item| item.is_named([old, new][side]).then_some(()));
            }
        }
        pairing.by(|_, item| Some(item.qualified_path()));
        pairing.by(|_, item| Some((item.path(), item.qualifier.clone())));
        pairing.by(|_, item| Some(item.path()));
        pairing.in_order();
        pairing
    }

    /// These functions, with no pair yet.
    pub fn among(sides: [&'a [Item]; 2], unpaired: [Vec<usize>; 2]) -> Self {
        Self { sides, pairs: Vec::new(), unpaired }
    }

    /// Pairs what is left wherever exactly one function of each side has some key. `key` takes the side too.
    pub fn by<K: Ord>(&mut self, key: impl Fn(usize, &Item) -> Option<K>) {
        self.group(key, |old, new| (old, new) == (1, 1));
    }

    /// Pairs namesakes, such as one function for each profile, if each side has as many.
    fn in_order(&mut self) {
        self.group(|_, item| Some(item.qualified_path()), |old, new| old == new);
    }

    fn group<K: Ord>(&mut self, key: impl Fn(usize, &Item) -> Option<K>, fits: fn(usize, usize) -> bool) {
        let mut groups: BTreeMap<K, [Vec<usize>; 2]> = BTreeMap::new();
        for side in [0, 1] {
            for &at in &self.unpaired[side] {
                if let Some(key) = key(side, &self.sides[side][at]) {
                    groups.entry(key).or_default()[side].push(at);
                }
            }
        }
        for [old, new] in groups.into_values().filter(|[old, new]| fits(old.len(), new.len())) {
            self.pairs.extend(old.into_iter().zip(new).map(Pair::from));
        }
        self.pairs.sort_unstable_by_key(|pair| pair[1]);
        for side in [0, 1] {
            let mut paired = vec![false; self.sides[side].len()];
            self.pairs.iter().for_each(|pair| paired[pair[side]] = true);
            self.unpaired[side].retain(|&at| !paired[at]);
        }
    }

    /// The pairs that `--fn` asks for with `NAME` or `OLD=NEW`.
    pub fn select(&self, wanted: &str) -> Vec<Pair> {
        let names = split(wanted);
        if names[0] == names[1] {
            let named = |pair: &&Pair| [0, 1].iter().any(|&side| self.sides[side][pair[side]].is_named(wanted));
            let found: Vec<Pair> = self.pairs.iter().filter(named).copied().collect();
            if !found.is_empty() {
                return found;
            }
        }
        let unpaired = [0, 1].map(|side| named(self.sides[side], names[side]));
        let mut chosen = Self::among(self.sides, unpaired);
        chosen.by(|_, item| Some(item.module.clone()));
        chosen.by(|_, _| Some(()));
        chosen.pairs
    }

    /// Why [`Pairing::select`] finds nothing. `places` names the two sides.
    pub fn complaint(&self, wanted: &str, places: [&str; 2]) -> Error {
        let names = split(wanted);
        let found = [0, 1].map(|side| named(self.sides[side], names[side]));
        let Some(side) = found.iter().position(Vec::is_empty) else {
            let side = usize::from(found[0].len() == 1);
            let paths: Vec<String> = found[side].iter().map(|&at| self.sides[side][at].qualified_path()).collect();
            return Error::new(format!("`{}` names several functions in {}", names[side], places[side]))
                .with_help(format!("choose one of {}", paths.join(", ")));
        };
        let error = Error::new(format!("there is no function `{}` in {}", names[side], places[side]));
        let paths: Vec<String> = self.sides[side].iter().map(Item::path).collect();
        match nearest(names[side], paths.iter().map(String::as_str)) {
            Some(meant) if names[0] == names[1] && !found[1 - side].is_empty() => {
                let [old, new] = if side == 0 { [meant, wanted] } else { [wanted, meant] };
                error.with_help(format!("if it was renamed, use --fn {old}={new}"))
            }
            Some(meant) => error.with_help(format!("did you mean `{meant}`?")),
            None if paths.is_empty() => error.with_help("it defines no function"),
            None => error.with_help(format!("it has {}", crate::report::shortened(paths))),
        }
    }

    /// Every pair that one of `wanted` selects, or an error for the first that selects none.
    pub fn select_all(&self, wanted: &[String], places: [&str; 2]) -> Result<Vec<Pair>> {
        let mut pairs = Vec::new();
        for wanted in wanted {
            let found = self.select(wanted);
            if found.is_empty() {
                return Err(self.complaint(wanted, places));
            }
            let fresh: Vec<Pair> = found.into_iter().filter(|pair| !pairs.contains(pair)).collect();
            pairs.extend(fresh);
        }
        Ok(pairs)
    }

    /// The paths of the functions that only one side has.
    pub fn unpaired_paths(&self, side: usize, keep: impl Fn(&Item) -> bool) -> Vec<String> {
        let items = self.sides[side];
        self.unpaired[side].iter().filter(|&&at| keep(&items[at])).map(|&at| title(items, at)).collect()
    }
}

/// The old and the new name in a value of `--fn`.
pub fn split(wanted: &str) -> [&str; 2] {
    wanted.split_once('=').map_or([wanted; 2], |(old, new)| [old.trim(), new.trim()])
}

fn named(items: &[Item], name: &str) -> Vec<usize> {
    (0..items.len()).filter(|&at| items[at].is_named(name)).collect()
}

/// The name that reports give a function: its path, with its trait if another has the same path.
pub fn title(items: &[Item], at: usize) -> String {
    let item = &items[at];
    let namesakes = items.iter().filter(|other| (&other.name, &other.module) == (&item.name, &item.module));
    if namesakes.count() > 1 { item.qualified_path() } else { item.path() }
}

/// Whether a shard holds the function of this name. FNV-1a gives the same answer on every machine and version.
pub fn in_shard(shard: Option<Shard>, name: &str) -> bool {
    let hash = name
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    shard.is_none_or(|shard| (hash ^ (hash >> 32)) % shard.count + 1 == shard.index)
}
