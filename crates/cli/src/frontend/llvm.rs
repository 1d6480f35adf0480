//! LLVM IR, by way of `equiv_llvm`.

use std::sync::Arc;

use equiv_check::{Callback, Version};
use equiv_ir::{FaultKind, Op, Pointee, SeqKind, Terminator, Type, TypeId, Types};
use equiv_llvm::{Role, Unit};

use super::{Counterpart, Item, Listing, Loader, Lowered, Program};
use crate::error::{Error, Result};
use crate::input::{self, Language};
use crate::outcome::Place;
use crate::value::Notation;

pub fn file(name: &str, bytes: &[u8]) -> Loader {
    let (owned, text) = (name.to_owned(), input::decode(bytes));
    let load = move || match Unit::parse(&owned, &text) {
        Ok(unit) => Ok(Box::new(Loaded(unit.into())) as Box<dyn Program>),
        Err(cause) => Err(error(&owned, &text, cause)),
    };
    Loader { name: name.into(), language: Language::Llvm, load: Arc::new(load) }
}

/// The values of `--fn` that pair each `@src` of a file with its `@tgt`, as in `src_add=tgt_add`.
pub fn sources_with_targets(items: &[Item]) -> Vec<String> {
    let suffixes = items.iter().filter_map(|item| item.name.strip_prefix("src"));
    let paired = suffixes.filter(|suffix| items.iter().any(|item| item.name.strip_prefix("tgt") == Some(suffix)));
    paired.map(|suffix| format!("src{suffix}=tgt{suffix}")).collect()
}

/// Prepares IR on one side to be compared with source code on the other.
pub fn fit_to_source(languages: [Language; 2], [old, new]: [&mut Version; 2]) {
    match languages {
        [Language::Llvm, Language::Llvm] => {}
        [Language::Llvm, _] => adopt_types(new, old),
        [source, Language::Llvm] => {
            adopt_types(old, new);
            if source == Language::Rust {
                check_as_compiled(old, new);
            }
        }
        _ => {}
    }
}

/// The IR's integers have no sign and its pointers no pointee, so each takes that of the source's parameter.
fn adopt_types(source: &Version, ir: &mut Version) {
    let (declared, theirs) = (&source.module.functions[source.function].signature, &source.module.types);
    let (signature, types) = (&mut ir.module.functions[ir.function].signature, &mut ir.module.types);
    let mut own = signature.params.iter_mut().map(|param| &mut param.ty);
    for param in &declared.params {
        let Some(ty) = own.next() else { break };
        adopt_type(types, ty, theirs, param.ty);
        let referent = if let Type::Ref(target) = theirs[param.ty] { target } else { param.ty };
        // A slice is a pointer and a length.
        if matches!(theirs[referent], Type::Seq(seq) if matches!(seq.kind, SeqKind::Slice | SeqKind::Str)) {
            own.next().into_iter().for_each(|length| adopt_type(types, length, theirs, theirs.size()));
        }
    }
    adopt_type(types, &mut signature.result, theirs, declared.result);
}

fn adopt_type(types: &mut Types, own: &mut TypeId, theirs: &Types, declared: TypeId) {
    let (referent, constant) =
        if let Type::Ref(target) = theirs[declared] { (target, false) } else { (declared, true) };
    let scalar = if let Type::Seq(seq) = theirs[referent] { seq.element } else { referent };
    let adopted = match (&types[*own], &theirs[scalar], theirs.bits(scalar)) {
        (Type::Int(int), Type::Int(source), _) if int.bits == source.bits => Type::Int(*source),
        (Type::Ptr(_), number @ (Type::Int(_) | Type::Float(_)), Some(bits)) => {
            Type::Ptr(Some(Pointee { ty: types.intern(number.clone()), size: bits.div_ceil(8).into(), constant }))
        }
        _ => return,
    };
    *own = types.intern(adopted);
}

/// IR must refine the Rust that it was compiled from. Pointers pair with references only as in a port, which leaves
/// out the inputs on which the side with pointers is undefined; so then those must be shown not to exist.
fn check_as_compiled(rust: &mut Version, ir: &mut Version) {
    let params = &ir.module.functions[ir.function].signature.params;
    rust.is_port = params.iter().any(|param| matches!(ir.module.types[param.ty], Type::Ptr(_)));
    let blocks = ir.module.functions.values_mut().flat_map(|function| function.blocks.values_mut());
    for block in blocks.filter(|_| rust.is_port) {
        let checks = block
            .insts
            .iter_mut()
            .filter_map(|inst| if let Op::Check(fault) = &mut inst.op { Some(fault) } else { None });
        let end = if let Terminator::Fault(fault) = &mut block.terminator { Some(fault) } else { None };
        checks
            .chain(end)
            .filter(|fault| fault.kind == FaultKind::Undefined)
            .for_each(|fault| fault.kind = FaultKind::Unsupported);
    }
}

fn error(name: &str, text: &str, cause: equiv_llvm::Error) -> Error {
    let place = Place::new(name, text, cause.range);
    Error::new(format!("{name}:{}: {}", place.line, cause.message)).at(place)
}

struct Loaded(Arc<Unit>);

impl Program for Loaded {
    fn listing(&self) -> Listing {
        let source = self.0.source();
        let item = |function: equiv_llvm::FunctionInfo| Item {
            module: String::new(),
            name: function.name,
            qualifier: None,
            owner: None,
            generics: Vec::new(),
            source: source.clone(),
            range: function.text,
            public: function.public,
            fingerprint: Some(function.fingerprint),
        };
        let items = self.0.functions().iter().cloned().map(item).collect();
        Listing { items, files: vec![source.clone()], llvm: Some(self.0.clone()), ..Listing::default() }
    }

    fn lower(&mut self, index: usize, preconditions: &[String]) -> Result<Lowered> {
        self.lower_against(index, preconditions, &Counterpart::default())
    }

    fn lower_against(&mut self, index: usize, preconditions: &[String], other: &Counterpart) -> Result<Lowered> {
        if !preconditions.is_empty() {
            return Err(Error::new("LLVM IR has no expressions for --assume")
                .with_help("call `llvm.assume` in the old version"));
        }
        let role = match other.llvm.as_deref().map(|unit| (unit, other.name.as_str())) {
            Some(old) if other.is_old => Role::New { old },
            Some(new) => Role::Old { new },
            None => Role::Compiled,
        };
        let source = self.0.source();
        let lowered = self.0.lower(&self.0.functions()[index].name, role);
        let lowered = lowered
            .map_err(|cause| error(&source.name, &source.text, cause).with_help("`opt -passes=verify` can say more"))?;
        let mut version = Version::new(lowered.module, lowered.function);
        version.callbacks.extend(lowered.callbacks.into_iter().map(|function| Callback::new(function, None)));
        version.called_back = lowered.called_back;
        Ok(Lowered { version, notation: Notation::Llvm(Default::default()), digest: None, progress: lowered.progress })
    }
}
