//! Replies and events as lines of JSON. Names here are promised to other programs.

use serde_json::{Value, json};

use crate::domain::site_file::without_nulls;
use crate::domain::{Named, SiteInfo};
use crate::report::sale_json;
use crate::runtime::Output;
use crate::station::{Accepted, Event, GradeTotal, PointState};

pub(super) fn line(output: Output, facts: &SiteInfo) -> Value {
    let refused = |id, error: String| json!({"id": id, "ok": false, "error": error});
    match output {
        Output::Reply(id, Ok(Accepted { note: None })) => json!({"id": id, "ok": true}),
        Output::Reply(id, Ok(Accepted { note })) => json!({"id": id, "ok": true, "note": note}),
        Output::Reply(id, Err(refusal)) => refused(id, refusal.to_string()),
        Output::Rejected(id, reason) => refused(id, reason),
        Output::Event(event) => without_nulls(event_json(event, facts)),
    }
}

fn state_name(state: PointState) -> &'static str {
    match state {
        PointState::Connecting | PointState::Offline => "offline",
        PointState::Idle | PointState::Finishing => "idle",
        PointState::Calling => "calling",
        PointState::Authorized => "authorized",
        PointState::Fueling => "fueling",
        PointState::Stopped => "stopped",
        PointState::Error => "error",
    }
}

fn event_json(event: Event, facts: &SiteInfo) -> Value {
    let notation = &facts.notation;
    match event {
        Event::State(point, state) => {
            json!({"event": "state", "point": point, "state": state_name(state)})
        }
        Event::Flow {
            point,
            money,
            volume,
        } => json!({
            "event": "flow",
            "point": point,
            "money": money.map(|money| notation.money(money)),
            "volume": volume.map(|volume| notation.volume(volume)),
        }),
        Event::Sale(sale) => json!({"event": "sale", "sale": sale_json(&sale, facts)}),
        Event::Amendment {
            sale,
            volume,
            money,
        } => json!({
            "event": "amendment",
            "sale": sale_json(&sale, facts),
            "volume": notation.volume(volume),
            "money": notation.money(money),
        }),
        Event::Doubt(doubt) => json!({
            "event": "doubt",
            "point": doubt.point,
            "kind": doubt.kind.name(),
            "sale": doubt.sale,
            "prepay": doubt.change.map(|(prepay, _)| prepay),
            "money": doubt.change.map(|(_, money)| notation.money(money)),
            "note": doubt.note,
        }),
        Event::RefundDue(prepay) => json!({
            "event": "refund_due",
            "point": prepay.point,
            "money": notation.money(prepay.left()),
            "prepay": prepay.id,
            "tender": prepay.tender.name(),
        }),
        Event::Load {
            point,
            load,
            truck,
            sales,
        } => json!({"event": "load", "point": point, "load": load, "truck": truck, "sales": sales}),
        Event::Arm {
            point,
            prompt,
            alarms,
        } => json!({"event": "arm", "point": point, "prompt": prompt, "alarms": alarms}),
        Event::Price {
            point,
            grade,
            level,
            price,
        } => json!({
            "event": "price",
            "point": point,
            "grade": grade,
            "price": notation.price(price),
            "level": level.number(),
        }),
        Event::Totals(point, totals) => {
            let total = |total: GradeTotal| {
                without_nulls(json!({
                    "grade": total.grade,
                    "volume": total.mass_unit.is_none().then(|| notation.meter(total.volume)),
                    "mass": total.mass_unit.map(|_| notation.meter(total.volume)),
                    "mass_unit": total.mass_unit.map(Named::name),
                    "money": total.money.map(|money| notation.money(money)),
                    "hose": total.hose,
                }))
            };
            let totals: Vec<_> = totals.into_iter().map(total).collect();
            json!({"event": "totals", "point": point, "totals": totals})
        }
        Event::ShiftClosed(shift) => json!({"event": "shift_closed", "shift": shift}),
        Event::DayClosed(date) => json!({"event": "day_closed", "business_date": date.to_string()}),
        Event::PriceScheduled(scheduled) => json!({
            "event": "price_scheduled",
            "schedule": scheduled.id,
            "grade": scheduled.change.grade,
            "level": scheduled.change.level.number(),
            "price": notation.price(scheduled.change.price),
            "at": scheduled.change.at.map(|time| time.to_string()),
        }),
        Event::Service {
            point,
            name,
            answer,
        } => {
            let field = |(name, value): &(String, String)| json!({"name": name, "value": value});
            let fields = answer
                .as_ref()
                .ok()
                .map(|answer| answer.iter().map(field).collect::<Vec<_>>());
            json!({"event": "service", "point": point, "name": name, "fields": fields, "error": answer.err()})
        }
        Event::Alert(alert) => {
            json!({"event": "alert", "message": alert.text(), "point": alert.point})
        }
    }
}
