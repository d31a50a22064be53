//! What can be exported, of which shifts, and under which file names.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Report, ReportError, formats, logs, make_folder, payments, sales, write_new};
use crate::api::{Export, ExportProgress, Period, Refusal};
use crate::domain::{Format, Named, ShiftNumber, Shifts};
use crate::store::Store;

impl Period {
    /// `None` for days that have no shift.
    pub(super) fn shifts(self, store: &Store) -> Result<Option<Shifts>, ReportError> {
        let latest = store
            .current_shift()?
            .map_or(ShiftNumber(0), |shift| shift.number);
        match self {
            Self::All => Ok(Some(Shifts {
                first: ShiftNumber(1),
                last: latest,
            })),
            Self::Shift(asked) if (1..=latest.0).contains(&asked.0) => Ok(Some(asked.into())),
            Self::Shift(asked) => Err(Refusal::NoSuchShift {
                shift: asked,
                latest,
            }
            .into()),
            Self::Days(from, to) => Ok(store.shifts_of_days(from, to)?),
        }
    }

    /// Gives a name by which the files of a folder sort by date.
    fn stem(self, store: &Store) -> Result<String, ReportError> {
        self.shifts(store)?;
        Ok(match self {
            Self::All => "all".into(),
            Self::Shift(number) => {
                let date = store
                    .shift(number)?
                    .map(|shift| shift.business_date)
                    .unwrap_or_default();
                format!("{date}-shift-{number}")
            }
            Self::Days(from, to) if from == to => format!("{from}-day"),
            Self::Days(from, to) => format!("{from}-to-{to}"),
        })
    }
}

impl Export {
    pub fn write(
        self,
        store: &Store,
        format: Format,
        out: &mut dyn Write,
        progress: &ExportProgress,
    ) -> Result<(), ReportError> {
        match self {
            Self::Report(period) => {
                formats::write_report(&Report::read(store, period, progress)?, format, out)
            }
            Self::Sales(period) => sales::write(store, period, format, out, progress),
            Self::Payments(period) => payments::write(store, period, format, out, progress),
            Self::Statement(customer, period) => {
                formats::write_report(&Report::statement(store, customer, period)?, format, out)
            }
            Self::Debts => formats::write_report(&Report::debts(store)?, format, out),
            Self::Audit => logs::write_audit(store, format, out, progress),
            Self::Prices => logs::write_prices(store, format, out),
        }
    }

    /// Saves the export under its usual name in `folder`, which is made if need be. An earlier export stays.
    pub fn save(
        self,
        store: &Store,
        format: Format,
        folder: &Path,
        progress: &ExportProgress,
    ) -> Result<PathBuf, ReportError> {
        let stem = match self {
            Self::Report(period) => format!("{}-totals", period.stem(store)?),
            Self::Sales(period) => format!("{}-sales", period.stem(store)?),
            Self::Payments(period) => format!("{}-payments", period.stem(store)?),
            Self::Statement(customer, period) => {
                let id = customer
                    .to_string()
                    .replace(|character: char| !character.is_alphanumeric(), "-");
                format!("{}-statement-{id}", period.stem(store)?)
            }
            Self::Debts => "debts".into(),
            Self::Audit => "audit".into(),
            Self::Prices => "price-history".into(),
        };
        let path = folder.join(match format {
            Format::CsvSemicolon => format!("{stem}-semicolon.csv"),
            _ => format!("{stem}.{}", format.name()),
        });
        make_folder(folder)?;
        write_new(&path, |out| {
            // Without this mark, Excel reads the names in a legacy code page.
            if matches!(format, Format::Csv | Format::CsvSemicolon) {
                out.write_all("\u{feff}".as_bytes())?;
            }
            self.write(store, format, out, progress)
        })
    }
}

/// The report and the sales of a closed shift, and those of its day if it closed that.
pub fn export_close(
    data: &Path,
    shift: ShiftNumber,
    folder: &Path,
    formats: &[Format],
) -> Result<(), ReportError> {
    let store = Store::open_to_read(data)?;
    let day = store
        .shift(shift)?
        .filter(|shift| shift.ends_day)
        .map(|shift| Period::Days(shift.business_date, shift.business_date));
    for period in [Period::Shift(shift)].into_iter().chain(day) {
        for export in [Export::Report(period), Export::Sales(period)] {
            formats.iter().try_for_each(|format| {
                export
                    .save(&store, *format, folder, &ExportProgress::default())
                    .map(drop)
            })?;
        }
    }
    Ok(())
}
