//! Instructions and constant expressions.

use super::lexer::Kind;
use super::{Parser, Result};
use crate::ast::{Attribute, Attributes, Call, Opcode, Operand, Operation, Type, Value};

const ARITHMETIC: &str = "add sub mul udiv sdiv urem srem shl lshr ashr and or xor fadd fsub fmul fdiv frem fneg";
const CASTS: &str =
    "trunc zext sext fptrunc fpext fptoui fptosi uitofp sitofp ptrtoint ptrtoaddr inttoptr bitcast addrspacecast";
const OTHER_EXPRESSIONS: &str = "getelementptr icmp fcmp select extractelement insertelement shufflevector";
const UNSUPPORTED: &str = "atomicrmw cmpxchg fence va_arg landingpad catchpad cleanuppad";
const UNSUPPORTED_TERMINATORS: &str = "indirectbr callbr resume catchswitch catchret cleanupret";

fn find(list: &'static str, word: &str) -> Option<&'static str> {
    list.split(' ').find(|known| *known == word)
}

/// Whether a word starts a constant expression.
pub(super) fn is_opcode(word: &str) -> bool {
    [ARITHMETIC, CASTS, OTHER_EXPRESSIONS].into_iter().any(|list| find(list, word).is_some())
}

impl Parser<'_> {
    /// An instruction, and whether it ends its block.
    pub(super) fn instruction(&mut self) -> Result<(Operation, bool)> {
        let is_tail = self.eat("tail") || self.eat("musttail");
        self.eat("notail");
        let word = self.peek();
        let is_terminator = find(UNSUPPORTED_TERMINATORS, word).is_some();
        if is_terminator || find(UNSUPPORTED, word).is_some() || self.peek_at(1) == "atomic" {
            return Ok((self.unsupported(), is_terminator));
        }
        let mut operation = match word {
            "ret" | "br" | "switch" | "unreachable" => return Ok((self.terminator()?, true)),
            "call" | "invoke" => self.call()?,
            _ => self.computation(false)?,
        };
        operation.flags.0.extend(is_tail.then(|| Attribute::named("tail")));
        Ok((operation, word == "invoke"))
    }

    fn unsupported(&mut self) -> Operation {
        let start = self.at;
        let name = if self.peek_at(1) == "atomic" { format!("{} atomic", self.next()) } else { self.next().into() };
        self.skip_line();
        while matches!(self.peek(), "to" | "cleanup" | "catch" | "filter") && self.peek_at(1) != ":" {
            self.next();
            self.skip_line();
        }
        let locals = self.names_among(start..self.at, Kind::Local).into_iter().map(Value::Local);
        let names = locals.chain(self.names_among(start..self.at, Kind::Global).into_iter().map(Value::Global));
        let operands = names.map(|value| Operand { ty: Type::Ptr, value }).collect();
        Operation { opcode: Opcode::Unsupported(name), operands, flags: Attributes::default() }
    }

    pub(super) fn constant_expression(&mut self) -> Result<Option<Operation>> {
        if !is_opcode(self.peek()) {
            return Ok(None);
        }
        let operation = self.computation(true)?;
        self.expect(")").map(|()| Some(operation))
    }

    /// Any operation but a call or a terminator. A constant one has its operands in parentheses, each with its type.
    fn computation(&mut self, constant: bool) -> Result<Operation> {
        let (start, word) = (self.at, self.next());
        let mut flags = Attributes::default();
        while self.kind() == Kind::Word && !self.at_type() {
            flags.0.push(if self.peek() == "inrange" { self.attribute()? } else { Attribute::named(self.next()) });
        }
        if constant {
            self.expect("(")?;
        }
        let (opcode, operands) = match word {
            "fneg" => (Opcode::Arithmetic("fneg"), self.operands(1)?),
            _ if let Some(name) = find(ARITHMETIC, word) => (Opcode::Arithmetic(name), self.pair(constant)?),
            _ if let Some(name) = find(CASTS, word) => {
                let operands = self.operands(1)?;
                (Opcode::Cast(name, self.expect("to").and_then(|()| self.ty())?), operands)
            }
            "icmp" | "fcmp" => {
                let predicate = flags.0.pop().map(|last| last.name).unwrap_or_default();
                (Opcode::Compare { float: word == "fcmp", predicate }, self.pair(constant)?)
            }
            "select" => (Opcode::Select, self.operands(3)?),
            "freeze" => (Opcode::Freeze, self.operands(1)?),
            "extractelement" => (Opcode::ExtractElement, self.operands(2)?),
            "insertelement" => (Opcode::InsertElement, self.operands(3)?),
            "shufflevector" => (Opcode::ShuffleVector, self.operands(3)?),
            "extractvalue" => {
                self.operands(1).and_then(|operands| Ok((Opcode::ExtractValue(self.indices()?), operands)))?
            }
            "insertvalue" => {
                self.operands(2).and_then(|operands| Ok((Opcode::InsertValue(self.indices()?), operands)))?
            }
            "store" => (Opcode::Store, self.operands(2)?),
            "alloca" => (Opcode::Alloca(self.ty()?), self.further_operands()?),
            "load" => (Opcode::Load(self.ty()?), self.expect(",").and_then(|()| self.operands(1))?),
            "getelementptr" => (Opcode::GetElementPtr(self.ty()?), self.further_operands()?),
            "phi" => self.phi()?,
            _ => {
                self.at = start;
                return self.expected("an instruction");
            }
        };
        Ok(Operation { opcode, operands, flags })
    }

    fn operands(&mut self, count: usize) -> Result<Vec<Operand>> {
        (0..count)
            .map(|position| if position == 0 { Ok(()) } else { self.expect(",") }.and_then(|()| self.typed()))
            .collect()
    }

    fn pair(&mut self, constant: bool) -> Result<Vec<Operand>> {
        let first = self.typed()?;
        self.expect(",")?;
        let second = if constant { self.typed()? } else { self.operand(first.ty.clone())? };
        Ok(vec![first, second])
    }

    /// Whether a comma comes next, and after it something other than an alignment or metadata. If so, takes the comma.
    fn eat_continuation(&mut self) -> bool {
        let is_suffix = self.token_at(1).kind == Kind::Metadata || matches!(self.peek_at(1), "align" | "addrspace");
        !is_suffix && self.eat(",")
    }

    fn further_operands(&mut self) -> Result<Vec<Operand>> {
        let mut operands = Vec::new();
        while self.eat_continuation() {
            self.eat("inrange");
            operands.push(self.typed()?);
        }
        Ok(operands)
    }

    fn indices(&mut self) -> Result<Vec<u64>> {
        std::iter::from_fn(|| self.eat_continuation().then(|| self.number())).collect()
    }

    fn phi(&mut self) -> Result<(Opcode, Vec<Operand>)> {
        let (ty, mut blocks, mut operands) = (self.ty()?, Vec::new(), Vec::new());
        while if blocks.is_empty() { self.peek() == "[" } else { self.eat_continuation() } {
            self.expect("[")?;
            operands.push(self.operand(ty.clone())?);
            self.expect(",")?;
            blocks.push(self.name(Kind::Local)?);
            self.expect("]")?;
        }
        Ok((Opcode::Phi(ty, blocks), operands))
    }

    fn label(&mut self) -> Result<String> {
        self.expect("label").and_then(|()| self.name(Kind::Local))
    }

    fn label_after_comma(&mut self) -> Result<String> {
        self.expect(",").and_then(|()| self.label())
    }

    fn terminator(&mut self) -> Result<Operation> {
        let (opcode, operands) = match self.next() {
            "ret" if self.eat("void") => (Opcode::Ret, Vec::new()),
            "ret" => (Opcode::Ret, self.operands(1)?),
            "br" if self.peek() == "label" => (Opcode::Br(vec![self.label()?]), Vec::new()),
            "br" => {
                let operands = self.operands(1)?;
                (Opcode::Br(vec![self.label_after_comma()?, self.label_after_comma()?]), operands)
            }
            "switch" => {
                let (mut operands, mut targets) = (self.operands(1)?, vec![self.label_after_comma()?]);
                self.expect("[")?;
                while !self.eat("]") {
                    operands.push(self.typed()?);
                    targets.push(self.label_after_comma()?);
                }
                (Opcode::Switch(targets), operands)
            }
            _ => (Opcode::Unreachable, Vec::new()),
        };
        Ok(Operation { opcode, operands, flags: Attributes::default() })
    }

    fn call(&mut self) -> Result<Operation> {
        let is_invoke = self.next() == "invoke";
        let (flags, result) = (self.leading_attributes()?, self.ty()?);
        let callee = self.operand(Type::Ptr)?;
        self.expect("(")?;
        let arguments = self.list(")", |parser| {
            if parser.eat("...") {
                return Ok((
                    Operand { ty: Type::Ptr, value: Value::Other("`...`".into(), Vec::new()) },
                    Attributes::default(),
                ));
            }
            let (ty, attributes) = (parser.ty()?, parser.value_attributes()?);
            Ok((parser.operand(ty)?, attributes))
        })?;
        let (mut operands, argument_attributes): (Vec<_>, _) = arguments.into_iter().unzip();
        operands.push(callee);
        let attributes = self.trailing_attributes()?;
        let bundle = |parser: &mut Self| {
            let name = parser.name(Kind::String)?;
            Ok((name, parser.expect("(").and_then(|()| parser.list(")", Self::typed))?))
        };
        let bundles = if self.eat("[") { self.list("]", bundle)? } else { Vec::new() };
        let mut next = None;
        if is_invoke {
            next = Some(self.expect("to").and_then(|()| self.label())?);
            self.expect("unwind").and_then(|()| self.label())?;
        }
        Ok(Operation {
            opcode: Opcode::Call(Call { result, attributes, argument_attributes, bundles, next }.into()),
            operands,
            flags,
        })
    }
}
