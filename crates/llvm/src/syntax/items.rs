//! The top level of a file: functions, globals and the data layout.

use super::lexer::Kind;
use super::{Parser, Result};
use crate::ast::{Attributes, Block, File, Function, Global, Inst, Opcode, Operand, Param, Symbol, Type};
use crate::layout::DataLayout;

/// Gives unnamed values and blocks their numbers.
#[derive(Default)]
struct Numbering(u64);

impl Numbering {
    fn name(&mut self, written: Option<String>) -> String {
        let name = written.unwrap_or_else(|| self.0.to_string());
        self.0 = name.parse::<u64>().map_or(self.0, |number| number.saturating_add(1));
        name
    }
}

fn is_internal(attributes: &Attributes) -> bool {
    attributes.has("internal") || attributes.has("private")
}

impl Parser<'_> {
    pub(super) fn file(&mut self) -> Result<File> {
        let mut file = File::default();
        loop {
            let start = self.at;
            let (name, symbol) = match (self.kind(), self.peek()) {
                (Kind::End, _) => return Ok(file),
                (Kind::Global, _) => self.global(&mut file)?,
                (_, "define" | "declare") => {
                    file.functions.push(self.function()?);
                    let index = file.functions.len() - 1;
                    (file.functions[index].name.clone(), Symbol::Function(index))
                }
                _ => {
                    self.other_item(&mut file)?;
                    continue;
                }
            };
            if file.symbols.insert(name.clone(), symbol).is_some() {
                self.at = start;
                return self.fail(format!("`@{name}` is defined twice"));
            }
        }
    }

    fn other_item(&mut self, file: &mut File) -> Result<()> {
        let word = self.peek();
        if word == "target" && self.peek_at(1) == "datalayout" {
            file.layout = DataLayout::parse(self.peek_at(3).trim_matches('"'));
        }
        let is_known =
            matches!(word, "target" | "source_filename" | "attributes" | "module" | "uselistorder" | "uselistorder_bb")
                || (self.peek_at(1) == "="
                    && (word.starts_with('$') || matches!(self.kind(), Kind::Local | Kind::Metadata)))
                || matches!(word, "^" | "$");
        if !is_known {
            return self.expected("a function, a global or another top-level item");
        }
        self.next();
        self.skip_line();
        Ok(())
    }

    fn global(&mut self, file: &mut File) -> Result<(String, Symbol)> {
        let name = self.name(Kind::Global)?;
        self.expect("=")?;
        let mut properties = Attributes::default();
        while self.kind() == Kind::Word && !matches!(self.peek(), "global" | "constant" | "alias" | "ifunc") {
            properties.0.push(self.attribute()?);
        }
        let constant = self.eat("constant");
        if !constant && !self.eat("global") {
            if !matches!(self.peek(), "alias" | "ifunc") {
                return self.expected("`global` or `constant`");
            }
            let skipped = self.skip_line();
            return Ok((name, Symbol::Alias(self.names_among(skipped, Kind::Global))));
        }
        let ty = self.ty()?;
        let is_declared = properties.has("external") || properties.has("extern_weak");
        let initializer = if is_declared { None } else { Some(self.operand(ty.clone())?) };
        while self.eat(",") {
            match self.kind() {
                Kind::Metadata => self.attachment(&mut Attributes::default())?,
                _ => properties.0.push(self.attribute()?),
            }
        }
        self.skip_line();
        let replaceable =
            ["weak", "linkonce", "common", "externally_initialized"].iter().any(|word| properties.has(word));
        file.globals.push(Global {
            name: name.clone(),
            ty,
            has_undef: initializer.as_ref().is_some_and(Operand::holds_undef),
            initializer: initializer.filter(|_| !(replaceable && constant)),
            internal: is_internal(&properties) && !replaceable,
            constant,
            align: properties.get("align").map(|align| align.number()),
            unsupported: ["extern_weak", "addrspace"].into_iter().find(|word| properties.has(word)).map(String::from),
        });
        Ok((name, Symbol::Global(file.globals.len() - 1)))
    }

    fn function(&mut self) -> Result<Function> {
        let start = self.token_at(0).range.start;
        let has_body = self.next() == "define";
        self.scope_numbers.clear();
        self.function_metadata()?;
        let result_attributes = self.leading_attributes()?;
        let result = self.ty()?;
        let (name_range, name) = (self.token_at(0).range.clone(), self.name(Kind::Global)?);
        let (mut numbering, mut variadic) = (Numbering::default(), false);
        self.expect("(")?;
        let params = self.list(")", |parser| {
            variadic = parser.eat("...");
            if variadic { Ok(None) } else { parser.param(&mut numbering).map(Some) }
        })?;
        let mut attributes = self.trailing_attributes()?;
        while has_body && matches!(self.kind(), Kind::Word | Kind::String) {
            attributes.0.push(self.attribute()?);
            attributes.0.extend(self.trailing_attributes()?.0);
        }
        self.function_metadata()?;
        let blocks = if has_body { self.body(&mut numbering)? } else { Vec::new() };
        let (params, range) = (params.into_iter().flatten().collect(), self.range_from(start));
        let internal = is_internal(&result_attributes);
        Ok(Function {
            name,
            internal,
            result,
            result_attributes,
            params,
            variadic,
            attributes,
            blocks,
            name_range,
            range,
        })
    }

    fn function_metadata(&mut self) -> Result<()> {
        while self.kind() == Kind::Metadata && self.peek_at(1) != "=" {
            self.attachment(&mut Attributes::default())?;
        }
        Ok(())
    }

    fn param(&mut self, numbering: &mut Numbering) -> Result<Param> {
        let (ty, attributes) = (self.ty()?, self.value_attributes()?);
        let written = if self.kind() == Kind::Local { Some(self.name(Kind::Local)?) } else { None };
        Ok(Param { name: numbering.name(written), ty, attributes })
    }

    fn body(&mut self, numbering: &mut Numbering) -> Result<Vec<Block>> {
        self.expect("{")?;
        let mut blocks = vec![self.block(numbering)?];
        while !self.eat("}") {
            if self.eat("uselistorder") {
                self.skip_line();
            } else {
                blocks.push(self.block(numbering)?);
            }
        }
        Ok(blocks)
    }

    fn block(&mut self, numbering: &mut Numbering) -> Result<Block> {
        let is_labelled = matches!(self.kind(), Kind::Word | Kind::String) && self.peek_at(1) == ":";
        let label = if is_labelled { Some(self.name(self.kind())?).inspect(|_| self.at += 1) } else { None };
        let mut block = Block { name: numbering.name(label), insts: Vec::new() };
        loop {
            while self.peek().starts_with("#dbg_") {
                self.next();
                self.skip_group();
            }
            let start = self.token_at(0).range.start;
            let is_named = self.kind() == Kind::Local && self.peek_at(1) == "=";
            let written = if is_named { Some(self.name(Kind::Local)?).inspect(|_| self.at += 1) } else { None };
            let (mut operation, ends_block) = self.instruction()?;
            let range = self.range_from(start);
            self.instruction_suffix(&mut operation.flags)?;
            let has_result = match &operation.opcode {
                Opcode::Call(call) => call.result != Type::Void,
                Opcode::Store | Opcode::Unsupported(_) => is_named,
                _ => !ends_block,
            };
            block.insts.push(Inst { name: has_result.then(|| numbering.name(written)), operation, range });
            if ends_block {
                return Ok(block);
            }
        }
    }

    fn instruction_suffix(&mut self, flags: &mut Attributes) -> Result<()> {
        while self.eat(",") {
            match self.kind() {
                Kind::Metadata => self.attachment(flags)?,
                Kind::Word if matches!(self.peek(), "align" | "addrspace") => flags.0.push(self.attribute()?),
                _ => return self.expected("an alignment or metadata"),
            }
        }
        Ok(())
    }
}
