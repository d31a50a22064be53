//! What has to outlast a restart of the console. The memo is needed because the display names no
//! hose, a dispenser that loses power forgets its sale, and identifying a dispenser keeps customers
//! waiting. The memo is stored, so fields are only ever added.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::super::frame::{AuxBoard, Display};
use super::super::layout::Layout;
use super::Turn;
use super::pump::{Lifted, Pump};
use crate::domain::{AuthorizationId, Decimals, Hose, Named};
use crate::protocol::driver::Point;
use crate::protocol::{Report, RestoredState};

/// The running figures are saved at this interval, and each save is a write to the disk. After a
/// power cut, at most the fuel of one interval is unknown.
pub(super) const RUNNING_INTERVAL: Duration = Duration::from_secs(2);

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Memo {
    /// The hose, and whether credit was chosen.
    lifted: Option<(u8, bool)>,
    /// The authorisation that may have gone out. The sale's fields below belong to this
    /// authorisation.
    order: Option<i64>,
    /// The sale's own copy of `lifted`, because the next customer's call replaces `lifted` while
    /// the sale is still unread.
    sold_from: Option<(u8, bool)>,
    /// Price, money and volume as last seen, once fuel has flowed.
    running: Option<[u64; 3]>,
    /// The dispenser has lost its display, and has been given other figures to show.
    lost: bool,
    /// An earlier version wrote this field in place of `lost`.
    #[serde(skip_serializing)]
    restored: bool,
    /// An earlier version set this field where `running` may have been a neighbour's figures.
    #[serde(skip_serializing)]
    glimpsed: bool,
    /// The dispenser answers the request for credit totals.
    has_credit_totals: bool,
    identity: Option<Identity>,
}

/// What the dispenser was last found to be.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Identity {
    /// The identity was found under these settings. With other settings, the dispenser is asked
    /// again.
    settings: String,
    id: Option<u8>,
    more_identity: Option<u8>,
    layout: String,
    layout_found: String,
    /// The address group of the dispenser's auxiliary board.
    board: Option<u8>,
    /// The decimals of the dispenser's volume totals and of its money totals.
    totals_decimals: [i8; 2],
    takes_fourth_price: bool,
}

fn settings_in_words(pump: &Pump, hoses: usize) -> String {
    let settings = &pump.settings;
    let layout = settings.layout.map(Layout::name).unwrap_or_default();
    format!(
        "{layout} {} {hoses} {}",
        settings.width.name(),
        settings.has_blends()
    )
}

impl Identity {
    fn of(pump: &Pump, hoses: usize) -> Option<Self> {
        let is_certain = !pump.has_questions_open() && !pump.identity_in_doubt;
        let totals = pump.totals_format;
        Some(Self {
            settings: settings_in_words(pump, hoses),
            id: pump.id,
            more_identity: pump.more_identity,
            layout: pump.layout.filter(|_| is_certain)?.name().into(),
            layout_found: pump.layout_found?.name().into(),
            board: pump.aux.map(|board| board as u8),
            totals_decimals: [totals.volume, totals.money].map(Decimals::places),
            takes_fourth_price: pump.takes_fourth_price,
        })
    }

    fn give_to(self, pump: &mut Pump) {
        let mut boards = [AuxBoard::StandAlone, AuxBoard::Mmd].into_iter();
        pump.id = self.id;
        pump.more_identity = self.more_identity;
        pump.layout = Layout::from_name(&self.layout);
        pump.layout_found = Layout::from_name(&self.layout_found);
        pump.aux = boards.find(|board| Some(*board as u8) == self.board);
        [pump.totals_format.volume, pump.totals_format.money] =
            self.totals_decimals.map(Decimals::new);
        pump.takes_fourth_price = self.takes_fourth_price;
        pump.is_identity_remembered = pump.layout.is_some();
    }
}

fn text(turn: &Turn) -> String {
    let pump = &*turn.pump;
    let evidence = turn.session.watch.evidence;
    let pair = |lifted: Lifted| (lifted.hose.0, lifted.credit);
    let running = pump.display.filter(|_| evidence.saw_flow);
    let memo = Memo {
        lifted: pump.call.lifted.or(pump.sale.lifted).map(pair),
        sold_from: pump.sale.lifted.map(pair),
        order: pump.sale.announced_order.map(|order| order.0),
        running: running.map(|display| [display.price, display.money, display.volume]),
        lost: evidence.display_lost,
        has_credit_totals: pump.totals.has_credit_totals,
        identity: Identity::of(pump, turn.session.config.grades.len()),
        ..Memo::default()
    };
    serde_json::to_string(&memo).unwrap_or_default()
}

pub(super) fn save(turn: &mut Turn) {
    turn.session.report(Report::Memo(text(turn)));
}

/// Nothing more is said to the dispenser until the memo is on the disk.
pub(super) fn save_and_wait(turn: &mut Turn) {
    turn.session.checkpoint(text(turn));
}

pub(super) fn recall(Point { pump, session }: &mut Point<Pump>, restored: &RestoredState) {
    let memo = restored.memo.as_ref();
    let memo: Memo = memo
        .and_then(|memo| serde_json::from_str(memo).ok())
        .unwrap_or_default();
    pump.totals.has_credit_totals = memo.has_credit_totals;
    let settings = settings_in_words(pump, session.config.grades.len());
    if let Some(identity) = memo
        .identity
        .filter(|identity| identity.settings == settings)
    {
        identity.give_to(pump);
        session.report(Report::Capabilities(
            pump.settings.capabilities(pump.layout, true),
        ));
    }
    let Some(order) = &restored.order else {
        return;
    };
    let is_of_this_order = memo.order.map(AuthorizationId) == Some(order.id);
    let sold_from = memo.sold_from.filter(|_| is_of_this_order);
    pump.sale.is_hose_in_doubt = true;
    pump.sale.announced_order = (is_of_this_order || restored.order_taken).then_some(order.id);
    pump.sale.lifted = sold_from.or(memo.lifted).map(|(hose, credit)| Lifted {
        hose: Hose(hose),
        credit,
    });
    if is_of_this_order {
        let running = memo
            .running
            .filter(|[_, _, volume]| *volume > 0 && !memo.glimpsed);
        pump.display = running.map(|[price, money, volume]| Display {
            price,
            money,
            volume,
        });
        session.watch.evidence.saw_flow = running.is_some();
        session.watch.evidence.display_lost = memo.lost || memo.restored;
    }
}
