//! The little that both kinds of workbook need of XML.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::events::BytesStart;
use quick_xml::{Reader, XmlVersion};

/// The settings are those of `calamine`, so that both readers see the same elements.
pub(super) fn reader(bytes: &[u8]) -> Reader<&[u8]> {
    let mut reader = Reader::from_reader(bytes);
    reader.config_mut().check_end_names = false;
    reader.config_mut().expand_empty_elements = true;
    reader
}

/// Finds an attribute by its name without the prefix.
pub(super) fn attribute<'a>(element: &'a BytesStart, name: &str) -> Option<Cow<'a, str>> {
    let mut attributes = element.attributes();
    // The check for repeated names is slow on an element with very many attributes.
    attributes.with_checks(false);
    let found = attributes
        .map_while(Result::ok)
        .find(|attribute| attribute.key.local_name().as_ref() == name)?;
    found.normalized_value(XmlVersion::Implicit1_0).ok()
}

pub(super) fn parsed<T: FromStr>(element: &BytesStart, name: &str) -> Option<T> {
    attribute(element, name)?.trim().parse().ok()
}
