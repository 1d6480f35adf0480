//! Fragment specifiers (`$e:expr`): which tokens may start one, and how far it reaches.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};

use super::tokens::{Token, to_stream};
use crate::source::fresh_span;

const RESERVED: &[&str] = &[
    "_", "as", "async", "await", "box", "break", "const", "continue", "do", "dyn", "else", "enum", "extern", "fn",
    "for", "if", "impl", "in", "let", "loop", "match", "mod", "move", "mut", "pub", "ref", "return", "static",
    "struct", "trait", "try", "type", "typeof", "unsafe", "use", "where", "while", "yield",
];
const STARTS_EXPR: &[&str] = &[
    "!", "-", "*", "|", "||", "&", "&&", "..", "...", "..=", "<", "<<", "::", "#", "async", "box", "break", "continue",
    "do", "for", "if", "loop", "match", "move", "return", "static", "try", "unsafe", "while", "yield",
];
const STARTS_TYPE: &[&str] =
    &["_", "!", "*", "&", "&&", "?", "<", "<<", "::", "dyn", "extern", "fn", "for", "impl", "typeof", "unsafe"];
const STARTS_PATTERN: &[&str] = &["&", "&&", "-", "..", "...", "..=", "<", "<<", "::"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fragment {
    Block,
    Expr,
    /// Before edition 2024, `expr` does not match `_` or `const { .. }`.
    Expr2021,
    Ident,
    Item,
    Lifetime,
    Literal,
    Meta,
    Pat,
    /// A pattern with no `|` at its top.
    PatParam,
    Path,
    Stmt,
    Tt,
    Ty,
    Vis,
}

thread_local! {
    /// A matched fragment is passed on as an invisible group, whose span tells which kind it was.
    static KIND_SPANS: Vec<(Fragment, Span)> = {
        use Fragment::*;
        [Block, Expr, Item, Literal, Meta, Pat, Path, Ty, Vis].map(|kind| (kind, fresh_span())).into()
    };
}

/// The kind of an already matched fragment.
fn kind_of(token: &Token) -> Option<Fragment> {
    let TokenTree::Group(group) = token.first() else { return None };
    if group.delimiter() != Delimiter::None {
        return None;
    }
    let tagged = KIND_SPANS.with(|spans| spans.iter().find(|(_, span)| span.join(group.span()).is_some()).copied());
    Some(tagged.map_or(Fragment::Expr, |(kind, _)| kind))
}

impl Fragment {
    pub fn named(name: &str, edition: u16) -> Option<Fragment> {
        Some(match name {
            "block" => Fragment::Block,
            "expr" if edition >= 2024 => Fragment::Expr,
            "expr" | "expr_2021" => Fragment::Expr2021,
            "ident" => Fragment::Ident,
            "item" => Fragment::Item,
            "lifetime" => Fragment::Lifetime,
            "literal" => Fragment::Literal,
            "meta" => Fragment::Meta,
            "pat" if edition >= 2021 => Fragment::Pat,
            "pat" | "pat_param" => Fragment::PatParam,
            "path" => Fragment::Path,
            "stmt" => Fragment::Stmt,
            "tt" => Fragment::Tt,
            "ty" => Fragment::Ty,
            "vis" => Fragment::Vis,
            _ => return None,
        })
    }

    /// Whether the matcher commits to this fragment on seeing `token`.
    pub fn may_start_with(self, token: &Token) -> bool {
        if let Some(kind) = kind_of(token) {
            return self.accepts(kind, token);
        }
        let text = token.text.as_str();
        let delimiter = token.group().map(|(delimiter, _)| delimiter);
        let round_or_square = matches!(delimiter, Some(Delimiter::Parenthesis | Delimiter::Bracket));
        let is_name = token.is_ident() && !RESERVED.contains(&text);
        match self {
            Fragment::Block => delimiter == Some(Delimiter::Brace),
            Fragment::Expr => text == "_" || text == "const" || Fragment::Expr2021.may_start_with(token),
            Fragment::Expr2021 => {
                is_name
                    || token.is_literal()
                    || token.is_lifetime()
                    || delimiter.is_some()
                    || STARTS_EXPR.contains(&text)
            }
            Fragment::Ident => token.is_ident() && text != "_",
            Fragment::Item | Fragment::Stmt | Fragment::Tt => true,
            Fragment::Lifetime => token.is_lifetime(),
            Fragment::Literal => token.is_literal() || text == "-",
            Fragment::Meta | Fragment::Path => token.is_ident() || text == "::",
            Fragment::Pat => text == "|" || Fragment::PatParam.may_start_with(token),
            Fragment::PatParam => {
                token.is_ident() || token.is_literal() || round_or_square || STARTS_PATTERN.contains(&text)
            }
            Fragment::Ty => {
                (is_name && !token.is_literal())
                    || token.is_lifetime()
                    || round_or_square
                    || STARTS_TYPE.contains(&text)
            }
            Fragment::Vis => text == "," || token.is_ident() || Fragment::Ty.may_start_with(token),
        }
    }

    /// Whether this fragment may start with one of `kind` that another macro passed on.
    fn accepts(self, kind: Fragment, token: &Token) -> bool {
        use Fragment::*;
        match self {
            Item | Stmt | Tt | Vis => true,
            Ident | Lifetime => false,
            Block => matches!(kind, Block | Expr | Literal),
            Expr | Expr2021 => matches!(kind, Block | Expr | Literal | Path),
            Literal => syn::parse2::<syn::Lit>(to_stream(std::slice::from_ref(token))).is_ok(),
            Meta | Path => matches!(kind, Expr | Literal | Meta | Pat | Path | Ty),
            Pat | PatParam => matches!(kind, Expr | Literal | Meta | Pat | Path | Ty),
            Ty => matches!(kind, Path | Ty),
        }
    }

    /// How many of `tokens` the fragment takes, or `None` if they do not parse as one.
    pub fn length(self, tokens: &[Token]) -> Option<usize> {
        if matches!(self, Fragment::Ident | Fragment::Lifetime | Fragment::Tt) {
            return Some(1);
        }
        if self == Fragment::Stmt {
            return statement_length(tokens);
        }
        // Trying the tokens before the next separator first keeps long lists linear.
        let separator = tokens.iter().position(|token| matches!(token.text.as_str(), "," | ";" | "=>"));
        let short = separator.filter(|_| self != Fragment::Item).and_then(|end| self.parse_prefix(&tokens[..end]));
        short.or_else(|| self.parse_prefix(tokens))
    }

    fn parse_prefix(self, tokens: &[Token]) -> Option<usize> {
        let parser = |input: ParseStream| {
            self.skip(input)?;
            Ok(input.parse::<TokenStream>()?.into_iter().count())
        };
        let mut left = parser.parse2(to_stream(tokens)).ok()?;
        let mut length = tokens.len();
        while left > 0 {
            length = length.checked_sub(1)?;
            left = left.checked_sub(tokens[length].trees.len())?;
        }
        Some(length)
    }

    fn skip(self, input: ParseStream) -> syn::Result<()> {
        match self {
            Fragment::Block => input.parse::<syn::Block>().map(drop),
            Fragment::Item => input.parse::<syn::Item>().map(drop),
            Fragment::Literal => input.parse::<syn::Lit>().map(drop),
            Fragment::Meta => input.parse::<syn::Meta>().map(drop),
            Fragment::Pat => syn::Pat::parse_multi_with_leading_vert(input).map(drop),
            Fragment::PatParam => syn::Pat::parse_single(input).map(drop),
            Fragment::Path => input.parse::<syn::TypePath>().map(drop),
            Fragment::Ty => input.parse::<syn::Type>().map(drop),
            Fragment::Vis => input.parse::<syn::Visibility>().map(drop),
            _ => input.parse::<syn::Expr>().map(drop),
        }
    }

    /// The matched tokens as they are substituted: one unit, which no neighbouring operator can split.
    pub fn capture(self, tokens: &[Token]) -> TokenStream {
        let mut stream = to_stream(tokens);
        let kind = match self {
            Fragment::Ident | Fragment::Lifetime | Fragment::Tt | Fragment::Stmt => return stream,
            Fragment::Expr2021 => Fragment::Expr,
            Fragment::PatParam => Fragment::Pat,
            kind => kind,
        };
        if let [only] = tokens
            && kind_of(only).is_some()
            && let Some((_, inner)) = only.group()
        {
            stream = inner;
        }
        // The parser looks through invisible groups in patterns, so alternatives need real brackets.
        if kind == Fragment::Pat && tokens.iter().any(|token| token.text == "|") {
            stream = TokenTree::Group(Group::new(Delimiter::Parenthesis, stream)).into();
        }
        let mut group = Group::new(Delimiter::None, stream);
        if let Some((_, span)) = KIND_SPANS.with(|spans| spans.iter().find(|(tag, _)| *tag == kind).copied()) {
            group.set_span(span);
        }
        TokenTree::Group(group).into()
    }
}

/// A `stmt` stops short of its semicolon, unless it is an item.
fn statement_length(tokens: &[Token]) -> Option<usize> {
    if tokens.first()?.text == "let" {
        let is_complete = |&end: &usize| {
            let statement = to_stream(&tokens[..end]);
            syn::parse2::<syn::Stmt>(quote::quote!(#statement;)).is_ok()
        };
        let is_end = |&end: &usize| tokens.get(end).is_none_or(|token| matches!(token.text.as_str(), "," | ";" | "=>"));
        return (1..=tokens.len()).filter(is_end).find(is_complete);
    }
    Fragment::Expr.length(tokens).or_else(|| Fragment::Item.length(tokens))
}
