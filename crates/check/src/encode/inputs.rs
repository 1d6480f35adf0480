//! The symbolic inputs, which both sides share: arguments, globals, memory and the history of events.

use std::collections::BTreeMap;
use std::rc::Rc;

use equiv_ir::{Field, FunctionId, GlobalData, GlobalId, Id, Op, Param, SeqKind, Sharing, Storage, Type, TypeId};
use equiv_solver::{Sort, Term};

use super::Program;
use super::memory::Region;
use super::objects::{ENTRY_BITS, FIRST_STACK_OBJECT, OBJECT_BITS};
use crate::search::pointee_alignment;
use crate::symbolic::{CellId, Place, Projection, Root, START, Sym, Values};

/// The longest array whose elements are separate variables.
const LONGEST_SPELLED: u64 = 64;

/// A cell that the caller can see.
#[derive(Clone, Debug)]
pub(crate) struct Visible {
    pub cell: CellId,
    /// The type of its value; none for an object of memory.
    pub ty: Option<TypeId>,
    pub global: Option<GlobalId>,
    /// Whether an extern can reach it without being lent it.
    pub public: bool,
    name: String,
}

/// The state in which a call starts.
#[derive(Clone, Debug)]
pub(crate) struct Inputs {
    pub args: Vec<Sym>,
    pub cells: BTreeMap<CellId, Sym>,
    pub visible: Vec<Visible>,
    /// That the inputs are valid.
    pub facts: Vec<Term>,
    /// An argument, an earlier one, and whether they are the same reference.
    pub aliases: Vec<(usize, usize, Term)>,
    /// The sizes of the caller's objects.
    pub sizes: Term,
    pub(super) new_freezes: bool,
    pub(super) marks_poison: bool,
    /// Whether the caller and externs may leave undefined bits in memory.
    pub may_be_undefined: bool,
}

impl Inputs {
    /// Inputs for two functions whose signatures agree.
    pub fn new(values: &mut Values, program: &Program, old: FunctionId, new: FunctionId) -> Self {
        let (objects, size) = (values.terms.bv_sort(OBJECT_BITS), values.terms.bv_sort(ENTRY_BITS));
        let sizes = values.terms.array_sort(objects, size);
        let mut inputs = Self {
            args: Vec::new(),
            cells: BTreeMap::new(),
            visible: Vec::new(),
            facts: Vec::new(),
            aliases: Vec::new(),
            sizes: values.terms.var("sizes", sizes),
            marks_poison: program.module.marks_poison,
            may_be_undefined: program.module.undefined_inputs,
            new_freezes: program.effects(new).freezes,
        };
        inputs.cells.insert(CellId::WORLD, Sym::Scalar(values.terms.var("world", values.world)));
        inputs.add_globals(values, program);
        let params = |id: FunctionId| program.module.functions[id].signature.params.iter();
        let merged = |(old, new): (&Param, &Param)| {
            let mut param = old.clone();
            param.may_alias |= new.may_alias;
            param
        };
        inputs.add_arguments(values, &params(old).zip(params(new)).map(merged).collect::<Vec<_>>());
        inputs.facts.retain(|&fact| fact != Term::TRUE);
        inputs
    }

    /// Inputs for functions that are called from within the program, which may hand them objects that it has not filled.
    pub fn for_callee(values: &mut Values, program: &Program, old: FunctionId, new: FunctionId) -> Self {
        let mut inputs = Self::new(values, program, old, new);
        if program
            .module
            .functions
            .values()
            .flat_map(|function| function.insts())
            .any(|inst| matches!(inst.op, Op::Alloc(_)))
        {
            inputs.cells.insert(CellId::MEMORY, Region::unknown(values, "memory", true).sym(values));
        }
        inputs
    }

    pub(super) fn cell_name(&self, cell: CellId) -> &str {
        match cell {
            CellId::MEMORY => "memory",
            CellId::WORLD => "world",
            CellId::SIZES => "sizes",
            CellId::ALLOCATIONS => "allocations",
            _ => self.visible.iter().find(|visible| visible.cell == cell).map_or("_", |visible| &visible.name),
        }
    }

    /// The cell of a global that is neither constant nor in shared memory.
    pub fn global_cell(&self, id: GlobalId) -> Option<CellId> {
        self.visible.iter().find(|visible| visible.global == Some(id)).map(|visible| visible.cell)
    }

    /// The array that holds the initial bytes of a region.
    pub fn initial_bytes(&self, region: CellId) -> Option<Region> {
        self.cells.get(&region).and_then(Region::of)
    }

    fn add_cell(&mut self, name: &str, value: Sym, ty: Option<TypeId>) -> &mut Visible {
        let cell = CellId { depth: 0, index: CellId::FIRST_INPUT + self.visible.len() as u32 };
        self.cells.insert(cell, value);
        self.visible.push_mut(Visible { cell, ty, global: None, public: false, name: name.to_owned() })
    }

    fn add_globals(&mut self, values: &mut Values, program: &Program) {
        let module = program.module;
        let mut sizes = self.sizes;
        if module
            .functions
            .values()
            .flat_map(|function| function.insts())
            .any(|inst| inst.op == Op::Alloc(Storage::Heap))
        {
            // What the call will allocate is not live yet, so an object that it frees again leaves no trace.
            let (dead, upper_half) =
                (values.zero(values.terms.sort(sizes)), values.terms.bv(OBJECT_BITS, FIRST_STACK_OBJECT.into()));
            sizes = values.terms.splice(sizes, upper_half, dead, upper_half, upper_half);
        }
        let mut set_size = |values: &mut Values, object: usize, size: u64| {
            let (object, size) =
                (values.terms.bv(OBJECT_BITS, object as u128), values.terms.bv(ENTRY_BITS, size.into()));
            sizes = values.terms.store(sizes, object, size);
        };
        set_size(values, 0, 0);
        for (id, global) in module.globals.iter() {
            match (&global.data, global.sharing) {
                (GlobalData::Value { .. }, Sharing::Constant) => {}
                (&GlobalData::Value { ty, .. }, sharing) => {
                    let value = self.valid_value(values, ty, &global.name, false);
                    let visible = self.add_cell(&global.name, value, Some(ty));
                    (visible.global, visible.public) = (Some(id), sharing == Sharing::Public);
                }
                (&GlobalData::Memory { size: Some(size), .. }, Sharing::Private) => {
                    let region = Region { size: values.size(size), ..Region::unknown(values, &global.name, false) };
                    self.add_cell(&global.name, region.sym(values), None).global = Some(id);
                    set_size(values, id.index() + 1, 0);
                }
                (&GlobalData::Memory { size: Some(size), .. }, _) => set_size(values, id.index() + 1, size),
                (GlobalData::Memory { size: None, .. }, _) => {}
            }
        }
        if program.uses_memory {
            let memory = Region::unknown(values, "memory", module.undefined_inputs).sym(values);
            let none = Sym::Scalar(values.size(0));
            self.cells.extend([
                (CellId::MEMORY, memory),
                (CellId::SIZES, Sym::Scalar(sizes)),
                (CellId::ALLOCATIONS, none),
            ]);
        }
    }

    fn add_arguments(&mut self, values: &mut Values, params: &[Param]) {
        let types = values.types;
        let shared: Vec<usize> = (0..params.len()).filter(|&at| params[at].may_alias).collect();
        // References of one type to plain values are the same or apart. Others may overlap in ways that only
        // treating every access as an event covers.
        let whole = shared.iter().all(|&at| {
            matches!(types[params[at].ty], Type::Ref(target) if !matches!(types[target], Type::Seq(_)) && !values.holds_addresses(target))
                && params[at].ty == params[shared[0]].ty
        });
        for (at, param) in params.iter().enumerate() {
            let mut value = self.valid_value(values, param.ty, &param.name, !param.may_alias || whole);
            if param.may_alias && whole {
                self.visible.last_mut().into_iter().for_each(|visible| visible.public = true);
                for &earlier in shared.iter().take_while(|&&earlier| earlier < at) {
                    let same = values.terms.var(&format!("{} is {}", param.name, params[earlier].name), Sort::BOOL);
                    value = values.choose(same, &self.args[earlier], &value).unwrap_or(value);
                    self.aliases.push((at, earlier, same));
                }
            }
            if let (Sym::Ptr(pointer), align @ 2..) = (&value, pointee_alignment(types, &types[param.ty])) {
                let low = values.terms.extract(pointer[0].1.offset, align.ilog2() - 1, 0);
                self.facts.push(values.within(low, 0, 0));
            }
            self.args.push(value);
        }
    }

    fn valid_value(&mut self, values: &mut Values, ty: TypeId, name: &str, own_cells: bool) -> Sym {
        let value = self.value(values, ty, name, own_cells);
        self.facts.push(values.validity(ty, &value));
        value
    }

    fn value(&mut self, values: &mut Values, ty: TypeId, name: &str, own_cells: bool) -> Sym {
        let types = values.types;
        let spelled = !values.is_recursive(ty);
        match &types[ty] {
            Type::Struct(product) if spelled => self.fields(values, ty, &product.fields, name, own_cells),
            Type::Enum(sum) if spelled && sum.variants.len() > 1 => {
                let tag = values.tag(0);
                let tag = values.terms.var(&format!("{name}.variant()"), values.terms.sort(tag));
                let payloads = sum.variants.iter().map(|variant| {
                    self.fields(values, types.unit(), &variant.fields, &format!("{name}.{}", variant.name), own_cells)
                });
                Sym::Enum(ty, tag, payloads.collect())
            }
            &Type::Seq(seq)
                if let SeqKind::Array(count @ ..=LONGEST_SPELLED) = seq.kind
                    && name.matches('[').count() < 2 =>
            {
                let items = (0..count).map(|at| self.value(values, seq.element, &format!("{name}[{at}]"), own_cells));
                Sym::List(seq.element, Rc::new(items.collect()))
            }
            &Type::Ref(target) if own_cells => {
                let value = self.valid_value(values, target, name, true);
                // A slice starts as a range, so that a loop that narrows it keeps the same path.
                let is_slice =
                    matches!(types[target], Type::Seq(seq) if matches!(seq.kind, SeqKind::Slice | SeqKind::Str));
                let path =
                    if is_slice { vec![Projection::Range(values.size(0), values.len(&value))] } else { Vec::new() };
                Sym::place(Root::Cell(self.add_cell(name, value, Some(target)).cell), path)
            }
            _ => {
                let value = values.assemble(ty, name, &mut |values, path, sort| {
                    if path.ends_with(START) { values.zero(sort) } else { values.terms.var(path, sort) }
                });
                if let Sym::Ptr(pointer) = &value {
                    self.facts.push(values.within(pointer[0].1.object, 0, u128::from(FIRST_STACK_OBJECT) - 1));
                }
                value
            }
        }
    }

    fn fields(&mut self, values: &mut Values, ty: TypeId, fields: &[Field], name: &str, own_cells: bool) -> Sym {
        Sym::Struct(
            ty,
            fields
                .iter()
                .map(|field| self.value(values, field.ty, &format!("{name}.{}", field.name), own_cells))
                .collect(),
        )
    }

    /// Whether this is the object of a pointer argument, and so not one that the call makes.
    pub(super) fn is_argument_object(&self, object: Term) -> bool {
        self.args.iter().any(|arg| matches!(arg, Sym::Ptr(pointers) if pointers[0].1.object == object))
    }

    /// What a reference among the inputs refers to at the start.
    pub fn referent(&self, place: &Place) -> Option<&Sym> {
        let Root::Cell(cell) = place.root else { return None };
        self.cells.get(&cell)
    }
}
