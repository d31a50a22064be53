//! What the master wants back of a pump after a restart, so that it can sell at once. The memo is
//! stored, so fields are only ever added.

use serde::{Deserialize, Serialize};

use super::super::format::MoneyDigits;
use super::Turn;
use super::identify::{Abilities, Identity};
use super::pump::Pump;
use crate::protocol::Report;
use crate::protocol::capabilities::FieldWidth;
use crate::protocol::driver::Point;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Memo {
    money_digits: Option<u8>,
    is_wide: bool,
    abilities: Option<Abilities>,
    tells_nozzle: bool,
}

impl Memo {
    /// Earlier versions wrote the count of money digits, and then "wide" for such fields.
    fn read(text: &str) -> Self {
        serde_json::from_str(text).unwrap_or_else(|_| Self {
            money_digits: text.split(' ').find_map(|word| word.parse().ok()),
            is_wide: text.ends_with("wide"),
            ..Self::default()
        })
    }
}

pub(super) fn recall(Point { pump, session }: &mut Point<Pump>, text: &str) {
    let memo = Memo::read(text);
    pump.memo = memo;
    pump.digits.shown = memo.money_digits.and_then(MoneyDigits::from_count);
    if memo.is_wide {
        pump.format.width = FieldWidth::Wide;
    }
    pump.identity = Identity::remembered(memo.abilities, memo.tells_nozzle);
    if pump.identity.is_known() {
        session.report(Report::Capabilities(
            pump.format.capabilities(pump.known_digits()),
        ));
    }
}

/// Call this function when anything has been learnt of the pump.
pub(super) fn report_to_station(turn: &mut Turn) {
    let pump = &mut *turn.pump;
    let memo = Memo {
        money_digits: pump.known_digits().map(|digits| digits as u8),
        is_wide: pump.format.width == FieldWidth::Wide,
        abilities: pump.identity.abilities,
        tells_nozzle: pump.identity.has_told_nozzle,
    };
    if std::mem::replace(&mut pump.memo, memo) != memo {
        turn.session.report(Report::Memo(
            serde_json::to_string(&memo).unwrap_or_default(),
        ));
    }
    turn.session.report(Report::Capabilities(
        pump.format.capabilities(pump.known_digits()),
    ));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_memos_of_earlier_releases_are_read() {
        let read = |text| (Memo::read(text).money_digits, Memo::read(text).is_wide);
        assert_eq!(read("6"), (Some(6), false));
        assert_eq!(read("5 wide"), (Some(5), true));
        assert_eq!(read(" wide"), (None, true));
        assert_eq!(read(""), (None, false));
    }
}
