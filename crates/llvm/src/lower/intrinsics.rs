//! Intrinsics, and the few functions of the C library that are modelled.

use equiv_ir::{Binary, Compare, FaultKind, Op, Storage, Value};

use super::calls::Site;
use super::floats::float_operation;
use super::lanes::{Lane, Lanes};
use super::{Flow, Frame, unsupported};
use crate::analysis::{Access, MemoryEffects, Origin};
use crate::ast::{Attribute, Attributes, Operand, Type};

impl<'a> Frame<'a, '_> {
    /// Lowers a call whose arguments are not all values, if it is one.
    pub(super) fn annotation(&mut self, name: &str, arguments: &'a [Operand]) -> Flow<bool> {
        if let (true, Some(object)) = (name.starts_with("llvm.lifetime."), arguments.last()) {
            return self.lifetime_marker(object, name.starts_with("llvm.lifetime.end")).map(|()| true);
        }
        if name == "llvm.experimental.noalias.scope.decl" {
            return self.declare_scope(arguments).map(|()| true);
        }
        Ok(name.starts_with("llvm.dbg.") || name == "llvm.donothing")
    }

    /// `name` has no `llvm.` before it.
    pub(super) fn intrinsic(
        &mut self,
        name: &str,
        site: &Site<'a>,
        bundles: &'a [(String, Vec<Operand>)],
    ) -> Flow<Lanes> {
        let words: Vec<&str> = name.trim_start_matches("experimental.").split('.').collect();
        let unknown = || unsupported(format!("the intrinsic `llvm.{name}`"));
        let scalars: Lanes = site.values.iter().filter_map(|lanes| lanes.first()).copied().collect();
        match (words.as_slice(), scalars.as_slice()) {
            (["assume"], &[condition]) => {
                let holds = self.defined(condition, "an assumption");
                self.builder.check(holds, FaultKind::Undefined, "an assumption is false");
                bundles.iter().try_for_each(|(tag, operands)| self.assume_bundle(tag, operands))?;
            }
            _ if !bundles.is_empty() => return unknown(),
            (["expect" | "ssa", ..], [_, ..]) => return Ok(site.values[0].clone()),
            (["threadlocal", "address", ..], [_]) => return Ok(scalars),
            (["trap" | "ubsantrap"], _) if self.function.attributes.has("willreturn") => {
                self.builder.fault(FaultKind::Undefined, "a `willreturn` function traps")
            }
            (["trap" | "ubsantrap"], _) => self.builder.fault(FaultKind::Panic, "trap"),
            ([kind @ ("memcpy" | "memmove" | "memset"), rest @ ..], [first, second, size, _])
                if !matches!(rest.first(), Some(&"element" | &"pattern")) =>
            {
                if site.arguments[3].0.integer() != Some(0) {
                    return unsupported(format!("a volatile `llvm.{kind}`"));
                }
                self.block_operation(kind, site, [*first, *second, *size])?;
            }
            (["vector", "reduce", operation, ..], _) => {
                return self.reduce(operation, site)?.map_or_else(unknown, |lane| Ok(vec![lane]));
            }
            ([operation, "with", "overflow", ..], [_, _]) => {
                let mut both = |(a, b): (&Lane, &Lane)| {
                    let (wrapped, overflows) = self.with_overflow(operation, a.value, b.value)?;
                    Some((self.derived(wrapped, &[*a, *b]), self.derived(overflows, &[*a, *b])))
                };
                let parts: Option<(Lanes, Lanes)> = site.values[0].iter().zip(&site.values[1]).map(&mut both).collect();
                return parts.map_or_else(unknown, |(wrapped, overflows)| Ok([wrapped, overflows].concat()));
            }
            (_, [_, ..]) if scalars.len() == site.values.len() => {
                let lanes_at = |at: usize| site.values.iter().map(|lanes| lanes[at % lanes.len()]).collect::<Lanes>();
                let lanes = (0..site.values[0].len())
                    .map(|at| self.scalar_intrinsic(&words, &lanes_at(at), site))
                    .collect::<Flow<Option<_>>>()?;
                return lanes.map_or_else(unknown, Ok);
            }
            _ => return unknown(),
        }
        Ok(Lanes::new())
    }

    fn scalar_intrinsic(&mut self, words: &[&str], lanes: &[Lane], site: &Site) -> Flow<Option<Lane>> {
        let (result, first) = (site.result.scalar(), site.arguments[0].0.ty.scalar());
        let value = match (words, lanes) {
            (["is", "fpclass", ..], [float, _]) if let Some(mask) = site.arguments[1].0.integer() => {
                self.is_in_class(float.value, mask as u64)
            }
            ([name @ ("fptosi" | "fptoui"), "sat", ..], [float]) => {
                self.emit(Op::FloatToInt { signed: *name == "fptosi" }, &[float.value], result)
            }
            ([name, ..], _)
                if result.is_float() && site.arguments.iter().all(|(argument, _)| argument.ty == *site.result) =>
            {
                return self.float_arithmetic(name, lanes, &site.flags).map(Some);
            }
            _ if first.is_int() && result.is_int() => return Ok(self.integer_intrinsic(words, lanes, result)),
            _ => return Ok(None),
        };
        Ok(Some(self.derived(value, lanes)))
    }

    /// Combines the lanes of a vector in order, after the starting value if there is one.
    fn reduce(&mut self, operation: &str, site: &Site) -> Flow<Option<Lane>> {
        let all = site.values.concat();
        let Some((first, rest)) = all.split_first() else { return Ok(None) };
        let step = |so_far: Option<Lane>, next: &Lane| {
            let Some(pair) = so_far.map(|so_far| [so_far, *next]) else { return Ok(None) };
            match operation {
                "add" | "mul" | "and" | "or" | "xor" => {
                    Ok(Some(self.integer_arithmetic(operation, &pair, &Attributes::default())))
                }
                "fadd" | "fmul" | "fmin" | "fmax" => self.float_arithmetic(operation, &pair, &site.flags).map(Some),
                _ => Ok(self.integer_intrinsic(&[operation], &pair, site.result)),
            }
        };
        rest.iter().try_fold(Some(*first), step)
    }

    fn assume_bundle(&mut self, tag: &str, operands: &'a [Operand]) -> Flow<()> {
        let numbers: Option<Vec<i128>> =
            operands.iter().skip(1).map(|number| Some(number.integer()? as i128)).collect();
        match (tag, operands.first(), numbers) {
            ("ignore" | "cold", ..) => Ok(()),
            ("align", _, Some(numbers)) if numbers.iter().any(|number| number.count_ones() != 1) => {
                unsupported("an assumed alignment that is not a power of two")
            }
            ("noundef" | "nonnull" | "align" | "dereferenceable", Some(value), Some(numbers)) if numbers.len() < 2 => {
                if let ("align", &[align]) = (tag, &numbers[..]) {
                    self.check_declared_alignment(value, align as u64)?;
                }
                let attributes =
                    Attributes(vec![Attribute { numbers, ..Attribute::named(tag) }, Attribute::named("noundef")]);
                let lanes = self.operand(value)?;
                self.constrain(&value.ty, lanes, &attributes, "the subject of an assumption").map(drop)
            }
            _ => unsupported(format!("the assumption `{tag}`")),
        }
    }

    /// `memcpy`, `memmove` or `memset`. With a length of zero, the pointers may be anything.
    fn block_operation(&mut self, kind: &str, site: &Site<'a>, [target, source, size]: [Lane; 3]) -> Flow<()> {
        self.layout()?;
        let size = self.defined(size, "a length");
        let size = self.resize(size, false, 64);
        let is_used = self.compare_with(Compare::Ne, size, 0);
        let address = |frame: &mut Self, position: usize, lane: Lane, access: Access| {
            let flags = lane.parts().map(|flag| if flag == lane.value { flag } else { frame.and(flag, is_used) });
            let pointer = frame.defined(Lane::from_parts(flags), "an address");
            let (argument, own) = &site.arguments[position];
            if !MemoryEffects::of(&site.attributes).arguments.and(Access::allowed_by(own)).allows(access) {
                frame.forbid(is_used, FaultKind::Undefined, "a call does what its attributes say it does not");
            }
            frame.check_promises_of_access(argument, access, is_used)?;
            frame.require_accessible(pointer, size, 1, access.write);
            frame.trace_scopes(&site.flags, access, pointer, size);
            Ok(pointer)
        };
        let to = address(self, 0, target, Access::WRITE)?;
        self.require_live(site.arguments[0].0, to, is_used);
        if kind == "memset" {
            let is_local = self.origins.of(site.arguments[0].0).iter().any(|origin| matches!(origin, Origin::Stack(_)));
            let unsettled = if is_local { self.or(source.undef, source.tainted) } else { source.tainted };
            self.forbid_taint(Lane { tainted: unsettled, ..source });
            let (is_undefined, byte) = (self.expose(source), self.resize(source.value, false, 8));
            self.note_undef_at(site.arguments[0].0, source.undef);
            let (mark, is_defined) = (self.resize(source.poison, true, 8), self.not(is_undefined));
            let operands = [to, self.select(is_undefined, mark, byte), size, self.resize(is_defined, true, 8)];
            self.builder.effect(Op::MemSet, &operands);
            return Ok(());
        }
        let from = address(self, 1, source, Access::READ)?;
        if self.is_marked(site.arguments[1].0) {
            self.note_copy_of_undef(site.arguments[0].0);
        } else if self.lowering.known.leaks {
            let has_leaked = self.builder.get(self.has_leaked);
            self.note_undef_at(site.arguments[0].0, has_leaked);
        }
        if kind == "memmove" && site.arguments.iter().any(|(_, own)| own.has("noalias")) {
            return unsupported("`noalias` on an argument of `memmove`");
        }
        if kind == "memcpy" {
            let overlaps = self.overlap_in_part(to, from, size);
            self.forbid(overlaps, FaultKind::Undefined, "`memcpy` between bytes that overlap");
        }
        self.builder.effect(Op::MemCopy, &[to, from, size]);
        Ok(())
    }

    fn overlap_in_part(&mut self, a: Value, b: Value, size: Value) -> Value {
        let [x, y] = [a, b].map(|pointer| self.emit(Op::PtrOffset, &[pointer], &Type::Int(64)));
        let [forwards, backwards] = [(x, y), (y, x)].map(|(from, to)| self.binary(Binary::Sub, to, from));
        let [forwards, backwards] = [forwards, backwards].map(|distance| self.compare(Compare::Ult, distance, size));
        let (near, same_object, is_same) =
            (self.or(forwards, backwards), self.test(Op::SameObject, &[a, b]), self.compare(Compare::Eq, x, y));
        let overlaps = self.and(near, same_object);
        self.unless(overlaps, is_same)
    }

    fn check_promises_of_library_call(&mut self, name: &str, site: &Site<'a>) -> Flow<()> {
        let known = Attributes(vec![Attribute::named("nounwind"), Attribute::named("willreturn")]);
        self.check_promises_of_call(name, &known.joined(Some(&site.attributes)), &site.arguments)
    }

    /// A call of a function of the C library, if it is one that is modelled.
    pub(super) fn library_call(&mut self, name: &str, site: &Site<'a>) -> Flow<Option<Lanes>> {
        let types: Vec<&Type> = site.arguments.iter().map(|(argument, _)| &argument.ty).collect();
        let lanes = site.values.concat();
        let result = match (name, site.result, types.as_slice()) {
            ("malloc", Type::Ptr, [Type::Int(64)]) => {
                let size = self.defined(lanes[0], "a size");
                self.lowering.found.strays = true;
                self.check_promises_of_library_call(name, site)?;
                self.allocate(Storage::Heap, size)
            }
            ("free", Type::Void, [Type::Ptr]) => {
                let pointer = self.defined(lanes[0], "a pointer that is freed");
                self.check_promises_of_library_call(name, site)?;
                self.builder.set(self.has_freed, self.yes);
                self.builder.effect(Op::Free(Storage::Heap), &[pointer]);
                return Ok(Some(Lanes::new()));
            }
            ("memcpy" | "memmove", Type::Ptr, [Type::Ptr, Type::Ptr, Type::Int(64)])
            | ("memset", Type::Ptr, [Type::Ptr, Type::Int(32), Type::Int(64)]) => {
                self.block_operation(name, site, [lanes[0], lanes[1], lanes[2]]).map(|()| lanes[0])?
            }
            (_, Type::Float | Type::Double, _) if types.iter().all(|ty| *ty == site.result) => {
                let base = if *site.result == Type::Float { name.strip_suffix('f') } else { Some(name) };
                let is_instruction =
                    |base: &&str| ["fadd", "fsub", "fmul", "fdiv", "frem", "fneg", "minnum", "maxnum"].contains(base);
                match base.filter(|base| !is_instruction(base) && float_operation(base, types.len()).is_some()) {
                    Some(base) => self.float_arithmetic(base, &lanes, &site.flags)?,
                    None => return Ok(None),
                }
            }
            _ => return Ok(None),
        };
        Ok(Some(vec![result]))
    }
}
