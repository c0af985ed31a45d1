//! Rust names for values that the user knows by an expression.

/// Keywords, and the names that a generated module uses itself.
const RESERVED: &str = "abstract as async await become box break const consts continue crate do dyn else enum extern false \
    final fn for gen if impl in let libm loop macro match mod move mut override polynomial priv pub ref return self static \
    struct super trait true try type typeof unsafe unsized use virtual where while yield";

/// A distinct snake-case name for each description, such as `rate` for `self.rate`.
pub fn identifiers<'a>(descriptions: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for description in descriptions {
        let is_plain = !description.contains([' ', '+', '/']) || description.ends_with(" as f64");
        let words = description
            .trim_end_matches(" as f64")
            .split(|c: char| !c.is_ascii_alphanumeric());
        let mut name = words
            .filter(|word| !word.is_empty() && *word != "self")
            .collect::<Vec<_>>()
            .join("_")
            .to_lowercase();
        if !is_plain || name.is_empty() || name.len() > 24 {
            name = "operand".into();
        } else if name.starts_with(|c: char| c.is_ascii_digit())
            || RESERVED.split_whitespace().any(|word| word == name)
        {
            name = format!("field_{name}");
        }
        let numbered = (2..).map(|n| format!("{name}_{n}"));
        let free = [name.clone()]
            .into_iter()
            .chain(numbered)
            .find(|name| !names.contains(name));
        names.extend(free);
    }
    names
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_are_valid_and_distinct() {
        let described = [
            "x",
            "self.x",
            "self.0",
            "n as f64",
            "axis.angle()",
            "a + b",
            "self.type",
            "*T",
            "θ",
        ];
        let expected = [
            "x",
            "x_2",
            "field_0",
            "n",
            "axis_angle",
            "operand",
            "field_type",
            "t",
            "operand_2",
        ];
        assert_eq!(super::identifiers(described.into_iter()), expected);
    }
}
