//! The manager's office.

mod closing;
mod day;
mod price_lists;
mod prices;
mod reports;
mod stock;
mod upgrade;

use calamine::{Data, Reader, Xlsx};
use easy_ext::ext;
use forecourt::api::{Command, Event, Export, Period, Reply};
use forecourt::domain::{
    Close, Format, GradeId, Hose, Level, SaleId, ShiftNumber, Tank, TankNumber, Tender, Terms,
    Volume,
};
use serde_json::{Value, json};

use super::kinds::KINDS;
use super::{ONE, Rig, TWO, amount, rows};

#[ext(OfficeRig)]
pub impl Rig {
    fn try_tank(&mut self, number: u16, shares: &[(u16, &str)], stock: &str) -> Reply {
        let tank = Tank {
            number: TankNumber(number),
            name: format!("T{number}"),
            capacity: amount("20000"),
            low: amount("2000"),
            shares: shares
                .iter()
                .map(|(grade, percent)| (GradeId(*grade), amount(percent)))
                .collect(),
        };
        self.command(Command::set_tank(tank, Some(amount(stock))))
    }

    #[track_caller]
    fn add_tank(&mut self, number: u16, shares: &[(u16, &str)], stock: &str) {
        self.try_tank(number, shares, stock).unwrap();
    }

    fn books(&mut self) -> Vec<Volume> {
        self.station()
            .snapshot()
            .stocks
            .iter()
            .map(|stock| stock.book)
            .collect()
    }

    #[track_caller]
    fn pay(&mut self, sale: i64, tender: Tender) {
        self.must(Command::pay(SaleId(sale), tender.into()));
    }
}

/// Sheets of rows of cells.
fn workbook(bytes: Vec<u8>) -> Vec<Vec<Vec<Data>>> {
    let sheets = Xlsx::new(std::io::Cursor::new(bytes)).unwrap().worksheets();
    sheets
        .iter()
        .map(|(_, range)| range.rows().map(Vec::from).collect())
        .collect()
}
