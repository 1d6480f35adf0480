//! One object of memory. It holds only what the run has written; the rest is asked for each time it is read.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Access, Environment, Pointer, Word};
use crate::{Image, Storage};

const PAGE: u64 = 32;

/// What a scalar was stored as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Class {
    /// An integer, or bytes of no known type.
    #[default]
    Int,
    /// A float.
    Float,
    /// A pointer.
    Ptr,
}

/// A byte that the run has written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Byte {
    pub value: u8,
    pub undefined: u8,
    pub class: Class,
    /// The size of the scalar that it is a part of; 0 if the byte has not been written.
    pub len: u8,
    /// Its position in that scalar.
    pub index: u8,
    /// How many events that may write memory came before.
    pub epoch: u16,
}

impl Byte {
    fn word(self) -> Word {
        Word { bits: self.value.into(), undefined: self.undefined.into() }
    }
}

/// What an object holds until it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Backing {
    Undefined,
    Input,
    Image(Arc<Image>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Object {
    pub size: u64,
    pub live: bool,
    pub constant: bool,
    /// `None` for a global.
    pub storage: Option<Storage>,
    pub backing: Backing,
    /// Its number outside the run, once the caller can reach it.
    pub name: Option<u16>,
    /// Whether every extern can reach it.
    pub public: bool,
    /// The epochs that ended with an event that it was lent to, if the run allocated it.
    pub lent_in: Vec<u16>,
    /// Whether its address has been stored, or turned into an integer.
    pub leaked: bool,
    pages: BTreeMap<u64, Arc<[Byte; PAGE as usize]>>,
}

impl Object {
    pub fn new(size: u64, storage: Option<Storage>, backing: Backing) -> Self {
        let pages = BTreeMap::new();
        Self {
            size,
            live: true,
            constant: false,
            storage,
            backing,
            name: None,
            public: false,
            lent_in: Vec::new(),
            leaked: false,
            pages,
        }
    }

    pub fn kill(&mut self) {
        self.live = false;
        self.pages.clear();
    }

    /// The steps that copying or comparing it is worth.
    pub fn weight(&self) -> u64 {
        1 + self.pages.len() as u64
    }

    pub fn byte(&self, offset: u64) -> Byte {
        self.pages.get(&(offset / PAGE)).map_or_else(Byte::default, |page| page[(offset % PAGE) as usize])
    }

    pub fn bytes(&self, offset: u64, into: &mut [Byte]) {
        let within = (offset % PAGE) as usize;
        if within + into.len() > PAGE as usize {
            (offset..).zip(into).for_each(|(offset, byte)| *byte = self.byte(offset));
        } else if let Some(page) = self.pages.get(&(offset / PAGE)) {
            into.copy_from_slice(&page[within..within + into.len()]);
        }
    }

    pub fn set_bytes(&mut self, mut offset: u64, mut bytes: &[Byte]) {
        while !bytes.is_empty() {
            let within = (offset % PAGE) as usize;
            let (now, rest) = bytes.split_at(bytes.len().min(PAGE as usize - within));
            Arc::make_mut(self.pages.entry(offset / PAGE).or_default())[within..within + now.len()]
                .copy_from_slice(now);
            (offset, bytes) = (offset + now.len() as u64, rest);
        }
    }

    pub fn write(&mut self, offset: u64, len: u64, class: Class, word: Word, epoch: u16) {
        let (values, undefined) = (word.bits.to_le_bytes(), word.undefined.to_le_bytes());
        let mut bytes = [Byte::default(); 16];
        for (at, byte) in bytes[..len as usize].iter_mut().enumerate() {
            *byte = Byte { value: values[at], undefined: undefined[at], class, len: len as u8, index: at as u8, epoch };
        }
        self.set_bytes(offset, &bytes[..len as usize]);
    }

    /// Every written byte, with its offset.
    pub fn written(&self) -> impl Iterator<Item = (u64, Byte)> {
        let bytes = self.pages.iter().flat_map(|(number, page)| (number * PAGE..).zip(page.iter().copied()));
        bytes.filter(|(_, byte)| byte.len > 0)
    }

    /// The pointers to allocated objects that the run has stored, each with its offset and epoch.
    pub fn fresh_pointers(&self) -> Vec<(u64, Pointer, u16)> {
        let starts = self.written().filter(|(_, byte)| byte.class == Class::Ptr && byte.index == 0);
        let whole = starts.filter_map(|(offset, first)| {
            let mut bytes = [Byte::default(); 8];
            self.bytes(offset, &mut bytes);
            let intact = (0..).zip(bytes).all(|(at, byte)| byte.class == Class::Ptr && byte.index == at);
            let pointer = Pointer::from_address(u64::from_le_bytes(bytes.map(|byte| byte.value)));
            (intact && pointer.is_fresh()).then_some((offset, pointer, first.epoch))
        });
        whole.collect()
    }

    /// Reads bytes, given the events that may have written memory. Also says whether any came from the environment.
    pub fn read(&self, access: Access, events: &[usize], environment: &mut dyn Environment) -> (Word, bool) {
        let mut bytes = [Byte::default(); 16];
        let bytes = &mut bytes[..access.len as usize];
        self.bytes(access.at.offset, bytes);
        let outside = Access { at: Pointer::new(self.name.unwrap_or(access.at.object), access.at.offset), ..access };
        let (mut word, mut foreign) = (Word::default(), false);
        let mut open = ((1u32 << access.len) - 1) as u16;
        let lent_in = self.lent_in.iter().map(|&epoch| usize::from(epoch)).filter(|&epoch| epoch < events.len());
        for epoch in (0..if self.public { events.len() } else { 0 }).chain(lent_in).rev() {
            let exposed = |at: &u64| open & (1 << at) != 0 && usize::from(bytes[*at as usize].epoch) <= epoch;
            let exposed: u16 = (0..access.len).filter(exposed).map(|at| 1 << at).sum();
            if exposed == 0 {
                break;
            }
            let (after, changed) = environment.written_bytes(events[epoch], outside);
            (0..access.len)
                .filter(|at| exposed & changed & (1 << at) != 0)
                .for_each(|at| word.set_byte(at, after.byte(at)));
            foreign |= exposed & changed != 0;
            open &= !(exposed & changed);
        }
        if !foreign && bytes.iter().all(|byte| byte.len == 0) {
            return (self.initial(outside, environment), self.backing == Backing::Input);
        }
        let mut initial = None;
        for (at, byte) in (0..).zip(&*bytes).filter(|(at, _)| open & (1 << at) != 0) {
            let unwritten = || initial.get_or_insert_with(|| self.initial(outside, environment)).byte(at);
            word.set_byte(at, Some(byte.word()).filter(|_| byte.len > 0).unwrap_or_else(unwritten));
        }
        (word, foreign || (initial.is_some() && self.backing == Backing::Input))
    }

    fn initial(&self, access: Access, environment: &mut dyn Environment) -> Word {
        match &self.backing {
            Backing::Undefined => Word { bits: 0, undefined: super::mask(8 * access.len as u32) },
            Backing::Input => environment.initial_bytes(access),
            Backing::Image(image) => image.read(access.at.offset, access.len),
        }
    }
}

impl Image {
    /// Whether a byte is defined.
    pub fn defines(&self, at: u64) -> bool {
        self.undefined.get(self.undefined.partition_point(|gap| gap.end <= at)).is_none_or(|gap| at < gap.start)
    }

    /// Up to 16 of its bytes.
    pub fn read(&self, offset: u64, len: u64) -> Word {
        let mut word = Word::default();
        for (at, &byte) in (0..len).zip(self.bytes.get(offset as usize..).unwrap_or_default()) {
            word.bits |= u128::from(byte) << (8 * at);
        }
        for at in (0..len).filter(|at| !self.defines(offset.wrapping_add(*at))) {
            word.undefined |= 0xff << (8 * at);
        }
        for relocation in self.pointers.iter().filter(|found| found.at < offset + len && offset < found.at + 8) {
            let address = Word::defined(Pointer::into_global(relocation.target, relocation.offset).address().into());
            for at in relocation.at.max(offset)..(relocation.at + 8).min(offset + len) {
                word.set_byte(at - offset, address.byte(at - relocation.at));
            }
        }
        word
    }
}
