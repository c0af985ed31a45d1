//! What the words of a name or an expression say of its value.

fn has_one_of(text: &str, wanted: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_alphabetic());
    words.any(|word| wanted.split(' ').any(|it| it.eq_ignore_ascii_case(word)))
}

/// Whether it is a point in time, which real data count from 1970.
pub fn is_a_time(name: &str) -> bool {
    has_one_of(name, "time timestamp stamp ts at epoch unix now when")
}

/// Whether it may be one in nanoseconds, given a value that it had.
pub fn is_a_time_in_nanoseconds(name: &str, value: f64) -> bool {
    has_one_of(name, "ns nanos nanoseconds")
        || is_a_time(name) && value >= 4e9 && !has_one_of(name, "ms millis us micros")
}

/// Whether it is a random draw.
pub fn is_random(text: &str) -> bool {
    has_one_of(text, "rng rand random fastrand")
}

/// Whether a call that takes nothing gives the same each time, as `F::four()` and `four!()` do.
pub fn is_a_constant(call: &str) -> bool {
    let callee = call.split('(').next().unwrap_or(call);
    let may_vary = is_random(callee)
        || has_one_of(
            callee,
            "now time next sample gen get read load current elapsed",
        );
    (callee.contains("::") || callee.ends_with('!')) && !may_vary
}

/// Whether it is a sum that runs for as long as the program does, as a clock is.
pub fn is_a_running_sum(name: &str) -> bool {
    has_one_of(
        name,
        "time t clock elapsed seconds age phase sum total acc accumulator integral",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_words_count() {
        assert!(is_a_time("self.at.0") && is_a_time("start_time") && !is_a_time("self.rate"));
        assert!(is_random("rng.sample(Open01)") && !is_random("operand"));
        assert!(
            is_a_constant("F::four()")
                && is_a_constant("lit!(0.5)")
                && !is_a_constant("Clock::now")
                && !is_a_constant("four")
        );
    }
}
