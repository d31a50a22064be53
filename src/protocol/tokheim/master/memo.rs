//! What has to outlast a restart of the console: the display names no hose, and a dispenser that
//! loses power forgets its sale. It is stored, so fields are only ever added.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::super::frame::Display;
use super::Turn;
use super::pump::{Lifted, Pump};
use crate::domain::Hose;
use crate::protocol::{Recollection, Report};

/// Each is a write to the disk. At most this much fuel is unknown after a power cut.
pub(super) const RUNNING_INTERVAL: Duration = Duration::from_secs(2);

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Memo {
    /// The hose, and whether credit was chosen.
    lifted: Option<(u8, bool)>,
    /// The authorisation that the fields below are of.
    order: Option<i64>,
    /// As `lifted`, which the next customer's call replaces while this sale is still unread.
    sold_from: Option<(u8, bool)>,
    /// Price, money and volume as last seen.
    running: Option<[u64; 3]>,
    /// The dispenser has been given an earlier sale to show.
    lost: bool,
    /// It has been given `running` to show.
    restored: bool,
    /// `running` is from a single answer, which may have been a neighbour's.
    glimpsed: bool,
}

pub(super) fn save(turn: &mut Turn, lifted: Option<Lifted>) {
    let sale = &turn.pump.sale;
    let memo = Memo {
        lifted: lifted.map(|it| (it.hose.0, it.credit)),
        sold_from: sale.lifted.map(|it| (it.hose.0, it.credit)),
        order: turn.duty.sent.as_ref().map(|it| it.id.0),
        running: sale.last_told.map(|it| [it.price, it.money, it.volume]),
        lost: sale.is_lost,
        restored: sale.is_restored,
        glimpsed: sale.sightings == 1,
    };
    let text = serde_json::to_string(&memo).unwrap_or_default();
    turn.duty.report(Report::Memo(text));
}

pub(super) fn recall(pump: &mut Pump, recollection: &Recollection) {
    let Some(order) = &recollection.order else {
        return;
    };
    let memo: Memo = recollection
        .memo
        .as_ref()
        .and_then(|it| serde_json::from_str(it).ok())
        .unwrap_or_default();
    let sold_from = memo.sold_from.filter(|_| memo.order == Some(order.id.0));
    (pump.sale.is_hose_in_doubt, pump.sale.order_age) = (true, recollection.order_age);
    pump.sale.lifted = sold_from.or(memo.lifted).map(|(hose, credit)| Lifted {
        hose: Hose(hose),
        credit,
    });
    if memo.order == Some(order.id.0) {
        pump.display = memo.running.map(|[price, money, volume]| Display {
            price,
            money,
            volume,
        });
        (pump.sale.is_recalled, pump.sale.is_lost) = (pump.display.is_some(), memo.lost);
        pump.sale.is_restored = memo.restored;
    }
    // A dispenser clears its display as it starts, so what it shows now is this sale.
    pump.sale.display_cleared = recollection.order_taken && !pump.sale.is_lost;
    // Unless fuel was seen flowing, that may rest on one answer.
    let saw_fuel = pump.sale.is_recalled && !memo.glimpsed;
    pump.sale.sightings = u32::from(pump.sale.display_cleared && !saw_fuel);
}
