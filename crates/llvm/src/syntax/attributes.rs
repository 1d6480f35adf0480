//! Attributes, flags and metadata, all read into one form.

use super::lexer::Kind;
use super::values::integer;
use super::{Parser, Result};
use crate::ast::{Attribute, Attributes};

/// Words that start a value, and so end a list of attributes.
const VALUE_WORDS: &str = "true false null none zeroinitializer undef poison c splat asm blockaddress no_cfi ptrauth \
    dso_local_equivalent";

/// Metadata that means the same as the attribute of its name.
const VALUE_METADATA: &str = "range nonnull noundef align dereferenceable dereferenceable_or_null nofpclass";

/// Metadata that changes what an instruction may do in a way that is not modelled. It keeps its `!`.
const UNMODELLED_METADATA: &str = "fpmath invariant.load invariant.group callees llvm.access.group";

impl Parser<'_> {
    /// Reads attributes for as long as `more` holds.
    fn attributes_while(&mut self, more: fn(&Self) -> bool) -> Result<Attributes> {
        let mut all = Vec::new();
        while more(self) {
            match self.kind() {
                Kind::Hash if self.definitions.contains_key(self.peek()) => {
                    let inside = |parser: &Self| matches!(parser.kind(), Kind::Word | Kind::String);
                    all.extend(
                        self.follow(|parser| parser.expect("{").and_then(|()| parser.attributes_while(inside)))?.0,
                    );
                }
                // LLVM takes a group that is not defined as empty.
                Kind::Hash => drop(self.next()),
                Kind::Word | Kind::String => all.push(self.attribute()?),
                _ => break,
            }
        }
        Ok(Attributes(all))
    }

    /// Those that come before a type: flags, linkage, and the attributes of a result.
    pub(super) fn leading_attributes(&mut self) -> Result<Attributes> {
        self.attributes_while(|parser| !parser.at_type() && parser.kind() != Kind::Hash)
    }

    /// Those between the type of a parameter or argument and its value.
    pub(super) fn value_attributes(&mut self) -> Result<Attributes> {
        self.attributes_while(|parser| {
            let word = parser.peek();
            let is_value = VALUE_WORDS.split(' ').any(|known| known == word) || super::instructions::is_opcode(word);
            word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '"')
                && !is_value
                && integer(word).is_none()
                && !parser.at_type()
        })
    }

    /// Those that follow the parentheses of a function or a call, on the same line.
    pub(super) fn trailing_attributes(&mut self) -> Result<Attributes> {
        self.attributes_while(|parser| !parser.starts_line() && parser.peek() != "to")
    }

    pub(super) fn attribute(&mut self) -> Result<Attribute> {
        let is_string = self.kind() == Kind::String;
        let mut attribute = Attribute::named(self.next());
        match (attribute.name.as_str(), self.peek()) {
            (_, "=") => {
                self.next();
                attribute.words.push(self.next().trim_matches('"').into());
            }
            _ if is_string => {}
            ("align" | "cc", next) if next != "(" => attribute.numbers.push(self.number()?.into()),
            ("section" | "partition" | "gc" | "code_model", _) => drop(self.next()),
            ("personality" | "prefix" | "prologue", _) => drop(self.typed()?),
            ("byval", "(") => {
                self.next();
                attribute.ty = Some(self.ty()?);
                self.expect(")")?;
            }
            (_, "(") => self.arguments_into(&mut attribute),
            _ => {}
        }
        if attribute.name == "align" && !attribute.number().is_power_of_two() {
            return self.fail("an alignment must be a power of two".into());
        }
        Ok(attribute)
    }

    fn arguments_into(&mut self, attribute: &mut Attribute) {
        for at in self.skip_group() {
            let (token, text) = (&self.tokens[at], &self.text[self.tokens[at].range.clone()]);
            match integer(text)
                .or([("false", 0), ("true", 1)].into_iter().find(|pair| pair.0 == text).map(|pair| pair.1))
            {
                Some(number) => attribute.numbers.push(number as i128),
                None if token.kind != Kind::Mark || text == ":" => attribute.words.push(text.trim_matches('"').into()),
                None => {}
            }
        }
    }

    /// Reads `!name !node`, and adds it if it can change what the instruction means.
    pub(super) fn attachment(&mut self, to: &mut Attributes) -> Result<()> {
        let mut attribute = Attribute::named(&self.name(Kind::Metadata)?);
        if attribute.name == "llvm.loop" {
            self.metadata_node(&mut attribute, true)?;
            let must_progress = attribute.words.iter().any(|word| word == "llvm.loop.mustprogress");
            to.0.extend(must_progress.then(|| Attribute::named("mustprogress")));
        } else if VALUE_METADATA.split(' ').any(|name| name == attribute.name) {
            self.metadata_node(&mut attribute, false)?;
            attribute.words.clear();
            if attribute.name == "align" {
                attribute.name = "pointer-align".into();
            }
            to.0.push(attribute);
        } else if matches!(attribute.name.as_str(), "alias.scope" | "noalias") {
            to.0.push(Attribute { words: self.scopes()?, ..Attribute::named(&format!("!{}", attribute.name)) });
        } else {
            if UNMODELLED_METADATA.split(' ').any(|name| name == attribute.name) {
                to.0.push(Attribute::named(&format!("!{}", attribute.name)));
            }
            if self.next() == "!" || self.peek() == "(" {
                self.skip_group();
            }
        }
        Ok(())
    }

    /// Reads a list of alias scopes, with their domains. Nodes are numbered as the function first mentions them, so
    /// that the words do not depend on the rest of the file.
    pub(super) fn scopes(&mut self) -> Result<Vec<String>> {
        let mut list = Attribute::named("");
        self.metadata_node(&mut list, true)?;
        for word in list.words.iter_mut().filter(|word| self.definitions.contains_key(word.as_str())) {
            let next = self.scope_numbers.len();
            *word = format!("!{}", self.scope_numbers.entry(word.clone()).or_insert(next));
        }
        Ok(list.words)
    }

    /// Adds the numbers and words of a node, and if `deep`, of the nodes that it names.
    fn metadata_node(&mut self, to: &mut Attribute, deep: bool) -> Result<()> {
        if self.kind() == Kind::Metadata && self.peek_at(1) != "(" {
            return self.follow(|parser| {
                parser.eat("distinct");
                parser.metadata_node(to, deep)
            });
        }
        self.next();
        let start = self.at;
        self.arguments_into(to);
        let end = self.at;
        for at in (start..end).filter(|_| deep) {
            self.at = at;
            if self.kind() == Kind::Metadata && self.definitions.contains_key(self.peek()) {
                self.metadata_node(to, false)?;
            }
        }
        self.at = end;
        Ok(())
    }
}
