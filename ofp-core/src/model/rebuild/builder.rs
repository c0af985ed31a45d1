//! What is known of each running call while its log is read.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::graph::{Graph, Key, ThingId};
use super::history::Part;
use super::lanes::Lanes;
use crate::model::flow::{Description, Flow};
use crate::model::{Kind, Place, SiteId};

/// One call of a guarded function.
pub struct Frame<'a> {
    pub key: u64,
    pub description: &'a Description,
    pub arguments: Vec<ThingId>,
    /// The last logged value of each site.
    pub latest: HashMap<SiteId, ThingId>,
    pub variables: HashMap<u32, ThingId>,
    /// When each region last began.
    pub began: HashMap<u32, usize>,
    /// The join that stands for a thing in each version of a place.
    pub joins: HashMap<(ThingId, u32), ThingId>,
    /// What the call being made passes to each local closure.
    pub passed: HashMap<SiteId, Vec<ThingId>>,
    /// The running total of each `sum` or `product`.
    pub totals: HashMap<SiteId, ThingId>,
    /// The iterator that each loop or reduction takes its items from.
    pub taken: HashMap<SiteId, ThingId>,
    /// The current item of each `for` loop.
    pub items: HashMap<SiteId, ThingId>,
    /// The adaptor that each closure serves.
    pub adaptors: HashMap<SiteId, Adaptor>,
    /// The calls that are running their closures.
    pub runs: HashMap<SiteId, Run>,
    /// What the closure of each `then` has given, until that call ends.
    pub contents: HashMap<SiteId, ThingId>,
    /// The comparisons that turned out not to be of floats.
    pub untested: HashSet<SiteId>,
    /// The result of the callee that has just ended, if its call is the next event.
    pub returned: Option<ThingId>,
    /// Whether the function has a loop or a closure, so that its code can run any number of times.
    pub repeats: bool,
    /// The element that each index expression gave, by its text, collection and key, since the last write.
    pub indexed: HashMap<(&'a str, ThingId, Key), ThingId>,
}

impl<'a> Frame<'a> {
    pub fn new(key: u64, description: &'a Description, arguments: Vec<ThingId>) -> Self {
        let is_closure = |flow: &Flow| matches!(flow, Flow::Closure(..));
        Frame {
            key,
            description,
            arguments,
            latest: HashMap::new(),
            variables: HashMap::new(),
            began: HashMap::new(),
            joins: HashMap::new(),
            passed: HashMap::new(),
            totals: HashMap::new(),
            taken: HashMap::new(),
            items: HashMap::new(),
            adaptors: HashMap::new(),
            runs: HashMap::new(),
            contents: HashMap::new(),
            untested: HashSet::new(),
            returned: None,
            repeats: description
                .function
                .branches
                .iter()
                .any(|branch| branch.is_loop)
                || description.program.flows.iter().any(is_closure),
            indexed: HashMap::new(),
        }
    }
}

/// A call such as `map`, whose closure runs later.
#[derive(Clone, Copy)]
pub struct Adaptor {
    pub site: SiteId,
    /// The iterator that it takes, and the one that it gives.
    pub from: ThingId,
    pub made: ThingId,
    /// For `scan`, a collection whose one element is the state.
    pub state: Option<ThingId>,
}

/// A call such as `fold`, whose closure runs before it returns.
pub struct Run {
    pub items: ThingId,
    /// The accumulator.
    pub carried: Option<ThingId>,
    /// What `map` has made of the elements of an array, or of the content of an `Option`.
    pub results: Vec<ThingId>,
    pub is_option: bool,
}

/// A running function or closure.
#[derive(Clone, Copy, Default)]
pub struct Activation {
    /// `None` if its events are no part of the trace, as when unguarded code called it.
    pub frame: Option<usize>,
    pub closure: Option<SiteId>,
    /// The call that gets its result.
    pub call: Option<Place>,
    pub result: Option<SiteId>,
}

#[derive(Default)]
pub struct Builder<'a> {
    pub graph: Graph,
    pub frames: Vec<Frame<'a>>,
    pub scopes: Vec<Activation>,
    /// The frame that events belong to.
    pub current: usize,
    /// How deep `resolve` is.
    pub depth: usize,
    pub faithful: bool,
    /// What the outermost call is to a history, and the receiver that it shares with the others.
    pub part: Part,
    pub receiver: Option<ThingId>,
    /// The lanes of the value whose event is being read.
    pub shown: Option<Rc<Lanes>>,
}

impl<'a> Builder<'a> {
    pub(super) fn frame(&mut self) -> &mut Frame<'a> {
        &mut self.frames[self.current]
    }

    pub(super) fn description(&self) -> &'a Description {
        self.frames[self.current].description
    }

    pub(super) fn flow(&self, site: SiteId) -> &'a Flow {
        self.description()
            .program
            .flows
            .get(site as usize)
            .unwrap_or(&Flow::Unknown)
    }

    pub(super) fn place(&self, site: SiteId) -> Place {
        Place {
            frame: self.current as u32,
            site,
        }
    }

    pub(super) fn operands(&self, site: SiteId) -> &'a [SiteId] {
        self.description()
            .function
            .sites
            .get(site as usize)
            .map_or(&[], |site| &site.operands)
    }

    pub(super) fn is_live(&self) -> bool {
        self.scopes
            .last()
            .is_some_and(|scope| scope.frame.is_some())
    }

    /// The kind of node for a value that branches chose. Their tests say nothing of how often a
    /// loop or a closure ran.
    pub(super) fn chosen(&self) -> Kind {
        if self.frames[self.current].repeats {
            Kind::Unpinned
        } else {
            Kind::Join
        }
    }

    pub(super) fn text(&self, site: SiteId) -> &'a str {
        self.description()
            .function
            .sites
            .get(site as usize)
            .map_or("", |site| &site.text)
    }

    pub(super) fn callee(&self, site: SiteId) -> &'a str {
        self.description()
            .function
            .sites
            .get(site as usize)
            .map_or("", |site| &site.callee)
    }
}
