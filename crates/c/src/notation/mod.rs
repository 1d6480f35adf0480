//! Writes the values and the heap of a counterexample as C.

mod parts;
mod scalars;

use std::collections::{BTreeMap, VecDeque};

use equiv_ir::interp::{Datum, Input, Pointer, Word};
use equiv_ir::{self as ir, Module, TypeId};

use crate::layout::Records;
use crate::tree::{FunctionId, Program};
use crate::types::{Int, Kind, Length, Rank, Type};
use parts::{Part, declaration, parts_in};

/// A designated initialiser with more parts than this leaves out its zeros.
const MAX_ZEROS_SHOWN: usize = 6;

const BYTE: Int = Int::new(Rank::Char, false);

/// What is known of the C types around one function. The default knows none, and shows memory as plain scalars.
#[derive(Clone, Debug, Default)]
pub struct Notation {
    records: Records,
    parameters: Vec<Type>,
    globals: Vec<(String, Type)>,
}

/// An object that the caller supplies, or a global, as a run finds it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Object {
    /// Its name.
    pub name: String,
    /// Its declaration, such as `int obj1[3]`; `None` for a global.
    pub declaration: Option<String>,
    /// An initialiser that gives the parts that the runs read.
    pub contents: String,
    /// The same, as statements that apply to an object that starts as zeros.
    pub assignments: Vec<String>,
}

/// One input, with a name and a type for each of its objects.
pub struct Scene<'a> {
    notation: &'a Notation,
    module: &'a Module,
    input: &'a Input,
    /// The name and type of each object, by number.
    named: BTreeMap<u16, (String, Type)>,
}

impl Notation {
    pub(crate) fn new(program: &Program, function: FunctionId, module: &Module) -> Self {
        let used: rustc_hash::FxHashSet<&str> = module.globals.values().map(|global| global.name.as_str()).collect();
        let globals = program.globals.iter().filter(|global| used.contains(global.name.as_str()));
        Self {
            records: program.records.clone(),
            parameters: program.functions[function.0].signature.parameters.clone(),
            globals: globals.map(|global| (global.name.clone(), global.ty.clone())).collect(),
        }
    }

    /// Names the objects of an input to the function, whose pointers and types are those of `module`.
    pub fn scene<'a>(&'a self, module: &'a Module, input: &'a Input) -> Scene<'a> {
        let mut scene = Scene { notation: self, module, input, named: BTreeMap::new() };
        let mut pending = VecDeque::new();
        for (position, argument) in input.arguments.iter().enumerate() {
            scene.pointers_in(argument, self.parameters.get(position), &mut pending);
        }
        // An object that no typed pointer reaches comes last, and is shown as what was read from it.
        let mut read = input.memory.keys().map(|address| (Pointer::from_address(*address), None));
        while let Some((pointer, pointee)) = pending.pop_front().or_else(|| read.next()) {
            scene.name(pointer, pointee.as_ref(), &mut pending);
        }
        scene
    }
}

/// Pointers whose objects are still to be named, each with the type that it points at.
type Pending = VecDeque<(Pointer, Option<Type>)>;

impl Scene<'_> {
    /// A value of the IR as an expression, or for an aggregate, as an initialiser.
    pub fn value(&self, ty: TypeId, value: &Datum) -> String {
        match (&self.module.types[ty], value) {
            (ir::Type::Int(int), Datum::Bits(bits)) => {
                scalars::integer(*bits, int.bits, int.kind == ir::IntKind::Signed)
            }
            (ir::Type::Float(format), Datum::Bits(bits)) => scalars::float(*bits, *format == ir::FloatType::F32),
            (ir::Type::Ptr(pointee), Datum::Ptr(pointer)) => self.pointer(*pointer, pointee.map(|to| to.size)),
            (ir::Type::Struct(product), Datum::Struct(values)) => {
                let member = |(field, value): (&ir::Field, &Datum)| match field.name.parse::<usize>() {
                    Ok(_) => self.value(field.ty, value),
                    Err(_) => format!(".{} = {}", field.name, self.value(field.ty, value)),
                };
                braces(product.fields.iter().zip(values.iter()).map(member))
            }
            (ir::Type::Seq(seq), Datum::Seq(elements)) => {
                braces((0..elements.len()).filter_map(|at| Some(self.value(seq.element, elements.get(at)?))))
            }
            _ => "0".into(),
        }
    }

    /// The objects of the input, those that others point at first where that can be.
    pub fn objects(&self) -> Vec<Object> {
        let describe = |(&number, (name, ty)): (&u16, &(String, Type))| {
            let values =
                self.recorded_parts(number, ty).into_iter().map(|(part, bits)| (self.scalar(&part, bits), part, bits));
            let values: Vec<(String, Part, u128)> = values.collect();
            let is_global = Pointer::new(number, 0).global(self.module.globals.len()).is_some();
            (!is_global || !values.is_empty()).then(|| Object {
                name: name.clone(),
                declaration: (!is_global).then(|| declaration(&self.notation.records, ty, name)),
                contents: initialiser(ty, &values),
                assignments: values.iter().map(|(value, part, _)| format!("{name}{} = {value};", part.path)).collect(),
            })
        };
        let mut objects: Vec<Object> = self.named.iter().filter_map(describe).collect();
        objects.sort_by_key(|object| {
            std::cmp::Reverse((object.declaration.is_some(), object.name.len(), object.name.clone()))
        });
        objects
    }

    /// What some bytes of memory hold: each scalar there as an lvalue, with its value.
    pub fn stored(&self, at: Pointer, len: u64, word: Word) -> Vec<(String, String)> {
        let (name, ty) = self.object(at.object);
        let (start, end) = (at.offset.saturating_mul(8), at.offset.saturating_add(len).saturating_mul(8));
        let mut parts = parts_in(&self.notation.records, &ty, start..end);
        let mut prefix = name.clone();
        if parts.is_empty() || parts.iter().any(|part| part.bits.start < start || part.bits.end > end) {
            let int = Int { bits: 8 * len.clamp(1, 16) as u32, signed: false, rank: Rank::BitField };
            prefix = format!("*(uint{}_t *)((char *)&{name} + {})", int.bits, at.offset);
            parts =
                vec![Part { path: String::new(), ty: int.into(), bits: start..start.saturating_add(int.bits.into()) }];
        }
        let show = |part: &Part| {
            let field = |bits: u128| {
                bits >> (part.bits.start - start) & (u128::MAX >> (128 - (part.bits.end - part.bits.start).max(1)))
            };
            let value =
                if field(word.undefined) == 0 { self.scalar(part, field(word.bits)) } else { "<uninitialised>".into() };
            (prefix.clone() + &part.path, value)
        };
        parts.iter().map(show).collect()
    }

    fn pointers_in(&self, value: &Datum, ty: Option<&Type>, pending: &mut Pending) {
        match value {
            Datum::Ptr(pointer) => pending.push_back((*pointer, ty.and_then(Type::pointee).cloned())),
            Datum::Struct(values) => {
                let fields = ty.map_or(&[][..], |ty| self.notation.records.fields(ty));
                for (position, value) in values.iter().enumerate() {
                    self.pointers_in(value, fields.get(position).map(|field| &field.ty), pending);
                }
            }
            Datum::Seq(elements) => {
                let elements = (0..elements.len().min(4096)).filter_map(|at| elements.get(at));
                elements.for_each(|element| self.pointers_in(element, ty.and_then(Type::element), pending));
            }
            _ => {}
        }
    }

    fn name(&mut self, pointer: Pointer, pointee: Option<&Type>, pending: &mut Pending) {
        if pointer.object == 0 || self.named.contains_key(&pointer.object) {
            return;
        }
        let named = match pointer.global(self.module.globals.len()) {
            Some(_) => self.object(pointer.object),
            None => {
                let count =
                    self.named.keys().filter(|number| usize::from(**number) > self.module.globals.len()).count();
                (format!("obj{}", count + 1), self.type_of_object(pointer, pointee))
            }
        };
        for (part, bits) in self.recorded_parts(pointer.object, &named.1) {
            pending.extend(part.ty.pointee().map(|to| (Pointer::from_address(bits as u64), Some(to.clone()))));
        }
        self.named.insert(pointer.object, named);
    }

    /// An array of what the pointer points at, or else of what was read, or else of bytes.
    fn type_of_object(&self, pointer: Pointer, pointee: Option<&Type>) -> Type {
        let records = &self.notation.records;
        let size = self.input.sizes.get(&pointer.object).copied();
        let scalars = || {
            self.input
                .memory
                .range(Pointer::new(pointer.object, 0).address()..)
                .take_while(|(address, _)| Pointer::from_address(**address).object == pointer.object)
        };
        let read = scalars().next().and_then(|(_, scalar)| scalars::c_type(&self.module.types[scalar.ty?]));
        let fits = |ty: &Type| {
            records.size(ty).is_some_and(|each| {
                each > 0 && pointer.offset.is_multiple_of(each) && size.is_none_or(|size| size.is_multiple_of(each))
            })
        };
        let element = pointee.cloned().filter(fits).or(read.filter(fits)).map_or(BYTE.into(), |ty| ty.unqualified());
        match size.map(|size| size / records.size(&element).unwrap_or(1)) {
            Some(1) | None if pointer.offset == 0 && element.int().is_none_or(|int| int.bits != 8) => element,
            length => element.array(Length::Fixed(length.unwrap_or(pointer.offset + 1))),
        }
    }

    fn object(&self, number: u16) -> (String, Type) {
        let start = Pointer::new(number, 0);
        let bytes = || Type::from(BYTE).array(Length::Unknown);
        match (self.named.get(&number), start.global(self.module.globals.len())) {
            (Some(named), _) => named.clone(),
            (None, Some(global)) => {
                let name = &self.module.globals[global].name;
                let declared = self.notation.globals.iter().find(|(known, _)| known == name).map(|(_, ty)| ty.clone());
                let size = match self.module.globals[global].data {
                    ir::GlobalData::Memory { size: Some(size @ (2 | 4 | 8)), .. } => Some(size as u32),
                    _ => None,
                };
                let word = size.map(|size| Int { bits: 8 * size, signed: true, rank: Rank::BitField }.into());
                (name.clone(), declared.or(word).unwrap_or_else(bytes))
            }
            (None, None) if start.is_fresh() => {
                (format!("allocated{}", number - Pointer::FIRST_FRESH + 1), Type::void())
            }
            (None, None) => (format!("object{number}"), Type::void()),
        }
    }

    /// The scalars of an object of which the input records some byte, each with its bits.
    fn recorded_parts(&self, number: u16, ty: &Type) -> Vec<(Part, u128)> {
        let start = Pointer::new(number, 0).address();
        let scalars = self
            .input
            .memory
            .range(start..)
            .take_while(|(address, _)| Pointer::from_address(**address).object == number);
        let ranges = scalars.map(|(address, scalar)| (address - start) * 8..(address - start + scalar.len) * 8);
        let mut parts: Vec<Part> = ranges.flat_map(|bits| parts_in(&self.notation.records, ty, bits)).collect();
        parts.dedup_by(|a, b| a.path == b.path);
        let bit = |at: u64| {
            let (address, scalar) = self.input.memory.range(..=start + at / 8).next_back()?;
            let within = Some(start + at / 8 - address).filter(|within| *within < scalar.len)?;
            Some(scalar.word?.bits >> (within * 8 + at % 8) & 1)
        };
        let read = |part: &Part| part.bits.clone().rev().fold(0, |bits, at| bits << 1 | bit(at).unwrap_or(0));
        parts.into_iter().map(|part| (read(&part), part)).map(|(bits, part)| (part, bits)).collect()
    }

    fn scalar(&self, part: &Part, bits: u128) -> String {
        match &part.ty.kind {
            Kind::Int(int) => scalars::integer(bits, int.bits, int.signed),
            Kind::Pointer(to) => self.pointer(Pointer::from_address(bits as u64), self.notation.records.size(to)),
            _ => scalars::float(bits, part.bits.end - part.bits.start == 32),
        }
    }

    /// A pointer to something of `size` bytes.
    fn pointer(&self, pointer: Pointer, size: Option<u64>) -> String {
        if pointer.object == 0 {
            return if pointer.offset == 0 { "NULL".into() } else { format!("(void *){:#x}", pointer.offset) };
        }
        let (name, ty) = self.object(pointer.object);
        match parts::path_to(&self.notation.records, &ty, pointer.offset, size).as_deref() {
            Some("[0]") => name,
            Some(path) => format!("&{name}{path}"),
            None if pointer.offset == 0 && ty.is_void() => name,
            None if pointer.offset == 0 => format!("(void *)&{name}"),
            None => format!("(void *)((char *)&{name} + {})", pointer.offset as i64),
        }
    }
}

fn braces(items: impl Iterator<Item = String>) -> String {
    format!("{{{}}}", items.collect::<Vec<_>>().join(", "))
}

fn initialiser(ty: &Type, values: &[(String, Part, u128)]) -> String {
    let in_order = |position: usize, part: &Part| part.path == format!("[{position}]");
    let is_dense = values.iter().enumerate().all(|(position, (_, part, _))| in_order(position, part));
    match values {
        [] => "{0}".into(),
        [(value, part, _)] if part.path.is_empty() => value.clone(),
        [text @ .., (.., 0)] if is_dense && ty.element().and_then(Type::int) == Some(Int::CHAR) => {
            scalars::string(text.iter().map(|(.., bits)| *bits as u8))
        }
        _ if is_dense => braces(values.iter().map(|(value, ..)| value.clone())),
        // What is left out is zero.
        _ if values.len() > MAX_ZEROS_SHOWN && values.iter().all(|(.., bits)| *bits == 0) => "{0}".into(),
        _ => {
            let shown = values.iter().filter(|(.., bits)| *bits != 0 || values.len() <= MAX_ZEROS_SHOWN);
            braces(shown.map(|(value, part, _)| format!("{} = {value}", part.path)))
        }
    }
}
