//! What the master knows of one dispenser.

use std::time::Duration;

use super::super::frame::{AuxBoard, Command, Display, Status};
use super::super::layout::Layout;
use super::super::settings::Settings;
use super::reading::TotalsWork;
use crate::domain::Hose;
use crate::protocol::duty::Duty;

pub(in super::super) struct Pump {
    pub settings: Settings,
    pub id: Option<u8>,
    pub layout: Option<Layout>,
    /// It does not act as its kind should, and is asked again what it is.
    pub identity_in_doubt: bool,
    pub more_identity: Option<u8>,
    pub more_identity_asked: bool,
    pub aux: Option<AuxBoard>,
    /// Its ID does not say whether it has an auxiliary board, so it is asked.
    pub aux_in_doubt: bool,
    /// It takes B5 in place of A5.
    pub taiwan: bool,
    pub status: Option<Status>,
    pub island_status: u8,
    /// `None` while it is not known whether the console holds a reservation.
    pub reserved: Option<bool>,
    /// The last display data from while it was initialised.
    pub display: Option<Display>,
    /// The UK blender gets these with every status request.
    pub uk_prices: Option<[u64; 3]>,
    /// The auxiliary board may keep the other handles locked until it is acknowledged.
    pub hose_locked: bool,
    pub call: Call,
    pub sale: SaleWatch,
    pub totals: TotalsWork,
    /// Failed attempts at the chore in hand.
    pub failures: u32,
    pub next_audit: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) struct Lifted {
    pub hose: Hose,
    pub credit: bool,
}

/// One lifting of a handle.
#[derive(Default)]
pub(in super::super) struct Call {
    pub lifted: Option<Lifted>,
    pub next_try: Duration,
    /// The waiting order cannot be used until the handle has been down.
    pub declined: bool,
    /// Nor can the sale before it be read until then.
    pub bars_reading: bool,
}

impl Call {
    pub(super) fn can_be_released(&self, duty: &Duty) -> bool {
        self.lifted.is_some() && !self.declined && duty.order_unblocked().is_some()
    }
}

/// What has been seen of the sale in progress.
#[derive(Default)]
pub(in super::super) struct SaleWatch {
    pub began: bool,
    /// Answers that showed it in the sale. One alone may be a neighbour's that came late.
    pub sightings: u32,
    pub lifted: Option<Lifted>,
    /// `lifted` is from before a restart or a silence, and another handle may have delivered.
    pub is_hose_in_doubt: bool,
    /// When this master first had the order out, and how old the order was by then.
    pub watched_since: Option<Duration>,
    pub order_age: Duration,
    /// The display is this sale's, and no longer the last one's.
    pub display_cleared: bool,
    pub last_told: Option<Display>,
    /// `last_told` is not written down yet, and when it may be.
    pub is_unsaved: bool,
    pub memo_due: Duration,
    /// The figures are from before a restart, and the dispenser has not shown them since.
    pub is_recalled: bool,
    /// The dispenser has lost the sale, and the console never saw its figures.
    pub is_lost: bool,
    /// The last display data came with the valve shut for good, and so is the whole sale.
    pub was_seen_to_end: bool,
    /// It was given the last figures seen to show, which may be short.
    pub is_restored: bool,
    /// The last display data at rest; the sale is taken once it has been read twice alike.
    pub at_rest: Option<Display>,
}

impl Pump {
    pub(super) fn new(settings: Settings) -> Self {
        Self {
            taiwan: settings.taiwan,
            settings,
            id: None,
            layout: None,
            identity_in_doubt: false,
            more_identity: None,
            more_identity_asked: false,
            aux: None,
            aux_in_doubt: false,
            status: None,
            island_status: 0,
            reserved: None,
            display: None,
            uk_prices: None,
            hose_locked: false,
            call: Call::default(),
            sale: SaleWatch::default(),
            totals: TotalsWork::default(),
            failures: 0,
            next_audit: Duration::MAX,
        }
    }

    /// Until a UK blender has been given prices, only its display data can be asked for.
    pub(super) fn status_request(&self, layout: Layout) -> Command {
        match (layout, self.uk_prices) {
            (Layout::UkBlender, Some(prices)) => Command::StatusWithPrices(prices),
            (Layout::UkBlender, None) => Command::DisplayData,
            _ => Command::Status,
        }
    }

    /// Counts a failure of the chore in hand. True, and begins again, once there are `most`.
    pub(super) fn has_failed(&mut self, most: u32) -> bool {
        self.failures = (self.failures + 1) % most;
        self.failures == 0
    }
}
