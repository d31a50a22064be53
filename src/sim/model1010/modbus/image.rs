//! The simulated instrument as coils and registers.

use std::time::Duration;

use jiff::civil::DateTime;
use rmodbus::server::storage::ModbusStorage;

use crate::domain::{Decimals, Quantity};
use crate::sim::model1010::records::{Batch, DENSITY, TEMPERATURE, Transaction, net_of, whole};
use crate::sim::model1010::{Instrument, Stage};

#[derive(Default)]
pub(super) struct Image {
    pub storage: Box<ModbusStorage<230, 28, 797, 888>>,
    low_word_first: bool,
    /// The registers of a chosen record are blank until this time.
    pub blank_until: Duration,
}

fn put(registers: &mut [u16], first: u16, values: &[u16]) {
    let places = registers.iter_mut().skip(first.into());
    places
        .zip(values)
        .for_each(|(place, value)| *place = *value);
}

fn float(text: &str) -> u32 {
    text.parse::<f32>().unwrap_or_default().to_bits()
}

fn quantity(quantity: Quantity) -> u32 {
    float(&quantity.text(Decimals::new(1)))
}

fn packed(text: &str) -> Vec<u16> {
    let pairs = text.as_bytes().chunks(2);
    pairs
        .map(|pair| {
            pair.iter()
                .zip([8, 0])
                .map(|(byte, shift)| u16::from(*byte) << shift)
                .sum()
        })
        .collect()
}

fn clock_parts(time: DateTime) -> [u16; 6] {
    let [day, month, hour, minute, second] = [
        time.day(),
        time.month(),
        time.hour(),
        time.minute(),
        time.second(),
    ]
    .map(|part| part as u16);
    [day, month, time.year() as u16, hour, minute, second]
}

fn screen_mode(instrument: &Instrument) -> u16 {
    match (&instrument.overlay, instrument.stage) {
        (Some(overlay), _) if overlay.answer.is_some() => 10,
        (Some(overlay), _) => 1 + u16::from(overlay.asks),
        (_, Stage::AsksForDriver) => 17,
        (_, Stage::AsksForLoad) => 21,
        (_, Stage::PostLoad) => 23,
        (_, Stage::AsksAboutButtons) => 24,
        _ => 0,
    }
}

impl Image {
    pub fn holding(&self, register: u16) -> u16 {
        self.storage
            .holdings
            .get(usize::from(register))
            .copied()
            .unwrap_or(0)
    }

    pub fn long(&self, first: u16) -> u32 {
        let (high, low) = if self.low_word_first {
            (first + 1, first)
        } else {
            (first, first + 1)
        };
        u32::from(self.holding(high)) << 16 | u32::from(self.holding(low))
    }

    pub fn text(&self, first: u16, count: u16) -> String {
        let bytes =
            (first..first + count).flat_map(|register| self.holding(register).to_be_bytes());
        bytes
            .take_while(|byte| *byte != 0)
            .map(char::from)
            .collect()
    }

    fn words(&mut self, first: u16, values: &[u16]) {
        put(&mut self.storage.inputs, first, values);
    }

    fn halves(&self, values: &[u32]) -> Vec<u16> {
        let shifts = if self.low_word_first {
            [0, 16]
        } else {
            [16, 0]
        };
        values
            .iter()
            .flat_map(|long| shifts.map(|shift| (long >> shift) as u16))
            .collect()
    }

    fn longs(&mut self, first: u16, values: &[u32]) {
        self.words(first, &self.halves(values));
    }

    pub fn hold_float(&mut self, first: u16, value: u32) {
        let halves = self.halves(&[(value as f32).to_bits()]);
        put(&mut self.storage.holdings, first, &halves);
    }

    pub fn draw(&mut self, instrument: &Instrument) {
        self.low_word_first = instrument.traits.low_word_first;
        self.storage.clear_inputs();
        self.longs(0, &[instrument.records.last_transaction]);
        self.words(
            2,
            &[
                screen_mode(instrument),
                instrument.system_byte().into(),
                instrument.totals.len() as u16,
                instrument.arm_bits() >> 8,
            ],
        );
        self.words(
            11,
            &[instrument.prompt_code(), u16::from(!instrument.stand_alone)],
        );
        self.words(17, &[16 * u16::from(instrument.alarms != 0)]);
        self.words(
            24,
            &packed(
                instrument
                    .overlay
                    .as_ref()
                    .and_then(|overlay| overlay.answer.as_deref())
                    .unwrap_or_default(),
            ),
        );
        for (bit, coil) in (0..16).zip(&mut self.storage.coils) {
            *coil = instrument.alarms & 0x8000 >> bit != 0;
        }
        put(
            &mut self.storage.holdings,
            0,
            &clock_parts(instrument.clock()),
        );
        put(
            &mut self.storage.holdings,
            570,
            &[instrument.first_arm.into()],
        );
        [1, 2]
            .into_iter()
            .for_each(|position| self.draw_arm(instrument, position));
        if instrument.now < self.blank_until {
            return;
        }
        // The register that chooses a transaction holds the lower half of its number.
        let mut transactions = instrument.records.transactions.values();
        if let Some(transaction) =
            transactions.rfind(|record| record.number as u16 == self.holding(6))
        {
            self.draw_transaction(instrument, transaction);
        }
        if let Some(batch) = instrument.records.batches.get(&self.holding(7)) {
            self.draw_batch(instrument, batch);
        }
    }

    fn draw_arm(&mut self, instrument: &Instrument, position: u8) {
        let index = u16::from(position) - 1;
        let shown = instrument.shown(position);
        let total = instrument.total(position);
        let [rate, preset] = [instrument.rate(position), shown.filling.preset]
            .map(|quantity| (quantity as f32).to_bits());
        self.longs(56 + 4 * index, &[whole(total), whole(net_of(total))]);
        self.longs(
            92 + 10 * index,
            &[
                quantity(shown.gross),
                quantity(net_of(shown.gross)),
                rate,
                preset,
            ],
        );
        self.hold_float(
            698 + 39 * index,
            instrument.traits.clamps_presets_to.unwrap_or(999_999),
        );
        // Each arm has two places for meters, and its base meter is in the first.
        self.longs(118 + 32 * index, &[float(TEMPERATURE), 0, float(DENSITY)]);
        put(
            &mut self.storage.holdings,
            696 + 39 * index,
            &[1, 2 * u16::from(instrument.weighs)],
        );
        put(
            &mut self.storage.holdings,
            704 + 39 * index,
            &[1 + 2 * index],
        );
    }

    fn draw_transaction(&mut self, instrument: &Instrument, record: &Transaction) {
        self.longs(240, &[record.number, record.unique_number, 3]);
        self.words(246, &[1, record.first_batch, record.last_batch]);
        self.words(252, &clock_parts(record.ended));
        self.words(249, &clock_parts(record.started));
        self.words(
            258,
            &[
                (!record.stand_alone).into(),
                record.bottom.into(),
                1,
                instrument.first_arm.into(),
                instrument.totals.len() as u16,
            ],
        );
        self.words(267, &[record.checksum_fails.into()]);
        self.words(273, &packed(&record.truck));
    }

    fn draw_batch(&mut self, instrument: &Instrument, batch: &Batch) {
        let filling = batch.filling;
        let [base, blend] = [true, false].map(|is_base| batch.share(instrument.blends, is_base));
        let arm_type = if instrument.blends { 5 } else { 1 };
        self.words(
            300,
            &[
                instrument.number_of(filling.position).into(),
                batch.number,
                filling.recipe.into(),
                filling.compartment.into(),
                arm_type,
            ],
        );
        self.words(312, &[batch.error, 2 * u16::from(instrument.weighs)]);
        self.longs(
            320,
            &[&[batch.transaction][..], &base.totals, &blend.totals].concat(),
        );
        let preset = (filling.preset as f32).to_bits();
        self.longs(
            346,
            &[
                preset,
                0,
                quantity(base.gross),
                quantity(base.net),
                preset,
                float(DENSITY),
                0,
                float(TEMPERATURE),
            ],
        );
        self.longs(368, &[quantity(blend.gross), quantity(blend.net)]);
        self.longs(398, &[quantity(batch.additive()); 2]);
    }
}
