//! What a patch takes for granted beyond source text: the values of named constants, and what
//! unguarded calls compute. Only the records can show that one of these has changed.

use std::collections::BTreeSet;

use ofp_core::engine::{Diagnosis, Fix, Location};
use ofp_core::model::{Kind, Record, SiteId};
use ofp_syntax::Header;

/// The header's own lines cover the patched function. This one covers its guarded callees.
const CALL: &str = "// callee-call:";

/// Each named constant on the paths through `function`, with its value.
fn constants(record: &Record, function: usize) -> BTreeSet<(Location, String)> {
    let mut found = BTreeSet::new();
    for trace in &record.traces {
        if trace.frames.first() != Some(&(function as u32)) {
            continue;
        }
        let values = trace.samples.first().into_iter().flat_map(|s| &s.values);
        for (node, value) in trace.nodes.iter().zip(values) {
            if let Kind::Constant(_) = node.kind {
                let location = Location::of(trace, node.place);
                found.insert((location, format!("{value:?}")));
            }
        }
    }
    found
}

/// The header lines for what the patch assumes inside guarded callees.
pub fn lines(record: &Record, function: usize, patch: &Fix) -> String {
    let calls = patch
        .calls
        .iter()
        .filter(|c| c.location.function != function);
    let lines = calls.filter_map(|call| {
        let callee = record.functions[call.location.function].fingerprint;
        let (site, meaning) = (call.location.site, call.taken_for.as_ref()?);
        Some(format!("{CALL} {callee:016x} {site} {meaning}\n"))
    });
    lines.collect::<BTreeSet<_>>().into_iter().collect()
}

/// A function's fingerprint, one of its sites, and what was assumed there.
type Assumption = (u64, SiteId, String);

fn callee_calls(text: &str) -> impl Iterator<Item = Assumption> {
    text.lines().filter_map(|line| {
        let (callee, rest) = line.strip_prefix(CALL)?.trim().split_once(' ')?;
        let (site, value) = rest.split_once(' ')?;
        let callee = u64::from_str_radix(callee, 16).ok()?;
        Some((callee, site.parse().ok()?, value.to_owned()))
    })
}

/// Says which assumption of a module the records contradict, if one does.
pub fn broken(
    (header, text): (&Header, &str),
    record: &Record,
    function: usize,
    diagnosis: &Diagnosis,
) -> Option<String> {
    // A site that the tests no longer reach contradicts nothing.
    let contradiction = |(owner, site, assumed): Assumption,
                         seen: &BTreeSet<(Location, String)>| {
        let here = seen.iter().filter(|(at, _)| at.site == site);
        let mut here = here.filter(|(at, _)| record.functions[at.function].fingerprint == owner);
        let (at, now) = here.clone().next()?;
        let site = record.functions[at.function].sites.get(site as usize)?;
        (here.all(|(_, value)| *value != assumed))
            .then(|| format!("it took `{}` for {assumed}, which is now {now}", site.text))
    };
    let own = header.fingerprint;

    let seen = constants(record, function);
    let assumed = header.splices.iter().flat_map(|splice| &splice.constants);
    let assumed = assumed.map(|(site, value)| (own, *site, format!("{value:?}")));
    let by_path = header
        .splices
        .iter()
        .flat_map(|splice| &splice.callee_constants);
    let in_callees = by_path.flat_map(|(path, value)| {
        seen.iter().filter_map(move |(at, _)| {
            let callee = &record.functions[at.function];
            let is_relied_on = header
                .callees
                .iter()
                .any(|(_, known)| *known == callee.fingerprint);
            (is_relied_on && callee.sites.get(at.site as usize)?.text == *path)
                .then(|| (callee.fingerprint, at.site, format!("{value:?}")))
        })
    });
    let mut assumed = assumed.chain(in_callees);
    assumed.find_map(|a| contradiction(a, &seen)).or_else(|| {
        let calls = diagnosis.calls.iter();
        let seen = calls.map(|c| (c.location, c.taken_for.clone().unwrap_or("unknown".into())));
        let seen = seen.collect();
        let assumed = header.calls.iter().map(|(site, m)| (own, *site, m.clone()));
        let mut assumed = assumed.chain(callee_calls(text));
        assumed.find_map(|a| contradiction(a, &seen))
    })
}
