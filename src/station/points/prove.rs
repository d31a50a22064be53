//! Proving a hose: a test delivery in which the console shows what the pump does.

use super::Point;
use crate::api::{Accepted, DisplayReading, Refusal, Reply};
use crate::domain::{Hose, LoopConfig, PointConfig, SaleId, Tender};
use crate::protocol::Protocol;
use crate::station::Station;
use crate::station::start::wiring;

/// All that a hose's proof depends on. It is stored, so its form must stay.
pub(in crate::station) fn proved_settings(
    config: &LoopConfig,
    point: &PointConfig,
    hose: Hose,
) -> String {
    let mut options: Vec<_> = point
        .format
        .options
        .iter()
        .map(|(key, value)| format!(" {key}={value}"))
        .collect();
    options.sort();
    format!(
        "{} grade {}{}",
        wiring(config, point),
        point.grade_on(hose).map_or(0, |grade| grade.0),
        options.concat()
    )
}

impl Point {
    /// An arm's recipes share one meter, so one load proves them all.
    pub(in crate::station) fn unproved(&self) -> Vec<Hose> {
        match self.lead() {
            Some(_) => self
                .proved
                .is_empty()
                .then(|| self.config.first_hose())
                .into_iter()
                .collect(),
            None => self
                .config
                .hoses()
                .map(|(hose, _)| hose)
                .filter(|hose| !self.proved.contains(hose))
                .collect(),
        }
    }
}

impl Station {
    pub(in crate::station) fn prove(
        &mut self,
        operator: &str,
        id: SaleId,
        shown: &DisplayReading,
    ) -> Reply {
        let sale = self.stored_sale(id)?;
        let site = self.site.clone();
        let (config, point) = site
            .point(sale.point)
            .ok_or(Refusal::NoSuchPoint { point: sale.point })?;
        let difference = Protocol::named(&config.protocol)
            .map_err(|error| Refusal::BadSite {
                faults: error.to_string(),
            })?
            .compare(&site, point, &sale, shown);
        // An arm may be proved by a customer's load, which is not poured back.
        if sale.payment.is_none() && sale.prepaid.is_none() && sale.batch.is_none() {
            self.as_first_part(|station| station.pay(operator, id, &Tender::Test.into()))?;
        }
        let hose = sale.figures.hose;
        let verdict = difference
            .as_ref()
            .map_or("the pump shows the same".into(), |difference| {
                difference.findings.join(" ")
            });
        self.commit(operator, |change| {
            change.audit(
                "prove",
                &format!("point {}, hose {hose}, sale {id}: {verdict}", sale.point),
            )?;
            if difference.is_some() {
                Ok(())
            } else {
                change.add_proof(&sale, &proved_settings(config, point, hose))
            }
        })?;
        self.point_mut(sale.point)?
            .proved
            .extend(difference.is_none().then_some(hose));
        Ok(Accepted::default())
    }
}
