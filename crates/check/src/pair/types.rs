//! Brings NEW's types into OLD's table, with their fields and variants in OLD's order.

use equiv_ir::{Field, Id, Inst, Op, StructType, Table, Type, TypeId, Types};
use rustc_hash::{FxHashMap, FxHashSet};

/// Where each variant, and each field of each, goes. A struct counts as one variant.
struct Order {
    variants: Vec<u32>,
    fields: Vec<Vec<u32>>,
}

/// What became of NEW's types.
pub(super) struct TypeMap {
    ids: Table<TypeId, TypeId>,
    orders: FxHashMap<TypeId, Order>,
}

/// The name and the variants of a struct or enum.
pub(super) fn variants(ty: &Type) -> Option<(&str, &[StructType])> {
    match ty {
        Type::Struct(product) => Some((&product.name, std::slice::from_ref(product))),
        Type::Enum(sum) => Some((&sum.name, &sum.variants)),
        _ => None,
    }
}

/// The position in `old` of each of `new`, if the two are the same set of names.
pub(super) fn positions<T>(old: &[T], new: &[T], name: impl Fn(&T) -> &str) -> Option<Vec<u32>> {
    let places: FxHashMap<&str, u32> = old.iter().map(&name).zip(0..).collect();
    let positions: Vec<u32> = new.iter().map(|item| places.get(name(item)).copied()).collect::<Option<_>>()?;
    (old.len() == new.len() && positions.iter().collect::<FxHashSet<_>>().len() == old.len()).then_some(positions)
}

fn permute<T: Clone>(items: &mut [T], positions: &[u32]) {
    let before = items.to_vec();
    for (item, &position) in before.into_iter().zip(positions) {
        items[position as usize] = item;
    }
}

impl Order {
    fn between(old: &[StructType], new: &[StructType]) -> Option<Self> {
        let variants = positions(old, new, |variant| &variant.name)?;
        let fields = variants
            .iter()
            .zip(new)
            .map(|(&at, new)| positions(&old[at as usize].fields, &new.fields, |field| &field.name));
        Some(Self { fields: fields.collect::<Option<_>>()?, variants })
    }

    fn apply(&self, ty: &mut Type) {
        let variants = match ty {
            Type::Struct(product) => std::slice::from_mut(product),
            Type::Enum(sum) => &mut sum.variants[..],
            _ => return,
        };
        variants.iter_mut().zip(&self.fields).for_each(|(variant, order)| permute(&mut variant.fields, order));
        permute(variants, &self.variants);
    }
}

/// The type with each type that it mentions replaced.
fn map_parts(ty: &Type, mut map: impl FnMut(TypeId) -> TypeId) -> Type {
    let mut ty = ty.clone();
    let mut map_fields = |fields: &mut [Field]| fields.iter_mut().for_each(|field| field.ty = map(field.ty));
    match &mut ty {
        Type::Struct(product) => map_fields(&mut product.fields),
        Type::Enum(sum) => sum.variants.iter_mut().for_each(|variant| map_fields(&mut variant.fields)),
        Type::Seq(seq) => seq.element = map(seq.element),
        Type::Ref(target) => *target = map(*target),
        Type::Ptr(Some(pointee)) => pointee.ty = map(pointee.ty),
        _ => {}
    }
    ty
}

/// The type without the types that it mentions, and those.
fn split(ty: &Type) -> (Type, Vec<TypeId>) {
    let mut parts = Vec::new();
    let blank = TypeId::from_index(0);
    (map_parts(ty, |part| (parts.push(part), blank).1), parts)
}

/// Every pair of types that must be the same for these two to be, if they all are.
fn same(old: &Types, new: &Table<TypeId, Type>, start: (TypeId, TypeId)) -> Option<Vec<(TypeId, TypeId)>> {
    let (mut pairs, mut seen, mut next) = (vec![start], FxHashSet::from_iter([start]), 0);
    while let Some(&(left, right)) = pairs.get(next) {
        let ((left, left_parts), (right, right_parts)) = (split(&old[left]), split(&new[right]));
        if left != right {
            return None;
        }
        pairs.extend(left_parts.into_iter().zip(right_parts).filter(|&pair| seen.insert(pair)));
        next += 1;
    }
    Some(pairs)
}

impl TypeMap {
    /// Adds the types of `new` to `old`. One that is the same in both keeps one id.
    pub fn import(old: &mut Types, new: &Types) -> Self {
        let mut namesakes: FxHashMap<&str, Vec<TypeId>> = FxHashMap::default();
        for (id, ty) in old.iter() {
            if let Some((name, _)) = variants(ty).filter(|(name, _)| !name.is_empty()) {
                namesakes.entry(name).or_default().push(id);
            }
        }
        let candidates = |ty: &Type| variants(ty).and_then(|(name, _)| namesakes.get(name)).into_iter().flatten();
        let mut orders = FxHashMap::default();
        let mut reordered: Table<TypeId, Type> = new.iter().map(|(_, ty)| ty.clone()).collect();
        for (id, ty) in new.iter() {
            let order = |&other: &TypeId| Order::between(variants(&old[other])?.1, variants(ty)?.1);
            if let Some(order) = candidates(ty).find_map(order) {
                order.apply(&mut reordered[id]);
                orders.insert(id, order);
            }
        }
        let mut known: FxHashMap<TypeId, TypeId> = FxHashMap::default();
        for (id, ty) in reordered.iter() {
            if !known.contains_key(&id) {
                let pairs = candidates(ty).find_map(|&other| same(old, &reordered, (other, id)));
                pairs.into_iter().flatten().for_each(|(old, new)| _ = known.entry(new).or_insert(old));
            }
        }
        Self { ids: add_rest(old, &reordered, &known), orders }
    }

    pub fn get(&self, id: TypeId) -> TypeId {
        self.ids[id]
    }

    /// Makes an instruction of NEW follow the new order, given the struct or enum that it works on.
    pub fn reorder(&self, inst: &mut Inst, subject: TypeId) {
        let Some(order) = self.orders.get(&subject) else { return };
        match &mut inst.op {
            Op::Struct => permute(&mut inst.args, &order.fields[0]),
            Op::Field(field) | Op::WithField(field) | Op::RefField(field) => *field = order.fields[0][*field as usize],
            Op::Variant(variant) => {
                permute(&mut inst.args, &order.fields[*variant as usize]);
                *variant = order.variants[*variant as usize];
            }
            Op::IsVariant(variant) => *variant = order.variants[*variant as usize],
            Op::VariantField { variant, field } | Op::RefVariantField { variant, field } => {
                *field = order.fields[*variant as usize][*field as usize];
                *variant = order.variants[*variant as usize];
            }
            _ => {}
        }
    }
}

/// Adds the types that are not `known`. One that mentions itself or a later one is defined once all have their ids.
fn add_rest(old: &mut Types, new: &Table<TypeId, Type>, known: &FxHashMap<TypeId, TypeId>) -> Table<TypeId, TypeId> {
    let mut ids = Table::default();
    let mut declared = Vec::new();
    for (id, ty) in new.iter() {
        let added = match known.get(&id) {
            Some(&known) => known,
            None if split(ty).1.iter().any(|&part| part >= id) => {
                declared.push(id);
                old.declare("")
            }
            None => old.intern(map_parts(ty, |part| ids[part])),
        };
        ids.push(added);
    }
    for id in declared {
        old.define(ids[id], map_parts(&new[id], |part| ids[part]));
    }
    ids
}
