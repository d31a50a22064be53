//! What the master knows of one pump.

use std::time::Duration;

use super::super::format::{Format, MoneyDigits};
use super::super::frame::{Address, GradeTotals, Status};
use super::identify::Identity;
use super::link::PATIENCE;
use super::prices::PriceWork;
use super::reading::ReadingWork;
use crate::domain::{AuthorizationId, Hose, Level, PointConfig};

/// How often a calling pump is asked for its nozzle before the question is dropped.
const NOZZLE_TRIES: u32 = 4;

pub(in super::super) struct Pump {
    pub address: Address,
    pub format: Format,
    /// The last status other than a data error.
    pub status: Option<Status>,
    /// When it gave that status.
    pub polled_at: Duration,
    pub errors_in_row: u32,
    /// How long this pump may take to answer; old ones need more than the manual allows.
    pub patience: Duration,
    pub identity: Identity,
    /// The pump may hold a preset that no delivery has used.
    pub preset_pending: bool,
    /// A preset was cancelled while the nozzle was out, and the nozzle has not been in since.
    pub preset_lingers: bool,
    /// The level at which a plain authorisation would sell, once this master has set it.
    pub level_set: Option<Level>,
    /// The last totals read, which also hold the pump's prices.
    pub totals: Option<Vec<GradeTotals>>,
    pub totals_at: Duration,
    /// The order before which the prices were last looked at.
    pub prices_checked_for: Option<AuthorizationId>,
    pub reading: ReadingWork,
    pub price_work: PriceWork,

    pub nozzle: Nozzle,
    pub sale: SaleWatch,
    /// The last transaction carried the code that points to function 410.
    pub error_unexplained: bool,
    /// When an idle pump is read again, in case its prices or meters were changed at the pump.
    pub next_audit: Duration,
}

#[derive(Default)]
pub(super) struct Nozzle {
    pub hose: Option<Hose>,
    pub tries: u32,
    pub next_try: Duration,
}

/// What has been seen of the sale in progress.
#[derive(Default)]
pub(super) struct SaleWatch {
    /// The pump has been busy.
    pub began: bool,
    /// Its running figure is this sale's, and no longer the last one's.
    pub display_cleared: bool,
    pub last_live: Option<u64>,
    pub live_misses: u32,
    /// Running figures above zero in a row. They are unchecked, so one proves no fuel.
    pub live_with_fuel: u32,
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
            patience: PATIENCE,
            identity: Identity::default(),
            preset_pending: false,
            preset_lingers: false,
            totals_at: Duration::ZERO,
            prices_checked_for: None,
            level_set: None,
            totals: None,
            reading: ReadingWork::default(),
            price_work: PriceWork::default(),

            nozzle: Nozzle::default(),
            sale: SaleWatch::default(),
            error_unexplained: false,
            next_audit: Duration::MAX,
        }
    }

    /// While it was away the pump may have lost power, sold on its own or been replaced.
    pub(super) fn forget(&mut self) {
        (self.level_set, self.totals) = (None, None);
        self.reading.start_again();
        self.price_work = PriceWork::default();
    }

    pub(super) fn known_digits(&self) -> Option<MoneyDigits> {
        self.format.stated_digits.or(self.identity.asked_digits)
    }

    pub(super) fn digits(&self) -> MoneyDigits {
        self.known_digits().unwrap_or(MoneyDigits::Five)
    }

    pub(super) fn takes_fast_blocks(&self) -> bool {
        self.identity.gave_version() && !self.format.needs_slow_blocks()
    }

    pub(super) fn wants_nozzle(&self, config: &PointConfig, now: Duration) -> bool {
        let Nozzle {
            hose,
            tries,
            next_try,
        } = self.nozzle;
        let worth_asking = self.identity.has_special_functions() && config.grades.len() > 1;
        worth_asking && hose.is_none() && tries < NOZZLE_TRIES && now >= next_try
    }
}
