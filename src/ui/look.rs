//! How a point's state is shown: always as a word and an icon, and only then as a colour.

use egui_material_icons::MaterialIcon;
use egui_material_icons::icons::*;
use jiff::Timestamp;

use super::tokens::{Palette, Tone};
use crate::api::{ArmView, Pending, PointState, PointView, Snapshot};
use crate::domain::{Level, Mode, PointNumber, Site, Terms, list_in_words};
use crate::text::for_an_arm;

pub struct Look {
    pub word: &'static str,
    pub icon: MaterialIcon,
    pub tone: Tone,
    /// A customer is waiting for the cashier.
    pub pulses: bool,
}

/// A customer is waiting for the cashier, and could be served.
pub fn is_calling(point: &PointView) -> bool {
    point.state == PointState::Calling
        && point.pending.is_none()
        && point.terms.is_none()
        && point.mode != Mode::Closed
}

/// Fuel may flow at the point, or its last sale is not stored yet.
pub fn has_open_sale(point: &PointView) -> bool {
    use PointState::*;
    matches!(point.state, Authorized | Fueling | Stopped | Finishing)
        || point.terms.is_some()
        || point.arm.as_ref().is_some_and(|arm| arm.status.in_load)
}

/// Puts first the points that wait for the cashier or have a fault, and then those that may deliver.
pub fn by_urgency(points: &mut [&PointView]) {
    points.sort_by_key(|point| {
        let waits =
            is_calling(point) || matches!(point.state, PointState::Error | PointState::Stopped);
        (!waits, !has_open_sale(point), point.is_paid_up())
    });
}

/// Gives words such as "pump 1 and 2, and arm 9".
pub fn pumps_and_arms(snapshot: &Snapshot, numbers: &[PointNumber]) -> String {
    let is_arm = |number: &&PointNumber| {
        snapshot
            .point(**number)
            .is_some_and(|point| point.arm.is_some())
    };
    let (arms, pumps): (Vec<PointNumber>, Vec<PointNumber>) = numbers.iter().partition(is_arm);
    let kinds = [("pump", pumps), ("arm", arms)]
        .into_iter()
        .filter(|(_, numbers)| !numbers.is_empty());
    let words = kinds.map(|(kind, numbers)| format!("{kind} {}", list_in_words(numbers, "and")));
    words.collect::<Vec<_>>().join(", and ")
}

/// Names the points that have an open sale, if there are any.
pub fn open_sales_in_words(snapshot: &Snapshot) -> Option<String> {
    let open = snapshot.points.iter().filter(|point| has_open_sale(point));
    let numbers: Vec<_> = open.map(|point| point.number).collect();
    (!numbers.is_empty()).then(|| pumps_and_arms(snapshot, &numbers))
}

pub fn look_of(point: &PointView, colours: &Palette) -> Look {
    let is_arm = point.arm.is_some();
    let in_load = point.arm.as_ref().is_some_and(|arm| arm.status.in_load);
    let (word, icon, tone) = match (point.state, point.pending) {
        (PointState::Offline, None) => ("Offline", ICON_LINK_OFF, colours.neutral),
        (PointState::Offline, Some(_)) => ("Offline", ICON_LINK_OFF, colours.danger),
        (_, Some(Pending::Stop)) => ("Stopping…", ICON_HOURGLASS_TOP, colours.danger),
        (_, Some(Pending::Cancel)) => ("Cancelling…", ICON_HOURGLASS_TOP, colours.neutral),
        (_, Some(Pending::Resume)) => ("Resuming…", ICON_HOURGLASS_TOP, colours.accent),
        (PointState::Connecting, _) => ("Connecting", ICON_SYNC, colours.neutral),
        (PointState::Error, _) => ("Error", ICON_ERROR, colours.danger),
        (_, Some(Pending::Authorize)) => ("Sending…", ICON_HOURGLASS_TOP, colours.accent),
        (PointState::Calling, _) if point.terms.is_some() => {
            ("Stopped", ICON_PAN_TOOL, colours.danger)
        }
        (PointState::Calling, _) if point.mode == Mode::Closed => {
            ("Closed", ICON_BLOCK, colours.neutral)
        }
        (PointState::Calling, _) => ("Calling", ICON_NOTIFICATIONS_ACTIVE, colours.attention),
        (PointState::Idle, _) if in_load => ("Waiting", ICON_LOCAL_SHIPPING, colours.neutral),
        (PointState::Idle, _) if !point.unpaid.is_empty() => {
            ("To pay", ICON_PAYMENTS, colours.owed)
        }
        (PointState::Idle, _) if point.awaits_only_a_manager() => {
            ("In doubt", ICON_HELP, colours.owed)
        }
        (PointState::Idle, _) if !point.is_paid_up() => {
            ("Refund", ICON_CURRENCY_EXCHANGE, colours.owed)
        }
        (PointState::Idle, _) if point.mode == Mode::Closed => {
            ("Closed", ICON_BLOCK, colours.neutral)
        }
        (PointState::Authorized, _) if point.open_prepay().is_some() => {
            ("Prepaid", ICON_PAID, colours.accent)
        }
        (PointState::Idle, _) if is_arm => ("Idle", ICON_LOCAL_SHIPPING, colours.neutral),
        (PointState::Fueling, _) if is_arm => ("Loading", ICON_LOCAL_SHIPPING, colours.good),
        (PointState::Idle, _) => ("Idle", ICON_LOCAL_GAS_STATION, colours.neutral),
        (PointState::Authorized, _) => ("Authorised", ICON_CHECK_CIRCLE, colours.accent),
        (PointState::Fueling, _) => ("Fuelling", ICON_WATER_DROP, colours.good),
        (PointState::Stopped, _) => ("Stopped", ICON_PAN_TOOL, colours.danger),
        (PointState::Finishing, _) => ("Finishing", ICON_RECEIPT_LONG, colours.good),
    };
    Look {
        word,
        icon,
        tone,
        pulses: tone == colours.attention,
    }
}

/// Gives words such as "Pump 3" or "Arm 9".
pub fn title_of(point: &PointView) -> String {
    format!(
        "{} {}",
        if point.arm.is_some() { "Arm" } else { "Pump" },
        point.number
    )
}

/// Takes a sentence that is written for a pump, and words it for this point.
pub fn worded_for(point: &PointView, sentence: &str) -> String {
    match point.arm {
        Some(_) => for_an_arm(sentence),
        None => sentence.into(),
    }
}

pub fn grades_in_words(point: &PointView, site: &Site) -> String {
    let grades: Vec<_> = point
        .grades
        .iter()
        .map(|grade| site.grade_name(*grade))
        .collect();
    grades.join(" · ")
}

/// Gives words such as "Truck AB 123 · 5000 + 4000 L", if the bay's order uses this arm.
pub fn planned_on(number: PointNumber, arm: &ArmView) -> Option<String> {
    let plan = arm.plan.as_ref().filter(|plan| plan.uses(number))?;
    let presets: Vec<_> = plan
        .compartments
        .iter()
        .filter(|compartment| compartment.point == number)
        .map(|compartment| format!("{:?}", compartment.preset))
        .collect();
    Some(format!(
        "Truck {} · {} {}",
        plan.truck,
        presets.join(" + "),
        arm.unit.symbol()
    ))
}

/// Gives words such as "Up to 20.00 EUR · Diesel only".
pub fn terms_in_words(terms: Terms, site: &Site) -> String {
    let limit = terms
        .limit
        .map(|limit| format!("Up to {}", site.facts.notation.limit(limit)));
    let grade = terms
        .grade
        .map(|grade| format!("{} only", site.grade_name(grade)));
    let level = (terms.level == Level::Two).then(|| "level 2".to_owned());
    let parts: Vec<_> = [limit.or(Some("Fill up".into())), grade, level]
        .into_iter()
        .flatten()
        .collect();
    parts.join(" · ")
}

pub fn clock_time(site: &Site, time: Timestamp) -> String {
    site.facts
        .time_zone
        .to_datetime(time)
        .strftime("%H:%M")
        .to_string()
}

pub fn day_and_time(site: &Site, time: Timestamp) -> String {
    site.facts
        .time_zone
        .to_datetime(time)
        .strftime("%a %F %H:%M")
        .to_string()
}
