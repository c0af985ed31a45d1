//! A hash of a function that only changes when its meaning may have.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Item, Pat, Signature, Stmt, Token};

use crate::shape::{bare, jumps};

/// Hashes the parameters, result type and body.
///
/// The name, visibility, attributes other than `cfg`, comments, and everything that rustfmt may
/// change make no difference.
pub fn fingerprint(signature: &Signature, body: &Block) -> u64 {
    let mut body = body.clone();
    Normalise.visit_block_mut(&mut body);
    let mut hash = Fnv::new();
    for part in [
        signature.generics.params.to_token_stream(),
        signature.inputs.to_token_stream(),
        signature.output.to_token_stream(),
        body.to_token_stream(),
    ] {
        hash.tokens(part);
        hash.word("|");
    }
    hash.0
}

/// Puts every expression in exactly one pair of parentheses, so that neither the user's nor the
/// printer's choice of them counts.
struct Normalise;

impl VisitMut for Normalise {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if !std::ptr::eq(bare(expr), expr) {
            *expr = bare(expr).clone();
        }
        visit_mut::visit_expr_mut(self, expr);
        *expr = Expr::Paren(syn::ExprParen {
            attrs: Vec::new(),
            paren_token: Default::default(),
            expr: Box::new(std::mem::replace(expr, Expr::PLACEHOLDER)),
        });
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        let mut imports = Vec::new();
        block.stmts.retain_mut(|stmt| match stmt {
            Stmt::Item(Item::Use(import)) => {
                words(import.tree.to_token_stream(), &mut imports);
                false
            }
            Stmt::Expr(Expr::Verbatim(empty), _) => !empty.is_empty(),
            Stmt::Expr(expr, semi) => {
                if jumps(expr) || matches!(expr, Expr::While(_) | Expr::ForLoop(_) | Expr::Loop(_))
                {
                    *semi = None;
                }
                true
            }
            _ => true,
        });
        visit_mut::visit_block_mut(self, block);
        imports.sort();
        let imports = Expr::Verbatim(quote::quote!(#(#imports)*));
        block.stmts.insert(0, Stmt::Expr(imports, None));
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        arm.comma = Some(Default::default());
        visit_mut::visit_arm_mut(self, arm);
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        if let Pat::Or(or) = pattern {
            or.leading_vert = None;
        }
        visit_mut::visit_pat_mut(self, pattern);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        call.delimiter = syn::MacroDelimiter::Paren(Default::default());
        let list = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        if let Ok(mut list) = list {
            list.iter_mut().for_each(|expr| self.visit_expr_mut(expr));
            call.tokens = list.into_token_stream();
        } else {
            let repeat = Group::new(Delimiter::Bracket, call.tokens.clone());
            if let Ok(mut repeat) = syn::parse2(repeat.into_token_stream()) {
                self.visit_expr_mut(&mut repeat);
                call.tokens = repeat.into_token_stream();
            }
        }
    }

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}
}

fn words(tokens: TokenStream, into: &mut Vec<proc_macro2::Ident>) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => words(group.stream(), into),
            TokenTree::Ident(word) => into.push(word),
            _ => {}
        }
    }
}

/// 64-bit FNV-1a.
pub(crate) struct Fnv(pub u64);

impl Fnv {
    pub fn new() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }

    pub fn word(&mut self, word: &str) {
        // A string that spans lines must not depend on the checkout's line endings.
        for byte in word.bytes().filter(|byte| *byte != b'\r').chain([0xff]) {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
    }

    fn tokens(&mut self, tokens: TokenStream) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let mut rest = tokens.as_slice();
        while let [token, after @ ..] = rest {
            rest = after;
            match token {
                TokenTree::Punct(p) if p.as_char() == ',' && ends_list(after.first()) => {}
                TokenTree::Punct(p) if p.as_char() == '#' && inert_attribute(after) > 0 => {
                    rest = &after[inert_attribute(after)..];
                }
                TokenTree::Group(group) => self.group(group),
                other => self.word(&other.to_string()),
            }
        }
    }

    fn group(&mut self, group: &Group) {
        let open = match group.delimiter() {
            Delimiter::Parenthesis => "(",
            Delimiter::Brace => "{",
            Delimiter::Bracket => "[",
            Delimiter::None => return self.tokens(group.stream()),
        };
        self.word(open);
        self.tokens(group.stream());
        self.word(")");
    }
}

fn ends_list(next: Option<&TokenTree>) -> bool {
    match next {
        None => true,
        Some(TokenTree::Punct(p)) => matches!(p.as_char(), '>' | '|'),
        Some(TokenTree::Group(group)) => group.delimiter() == Delimiter::Brace,
        Some(_) => false,
    }
}

/// How many of the tokens after a `#` make up an attribute that cannot change the meaning.
fn inert_attribute(after: &[TokenTree]) -> usize {
    let bang =
        usize::from(matches!(after.first(), Some(TokenTree::Punct(p)) if p.as_char() == '!'));
    match after.get(bang) {
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Bracket => {
            let name = group.stream().into_iter().next();
            let is_cfg = matches!(name, Some(TokenTree::Ident(name)) if name == "cfg");
            if is_cfg { 0 } else { bang + 1 }
        }
        _ => 0,
    }
}
