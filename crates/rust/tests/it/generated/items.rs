//! Whole programs, and the functions, traits and impls within them.

use super::patterns::Binding;
use super::scope::{Generator, Need};
use super::types::{SIZE, Shape, Type};

/// All programs have one signature, so that rustc compiles the code that calls them once.
const PARAMETERS: [(&str, Type); 5] = [
    ("a", Type::Int("u8")),
    ("b", Type::Int("i32")),
    ("c", Type::Int("u64")),
    ("d", Type::Int("i8")),
    ("e", Type::Bool),
];
const STATEMENTS: usize = 5;
const FUEL_OF_A_STATEMENT: u32 = 7;

/// The function `p{seed}`, on one line.
pub fn program(seed: u64, edition: u16) -> String {
    let mut generator = Generator::new(seed, edition);
    let result = Type::Of(Shape::Result, vec![Type::Int("i32"), Type::Int("u32")]);
    generator.context.result = Some(result.clone());
    PARAMETERS.iter().for_each(|(name, ty)| generator.declare(name, ty, true, false));
    let mut body = String::new();
    for _ in 0..STATEMENTS {
        generator.fuel = FUEL_OF_A_STATEMENT;
        body += &(generator.statement() + " ");
    }
    body += &generator.shown(PARAMETERS.len());
    let parameters = PARAMETERS.map(|(name, ty)| format!("{name}: {ty}")).join(", ");
    format!("fn p{seed}({parameters}) -> {result} {{ {body} {} }}", generator.given(&result))
}

impl Generator {
    /// A function within the one that is being generated, from its parameters on.
    fn function(&mut self, parameters: [&Type; 2], result: &Type, is_generic: bool) -> String {
        let outer = (std::mem::take(&mut self.variables), std::mem::take(&mut self.context), self.is_generic);
        (self.is_generic, self.context.result, self.context.depth) = (is_generic, Some(result.clone()), 1);
        if is_generic {
            self.declare("N", &SIZE, true, false);
        }
        let parameters = parameters.map(|ty| format!("{}: {ty}", self.pattern(ty, Binding::Temporary, true, false)));
        let text = format!("({}) -> {result} {}", parameters.join(", "), self.block(result, Need::Given));
        (self.variables, self.context, self.is_generic) = outer;
        text
    }

    /// A call of a new function, directly, through a pointer or through `dyn`.
    pub fn helper(&mut self, ty: &Type) -> Option<String> {
        let (name, first, second) = (format!("h{}", self.number()), self.any_type(), self.any_type());
        if [ty, &first, &second].iter().any(|ty| ty.holds(&|part| *part == Type::Param)) {
            return None;
        }
        let function = self.function([&first, &second], ty, false);
        let callee = match self.rng.u8(..4) {
            0 => format!("({name} as fn({first}, {second}) -> {ty})"),
            1 => format!("(&{name} as &dyn Fn({first}, {second}) -> {ty})"),
            _ => name.clone(),
        };
        Some(format!("({{ fn {name}{function} {callee}({}, {}) }})", self.given(&first), self.given(&second)))
    }

    /// A call of a new generic function at an integer type, which its arguments or the context decide.
    pub fn generic_helper(&mut self, ty: &Type, need: Need) -> String {
        let (name, length) = (format!("g{}", self.number()), self.rng.u8(..4));
        let function = self.function([&Type::Param, &Type::Param.option()], &Type::Param, true);
        let item = format!("fn {name}<T: Number, const N: usize>{function}");
        let (first, second) = (self.expression(ty, need), self.expression(&ty.clone().option(), need.after()));
        format!("({{ {item} {name}::<_, {length}>({first}, {second}) }})")
    }

    /// A method call that several impls compete for, behind references and `Deref`.
    pub fn method_lookup(&mut self) -> String {
        let receiver = self.pick(&["self", "&self"]);
        let mut items =
            format!("#[derive(Clone, Copy)] struct S; trait Which: Sized {{ fn which({receiver}) {{ mark(5) }} }}");
        for ty in ["S", "&S", "&&S", "Wrap<S>", "&Wrap<S>", "Wrap<&S>", "Wrap<Wrap<S>>"] {
            let method = if self.one_in(4) {
                String::new()
            } else {
                format!("fn which({receiver}) {{ mark({}) }}", self.number())
            };
            if ty == "S" || self.one_in(3) {
                items += &format!(" impl Which for {ty} {{ {method} }}");
            }
        }
        if self.one_in(2) {
            items += &format!(" impl S {{ fn which({}) {{ mark(6) }} }}", self.pick(&["self", "&self"]));
        }
        let call = |this: &mut Self| {
            let wrap = |inner: String, _| this.pick(&["(&@)", "(&@)", "Wrap(@)"]).replace('@', &inner);
            (0..3).fold("S".to_owned(), wrap)
        };
        let calls: String = (0..2).map(|_| call(self)).map(|receiver| format!(" {receiver}.which();")).collect();
        format!("{{ {items} S.which(); {calls} }}")
    }
}
