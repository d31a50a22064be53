//! The receipt printer's thread. However long the printer takes, only this thread waits.

use std::net::ToSocketAddrs;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};
use escpos::driver::{FileDriver, NetworkDriver};
use escpos::errors::PrinterError;

use crate::domain::{Port, Sale, SaleId, Site};
use crate::report::Receipt;

const QUEUE: usize = 4;
const TIMEOUT: Duration = Duration::from_secs(4);

pub(super) struct Printer {
    jobs: Sender<Sale>,
    failures: Receiver<(SaleId, String)>,
}

fn print(sale: &Sale, site: &Site) -> Result<(), PrinterError> {
    let receipt = Receipt::new(sale, site);
    let columns = site.receipts.columns;
    match &site.receipts.printer {
        Some(Port::Tcp(address)) => {
            let mut outcome = Err(PrinterError::Io("its name has no address".into()));
            for socket in address.to_socket_addrs()? {
                outcome = outcome.or_else(|_| {
                    NetworkDriver::open(&socket.ip().to_string(), socket.port(), Some(TIMEOUT))
                });
            }
            receipt.print(outcome?, columns)
        }
        Some(Port::Serial(device)) => {
            let driver = FileDriver::open_with_options(
                device.as_ref(),
                std::fs::File::options().append(true),
            )?;
            receipt.print(driver, columns)
        }
        Some(Port::Simulator) | None => Ok(()),
    }
}

impl Printer {
    /// The thread is never waited for: a device that takes no bytes would keep the console from ending.
    pub fn start(site: Arc<Site>) -> std::io::Result<Self> {
        let (jobs, queue) = bounded::<Sale>(QUEUE);
        let (report, failures) = bounded(QUEUE);
        super::spawn("printer", move || {
            for sale in queue {
                let _ = print(&sale, &site).map_err(|error| match error {
                    PrinterError::Io(reason) => report.send((sale.id, reason)),
                    other => report.send((sale.id, other.to_string())),
                });
            }
        })?;
        Ok(Self { jobs, failures })
    }

    /// Queues these, and returns every failure since the last call.
    pub fn print(&self, sales: Vec<Sale>) -> Vec<(SaleId, String)> {
        let is_refused = |sale: Sale| Some(sale.id).filter(|_| self.jobs.try_send(sale).is_err());
        let refused = sales.into_iter().filter_map(is_refused);
        let refused = refused.map(|id| {
            (
                id,
                "the printer has not taken the receipts before it".into(),
            )
        });
        refused.chain(self.failures.try_iter()).collect()
    }
}
