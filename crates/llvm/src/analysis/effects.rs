//! What attributes say that a function does to memory, and to the pointers that it is given.

use crate::ast::{Attributes, File, Opcode, Operation};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Access {
    pub read: bool,
    pub write: bool,
}

impl Access {
    pub const NONE: Self = Self { read: false, write: false };
    pub const READ: Self = Self { read: true, write: false };
    pub const WRITE: Self = Self { read: false, write: true };
    pub const ANY: Self = Self { read: true, write: true };

    pub fn and(self, other: Self) -> Self {
        Self { read: self.read && other.read, write: self.write && other.write }
    }

    pub fn allows(self, other: Self) -> bool {
        self.and(other) == other
    }

    /// What `readonly` and its kin allow.
    pub fn allowed_by(attributes: &Attributes) -> Self {
        let limits = [("readnone", Self::NONE), ("readonly", Self::READ), ("writeonly", Self::WRITE)];
        limits.into_iter().filter(|(name, _)| attributes.has(name)).fold(Self::ANY, |all, (_, limit)| all.and(limit))
    }

    fn named(word: &str) -> Option<Self> {
        let names = [("none", Self::NONE), ("read", Self::READ), ("write", Self::WRITE), ("readwrite", Self::ANY)];
        names.into_iter().find(|(name, _)| *name == word).map(|(_, access)| access)
    }
}

/// What a function may do to each kind of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MemoryEffects {
    pub arguments: Access,
    /// State that the module cannot name, such as a device's.
    pub inaccessible: Access,
    pub other: Access,
}

impl MemoryEffects {
    pub const NONE: Self = Self::uniform(Access::NONE);
    pub const READ: Self = Self::uniform(Access::READ);
    pub const ANY: Self = Self::uniform(Access::ANY);

    const fn uniform(access: Access) -> Self {
        Self { arguments: access, inaccessible: access, other: access }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            arguments: self.arguments.and(other.arguments),
            inaccessible: self.inaccessible.and(other.inaccessible),
            other: self.other.and(other.other),
        }
    }

    /// Reads `memory(...)`, and the attributes that it replaced in LLVM 16.
    pub fn of(attributes: &Attributes) -> Self {
        let only = |arguments, inaccessible| Self { arguments, inaccessible, other: Access::NONE };
        let limits = attributes.0.iter().filter_map(|attribute| match attribute.name.as_str() {
            "memory" => Some(Self::parse(&attribute.words)),
            "argmemonly" => Some(only(Access::ANY, Access::NONE)),
            "inaccessiblememonly" => Some(only(Access::NONE, Access::ANY)),
            "inaccessiblemem_or_argmemonly" => Some(only(Access::ANY, Access::ANY)),
            _ => None,
        });
        limits.fold(Self::uniform(Access::allowed_by(attributes)), Self::and)
    }

    fn parse(words: &[String]) -> Self {
        let mut effects = Self::uniform(words.first().and_then(|word| Access::named(word)).unwrap_or(Access::NONE));
        for [location, _, access] in words.array_windows().filter(|[_, colon, _]| colon == ":") {
            let access = Access::named(access).unwrap_or(Access::ANY);
            match location.as_str() {
                "argmem" => effects.arguments = access,
                "inaccessiblemem" => effects.inaccessible = access,
                _ => {
                    effects.other =
                        Access { read: effects.other.read || access.read, write: effects.other.write || access.write }
                }
            }
        }
        effects
    }
}

/// Whether a call is known to keep no copy of an operand, through which it could later be read or written.
pub(crate) fn keeps_no_copy(operation: &Operation, position: usize, file: &File) -> bool {
    let Opcode::Call(call) = &operation.opcode else { return false };
    let Some(at_call) = call.argument_attributes.get(position) else { return true };
    let name = operation.direct_call().map_or("", |(name, _)| name);
    let declared = file.function(name).and_then(|callee| callee.params.get(position));
    let attributes = at_call.joined(declared.map(|param| &param.attributes));
    let keeps_provenance = |words: &[String]| words.iter().any(|word| word.ends_with("provenance"));
    name.starts_with("llvm.mem")
        || name.starts_with("llvm.lifetime.")
        || attributes.has("nocapture")
        || attributes.get("captures").is_some_and(|captures| !keeps_provenance(&captures.words))
}
