//! How one site differs from another, in words for the audit log.

use super::{LoopConfig, Site, list_in_words};

/// "added 3; changed 1 and 2", or nothing if they are the same.
fn changes<T: PartialEq>(what: &str, [old, new]: [Vec<(String, T)>; 2]) -> Option<String> {
    let twin = |of: &[(String, T)], name: &str| of.iter().position(|it| it.0 == name);
    let added = new.iter().filter(|it| twin(&old, &it.0).is_none());
    let changed = new
        .iter()
        .filter(|it| twin(&old, &it.0).is_some() && !old.contains(it));
    let removed = old.iter().filter(|it| twin(&new, &it.0).is_none());
    let lists = [
        ("added", added.collect::<Vec<_>>()),
        ("changed", changed.collect()),
        ("removed", removed.collect()),
    ];
    let words = |(verb, list): &(&str, Vec<&(String, T)>)| {
        format!(
            "{verb} {}",
            list_in_words(list.iter().map(|it| &it.0), "and")
        )
    };
    let words: Vec<_> = lists
        .iter()
        .filter(|it| !it.1.is_empty())
        .map(words)
        .collect();
    (!words.is_empty()).then(|| format!("{what}: {}", words.join(", ")))
}

/// The old one first.
pub(crate) fn site_changes(sites: [&Site; 2]) -> String {
    let bare = |it: &LoopConfig| {
        (
            it.name.clone(),
            LoopConfig {
                points: Vec::new(),
                ..it.clone()
            },
        )
    };
    let parts = [
        changes(
            "site",
            sites.map(|it| vec![("its name, units or time zone".into(), &it.facts)]),
        ),
        changes(
            "receipt",
            sites.map(|it| vec![("its lines or printer".into(), &it.receipts)]),
        ),
        changes(
            "grades",
            sites.map(|it| {
                it.grades
                    .iter()
                    .map(|it| (it.id.to_string(), (&it.name, &it.tax)))
                    .collect()
            }),
        ),
        changes("loops", sites.map(|it| it.loops.iter().map(bare).collect())),
        changes(
            "points",
            sites.map(|it| {
                it.points()
                    .map(|(own, it)| (it.number.to_string(), (&own.name, it)))
                    .collect()
            }),
        ),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}
