//! The events about money. They are stored with what they tell of, so a client that was away, or a
//! crash between a commit and its event, loses none.

use rusqlite::params;

use super::{Change, Store, Stored, all_rows};
use crate::api::{ChangeRecord, Event, EventId, MoneyText, NumberedEvent, SaleRecord, VolumeText};
use crate::domain::{Money, PointNumber, Prepay, PrepayId, Sale, SaleId, SiteInfo, Tender, Volume};

/// 2026-01-01, in seconds since 1970.
const FIRST_SECOND: i64 = 1_767_225_600;
/// This keeps every event's id within what a JSON number holds, whatever the clock says.
const MAX_SECONDS: i64 = 4_000_000_000;

#[derive(Clone, Copy)]
pub(super) enum MoneyEvent<'a> {
    Sale(SaleId),
    Amendment(SaleId, Volume, Money),
    Payment {
        sale: SaleId,
        tender: Tender,
        money: Money,
        replaces: Option<Tender>,
    },
    RefundDue(&'a Prepay),
    Refund(&'a Prepay),
}

#[derive(Default)]
struct EventRow {
    kind: String,
    sale: Option<SaleId>,
    prepay: Option<PrepayId>,
    point: Option<PointNumber>,
    tender: Option<Tender>,
    replaces: Option<Tender>,
    money: Option<Money>,
    volume: Option<Volume>,
}

impl From<MoneyEvent<'_>> for EventRow {
    fn from(event: MoneyEvent) -> Self {
        let of_sale = |kind: &str, sale| Self {
            kind: kind.into(),
            sale: Some(sale),
            ..Self::default()
        };
        let of_change = |kind: &str, prepay: &Prepay| Self {
            kind: kind.into(),
            prepay: Some(prepay.id),
            point: Some(prepay.point),
            tender: Some(prepay.tender),
            money: Some(prepay.left()),
            ..Self::default()
        };
        match event {
            MoneyEvent::Sale(sale) => of_sale("sale", sale),
            MoneyEvent::Amendment(sale, volume, money) => Self {
                volume: Some(volume),
                money: Some(money),
                ..of_sale("amendment", sale)
            },
            MoneyEvent::Payment {
                sale,
                tender,
                money,
                replaces,
            } => Self {
                tender: Some(tender),
                money: Some(money),
                replaces,
                ..of_sale("payment", sale)
            },
            MoneyEvent::RefundDue(prepay) => of_change("refund_due", prepay),
            MoneyEvent::Refund(prepay) => of_change("refund", prepay),
        }
    }
}

impl EventRow {
    fn into_event(self, sale: Option<Sale>, facts: &SiteInfo) -> Option<Event> {
        let record = || Some(Box::new(SaleRecord::new(sale.as_ref()?, facts)));
        let money = || Some(MoneyText::new(self.money?, &facts.notation));
        let change = || {
            Some(ChangeRecord {
                point: self.point?,
                money: money()?,
                prepay: self.prepay?,
                tender: self.tender?,
            })
        };
        Some(match self.kind.as_str() {
            "sale" => Event::Sale { sale: record()? },
            "amendment" => Event::Amendment {
                sale: record()?,
                volume: VolumeText::new(self.volume?, &facts.notation),
                money: money()?,
            },
            "payment" => Event::Payment {
                sale: self.sale?,
                tender: self.tender?,
                money: money()?,
                replaces: self.replaces,
            },
            "refund_due" => Event::RefundDue(change()?),
            "refund" => Event::Refund(change()?),
            _ => return None,
        })
    }
}

impl Store {
    /// Gives up to `count` stored events after that one, oldest first. A sale is as it stands now.
    pub fn events_after(
        &self,
        last: EventId,
        count: u16,
        facts: &SiteInfo,
    ) -> Stored<Vec<NumberedEvent>> {
        let sql = "SELECT * FROM events WHERE id > ? AND kind <> 'start' ORDER BY id LIMIT ?";
        let rows: Vec<_> = all_rows(&self.connection, sql, params![last.row(), count], |row| {
            let (id, kind, sale, prepay, point, tender, replaces, money, volume) =
                row.try_into()?;
            Ok((
                EventId::of_row(id),
                EventRow {
                    kind,
                    sale,
                    prepay,
                    point,
                    tender,
                    replaces,
                    money,
                    volume,
                },
            ))
        })?;
        let mut events = Vec::new();
        for (id, row) in rows {
            let sale = row
                .sale
                .filter(|_| row.tender.is_none())
                .map(|sale| self.sale(sale));
            let event = row.into_event(sale.transpose()?.flatten(), facts);
            events.extend(event.map(|event| NumberedEvent { id, event }));
        }
        Ok(events)
    }
}

impl Change<'_> {
    pub(super) fn add_event(&self, event: MoneyEvent) -> Stored {
        let EventRow {
            kind,
            sale,
            prepay,
            point,
            tender,
            replaces,
            money,
            volume,
        } = event.into();
        self.run(
            "INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![kind, sale, prepay, point, tender, replaces, money, volume],
        )
    }

    /// Gives an id above all that any earlier run gave. It follows the clock, because a restored
    /// database has forgotten the ids that its clients still know.
    pub fn add_start_event(&self) -> Stored<EventId> {
        let by_clock = (self.at.as_second() - FIRST_SECOND).min(MAX_SECONDS);
        let sql = "INSERT INTO events (id, kind) SELECT max(coalesce(max(id), 0) + 1, ?), 'start' FROM events RETURNING id";
        Ok(EventId::of_row(self.connection.query_row(
            sql,
            [by_clock],
            |row| row.get(0),
        )?))
    }
}
