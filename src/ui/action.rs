//! Every action of the cashier, with its label, tooltip, key and effect.

use egui::Key;
use egui_material_icons::MaterialIcon;
use egui_material_icons::icons::*;

use super::dialogs::{
    Dialog, LadingDialog, LoadDialog, PayDialog, PresetDialog, PricesDialog, ServiceDialog,
    ShiftDialog, TotalsDialog,
};
use super::widgets::Button;
use crate::domain::{PointNumber, Terms};
use crate::station::{Command, Pending, PointState, PointView, Snapshot};

/// What a part of the window wants done once the frame is drawn.
pub enum Intent {
    Send(Command),
    /// The open dialog is told how it went.
    SendForDialog(Command),
    Select(PointNumber),
    Open(Box<dyn Dialog>),
    CloseDialog,
}

/// What every part of the window is given.
pub struct Scene<'a> {
    pub snapshot: &'a Snapshot,
    pub selected: Option<&'a PointView>,
    pub intents: Vec<Intent>,
}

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
    Service,
    Prices,
    Totals,
    Shift,
    StopAll,
    ReleaseAll,
}

struct Facts {
    label: &'static str,
    icon: MaterialIcon,
    key: Option<Key>,
    tooltip: &'static str,
}

impl Action {
    /// Those that have a key and work while no dialog is open.
    pub const ON_KEYS: [Self; 9] = [
        Self::Authorize,
        Self::Preset,
        Self::Stop,
        Self::Resume,
        Self::Cancel,
        Self::Pay,
        Self::Prices,
        Self::Totals,
        Self::Shift,
    ];

    fn facts(self) -> Facts {
        let (label, icon, key, tooltip) = match self {
            Self::Authorize => (
                "Authorise",
                ICON_CHECK_CIRCLE,
                Some(Key::A),
                "Release the pump for a fill-up",
            ),
            Self::Preset => (
                "Preset…",
                ICON_DIALPAD,
                Some(Key::P),
                "Release the pump up to an amount",
            ),
            Self::Load => (
                "Load…",
                ICON_LOCAL_SHIPPING,
                Some(Key::A),
                "Authorise a tanker's compartments",
            ),
            Self::Bill => (
                "Bill of lading",
                ICON_RECEIPT_LONG,
                Some(Key::T),
                "See, print and settle a load",
            ),
            Self::Stop => (
                "Stop",
                ICON_PAN_TOOL,
                Some(Key::S),
                "Stop the fuel at this pump",
            ),
            Self::Resume => (
                "Resume",
                ICON_PLAY_ARROW,
                Some(Key::R),
                "Let the stopped sale go on",
            ),
            Self::Cancel => (
                "Cancel",
                ICON_UNDO,
                Some(Key::C),
                "Withdraw the authorisation",
            ),
            Self::Pay => (
                "Take payment",
                ICON_PAYMENTS,
                Some(Key::T),
                "Settle the oldest unpaid sale",
            ),
            Self::Service => (
                "Service…",
                ICON_BUILD,
                None,
                "Ask the pump for its version, errors and settings",
            ),
            Self::Prices => ("Prices", ICON_SELL, Some(Key::F2), "Change prices"),
            Self::Totals => (
                "Totals",
                ICON_SPEED,
                Some(Key::F3),
                "Read the pumps' meters",
            ),
            Self::Shift => (
                "Shift",
                ICON_ASSIGNMENT,
                Some(Key::F4),
                "See, close and export the shift",
            ),
            Self::StopAll => (
                "Stop all pumps",
                ICON_DANGEROUS,
                Some(Key::F12),
                "Stops the fuel; it does not cut the power",
            ),
            Self::ReleaseAll => (
                "Release pumps",
                ICON_LOCK_OPEN,
                None,
                "Allow authorising again; no sale resumes by itself",
            ),
        };
        Facts {
            label,
            icon,
            key,
            tooltip,
        }
    }

    pub fn key(self) -> Option<Key> {
        self.facts().key
    }

    pub fn button(self) -> Button {
        let Facts {
            label,
            icon,
            key,
            tooltip,
        } = self.facts();
        let key = key
            .map(|key| format!(" ({})", key.name()))
            .unwrap_or_default();
        Button::new(label)
            .icon(icon)
            .tooltip(format!("{tooltip}{key}"))
    }

    /// Whether its button is offered for this point now.
    pub fn applies_to(self, point: &PointView) -> bool {
        use PointState::*;
        match self {
            Self::Authorize | Self::Preset => point.authorize.is_ok() && point.terms.is_none(),
            Self::Load => point.arm.as_ref().is_some_and(|it| it.authorize.is_ok()),
            Self::Bill => point.arm.as_ref().is_some_and(|it| it.last_load.is_some()),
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
            Self::Service => {
                !point.capabilities.services.is_empty()
                    && !matches!(point.state, Offline | Connecting)
            }
            _ => true,
        }
    }

    /// A command that does not apply is sent all the same, so that the station can say why not.
    pub fn perform(self, point: Option<&PointView>, scene: &mut Scene) {
        let open = |dialog: Box<dyn Dialog>| Some(Intent::Open(dialog));
        let send =
            |command: fn(PointNumber) -> Command| point.map(|it| Intent::Send(command(it.number)));
        let arm = point.and_then(|it| it.arm.as_ref());
        let intent = match self {
            Self::Authorize | Self::Preset | Self::Load if arm.is_some() => {
                point.and_then(|it| open(Box::new(LoadDialog::new(it.number))))
            }
            // The oldest unpaid load, or else the latest.
            Self::Pay | Self::Bill if arm.is_some() => {
                let unpaid = point.and_then(|it| {
                    it.unpaid
                        .iter()
                        .find_map(|it| Some(it.batch.as_ref()?.load))
                });
                unpaid
                    .or(arm.and_then(|it| it.last_load))
                    .and_then(|it| open(Box::new(LadingDialog::new(it))))
            }
            Self::Load | Self::Bill => None,
            // After a stop, the same key must not turn a limited sale into a fill-up.
            Self::Authorize
                if point.is_some_and(|it| it.authorize.is_ok() && it.terms.is_some()) =>
            {
                send(Command::Resume)
            }
            Self::Authorize => send(|point| Command::Authorize {
                point,
                terms: Terms::default(),
            }),
            Self::Stop => send(Command::Stop),
            Self::Resume => send(Command::Resume),
            Self::Cancel => send(Command::Cancel),
            Self::Preset => point.and_then(|it| open(Box::new(PresetDialog::new(it)))),
            Self::Pay => point.and_then(|it| open(Box::new(PayDialog::new(it.unpaid.first()?)))),
            Self::Service => point.and_then(|it| open(Box::new(ServiceDialog::new(it)))),
            Self::Prices => open(Box::new(PricesDialog::new(&scene.snapshot.site))),
            Self::Totals => open(Box::new(TotalsDialog::new(point.map(|it| it.number)))),
            Self::Shift => open(Box::new(ShiftDialog::new(scene.snapshot.shift.number))),
            Self::StopAll => Some(Intent::Send(Command::StopAll)),
            Self::ReleaseAll => Some(Intent::Send(Command::ReleaseAll)),
        };
        scene.intents.extend(intent);
    }
}
