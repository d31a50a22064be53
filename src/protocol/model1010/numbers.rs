//! The instrument's numbers, from text and from floating point.

use crate::domain::{Decimals, Quantity};

/// The limit is far above any counter of the instrument, and far below overflow.
const MAX_WHOLE_DIGITS: usize = 11;

/// Parses a padded, signed decimal. Places beyond the fourth are dropped.
pub(super) fn quantity(text: &str) -> Option<Quantity> {
    let text = text.trim();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text).trim_start();
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = || whole.bytes().chain(fraction.bytes());
    if digits().next().is_none()
        || whole.len() > MAX_WHOLE_DIGITS
        || !digits().all(|digit| digit.is_ascii_digit())
    {
        return None;
    }
    let padded = digits().chain([b'0'; 4]).take(whole.len() + 4);
    let size = padded.fold(0, |size, digit| size * 10 + i64::from(digit - b'0'));
    Some(Quantity::from_raw(if text.starts_with('-') {
        -size
    } else {
        size
    }))
}

/// The float is converted through its shortest decimal form, so that 4999.9 does not become
/// 4999.8999.
pub(super) fn quantity_of_float(float: f32) -> Option<Quantity> {
    quantity(&float.to_string())
}

pub(super) fn whole(quantity: Quantity) -> u64 {
    quantity.digits_rounded_down(Decimals::new(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_read_with_padding_and_sign() {
        for (text, raw) in [
            ("005000.5", 50_005_000),
            (" -3.5", -35_000),
            ("+ 12", 120_000),
            ("0.00123456", 12),
        ] {
            assert_eq!(quantity(text), Some(Quantity::from_raw(raw)), "{text}");
        }
        for text in ["", "M", "1.2.3", "1e3", "-", "999999999999"] {
            assert_eq!(quantity(text), None, "{text}");
        }
    }

    #[test]
    fn a_float_becomes_the_decimal_that_it_stands_for() {
        assert_eq!(
            quantity_of_float(4999.9),
            Some(Quantity::from_raw(49_999_000))
        );
        for float in [f32::NAN, f32::INFINITY, f32::MAX] {
            assert_eq!(quantity_of_float(float), None);
        }
    }
}
