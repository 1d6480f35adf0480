//! Random integers, characters and floats, drawn towards those on which code tends to go wrong.

use equiv_ir::interp::{decode_float, encode_float, mask};
use equiv_ir::{IntKind, IntType};
use fastrand::Rng;

use super::parts::is_valid_int;
use super::survey::Survey;

/// How many earlier numbers are remembered, to be used again.
const REMEMBERED: usize = 16;

const CHARACTERS: [char; 25] = [
    'a',
    'b',
    'z',
    'A',
    'Z',
    '0',
    '1',
    '9',
    ' ',
    '\n',
    '\t',
    '\r',
    '-',
    '\0',
    '\u{7f}',
    '\u{80}',
    'é',
    'ß',
    '\u{a0}',
    '\u{7ff}',
    '\u{800}',
    '€',
    '\u{ffff}',
    '\u{10000}',
    char::MAX,
];

const FLOATS: [f64; 14] = [
    0.0,
    f64::NAN,
    f64::INFINITY,
    1.0,
    0.5,
    0.1,
    f64::MAX,
    f64::MIN_POSITIVE,
    5e-324,
    f32::MAX as f64,
    f32::MIN_POSITIVE as f64,
    1e-45,
    4294967296.0,
    9223372036854775808.0,
];

/// A kind of number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// 0 to 3.
    Tiny,
    /// Up to a few dozen, of either sign.
    Small,
    /// Positive, up to a few hundred.
    Counting,
    /// A constant of the code, or a neighbour.
    Constant,
    /// At or next to an end of the range.
    Extreme,
    /// The largest of its type, which makes sums overflow soonest.
    Largest,
    /// At or next to a power of two.
    Power,
    /// Of any magnitude.
    Scaled,
    /// Any bits.
    Uniform,
    /// An earlier number, or a neighbour.
    Again,
}

impl Style {
    pub const ALL: [Self; 12] = [
        Self::Tiny,
        Self::Tiny,
        Self::Small,
        Self::Small,
        Self::Counting,
        Self::Constant,
        Self::Constant,
        Self::Extreme,
        Self::Power,
        Self::Scaled,
        Self::Uniform,
        Self::Again,
    ];
}

pub(super) struct Numbers<'s> {
    pub rng: Rng,
    pub survey: &'s Survey,
    /// The styles to draw from.
    pub styles: Vec<Style>,
    integers: Vec<u128>,
    floats: Vec<f64>,
}

pub(super) fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> Option<T> {
    rng.choice(items).cloned()
}

/// Keeps an item among a few, in place of any other.
pub(super) fn remember<T>(rng: &mut Rng, memory: &mut Vec<T>, item: T) {
    if memory.len() < REMEMBERED { memory.push(item) } else { memory[rng.usize(..REMEMBERED)] = item }
}

impl<'s> Numbers<'s> {
    /// Draws from a few styles only, so that the numbers of one input are alike.
    pub fn new(mut rng: Rng, survey: &'s Survey, for_long_run: bool) -> Self {
        let styles = match rng.usize(..5) {
            0 if for_long_run => vec![Style::Largest],
            1 if for_long_run => vec![[Style::Largest, Style::Constant][rng.usize(..2)]],
            0 => Style::ALL.to_vec(),
            count => (0..count).filter_map(|_| pick(&mut rng, &Style::ALL)).collect(),
        };
        Self { rng, survey, styles, integers: Vec::new(), floats: Vec::new() }
    }

    /// True one time in `times`.
    pub fn once_in(&mut self, times: u32) -> bool {
        self.rng.u32(..times) == 0
    }

    fn style(&mut self) -> Style {
        pick(&mut self.rng, &self.styles).unwrap_or(Style::Small)
    }

    fn nudge(&mut self) -> u128 {
        [0, 0, 0, 1, -1i128][self.rng.usize(..5)] as u128
    }

    /// A constant of the code or a neighbour, more often one that has changed.
    pub fn constant(&mut self) -> Option<u128> {
        let survey = self.survey;
        let pool = if survey.changed.is_empty() || self.rng.bool() { &survey.integers } else { &survey.changed };
        Some((pick(&mut self.rng, pool)? as u128).wrapping_add(self.nudge()))
    }

    pub fn integer(&mut self, int: IntType) -> u128 {
        let value = match int.kind {
            IntKind::Bool => return self.rng.bool().into(),
            IntKind::Char => return u32::from(self.character()).into(),
            _ => self.bits(int) & mask(int.bits),
        };
        remember(&mut self.rng, &mut self.integers, value);
        if is_valid_int(int, value) { value } else { 1 }
    }

    fn bits(&mut self, int: IntType) -> u128 {
        let is_signed = matches!(int.kind, IntKind::Signed | IntKind::NonZero { signed: true });
        let negate = self.once_in(3) && (is_signed || self.once_in(8));
        let sign = |value: u128| if negate { value.wrapping_neg() } else { value };
        let chosen = match self.style() {
            Style::Tiny => None,
            Style::Small => Some(sign(self.rng.u8(..=12).saturating_mul(self.rng.u8(1..=3)).into())),
            Style::Counting => Some(self.rng.u32(1..=300).div_ceil(self.rng.u32(1..=8)).into()),
            Style::Constant if self.once_in(8) => {
                let (left, right) = (self.constant().unwrap_or(1), self.constant().unwrap_or(1));
                Some(sign(
                    [left.wrapping_add(right), left.wrapping_sub(right), left.wrapping_mul(right)][self.rng.usize(..3)],
                ))
            }
            Style::Constant => self.constant(),
            Style::Extreme => {
                let half = 1 << (int.bits - 1);
                let ends = [0, mask(int.bits), half, half - 1, if is_signed { half } else { mask(int.bits) }];
                Some(ends[self.rng.usize(..ends.len())].wrapping_add(self.nudge()))
            }
            Style::Largest => Some(mask(int.bits) >> u32::from(is_signed)),
            Style::Power if self.rng.bool() => {
                Some(sign((1u128 << (int.bits >> self.rng.u32(1..=3))).wrapping_add(self.nudge())))
            }
            Style::Power => Some(sign((1u128 << self.rng.u32(..int.bits)).wrapping_add(self.nudge()))),
            Style::Scaled => Some(sign(self.rng.u128(..) & mask(self.rng.u32(1..=int.bits)))),
            Style::Uniform => Some(self.rng.u128(..)),
            Style::Again => pick(&mut self.rng, &self.integers).map(|earlier| earlier.wrapping_add(self.nudge())),
        };
        chosen.unwrap_or_else(|| self.rng.u8(..4).into())
    }

    /// A piece of text: a character, a string of the code, a line break, or a number at the edge of a type's range.
    pub fn word(&mut self) -> String {
        match self.rng.u8(..16) {
            0..4 if let Some(Ok(text)) = self.rng.choice(&self.survey.texts).map(|text| str::from_utf8(text)) => {
                text.into()
            }
            4 => "\r\n".into(),
            5 => self.numeral(),
            _ => self.character().into(),
        }
    }

    pub fn numeral(&mut self) -> String {
        let bits = (8u32 << self.rng.u32(..4)) - self.rng.u32(..2);
        let number = (1u128 << bits).wrapping_add(self.nudge());
        match self.rng.u8(..8) {
            0 => format!("-{number}"),
            1 => format!("{number:x}"),
            _ => number.to_string(),
        }
    }

    pub fn character(&mut self) -> char {
        let code = match self.style() {
            Style::Tiny => Some(self.rng.char('a'..='b').into()),
            Style::Constant | Style::Again => self.constant().map(|constant| constant as u32),
            Style::Counting => Some(self.rng.char(' '..='~').into()),
            Style::Scaled => Some(self.rng.u32(..) >> self.rng.u32(11..28)),
            _ => None,
        };
        code.and_then(char::from_u32).unwrap_or_else(|| CHARACTERS[self.rng.usize(..CHARACTERS.len())])
    }

    pub fn float(&mut self, bits: u32) -> u128 {
        let sign = if self.once_in(3) { -1.0 } else { 1.0 };
        let chosen = match self.style() {
            Style::Tiny => Some([0.0, 0.0, -0.0, 1.0, 1.0, -1.0, 2.0, 3.0][self.rng.usize(..8)]),
            Style::Small => None,
            Style::Counting => Some(self.rng.f64() * [1.0, 4.0, 20.0, 300.0][self.rng.usize(..4)]),
            Style::Constant => {
                let constant = pick(&mut self.rng, &self.survey.floats).filter(|_| !self.once_in(6));
                let constant = constant.or_else(|| self.constant().map(|constant| constant as i128 as f64));
                constant.map(|constant| self.near(constant, bits) * if self.once_in(5) { -1.0 } else { 1.0 })
            }
            Style::Extreme | Style::Largest => pick(&mut self.rng, &FLOATS).map(|special| sign * special),
            Style::Power => Some(sign * 2f64.powi(self.rng.i32(-8..=65))),
            Style::Scaled => Some(sign * self.rng.f64() * 10f64.powi(self.rng.i32(-12..=12))),
            Style::Uniform => Some(decode_float(self.rng.u128(..) & mask(bits), bits)),
            Style::Again => pick(&mut self.rng, &self.floats).map(|earlier| self.near(earlier, bits)),
        };
        let value =
            chosen.unwrap_or_else(|| sign * f64::from(self.rng.u8(..=40)) / [1.0, 2.0, 10.0][self.rng.usize(..3)]);
        remember(&mut self.rng, &mut self.floats, value);
        encode_float(value, bits)
    }

    /// The float itself, or one close to it.
    pub fn near(&mut self, value: f64, bits: u32) -> f64 {
        match self.rng.u8(..6) {
            0 => decode_float(encode_float(value, bits).wrapping_add(self.nudge()) & mask(bits), bits),
            1 => value * (1.0 + (self.rng.f64() - 0.5) * 0.5f64.powi(self.rng.i32(0..24))),
            2 => value + (self.rng.f64() - 0.5) * 2.0,
            _ => value,
        }
    }
}
