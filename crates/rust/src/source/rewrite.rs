//! Valid syntax that the parser does not read: parameters without a name in the traits of edition 2015, and ranges
//! without a start in slice patterns.

use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use quote::quote_spanned;
use syn::parse::{ParseStream, Parser};

/// Parses the tokens as they are, or else rewritten. An error is about the tokens as they are.
pub fn parse_leniently<T>(
    mut parser: impl FnMut(ParseStream) -> syn::Result<T>,
    tokens: TokenStream,
) -> syn::Result<T> {
    let mut parse = |tokens| (&mut parser).parse2(tokens);
    parse(tokens.clone()).or_else(|error| {
        let named = name_parameters(tokens, false);
        parse(named.clone()).or_else(|_| parse(enclose_open_ranges(named, false))).or(Err(error))
    })
}

fn is_punct(tree: &TokenTree, wanted: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

fn is_word(tree: &TokenTree, wanted: &str) -> bool {
    matches!(tree, TokenTree::Ident(word) if word == wanted)
}

/// How far each token stands within `<..>`.
fn angle_depths(trees: &[TokenTree]) -> Vec<i32> {
    let mut depth = 0;
    let depth_after = |(at, tree): (usize, &TokenTree)| {
        let ends_arrow = at > 0 && is_punct(&trees[at - 1], '-');
        depth += i32::from(is_punct(tree, '<')) - i32::from(is_punct(tree, '>') && !ends_arrow);
        depth
    };
    trees.iter().enumerate().map(depth_after).collect()
}

fn with_stream(group: &Group, stream: TokenStream) -> TokenTree {
    let mut changed = Group::new(group.delimiter(), stream);
    changed.set_span(group.span());
    changed.into()
}

/// Gives the name `_` to each parameter of a trait's method that has none.
fn name_parameters(tokens: TokenStream, in_trait: bool) -> TokenStream {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let depths = angle_depths(&trees);
    let (mut after_trait, mut after_fn) = (false, false);
    let rewrite = |(at, tree): (usize, &TokenTree)| {
        after_trait |= is_word(tree, "trait");
        after_fn |= in_trait && is_word(tree, "fn") && matches!(trees.get(at + 1), Some(TokenTree::Ident(_)));
        let TokenTree::Group(group) = tree else { return tree.clone() };
        match group.delimiter() {
            Delimiter::Parenthesis if depths[at] == 0 && std::mem::take(&mut after_fn) => {
                with_stream(group, named(group.stream()))
            }
            Delimiter::Brace => with_stream(group, name_parameters(group.stream(), std::mem::take(&mut after_trait))),
            _ => tree.clone(),
        }
    };
    trees.iter().enumerate().map(rewrite).collect()
}

fn named(parameters: TokenStream) -> TokenStream {
    let trees: Vec<TokenTree> = parameters.into_iter().collect();
    let tagged: Vec<(&TokenTree, i32)> = trees.iter().zip(angle_depths(&trees)).collect();
    let mut output = TokenStream::new();
    for parameter in tagged.split_inclusive(|&(tree, depth)| depth == 0 && is_punct(tree, ',')) {
        let starts_path = |tree: &TokenTree| matches!(tree, TokenTree::Punct(it) if it.spacing() == Spacing::Joint);
        let colon = parameter.iter().find(|(tree, _)| is_punct(tree, ':'));
        let is_named = colon.is_some_and(|(colon, _)| !starts_path(colon));
        if !is_named && (colon.is_some() || !parameter.iter().any(|(tree, _)| is_word(tree, "self"))) {
            output.extend(quote_spanned!(parameter[0].0.span()=> _:));
        }
        output.extend(parameter.iter().map(|&(tree, _)| tree.clone()));
    }
    output
}

/// Puts parentheses around each `..=end` and `..end` that is a whole element between square brackets.
fn enclose_open_ranges(tokens: TokenStream, in_brackets: bool) -> TokenStream {
    let enclose = |tree| match &tree {
        TokenTree::Group(it) => with_stream(it, enclose_open_ranges(it.stream(), it.delimiter() == Delimiter::Bracket)),
        _ => tree,
    };
    let trees: Vec<TokenTree> = tokens.into_iter().map(enclose).collect();
    let mut output = TokenStream::new();
    for piece in trees.split_inclusive(|tree| is_punct(tree, ',')) {
        let (element, comma) = piece.split_at(piece.len() - usize::from(is_punct(&piece[piece.len() - 1], ',')));
        let is_of_end = |tree: &TokenTree| !matches!(tree, TokenTree::Punct(it) if !"=-:".contains(it.as_char()));
        match element {
            [first, second, end @ ..]
                if in_brackets
                    && is_punct(first, '.')
                    && is_punct(second, '.')
                    && !end.is_empty()
                    && end.iter().all(is_of_end) =>
            {
                output.extend(quote_spanned!(first.span()=> (#(#element)*) #(#comma)*));
            }
            _ => output.extend(piece.iter().cloned()),
        }
    }
    output
}
