//! Looking for pumps on a line, for an installer who does not know yet what is there.

use super::Protocol;
use super::proof::{DecimalShift, Figure};
use crate::api::Found;
use crate::domain::{GradeId, LoopConfig, PointConfig, PointFormat, PointNumber};
use crate::line::{LineError, Wire};

/// Addresses up to this one are in common use. At a higher address, the first silence is believed.
const ADDRESSES_TRIED_TWICE: u8 = 32;

impl Found {
    pub(super) fn at(point: &PointConfig, description: String) -> Self {
        Self {
            address: point.address,
            description,
            hoses: None,
            format: point.format.clone(),
            last_sale: None,
        }
    }

    /// Returns a summary such as "2 hoses; decimals: price 3, money 2, volume 3".
    pub fn hoses_and_format(&self, protocol: &Protocol) -> String {
        let hoses = match self.hoses {
            None => "hoses not told".into(),
            Some(1) => "1 hose".into(),
            Some(count) => format!("{count} hoses"),
        };
        let last_sale = self.last_sale.map(|figures| {
            format!(
                "; last sale {}",
                figures.money.text(self.format.money_decimals)
            )
        });
        match protocol.decimals_in_words(&self.format) {
            Some(decimals) => format!("{hoses}; {decimals}{}", last_sale.unwrap_or_default()),
            None => "one meter".into(),
        }
    }
}

impl Protocol {
    pub fn decimals_in_words(&self, format: &PointFormat) -> Option<String> {
        let volume = format
            .volume_decimals
            .unwrap_or(self.usual_volume_decimals?)
            .places();
        let price = format.price_decimals.places();
        let money = format.money_decimals.places();
        Some(format!(
            "decimals: price {price}, money {money}, volume {volume}"
        ))
    }

    /// Looks for a pump at `address`. `config` gives the loop's own settings, and its points are
    /// ignored.
    pub fn survey(
        &self,
        config: &LoopConfig,
        address: u8,
        assumed: &PointFormat,
        wire: &mut Wire,
    ) -> Result<Vec<Found>, LineError> {
        let grades = vec![Some(GradeId(1))];
        let point = PointConfig {
            number: PointNumber(address.into()),
            address,
            grades,
            format: assumed.clone(),
            simulate: None,
        };
        let mut master = self
            .set_up(&LoopConfig {
                points: vec![point],
                ..config.clone()
            })
            .master;
        let mut found = master.survey(wire)?;
        if found.is_empty() && address <= ADDRESSES_TRIED_TWICE {
            found = master.survey(wire)?;
        }
        found
            .iter_mut()
            .for_each(|found| self.fit_volume_to_last_sale(found));
        Ok(found)
    }

    /// The site gives the decimals of money and price. The decimals of volume are chosen so that
    /// the last sale adds up.
    fn fit_volume_to_last_sale(&self, found: &mut Found) {
        let Some(sale) = found.last_sale.as_mut() else {
            return;
        };
        let adds_up = |tens: &i8| {
            (950..=1050).contains(
                &sale
                    .volume
                    .times_ten_to(*tens)
                    .cost_at(sale.price)
                    .permille_of(sale.money),
            )
        };
        let Some(tens) = [1, -1, 2, 3].into_iter().find(adds_up) else {
            return;
        };
        if let Some(format) = self.corrected(
            &found.format,
            DecimalShift {
                figure: Figure::Volume,
                tens,
                shown_decimals: None,
            },
        ) {
            found.format = format;
            sale.volume = sale.volume.times_ten_to(tens);
        }
    }
}
