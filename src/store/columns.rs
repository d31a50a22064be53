//! How the domain's types are kept in columns.

use jiff::Timestamp;
use jiff::civil::Date;
use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ToSql, ToSqlOutput, ValueRef};

use crate::domain::{
    Amount, AuthorizationId, Decimals, DoubtKind, GradeId, Halt, Hose, Level, LoadId, LoadOrderId,
    LoadUnit, Loading, Mode, Named, PointNumber, PrepayId, Role, SaleId, SaleKind, ScheduleId,
    ShiftNumber, TankEntryKind, TankNumber, Tender, VolumeUnit,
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
    ($($type:ident($inner:ty)),*) => { $(column!($type, $inner, |it| it.0, |it| Some($type(it)));)* };
}

macro_rules! named_columns {
    ($($type:ty),*) => { $(column!($type, String, |it| it.name().into(), |it| Self::from_name(&it));)* };
}

column!(
    Amount<Kind>,
    i64,
    |it| it.raw(),
    |it| Some(Self::from_raw(it)),
    Kind
);
column!(Decimals, i8, |it| it.places(), |it| Some(Self::new(it)));
column!(Level, u8, |it| it.number(), Level::from_number);
column!(Millis, i64, |it| it.0.as_millisecond(), |it| {
    Timestamp::from_millisecond(it).ok().map(Self)
});
column!(IsoDate, String, |it| it.0.to_string(), |it| it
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
    Tender,
    VolumeUnit
);
