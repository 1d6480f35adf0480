//! The operations that take vectors and aggregates apart and put them together.

use std::ops::Range;

use equiv_ir::Compare;

use super::lanes::{Lane, Lanes};
use super::{Flow, Frame, invalid};
use crate::ast::{Operand, Type, Value};

/// The type at the end of a path, and its lanes among those of the whole.
fn locate<'t>(mut ty: &'t Type, path: &[u64]) -> Flow<(&'t Type, Range<usize>)> {
    let mut start = 0;
    for &position in path {
        let Some(part) = ty.part(position) else { return invalid(format!("`{ty}` has no part {position}")) };
        start += match ty {
            Type::Struct { .. } => ty.parts().take(position as usize).map(Type::lanes).sum(),
            _ => position * part.lanes(),
        };
        ty = part;
    }
    Ok((ty, start as usize..(start + ty.lanes()) as usize))
}

impl<'a> Frame<'a, '_> {
    pub(super) fn extract_value(&mut self, whole: &'a Operand, path: &[u64]) -> Flow<(Type, Lanes)> {
        let lanes = self.operand(whole)?;
        let (ty, range) = locate(&whole.ty, path)?;
        Ok((ty.clone(), lanes[range].to_vec()))
    }

    pub(super) fn insert_value(&mut self, whole: &'a Operand, part: &'a Operand, path: &[u64]) -> Flow<Lanes> {
        let mut lanes = self.operand(whole)?;
        let (ty, range) = locate(&whole.ty, path)?;
        if *ty != part.ty {
            return invalid(format!("expected `{ty}`, found `{}`", part.ty));
        }
        lanes.splice(range, self.operand(part)?);
        Ok(lanes)
    }

    /// For each of `count` lanes, whether an index names it; all are poison if it names none.
    fn matches(&mut self, index: &'a Operand, count: usize) -> Flow<Lanes> {
        let index = self.scalar(index)?;
        let wide = self.resize(index.value, false, self.width(index.value).max(32));
        let in_range = self.compare_with(Compare::Ult, wide, count as i128);
        let out_of_range = self.not(in_range);
        let index = self.poison_if(index, out_of_range);
        Ok((0..count).map(|at| Lane { value: self.compare_with(Compare::Eq, wide, at as i128), ..index }).collect())
    }

    pub(super) fn extract_element(&mut self, vector: &'a Operand, index: &'a Operand) -> Flow<Lane> {
        let lanes = self.operand(vector)?;
        if let Some(lane) = index.integer().and_then(|at| lanes.get(usize::try_from(at).ok()?)) {
            return Ok(*lane);
        }
        let Some(&first) = lanes.first() else { return invalid("expected a vector") };
        let matches = self.matches(index, lanes.len())?;
        Ok(matches.into_iter().zip(lanes).fold(first, |chosen, (is_this, lane)| self.choose(is_this, lane, chosen)))
    }

    pub(super) fn insert_element(&mut self, operands: &'a [Operand]) -> Flow<Lanes> {
        let (mut lanes, new) = (self.operand(&operands[0])?, self.scalar(&operands[1])?);
        if operands[1].ty != *operands[0].ty.scalar() {
            return invalid(format!("`{}` is not a lane of `{}`", operands[1].ty, operands[0].ty));
        }
        if let Some(lane) = operands[2].integer().and_then(|at| lanes.get_mut(usize::try_from(at).ok()?)) {
            *lane = new;
            return Ok(lanes);
        }
        let matches = self.matches(&operands[2], lanes.len())?;
        Ok(matches.into_iter().zip(lanes).map(|(is_this, old)| self.choose(is_this, new, old)).collect())
    }

    pub(super) fn shuffle(&mut self, operands: &'a [Operand]) -> Flow<Lanes> {
        let both = [self.operand(&operands[0])?, self.operand(&operands[1])?].concat();
        let (count, poison) = (self.operand(&operands[2])?.len(), self.poison(operands[0].ty.scalar())?);
        let pick = |at: usize| {
            let index = match &operands[2].value {
                Value::Aggregate(indices) => &indices[at],
                Value::Splat(index) => index,
                _ => &operands[2],
            };
            match (index.integer(), &index.value) {
                (Some(index), _) => both.get(usize::try_from(index).ok()?).copied(),
                (None, Value::Poison | Value::Undef) => poison.first().copied(),
                _ => None,
            }
        };
        (0..count)
            .map(pick)
            .collect::<Option<_>>()
            .map_or_else(|| invalid("the mask must be constant, and in range"), Ok)
    }
}
