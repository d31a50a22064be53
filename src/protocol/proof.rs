//! Compares a test delivery, as the console read it, with what a person saw at the pump.

use super::Protocol;
use crate::api::DisplayReading;
use crate::domain::{Amount, Decimals, Money, PointConfig, PointFormat, Price, Sale, Site, Volume};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Figure {
    Price,
    Money,
    Volume,
}

/// The display shows the console's figure times ten to the power of `tens`.
#[derive(Clone, Copy, Debug)]
pub(super) struct DecimalShift {
    pub figure: Figure,
    pub tens: i8,
    pub shown_decimals: Option<Decimals>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// A sentence for each thing that differs.
    pub findings: Vec<String>,
    /// With these settings nothing would differ. The value is `None` if no settings can do that.
    pub corrected: Option<PointConfig>,
}

impl DecimalShift {
    /// Moves the decimal point, which is enough where the digits on the wire are those of the
    /// display.
    pub(super) fn move_decimal_point(
        self,
        format: &mut PointFormat,
        usual_volume: Decimals,
    ) -> Option<()> {
        let decimals = match self.figure {
            Figure::Price => &mut format.price_decimals,
            Figure::Money => &mut format.money_decimals,
            Figure::Volume => format.volume_decimals.get_or_insert(usual_volume),
        };
        *decimals = Decimals::new(
            Some(decimals.places() - self.tens)
                .filter(|places| (Decimals::MIN..=3).contains(places))?,
        );
        Some(())
    }
}

/// Returns the power of ten between the two amounts. The power is zero if the amounts agree to
/// within `slack`, and `None` if their digits differ.
fn power_of_ten_between<Kind: Copy + Ord>(
    read: Amount<Kind>,
    shown: Amount<Kind>,
    slack: Amount<Kind>,
) -> Option<i8> {
    // With the point in the wrong place, either side may also have lost its last digit.
    let is_shift = |tens: &i8| (980..=1020).contains(&read.times_ten_to(*tens).permille_of(shown));
    (read.distance(shown) <= slack)
        .then_some(0)
        .or([1, -1, 2, -2, 3, -3].into_iter().find(is_shift))
}

impl Protocol {
    pub(super) fn corrected(
        &self,
        format: &PointFormat,
        shift: DecimalShift,
    ) -> Option<PointFormat> {
        let mut format = format.clone();
        (self.correct)(shift, &mut format, self.usual_volume_decimals?)?;
        Some(format)
    }

    /// Compares a sale with the pump's display. Returns `None` if the console and the pump agree.
    pub fn compare(
        &self,
        site: &Site,
        point: &PointConfig,
        sale: &Sale,
        shown: &DisplayReading,
    ) -> Option<Difference> {
        let read = sale.figures;
        let notation = &site.facts.notation;
        let mut findings = Vec::new();
        let mut corrected = Some(point.clone());
        if point.grade_on(read.hose) != Some(shown.grade) {
            let lifted = site.grade_name(shown.grade);
            let hose = read.hose;
            findings.push(format!(
                "The {lifted} nozzle is the pump's hose {hose}, which the console sold as {}.",
                sale.grade_name
            ));
            corrected
                .iter_mut()
                .for_each(|config| config.put_grade_on(hose, shown.grade));
        }
        let volume = sale
            .mass()
            .map_or(read.volume, |(quantity, _)| quantity.scaled(1, 1));
        // A display may show hundredths of a volume that the pump sends in thousandths.
        let hidden_volume = Volume::step(Decimals::new(2)) - Volume::from_raw(1);
        let comparisons = [
            shown.price.map(|shown_price| {
                (
                    Figure::Price,
                    "price",
                    power_of_ten_between(read.price, shown_price, Price::ZERO),
                    [read.price, shown_price].map(|price| notation.price(price)),
                )
            }),
            shown.money.map(|(amount, _)| {
                (
                    Figure::Money,
                    "money",
                    power_of_ten_between(read.money, amount, Money::ZERO),
                    [read.money, amount].map(|money| notation.money(money)),
                )
            }),
            Some((
                Figure::Volume,
                "volume",
                power_of_ten_between(volume, shown.volume, hidden_volume),
                [volume, shown.volume].map(|volume| notation.volume(volume)),
            )),
        ];
        for (figure, name, tens, [ours, theirs]) in comparisons
            .into_iter()
            .flatten()
            .filter(|(_, _, tens, _)| *tens != Some(0))
        {
            let cause = if tens.is_some() {
                "The decimal point is in the wrong place."
            } else {
                "Check what was typed, and that this is the pump's own address."
            };
            findings.push(format!(
                "The {name} is {theirs} on the pump, and {ours} on the console. {cause}"
            ));
            corrected = corrected.zip(tens).and_then(|(point, tens)| {
                let shift = DecimalShift {
                    figure,
                    tens,
                    shown_decimals: shown.money.map(|(_, decimals)| decimals),
                };
                Some(PointConfig {
                    format: self.corrected(&point.format, shift)?,
                    ..point
                })
            });
        }
        (!findings.is_empty()).then_some(Difference {
            findings,
            corrected,
        })
    }
}
