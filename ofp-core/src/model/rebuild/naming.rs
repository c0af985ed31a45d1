//! Names the inputs of a finished trace, and lists those that are elements and lengths.

use std::collections::HashMap;

use super::builder::Builder;
use super::graph::{Key, ThingId};
use crate::model::{Element, Kind, Length};

/// The way to a thing from one that lies in no other.
struct Route {
    root: ThingId,
    /// Each thing on the way, outermost first, with the key that leads on from it.
    steps: Vec<(ThingId, Key)>,
}

impl<'a> Builder<'a> {
    pub(super) fn name_inputs(&mut self) {
        let (mut labels, mut ends) = (HashMap::new(), HashMap::new());
        for (node, thing) in std::mem::take(&mut self.graph.inputs) {
            if let Some((of, offset)) = self.graph.things[thing].length_of {
                let Route { root, steps } = self.route(of, &mut ends);
                let length = |label: String| Length {
                    node,
                    collection: label + &spelled(&steps),
                    offset,
                };
                let length = self.label(root, &mut labels).map(length);
                self.graph.trace.lengths.extend(length);
            }
            let Route { root, steps } = self.route(thing, &mut ends);
            let Some(label) = self.label(root, &mut labels) else {
                continue;
            };
            if self.graph.things[root].is_parameter {
                if let Kind::Input { name, .. } = &mut self.graph.trace.nodes[node as usize].kind {
                    *name = label.clone() + &spelled(&steps);
                }
            }
            let element = steps
                .iter()
                .enumerate()
                .find_map(|(at, (whole, key))| match *key {
                    Key::Index(index) if self.graph.things[*whole].contents.as_ref()?.is_data => {
                        Some(Element {
                            node,
                            collection: label.clone() + &spelled(&steps[..at]),
                            index: index.try_into().ok()?,
                            field: spelled(&steps[at + 1..]),
                        })
                    }
                    _ => None,
                });
            self.graph.trace.elements.extend(element);
        }
        let trace = &mut self.graph.trace;
        trace.elements.sort_by(|a, b| {
            (&a.collection, a.index, &a.field).cmp(&(&b.collection, b.index, &b.field))
        });
        trace.parts.sort_unstable();
        trace.parts.dedup();
    }

    /// The route to a thing, with each index counted from the front.
    fn route(&self, thing: ThingId, ends: &mut HashMap<ThingId, i64>) -> Route {
        let mut steps: Vec<_> = self.graph.path(thing).cloned().collect();
        steps.reverse();
        for (whole, key) in &mut steps {
            if let Key::Index(index @ ..0) = key {
                *index += *ends
                    .entry(*whole)
                    .or_insert_with(|| self.likely_end(*whole));
            }
        }
        Route {
            root: steps.first().map_or(thing, |(root, _)| *root),
            steps,
        }
    }

    /// The length of a collection that was read from its back: the least that holds all it showed.
    fn likely_end(&self, of: ThingId) -> i64 {
        let all = (of, Key::Index(i64::MIN))..=(of, Key::Index(i64::MAX));
        let indexes: Vec<i64> = (self.graph.parts.range(all))
            .filter_map(|((_, key), _)| {
                if let Key::Index(index) = key {
                    Some(*index)
                } else {
                    None
                }
            })
            .collect();
        let from_back = -indexes.first().map_or(0, |&index| index.min(0));
        let from_front = indexes.last().map_or(0, |&index| (index + 1).max(0));
        self.graph
            .find(of, |contents| contents.end)
            .unwrap_or(from_front + from_back)
    }

    /// The name of a parameter, or the call that gave a thing. Two calls never share a label.
    fn label(&self, root: ThingId, labels: &mut HashMap<&'a str, Vec<ThingId>>) -> Option<String> {
        let thing = &self.graph.things[root];
        if thing.is_parameter {
            return Some(thing.name.clone());
        }
        let source = thing.source?;
        let text = &self.frames[source.frame as usize]
            .description
            .function
            .sites[source.site as usize]
            .text;
        let alike = labels.entry(text).or_default();
        let rank = alike
            .iter()
            .rposition(|&other| other == root)
            .unwrap_or_else(|| {
                alike.push(root);
                alike.len() - 1
            });
        Some(if rank == 0 {
            text.clone()
        } else {
            format!("{text} #{}", rank + 1)
        })
    }
}

fn spelled(steps: &[(ThingId, Key)]) -> String {
    steps.iter().map(|(_, key)| key.to_string()).collect()
}
