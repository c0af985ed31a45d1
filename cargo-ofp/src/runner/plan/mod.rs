//! Decides which drivers a package's copy gets, and writes them.
//!
//! Each lies in the module of what it calls, and on a line of its own, so that one which does not
//! compile can be left out.

mod callables;
mod driver;
mod excerpts;
mod foreign;
mod functions;
mod generics;
mod shapes;
#[cfg(test)]
mod tests;
mod types;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use self::callables::{Callable, callables};
pub use self::driver::{Driver, Excerpt, Form, Gives, Place, Shape};
pub use self::excerpts::with_holes;
use self::types::Definition;
use super::effects::Effects;
use crate::index::Compiled;
use crate::index::{Placed, names_in};

/// What the code of a driver starts with.
const PRELUDE: &str = "extern crate std; use ::ofp_runtime::__private::drive::{self as __d, Printable as _, Unprintable as _, Unmet as _};";
/// The most functions that are used to make values of one type, and to change them. Each is a driver to
/// compile.
const MAKERS: usize = 4;

/// A module: a file, and the modules around it in that file.
pub type Home = (PathBuf, Vec<String>);

/// The drivers of one package.
#[derive(Default)]
pub struct Plan {
    /// Each driver, at the index that is its key.
    pub drivers: Vec<Driver>,
    /// The statements that add them, with the module of each.
    pub lines: Vec<(Home, String)>,
    /// Each function that the package's users can call, and why it has no driver if it has none.
    pub entries: BTreeMap<Place, Option<String>>,
    /// What each function may touch.
    pub effects: Effects,
    /// The file of each module that has its own, by its crate and its path.
    pub files: BTreeMap<(usize, String), PathBuf>,
    /// The crates that may lack `std`.
    pub bare_roots: BTreeSet<usize>,
}

/// One line of code, and the drivers that it adds.
pub struct Draft {
    home: Home,
    root: usize,
    code: String,
    drivers: Vec<Driver>,
    /// The types that they take.
    takes: Vec<String>,
    /// The types that they show.
    shows: String,
}

impl Draft {
    fn new(placed: &Placed, code: String) -> Self {
        let home = (placed.file.path.clone(), placed.inline.clone());
        Self {
            home,
            root: placed.root,
            code,
            drivers: Vec::new(),
            takes: Vec::new(),
            shows: String::new(),
        }
    }

    /// A driver that only makes values, and that all of the crate can use.
    fn driver(&self, form: Form, parameters: Vec<(String, Shape)>, gives: Gives) -> Driver {
        Driver {
            place: None,
            is_entry: false,
            form,
            parameters,
            gives,
            needs_suffixes: false,
            scope: "crate".into(),
            file: self.home.0.clone(),
            root: self.root,
            runs: Vec::new(),
        }
    }
}

/// The statement that adds a driver with the key `k`. Its code makes the arguments, calls, shows
/// the outputs, and gives a value.
fn adding(
    takes: &[String],
    gives: Option<&str>,
    [before, call, reading, giving]: [&str; 4],
) -> String {
    let takes: String = takes
        .iter()
        .map(|ty| format!("std::any::type_name::<{ty}>(), "))
        .collect();
    let gives = gives.map_or("None".into(), |ty| {
        format!("Some(std::any::type_name::<{ty}>)")
    });
    format!(
        "d.add(k, __d::Driver {{ takes: || std::vec![{takes}], gives: std::option::Option::{gives}, run: |t| {{ {before} t.begin(); let r = {call}; \
         if let std::option::Option::Some(o) = t.end() {{ {reading} }} else {{ {giving} }} std::option::Option::Some(()) }} }});"
    )
}

/// A type as it is written before `::` in an expression.
fn as_expression(ty: &str) -> String {
    match ty.starts_with(char::is_alphabetic) && !ty.starts_with("dyn ") {
        true => ty.replacen('<', "::<", 1),
        false => format!("<{ty}>"),
    }
}

/// The file that a module includes, with these lines. The first of them is its line 2.
pub fn module<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let lines: String = lines.flat_map(|line| [line, "\n"]).collect();
    format!(
        "const _: () = {{ {PRELUDE} fn __ofp_drivers(d: &mut __d::Drivers) {{\n{lines}}} \
         ::ofp_runtime::__private::before_main! {{ __d::announce(__ofp_drivers) }} }};\n"
    )
}

/// The places of the functions that the users of these crates can call.
pub fn open_places(indexes: &[Compiled<'_>]) -> BTreeSet<Place> {
    indexes
        .iter()
        .flat_map(callables)
        .map(|it| it.place())
        .collect()
}

impl Plan {
    /// Plans a driver for each of the `wanted` functions that users can call, and for all that
    /// makes their arguments. `generated` names the functions that macros write.
    pub fn new(
        indexes: &[Compiled<'_>],
        wanted: &BTreeSet<Place>,
        generated: &BTreeSet<String>,
    ) -> Self {
        let mut plan = Self {
            effects: Effects::of(indexes),
            ..Self::default()
        };
        let mut doubtful: BTreeMap<_, _> =
            generated.iter().map(|name| (name.clone(), None)).collect();
        // A name that a macro is given is among the words of its calls.
        let calls = indexes
            .iter()
            .flat_map(|index| &index.items)
            .filter_map(|it| match &it.item {
                syn::Item::Macro(call) if call.ident.is_none() && !it.is_test => {
                    Some(call.mac.tokens.to_string())
                }
                _ => None,
            });
        for text in calls.filter(|_| !generated.is_empty()) {
            doubtful.extend(crate::index::names_in(&text).map(|name| (name.into(), None)));
        }
        for index in indexes {
            plan.add_crate(index, wanted, &mut doubtful);
            let own = index.items.iter().filter(|it| it.inline.is_empty());
            plan.files
                .extend(own.map(|it| ((it.root, it.module.clone()), it.file.path.clone())));
        }
        for index in indexes {
            excerpts::of_tests(index, &doubtful, &mut plan);
        }
        plan
    }

    /// Returns the names of the types that its drivers take and show.
    fn add(&mut self, draft: Draft) -> [Vec<String>; 2] {
        self.drivers.extend(draft.drivers);
        self.lines.push((draft.home, draft.code));
        let names = |text: &str| {
            names_in(text)
                .filter(|it| it.starts_with(char::is_uppercase))
                .map(String::from)
                .collect()
        };
        [names(&draft.takes.join(" ")), names(&draft.shows)]
    }

    /// `doubtful` gains the name of each function that may not be driven, with how to read its result.
    fn add_crate<'a>(
        &mut self,
        index: &'a Compiled<'a>,
        wanted: &BTreeSet<Place>,
        doubtful: &mut excerpts::Wanted,
    ) {
        let all = callables(index);
        let (entries, others): (Vec<_>, Vec<_>) = all.iter().partition(|it| {
            wanted.contains(&it.place())
                || it.is_expanded && doubtful.contains_key(&it.signature.ident.to_string())
        });
        let mut definitions = BTreeMap::<_, Vec<_>>::new();
        for definition in (0..index.items.len()).filter_map(|number| Definition::of(index, number))
        {
            definitions
                .entry(definition.name.clone())
                .or_default()
                .push(definition);
        }
        let (mut taken, mut shown, mut foreign) = (Vec::new(), Vec::new(), BTreeMap::new());
        for &entry in &entries {
            let draft = entry.draft(index, self.drivers.len(), true);
            let is_own = |ty: &String| !ty.contains("::") || ty.starts_with("crate::");
            if !draft.as_ref().is_ok_and(|it| it.takes.iter().all(is_own)) {
                doubtful
                    .entry(entry.signature.ident.to_string())
                    .or_insert_with(|| excerpts::reading(index, entry));
            }
            let reason = self
                .entries
                .entry(entry.place())
                .or_insert_with(|| draft.as_ref().err().cloned());
            if let Ok(draft) = draft {
                *reason = None;
                foreign.extend(draft.takes.iter().map(|ty| (ty.clone(), entry.placed)));
                let [takes, shows] = self.add(draft);
                taken.extend(takes);
                shown.extend(shows);
            }
        }
        let mut makers = BTreeMap::<_, Vec<_>>::new();
        for &callable in &others {
            if let Some(made) = callable.makes(index) {
                makers.entry(made).or_default().push(callable);
            }
        }
        let constructed: BTreeSet<_> = all.iter().filter_map(|it| it.makes(index)).collect();
        let mut done = BTreeSet::new();
        while let Some(name) = taken.pop() {
            if done.insert(name.clone()) {
                let own = definitions.get(&name).map_or(&[][..], Vec::as_slice);
                let functions = [false, true]
                    .map(|changes| makers.remove(&(name.clone(), changes)).unwrap_or_default());
                taken.extend(self.add_makers(
                    index,
                    (own, constructed.contains(&(name, false))),
                    functions,
                    &mut foreign,
                ));
            }
        }
        foreign::add_makers(index, &foreign, self);
        while let Some(name) = shown.pop() {
            for reader in definitions
                .remove(&name)
                .iter()
                .flatten()
                .filter_map(Definition::reader)
            {
                let [_, shows] = self.add(reader);
                shown.extend(shows);
            }
        }
    }

    /// Adds what makes one type as its users would, and returns the names of what that takes. A
    /// literal reaches every value, so constructors and the methods that change it are for the rest.
    fn add_makers<'a>(
        &mut self,
        index: &'a Compiled<'a>,
        (definitions, has_constructor): (&[Definition<'a>], bool),
        functions: [Vec<&Callable<'a>>; 2],
        foreign: &mut BTreeMap<String, &'a Placed>,
    ) -> Vec<String> {
        let (mut taken, mut is_written_out) = (Vec::new(), false);
        let mut add = |plan: &mut Self, draft: Draft| {
            let placed = index
                .items
                .iter()
                .find(|it| it.file.path == draft.home.0 && it.inline == draft.home.1);
            foreign.extend(
                draft
                    .takes
                    .iter()
                    .filter_map(|ty| Some((ty.clone(), *placed?))),
            );
            let [takes, _] = plan.add(draft);
            taken.extend(takes);
        };
        for definition in definitions.iter().filter(|it| it.is_open()) {
            let mut ways = definition.ways();
            is_written_out |= !ways.is_empty();
            if ways.is_empty() {
                ways.extend(
                    definition
                        .default()
                        .or(definition.private_literal().filter(|_| !has_constructor)),
                );
            }
            for way in ways {
                definition
                    .draft(&way, self.drivers.len())
                    .into_iter()
                    .for_each(|draft| add(self, draft));
            }
        }
        for mut functions in functions.into_iter().filter(|_| !is_written_out) {
            functions.sort_by_cached_key(|it| {
                let inputs = ofp_syntax::full_line(&it.signature.inputs);
                let takes_a_type = inputs.contains(char::is_uppercase) || inputs.contains("self");
                (
                    it.signature.ident != "new",
                    takes_a_type,
                    std::cmp::Reverse(
                        inputs.matches("f32").count() + inputs.matches("f64").count(),
                    ),
                )
            });
            let mut added = 0;
            for function in functions {
                if added < MAKERS
                    && let Ok(draft) = function.draft(index, self.drivers.len(), false)
                {
                    add(self, draft);
                    added += 1;
                }
            }
        }
        taken
    }
}
