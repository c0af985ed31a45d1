//! The second stage: calls the compiled crate where no test does, at the inputs that the judge
//! proposes, and again after a fix.
//!
//! [`plan`] writes drivers into a scan's copy, whose test executables then serve calls.

mod aim;
mod call;
mod caller;
mod catalogue;
mod compare;
mod confirm;
mod decisions;
mod dependencies;
mod effects;
mod epoch;
mod explore;
mod history;
mod lengthen;
pub mod plan;
mod print;
mod repeat;
mod reproducer;
mod sample;
mod seeds;
mod server;
mod shake;

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use ofp_core::model::served::Inventory;
use ofp_core::model::stored::checksum;
use ofp_core::model::{FloatType, Record, Sample, Trace};
use rayon::prelude::*;

pub use self::call::Call;
use self::caller::Caller;
use self::catalogue::Catalogue;
pub use self::compare::{After, Before, Leeway, Question};
pub use self::confirm::Confirmed;
use self::dependencies::Dependencies;
pub use self::explore::{Arm, arms};
use self::plan::{Driver, Place, Plan};
pub use self::reproducer::{Reproducer, words};
use self::seeds::Seeds;
use self::server::Server;
use crate::compile::Executable;
use crate::progress::Progress;
use crate::records::{self, Legend};

/// How many entries one process serves. The number is fixed, so that whatever a call leaves in a
/// static is seen by the same calls in every run.
const BATCH: usize = 16;

/// One test executable.
struct Program {
    executable: Executable,
    catalogue: Catalogue,
    legend: Legend,
}

/// A call that returned, kept to start from.
struct Kept {
    program: usize,
    call: Call,
    is_typical: bool,
    /// The functions that it has traces of, and all that it went through.
    traced: BTreeSet<u32>,
    passes: BTreeSet<u32>,
    arms: BTreeSet<Arm>,
}

impl Kept {
    /// Tells a call of a function from its others.
    fn hash(trace: &Trace, sample: &Sample) -> u64 {
        let numbers = sample
            .values
            .iter()
            .map(|it| it.to_bits())
            .chain([trace.frames[0].into()]);
        checksum(&Vec::from_iter(numbers.flat_map(u64::to_le_bytes)))
    }
}

/// Calls the functions of one package.
pub struct Runner {
    plan: Arc<Plan>,
    programs: Vec<Program>,
    /// The functions that drivers call themselves.
    driven: BTreeSet<u32>,
    calls: Vec<Kept>,
    /// The program and the call behind each moved sample, by its hash.
    moved: BTreeMap<u64, (usize, Call)>,
    /// The same for each history, by the index of its trace.
    histories: BTreeMap<usize, (usize, Call)>,
    /// The keys of the entries that were seen to compute in `f32`.
    in_f32: BTreeSet<usize>,
    /// Every arm that a call has taken.
    pub arms: BTreeSet<Arm>,
    /// Why each function that users can call was not called, if it was not.
    pub uncalled: BTreeMap<Place, String>,
}

/// What an executable holds.
pub fn inventory(executable: &Executable) -> io::Result<Inventory> {
    Server::new(&executable.path).inventory()
}

impl Runner {
    /// Leaves out the drivers that may reach outside the process, unless the user `allows` them.
    /// `libraries` has the root file of each dependency.
    pub fn new(
        plan: Arc<Plan>,
        built: Vec<(Executable, Inventory, Legend)>,
        libraries: &BTreeMap<String, PathBuf>,
        allows: impl Fn(&Place) -> bool,
    ) -> Self {
        let mut dependencies = Dependencies::new(libraries);
        let reach = plan.effects.reach(|name| dependencies.touches(name));
        let touches = |it: &Driver| {
            it.runs
                .iter()
                .find_map(|name| reach.get(name.as_str()))
                .filter(|_| !it.place.as_ref().is_some_and(&allows))
        };
        let unfit = || "OFP found no types for it that compile".into();
        let mut uncalled: BTreeMap<_, _> = plan
            .entries
            .iter()
            .map(|(place, why)| (place.clone(), why.clone().unwrap_or_else(unfit)))
            .collect();
        for driver in plan.drivers.iter().filter(|it| it.is_entry) {
            if let Some((place, what)) = driver.place.clone().zip(touches(driver)) {
                uncalled.insert(
                    place,
                    format!(
                        "it may touch {what}; to have it called, name it in the setting `drive`"
                    ),
                );
            }
        }
        let drivers: Arc<[Driver]> = plan.drivers.as_slice().into();
        let program = |(executable, inventory, legend): (Executable, Inventory, Legend)| {
            let offers = inventory.drivers.into_iter().filter(|it| {
                drivers
                    .get(it.key as usize)
                    .is_some_and(|it| touches(it).is_none())
            });
            Program {
                executable,
                catalogue: Catalogue::new(drivers.clone(), offers),
                legend,
            }
        };
        let programs = built.into_iter().map(program).collect();
        Self {
            plan: plan.clone(),
            programs,
            driven: BTreeSet::new(),
            calls: Vec::new(),
            moved: BTreeMap::new(),
            histories: BTreeMap::new(),
            in_f32: BTreeSet::new(),
            arms: BTreeSet::new(),
            uncalled,
        }
    }

    /// A caller for each program. None starts a process until it is used.
    fn callers(&self) -> Vec<Caller<'_>> {
        self.programs
            .iter()
            .map(|it| Caller::new(it, &self.driven))
            .collect()
    }

    /// Calls every entry, and adds to the record the paths that no test took.
    pub fn explore(&mut self, record: &mut Record) {
        let numbers: BTreeMap<_, _> = (0..)
            .zip(&record.functions)
            .flat_map(|(number, it)| Place::all_of(it).map(|place| (place, number)))
            .collect();
        let mut entries = Vec::new();
        for (number, Program { catalogue, .. }) in self.programs.iter().enumerate() {
            for key in catalogue.entries() {
                let place = catalogue.drivers[key].place.as_ref();
                let function = place.and_then(|place| numbers.get(place).copied());
                match (catalogue.lacks(key), place) {
                    (Some(ty), Some(place)) => {
                        _ = self.uncalled.insert(
                            place.clone(),
                            format!("OFP found no way to make its `{ty}`"),
                        )
                    }
                    _ => entries.push((number, key, function)),
                }
            }
        }
        self.driven = entries
            .iter()
            .filter_map(|(.., function)| *function)
            .collect();
        let seeds = Seeds::of(record);
        let batches: Vec<_> = entries
            .chunk_by(|a, b| a.0 == b.0)
            .flat_map(|run| run.chunks(BATCH))
            .collect();
        let explored: Vec<Vec<_>> = Progress::watch("Calling", |progress| {
            let explore = |batch: &&[(usize, usize, Option<u32>)]| {
                let mut caller = Caller::new(&self.programs[batch[0].0], &self.driven);
                let each = |&(_, key, function): &(usize, usize, Option<u32>)| {
                    let path = function.map_or("", |it| &record.functions[it as usize].path);
                    progress.step(path, || {
                        explore::explore(&mut caller, &record.functions, &seeds, key, path)
                    })
                };
                batch.iter().map(each).collect()
            };
            batches.par_iter().with_max_len(1).map(explore).collect()
        });
        let (mut traces, mut called) = (Vec::new(), Vec::new());
        for (&(program, key, _), explored) in entries.iter().zip(explored.into_iter().flatten()) {
            self.arms.extend(explored.arms);
            match (self.plan.drivers[key].place.clone(), explored.failure) {
                (Some(place), Some(why)) => _ = self.uncalled.insert(place, why.into()),
                (place, _) => called.extend(place),
            }
            for (call, own) in explored.calls {
                let mut nodes = own.iter().flat_map(|it| &it.nodes);
                self.in_f32
                    .extend(nodes.any(|it| it.float == FloatType::F32).then_some(key));
                self.calls.push(Kept {
                    program,
                    call,
                    is_typical: own.iter().all(|it| it.samples[0].is_typical),
                    traced: own.iter().map(|it| it.frames[0]).collect(),
                    passes: own.iter().flat_map(|it| it.frames.clone()).collect(),
                    arms: own.iter().flat_map(arms).collect(),
                });
                traces.extend(own);
            }
        }
        called
            .iter()
            .for_each(|place| _ = self.uncalled.remove(place));
        records::add_driven(record, traces, &self.driven);
        self.shake(record);
        self.add_histories(record, &entries);
    }
}
