//! How one site differs from another, in words for the audit log.

use super::{LoopConfig, Site, list_in_words};

/// "added 3; changed 1 and 2", or nothing if they are the same.
fn changes<T: PartialEq>(what: &str, [old, new]: [Vec<(String, T)>; 2]) -> Option<String> {
    let twin = |of: &[(String, T)], name: &str| of.iter().position(|(known, _)| *known == name);
    let added = new.iter().filter(|(name, _)| twin(&old, name).is_none());
    let changed = new
        .iter()
        .filter(|entry| twin(&old, &entry.0).is_some() && !old.contains(entry));
    let removed = old.iter().filter(|(name, _)| twin(&new, name).is_none());
    let lists = [
        ("added", added.collect::<Vec<_>>()),
        ("changed", changed.collect()),
        ("removed", removed.collect()),
    ];
    let words = |(verb, list): &(&str, Vec<&(String, T)>)| {
        format!(
            "{verb} {}",
            list_in_words(list.iter().map(|(name, _)| name), "and")
        )
    };
    let words: Vec<_> = lists
        .iter()
        .filter(|(_, list)| !list.is_empty())
        .map(words)
        .collect();
    (!words.is_empty()).then(|| format!("{what}: {}", words.join(", ")))
}

/// The old one first.
pub fn site_changes(sites: [&Site; 2]) -> String {
    let bare = |config: &LoopConfig| {
        (
            config.name.clone(),
            LoopConfig {
                points: Vec::new(),
                ..config.clone()
            },
        )
    };
    let parts = [
        changes(
            "site",
            sites.map(|site| vec![("its name, units or time zone".into(), &site.facts)]),
        ),
        changes(
            "receipt",
            sites.map(|site| vec![("its lines or printer".into(), &site.receipts)]),
        ),
        changes(
            "grades",
            sites.map(|site| {
                site.grades
                    .iter()
                    .map(|grade| (grade.id.to_string(), (&grade.name, &grade.tax)))
                    .collect()
            }),
        ),
        changes(
            "loops",
            sites.map(|site| site.loops.iter().map(bare).collect()),
        ),
        changes(
            "points",
            sites.map(|site| {
                site.points()
                    .map(|(own, point)| (point.number.to_string(), (&own.name, point)))
                    .collect()
            }),
        ),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}
