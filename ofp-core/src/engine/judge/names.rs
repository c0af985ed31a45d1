//! What the names of inputs say: where a value is kept, and which values belong together.

/// The most numbers that make up one vector or matrix: those of a 4 by 4.
pub const MOST_PARTS: usize = 16;

/// Whether an input of this name is one of `parameters`, or a field or fixed element of one.
pub fn lies_in(name: &str, parameters: &[String]) -> bool {
    let mut steps = name.split(['.', '[']);
    let root = steps.next().unwrap_or_default();
    let is_fixed = |step: &str| match step.strip_suffix(']') {
        Some(index) => index.parse::<usize>().is_ok(),
        None => step.chars().all(|c| c.is_alphanumeric() || c == '_'),
    };
    parameters.iter().any(|parameter| parameter == root) && steps.all(is_fixed)
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The variable that a name starts with: `p` of `p.x`.
pub fn root(name: &str) -> &str {
    name.split(|c| !is_word(c)).next().unwrap_or_default()
}

/// Whether `text` has `name` in it as whole words.
pub fn mentions(text: &str, name: &str) -> bool {
    text.match_indices(name).any(|(at, _)| {
        let (before, after) = (&text[..at], &text[at + name.len()..]);
        !before.ends_with(is_word) && !after.starts_with(is_word)
    })
}

/// The value and the part of it that a name stands for: `p` and `x` for `p.x`, `p.x()` and `px`,
/// `v` and `0` for `v[0]`, and `2` and `lat` for `lat2`. A name without parts has an empty owner.
pub fn owner_and_part(name: &str) -> (&str, &str) {
    let name = name.trim_end_matches("()").trim_end_matches(']');
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    match name.rfind(['.', '[']) {
        Some(at) if stem.len() == name.len() || stem.len() == at + 1 => {
            (&name[..at], &name[at + 1..])
        }
        Some(at) => (&name[stem.len()..], &stem[at + 1..]),
        None if stem.len() < name.len() => (&name[stem.len()..], stem.trim_end_matches('_')),
        None => match name.rsplit_once('_') {
            Some((owner, part)) if is_coordinate(part) => (owner, part),
            Some((part, owner)) if is_coordinate(part) => (owner, part),
            None if name.len() == 2 && name.ends_with(['x', 'y', 'z', 'w']) => name.split_at(1),
            _ => ("", name),
        },
    }
}

/// Whether a part of this name is a component of a vector or a position, which can have either sign.
pub fn is_coordinate(part: &str) -> bool {
    const USUAL: [&str; 14] = [
        "x",
        "y",
        "z",
        "w",
        "i",
        "j",
        "k",
        "re",
        "im",
        "lat",
        "lon",
        "lng",
        "latitude",
        "longitude",
    ];
    USUAL.contains(&part)
}

/// Whether a name is that of a coordinate of some value, or of an element.
pub fn is_component(name: &str) -> bool {
    let (owner, part) = owner_and_part(name);
    name.ends_with(']') || !owner.is_empty() && is_coordinate(part)
}

/// Whether a name is that of a polynomial's coefficient, such as `a`, `c2` or `coeffs[0]`.
pub fn is_a_coefficient(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    ["a", "b", "c", "d", "e"].contains(&stem) || name.contains("coef")
}

/// Whether a name says that the value is no position: it is of a direction, as `ray.dir.x` is, or
/// of a matrix, as `self.rows[0][1]` is.
pub fn is_of_a_direction(name: &str) -> bool {
    const WORDS: [&str; 12] = [
        "axis",
        "dir",
        "direction",
        "normal",
        "up",
        "vector",
        "col",
        "cols",
        "row",
        "rows",
        "mat",
        "matrix",
    ];
    let mut words = name.split(|c: char| !c.is_alphabetic());
    words.any(|word| WORDS.contains(&word))
}

/// Whether the names say that the first value is the lower end of a range, and the second the upper.
pub fn are_ends(lower: &str, upper: &str) -> bool {
    const ENDS: [(&str, &str); 5] = [
        ("min", "max"),
        ("lo", "hi"),
        ("low", "high"),
        ("lower", "upper"),
        ("near", "far"),
    ];
    (ENDS.iter()).any(|(low, high)| lower.contains(low) && lower.replace(low, high) == upper)
}

/// The `members` that share a key, for each key in the order of its first member.
pub fn grouped<K: PartialEq>(members: &[usize], key: impl Fn(usize) -> K) -> Vec<Vec<usize>> {
    let mut groups: Vec<(K, Vec<usize>)> = Vec::new();
    for &member in members {
        let key = key(member);
        match groups.iter_mut().find(|group| group.0 == key) {
            Some(group) => group.1.push(member),
            None => groups.push((key, vec![member])),
        }
    }
    groups.into_iter().map(|group| group.1).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_split_into_owner_and_part() {
        for (name, owner, part) in [
            ("self.a.x", "self.a", "x"),
            ("p.y()", "p", "y"),
            ("m[1][2]", "m[1]", "2"),
            ("self.0", "self", "0"),
            ("self.x1", "1", "x"),
            ("lat2", "2", "lat"),
            ("from_lat", "from", "lat"),
            ("lat_a", "a", "lat"),
            ("ax", "a", "x"),
            ("std_dev", "", "std_dev"),
        ] {
            assert_eq!(owner_and_part(name), (owner, part), "{name}");
        }
        assert!(are_ends("self.min.x", "self.max.x") && !are_ends("self.min.x", "self.max.y"));
        assert!(mentions("x.is_zero()", "x") && !mentions("max > 0", "x"));
    }
}
