//! Changes to a function's text. What they do not touch stays as the user wrote it.

use std::ops::Range;

use ofp_core::engine::printer::{Precedence, Text, comment};
use quote::ToTokens;
use syn::Expr;

use super::rename::renamed;
use super::tree::Tree;
use crate::index::items::{Definition, mentions};
use crate::printer::precedence;

/// An expression of a function, as it is written.
pub fn written(function: &Definition, expr: &Expr) -> Text {
    Text(function.text(expr).into(), precedence::of(expr))
}

/// Makes a node's new text from its text so far and that of its children.
type Rewrite<'a> = Box<dyn Fn(Text, &[Text]) -> Text + 'a>;

pub struct Edits<'a> {
    tree: &'a Tree<'a>,
    rewrites: Vec<(usize, Rewrite<'a>)>,
    replacements: Vec<(Range<usize>, String)>,
    /// The statements to put before each anchor.
    statements: Vec<(usize, String)>,
    names: Vec<String>,
    /// The variables to rename, each with its suffix.
    renamings: Vec<(String, &'static str)>,
}

impl<'a> Edits<'a> {
    pub fn new(tree: &'a Tree<'a>) -> Self {
        Self {
            tree,
            rewrites: Vec::new(),
            replacements: Vec::new(),
            statements: Vec::new(),
            names: Vec::new(),
            renamings: Vec::new(),
        }
    }

    /// A name for a new variable, as near to this one as the function leaves free.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let name = self.unused(wanted);
        self.names.push(name.clone());
        name
    }

    /// The same for a variable of one closure or arm, whose name others may have too.
    pub fn unused(&self, wanted: &str) -> String {
        let function = self.tree.function;
        let mut tokens = function.body.to_token_stream();
        function.signature.to_tokens(&mut tokens);
        let is_free =
            |name: &String| !self.names.contains(name) && !mentions(tokens.clone(), &[name]);
        let numbered = (2..).map(|number| format!("{wanted}{number}"));
        let name = std::iter::once(wanted.to_string())
            .chain(numbered)
            .find(is_free);
        name.unwrap_or_default()
    }

    /// Changes an expression, outside any change that was made to it before.
    pub fn wrap(&mut self, node: usize, change: impl Fn(Text) -> Text + 'a) {
        self.rewrites
            .push((node, Box::new(move |code, _| change(code))));
    }

    /// Writes an expression anew from its operands.
    pub fn rebuild(&mut self, node: usize, build: impl Fn(&[Text]) -> Text + 'a) {
        self.rewrites
            .insert(0, (node, Box::new(move |_, operands| build(operands))));
    }

    /// Replaces text that holds no expression, such as a type.
    pub fn replace(&mut self, range: Range<usize>, text: &str) {
        if self.replacements.iter().all(|(known, _)| *known != range) {
            self.replacements.push((range, text.into()));
        }
    }

    /// Adds lines before an anchor. Those that start with `//` are wrapped.
    pub fn before(&mut self, anchor: usize, lines: &str) {
        self.statements.push((anchor, lines.into()));
    }

    /// The same, ahead of any lines that were added there.
    pub fn lead(&mut self, anchor: usize, lines: &str) {
        self.statements.insert(0, (anchor, lines.into()));
    }

    /// Adds a suffix to the name of the variable at a node, if it is one.
    pub fn rename(&mut self, node: usize, suffix: &'static str) {
        let name = ofp_syntax::shape::variable(self.tree.expr(node));
        (self.renamings).extend(name.map(|name| (name.to_string(), suffix)));
    }

    /// The text of a node as the user wrote it.
    pub fn written(&self, node: usize) -> Text {
        written(self.tree.function, self.tree.expr(node))
    }

    /// The whole function with the changes.
    pub fn finish(mut self) -> String {
        let tree = self.tree;
        let mut anchors: Vec<usize> = self.statements.iter().map(|(anchor, _)| *anchor).collect();
        anchors.sort_unstable();
        anchors.dedup();
        for anchor in anchors {
            let (start, text) = (tree.anchors[anchor].start, &*tree.function.home.text);
            let line = &text[text[..start].rfind('\n').map_or(0, |end| end + 1)..start];
            let indent = line[..line.len() - line.trim_start().len()].to_string();
            let inner = if line.trim().is_empty() {
                indent.clone()
            } else {
                format!("{indent}    ")
            };
            let own = self.statements.iter().filter(|(at, _)| *at == anchor);
            let lines = own
                .flat_map(|(_, lines)| lines.lines())
                .flat_map(|line| wrapped(line, inner.len()));
            let added: String = lines.map(|line| format!("{line}\n{inner}")).collect();
            if tree.anchors[anchor].statement.is_some() {
                let opening = if inner == indent {
                    String::new()
                } else {
                    format!("\n{inner}")
                };
                let from = if inner == indent {
                    start
                } else {
                    text[..start].trim_end().len()
                };
                self.replacements.push((from..start, opening + &added));
            } else if let Some(body) = tree
                .all()
                .find(|&n| tree.nodes[n].anchors.last() == Some(&anchor))
            {
                self.wrap(body, move |code| {
                    Text::atom(format!("{{\n{inner}{added}{code}\n{indent}}}"))
                });
            }
        }
        self.replacements.sort_by_key(|(range, _)| range.start);
        let top: Vec<usize> = tree
            .all()
            .filter(|&n| tree.nodes[n].parent.is_none())
            .collect();
        let text = self.splice(tree.function.range(), &top).0;
        let mended = (!self.renamings.is_empty()).then(|| tree.function.edited(&text));
        (mended.flatten()).map_or(text, |mended| renamed(&mended, &self.renamings))
    }

    /// A stretch of source with these nodes in it, and the nodes' own texts.
    fn splice(&mut self, range: Range<usize>, nodes: &[usize]) -> (String, Vec<Text>) {
        let (mut text, mut at, mut codes) = (String::new(), range.start, Vec::new());
        for &node in nodes {
            let described = &self.tree.nodes[node];
            text += &self.copy(at..described.outer.start);
            let (code, is_rewritten) = self.render(node);
            let source = &self.tree.function.home.text;
            if let Some(call) = self.tree.capturing(node).filter(|_| is_rewritten) {
                // A format string can hold only a name, so that becomes a named argument.
                let inside = &source[..self.tree.nodes[call].range.end - 1];
                let (end, name) = (
                    inside.trim_end().trim_end_matches(',').len(),
                    self.tree.text(node),
                );
                self.replacements
                    .push((end..end, format!(", {name} = {code}")));
                text += name;
            } else if is_rewritten {
                // `S { x }` stands for `S { x: x }`.
                if self.is_shorthand(node) {
                    text += &format!("{}: ", self.tree.text(node));
                }
                text += &code.at(self.needed(node));
            } else {
                text += &source[described.outer.start..described.range.start];
                text += &code.0;
                text += &source[described.range.end..described.outer.end];
            }
            codes.push(code);
            at = described.outer.end;
        }
        (text + &self.copy(at..range.end), codes)
    }

    /// A stretch of source with no expression in it. It uses up the replacements that lie there.
    fn copy(&mut self, range: Range<usize>) -> String {
        let (source, mut text, mut at) =
            (&self.tree.function.home.text, String::new(), range.start);
        let is_here = |(own, _): &mut (Range<usize>, String)| {
            range.start <= own.start && own.end <= range.end
        };
        for (own, new) in self.replacements.extract_if(.., is_here) {
            text += &source[at..own.start];
            text += &new;
            at = own.end;
        }
        text + source.get(at..range.end).unwrap_or_default()
    }

    fn render(&mut self, node: usize) -> (Text, bool) {
        let described = &self.tree.nodes[node];
        let (text, operands) = self.splice(described.range.clone(), &described.children);
        let own = self.rewrites.iter().filter(|(at, _)| *at == node);
        let is_rewritten = own.clone().next().is_some();
        let comments = if is_rewritten {
            Vec::from_iter(ofp_syntax::comments(&text).into_iter().map(String::from))
        } else {
            Vec::new()
        };
        let mut code = own.fold(
            Text(text, precedence::of(described.expr)),
            |code, (_, rewrite)| rewrite(code, &operands),
        );
        for comment in comments.iter().rev() {
            if !code.0.contains(comment) {
                let end = if comment.contains("//") { '\n' } else { ' ' };
                code.0 = format!("{comment}{end}{code}");
            }
        }
        (code, is_rewritten)
    }

    fn is_shorthand(&self, node: usize) -> bool {
        let parent = self.tree.nodes[node]
            .parent
            .map(|parent| self.tree.expr(parent));
        matches!(parent, Some(Expr::Struct(literal)) if literal.fields.iter()
            .any(|field| field.colon_token.is_none() && self.tree.number(&field.expr) == Some(node)))
    }

    /// How tightly an expression must bind to stand where a node does.
    fn needed(&self, node: usize) -> Precedence {
        let described = &self.tree.nodes[node];
        let parent = described.parent.filter(|_| !described.is_braced);
        parent.map_or(Precedence::Loose, |parent| {
            precedence::needed(self.tree.expr(parent), described.expr)
        })
    }
}

/// A line of code as it is, or a comment on as many lines as it needs.
fn wrapped(line: &str, indent: usize) -> Vec<String> {
    match line.strip_prefix("// ") {
        Some(words) => comment("//", words, indent)
            .lines()
            .map(String::from)
            .collect(),
        None => vec![line.into()],
    }
}
