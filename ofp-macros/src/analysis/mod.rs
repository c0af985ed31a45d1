//! Reads a body once, in order of evaluation, to find its data flow and where to log it.

mod aliases;
mod calls;
mod control;
mod expressions;
mod iterators;
mod logging;
mod macro_calls;
mod patterns;
mod variables;
mod vectors;

use ofp_core::model::flow::{Flow, Origin, Program};
use ofp_core::model::{SiteId, event};
use ofp_syntax::{Constancy, Definitions, Enclosure, Numbering, shape};
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Block, Expr, FnArg, Ident, Signature};

use self::variables::{Effect, Moment, Reading, Sort, Variables};
use crate::edits::{Edits, frame, tag};
use crate::surroundings::Surroundings;

/// Adds the logging to `edits`. Returns the data flow, and statements that log the arguments.
pub fn instrument(
    signature: &Signature,
    body: &Block,
    numbering: &Numbering,
    surroundings: &Surroundings,
    edits: &mut Edits,
    shows_vectors: bool,
) -> (Program, TokenStream) {
    let mut analysis = Analysis {
        numbering,
        definitions: &surroundings.definitions,
        edits,
        program: Program {
            flows: vec![Flow::Unknown; numbering.sites.len()],
            ..Program::default()
        },
        variables: Variables::new(),
        reads: Vec::new(),
        loops: Vec::new(),
        cells: Vec::new(),
        in_macros: Vec::new(),
        generics: (signature.generics.type_params().map(|p| &p.ident))
            .chain(signature.generics.const_params().map(|p| &p.ident))
            .map(Ident::to_string)
            .collect(),
        owner: surroundings.enclosure.as_ref().map_or("", Enclosure::owner),
        generic_self: surroundings.is_generic(),
        returns_code: returns_code(signature),
        captured: 0,
        consumed: None,
        in_index: false,
        shows_vectors,
    };
    let parameters = analysis.parameters(signature);
    analysis.program.result = analysis.block(body);
    let mut binds = TokenStream::new();
    for (id, name) in parameters {
        if analysis.reads.iter().any(|read| read.variable == id) {
            let (frame, cell) = (frame(), analysis.cell(name.to_string()));
            let tag = tag(event::BIND | event::INPUT | cell, id);
            binds.extend(quote!(#frame.peek(#tag, &raw const #name);));
        }
    }
    let (mut program, outlook) = (analysis.finish(), surroundings.outlook(signature));
    for (id, (site, flow)) in (0..).zip(numbering.sites.iter().zip(&program.flows)) {
        let name = match flow {
            Flow::Constant => &site.text,
            Flow::Call(None) | Flow::Constructs(_) => &site.callee,
            _ => continue,
        };
        if outlook.constancy(name) == Constancy::Varies {
            program.varying.push(id);
        }
    }
    (program, binds)
}

/// Whether the result may hold a closure.
fn returns_code(signature: &Signature) -> bool {
    let result = ofp_syntax::one_line(&signature.output);
    result
        .split(|letter: char| !letter.is_alphanumeric())
        .any(|word| matches!(word, "impl" | "dyn" | "fn"))
}

/// Whether syntax leaves open which element a place is.
fn has_computed_index(place: &Expr) -> bool {
    match shape::bare(place) {
        Expr::Index(index) => {
            shape::literal(&index.index).is_none() || has_computed_index(&index.expr)
        }
        Expr::Field(field) => has_computed_index(&field.base),
        Expr::Unary(unary) => has_computed_index(&unary.expr),
        _ => false,
    }
}

/// A read of a variable or of its fields, whose version is settled at the end.
struct Read {
    site: SiteId,
    variable: u32,
    field: Option<String>,
    at: Moment,
    reading: Reading,
}

/// A loop or labelled block, and the region and value of each `break` from it.
struct Breakable {
    label: Option<String>,
    is_loop: bool,
    values: Vec<(u32, SiteId)>,
}

struct Analysis<'a> {
    numbering: &'a Numbering,
    definitions: &'a Definitions,
    edits: &'a mut Edits,
    program: Program,
    variables: Variables,
    reads: Vec<Read>,
    loops: Vec<Breakable>,
    /// What each cell watches.
    cells: Vec<String>,
    /// The variables that the macros defined in the body name.
    in_macros: Vec<u32>,
    /// The names of its type and const parameters.
    generics: Vec<String>,
    /// The type of its `impl`, if it is in one.
    owner: &'a str,
    generic_self: bool,
    /// Whether its closures may run after it has returned.
    returns_code: bool,
    /// The variables below this one are outside the closure being read, if it may run so late.
    captured: u32,
    /// The iterator that the method being read uses up.
    consumed: Option<SiteId>,
    /// Whether an index is being read.
    in_index: bool,
    /// Whether the floats in the values of other crates are logged.
    shows_vectors: bool,
}

impl Analysis<'_> {
    /// Declares the parameters, and returns those that may be numbers.
    fn parameters<'s>(&mut self, signature: &'s Signature) -> Vec<(u32, &'s Ident)> {
        let mut numeric = Vec::new();
        for (index, input) in signature.inputs.iter().enumerate() {
            let origin = Origin::Parameter(index as u32);
            match input {
                FnArg::Receiver(receiver) => {
                    let flow = ofp_core::model::flow::Variable {
                        origin,
                        is_owned: receiver.mutability.is_some()
                            && matches!(receiver.kind, syn::ReceiverKind::Value),
                        ..Default::default()
                    };
                    let name = Ident::new("self", receiver.self_token.span);
                    let id = self
                        .variables
                        .declare(&name, flow, shape::is_mutable(receiver));
                    self.variables.get(id).is_lent = true;
                }
                FnArg::Typed(typed) => {
                    let first = self.variables.bindings.len();
                    let lone = self.typed_pattern(&typed.pat, Some(&typed.ty), origin);
                    if aliases::may_hold_a_borrow(&typed.ty) {
                        self.may_borrow_from(first);
                    }
                    let Some((id, name)) = lone else {
                        continue;
                    };
                    if iterators::is_iterator_type(&typed.ty, signature) {
                        self.variables.get(id).sort = Sort::Iterator;
                    } else if typed.attrs.is_empty() && self.variables.get(id).sort != Sort::Other {
                        let binding = self.variables.get(id);
                        binding.logged = !binding.mutable;
                        numeric.push((id, name));
                    }
                }
            }
        }
        numeric
    }

    fn finish(mut self) -> Program {
        for read in &self.reads {
            let found =
                self.variables
                    .version(read.variable, read.field.as_deref(), read.at, read.reading);
            if let Flow::Read(_, version) | Flow::Field(_, _, version) =
                &mut self.program.flows[read.site as usize]
            {
                *version = found;
            }
        }
        self.program.variables = self.variables.flows;
        self.program
    }

    /// The site of an expression. One that has none, such as an empty statement, gets a number
    /// that nothing else has.
    fn site(&self, expr: &Expr) -> SiteId {
        self.numbering.site(expr).unwrap_or(SiteId::MAX)
    }

    fn set(&mut self, expr: &Expr, flow: Flow) {
        if let Some(site) = self.numbering.site(expr) {
            self.program.flows[site as usize] = flow;
        }
    }

    /// The local that an expression is.
    fn local(&self, expr: &Expr) -> Option<u32> {
        self.variables.find(shape::variable(expr)?)
    }

    /// The local that a place lies in, and the first field on the way from it.
    fn root(&self, place: &Expr) -> Option<(u32, Option<String>)> {
        match shape::bare(place) {
            Expr::Field(field) => {
                let (id, first) = self.root(&field.base)?;
                Some((id, first.or_else(|| Some(patterns::member(&field.member)))))
            }
            Expr::Index(index) => self.root(&index.expr),
            Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Deref(_)) => self.root(&unary.expr),
            other => Some((self.local(other)?, None)),
        }
    }

    /// Notes that a place is assigned, or may be changed.
    fn changes(&mut self, place: &Expr, assigned: bool) {
        let Some((id, field)) = self.root(place) else {
            return;
        };
        if assigned || self.variables.get(id).mutable {
            self.variables.get(id).logged = false;
            let effect = match () {
                () if !assigned || has_computed_index(place) => Effect::Unseen,
                () if shape::variable(place).is_some() => Effect::Replaces,
                () => Effect::AssignsPart,
            };
            self.variables.change(id, field, effect);
        } else if self.variables.get(id).may_borrow {
            self.variables.change(id, field, Effect::UnseenBehind);
        }
    }

    /// Whether a type's name may stand for several types.
    fn is_generic(&self, name: &str) -> bool {
        self.generics.iter().any(|known| known == name)
            || (self.generic_self && (name == "Self" || name.len() == 1))
    }
}
