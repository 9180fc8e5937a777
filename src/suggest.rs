//! "Did you mean" for names that a user mistyped.

/// The candidates that resemble `typed`, nearest first.
pub fn near<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    // No name is this long, and comparing is quadratic.
    let typed: String = typed.to_lowercase().chars().take(80).collect();
    let mut scored: Vec<(f64, &str)> = candidates
        .into_iter()
        .map(|name| {
            let name_lower = name.to_lowercase();
            let edits = strsim::normalized_damerau_levenshtein(&typed, &name_lower);
            (strsim::jaro_winkler(&typed, &name_lower) + edits, name)
        })
        .filter(|(score, _)| *score > 1.15)
        .collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.into_iter().map(|(_, name)| name).collect()
}

/// A remedy for an unknown name: the nearest candidate, if any is near, and then all of them.
pub fn remedy(typed: &str, candidates: &[&str]) -> String {
    let all = candidates.join(", ");
    match near(typed, candidates.iter().copied()).first() {
        Some(nearest) => format!("did you mean `{nearest}`? The choices are {all}"),
        None => format!("the choices are {all}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offers_the_nearest_name_and_nothing_far_fetched() {
        let names = ["height", "width", "links"];
        assert_eq!(near("Widht", names)[0], "width");
        assert!(remedy("hieght", &names).starts_with("did you mean `height`?"));
        assert_eq!(
            remedy("zzz", &names),
            "the choices are height, width, links"
        );
    }
}
