//! Chooses the functions to guard: those that may do float arithmetic, and those that carry floats
//! between them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use syn::Item;

use super::vectors::Vectors;
use crate::index::select::Choice;
use crate::index::words::{self, Words};
use crate::index::{Placed, SourceFile, Sources, Survey, Unguarded, name_of};
use crate::runner::plan::Place;

/// The standard names in a signature that say nothing of floats.
const NEUTRAL: &str = "Self Option Result Vec VecDeque Box Rc Arc Cow String Formatter Error \
    Ordering Range RangeInclusive HashMap HashSet BTreeMap BTreeSet Path PathBuf Output Item \
    Iterator IntoIterator Into AsRef Fn FnMut FnOnce PhantomData";

/// One attribute to add in the scratch copy.
pub struct Guard {
    /// The function's path, or its name if it is in a macro.
    pub name: String,
    /// Its file.
    pub file: Arc<SourceFile>,
    /// Where the attribute goes.
    pub at: usize,
    /// The function's lines.
    pub lines: RangeInclusive<u32>,
    /// The word `const`, which has to go, since a `const fn` cannot be recorded.
    pub constness: Option<Range<usize>>,
    /// Whether it only passes values on, so that the report has nothing to say of it.
    pub is_carrier: bool,
    /// Whether it computes, and lies in the user's diff if they gave one.
    pub is_chosen: bool,
    /// Whether it may compute with the vectors of another crate.
    pub has_vectors: bool,
    /// Where it is, if a driver should call it: it computes, or is the way to a helper that does.
    pub entry: Option<Place>,
}

/// Which names are types that may hold a float.
pub struct Types(BTreeMap<String, bool>);

/// The name of the type that an item defines, and what the types of its parts mention.
pub fn made_of(item: &Item) -> Option<(String, Words)> {
    let (name, parts): (_, Vec<_>) = match item {
        Item::Struct(it) => (&it.ident, it.fields.iter().map(|it| &it.ty).collect()),
        Item::Enum(it) => (
            &it.ident,
            it.variants
                .iter()
                .flat_map(|it| &it.fields)
                .map(|it| &it.ty)
                .collect(),
        ),
        Item::Type(it) => (&it.ident, vec![&*it.ty]),
        _ => return None,
    };
    Some((
        name.to_string(),
        Words::of(&words::inside(quote::quote!(#(#parts),*))),
    ))
}

impl Types {
    /// Reads the definitions among these items.
    pub fn of(items: &[Placed]) -> Self {
        let definitions: Vec<_> = items
            .iter()
            .filter(|it| !it.is_test)
            .filter_map(|it| made_of(&it.item))
            .collect();
        let mut types = Self(BTreeMap::new());
        (types.0).extend(definitions.iter().map(|(name, _)| (name.clone(), false)));
        while let Some((name, _)) =
            (definitions.iter()).find(|(name, words)| !types.0[name] && types.may_be_float(words))
        {
            types.0.insert(name.clone(), true);
        }
        types
    }

    fn is_float(&self, name: &str) -> bool {
        ["f32", "f64"].contains(&name) || self.0.get(name) == Some(&true)
    }

    /// Whether a name is that of a type parameter, or of a type of another crate.
    pub fn is_unknown(&self, name: &str) -> bool {
        name.starts_with(char::is_uppercase)
            && !self.0.contains_key(name)
            && !NEUTRAL.split(' ').any(|neutral| neutral == name)
    }

    /// An unknown type may be anything.
    fn may_be_float(&self, words: &Words) -> bool {
        (words.names.iter()).any(|name| self.is_float(name) || self.is_unknown(name))
    }

    fn shows_float(&self, body: &Words) -> bool {
        body.has_float || body.names.iter().any(|name| self.is_float(name))
    }
}

struct Candidate {
    function: Unguarded,
    body: Words,
    takes_floats: bool,
}

impl Candidate {
    fn name(&self) -> &str {
        name_of(&self.function.guarded.function.path)
    }
}

/// The attributes to add. The functions that get one, unless a macro writes them, join `sources`.
/// `open` has the places of those that drivers could call.
pub fn guards(
    sources: &mut Sources,
    mut survey: Survey,
    (types, vectors): (&Types, &Vectors),
    open: &BTreeSet<Place>,
    choice: &Choice,
) -> Vec<Guard> {
    let read = |mut function: Unguarded| Candidate {
        body: std::mem::take(&mut function.body),
        takes_floats: types.may_be_float(&function.signature),
        function,
    };
    let candidates: Vec<_> = survey.functions.drain(..).map(read).collect();
    let computes =
        |c: &Candidate| c.body.has_arithmetic && (c.takes_floats || types.shows_float(&c.body));
    let (mut guards, mut passing) = (Vec::new(), Vec::new());
    let sites = sources.functions.iter().flat_map(|it| &it.function.sites);
    let mut called = BTreeSet::from_iter(sites.map(|it| name_of(&it.callee).to_owned()));
    for (file, range) in &survey.macros {
        for written in words::functions_in(&file.text[range.clone()]) {
            let (signature, body) = written.words;
            let bytes = range.start + written.range.start..range.start + written.range.end;
            // A variable of the macro may stand for any type.
            let may_be_float = file.text[bytes.clone()].contains('$')
                || signature.names.contains("self")
                || types.may_be_float(&signature)
                || types.shows_float(&body);
            let lines = file.line_of(bytes.start)..=file.line_of(bytes.end);
            let guard = Guard {
                is_chosen: body.has_arithmetic && choice.touches(&file.path, &lines),
                name: written.name,
                file: file.clone(),
                at: bytes.start,
                lines,
                constness: None,
                is_carrier: !body.has_arithmetic,
                has_vectors: [&signature, &body]
                    .iter()
                    .any(|it| vectors.are_in(it, types)),
                entry: None,
            };
            if may_be_float && body.has_arithmetic {
                called.extend(body.calls);
                guards.push(guard);
            } else if may_be_float {
                passing.push(guard);
            }
        }
    }
    let computing = candidates.iter().filter(|c| computes(c));
    called.extend(computing.flat_map(|c| c.body.calls.iter().cloned()));
    let carries = |c: &Candidate| c.takes_floats && c.function.constness.is_none();
    let called = reached(called, &candidates, carries);
    guards.extend(passing.into_iter().filter(|it| called.contains(&it.name)));

    let mut needed = BTreeSet::new();
    if candidates.iter().any(|c| c.function.constness.is_some()) {
        for file in &sources.files {
            words::called_by_constants(&words::tokens(&file.text), &mut needed);
        }
    }
    let is_const = |c: &Candidate| c.function.constness.is_some();
    let needed = reached(needed, &candidates, is_const);

    let place = |c: &Candidate| Place::of(&c.function.guarded.function);
    let (public, private): (Vec<_>, Vec<_>) =
        candidates.iter().partition(|c| open.contains(&place(c)));
    let helpers = private
        .iter()
        .filter(|c| computes(c))
        .map(|c| c.name().to_owned());
    let helpers = callers(helpers.collect(), &private);
    let leads_in = |c: &&&Candidate| !is_const(c) && !c.body.calls.is_disjoint(&helpers);
    let wrappers: BTreeSet<_> = public.iter().filter(leads_in).map(|c| place(c)).collect();
    let is_touched = |c: &Candidate| {
        let source = &c.function.guarded;
        computes(c) && choice.touches(&source.file.path, &source.lines)
    };
    // A helper that has changed is called through every public function that leads to it.
    let touched = private.iter().filter(|c| is_touched(c));
    let touched = callers(touched.map(|c| c.name().to_owned()).collect(), &private);
    // A `const fn` cannot call one that has lost the word, so it must lose it too.
    let free: Vec<_> = candidates
        .iter()
        .filter(|c| is_const(c) && !needed.contains(c.name()))
        .collect();
    let changed = callers(
        free.iter()
            .filter(|c| computes(c))
            .map(|c| c.name().into())
            .collect(),
        &free,
    );

    for candidate in candidates {
        let (is_carrier, place) = (!computes(&candidate), place(&candidate));
        let is_wrapper = wrappers.contains(&place);
        let must_change = is_const(&candidate) && changed.contains(candidate.name());
        let is_needed = || {
            is_wrapper || must_change || carries(&candidate) && called.contains(candidate.name())
        };
        if is_carrier && !is_needed() {
            continue;
        }
        let is_chosen = is_touched(&candidate);
        let is_entry =
            is_chosen || (!is_carrier || is_wrapper) && !candidate.body.calls.is_disjoint(&touched);
        let stays_const = is_const(&candidate) && needed.contains(candidate.name());
        let mut function = candidate.function;
        if stays_const {
            let why = "a `const fn` that constants call cannot be recorded";
            function.guarded.function.untraceable = Some(why.into());
        } else {
            guards.push(Guard {
                name: function.guarded.function.path.clone(),
                file: function.guarded.file.clone(),
                at: function.start,
                lines: function.guarded.lines.clone(),
                constness: function.constness,
                is_carrier,
                is_chosen,
                has_vectors: [&function.signature, &candidate.body]
                    .iter()
                    .any(|it| vectors.are_in(it, types)),
                entry: is_entry.then_some(place),
            });
        }
        sources.functions.push(function.guarded);
    }
    guards
}

/// These names, and those of the candidates that call them, at any depth.
fn callers(mut names: BTreeSet<String>, candidates: &[&Candidate]) -> BTreeSet<String> {
    while let Some(caller) = candidates
        .iter()
        .find(|c| !names.contains(c.name()) && !c.body.calls.is_disjoint(&names))
    {
        names.insert(caller.name().into());
    }
    names
}

/// These names, and all that are called from them through the candidates that `passes`.
fn reached(
    mut names: BTreeSet<String>,
    candidates: &[Candidate],
    passes: impl Fn(&Candidate) -> bool,
) -> BTreeSet<String> {
    loop {
        let before = names.len();
        for candidate in candidates.iter().filter(|candidate| passes(candidate)) {
            if names.contains(candidate.name()) {
                names.extend(candidate.body.calls.iter().cloned());
            }
        }
        if names.len() == before {
            return names;
        }
    }
}
