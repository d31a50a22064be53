//! Every action of the cashier, with its label, tooltip, key and effect.

use egui::Key;
use egui_material_icons::MaterialIcon;
use egui_material_icons::icons::*;

use super::dialogs::{
    AccountsDialog, CashDialog, ChartsDialog, HelpDialog, JournalDialog, LadingDialog, LoadDialog,
    ModesDialog, PayDialog, PrepayDialog, PresetDialog, PricesDialog, ReceiptDialog, ReportDialog,
    ServiceDialog, SetupDialog, TanksDialog, TotalsDialog, counter, people,
};
use super::scene::{Intent, Scene};
use super::widgets::Button;
use crate::api::{Command, Pending, Period, PointState, PointView, Refusal, Snapshot};
use crate::text::DialogError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Authorize,
    Preset,
    Load,
    Bill,
    Stop,
    Resume,
    Cancel,
    Pay,
    Prepay,
    MovePrepay,
    Refund,
    Clear,
    Receipt,
    EnterSale,
    Service,
    AuthorizeCalling,
    Journal,
    Modes,
    People,
    SignIn,
    Help,
    Theme,
    Prices,
    Totals,
    Shift,
    Cash,
    Accounts,
    Tanks,
    Charts,
    Setup,
    StopAll,
    EndStop,
}

struct Facts(&'static str, MaterialIcon, Option<Key>, &'static str);

impl Action {
    /// Each action in these two lists has a key, which works while no dialog is open.
    pub const AT_A_POINT: [Self; 13] = [
        Self::Authorize,
        Self::Prepay,
        Self::Preset,
        Self::Pay,
        Self::Stop,
        Self::Receipt,
        Self::Resume,
        Self::Cancel,
        Self::Refund,
        Self::MovePrepay,
        Self::Clear,
        Self::EnterSale,
        Self::Service,
    ];
    pub const ANYWHERE: [Self; 16] = [
        Self::Help,
        Self::Prices,
        Self::Totals,
        Self::Shift,
        Self::Journal,
        Self::Modes,
        Self::People,
        Self::SignIn,
        Self::AuthorizeCalling,
        Self::Theme,
        Self::EndStop,
        Self::Cash,
        Self::Accounts,
        Self::Tanks,
        Self::Charts,
        Self::Setup,
    ];

    /// Gives the label, the icon, the key and the tooltip.
    #[rustfmt::skip]
    fn facts(self) -> Facts {
        use Key::*;
        match self {
            Self::Authorize => Facts("Authorise", ICON_CHECK_CIRCLE, Some(A), "Authorise the pump for a fill-up"),
            Self::Preset => Facts("Preset…", ICON_DIALPAD, Some(P), "Authorise the pump up to an amount, to be paid afterwards"),
            Self::Load => Facts("Load…", ICON_LOCAL_SHIPPING, Some(A), "Authorise a tanker's compartments"),
            Self::Bill => Facts("Bill of lading", ICON_RECEIPT_LONG, Some(T), "See, print and pay for a load"),
            Self::Stop => Facts("Stop", ICON_PAN_TOOL, Some(S), "Stop the fuel at this pump"),
            Self::Resume => Facts("Resume", ICON_PLAY_ARROW, Some(R), "Let the stopped sale go on"),
            Self::Cancel => Facts("Cancel", ICON_UNDO, Some(C), "Withdraw the authorisation"),
            Self::Pay => Facts("Take payment", ICON_PAYMENTS, Some(T), "Take payment for the oldest unpaid sale"),
            Self::Prepay => Facts("Prepay…", ICON_PAID, Some(Y), "Take money, and authorise the pump for that much"),
            Self::MovePrepay => Facts("Move a prepay", ICON_SWAP_HORIZ, Some(M), "Take it to another pump"),
            Self::Refund => Facts("Refund", ICON_PAYMENTS, Some(F), "Hand back a prepay's change"),
            Self::Clear => Facts("Clear…", ICON_CANCEL, Some(X), "End what the pump cannot confirm, or set its change aside"),
            Self::Receipt => Facts("Receipt", ICON_RECEIPT, Some(B), "For this pump's last sale"),
            Self::EnterSale => Facts("Manual sale…", ICON_EDIT, Some(E), "Type in a sale that the console could not read"),
            Self::Service => Facts("Service…", ICON_BUILD, Some(V), "Ask the pump for its version, errors and settings"),
            Self::Help => Facts("Keys", ICON_KEYBOARD, Some(F1), "See every key"),
            Self::Prices => Facts("Prices", ICON_SELL, Some(F2), "Change prices"),
            Self::Totals => Facts("Totals", ICON_SPEED, Some(F3), "Read the pumps' meters"),
            Self::Shift => Facts("Shift", ICON_ASSIGNMENT, Some(F4), "See, close and export the shift"),
            Self::Cash => Facts("Cash up", ICON_POINT_OF_SALE, Some(H), "Attendants, safe drops, counts and change that is set aside"),
            Self::Accounts => Facts("Accounts", ICON_ACCOUNT_BALANCE, Some(N), "Account customers, their payments and statements"),
            Self::Tanks => Facts("Tanks", ICON_PROPANE_TANK, Some(K), "Stock, deliveries and dips"),
            Self::Charts => Facts("Charts", ICON_BAR_CHART, Some(G), "Sales by hour, variances and flow rates"),
            Self::Setup => Facts("Set-up", ICON_SETTINGS, Some(U), "Settings, test deliveries and the lines' health"),
            Self::Journal => Facts("Journal", ICON_MENU_BOOK, Some(F5), "Find a sale"),
            Self::Modes => Facts("Modes", ICON_TUNE, Some(F6), "How each pump sells, and the site's rules"),
            Self::People => Facts("People", ICON_GROUP, Some(F7), "Attendants, cashiers, managers and their PINs"),
            Self::SignIn => Facts("Sign in", ICON_LOGIN, Some(F8), "Change the user, or sign out"),
            Self::AuthorizeCalling => Facts("Authorise all calling", ICON_DONE_ALL, Some(F9), "Authorise every calling pump for a fill-up"),
            Self::Theme => Facts("Theme", ICON_CONTRAST, Some(F10), "Light or dark"),
            Self::StopAll => Facts("Stop all pumps", ICON_DANGEROUS, Some(F12), "Stops the fuel; it does not cut the power"),
            Self::EndStop => Facts("End the stop", ICON_LOCK_OPEN, Some(F11), "Allow authorising again; no sale resumes by itself"),
        }
    }

    pub fn label(self) -> &'static str {
        self.facts().0
    }

    pub fn key(self) -> Option<Key> {
        self.facts().2
    }

    /// Gives the action's key on the number pad.
    pub fn sign(self) -> Option<char> {
        Some(match self {
            Self::Prepay => '+',
            Self::Stop => '-',
            Self::Preset => '*',
            Self::Pay => '/',
            Self::Receipt => '.',
            _ => return None,
        })
    }

    pub fn keys_in_words(self) -> String {
        let keys = self
            .sign()
            .map(String::from)
            .into_iter()
            .chain(self.key().map(|key| key.name().into()));
        keys.collect::<Vec<_>>().join(" or ")
    }

    pub fn button(self) -> Button {
        let Facts(label, icon, key, tooltip) = self.facts();
        let keys = key.map(|_| format!(" ({})", self.keys_in_words()));
        Button::new(label)
            .icon(icon)
            .tooltip(format!("{tooltip}{}", keys.unwrap_or_default()))
    }

    /// Gives the action that Enter performs. A pump is authorised only for a customer who is
    /// calling.
    pub fn foremost_at(point: &PointView) -> Option<Self> {
        let authorizations = [Self::Authorize, Self::Load, Self::Prepay]
            .into_iter()
            .filter(|_| point.state == PointState::Calling);
        authorizations
            .chain([Self::Pay, Self::Refund])
            .find(|action| action.applies_to(point))
    }

    /// Says whether the action's button is offered for this point now.
    pub fn applies_to(self, point: &PointView) -> bool {
        use PointState::*;
        match self {
            // Only other programs reserve points.
            Self::Authorize | Self::Preset | Self::Load | Self::Prepay
                if point.reserved_by.is_some() =>
            {
                false
            }
            Self::Authorize | Self::Preset => point.authorize.is_ok() && point.terms.is_none(),
            Self::Load => point.arm.as_ref().is_some_and(|arm| arm.authorize.is_ok()),
            Self::Bill => point
                .arm
                .as_ref()
                .is_some_and(|arm| arm.last_load.is_some()),
            // A silent pump may still hear, and may be delivering.
            Self::Stop => {
                matches!(point.state, Fueling | Offline | Error)
                    || point.pending == Some(Pending::Resume)
            }
            Self::Resume => point.resume.is_ok() && point.pending.is_none(),
            Self::Cancel => {
                point.can_cancel && point.state != Fueling && point.pending != Some(Pending::Cancel)
            }
            Self::Pay => !point.unpaid.is_empty(),
            Self::Prepay => point.prepay.is_ok() && point.terms.is_none(),
            Self::Refund => point.change_owed().next().is_some(),
            Self::Clear => {
                point.terms.is_some()
                    && point.open_prepay().is_none()
                    && matches!(point.state, Offline | Error)
            }
            Self::EnterSale => point.arm.is_none() && matches!(point.state, Offline | Error),
            Self::Service => {
                !point.capabilities.services.is_empty()
                    && !matches!(point.state, Offline | Connecting)
            }
            _ => true,
        }
    }

    /// A command that does not apply is sent all the same, so that the station can say why not.
    pub fn perform(self, point: Option<&PointView>, scene: &mut Scene) {
        let snapshot = scene.snapshot;
        let needs_no_name = matches!(
            self,
            Self::Stop | Self::StopAll | Self::Cancel | Self::Help | Self::Theme
        );
        let intent = match self {
            _ if snapshot.is_signed_out() && !needs_no_name => {
                Some(Intent::open(people::sign_in(snapshot)))
            }
            Self::Prices => Some(Intent::open(PricesDialog::new(&snapshot.site))),
            Self::Totals => Some(Intent::open(TotalsDialog::new(
                point.map(|point| point.number),
            ))),
            Self::Shift => Some(Intent::open(ReportDialog::new(Period::Shift(
                snapshot.shift.number,
            )))),
            Self::Cash => Some(Intent::open(CashDialog::default())),
            Self::Accounts => Some(Intent::open(AccountsDialog::default())),
            Self::Tanks => Some(Intent::open(TanksDialog)),
            Self::Charts => Some(Intent::open(ChartsDialog::default())),
            Self::Journal => Some(Intent::open(JournalDialog::new(snapshot))),
            Self::Setup => Some(Intent::open(SetupDialog::default())),
            Self::Modes => Some(Intent::open(ModesDialog)),
            Self::People if !snapshot.people.is_empty() => Some(Intent::open(people::PeopleDialog)),
            Self::People | Self::SignIn => Some(Intent::open(people::sign_in(snapshot))),
            Self::Help => Some(Intent::open(HelpDialog)),
            Self::Theme => Some(Intent::SwitchTheme),
            Self::AuthorizeCalling => Some(Intent::Send(Command::AuthorizeCalling)),
            Self::StopAll => Some(Intent::Send(Command::StopAll)),
            Self::EndStop => Some(Intent::Send(Command::EndStop)),
            _ => point.map(|point| {
                self.at_point(point, snapshot)
                    .unwrap_or_else(Intent::Refuse)
            }),
        };
        scene.intents.extend(intent);
    }

    fn at_point(self, point: &PointView, snapshot: &Snapshot) -> Result<Intent, DialogError> {
        let number = point.number;
        let notation = &snapshot.site.facts.notation;
        let title = super::look::title_of(point);
        let prepay = point.open_prepay().or(point.change_owed().next());
        Ok(match (self, &point.arm) {
            (Self::Authorize | Self::Preset | Self::Load, Some(_)) => {
                Intent::open(LoadDialog::new(number))
            }
            // The bill is that of the oldest unpaid load, or else of the latest load.
            (Self::Pay | Self::Bill, Some(arm)) => {
                let unpaid = point
                    .unpaid
                    .iter()
                    .find_map(|sale| Some(sale.batch.as_ref()?.load));
                Intent::open(LadingDialog::new(
                    unpaid.or(arm.last_load).ok_or(DialogError::NoLoadYet)?,
                ))
            }
            // After a stop, the same key must not turn a limited sale into a fill-up.
            (Self::Authorize, _) if point.authorize.is_ok() && point.terms.is_some() => {
                Intent::Send(Command::Resume { point: number })
            }
            (Self::Authorize, _) => Intent::Send(Command::fill_up(number)),
            (Self::Stop, _) => Intent::Send(Command::Stop { point: number }),
            (Self::Resume, _) => Intent::Send(Command::Resume { point: number }),
            (Self::Cancel, _) => Intent::Send(Command::Cancel { point: number }),
            (Self::Preset, _) => Intent::open(PresetDialog::new(point)),
            (Self::Prepay, _) => match point.open_prepay() {
                Some(prepay) => Intent::open(counter::top_up(prepay, notation)),
                None => {
                    point.prepay.clone()?;
                    Intent::open(PrepayDialog::new(point, snapshot))
                }
            },
            (Self::MovePrepay, _) => Intent::open(counter::move_prepay(
                prepay.ok_or(DialogError::NoPrepay { title })?,
                notation,
            )),
            (Self::Refund, _)
                if let (None, Some(held)) =
                    (point.change_owed().next(), point.change_in_doubt().next()) =>
            {
                Intent::open(counter::decide_change(held, &snapshot.site))
            }
            (Self::Refund, _) => Intent::open(counter::refund(
                point
                    .change_owed()
                    .next()
                    .ok_or(DialogError::NoChangeOwed { title })?,
                notation,
            )),
            (Self::Clear, _) => Intent::open(match point.change_owed().next() {
                Some(prepay) if point.terms.is_none() => counter::set_aside(prepay),
                _ => counter::clear(number),
            }),
            (Self::Pay, _) => Intent::open(PayDialog::new(
                point
                    .unpaid
                    .first()
                    .ok_or(DialogError::NoUnpaidSale { title })?,
            )),
            (Self::Receipt, _) => {
                let sale = snapshot.sales.iter().find(|sale| sale.point == number);
                Intent::open(ReceiptDialog::new(
                    sale.ok_or(DialogError::NoRecentSale { title })?,
                ))
            }
            (Self::EnterSale, _) => Intent::open(counter::enter_sale(point, &snapshot.site)),
            (Self::Service, _) => Intent::open(ServiceDialog::new(point)),
            _ => return Err(Refusal::NotAnArm { point: number }.into()),
        })
    }
}
