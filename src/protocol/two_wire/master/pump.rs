//! What the master knows of one pump.

use std::time::Duration;

use super::super::format::Format;
use super::super::frame::{Address, GradeTotals, Status, Transaction};
use super::digits::Digits;
use super::identify::Identity;
use super::memo::Memo;
use super::prices::PriceWork;
use super::reading::ReadingWork;
use crate::domain::{AuthorizationId, Hose, Level, PointConfig};

pub(in super::super) struct Pump {
    pub address: Address,
    pub format: Format,
    /// The last status other than a data error.
    pub status: Option<Status>,
    /// The pump gave `status` at this time.
    pub polled_at: Duration,
    pub errors_in_row: u32,
    pub digits: Digits,
    /// The pump does not take an authorisation before its nozzle is lifted.
    pub needs_lift: bool,
    pub identity: Identity,
    /// The memo as the station has it.
    pub memo: Memo,
    /// The pump may hold a preset that no delivery has used.
    pub preset_pending: bool,
    /// A preset was cancelled while the nozzle was out, and the nozzle has not been in since.
    pub preset_lingers: bool,
    /// The level at which a plain authorisation would sell, once this master has set it.
    pub level_set: Option<Level>,
    /// The last totals read, which also hold the pump's prices.
    pub totals: Option<Vec<GradeTotals>>,
    /// The count of requests in a row for the totals that the pump has not answered.
    pub totals_silences: u32,
    pub totals_at: Duration,
    /// The order before which the prices were last looked at.
    pub prices_checked_for: Option<AuthorizationId>,
    pub reading: ReadingWork,
    pub price_work: PriceWork,

    pub nozzle: Nozzle,
    pub sale: SaleWatch,
    /// The last transaction carried the code that points to function 410.
    pub error_unexplained: bool,
    /// An idle pump is read again at this time, in case its prices or meters were changed at the
    /// pump.
    pub next_audit: Duration,
}

#[derive(Default)]
pub(super) struct Nozzle {
    pub hose: Option<Hose>,
    pub was_asked: bool,
    /// The order that was waiting when the nozzle was last asked for.
    pub asked_for_order: Option<AuthorizationId>,
    /// The waiting order is for another hose.
    pub is_declined: bool,
    pub failures: u32,
    pub next_try: Duration,
}

/// What has been seen of the sale in progress.
#[derive(Default)]
pub(super) struct SaleWatch {
    /// The pump has been busy.
    pub was_busy: bool,
    /// The order went out while the nozzle was in.
    pub was_authorized_early: bool,
    /// The order is being withdrawn, to be sent again with new prices.
    pub is_being_recalled: bool,
    pub has_given_live: bool,
    pub live_misses: u32,
    /// The sale as it was read at a stop or a rest.
    pub paused_at: Option<Transaction>,
    /// `paused_at` moves here once the pump has gone on from that sale. The pump may have begun
    /// another sale instead.
    pub went_on_from: Option<Transaction>,
    /// The count of running figures in a row that were below `went_on_from`.
    pub figures_gone_back: u32,
    pub stop_inspected: bool,
    pub failures: u32,
    pub resumed_at: Option<Duration>,
}

impl Pump {
    pub(super) fn new(address: Address, format: Format) -> Self {
        Self {
            address,
            format,
            status: None,
            polled_at: Duration::ZERO,
            errors_in_row: 0,
            digits: Digits::default(),
            needs_lift: false,
            identity: Identity::default(),
            memo: Memo::default(),
            preset_pending: false,
            preset_lingers: false,
            totals_at: Duration::ZERO,
            prices_checked_for: None,
            level_set: None,
            totals: None,
            totals_silences: 0,
            reading: ReadingWork::default(),
            price_work: PriceWork::default(),

            nozzle: Nozzle::default(),
            sale: SaleWatch::default(),
            error_unexplained: false,
            next_audit: Duration::MAX,
        }
    }

    /// While the pump was away, it may have lost power, sold on its own or been replaced.
    pub(super) fn forget(&mut self) {
        self.level_set = None;
        self.totals = None;
        self.nozzle = Nozzle::default();
        self.reading.start_again();
        self.price_work.forget();
    }

    /// One or two silences can be noise.
    pub(super) fn gives_totals(&self) -> bool {
        self.totals_silences < 3
    }

    pub(super) fn takes_fast_blocks(&self) -> bool {
        self.identity.gave_version() && !self.format.needs_slow_blocks()
    }

    pub(super) fn can_be_asked_for_nozzle(&self, config: &PointConfig) -> bool {
        self.status == Some(Status::Call)
            && config.grades.len() > 1
            && self.identity.may_tell_nozzle()
    }
}
