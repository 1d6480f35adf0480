//! Initialisers (C11 6.7.9): designators, elided braces and strings, flattened to values at offsets.

use lang_c::ast::{self, Designator, Expression, InitializerListItem};
use lang_c::span::Node;

use super::{Result, Sema, refuse};
use crate::syntax::Span;
use crate::tree::{Entry, Expr, ExprKind, Initializer, Place, PlaceKind};
use crate::types::{Kind, Length, Type};

/// A range designator makes an entry for each element, so it is limited to this many.
const MAX_RANGE: u64 = 1 << 16;

/// The object that is being initialised, or a part of it.
#[derive(Clone)]
struct Part {
    ty: Type,
    bit_offset: u64,
    is_bit_field: bool,
}

/// The way from the innermost braces to the current part: each aggregate, with a position in it.
type Path = Vec<(Part, u64)>;

#[derive(Default)]
struct Filled {
    entries: Initializer,
    /// No entry reaches past this bit, so a part from here on overrides nothing.
    end: u64,
    /// The member that was last initialised in each union, by the union's offset and type.
    active: rustc_hash::FxHashMap<(u64, Kind), u64>,
}

impl Sema<'_> {
    /// Analyses an initialiser, and gives an array of unknown length its length.
    pub(super) fn initializer(
        &mut self,
        ty: &mut Type,
        initializer: &ast::Initializer,
        span: Span,
    ) -> Result<Initializer> {
        match initializer {
            ast::Initializer::List(items) => self.braced_initializer(ty, items, span),
            ast::Initializer::Expression(expression) => self.whole_object(ty, |sema, whole, filled| {
                if let Some(length) = sema.fill_string(whole, expression, filled)? {
                    return Ok(length);
                }
                let value = sema.value(expression)?;
                sema.fill_value(whole, value, filled).map(|()| 1)
            }),
        }
    }

    pub(super) fn braced_initializer(
        &mut self,
        ty: &mut Type,
        items: &[Node<InitializerListItem>],
        span: Span,
    ) -> Result<Initializer> {
        self.whole_object(ty, |sema, whole, filled| sema.fill_list(whole, items, filled, span))
    }

    fn whole_object(
        &mut self,
        ty: &mut Type,
        fill: impl FnOnce(&mut Self, &Part, &mut Filled) -> Result<u64>,
    ) -> Result<Initializer> {
        let mut filled = Filled::default();
        let length = fill(self, &Part { ty: ty.clone(), bit_offset: 0, is_bit_field: false }, &mut filled)?;
        if let Kind::Array(element, Length::Unknown) = &ty.kind {
            *ty = element.array(Length::Fixed(length));
        }
        Ok(filled.entries)
    }

    /// Fills a part from a list in braces, and returns how many of its elements that reaches.
    fn fill_list(
        &mut self,
        whole: &Part,
        items: &[Node<InitializerListItem>],
        filled: &mut Filled,
        span: Span,
    ) -> Result<u64> {
        self.clear(whole, filled, span)?;
        if let [Node { node: InitializerListItem { designation, initializer }, .. }] = items
            && let (true, ast::Initializer::Expression(expression)) = (designation.is_empty(), &initializer.node)
            && let Some(length) = self.fill_string(whole, expression, filled)?
        {
            return Ok(length);
        }
        let (mut path, mut reached): (Path, u64) = (vec![(whole.clone(), 0)], 0);
        for item in items {
            let span = self.span(item);
            let mut paths = match item.node.designation.as_slice() {
                [] => vec![path],
                designation => self.designate(whole, designation, span)?,
            };
            let before = filled.entries.len();
            for path in &mut paths {
                self.fill_item(path, &item.node.initializer.node, filled, span)?;
            }
            if paths.len() > 1 && filled.entries.iter().skip(before).any(|entry| entry.value.constant().is_none()) {
                return refuse(span, "a range of elements whose initialiser is not constant");
            }
            path = paths.pop().unwrap_or_default();
            reached = reached.max(path.first().map_or(0, |(_, position)| position + 1));
            self.advance(&mut path);
        }
        Ok(reached)
    }

    /// Fills the current part, going into it while braces are elided.
    fn fill_item(
        &mut self,
        path: &mut Path,
        initializer: &ast::Initializer,
        filled: &mut Filled,
        span: Span,
    ) -> Result<()> {
        let mut value = None;
        // gcc drops initialisers past the end with a warning.
        while let Some(part) = path.last().and_then(|(outer, position)| self.part_at(outer, *position)) {
            if matches!(part.ty.kind, Kind::Array(_, Length::Unknown)) {
                return refuse(span, "an initialiser for a flexible array member");
            }
            self.select_members(path, filled, span)?;
            let expression = match initializer {
                ast::Initializer::List(items) => return self.fill_list(&part, items, filled, span).map(drop),
                ast::Initializer::Expression(expression) => expression,
            };
            if self.fill_string(&part, expression, filled)?.is_some() {
                break;
            }
            let analysed = value.take().map_or_else(|| self.value(expression), Ok)?;
            if !part.ty.is_aggregate() || part.ty.kind == analysed.ty.kind {
                return self.fill_value(&part, analysed, filled);
            }
            if self.part_at(&part, 0).is_none() {
                return refuse(span, "an initialiser for an empty aggregate");
            }
            value = Some(analysed);
            path.push((part, 0));
        }
        Ok(())
    }

    /// Initialising a member of a union discards what another member held.
    fn select_members(&self, path: &Path, filled: &mut Filled, span: Span) -> Result<()> {
        for (union, member) in path.iter().filter(|(part, _)| self.program.records.is_union(&part.ty)) {
            if filled
                .active
                .insert((union.bit_offset, union.ty.kind.clone()), *member)
                .is_some_and(|old| old != *member)
            {
                self.clear(union, filled, span)?;
            }
        }
        Ok(())
    }

    fn part_at(&self, outer: &Part, position: u64) -> Option<Part> {
        let records = &self.program.records;
        match &outer.ty.kind {
            Kind::Array(_, Length::Fixed(length)) if position >= *length => None,
            Kind::Array(element, _) => {
                let bytes =
                    records.size(element)?.checked_mul(position).filter(|b| *b <= crate::layout::MAX_OBJECT_SIZE)?;
                Some(Part { ty: (**element).clone(), bit_offset: outer.bit_offset + bytes * 8, is_bit_field: false })
            }
            Kind::Record(_) => records.fields(&outer.ty).get(usize::try_from(position).ok()?).map(|field| Part {
                ty: field.ty.clone(),
                bit_offset: outer.bit_offset + field.bit_offset,
                is_bit_field: field.is_bit_field,
            }),
            _ => (position == 0).then(|| outer.clone()),
        }
    }

    fn advance(&self, path: &mut Path) {
        while let Some((outer, position)) = path.pop() {
            let next = if self.program.records.is_union(&outer.ty) { u64::from(u32::MAX) } else { position + 1 };
            if path.is_empty() || self.part_at(&outer, next).is_some() {
                return path.push((outer, next));
            }
        }
    }

    /// The paths that a designation names: more than one if it has a range.
    fn designate(&mut self, whole: &Part, designation: &[Node<Designator>], span: Span) -> Result<Vec<Path>> {
        let mut found: Vec<(Path, Part)> = vec![(Vec::new(), whole.clone())];
        for designator in designation {
            let Some((_, outer)) = found.first() else { break };
            let routes = self
                .routes(&outer.ty.clone(), &designator.node)
                .filter(|r| (r.len() * found.len()) as u64 <= MAX_RANGE);
            let follow = |(mut path, mut part): (Path, Part), route: &Vec<u64>| {
                for &position in route {
                    let inner = self.part_at(&part, position)?;
                    path.push((std::mem::replace(&mut part, inner), position));
                }
                Some((path, part))
            };
            let next = routes.and_then(|routes| {
                found.iter().flat_map(|start| routes.iter().map(|route| follow(start.clone(), route))).collect()
            });
            found = next.map_or_else(|| refuse(span, "this designator"), Ok)?;
        }
        Ok(found.into_iter().map(|(path, _)| path).collect())
    }

    /// For each part that a designator names, the positions that lead to it.
    fn routes(&mut self, ty: &Type, designator: &Designator) -> Option<Vec<Vec<u64>>> {
        let (from, to) = match designator {
            Designator::Member(name) => {
                let route = self.program.records.find_field(ty, &name.node.name)?;
                return Some(vec![route.into_iter().map(|index| index as u64).collect()]);
            }
            Designator::Index(index) => (index, index),
            Designator::Range(range) => (&range.node.from, &range.node.to),
        };
        let mut bound = |index| u64::try_from(self.integer_constant(index).ok()?.0).ok();
        let (from, to) = (bound(from)?, bound(to)?);
        (ty.element().is_some() && to.checked_sub(from)? < MAX_RANGE).then(|| (from..=to).map(|at| vec![at]).collect())
    }

    /// If a string initialises an array of characters, fills that and returns the string's length.
    fn fill_string(&mut self, part: &Part, expression: &Node<Expression>, filled: &mut Filled) -> Result<Option<u64>> {
        let (Expression::StringLiteral(literal), Kind::Array(element, length)) = (&expression.node, &part.ty.kind)
        else {
            return Ok(None);
        };
        let span = self.span(literal);
        let (units, unit_type) = self.string_units(span)?;
        let Some(int) = element.int().filter(|int| int.bits == unit_type.bits) else { return Ok(None) };
        self.clear(part, filled, span)?;
        let room = if let Length::Fixed(length) = length { *length } else { u64::MAX };
        for (position, unit) in (0..room).zip(&units) {
            let bit_offset = part.bit_offset + position * u64::from(int.bits);
            filled.entries.push(Entry {
                bit_offset,
                is_bit_field: false,
                value: self.integer((*unit).into(), int, span),
            });
            filled.end = filled.end.max(bit_offset + u64::from(int.bits));
        }
        Ok(Some(units.len() as u64 + 1))
    }

    fn fill_value(&mut self, part: &Part, value: Expr, filled: &mut Filled) -> Result<()> {
        let value = self.convert(value, &part.ty)?;
        self.require_modelled(&part.ty, value.span)?;
        self.clear(part, filled, value.span)?;
        filled.end = filled.end.max(part.bit_offset + self.bits_of(&part.ty, part.is_bit_field));
        match &value.kind {
            // A compound literal that is only copied needs no object, and so can initialise a static one.
            ExprKind::Read(place) if let Place { kind: PlaceKind::Temporary(_, entries), .. } = &**place => {
                let moved = entries.iter().map(|e| Entry { bit_offset: e.bit_offset + part.bit_offset, ..e.clone() });
                filled.entries.extend(moved);
            }
            _ => filled.entries.push(Entry { bit_offset: part.bit_offset, is_bit_field: part.is_bit_field, value }),
        }
        Ok(())
    }

    fn bits_of(&self, ty: &Type, is_bit_field: bool) -> u64 {
        match ty.int() {
            Some(int) if is_bit_field => int.bits.into(),
            _ => self.program.records.size(ty).unwrap_or(0) * 8,
        }
    }

    /// Drops the entries that a new initialiser for `part` overrides.
    fn clear(&self, part: &Part, filled: &mut Filled, span: Span) -> Result<()> {
        if part.bit_offset >= filled.end {
            return Ok(());
        }
        let range = part.bit_offset..part.bit_offset + self.bits_of(&part.ty, part.is_bit_field);
        let overlaps = |entry: &Entry| {
            entry.bit_offset < range.end
                && range.start < entry.bit_offset + self.bits_of(&entry.value.ty, entry.is_bit_field)
        };
        // Whether an overridden expression is evaluated is unspecified.
        if filled.entries.iter().any(|entry| overlaps(entry) && entry.value.constant().is_none()) {
            return refuse(span, "an initialiser that overrides one that is not constant");
        }
        filled.entries.retain(|entry| !overlaps(entry));
        Ok(())
    }
}
