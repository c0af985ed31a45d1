//! Which code may touch files, the network, processes or foreign code, itself or through callees.
//!
//! Types are not known, so calls are matched by name: `x.save()` may be any method called `save`.
//! That errs towards calling too little.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{ImplItem, Item, TraitItem};

use crate::index::{Compiled, Target, path_at};
use crate::index::{is_marked, names_in};

/// The parts of the standard library that reach outside the process, and what they touch.
pub const OUTSIDE: [(&str, &str); 10] = [
    ("fs", "files"),
    ("path", "files"),
    ("net", "the network"),
    ("process", "processes"),
    ("os::unix", "the system"),
    ("os::windows", "the system"),
    ("io::stdin", "standard input"),
    ("env::set_current_dir", "the system"),
    ("arch::asm", "foreign code"),
    ("ffi::CString", "foreign code"),
];
const FOREIGN: &str = "foreign code";

/// A function, a type, a constant or a macro.
#[derive(Default)]
struct Node {
    /// The ways to mention it: `name`, `Type::name`, `.name` for a method, `*::name` for a trait's
    /// own method, and `?::name` for a member of a type that is not known.
    names: Vec<String>,
    mentions: BTreeSet<String>,
    crates: BTreeSet<String>,
    touches: Option<&'static str>,
    is_unsafe: bool,
    /// Whether it calls a function that the source neither defines nor imports.
    calls_a_stranger: bool,
}

/// What the items of a package mention.
#[derive(Default)]
pub struct Effects(Vec<Node>);

/// Where some tokens are written.
#[derive(Clone, Copy)]
struct Setting<'a> {
    index: &'a Compiled<'a>,
    module: &'a str,
    owner: &'a str,
    /// Whether a build script writes items, which may declare foreign functions.
    has_unseen_items: bool,
}

impl Node {
    fn new(names: Vec<String>, syntax: &impl ToTokens, setting: Setting<'_>) -> Self {
        let mut node = Self {
            names,
            ..Self::default()
        };
        node.read(syntax.to_token_stream(), setting);
        if setting.has_unseen_items && node.is_unsafe && node.calls_a_stranger {
            node.touches = Some(FOREIGN);
        }
        let globs = setting.index.names.foreign_globs.get(setting.module);
        globs
            .into_iter()
            .flatten()
            .for_each(|path| node.note_foreign(path));
        node
    }

    fn note_foreign(&mut self, path: &str) {
        let (first, rest) = path.split_once("::").unwrap_or((path, ""));
        if ["std", "core"].contains(&first) {
            let part = OUTSIDE
                .iter()
                .find(|(part, _)| crate::index::is_within(rest, part));
            self.touches = self.touches.or(part.map(|(_, what)| *what));
        } else {
            self.crates.insert(first.into());
        }
    }

    fn read(&mut self, stream: TokenStream, setting: Setting<'_>) {
        let tokens: Vec<_> = stream.into_iter().collect();
        let is_mark = |at: Option<usize>, mark: char| matches!(at.and_then(|at| tokens.get(at)), Some(TokenTree::Punct(it)) if it.as_char() == mark);
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let path = path_at(&tokens[at..]);
            let end = at + (3 * path.len()).saturating_sub(2).max(1);
            let (before, earlier) = (at.checked_sub(1), at.checked_sub(2));
            match token {
                TokenTree::Group(_) if is_mark(before, '#') => {}
                TokenTree::Group(group) => self.read(group.stream(), setting),
                TokenTree::Ident(name) if is_mark(before, '.') && !is_mark(earlier, '.') => {
                    _ = self.mentions.insert(format!(".{name}"))
                }
                TokenTree::Ident(name)
                    if is_mark(before, ':')
                        && is_mark(earlier, ':')
                        && is_mark(at.checked_sub(3), '>') =>
                {
                    self.mentions.insert(format!("?::{name}"));
                }
                TokenTree::Ident(word) if word == "unsafe" => self.is_unsafe = true,
                TokenTree::Ident(word) if word == "extern" || word == "asm" => {
                    self.touches = Some(FOREIGN)
                }
                TokenTree::Ident(_) => {
                    // An import within a function, such as `use std::{fs, io}`.
                    if let (true, Some(TokenTree::Group(list))) =
                        (is_mark(Some(end), ':'), tokens.get(end + 2))
                    {
                        names_in(&list.to_string()).for_each(|name| {
                            self.note_foreign(&format!("{}::{name}", path.join("::")))
                        });
                    }
                    let is_function = is_mark(Some(end), ':') && is_mark(Some(end + 1), ':')
                        || matches!(tokens.get(end), Some(TokenTree::Group(it)) if it.delimiter() == Delimiter::Parenthesis);
                    let is_called = is_function || is_mark(Some(end), '!');
                    let is_known = self.note_path(&path, is_called, setting);
                    let is_defined = matches!(before.map(|at| &tokens[at]), Some(TokenTree::Ident(word)) if word == "fn");
                    let is_a_name = || syn::parse_str::<syn::Path>(&path.join("::")).is_ok();
                    self.calls_a_stranger |= is_function && !is_known && !is_defined && is_a_name();
                }
                _ => {}
            }
            at = end;
        }
    }

    /// Returns whether the path leads to an item, a type or another crate.
    fn note_path(
        &mut self,
        path: &[String],
        is_called: bool,
        Setting {
            index,
            module,
            owner,
            ..
        }: Setting<'_>,
    ) -> bool {
        let is_type = |name: &&String| name.starts_with(char::is_uppercase);
        let mut own_type = (path[0] == "Self")
            .then(|| owner.to_owned())
            .filter(|it| it.len() > 1);
        let meanings = [false, true].map(|is_value| index.names.resolve(module, path, is_value));
        let is_known = meanings
            .iter()
            .flatten()
            .any(|(it, _)| !matches!(it, Target::Module(_)))
            || path.iter().any(|it| is_type(&it))
                && (path.len() > 1 || ["Some", "Ok", "Err", "Self"].contains(&path[0].as_str()));
        for (target, _) in meanings.into_iter().flatten() {
            match target {
                Target::Foreign(whole) => {
                    self.note_foreign(&whole);
                    own_type = Some(String::new());
                }
                Target::Item(item) => {
                    let item = &index.items[item].item;
                    own_type = own_type
                        .or(name_of(item)
                            .filter(|_| matches!(item, Item::Struct(_) | Item::Enum(_))));
                    self.mentions.extend(name_of(item));
                }
                Target::Module(_) => {}
            }
        }
        self.mentions.extend(path.iter().filter(is_type).cloned());
        match (path, own_type) {
            ([.., outer, _], _) if ["Vec", "String", "Box"].contains(&outer.as_str()) => {}
            ([.., outer, name], Some(ty)) if is_type(&outer) => self
                .mentions
                .extend([format!("{ty}::{name}"), format!("*::{name}")]),
            ([.., outer, name], None) if is_type(&outer) => {
                _ = self.mentions.insert(format!("?::{name}"))
            }
            ([.., name], _) if is_called || path.len() > 1 => {
                _ = self.mentions.insert(name.clone())
            }
            _ => {}
        }
        is_known
    }
}

fn name_of(item: &Item) -> Option<String> {
    let name = match item {
        Item::Fn(it) => &it.sig.ident,
        Item::Const(it) => &it.ident,
        Item::Static(it) => &it.ident,
        Item::Struct(it) => &it.ident,
        Item::Enum(it) => &it.ident,
        Item::Type(it) => &it.ident,
        Item::Macro(it) => it.ident.as_ref()?,
        _ => return None,
    };
    Some(name.to_string())
}

/// The ways to mention a member.
fn member(owner: &str, name: &impl std::fmt::Display) -> Vec<String> {
    vec![
        format!("{owner}::{name}"),
        format!(".{name}"),
        format!("?::{name}"),
    ]
}

/// Every way to mention whatever a macro may define with these tokens.
fn written_by(call: &syn::Macro, is_definition: bool) -> Vec<String> {
    let text = call.tokens.to_string();
    let words: Vec<_> = names_in(&text).collect();
    let defines = |pair: &&[&str]| ["fn", "ref", "static"].contains(&pair[0]);
    let mut names: BTreeSet<_> = words
        .windows(2)
        .filter(defines)
        .map(|pair| pair[1])
        .collect();
    names.extend(
        words
            .iter()
            .filter(|_| !is_definition && !words.contains(&"fn")),
    );
    names
        .into_iter()
        .flat_map(|name| member("*", &name).into_iter().chain([name.into()]))
        .collect()
}

impl Effects {
    /// Reads every item.
    pub fn of(indexes: &[Compiled<'_>]) -> Self {
        let mut nodes = Vec::new();
        for index in indexes {
            let is_unseen = |item: &Item| matches!(item, Item::Macro(it) if it.mac.path.is_ident("include") && it.mac.parse_body::<syn::LitStr>().is_err());
            let has_unseen_items = index.items.iter().any(|it| is_unseen(&it.item));
            for placed in &index.items {
                let setting = Setting {
                    index,
                    module: &placed.module,
                    owner: "",
                    has_unseen_items,
                };
                match &placed.item {
                    Item::Fn(it) if is_marked(&it.attrs, "test") => {}
                    Item::Fn(it) => nodes.push(Node::new(
                        vec![it.sig.ident.to_string()],
                        &it.block,
                        setting,
                    )),
                    Item::Impl(block) => {
                        let owner =
                            &ofp_syntax::shape::type_name(&block.self_ty).unwrap_or_default();
                        let owner = &index
                            .definition(&placed.module, &block.self_ty)
                            .and_then(|it| name_of(&index.items[it].item))
                            .unwrap_or(owner.clone());
                        // Operators, `drop` and the like are called without being named.
                        let is_implicit = block.trait_.as_ref().is_some_and(|(path, _)| {
                            !matches!(index.meaning(&placed.module, path), Some(Target::Item(_)))
                        });
                        for item in &block.items {
                            let (mut names, body) = match item {
                                ImplItem::Fn(it) => {
                                    (member(owner, &it.sig.ident), it.block.to_token_stream())
                                }
                                ImplItem::Macro(it) => {
                                    (written_by(&it.mac, false), it.to_token_stream())
                                }
                                _ => continue,
                            };
                            names.extend(is_implicit.then(|| owner.clone()));
                            nodes.push(Node::new(names, &body, Setting { owner, ..setting }));
                        }
                    }
                    Item::Trait(block) => {
                        nodes.extend(block.items.iter().filter_map(|item| match item {
                            TraitItem::Fn(it) => {
                                Some(Node::new(member("*", &it.sig.ident), &it.default, setting))
                            }
                            _ => None,
                        }))
                    }
                    Item::ForeignMod(block) => {
                        let text = block.to_token_stream().to_string();
                        let words: Vec<_> = names_in(&text).collect();
                        let names = words
                            .windows(2)
                            .filter(|pair| pair[0] == "fn")
                            .map(|pair| pair[1].into());
                        nodes.push(Node {
                            names: names.collect(),
                            touches: Some(FOREIGN),
                            ..Node::default()
                        });
                    }
                    Item::Macro(it) => {
                        let names = written_by(&it.mac, it.ident.is_some())
                            .into_iter()
                            .chain(name_of(&placed.item));
                        nodes.push(Node::new(names.collect(), &it.mac, setting));
                    }
                    other => nodes
                        .extend(name_of(other).map(|name| Node::new(vec![name], other, setting))),
                }
            }
        }
        Self(nodes)
    }

    /// Adds some statements of `module`, and returns the name that they go by.
    pub fn add_excerpt(&mut self, index: &Compiled<'_>, module: &str, text: &str) -> String {
        let (name, tokens) = (
            self.0.len().to_string(),
            text.parse::<TokenStream>().unwrap_or_default(),
        );
        let setting = Setting {
            index,
            module,
            owner: "",
            has_unseen_items: false,
        };
        self.0.push(Node::new(vec![name.clone()], &tokens, setting));
        name
    }

    /// What each name may touch, given what another crate may. Those that touch nothing are absent.
    pub fn reach(
        &self,
        mut of_crate: impl FnMut(&str) -> Option<&'static str>,
    ) -> BTreeMap<&str, &'static str> {
        let (mut users, mut pending) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for node in &self.0 {
            node.mentions
                .iter()
                .for_each(|name| users.entry(name).or_default().push(node));
            let touches = node
                .touches
                .or_else(|| node.crates.iter().find_map(|name| of_crate(name)));
            pending.extend(touches.map(|what| (node, what)));
        }
        let mut reach = BTreeMap::new();
        while let Some((node, what)) = pending.pop() {
            for name in &node.names {
                reach.entry(name.as_str()).or_insert(what);
                pending.extend(
                    users
                        .remove(name)
                        .into_iter()
                        .flatten()
                        .map(|user| (user, what)),
                );
            }
        }
        reach
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::{Config, tests::placed};

    #[test]
    fn unsafe_code_may_call_what_a_build_script_declares() {
        let items = placed(
            "include!(concat!(env!(\"OUT_DIR\"), \"/a.rs\")); use std::mem;
             mod ffi {} fn own() {}
             fn bare() { unsafe { c_sin(1.0) } } fn by_module() { unsafe { ffi::c_sin(1.0) } }
             fn cast() { if (true) { Some(own()); } unsafe { mem::transmute(1.0) } }",
        );
        let config = Config::default();
        let effects = Effects::of(&[Compiled::new(items.iter(), &config, false, "2021")]);
        let reach = effects.reach(|_| None);
        assert_eq!(
            ["bare", "by_module", "cast"].map(|name| reach.contains_key(name)),
            [true, true, false]
        );
    }

    #[test]
    fn effects_spread_to_callers_and_to_nothing_else() {
        let items = placed(
            "use std::fs::File as F; use web::get; use maths::erf;
             extern \"C\" { fn c_sin(x: f64) -> f64; }
             mod io { pub fn save() { use std::{process, fmt}; } }
             use io::save as keep;
             struct Log; struct Plain; struct Guard;
             impl Log { fn new() { F::create(\"a\"); } fn flush(&self) { keep() } }
             impl Plain { fn new() { let save = Vec::new(); erf(1.0); } }
             impl Drop for Guard { fn drop(&mut self) { std::net::TcpStream::connect(\"\"); } }
             macro_rules! fetch { () => { get() } }
             fn by_type() { Log::new() } fn by_method(x: X) { x.flush() } fn by_drop() { let _ = Guard; }
             fn by_macro() { fetch!() } fn by_c() { unsafe { c_sin(1.0) } } fn quiet() { Plain::new() }",
        );
        let config = Config::default();
        let effects = Effects::of(&[Compiled::new(items.iter(), &config, false, "2021")]);
        let reach = effects.reach(|name| (name == "web").then_some("the web"));
        let of = [
            "by_type",
            "by_method",
            "by_drop",
            "by_macro",
            "by_c",
            "quiet",
        ]
        .map(|name| reach.get(name).copied().unwrap_or("nothing"));
        assert_eq!(
            of,
            [
                "files",
                "processes",
                "the network",
                "the web",
                "foreign code",
                "nothing"
            ]
        );
    }
}
