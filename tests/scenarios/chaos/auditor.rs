//! Sets the database against what the pumps delivered. It reads the tables with its own SQL, and
//! uses nothing of the station's.

use std::ops::Range;
use std::time::Duration;

use rusqlite::types::Value;
use rusqlite::{Connection, OpenFlags};

use super::diary::{Diary, Trouble};
use crate::domain::{Limit, PointNumber};
use crate::scenarios::Rig;

/// In ten-thousandths, as the tables have them.
const METER_STEP: i64 = 100;
const MIXERS_OIL: i64 = 600;
/// From a release or a price on the wire to the sale that it begins.
const LEAD: Duration = Duration::from_secs(20);

/// Hose, price, volume and money.
type Figures = [i64; 4];

#[derive(Debug)]
struct Delivery {
    figures: Figures,
    time: Range<Duration>,
    /// When the delivery before it ended.
    idle_since: Duration,
    /// When the pump next cleared its display for a sale.
    overwritten_at: Option<Duration>,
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
}

fn open(rig: &Rig) -> Connection {
    Connection::open_with_flags(
        rig.data().join("forecourt.sqlite"),
        OpenFlags::SQLITE_OPEN_READ_ONLY,
    )
    .unwrap()
}

fn rows<T>(
    database: &Connection,
    sql: &str,
    read: impl FnMut(&rusqlite::Row) -> rusqlite::Result<T>,
) -> Vec<T> {
    database
        .prepare(sql)
        .unwrap()
        .query_map([], read)
        .unwrap()
        .map(Result::unwrap)
        .collect()
}

fn number(database: &Connection, sql: &str) -> i64 {
    database
        .query_row(sql, [], |row| row.get::<_, Option<i64>>(0))
        .unwrap()
        .unwrap_or(0)
}

/// Every row of each table that may only grow.
pub fn money_records(rig: &Rig) -> Vec<Vec<Vec<Value>>> {
    let (database, whole) = (open(rig), |row: &rusqlite::Row| {
        Ok((0..).map_while(|it| row.get(it).ok()).collect())
    });
    let tables = [
        "sales",
        "payments",
        "prepay_entries",
        "prices",
        "meter_readings",
    ];
    tables
        .map(|it| rows(&database, &format!("SELECT * FROM {it} ORDER BY id"), whole))
        .into()
}

fn stored_sales(database: &Connection, point: PointNumber) -> Vec<Stored> {
    let sql = format!(
        "SELECT hose, price, volume, money, sales.id, sales.grade, authorization, it.grade, money_limit, volume_limit, flags
         FROM sales LEFT JOIN authorizations AS it ON it.id = authorization WHERE sales.point = {point} ORDER BY sales.id"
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
            most_money,
            most_volume,
            flags,
        ) = row.try_into()?;
        let (figures, limits) = ([hose, price, volume, money], [most_money, most_volume]);
        Ok(Stored {
            figures,
            id,
            grade,
            authorization,
            allowed_grade,
            limits,
            flags,
        })
    })
}

struct Pump<'a> {
    point: PointNumber,
    protocol: &'static str,
    kind: &'static str,
    has_meters: bool,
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

    /// What the protocol itself cannot rule out is counted, and anything else breaks the promise.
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

    /// Its words have one bit of parity, and its blocks four bits of check.
    fn could_mishear(&self, it: &Delivery) -> bool {
        self.protocol == "two-wire"
            && self
                .diary
                .had(Trouble::Noise, self.point, it.idle_since..it.time.end)
    }

    /// Noise released the pump again before the console had read this sale.
    fn was_overwritten(&self, it: &Delivery) -> bool {
        let by_noise = |at: Duration| {
            self.diary.had(Trouble::Noise, self.point, it.time.end..at)
                && !self
                    .diary
                    .sent_release(self.point, it.time.end..at + super::TURN)
        };
        self.protocol == "two-wire" && it.overwritten_at.is_some_and(by_noise)
    }

    /// Two errors can cancel in any of the three checks.
    fn could_get_other_terms(&self, it: &Delivery) -> bool {
        self.diary
            .had(Trouble::Noise, self.point, it.idle_since..it.time.end)
    }

    /// These kinds forget their sale in a power cut, until which the console may not have read it.
    fn could_forget(&self, it: &Delivery, next: Option<&Delivery>) -> bool {
        let is_forgetful = ["162", "262", "euro", "uk_blender", "mechanical"].contains(&self.kind);
        is_forgetful
            && self.diary.had(
                Trouble::PowerCut,
                self.point,
                it.time.start..next.map_or(Duration::MAX, |it| it.time.start),
            )
    }

    /// With no meter and no end of sale, only watching tells two equal sales from one.
    fn was_unwatched(&self, time: Range<Duration>) -> bool {
        self.protocol == "tokheim"
            && !self.has_meters
            && self
                .diary
                .troubles(self.point, time)
                .any(|it| it.0 != Trouble::DiskFull)
    }

    /// Gives the volume that is in no sale.
    fn match_up(&mut self, delivered: &[Delivery], stored: &[Stored]) -> i64 {
        let (mut d, mut s, mut lost) = (0, 0, 0);
        // How many agree from there on, as equal sales in a row would hide which one is missing.
        let run = |d: usize, s: usize| {
            let pairs = delivered.iter().skip(d).zip(stored.iter().skip(s));
            pairs
                .take(4)
                .take_while(|(a, b)| a.figures == b.figures)
                .count()
                + 4 * usize::from((d, s) == (delivered.len(), stored.len()))
        };
        let amounts = |it: &Figures| [it[2], it[3]];
        while d < delivered.len() || s < stored.len() {
            let (delivery, sale) = (delivered.get(d), stored.get(s));
            if let Some((delivery, sale)) =
                delivery.zip(sale).filter(|(a, b)| a.figures == b.figures)
            {
                self.check_terms(delivery, sale);
                (d, s) = (d + 1, s + 1);
                continue;
            }
            let before = d.checked_sub(1).map(|it| &delivered[it]);
            let (if_lost, if_extra, if_altered) = (run(d + 1, s), run(d, s + 1), run(d + 1, s + 1));
            match (delivery, sale) {
                (Some(delivery), Some(sale))
                    if if_altered
                        >= if_lost
                            .max(if_extra)
                            .max((!sale.flags.contains("pump_error")).into()) =>
                {
                    self.judge_altered(delivery, delivered.get(d + 1), sale);
                    lost += (delivery.figures[2] - sale.figures[2]).max(0);
                    (d, s) = (d + 1, s + 1);
                }
                (Some(delivery), _) if sale.is_none() || if_lost >= if_extra => {
                    let twins = delivered[..d]
                        .iter()
                        .rev()
                        .take_while(|it| amounts(&it.figures) == amounts(&delivery.figures));
                    let is_overwritten = twins
                        .clone()
                        .chain([delivery])
                        .any(|it| self.was_overwritten(it));
                    let is_hidden = twins
                        .last()
                        .is_some_and(|it| self.was_unwatched(it.time.end..delivery.time.end));
                    match self.could_forget(delivery, delivered.get(d + 1)) {
                        true => self.diary.count(
                            "tokheim: forgotten in a power cut before any figure was seen",
                            1,
                        ),
                        false if is_overwritten => self
                            .diary
                            .count("two-wire: overwritten unread after a release by noise", 1),
                        false => self.unless(
                            is_hidden,
                            "an equal sale unseen, with no meter",
                            "a delivery is lost",
                            delivery,
                        ),
                    }
                    (d, lost) = (d + 1, lost + delivery.figures[2]);
                }
                (_, sale) => {
                    let (sale, until) = (
                        sale.unwrap(),
                        delivery.map_or(Duration::MAX, |it| it.time.start),
                    );
                    let is_hidden = before.is_some_and(|it| {
                        amounts(&it.figures) == amounts(&sale.figures)
                            && self.was_unwatched(it.time.end..until)
                    });
                    self.unless(
                        is_hidden,
                        "the last sale stored again, with no meter",
                        "a sale is doubled or made up",
                        (sale, before),
                    );
                    (s, lost) = (s + 1, lost - sale.figures[2]);
                }
            }
        }
        lost
    }

    fn judge_altered(&mut self, delivery: &Delivery, next: Option<&Delivery>, sale: &Stored) {
        let until_next = delivery.time.start..next.map_or(Duration::MAX, |it| it.time.start);
        let had = |trouble| self.diary.had(trouble, self.point, until_next.clone());
        let is_forgotten =
            sale.figures[1] == delivery.figures[1] && self.could_forget(delivery, next);
        let (is_short, is_told) = (
            sale.figures[2] < delivery.figures[2],
            sale.flags.contains("pump_error"),
        );
        let (is_excused, excuse) = match () {
            _ if sale.figures[1..] == delivery.figures[1..] => (
                !self.has_meters && self.was_unwatched(delivery.idle_since..until_next.end),
                "the other of two hoses at one price, with no meter",
            ),
            _ if !is_told => (
                is_forgotten && is_short && had(Trouble::DiskFull) && had(Trouble::ConsoleDown),
                "forgotten in a power cut, stored as last seen, its flag lost in a crash on a full disk",
            ),
            // An answer does not name its sender.
            _ if !is_short => (
                is_forgotten && had(Trouble::Silence),
                "forgotten in a power cut, stored with a neighbour's late figures and flagged",
            ),
            _ => (
                is_forgotten,
                "forgotten in a power cut, stored as last seen and flagged",
            ),
        };
        self.unless(is_excused, excuse, "a sale is altered", (delivery, sale));
    }

    fn check_terms(&mut self, delivery: &Delivery, sale: &Stored) {
        let ([_, price, volume, money], misheard) =
            (delivery.figures, self.could_mishear(delivery));
        let Some(authorization) = sale.authorization else {
            return self.unless(
                misheard,
                "released by noise, and stored",
                "fuel without a decision",
                (delivery, sale.id),
            );
        };
        let misheard = self.could_get_other_terms(delivery);
        let asked = match self.diary.limits.get(&authorization) {
            Some(Limit::Money(it)) => [Some(it.raw()), None],
            Some(Limit::Volume(it)) => [None, Some(it.raw())],
            None => sale.limits,
        };
        let is_over =
            asked[0].is_some_and(|it| money > it) || asked[1].is_some_and(|it| volume > it);
        if is_over {
            let is_told = sale.flags.contains("over_limit");
            self.unless(
                misheard && is_told,
                "terms changed by noise, and flagged",
                "a limit is exceeded",
                (delivery, sale),
            );
        }
        if sale.allowed_grade.is_some_and(|it| Some(it) != sale.grade) {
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
        let own = self
            .diary
            .prices
            .iter()
            .filter(|it| Some(it.1.into()) == sale.grade && it.0 <= lead.end);
        let (recent, older): (Vec<&(_, _, _)>, Vec<_>) = own.partition(|it| it.0 >= from);
        let oil = if self.kind == "mixer" { MIXERS_OIL } else { 0 };
        if !recent
            .iter()
            .chain(older.last())
            .any(|it| it.2.raw() + oil == price)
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

    fn check_meters(&mut self, database: &Connection, delivered: i64, lost: i64) {
        let sum = |column| {
            number(
                database,
                &format!(
                    "SELECT sum({column}) FROM meter_readings WHERE point = {}",
                    self.point
                ),
            )
        };
        let (moved, unexplained, resets) = (sum("moved"), sum("unexplained"), sum("was_reset"));
        if (moved - delivered).abs() > 2 * METER_STEP
            || (unexplained - lost).abs() > 2 * METER_STEP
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

fn audit_pumps(rig: &Rig, database: &Connection, diary: &mut Diary) {
    for state in rig.loops.iter().map(|it| it.pumps.state()) {
        for it in &state.pumps {
            let (point, mut idle_since, starts) =
                (it.config.number, Duration::ZERO, &it.dispenser.starts);
            let delivery = |(it, time): (&crate::domain::Figures, &Range<Duration>)| Delivery {
                figures: [
                    it.hose.0.into(),
                    it.price.raw(),
                    it.volume.raw(),
                    it.money.raw(),
                ],
                time: time.clone(),
                overwritten_at: starts.iter().copied().find(|it| *it > time.start),
                idle_since: std::mem::replace(&mut idle_since, time.end),
            };
            let delivered: Vec<_> = it
                .dispenser
                .delivered
                .iter()
                .zip(&it.dispenser.delivery_times)
                .map(delivery)
                .collect();
            let (protocol, kind) = diary.kinds[&point];
            diary.count("deliveries", delivered.len() as u64);
            diary.count(&format!("deliveries: {protocol}"), delivered.len() as u64);
            let has_meters = ![
                "162",
                "uk_blender",
                "mechanical",
                "standard",
                "extended",
                "mixer",
            ]
            .contains(&kind);
            let mut pump = Pump {
                point,
                protocol,
                kind,
                has_meters,
                diary,
            };
            let lost = pump.match_up(&delivered, &stored_sales(database, point));
            if has_meters {
                pump.check_meters(
                    database,
                    delivered.iter().map(|it| it.figures[2]).sum(),
                    lost,
                );
            }
        }
        for bay in &state.bays {
            let delivered: Vec<(u8, i64)> = bay
                .instrument
                .delivered
                .iter()
                .map(|it| (it.filling.position, it.gross.raw()))
                .collect();
            let sql = "SELECT arm, gross FROM load_batches JOIN loads ON loads.id = load WHERE sale IS NOT NULL ORDER BY loads.number, load_batches.id";
            let stored: Vec<(u8, i64)> = rows(database, sql, |row| row.try_into());
            diary.count("deliveries", delivered.len() as u64);
            diary.count("deliveries: model 1010", delivered.len() as u64);
            if stored != delivered {
                let first = stored
                    .iter()
                    .zip(&delivered)
                    .take_while(|(a, b)| a == b)
                    .count();
                let detail = (
                    diary.kinds[&bay.points[0].number],
                    first,
                    stored.len(),
                    delivered.len(),
                    stored.get(first),
                    delivered.get(first),
                );
                diary.broken("a bay's batches differ", format!("{detail:?}"));
            }
        }
    }
}

pub fn audit(rig: &Rig, early: &[Vec<Vec<Value>>], diary: &mut Diary) {
    let database = open(rig);
    audit_pumps(rig, &database, diary);
    if !money_records(rig)
        .iter()
        .zip(early)
        .all(|(late, early)| late.starts_with(early))
    {
        diary.broken("a money record has changed", String::new());
    }
    let entries = |kind| {
        number(
            &database,
            &format!("SELECT sum(money) FROM prepay_entries WHERE kind = '{kind}'"),
        )
    };
    let (kept, used) = (
        entries("taken") - entries("refunded"),
        number(&database, "SELECT sum(min(prepaid, money)) FROM sales"),
    );
    let held = number(
        &database,
        "SELECT sum(paid - dispensed) FROM prepays WHERE stage <> 'closed'",
    );
    if kept != used + held || diary.till.is_some_and(|it| it.raw() != kept) {
        diary.broken(
            "prepays do not add up",
            format!(
                "kept {kept}, used {used}, held {held}, till {:?}",
                diary.till
            ),
        );
    }
}
