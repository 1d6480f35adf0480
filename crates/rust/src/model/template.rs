//! Items that are written once for several types: `#[each(Int in signed | u8, Other in floats)]`.
//!
//! The item stands for one copy for each combination; several attributes add up. In a copy, `Int` is replaced by the
//! type, and `IntBits`, `IntBytes`, `IntMin`, `IntMax`, `IntZero` (of sums), `IntOne`, `IntNonZero`, `IntSigned` and
//! `IntUnsigned` by what they say. A variable may stand for any text without a comma.

const UNSIGNED: &[&str] = &["u8", "u16", "u32", "u64", "u128", "usize"];
const SIGNED: &[&str] = &["i8", "i16", "i32", "i64", "i128", "isize"];
const FLOATS: &[&str] = &["f32", "f64"];

/// Each variable with the type that it stands for.
pub type Instance = Vec<(&'static str, &'static str)>;

/// The arguments of an item's `each` attributes.
#[derive(Debug, Default)]
pub struct Template {
    pub clauses: Vec<&'static str>,
}

fn types(set: &'static str) -> Vec<&'static str> {
    match set {
        "unsigned" => UNSIGNED.to_vec(),
        "signed" => SIGNED.to_vec(),
        "integers" => [UNSIGNED, SIGNED].concat(),
        "floats" => FLOATS.to_vec(),
        "numbers" => [UNSIGNED, SIGNED, FLOATS].concat(),
        "scalars" => [UNSIGNED, SIGNED, FLOATS, &["bool", "char"]].concat(),
        one => vec![one],
    }
}

/// The variables of one attribute, with their ranges.
fn axes(clause: &'static str) -> Vec<(&'static str, Vec<&'static str>)> {
    let range = |sets: &'static str| sets.split('|').flat_map(|set| types(set.trim())).collect();
    let variables = clause.split(',').filter_map(|part| part.split_once(" in "));
    variables.map(|(variable, sets)| (variable.trim(), range(sets))).collect()
}

impl Template {
    /// For each instance in turn, what `word` stands for.
    pub fn values_of(&self, word: &'static str) -> Vec<&'static str> {
        if self.clauses.is_empty() {
            return vec![word];
        }
        let mut values = Vec::new();
        for clause in &self.clauses {
            let mut turn = vec![word];
            for (variable, range) in axes(clause) {
                let value = |&earlier, &ty| if variable == word { ty } else { earlier };
                turn = range.iter().flat_map(|ty| turn.iter().map(move |earlier| value(earlier, ty))).collect();
            }
            values.extend(turn);
        }
        values
    }

    /// The instance with this number. The first variable changes fastest.
    pub fn instance(&self, number: u16) -> Instance {
        let mut number = usize::from(number);
        for axes in self.clauses.iter().map(|clause| axes(clause)) {
            let count: usize = axes.iter().map(|(_, range)| range.len()).product();
            if number < count {
                let choose = |(variable, range): (_, Vec<_>)| {
                    let choice = (variable, range[number % range.len()]);
                    number /= range.len();
                    choice
                };
                return axes.into_iter().map(choose).collect();
            }
            number -= count;
        }
        Vec::new()
    }
}

fn property(ty: &str, name: &str) -> Option<String> {
    let bits: u32 = ty[1..].parse().unwrap_or(64);
    let is_float = FLOATS.contains(&ty);
    let signed = ty.starts_with('i');
    Some(match name {
        "" => ty.to_owned(),
        "Bits" => bits.to_string(),
        "Bytes" => (bits / 8).to_string(),
        "Min" => if signed { i128::MIN >> (128 - bits) } else { 0 }.to_string(),
        "Max" => (u128::MAX >> (128 - bits + u32::from(signed))).to_string(),
        "Zero" => format!("{}{ty}", if is_float { "-0.0" } else { "0" }),
        "One" => format!("1{ty}"),
        "NonZero" => format!("NonZero{}{}", ty[..1].to_uppercase(), &ty[1..]),
        "Signed" => format!("i{}", &ty[1..]),
        "Unsigned" => format!("u{}", &ty[1..]),
        _ => return None,
    })
}

pub fn substitute(text: &str, instance: &Instance) -> String {
    if instance.is_empty() {
        return text.to_owned();
    }
    let is_boundary = |character: char| !character.is_ascii_alphanumeric() && character != '_';
    let mut result = String::with_capacity(text.len());
    for piece in text.split_inclusive(is_boundary) {
        let word = piece.trim_end_matches(is_boundary);
        let replacement = instance.iter().find_map(|(variable, ty)| property(ty, word.strip_prefix(variable)?));
        result.push_str(replacement.as_deref().unwrap_or(word));
        result.push_str(&piece[word.len()..]);
    }
    result
}
