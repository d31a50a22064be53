//! What the master knows of one dispenser.

use std::time::Duration;

use super::super::frame::{AuxBoard, Command, Display, Status};
use super::super::layout::Layout;
use super::super::settings::{Settings, TotalsFormat};
use super::totals::TotalsWork;
use crate::domain::{AuthorizationId, Hose, Level};
use crate::protocol::session::PointSession;

pub(in super::super) struct Pump {
    pub settings: Settings,
    pub id: Option<u8>,
    pub layout: Option<Layout>,
    /// The dispenser's ID and display data gave this layout, before its board was found.
    pub layout_found: Option<Layout>,
    /// The count of answers in a row whose fields had another width than the point's setting says.
    pub width_mismatches: u32,
    /// The dispenser does not act as its kind should, and is asked again what it is.
    pub identity_in_doubt: bool,
    /// The identity comes from the memo, and the dispenser has not been asked in this run.
    pub is_identity_remembered: bool,
    pub more_identity: Option<u8>,
    pub more_identity_due: bool,
    pub aux: Option<AuxBoard>,
    /// The dispenser's ID does not say which auxiliary board it has, if any, so these boards are
    /// asked in turn.
    pub boards_to_try: Vec<AuxBoard>,
    /// The older board is sent a fourth price, as it did not take three.
    pub takes_fourth_price: bool,
    /// Prices that the dispenser did not take are sent again at this time.
    pub prices_retry_at: Option<Duration>,
    /// The dispenser takes B5 in place of A5.
    pub taiwan: bool,
    pub status: Option<Status>,
    pub island_status: u8,
    /// The value is `None` while it is not known whether the console holds a reservation.
    pub reserved: Option<bool>,
    /// The last display data that surely came from this dispenser while the dispenser was
    /// initialised.
    pub display: Option<Display>,
    /// The UK blender gets these prices with every status request.
    pub uk_prices: Option<[u64; 3]>,
    /// The auxiliary board may keep the other handles locked until it is acknowledged.
    pub hose_locked: bool,
    pub call: Call,
    pub sale: SaleWatch,
    pub totals: TotalsWork,
    pub totals_format: TotalsFormat,
    /// Until this time the dispenser's display is polled even at rest, as the last sale may still
    /// grow.
    pub watch_display_until: Duration,
    /// The count of failed attempts at the current job.
    pub failures: u32,
    pub next_audit: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) struct Lifted {
    pub hose: Hose,
    pub credit: bool,
}

/// A call is one lifting of a handle.
#[derive(Default)]
pub(in super::super) struct Call {
    pub lifted: Option<Lifted>,
    pub next_try: Duration,
    /// The waiting order cannot be used until the handle has been down.
    pub declined: bool,
    /// The sale before this call cannot be read until the handle has been down.
    pub bars_reading: bool,
}

impl Call {
    pub(super) fn can_be_authorized(&self, session: &PointSession) -> bool {
        self.lifted.is_some() && !self.declined && session.order_unblocked().is_some()
    }
}

/// What has been seen of the sale in progress.
#[derive(Default)]
pub(in super::super) struct SaleWatch {
    /// The memo says that this order may have gone out.
    pub announced_order: Option<AuthorizationId>,
    pub lifted: Option<Lifted>,
    /// `lifted` is from before a restart or a silence, and another handle may have delivered.
    pub is_hose_in_doubt: bool,
    /// The reply to the last authorisation, if there was one.
    pub reply: Option<Vec<u8>>,
    /// The running figures that the memo holds, and when the memo may be written again.
    pub saved: Option<Display>,
    pub memo_due: Duration,
    /// The last display data at rest.
    pub at_rest: Option<Display>,
}

impl Pump {
    pub(super) fn new(settings: Settings) -> Self {
        Self {
            taiwan: settings.taiwan,
            totals_format: TotalsFormat {
                volume: settings.volume.decimals,
                money: settings.money.decimals,
            },
            settings,
            id: None,
            layout: None,
            identity_in_doubt: false,
            is_identity_remembered: false,
            more_identity: None,
            more_identity_due: false,
            aux: None,
            boards_to_try: Vec::new(),
            layout_found: None,
            width_mismatches: 0,
            takes_fourth_price: false,
            prices_retry_at: None,
            watch_display_until: Duration::ZERO,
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

    pub(super) fn is_being_identified(&self) -> bool {
        self.status.is_some_and(Status::is_at_rest) && self.has_questions_open()
    }

    pub(super) fn has_questions_open(&self) -> bool {
        self.more_identity_due || !self.boards_to_try.is_empty()
    }

    /// Returns true if the display holds no unstored sale, whose price a new price could overwrite.
    pub(super) fn shows_no_new_sale(&self, session: &PointSession) -> bool {
        let is_known = self
            .display
            .is_some_and(|display| self.is_last_sale(display, session));
        is_known && !session.may_have_sold() && !session.watch.evidence.display_lost
    }

    /// An empty display also counts as the last sale, and so does any display when no last sale is
    /// known.
    pub(super) fn is_last_sale(&self, display: Display, session: &PointSession) -> bool {
        let shown = self.settings.figures(display, Hose(1), Level::One);
        shown.is_empty()
            || session
                .last_figures
                .is_none_or(|last| last.same_amounts(&shown))
    }

    /// Until a UK blender has been given prices, only its display data can be asked for.
    pub(super) fn status_request(&self, layout: Layout) -> Command {
        match (layout, self.uk_prices) {
            (Layout::UkBlender, Some(prices)) => Command::StatusWithPrices(prices),
            (Layout::UkBlender, None) => Command::DisplayData,
            _ => Command::Status,
        }
    }

    /// Counts a failure of the current job. At `max` failures, returns true and starts the count
    /// again.
    pub(super) fn has_failed(&mut self, max: u32) -> bool {
        self.failures = (self.failures + 1) % max;
        self.failures == 0
    }
}
