//! Which names in a package mean something else under another feature, target or profile.
//!
//! A patch is derived from the tests of one build, and must be right in all of them. Names are not
//! resolved, so a name may be taken to vary where it does not. That only makes a patch smaller.

mod read;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::bounds;

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    /// A function or a constant.
    Definition,
    /// A `use`, which other files see if it is public.
    Import {
        is_public: bool,
    },
    Alias,
}

/// A source file.
struct File {
    path: PathBuf,
    /// The conditions on the modules that it lies in, once every file has been added.
    conditions: OnceLock<Vec<String>>,
}

impl File {
    /// Much quicker than a comparison of paths, and as good for those that one walk has made.
    fn is(&self, path: &Path) -> bool {
        self.path.as_os_str() == path.as_os_str()
    }
}

/// One item that gives a name a meaning.
struct Declared {
    sort: Sort,
    file: Arc<File>,
    /// The type of its `impl`; empty if it is in none.
    owner: String,
    /// The `cfg` conditions on it and around it in its file.
    conditions: Vec<String>,
    /// Whether the last of them is on the item itself.
    is_conditional: bool,
    has_cfg_inside: bool,
    mentions: Vec<String>,
}

/// What is known of a constant's value in other builds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Constancy {
    /// Only an edit to the package can change it.
    Fixed,
    /// It depends on something outside the package.
    Unknown,
    /// It depends on a `cfg`.
    Varies,
}

/// The bindings of one package.
#[derive(Default)]
pub struct Variants {
    named: HashMap<String, Vec<Declared>>,
    /// The file or folder of each conditional module, without an extension, and its condition.
    modules: Vec<(PathBuf, String)>,
    /// The types that a conditional alias or renaming may stand for.
    aliased: HashSet<String>,
    /// The answers so far, by file, conditions and path.
    answers: Mutex<HashMap<String, Constancy>>,
}

/// The view from one function.
pub struct Outlook<'a> {
    variants: &'a Variants,
    file: &'a Path,
    /// The conditions under which the function is compiled at all.
    pub conditions: Vec<String>,
}

/// The name of a type, without its path and arguments.
pub(crate) fn head(owner: &str) -> &str {
    let path = owner.split('<').next().unwrap_or(owner);
    path.rsplit([':', '&']).next().unwrap_or(path)
}

impl Variants {
    fn bindings(&self, name: &str) -> &[Declared] {
        self.named.get(name).map_or(&[], Vec::as_slice)
    }

    fn conditions<'a>(&'a self, binding: &'a Declared) -> impl Iterator<Item = &'a String> {
        let of_modules = binding.file.conditions.get_or_init(|| {
            let stem = binding.file.path.with_extension("");
            let around = self
                .modules
                .iter()
                .filter(|(place, _)| stem.starts_with(place));
            around.map(|(_, condition)| condition.clone()).collect()
        });
        of_modules.iter().chain(&binding.conditions)
    }

    /// The definitions of a name in a file, in an `impl` of `owner` if any.
    fn namesakes(&self, file: &Path, owner: &str, name: &str) -> Vec<&Declared> {
        let is_it = |it: &&Declared| {
            it.sort == Sort::Definition && it.file.is(file) && it.owner == head(owner)
        };
        self.bindings(name).iter().filter(is_it).collect()
    }

    /// The view from the function with this name in this file, in an `impl` of `owner` if any.
    pub fn outlook<'a>(&'a self, file: &'a Path, owner: &str, name: &str) -> Outlook<'a> {
        let namesakes = self.namesakes(file, owner, name);
        let mut conditions: Vec<String> = namesakes
            .iter()
            .flat_map(|it| self.conditions(it))
            .cloned()
            .collect();
        // Of variants that stand side by side, it is not known which is meant.
        conditions.retain(|condition| {
            namesakes
                .iter()
                .all(|it| self.conditions(it).any(|own| own == condition))
        });
        conditions.dedup();
        Outlook {
            variants: self,
            file,
            conditions,
        }
    }

    /// Whether a call that reached this function in one build may reach other code in another,
    /// even if the caller has all of its [`conditions`](Outlook::conditions).
    pub fn is_replaceable(&self, file: &Path, owner: &str, name: &str) -> bool {
        let namesakes = self.namesakes(file, owner, name);
        self.aliased.contains(head(owner))
            || namesakes
                .windows(2)
                .any(|pair| pair[0].conditions != pair[1].conditions)
    }
}

impl Outlook<'_> {
    /// Whether the function can be built without this binding.
    fn can_lack(&self, binding: &Declared) -> bool {
        let mut conditions = self.variants.conditions(binding);
        conditions.any(|condition| !self.conditions.contains(condition))
    }

    /// The bindings that code in `file` may mean by a name.
    fn candidates<'s>(
        &'s self,
        name: &str,
        file: &'s Path,
    ) -> impl Iterator<Item = &'s Declared> + use<'s> {
        let is_visible =
            move |it: &&Declared| it.sort != Sort::Import { is_public: false } || it.file.is(file);
        self.variants.bindings(name).iter().filter(is_visible)
    }

    /// Whether a `use` or an alias makes a word of a path mean something else in another build.
    fn is_redirected(&self, word: &str, file: &Path) -> bool {
        let redirects =
            |it: &&Declared| it.sort != Sort::Definition && it.is_conditional && self.can_lack(it);
        let mut found = self.candidates(word, file).filter(redirects);
        // A type that another file merely exports under a feature is the same type wherever it is.
        found.any(|it| {
            it.file.is(file)
                || it.sort == Sort::Alias
                || !word.starts_with(char::is_uppercase)
                || !it.mentions.is_empty()
        })
    }

    /// How far a call or a constant that is written so, as in `erf` or `special::SCALE`, is the
    /// same in every build.
    pub fn constancy(&self, path: &str) -> Constancy {
        let question = format!(
            "{}\n{}\n{path}",
            self.file.display(),
            self.conditions.join(" ")
        );
        let mut answers = (self.variants.answers.lock()).unwrap_or_else(PoisonError::into_inner);
        *answers.entry(question).or_insert_with(|| self.search(path))
    }

    fn search(&self, path: &str) -> Constancy {
        let mut words: Vec<&str> = path
            .split("::")
            .map(|word| word.trim_matches(['<', '>', '&']))
            .collect();
        let last = words.pop().unwrap_or_default();
        let name = last.split(['.', '[']).next().unwrap_or(last);
        if words.iter().any(|word| self.is_redirected(word, self.file)) {
            return Constancy::Varies;
        }
        let owner = words.last().filter(|word| {
            word.starts_with(char::is_uppercase) && word.len() > 1 && **word != "Self"
        });
        let (mut pending, mut seen) = (vec![(name, self.file, owner.copied())], HashSet::new());
        let mut constancy = Constancy::Fixed;
        while let Some((name, file, owner)) = pending.pop() {
            if !seen.insert((name, file.as_os_str())) {
                continue;
            }
            let is_first = seen.len() == 1;
            // A method that another function calls could be that of any type.
            let fits = |it: &&Declared| {
                let may_be_meant =
                    is_first || it.owner.is_empty() || !name.contains(char::is_lowercase);
                it.sort != Sort::Alias
                    && may_be_meant
                    && owner.is_none_or(|owner| it.owner == owner)
            };
            let mut found: Vec<&Declared> = self.candidates(name, file).filter(fits).collect();
            let is_local = |it: &&Declared| {
                it.sort == Sort::Definition && it.file.is(file) && it.owner.is_empty()
            };
            if (words.is_empty() || !is_first) && found.iter().any(is_local) {
                found.retain(|it| it.file.is(file));
            }
            let defined = found
                .iter()
                .filter(|it| it.sort == Sort::Definition)
                .count();
            if defined == 0 && bounds::constant("f64", name).is_some() {
                continue;
            }
            // A name that is imported by a glob may come from another module in another build.
            let is_bare = words.is_empty() && is_first && found.is_empty();
            let mut globs = self
                .candidates("*", file)
                .filter(|it| it.is_conditional && self.can_lack(it));
            let varies = |it: &&Declared| it.has_cfg_inside || self.can_lack(it);
            if found.iter().any(varies)
                || globs.any(|it| defined > 1 || (is_bare && it.file.is(file)))
            {
                return Constancy::Varies;
            }
            if defined == 0 {
                constancy = Constancy::Unknown;
            }
            for binding in found {
                pending.extend(
                    binding
                        .mentions
                        .iter()
                        .map(|name| (name.as_str(), &*binding.file.path, None)),
                );
            }
        }
        constancy
    }
}

#[cfg(test)]
mod tests {
    use super::Constancy::{Fixed, Unknown, Varies};
    use super::*;
    use crate::lexer::tokens;

    const LIBRARY: &str = r#"
        #[cfg(feature = "a")] fn twin(x: [f64; 2]) {}
        #[cfg(not(feature = "a"))] fn twin(x: [f64; 2]) {}
        fn inside() { if cfg!(debug_assertions) {} }
        fn relay() { inside() }
        fn plain() { helper() }
        fn helper() {}
        #[cfg(unix)] use one::{chosen, other as renamed};
        #[cfg(unix)] use one as backend;
        #[cfg(feature = "simd")] mod simd;
        #[cfg_attr(windows, path = "win.rs")] mod sys;
        cfg_if! { if #[cfg(a)] { const ARM: f64 = 1.0; } else { const ARM: f64 = 2.0; } }
        const BASE: f64 = 2.0 * PI;
        const DERIVED: f64 = BASE / ARM;
        const BORROWED: f64 = dependency::SCALE;
        impl Wide { #[cfg(a)] fn norm() {} }
        impl Narrow<T> { fn norm() {} }
        #[cfg(a)] type Vector = Wide;
        #[cfg(test)] mod tests { fn helper() {} use mock::plain; }
        fn caller() {}"#;

    fn package() -> Variants {
        let mut variants = Variants::default();
        variants.add(Path::new("src/lib.rs"), &tokens(LIBRARY));
        variants.add(
            Path::new("src/simd/ops.rs"),
            &tokens("fn lanes() {} fn user() {}"),
        );
        variants.add(Path::new("src/win.rs"), &tokens("fn native() {}"));
        variants
    }

    #[test]
    fn a_name_varies_by_any_route_that_has_a_cfg() {
        let variants = package();
        let outlook = variants.outlook(Path::new("src/lib.rs"), "", "caller");
        let varying = "twin inside relay chosen renamed backend::f simd::lanes sys::native ARM DERIVED Wide::norm Vector::new";
        for path in varying.split(' ') {
            assert_eq!(outlook.constancy(path), Varies, "{path}");
        }
        let others = ["plain", "BASE", "Narrow::norm", "BORROWED", "libm::erf"];
        assert_eq!(
            others.map(|path| outlook.constancy(path)),
            [Fixed, Fixed, Fixed, Unknown, Unknown]
        );
    }

    #[test]
    fn nothing_varies_by_a_condition_that_the_caller_has_too() {
        let (variants, file) = (package(), Path::new("src/lib.rs"));
        let outlook = variants.outlook(Path::new("src/simd/ops.rs"), "", "user");
        assert_eq!(outlook.constancy("lanes"), Fixed);
        assert!(
            variants.is_replaceable(file, "", "twin")
                && variants.is_replaceable(file, "Wide", "norm")
        );
        assert!(!variants.is_replaceable(file, "Narrow<T>", "norm"));
    }

    #[test]
    fn any_prefix_of_a_file_is_read_without_panic() {
        let named = |end| {
            let mut variants = Variants::default();
            variants.add(Path::new("a.rs"), &tokens(&LIBRARY[..end]));
            variants.named.len()
        };
        assert_eq!((0..LIBRARY.len()).map(named).min(), Some(0));
    }
}
