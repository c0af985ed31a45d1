//! Chooses the name of a patch's module.

use crate::index::local_path;

/// Legal in Rust, but not as a file's name on Windows.
const DEVICES: [&str; 4] = ["aux", "con", "nul", "prn"];

/// The shortest end of `path` that is not taken. A method's name starts with its type.
pub fn module_name(path: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let parts: Vec<_> = local_path(path).split("::").collect();
    let is_method = matches!(parts[..], [.., owner, _] if owner.starts_with(char::is_uppercase));
    let ending = |length: usize| snake_case(&parts[parts.len() - length..].join("_"));
    let endings = (1 + usize::from(is_method)..=parts.len()).map(ending);
    let numbered = (2..).map(|number| format!("{}_{number}", ending(parts.len())));
    let is_legal = |name: &str| {
        name != "gen" && !DEVICES.contains(&name) && syn::parse_str::<syn::Ident>(name).is_ok()
    };
    let mut names = endings.chain(numbered);
    let free = names.find(|name| is_legal(name) && !is_taken(name));
    free.unwrap_or_default()
}

/// rustc finds a module's file only if its name is ASCII.
fn snake_case(text: &str) -> String {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in text.chars() {
        if letter.is_ascii_uppercase() && previous.is_ascii_lowercase() {
            spaced.push(' ');
        }
        spaced.push(letter.to_ascii_lowercase());
        previous = letter;
    }
    let words = spaced.split(|letter: char| !letter.is_ascii_alphanumeric());
    let mut words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    if !words
        .first()
        .is_some_and(|w| w.starts_with(char::is_alphabetic))
    {
        words.insert(0, "patch");
    }
    words.join("_")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_short_legal_and_free() {
        let taken = ["cdf", "normal_cdf"];
        for (path, name) in [
            ("c::a::tail", "tail"),
            ("c::dist::StudentT::cdf", "student_t_cdf"),
            ("c::gamma::cdf", "gamma_cdf"),
            ("c::normal::cdf", "normal_cdf_2"),
            ("c::a::mod", "a_mod"),
            ("c::aux", "aux_2"),
            ("c::φ", "patch"),
            ("c::__2x", "patch_2x"),
        ] {
            assert_eq!(module_name(path, |name| taken.contains(&name)), name);
        }
    }
}
