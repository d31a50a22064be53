//! Answers in words: a name and a value for each field.

pub(super) type NamedFields = Vec<(String, String)>;

pub(super) fn named<N: Into<String>>(fields: impl IntoIterator<Item = (N, String)>) -> NamedFields {
    fields
        .into_iter()
        .map(|(name, value)| (name.into(), value))
        .collect()
}

pub(super) fn yes_or_no(yes: bool) -> String {
    if yes { "yes" } else { "no" }.into()
}

/// Joins the fields into one line, such as "Nozzle: out; Selected grade: 3".
pub(super) fn in_one_line(fields: &[(String, String)]) -> String {
    let parts: Vec<_> = fields
        .iter()
        .map(|(name, value)| format!("{name}: {value}"))
        .collect();
    parts.join("; ")
}
