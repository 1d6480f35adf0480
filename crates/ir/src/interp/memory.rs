//! The objects of a run: their lives, and which of them can be reached from outside.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::object::{Backing, Class, Object};
use super::restrict::Promises;
use super::run::{Flow, Stop};
use super::{Environment, MemoryView, Pointer, Word};
use crate::{FaultKind, GlobalData, GlobalId, Image, Module, Sharing, Storage, Table};

const MAX_SIZE: u64 = 1 << 47;
/// The last object number is left out, since a pointer just below null would seem to point into it.
const MAX_FRESH: usize = 0x7fff;

/// The objects that a run has used.
#[derive(Clone, Default)]
pub(super) struct Objects {
    given: BTreeMap<u16, Object>,
    fresh: Vec<Object>,
}

impl Objects {
    pub fn weight(&self) -> u64 {
        self.given.values().chain(&self.fresh).map(Object::weight).sum()
    }

    /// Whether every object of `earlier` is as it was. Later ones cannot then be reached from those.
    pub fn unchanged_since(&self, earlier: &Self) -> bool {
        self.given == earlier.given && self.fresh.starts_with(&earlier.fresh)
    }
}

pub(super) struct Memory<'a> {
    module: &'a Module,
    /// The contents of the constant globals.
    images: &'a Table<GlobalId, Option<Arc<Image>>>,
    relocated: bool,
    pub objects: Objects,
    /// The allocated objects that have escaped, in order.
    escaped: Vec<u16>,
    /// Those that the next view starts from.
    exported: Vec<u16>,
    /// The events so far that may have written memory.
    pub events: Vec<usize>,
    pub promises: Promises,
    pub extents: BTreeMap<u16, u64>,
    pub allocated: bool,
}

impl<'a> Memory<'a> {
    pub fn new(module: &'a Module, images: &'a Table<GlobalId, Option<Arc<Image>>>, relocated: bool) -> Self {
        Self {
            module,
            images,
            relocated,
            objects: Objects::default(),
            escaped: Vec::new(),
            exported: Vec::new(),
            events: Vec::new(),
            promises: Promises::default(),
            extents: BTreeMap::new(),
            allocated: false,
        }
    }

    pub fn epoch(&self) -> u16 {
        self.events.len() as u16
    }

    /// Turns the position of an allocated object into its number less the first, or back.
    fn relocate(&self, index: usize) -> usize {
        if self.relocated { (MAX_FRESH - 1).wrapping_sub(index) } else { index }
    }

    fn fresh_mut(&mut self, object: u16) -> Option<&mut Object> {
        let index = self.relocate(object.checked_sub(Pointer::FIRST_FRESH)?.into());
        self.objects.fresh.get_mut(index)
    }

    /// The object with this number, and the events that may have written to it.
    pub fn object(&mut self, number: u16, environment: &mut dyn Environment) -> Option<(&mut Object, &[usize])> {
        let object = match number.checked_sub(Pointer::FIRST_FRESH) {
            _ if number == 0 => return None,
            Some(index) => {
                let index = self.relocate(index.into());
                self.objects.fresh.get_mut(index)?
            }
            None => {
                let (module, images) = (self.module, self.images);
                self.objects.given.entry(number).or_insert_with(|| given(module, images, number, environment))
            }
        };
        Some((object, &self.events))
    }

    /// Whether the object is live and has at least `size` bytes.
    pub fn spans(&mut self, number: u16, size: u64, write: bool, environment: &mut dyn Environment) -> bool {
        let suits = |object: &Object| object.live && size <= object.size && !(write && object.constant);
        let spans = self.object(number, environment).is_some_and(|(object, _)| suits(object));
        if spans && number < Pointer::FIRST_FRESH {
            let extent = self.extents.entry(number).or_default();
            *extent = size.max(*extent);
        }
        spans
    }

    pub fn allocate(&mut self, size: u64, storage: Storage) -> Flow<Pointer> {
        if size > MAX_SIZE {
            return Err(Stop::fault(FaultKind::Excluded, "an allocation that cannot succeed"));
        }
        if self.objects.fresh.len() >= MAX_FRESH {
            return Err(Stop::out_of_budget());
        }
        self.allocated = true;
        self.objects.fresh.push(Object::new(size, Some(storage), Backing::Undefined));
        Ok(Pointer::new(Pointer::FIRST_FRESH + self.relocate(self.objects.fresh.len() - 1) as u16, 0))
    }

    pub fn free(&mut self, at: Pointer, storage: Storage, environment: &mut dyn Environment) -> Flow<()> {
        match (self.object(at.object, environment), storage) {
            (Some((object, _)), Storage::Stack) if object.storage == Some(storage) => object.kill(),
            (Some((object, _)), Storage::Heap) if object.storage == Some(storage) && object.live && at.offset == 0 => {
                object.kill();
            }
            (_, Storage::Heap) if at == Pointer::NULL => {}
            (_, Storage::Heap) => return Err(Stop::fault(FaultKind::Undefined, "frees what is not a live allocation")),
            (_, Storage::Stack) => return Err(Stop::unchecked()),
        }
        Ok(())
    }

    /// How many objects have been allocated.
    pub fn mark(&self) -> usize {
        self.objects.fresh.len()
    }

    /// Ends the stack objects since `mark`. If `reuse`, no register points into them, and those to which nothing else
    /// points give their numbers back.
    pub fn leave(&mut self, mark: usize, reuse: bool) {
        let fresh = &mut self.objects.fresh;
        fresh.iter_mut().skip(mark).filter(|object| object.storage == Some(Storage::Stack)).for_each(Object::kill);
        while reuse && fresh.len() > mark && fresh.pop_if(|last| !last.live && !last.leaked).is_some() {}
    }

    /// Notes that a pointer has left the registers.
    pub fn leak(&mut self, pointer: Pointer) {
        self.promises.leak(pointer);
        if let Some(object) = self.fresh_mut(pointer.object) {
            object.leaked = true;
        }
    }

    /// Hands a pointer to the outside, and returns the form that it has there.
    pub fn export(&mut self, pointer: Pointer) -> Pointer {
        self.leak(pointer);
        let next = Pointer::FIRST_FRESH + self.escaped.len() as u16;
        let Some(object) = self.fresh_mut(pointer.object) else { return Pointer::new(pointer.object, pointer.offset) };
        let name = *object.name.get_or_insert(next);
        if name == next {
            self.escaped.push(pointer.object);
        }
        self.exported.push(pointer.object);
        Pointer::new(name, pointer.offset)
    }

    /// Takes a pointer from the outside, which cannot know of what has not escaped.
    pub fn import(&self, pointer: Pointer) -> Flow<Pointer> {
        let is_hidden = |global: GlobalId| {
            let global = &self.module.globals[global];
            global.sharing == Sharing::Private || matches!(global.data, GlobalData::Value { .. })
        };
        let object = match pointer.object.checked_sub(Pointer::FIRST_FRESH) {
            Some(rank) => self.escaped.get(usize::from(rank)).copied(),
            None => Some(pointer.object).filter(|_| !pointer.global(self.module.globals.len()).is_some_and(is_hidden)),
        };
        let object = object.ok_or_else(|| Stop::fault(FaultKind::Excluded, "a pointer that the caller cannot have"))?;
        Ok(Pointer::new(object, pointer.offset))
    }

    /// The pointer at an address that the run has worked out, which may be into an object whose address it has taken.
    pub fn at_address(&mut self, address: u64) -> Flow<Pointer> {
        let pointer = Pointer::from_address(address);
        match self.fresh_mut(pointer.object) {
            Some(object) if !object.leaked => Err(Stop::fault(FaultKind::Excluded, "a guessed address")),
            _ => Ok(pointer),
        }
    }

    /// What the caller sees at the end, or else an extern now. Whatever can be reached from that escapes.
    pub fn view(&mut self, at_end: bool) -> MemoryView {
        let visible = |&(&number, object): &(&u16, &Object)| {
            !object.constant && (at_end || (object.public && !self.promises.guards(number)))
        };
        let given: Vec<Object> = self.objects.given.iter().filter(visible).map(|(_, object)| object.clone()).collect();
        let mut view = MemoryView { objects: BTreeMap::new(), events: self.events.clone() };
        for object in given {
            self.show(object, &mut view);
        }
        if at_end {
            self.exported = self.escaped.clone();
        }
        let (epoch, mut next) = (self.epoch(), 0);
        while let Some(object) = self.exported.get(next).copied().and_then(|number| self.fresh_mut(number)) {
            if object.lent_in.last() != Some(&epoch) {
                let shown = object.clone();
                object.lent_in.push(epoch);
                self.show(shown, &mut view);
            }
            next += 1;
        }
        self.exported.clear();
        view
    }

    fn show(&mut self, mut object: Object, view: &mut MemoryView) {
        if self.allocated || self.promises.len() > 0 {
            for (offset, pointer, epoch) in object.fresh_pointers() {
                object.write(offset, 8, Class::Ptr, Word::defined(self.export(pointer).address().into()), epoch);
            }
        }
        view.objects.extend(object.name.map(|name| (name, object)));
    }
}

/// A global, or one of the caller's objects.
fn given(
    module: &Module,
    images: &Table<GlobalId, Option<Arc<Image>>>,
    number: u16,
    environment: &mut dyn Environment,
) -> Object {
    let mut ask_size = || environment.object_size(number).min(MAX_SIZE);
    let (mut object, sharing) = match Pointer::new(number, 0).global(module.globals.len()) {
        None => (Object::new(ask_size(), Some(Storage::Heap), Backing::Input), Sharing::Public),
        Some(id) => {
            let size = match module.globals[id].data {
                GlobalData::Memory { size, .. } => size.unwrap_or_else(ask_size),
                GlobalData::Value { .. } => 0,
            };
            let backing = images[id].clone().map_or(Backing::Input, Backing::Image);
            (Object::new(size, None, backing), module.globals[id].sharing)
        }
    };
    object.name = Some(number);
    object.constant = sharing == Sharing::Constant;
    object.public = sharing == Sharing::Public;
    object
}
