//! Sentences about a loading arm.

/// A sentence about one pump, as it reads for a loading arm.
pub fn for_an_arm(sentence: &str) -> String {
    let words = sentence.split_inclusive(|character: char| !character.is_alphanumeric());
    let reword =
        |word: &str| match word.trim_end_matches(|character: char| !character.is_alphanumeric()) {
            "pump" => word.replace("pump", "arm"),
            "Pump" => word.replace("Pump", "Arm"),
            _ => word.into(),
        };
    words
        .map(reword)
        .collect::<String>()
        .replace(" a arm", " an arm")
}
