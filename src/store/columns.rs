//! How the domain's types are kept in columns.

use jiff::Timestamp;
use jiff::civil::Date;
use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ToSql, ToSqlOutput, ValueRef};

use crate::domain::{
    Account, Amount, AuthorizationId, CustomerId, Decimals, DoubtKind, EntryId, EntryKind, GradeId,
    Halt, Hose, Level, LoadId, LoadOrderId, LoadUnit, Loading, Mode, Named, PointNumber, PrepayId,
    Role, SaleId, SaleKind, ScheduleId, ShiftNumber, TankEntryKind, TankNumber, Tender, VolumeUnit,
};

pub(super) struct Millis(pub Timestamp);
pub(super) struct IsoDate(pub Date);

/// `$type` is kept as a `$column`, by way of the two conversions.
macro_rules! column {
    ($type:ty, $column:ty, $to:expr, $from:expr $(, $generic:ident)?) => {
        impl<$($generic: Copy)?> ToSql for $type {
            fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
                let to: fn(&Self) -> $column = $to;
                Ok(to(self).into())
            }
        }

        impl<$($generic: Copy)?> FromSql for $type {
            fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
                let from: fn($column) -> Option<Self> = $from;
                from(<$column>::column_result(value)?).ok_or(FromSqlError::InvalidType)
            }
        }
    };
}

macro_rules! number_columns {
    ($($type:ident($inner:ty)),*) => { $(column!($type, $inner, |number| number.0, |number| Some($type(number)));)* };
}

macro_rules! named_columns {
    ($($type:ty),*) => { $(column!($type, String, |kind| kind.name().into(), |name| Self::from_name(&name));)* };
}

column!(
    Amount<Kind>,
    i64,
    |amount| amount.raw(),
    |raw| Some(Self::from_raw(raw)),
    Kind
);
column!(Decimals, i8, |decimals| decimals.places(), |places| Some(
    Self::new(places)
));
column!(Level, u8, |level| level.number(), Level::from_number);
column!(Millis, i64, |millis| millis.0.as_millisecond(), |millis| {
    Timestamp::from_millisecond(millis).ok().map(Self)
});
column!(IsoDate, String, |date| date.0.to_string(), |text| text
    .parse()
    .ok()
    .map(Self));
number_columns!(
    PointNumber(u16),
    GradeId(u16),
    Hose(u8),
    ShiftNumber(u32),
    TankNumber(u16)
);
number_columns!(
    SaleId(i64),
    AuthorizationId(i64),
    LoadId(i64),
    LoadOrderId(i64),
    PrepayId(i64),
    EntryId(i64),
    ScheduleId(i64)
);
named_columns!(
    DoubtKind,
    Halt,
    LoadUnit,
    Loading,
    Mode,
    Role,
    SaleKind,
    TankEntryKind,
    EntryKind,
    VolumeUnit
);
column!(Tender, String, |tender| (*tender).into(), |name| name
    .try_into()
    .ok());
column!(CustomerId, String, |id| (*id).into(), |id| id
    .try_into()
    .ok());

/// Reads two columns: a customer and a vehicle.
pub(super) fn read_account(row: &rusqlite::Row, first: usize) -> rusqlite::Result<Option<Account>> {
    let vehicle = row.get(first + 1)?;
    Ok(row
        .get::<_, Option<_>>(first)?
        .map(|customer| Account { customer, vehicle }))
}

pub(super) fn account_columns(account: Option<&Account>) -> (Option<CustomerId>, Option<&str>) {
    (
        account.map(|account| account.customer),
        account.and_then(|account| account.vehicle.as_deref()),
    )
}
