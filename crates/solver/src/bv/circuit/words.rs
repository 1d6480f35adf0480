//! Circuits that move, choose, compare and count the bits of words.

use super::gates::{Bit, Gates};

/// The bits of a number, least significant first.
pub(crate) type Word = Vec<Bit>;

/// `value` in two's complement.
pub(crate) fn constant(value: i64, width: usize) -> Word {
    (0..width).map(|index| Bit::from((value >> index.min(63)) & 1 == 1)).collect()
}

/// The most significant bit.
pub(crate) fn top(word: &[Bit]) -> Bit {
    word.last().copied().unwrap_or(Bit::FALSE)
}

/// The low `width` bits of `word` with zeros above it.
pub(crate) fn zero_extend(word: &[Bit], width: usize) -> Word {
    word.iter().copied().chain(std::iter::repeat(Bit::FALSE)).take(width).collect()
}

/// The low `width` bits of `word` with copies of its sign above it.
pub(crate) fn sign_extend(word: &[Bit], width: usize) -> Word {
    word.iter().copied().chain(std::iter::repeat(top(word))).take(width).collect()
}

impl Gates {
    pub(crate) fn input_word(&mut self, width: usize) -> Word {
        (0..width).map(|_| self.input()).collect()
    }

    pub(crate) fn bitwise(&mut self, a: &[Bit], b: &[Bit], gate: fn(&mut Gates, Bit, Bit) -> Bit) -> Word {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub(crate) fn choose(&mut self, condition: Bit, then: &[Bit], otherwise: &[Bit]) -> Word {
        then.iter().zip(otherwise).map(|(&a, &b)| self.ite(condition, a, b)).collect()
    }

    pub(crate) fn equal(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let differences = self.bitwise(a, b, Gates::xor);
        self.none(&differences)
    }

    pub(crate) fn unsigned_less(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        a.iter().zip(b).fold(Bit::FALSE, |less, (&a, &b)| self.majority(!a, b, less))
    }

    pub(crate) fn signed_less(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let low = a.len() - 1;
        let less = self.unsigned_less(&a[..low], &b[..low]);
        self.majority(top(a), !top(b), less)
    }

    /// Shifts towards the low end, bringing in `fill`.
    pub(crate) fn shift_right(&mut self, word: &[Bit], amount: &[Bit], fill: Bit) -> Word {
        let (stages, beyond) = split_amount(amount, word.len());
        let mut word = word.to_vec();
        for (stage, &on) in stages.iter().enumerate() {
            for index in 0..word.len() {
                word[index] = self.ite(on, word.get(index + (1 << stage)).copied().unwrap_or(fill), word[index]);
            }
        }
        let emptied = self.any(beyond);
        self.choose(emptied, &vec![fill; word.len()], &word)
    }

    pub(crate) fn shift_left(&mut self, word: &[Bit], amount: &[Bit]) -> Word {
        reversed(&self.shift_right(&reversed(word), amount, Bit::FALSE))
    }

    /// Shifts towards the low end, and sets the lowest bit if any set bit falls off.
    pub(crate) fn shift_right_sticky(&mut self, word: &[Bit], amount: &[Bit]) -> Word {
        let (stages, beyond) = split_amount(amount, word.len());
        let mut steps: Vec<(usize, Bit)> = stages.iter().enumerate().map(|(stage, &on)| (1 << stage, on)).collect();
        steps.push((word.len() - 1, self.any(beyond)));
        let mut word = word.to_vec();
        for (distance, on) in steps {
            let mut shifted = zero_extend(&word[distance..], word.len());
            shifted[0] = self.any(&word[..=distance]);
            word = self.choose(on, &shifted, &word);
        }
        word
    }

    /// Shifts a word that is not zero left until its top bit is set; also gives the distance.
    pub(crate) fn normalize(&mut self, word: &[Bit]) -> (Word, Word) {
        let mut word = word.to_vec();
        let mut distance = vec![Bit::FALSE; stage_count(word.len())];
        for stage in (0..distance.len()).rev() {
            let kept = word.len() - (1 << stage);
            distance[stage] = self.none(&word[kept..]);
            let shifted = [&vec![Bit::FALSE; 1 << stage], &word[..kept]].concat();
            word = self.choose(distance[stage], &shifted, &word);
        }
        (word, distance)
    }

    pub(crate) fn count_ones(&mut self, word: &[Bit]) -> Word {
        zero_extend(&self.tally(word), word.len())
    }

    fn tally(&mut self, bits: &[Bit]) -> Word {
        if bits.len() <= 1 {
            return bits.to_vec();
        }
        let (low, high) = bits.split_at(bits.len() / 2);
        let width = bits.len().ilog2() as usize + 1;
        let (low, high) = (self.tally(low), self.tally(high));
        self.add(&zero_extend(&low, width), &zero_extend(&high, width))
    }

    pub(crate) fn trailing_zeros(&mut self, word: &[Bit]) -> Word {
        let width = word.len().ilog2() as usize + 1;
        let mut count = constant(word.len() as i64, width);
        for (index, &bit) in word.iter().enumerate().rev() {
            count = self.choose(bit, &constant(index as i64, width), &count);
        }
        zero_extend(&count, word.len())
    }

    pub(crate) fn leading_zeros(&mut self, word: &[Bit]) -> Word {
        self.trailing_zeros(&reversed(word))
    }
}

fn reversed(word: &[Bit]) -> Word {
    word.iter().rev().copied().collect()
}

/// How many powers of two are less than `width`.
fn stage_count(width: usize) -> usize {
    width.next_power_of_two().ilog2() as usize
}

/// The bits of a shift amount that move a word, and those that empty it.
fn split_amount(amount: &[Bit], width: usize) -> (&[Bit], &[Bit]) {
    amount.split_at(stage_count(width).min(amount.len()))
}
