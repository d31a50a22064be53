//! The commands of the service panel, and what is typed with each.

use super::frame::{Command, Extended, TotalsKind};
use super::layout::Layout;
use super::words::{LIGHT_ON, MONEY_CODES, PRICE_AND_VOLUME_CODES};
use crate::api::Notice;
use crate::protocol::Service;

/// The services of every dispenser come first, then the services of Group III.
const SERVICES: &[Service] = &[
    Service::reading("identity", "Type"),
    Service::reading("status", "Status"),
    Service::reading("totals", "Running totals"),
    Service::reading("attendant_key", "Attendant key"),
    Service::changing("display", "Display and light")
        .with_argument("decimals of price, money and volume, then 1 or 0 for the light, like 3 2 3 1"),
    Service::changing("reset", "Reset"),
    Service::reading("credit_totals", "Credit totals"),
    Service::reading("shift_totals", "Shift totals"),
    Service::reading("credit_shift_totals", "Credit shift totals"),
    Service::reading("formats", "Display formats"),
    Service::reading("errors", "Errors"),
    Service::changing("clear_errors", "Clear errors"),
    Service::changing("choose", "Payment and hose").with_argument("1 for cash or 2 for credit, then the hose, like 2 1"),
    Service::changing("restrict", "Restrict hoses")
        .with_argument("0 for retail or 1 for fleet; 1 for cash, 2 for credit or 3 for both; then the hoses, like 0 3 1 2"),
    Service::changing("lower_limit", "Lower the limit").with_argument("money at which the running sale is to end"),
    Service::changing("reserve", "Reserve"),
    Service::changing("unreserve", "Unreserve"),
    Service::reading("hose_totals", "One hose's totals").with_argument("hose, 1 to 8"),
    Service::reading("blend_meters", "Blend meters"),
    Service::reading("blend_ratios", "Blend ratios"),
];

pub(super) fn services_of(layout: Option<Layout>) -> &'static [Service] {
    let count = match layout {
        None | Some(Layout::VariableBlender) => SERVICES.len(),
        Some(layout) if layout.is_group_three() => SERVICES.len() - 3,
        Some(_) => 6,
    };
    SERVICES.get(..count).unwrap_or(SERVICES)
}

/// Returns the command of a service that is one command and needs nothing but what was typed.
/// `by_hose` says whether the dispenser keeps its totals by hose.
pub(super) fn command_for(name: &str, argument: &str, by_hose: bool) -> Result<Command, Notice> {
    let numbers: Option<Vec<u8>> = argument
        .split_whitespace()
        .map(|word| word.parse().ok())
        .collect();
    let totals = |shift, credit| {
        Command::Totals(Some(TotalsKind {
            shift,
            credit,
            ..TotalsKind::default()
        }))
    };
    let command = match (name, numbers.as_deref().unwrap_or(&[u8::MAX])) {
        ("status", _) => Some(Command::DisplayData),
        ("totals", _) if !by_hose => Some(Command::Totals(None)),
        ("totals", _) => Some(totals(false, false)),
        ("credit_totals", _) => Some(totals(false, true)),
        ("shift_totals", _) => Some(totals(true, false)),
        ("credit_shift_totals", _) => Some(totals(true, true)),
        ("hose_totals", &[hose @ 1..=8]) => Some(Command::Totals(Some(TotalsKind {
            one_hose: Some(hose),
            ..TotalsKind::default()
        }))),
        ("blend_meters", _) => Some(Command::Totals(Some(TotalsKind {
            blend_meters: true,
            ..TotalsKind::default()
        }))),
        ("attendant_key", _) => Some(Command::AttendantKey),
        ("reset", _) => Some(Command::Reset),
        ("display", &[price, money, volume, light @ 0..=1]) => {
            display_control(price, money, volume, light)
        }
        (_, numbers) => extended(name, numbers).map(Command::Extended),
    };
    command.ok_or_else(|| {
        let wanted = SERVICES
            .iter()
            .find(|service| service.name == name)
            .and_then(|service| service.argument);
        wanted.map_or(Notice::NoSuchCommand, |hint| Notice::ArgumentNeeded {
            expected: hint.into(),
        })
    })
}

fn extended(name: &str, numbers: &[u8]) -> Option<Extended> {
    Some(match (name, numbers) {
        ("formats", _) => Extended::Formats,
        ("errors", _) => Extended::Errors { clear: false },
        ("clear_errors", _) => Extended::Errors { clear: true },
        ("reserve", _) => Extended::Reserve,
        ("unreserve", _) => Extended::Unreserve,
        ("choose", &[payment @ 1..=2, hose @ 1..=4]) => Extended::Choose {
            credit: payment == 2,
            hose: Some(hose),
        },
        ("restrict", &[fleet @ 0..=1, payment @ 1..=3, ref hoses @ ..]) if !hoses.is_empty() => {
            let add = |mask: u8, hose: &u8| (1..=8).contains(hose).then(|| mask | 1 << (hose - 1));
            let hoses = hoses.iter().try_fold(0, add)?;
            Extended::Restrict {
                fleet: fleet == 1,
                cash: payment & 1 == 1,
                credit: payment >= 2,
                hoses,
            }
        }
        _ => return None,
    })
}

fn display_control(price: u8, money: u8, volume: u8, light: u8) -> Option<Command> {
    let code = |codes: [u8; 4], decimals| {
        (0_u8..)
            .zip(codes)
            .find(|(_, places)| *places == decimals)
            .map(|(code, _)| code)
    };
    let price = code(PRICE_AND_VOLUME_CODES, price)?;
    let volume = code(PRICE_AND_VOLUME_CODES, volume)?;
    Some(Command::DisplayControl(
        code(MONEY_CODES, money)? << 6 | volume << 4 | (light * LIGHT_ON) | price,
    ))
}
