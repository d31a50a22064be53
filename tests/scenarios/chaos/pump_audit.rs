//! Sets the stored sales of one pump against its deliveries, one by one.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use forecourt::domain::{Limit, PointNumber};
use forecourt::sim::Dispenser;
use rusqlite::Connection;

use super::auditor::rows;
use super::change_audit::check_change;
use super::diary::{Diary, Trouble};

/// This is in ten-thousandths, as the tables keep prices.
const MIXERS_OIL: i64 = 600;
const WITHOUT_METERS: [&str; 6] = [
    "162",
    "uk_blender",
    "mechanical",
    "standard",
    "extended",
    "mixer",
];
/// This much time may pass between an authorisation or a price on the wire and the sale that uses
/// it.
const LEAD: Duration = Duration::from_secs(20);

/// Hose, price, volume and money.
type Figures = [i64; 4];

#[derive(Debug)]
struct Delivery {
    figures: Figures,
    time: Range<Duration>,
    /// The pump's previous delivery ended at this time.
    idle_since: Duration,
}

#[derive(Debug)]
struct Stored {
    figures: Figures,
    id: i64,
    grade: Option<i64>,
    authorization: Option<i64>,
    allowed_grade: Option<i64>,
    /// Money and volume.
    limits: [Option<i64>; 2],
    flags: String,
    is_prepaid: bool,
    has_doubt: bool,
}

fn stored_sales(database: &Connection, point: PointNumber) -> Vec<Stored> {
    let sql = format!(
        "SELECT hose, price, coalesce(last.volume, sales.volume), coalesce(last.money, sales.money), sales.id,
             sales.grade, authorization, given.grade, money_limit, volume_limit, coalesce(last.flags, sales.flags),
             sales.prepaid IS NOT NULL, sales.id IN (SELECT sale FROM doubts WHERE sale IS NOT NULL)
         FROM sales LEFT JOIN authorizations AS given ON given.id = authorization
         LEFT JOIN amendments AS last ON last.id = (SELECT max(id) FROM amendments WHERE sale = sales.id)
         WHERE sales.point = {point} AND sales.id NOT IN (SELECT sale FROM payments WHERE tender = 'void')
         ORDER BY sales.id"
    );
    rows(database, &sql, |row| {
        let (
            hose,
            price,
            volume,
            money,
            id,
            grade,
            authorization,
            allowed_grade,
            max_money,
            max_volume,
            flags,
            is_prepaid,
            has_doubt,
        ) = row.try_into()?;
        let figures = [hose, price, volume, money];
        let limits = [max_money, max_volume];
        Ok(Stored {
            figures,
            id,
            grade,
            authorization,
            allowed_grade,
            limits,
            flags,
            is_prepaid,
            has_doubt,
        })
    })
}

struct Pump<'a> {
    point: PointNumber,
    protocol: &'static str,
    kind: &'static str,
    has_meters: bool,
    /// These two are in ten-thousandths of a litre.
    meter_step: i64,
    run_on: i64,
    database: &'a Connection,
    diary: &'a mut Diary,
}

impl Pump<'_> {
    fn broken(&mut self, promise: &str, detail: impl std::fmt::Debug) {
        self.diary.broken(
            promise,
            format!(
                "point {} ({} {}): {detail:.1?}",
                self.point, self.protocol, self.kind
            ),
        );
    }

    /// A fault that the protocol itself cannot rule out is only counted. Any other breaks the
    /// promise.
    fn unless(
        &mut self,
        is_excused: bool,
        excuse: &str,
        promise: &str,
        detail: impl std::fmt::Debug,
    ) {
        match is_excused {
            true => self.diary.count(&format!("{}: {excuse}", self.protocol), 1),
            false => self.broken(promise, detail),
        }
    }

    /// Two-Wire words have one bit of parity, and its blocks have four bits of check.
    fn could_mishear(&self, delivery: &Delivery) -> bool {
        self.protocol == "two-wire"
            && self.diary.had(
                Trouble::Noise,
                self.point,
                delivery.idle_since..delivery.time.end,
            )
    }

    /// Two errors can cancel in any of the three checks. So can bytes that a pump misses while it
    /// is deaf after a late answer.
    fn could_get_other_terms(&self, delivery: &Delivery) -> bool {
        [Trouble::Noise, Trouble::LateAnswers]
            .into_iter()
            .any(|trouble| {
                self.diary
                    .had(trouble, self.point, delivery.idle_since..delivery.time.end)
            })
    }

    /// A sale from the meters has their last digit for its volume, and must have the right money.
    fn agrees(&self, delivery: &Delivery, sale: &Stored) -> bool {
        let [hose, price, volume, money] = delivery.figures;
        let [_, _, stored_volume, _] = sale.figures;
        let is_near =
            sale.flags.contains("from_meters") && (stored_volume - volume).abs() < self.meter_step;
        sale.figures
            == [
                hose,
                price,
                if is_near { stored_volume } else { volume },
                money,
            ]
    }

    fn check_change(&mut self, delivery: &Delivery, sale: &Stored) {
        if sale.is_prepaid {
            self.diary.count("prepaid sales", 1);
            if let Err(wrong) = check_change(
                self.database,
                &self.diary.cash_book,
                sale.id,
                delivery.figures[3],
            ) {
                self.broken("the change is wrong", (wrong, delivery, sale));
            }
        }
    }

    /// Gives the volume that is in no sale. A sale can only be of a delivery that began before it
    /// was stored.
    fn match_up(&mut self, delivered: &[Delivery], stored: &[Stored]) -> i64 {
        let mut next = 0;
        let mut lost = 0;
        for sale in stored {
            let stored_at = self.diary.time_of_sale(sale.id);
            let begun = delivered.partition_point(|delivery| delivery.time.start < stored_at);
            let agreeing = (next..begun).find(|index| self.agrees(&delivered[*index], sale));
            let Some(index) = agreeing.or((next..begun).last()) else {
                self.broken("a sale is doubled or made up", sale);
                lost -= sale.figures[2];
                continue;
            };
            lost += (next..index)
                .map(|index| self.judge_lost(delivered, index))
                .sum::<i64>();
            let delivery = &delivered[index];
            if agreeing.is_some() {
                self.check_terms(delivery, sale);
            } else {
                self.judge_altered(delivery, delivered.get(index + 1), sale);
                lost += (delivery.figures[2] - sale.figures[2]).max(0);
            }
            self.check_change(delivery, sale);
            self.diary.count(
                "sales from the meters",
                sale.flags.contains("from_meters").into(),
            );
            next = index + 1;
        }
        lost + (next..delivered.len())
            .map(|index| self.judge_lost(delivered, index))
            .sum::<i64>()
    }

    /// Only a pump without a meter may lose a delivery, and then the console has to say so.
    /// Gives its volume.
    fn judge_lost(&mut self, delivered: &[Delivery], index: usize) -> i64 {
        let delivery = &delivered[index];
        // Of equal deliveries in a row, any may be the one that is missing.
        let twins = delivered[..index]
            .iter()
            .rev()
            .take_while(|twin| twin.figures[2..] == delivery.figures[2..]);
        let since = twins.last().unwrap_or(delivery).time.start;
        let until = delivered
            .get(index + 1)
            .map_or(Duration::MAX, |next| next.time.end + LEAD);
        let was_authorized_by_noise = delivered
            .get(index + 1)
            .is_some_and(|next| self.could_mishear(next));
        match self.has_meters {
            true => self.broken("a delivery is lost", delivery),
            false if !self.diary.had_doubt(self.point, since..until) && was_authorized_by_noise => {
                self.diary.count(
                    "two-wire: no meter: overwritten after a release by noise",
                    1,
                );
            }
            false => self.unless(
                self.diary.had_doubt(self.point, since..until),
                "no meter: lost, with a doubt in the report",
                "a delivery is lost in silence",
                delivery,
            ),
        }
        delivery.figures[2]
    }

    fn judge_altered(&mut self, delivery: &Delivery, next: Option<&Delivery>, sale: &Stored) {
        let until_next = delivery.idle_since..next.map_or(Duration::MAX, |next| next.time.start);
        let had_power_cut = self
            .diary
            .had(Trouble::PowerCut, self.point, until_next.clone());
        let was_troubled = self.diary.troubles(self.point, until_next).next().is_some();
        let shortfall = delivery.figures[2] - sale.figures[2];
        let is_money_right = [0, 3]
            .iter()
            .all(|field| sale.figures[*field] == delivery.figures[*field]);
        if is_money_right && shortfall.abs() < self.meter_step && had_power_cut {
            return self.diary.count(
                "right money after a power cut, with a volume or price as near as the meter tells",
                1,
            );
        }
        let (is_excused, excuse) = match () {
            _ if sale.figures[1..] == delivery.figures[1..] => {
                (true, "no meter: on the other of two hoses at one price")
            }
            _ if sale.has_doubt => (
                true,
                "no meter: stored as last seen, with a doubt in the report",
            ),
            _ => (
                (1..=self.run_on.max(100)).contains(&shortfall) && self.run_on > 0 && was_troubled,
                "no meter: the run-on was never seen",
            ),
        };
        self.unless(
            is_excused && !self.has_meters,
            excuse,
            "a sale is altered",
            (delivery, sale),
        );
    }

    fn check_terms(&mut self, delivery: &Delivery, sale: &Stored) {
        let [_, price, volume, money] = delivery.figures;
        let misheard = self.could_mishear(delivery);
        let Some(authorization) = sale.authorization else {
            return self.unless(
                misheard,
                "released by noise, and stored",
                "an order is used twice, or fuel flows without one",
                (delivery, sale.id),
            );
        };
        let misheard = self.could_get_other_terms(delivery);
        let asked = match self.diary.limits.get(&authorization) {
            Some(Limit::Money(money)) => [Some(money.raw()), None],
            Some(Limit::Volume(volume)) => [None, Some(volume.raw())],
            None => sale.limits,
        };
        // The run-on comes after the pump has shut its valve at the limit.
        let run_on = if self.run_on > 0 {
            self.run_on.max(100)
        } else {
            0
        };
        let run_on_money = if run_on > 0 {
            run_on * price / 10_000 + 100
        } else {
            0
        };
        let is_over = asked[0].is_some_and(|max| money > max + run_on_money)
            || asked[1].is_some_and(|max| volume > max + run_on);
        if is_over {
            let is_told = sale.flags.contains("over_limit");
            self.unless(
                misheard && is_told,
                "terms changed by noise, and flagged",
                "a limit is exceeded",
                (delivery, sale),
            );
        }
        if sale
            .allowed_grade
            .is_some_and(|allowed_grade| Some(allowed_grade) != sale.grade)
        {
            let is_told = sale.flags.contains("wrong_grade");
            self.unless(
                misheard && is_told,
                "terms changed by noise, and flagged",
                "another grade is sold",
                (delivery, sale),
            );
        }
        // A pump that is already released keeps its price for as long as the console cannot reach it.
        let lead = delivery.time.start.saturating_sub(LEAD)..delivery.time.start;
        let from = if self
            .diary
            .troubles(self.point, lead.clone())
            .next()
            .is_some()
        {
            delivery.idle_since.min(lead.start)
        } else {
            lead.start
        };
        let own =
            self.diary.prices.iter().filter(|(since, grade, _)| {
                Some((*grade).into()) == sale.grade && *since <= lead.end
            });
        let (recent, older): (Vec<&(_, _, _)>, Vec<_>) =
            own.partition(|(time, _, _)| *time >= from);
        let oil = if self.kind == "mixer" { MIXERS_OIL } else { 0 };
        if !recent
            .iter()
            .chain(older.last())
            .any(|(_, _, known)| known.raw() + oil == price)
        {
            if self.kind == "mixer" {
                return self.unless(
                    misheard,
                    "a mixer's price changed by noise",
                    "a sale is at an old price",
                    (delivery, sale),
                );
            }
            let is_told = sale.flags.contains("wrong_price");
            self.unless(
                misheard && is_told,
                "terms changed by noise, and flagged",
                "a sale is at an old price",
                (delivery, sale),
            );
        }
    }

    fn check_meters(&mut self, delivered: i64, lost: i64) {
        let sql = format!(
            "SELECT hose, moved, unexplained, was_reset, rescaled_by FROM meter_readings WHERE point = {} ORDER BY id",
            self.point
        );
        let mut by_hose = BTreeMap::<i64, [i64; 2]>::new();
        let mut resets = 0;
        for (hose, moved, unexplained, was_reset, power) in rows(self.database, &sql, |row| {
            <(i64, i64, i64, i64, i32)>::try_from(row)
        }) {
            let sums = by_hose.entry(hose).or_default();
            if power != 0 {
                // The earlier readings had the wrong decimals.
                let factor = 10_i64.pow(power.unsigned_abs());
                *sums = [
                    if power > 0 {
                        sums[0] * factor
                    } else {
                        sums[0] / factor
                    },
                    0,
                ];
            }
            *sums = [sums[0] + moved, sums[1] + unexplained];
            resets += was_reset;
        }
        let [moved, unexplained] =
            [0, 1].map(|column| by_hose.values().map(|sums| sums[column]).sum::<i64>());
        if (moved - delivered).abs() > 2 * self.meter_step
            || (unexplained - lost).abs() > 2 * self.meter_step + self.run_on
            || resets > 0
        {
            self.broken(
                "the meters' record is wrong",
                [
                    ("moved", moved),
                    ("delivered", delivered),
                    ("unexplained", unexplained),
                    ("lost", lost),
                    ("resets", resets),
                ],
            );
        }
    }
}

pub fn audit_pump(
    point: PointNumber,
    dispenser: &Dispenser,
    database: &Connection,
    diary: &mut Diary,
) {
    let mut idle_since = Duration::ZERO;
    let delivery = |(figures, time): (&forecourt::domain::Figures, &Range<Duration>)| Delivery {
        figures: [
            figures.hose.0.into(),
            figures.price.raw(),
            figures.volume.raw(),
            figures.money.raw(),
        ],
        time: time.clone(),
        idle_since: std::mem::replace(&mut idle_since, time.end),
    };
    let delivered: Vec<_> = dispenser
        .delivered
        .iter()
        .zip(&dispenser.delivery_times)
        .map(delivery)
        .collect();
    let (protocol, kind) = diary.kinds[&point];
    let has_meters = !WITHOUT_METERS.contains(&kind) && !dispenser.traits.ignores_totals;
    diary.count("deliveries", delivered.len() as u64);
    diary.count(&format!("deliveries: {protocol}"), delivered.len() as u64);
    diary.count(
        "deliveries without a meter",
        if has_meters {
            0
        } else {
            delivered.len() as u64
        },
    );
    let meter_decimals = dispenser
        .traits
        .totals_decimals
        .map_or(if protocol == "pumalan" { 0 } else { 2 }, |decimals| {
            decimals.places()
        });
    let meter_step = 10_i64.pow(4 - meter_decimals as u32);
    let mut pump = Pump {
        point,
        protocol,
        kind,
        has_meters,
        meter_step,
        run_on: dispenser.traits.run_on.raw(),
        database,
        diary,
    };
    let lost = pump.match_up(&delivered, &stored_sales(database, point));
    if has_meters {
        pump.check_meters(
            delivered.iter().map(|delivery| delivery.figures[2]).sum(),
            lost,
        );
    }
}
