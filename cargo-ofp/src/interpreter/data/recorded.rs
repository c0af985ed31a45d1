//! The data of the tests' calls, recovered from their traces.

use std::collections::BTreeSet;

use ofp_core::engine::Argument;
use ofp_core::model::{FloatType, Kind, Sample, Trace};

use super::layout::Column;
use super::{Container, Data, Layout, Scalar};

/// What stands in for numbers that no trace shows: small, positive, unordered and not all whole.
const STAND_INS: [f64; 7] = [1.5, 4.0, 2.25, 7.0, 3.0, 5.5, 2.0];
/// The length of a list that no trace shows.
const USUAL_LENGTH: usize = 6;
/// The most ways that are tried of filling in the counts and flags that no trace shows.
const MOST_GUESSES: usize = 150;

/// What a trace shows of one call.
pub struct Recorded {
    pub data: Data,
    /// The same without the items that it does not show, which the call may have skipped.
    pub shortened: Option<Data>,
    /// The columns that it says nothing of, such as a count that never met a float.
    pub unknown: Vec<usize>,
    /// Whether it shows every number of the arguments.
    pub is_complete: bool,
    /// Every value that the call computed, sorted. It is empty if the end of the call is missing.
    pub computed: Vec<f64>,
}

/// The indexes in `name`, if it is that of a value in the column at `path`.
fn indexes(path: &str, name: &str) -> Option<Vec<usize>> {
    let mut parts = path.split("[]");
    let mut rest = name
        .trim_start_matches(['*', '&'])
        .strip_prefix(parts.next()?)?;
    let mut found = Vec::new();
    for part in parts {
        let (index, after) = rest.strip_prefix('[')?.split_once(']')?;
        found.push(index.parse().ok()?);
        rest = after.strip_prefix(part)?;
    }
    rest.is_empty().then_some(found)
}

/// For each column, the values that are known, each with its indexes.
type Seen = Vec<Vec<(Vec<usize>, f64)>>;

impl Layout<'_> {
    /// The column of the input of this name, and its indexes there.
    fn place(&self, name: &str) -> Option<(usize, Vec<usize>)> {
        let mut columns = self.columns.iter().enumerate();
        columns.find_map(|(at, column)| Some((at, indexes(&column.path, name)?)))
    }

    /// The data in which each of a finding's inputs has its place, if each has one and they show
    /// how long each list is.
    pub fn holding(&self, inputs: &[Argument], float: FloatType) -> Option<Data> {
        let mut seen: Seen = vec![Vec::new(); self.columns.len()];
        for input in inputs {
            let (column, indexes) = self.place(input.name.split(" as ").next()?)?;
            seen[column].push((indexes, input.value));
        }
        let lengths = shown_lengths(self, &seen);
        self.open_lists()
            .iter()
            .all(|&list| lengths[list] > 0)
            .then_some(())?;
        for (column, seen) in self.columns.iter().zip(&mut seen) {
            // A count of 0 would seldom reach the fault.
            if matches!(column.scalar, Scalar::Int(..)) && seen.is_empty() {
                seen.push((Vec::new(), 1.0));
            }
        }
        Some(filled(self, &seen, float))
    }
}

/// How long each list must be to hold what was seen.
fn shown_lengths(layout: &Layout<'_>, seen: &Seen) -> Vec<usize> {
    let mut lengths = vec![0; layout.lists.len()];
    for (column, seen) in layout.columns.iter().zip(seen) {
        for (&list, index) in seen.iter().flat_map(|it| column.lists.iter().zip(&it.0)) {
            lengths[list] = lengths[list].max(index + 1);
        }
    }
    lengths
}

/// The data with what was seen, and stand-ins for the rest.
fn filled(layout: &Layout<'_>, seen: &Seen, float: FloatType) -> Data {
    let mut lengths = shown_lengths(layout, seen);
    let longest = lengths.iter().copied().filter(|length| *length > 0).max();
    for (length, list) in lengths.iter_mut().zip(&layout.lists) {
        match list.container {
            Container::Array(Some(fixed)) => *length = fixed,
            _ if *length == 0 => *length = longest.unwrap_or(USUAL_LENGTH),
            _ => {}
        }
    }
    let columns = layout
        .columns
        .iter()
        .zip(seen)
        .enumerate()
        .map(|(c, (column, seen))| {
            let count = column.count(&lengths);
            let stand_in = |row: usize| match (seen.first(), column.scalar) {
                (Some((_, value)), _) => *value,
                (None, Scalar::Float(_)) => STAND_INS[(row * (c + 1) + c) % STAND_INS.len()],
                (None, Scalar::Int(..)) => ((row + c) % count.min(3)) as f64,
                (None, Scalar::Choice(_)) => 0.0,
            };
            let mut values: Vec<f64> = (0..count).map(stand_in).collect();
            for (indexes, value) in seen {
                let steps = column.lists.iter().zip(indexes);
                let row = steps.fold(0, |row, (&list, index)| row * lengths[list] + index);
                values
                    .get_mut(row)
                    .into_iter()
                    .for_each(|slot| *slot = *value);
            }
            values
        });
    Data {
        float,
        columns: columns.collect(),
        lengths,
        absent: Vec::new(),
    }
}

/// The data of one call, or stand-ins alone if none is given.
pub fn recorded(layout: &Layout<'_>, call: Option<(&Trace, &Sample)>) -> Recorded {
    let mut seen: Seen = vec![Vec::new(); layout.columns.len()];
    let (mut unnamed, mut float) = (Vec::new(), FloatType::F64);
    let nodes = call
        .iter()
        .flat_map(|(trace, sample)| trace.nodes.iter().zip(&sample.values));
    for (node, &value) in nodes {
        if matches!(node.kind, Kind::Call { .. }) {
            unnamed.push((node.float, value));
        }
        let Kind::Input { name, integer } = &node.kind else {
            continue;
        };
        match layout.place(name) {
            Some((column, indexes)) => {
                if layout.columns[column].scalar == Scalar::Float(None) {
                    float = node.float;
                }
                seen[column].push((indexes, value));
            }
            None => unnamed.extend((!integer).then_some((node.float, value))),
        }
    }
    // Items that came by a way that the trace cannot name are taken to have been read in turn.
    let data = layout.data_columns();
    if !data.is_empty()
        && data
            .iter()
            .all(|&c| seen[c].is_empty() && layout.columns[c].lists.len() == 1)
    {
        for (row, items) in unnamed.chunks_exact(data.len()).enumerate() {
            for (&column, &(own, value)) in data.iter().zip(items) {
                seen[column].push((vec![row], value));
                float = own;
            }
        }
    }
    let data = filled(layout, &seen, float);
    let is_shown = |(column, seen): (&Column, &Vec<(Vec<usize>, f64)>)| {
        let rows: BTreeSet<_> = seen.iter().map(|(indexes, _)| indexes).collect();
        rows.len() == column.count(&data.lengths)
    };
    let is_complete = layout.options == 0 && layout.columns.iter().zip(&seen).all(is_shown);
    let whole = call.filter(|(trace, _)| !trace.truncated);
    let mut computed = whole.map_or(Vec::new(), |(_, sample)| sample.values.clone());
    computed.sort_by(f64::total_cmp);
    Recorded {
        shortened: shortened(layout, &data, &seen),
        data,
        is_complete,
        unknown: (0..seen.len()).filter(|&c| seen[c].is_empty()).collect(),
        computed,
    }
}

/// The data with only the rows of which something was seen, if that leaves any out.
fn shortened(layout: &Layout<'_>, data: &Data, seen: &[Vec<(Vec<usize>, f64)>]) -> Option<Data> {
    let rows = seen
        .iter()
        .flatten()
        .filter_map(|(indexes, _)| indexes.first());
    let rows: BTreeSet<usize> = rows.copied().collect();
    let (mut short, open) = (data.clone(), layout.open_lists());
    for &list in &open {
        short.lengths[list] = rows.range(..data.lengths[list]).count();
    }
    for (column, values) in layout.columns.iter().zip(&mut short.columns) {
        if let Some(&list) = column.lists.first().filter(|list| open.contains(list)) {
            let (width, mut at) = (values.len() / data.lengths[list], 0..);
            values.retain(|_| at.next().is_some_and(|at| rows.contains(&(at / width))));
        }
    }
    (!rows.is_empty() && short.lengths != data.lengths).then_some(short)
}

impl Recorded {
    /// The data with each way of filling in the unknown counts, flags and options, likeliest first.
    pub fn guesses(&self, layout: &Layout<'_>) -> impl Iterator<Item = Data> {
        let options = |&column: &usize| {
            let described = &layout.columns[column];
            let values = match described.scalar {
                Scalar::Choice(count) => (0..count).collect(),
                _ if !described.lists.is_empty() => return None,
                Scalar::Float(_) => return None,
                Scalar::Int(..) => vec![3, 2, self.data.len(), 1, 0, 4, 5, 6, 8, 10],
            };
            Some((column, values))
        };
        let options: Vec<(usize, Vec<usize>)> = self.unknown.iter().filter_map(options).collect();
        let ways = options.iter().fold(1usize, |ways, (_, values)| {
            ways.saturating_mul(values.len())
        });
        let count = layout.options.min(3);
        let guess = move |(known, way): (&Data, usize)| {
            let (mut data, absent, mut way) = (known.clone(), way / ways, way % ways);
            let absent = (0..count).filter(|option| absent >> option & 1 == 1);
            data.absent = absent.map(|option| (option, 0)).collect();
            for (column, values) in &options {
                data.columns[*column].fill(values[way % values.len()] as f64);
                way /= values.len();
            }
            data
        };
        let all = 0..ways.saturating_mul(1 << count).min(MOST_GUESSES);
        let known = [&self.data].into_iter().chain(&self.shortened);
        known
            .flat_map(move |known| all.clone().map(move |way| (known, way)))
            .map(guess)
    }

    /// Whether the call computed this value.
    pub fn holds(&self, value: f64) -> bool {
        let is_found = |value: f64| {
            self.computed
                .binary_search_by(|v| v.total_cmp(&value))
                .is_ok()
        };
        is_found(value) || is_found(-value) || value == 0.0 && !self.computed.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::indexes;

    #[test]
    fn a_name_is_matched_with_its_column() {
        assert_eq!(indexes("self.0[].x", "self.0[12].x"), Some(vec![12]));
        assert_eq!(indexes("m[][]", "m[1][2]"), Some(vec![1, 2]));
        assert_eq!(indexes("p[][1]", "p[3][1]"), Some(vec![3]));
        assert_eq!(indexes("p[][1]", "p[3][0]"), None);
        assert_eq!(indexes("x", "xs[0]"), None);
    }
}
