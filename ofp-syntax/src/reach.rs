//! The definitions that a function reaches by name, directly or through others.
//!
//! Where many types have a `new` or a `dot`, each function reaches most of its package. The
//! attribute runs unoptimised, so each name is looked up once and the search itself is over numbers.

use std::collections::{BTreeSet, HashMap};

/// One function, constant or macro.
pub struct Definition {
    /// The id of its file.
    pub file: u32,
    pub hash: u64,
    pub is_guarded: bool,
    pub mentions: BTreeSet<String>,
}

/// All the definitions of one name.
#[derive(Default)]
struct Name {
    text: String,
    is_looked_up: bool,
    hash: u64,
    /// Indexes into [`Reach::files`], and into [`Reach::names`].
    files: Vec<usize>,
    mentions: Vec<usize>,
}

/// The names that have been met so far, as some of a package's files define them.
pub struct Reach {
    /// The ids of those files, in order.
    files: Vec<u32>,
    indexes: HashMap<String, usize>,
    names: Vec<Name>,
}

impl Reach {
    pub fn within(files: impl IntoIterator<Item = u32>) -> Self {
        let files = Vec::from_iter(BTreeSet::from_iter(files));
        Self {
            files,
            indexes: HashMap::new(),
            names: Vec::new(),
        }
    }

    pub fn covers(&self, file: u32) -> bool {
        self.files.binary_search(&file).is_ok()
    }

    fn index(&mut self, text: &str) -> usize {
        self.indexes.get(text).copied().unwrap_or_else(|| {
            self.indexes.insert(text.into(), self.names.len());
            self.names.push(Name {
                text: text.into(),
                ..Name::default()
            });
            self.names.len() - 1
        })
    }

    fn look_up(&mut self, index: usize, named: &HashMap<String, Vec<Definition>>) {
        let (mut hash, mut files, mut mentions) = (0u64, BTreeSet::new(), BTreeSet::new());
        for definition in named.get(&self.names[index].text).into_iter().flatten() {
            if let Ok(file) = self.files.binary_search(&definition.file) {
                hash = hash.wrapping_add(definition.hash);
                files.insert(file);
                mentions.extend(definition.mentions.iter().map(|text| self.index(text)));
            }
        }
        let name = &mut self.names[index];
        (name.is_looked_up, name.hash) = (true, hash);
        (name.files, name.mentions) = (Vec::from_iter(files), Vec::from_iter(mentions));
    }

    /// The sum of the hashes of the definitions that these names reach, and the ids of their files.
    pub fn from(
        &mut self,
        start: &[String],
        named: &HashMap<String, Vec<Definition>>,
    ) -> (u64, Vec<u32>) {
        let start: BTreeSet<usize> = start.iter().map(|text| self.index(text)).collect();
        let (mut hash, mut is_used) = (0u64, vec![false; self.files.len()]);
        let mut is_met = vec![false; self.names.len()];
        start.iter().for_each(|&index| is_met[index] = true);
        let mut pending = Vec::from_iter(start);
        while let Some(index) = pending.pop() {
            if !self.names[index].is_looked_up {
                self.look_up(index, named);
                is_met.resize(self.names.len(), false);
            }
            let (name, is_used, is_met) = (&self.names[index], &mut is_used[..], &mut is_met[..]);
            hash = hash.wrapping_add(name.hash);
            let (mut files, mut mentions) = (&name.files[..], &name.mentions[..]);
            while let [file, rest @ ..] = files {
                (is_used[*file], files) = (true, rest);
            }
            while let [mention, rest @ ..] = mentions {
                if !is_met[*mention] {
                    pending.push(*mention);
                }
                (is_met[*mention], mentions) = (true, rest);
            }
        }
        let used = self
            .files
            .iter()
            .zip(is_used)
            .filter(|(_, is_used)| *is_used);
        (hash, used.map(|(file, _)| *file).collect())
    }
}
