//! Answers queries on the caller's thread, with a read-only connection. The station never waits for one.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::{Scan, lock};
use crate::api::{
    Answer, BillOfLading, CustomerView, Download, ExportProgress, LineView, Period, Queries, Query,
    Refusal, ScanProgress, ScanRequest,
};
use crate::domain::{Customer, ShiftNumber, Site, site_file};
use crate::line::Monitors;
use crate::report::{Bundle, Report, ReportError, cash_view, later_counts, trends};
use crate::store::{Store, price_layouts};

/// The oldest scan is dropped, and so stopped, to make room for one more.
const MAX_SCANS: usize = 8;

pub struct StationQueries {
    data: PathBuf,
    monitors: Monitors,
    /// This is absent until a site has been set up.
    site: Mutex<Option<Arc<Site>>>,
    scans: Mutex<Vec<(u64, Scan)>>,
}

impl StationQueries {
    pub fn new(data: PathBuf, monitors: Monitors, site: Option<Arc<Site>>) -> Self {
        Self {
            data,
            monitors,
            site: Mutex::new(site),
            scans: Mutex::default(),
        }
    }

    pub fn set_site(&self, site: Arc<Site>) {
        *lock(&self.site) = Some(site);
    }

    pub fn site(&self) -> Result<Arc<Site>, Refusal> {
        lock(&self.site).clone().ok_or(Refusal::NotSetUp)
    }

    pub fn store(&self) -> Result<Store, ReportError> {
        Ok(Store::open_to_read(&self.data)?)
    }

    fn line(&self, name: &str, traffic_after: Option<u64>) -> Result<LineView, Refusal> {
        let site = self.site()?;
        let Some(config) = site.loops.iter().find(|config| config.name == name) else {
            return Ok(LineView::default());
        };
        let monitor = self.monitors.of(name);
        let mut runs = traffic_after.unwrap_or(u64::MAX);
        Ok(LineView {
            symptom: monitor.symptom(),
            counters: config
                .points
                .iter()
                .map(|point| (point.number, monitor.counters(point.number)))
                .collect(),
            traffic: monitor.traffic_after(&mut runs),
            runs,
        })
    }

    fn scan(&self, request: ScanRequest) -> ScanProgress {
        let mut scans = lock(&self.scans);
        let known = scans.iter().position(|(id, _)| *id == request.id);
        let scan = match known {
            Some(index) => scans.remove(index).1,
            None => Scan::start(request.site, request.config, request.format),
        };
        if request.stop {
            scan.stop();
        }
        let progress = scan.progress();
        scans.insert(0, (request.id, scan));
        scans.truncate(MAX_SCANS);
        progress
    }

    fn customers(&self) -> Result<Vec<CustomerView>, ReportError> {
        let store = self.store()?;
        let view = |customer: Customer| {
            Ok(CustomerView {
                balance: store.balance(customer.id, ShiftNumber(u32::MAX))?,
                customer,
            })
        };
        store.customers()?.into_iter().map(view).collect()
    }

    fn answer(&self, query: Query) -> Result<Answer, ReportError> {
        Ok(match query {
            Query::Sales { filter, count } => {
                Answer::Sales(self.store()?.search_sales(&filter, count)?)
            }
            Query::Sale(id) => Answer::Sales(self.store()?.sale(id)?.into_iter().collect()),
            Query::KnownPrices => {
                Answer::KnownPrices(self.store()?.prices()?.into_iter().collect())
            }
            Query::PriceHistory => Answer::PriceHistory(self.store()?.price_history()?),
            Query::PriceLayouts => Answer::PriceLayouts(price_layouts(&self.data)),
            Query::Report(period) => {
                let store = self.store()?;
                let mut view =
                    Report::read(&store, period, &ExportProgress::default())?.view(period);
                if let Period::Shift(shift) = period {
                    view.tables.splice(..0, later_counts(&store, shift)?);
                }
                Answer::Report(view.into())
            }
            Query::Cash => Answer::Cash(cash_view(&self.store()?)?),
            Query::Customers => Answer::Customers(self.customers()?),
            Query::Statement(customer, period) => Answer::Report(
                Report::statement(&self.store()?, customer, period)?
                    .view(period)
                    .into(),
            ),
            Query::Debts => Answer::Report(Report::debts(&self.store()?)?.view(Period::All).into()),
            Query::BillOfLading(load) => {
                Answer::BillOfLading(BillOfLading::read(&self.store()?, load)?.into())
            }
            Query::SalesByHour { from } => {
                Answer::Hours(trends::sales_by_hour(&self.store()?, from)?)
            }
            Query::Variance(shift) => {
                Answer::Hoses(trends::variance_by_hose(&self.store()?, shift)?)
            }
            Query::FlowRates(shift) => Answer::Hoses(trends::flow_by_hose(&self.store()?, shift)?),
            Query::Line {
                name,
                traffic_after,
            } => Answer::Line(self.line(&name, traffic_after)?),
            Query::Scan(request) => Answer::Scan(self.scan(*request)),
        })
    }
}

impl Queries for StationQueries {
    fn query(&self, query: Query) -> Result<Answer, Refusal> {
        Ok(self.answer(query)?)
    }

    fn download(
        &self,
        download: Download,
        folder: &Path,
        progress: &ExportProgress,
    ) -> Result<PathBuf, Refusal> {
        Ok(match download {
            Download::Export(export, format) => {
                export.save(&self.store()?, format, folder, progress)?
            }
            Download::SupportBundle => {
                let site = self.site()?;
                let bundle = Bundle {
                    data: &self.data,
                    site_file: site_file::write(&site).into(),
                    lines: Some((&site, &self.monitors)),
                };
                bundle.save(folder, &site.facts.time_zone)?
            }
        })
    }
}
