//! A record of all that an environment was asked, which can be changed, shown and run again.

use std::collections::BTreeMap;

use super::{Access, Datum, Environment, Request, Word};
use crate::{ExternId, GlobalId, TypeId, Types};

/// One scalar of the memory that the caller supplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scalar {
    /// Its size in bytes.
    pub len: u64,
    /// The type that it was first read as, if any.
    pub ty: Option<TypeId>,
    /// Its contents; `None` where an extern leaves them as they were.
    pub word: Option<Word>,
}

/// Scalars that do not overlap, by address.
pub type Contents = BTreeMap<u64, Scalar>;

/// What an extern returned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    /// The arguments on which the result of a pure extern depends; none for an event.
    pub arguments: Vec<(TypeId, Datum)>,
    /// The type of the result.
    pub ty: TypeId,
    /// The result.
    pub result: Datum,
}

/// Everything that decides a run. See [`Environment`] for what each part means.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input {
    /// The arguments.
    pub arguments: Vec<Datum>,
    /// For a `may_alias` argument, the earlier one that it is the same as.
    pub aliases: BTreeMap<usize, Option<usize>>,
    /// The value globals.
    pub globals: BTreeMap<GlobalId, Datum>,
    /// The sizes of the caller's objects.
    pub sizes: BTreeMap<u16, u64>,
    /// What memory holds at the start.
    pub memory: Contents,
    /// The replies of externs, by event; those of a pure extern are under `None`.
    pub replies: BTreeMap<(Option<usize>, ExternId), Vec<Reply>>,
    /// What events leave in the places that they are lent, by event and position.
    pub lent: BTreeMap<(usize, usize), (TypeId, Option<Datum>)>,
    /// What each event leaves in memory.
    pub writes: BTreeMap<usize, Contents>,
}

impl Input {
    /// An input that has only arguments so far.
    pub fn new(arguments: Vec<Datum>) -> Self {
        Self { arguments, ..Self::default() }
    }
}

/// The environment that answers everything with its simplest value, and whose externs change nothing.
#[derive(Clone, Copy, Debug)]
pub struct Zeros<'a>(pub &'a Types);

impl Environment for Zeros<'_> {
    fn argument(&mut self, _: usize, ty: TypeId) -> Datum {
        Datum::zero(self.0, ty)
    }

    fn alias(&mut self, _: usize) -> Option<usize> {
        None
    }

    fn global(&mut self, _: GlobalId, ty: TypeId) -> Datum {
        Datum::zero(self.0, ty)
    }

    fn object_size(&mut self, _: u16) -> u64 {
        0
    }

    fn initial_bytes(&mut self, _: Access) -> Word {
        Word::default()
    }

    fn result(&mut self, request: Request<'_>) -> Datum {
        Datum::zero(self.0, request.result)
    }

    fn lent(&mut self, _: usize, _: usize, _: TypeId, _: &Datum) -> Option<Datum> {
        None
    }

    fn written_bytes(&mut self, _: usize, _: Access) -> (Word, u16) {
        (Word::default(), 0)
    }
}

/// Answers from an [`Input`], which it extends from another environment, so that no answer ever changes.
pub struct Recorder<'a> {
    /// The types of the module that is run.
    pub types: &'a Types,
    /// The answers so far.
    pub input: &'a mut Input,
    /// Where new answers come from.
    pub source: &'a mut dyn Environment,
}

impl Environment for Recorder<'_> {
    fn argument(&mut self, index: usize, ty: TypeId) -> Datum {
        if let Some(known) = self.input.arguments.get(index) {
            return known.clone();
        }
        let argument = self.source.argument(index, ty);
        self.input.arguments.resize(index, Datum::Junk);
        self.input.arguments.push(argument.clone());
        argument
    }

    fn alias(&mut self, index: usize) -> Option<usize> {
        *self.input.aliases.entry(index).or_insert_with(|| self.source.alias(index))
    }

    fn global(&mut self, global: GlobalId, ty: TypeId) -> Datum {
        self.input.globals.entry(global).or_insert_with(|| self.source.global(global, ty)).clone()
    }

    fn object_size(&mut self, object: u16) -> u64 {
        *self.input.sizes.entry(object).or_insert_with(|| self.source.object_size(object))
    }

    fn initial_bytes(&mut self, access: Access) -> Word {
        recall(&mut self.input.memory, access, |access| (self.source.initial_bytes(access), u16::MAX)).0
    }

    fn result(&mut self, request: Request<'_>) -> Datum {
        let arguments = if request.event.is_none() { request.arguments } else { &[] };
        let replies = self.input.replies.entry((request.event, request.callee)).or_default();
        let answers = |reply: &&Reply| {
            reply.arguments.iter().map(|(_, value)| value).eq(arguments.iter().map(|(_, value)| value))
                && self.types.agree(reply.ty, request.result)
        };
        if let Some(reply) = replies.iter().find(answers) {
            return reply.result.clone();
        }
        let result = self.source.result(request);
        replies.push(Reply { arguments: arguments.to_vec(), ty: request.result, result: result.clone() });
        result
    }

    fn lent(&mut self, event: usize, position: usize, ty: TypeId, before: &Datum) -> Option<Datum> {
        let ask = || (ty, self.source.lent(event, position, ty, before));
        let (recorded, after) = self.input.lent.entry((event, position)).or_insert_with(ask);
        after.clone().filter(|_| self.types.agree(*recorded, ty))
    }

    fn written_bytes(&mut self, event: usize, access: Access) -> (Word, u16) {
        recall(self.input.writes.entry(event).or_default(), access, |access| self.source.written_bytes(event, access))
    }
}

/// Reads from `contents`, after filling its gaps from `ask`. Also gives a 1 bit for each byte that has contents.
fn recall(contents: &mut Contents, access: Access, mut ask: impl FnMut(Access) -> (Word, u16)) -> (Word, u16) {
    let start = access.at.address();
    let whole = ((1u32 << access.len) - 1) as u16;
    let answer = |word: Option<Word>| (word.unwrap_or_default(), if word.is_some() { whole } else { 0 });
    match contents.range(..start + access.len).next_back() {
        Some((&at, scalar)) if at == start && scalar.len == access.len => return answer(scalar.word),
        Some((&at, scalar)) if at + scalar.len > start => {}
        _ => {
            let (word, present) = ask(access);
            if present & whole == whole || present & whole == 0 {
                let keep = super::integer::mask(8 * access.len as u32);
                let word = Word { bits: word.bits & keep, undefined: word.undefined & keep };
                let word = (present & whole != 0).then_some(word);
                contents.insert(start, Scalar { len: access.len, ty: access.ty, word });
                return answer(word);
            }
        }
    }
    let (mut word, mut present) = (Word::default(), 0);
    for index in 0..access.len {
        let address = start + index;
        let byte = match contents.range(..=address).next_back() {
            Some((&at, scalar)) if at + scalar.len > address => scalar.word.map(|word| word.byte(address - at)),
            _ => {
                let (byte, present) = ask(Access { at: access.at.plus(index), len: 1, ty: None });
                let word = (present & 1 == 1).then_some(byte.byte(0));
                contents.insert(address, Scalar { len: 1, ty: None, word });
                word
            }
        };
        if let Some(byte) = byte {
            word.set_byte(index, byte);
            present |= 1 << index;
        }
    }
    (word, present)
}
