//! The simulated instrument on Modbus: requests in, and what writing a register sets going.

mod image;

use std::time::Duration;

use jiff::civil::DateTime;
use rmodbus::consts::ModbusErrorCode;
use rmodbus::server::{Changes, ModbusFrame};
use rmodbus::{ModbusProto, guess_request_frame_len};

use self::image::Image;
use super::instrument::Refusable;
use super::records::Filling;
use super::{Instrument, Link, Stage};
use crate::sim::Transmission;

const THINKING_TIME: Duration = Duration::from_millis(15);
/// Ends a frame that never became whole.
const SILENCE: Duration = Duration::from_millis(25);
const MIN_SCAN_INTERVAL: Duration = Duration::from_millis(50);
/// The library reads as far as a frame's own counts say, which may be beyond the frame.
const PADDED_FRAME_BYTES: usize = 300;

pub(super) struct Modbus {
    address: u8,
    framing: ModbusProto,
    heard: Vec<u8>,
    last_byte_at: Duration,
    last_request_at: Option<Duration>,
    image: Image,
}

impl Link for Modbus {
    fn hear(
        &mut self,
        byte: u8,
        now: Duration,
        instrument: &mut Instrument,
    ) -> Option<Transmission> {
        if now.saturating_sub(std::mem::replace(&mut self.last_byte_at, now)) > SILENCE
            || self.heard.len() > 255
        {
            self.heard.clear();
        }
        self.heard.push(byte);
        guess_request_frame_len(&self.heard, self.framing)
            .ok()
            .filter(|length| self.heard.len() >= usize::from(*length))?;
        let mut request = std::mem::take(&mut self.heard);
        request.resize(PADDED_FRAME_BYTES, 0);
        let bytes = self.respond(&request, instrument)?;
        if self
            .last_request_at
            .replace(now)
            .is_some_and(|last| now < last + MIN_SCAN_INTERVAL)
        {
            instrument.note_breach("two requests within 50 ms");
        }
        Some(Transmission {
            delay: THINKING_TIME,
            byte_gap: Duration::ZERO,
            bytes,
        })
    }
}

impl Modbus {
    pub fn new(address: u8, framing: ModbusProto) -> Self {
        Self {
            address,
            framing,
            heard: Vec::new(),
            last_byte_at: Duration::ZERO,
            last_request_at: None,
            image: Image::default(),
        }
    }

    fn respond(&mut self, request: &[u8], instrument: &mut Instrument) -> Option<Vec<u8>> {
        let mut response = Vec::new();
        let mut frame = ModbusFrame::new(self.address, request, self.framing, &mut response)
            .with_broadcast_units(&[]);
        // No request has the top bit of its function set, and the library would overflow on one.
        frame
            .parse()
            .ok()
            .filter(|()| frame.response_required && frame.responding_to_fn < 0x80)?;
        self.image.draw(instrument);
        match (frame.processing_required, frame.readonly) {
            (false, _) => {}
            (true, true) => frame.process_read(&*self.image.storage).ok()?,
            (true, false) => frame.process_write(&mut *self.image.storage).ok()?,
        }
        if let (Some(Changes::Holdings { reg, count }), None) = (frame.changes(), frame.error) {
            let outcome = (reg..reg.saturating_add(count))
                .try_for_each(|register| self.execute(register, instrument));
            if outcome.is_err() && !instrument.traits.ignores_quietly {
                // The part of the normal answer that is already written must be removed, except for
                // TCP's first four bytes.
                frame
                    .response
                    .truncate(if self.framing == ModbusProto::Rtu {
                        0
                    } else {
                        4
                    });
                frame.error = Some(ModbusErrorCode::IllegalDataValue);
            }
        }
        frame.finalize_response().ok()?;
        Some(response)
    }

    /// A value that spans registers takes effect with its last register.
    fn execute(&mut self, register: u16, instrument: &mut Instrument) -> Refusable {
        match (register, instrument.traits.clamps_presets_to) {
            (6 | 7, _) => self.image.blank_until = instrument.now + instrument.traits.record_delay,
            (53..=67, Some(max))
                if register % 2 == 1
                    && f32::from_bits(self.image.long(register - 1)) > max as f32 =>
            {
                self.image.hold_float(register - 1, max);
            }
            _ => {}
        }
        let image = &self.image;
        match (register, image.holding(register)) {
            (5, _) => instrument.set_clock(self.time().ok_or(15)?),
            (10, bits) => instrument.control(bits as u8)?,
            (12, mode) => instrument.stand_alone = mode == 0,
            (13, 1) => self.take_load(instrument)?,
            (13, 2) => instrument.complete()?,
            (13, 3) => instrument.terminate()?,
            (13, 4) => instrument.needs_reset = false,
            (13, 5) => instrument.power_failed = false,
            (13, 6) => instrument.answer_about_buttons(image.holding(14) == 1)?,
            (16, 0) => instrument.overlay = None,
            (16, command @ (1 | 3)) => instrument.show(
                (0..8).map(|line| image.text(80 + 15 * line, 15)),
                command == 3,
            ),
            (19, 1 | 4) => instrument.alarms = 0,
            (21, _) => {
                instrument.expect(Stage::Idle)?;
                instrument
                    .records
                    .settle(image.long(20))
                    .then_some(())
                    .ok_or(25)?;
            }
            (13 | 16, _) => return Err(12),
            _ => {}
        }
        Ok(())
    }

    fn time(&self) -> Option<DateTime> {
        let small = |register| i8::try_from(self.image.holding(register)).ok();
        let year = self.image.holding(2).try_into().ok()?;
        DateTime::new(
            year,
            small(1)?,
            small(0)?,
            small(3)?,
            small(4)?,
            small(5)?,
            0,
        )
        .ok()
    }

    fn take_load(&self, instrument: &mut Instrument) -> Refusable {
        let image = &self.image;
        let filling = |index: u16| {
            let [arm, recipe, compartment] =
                [28, 29, 30].map(|first| image.holding(first + 3 * index) as u8);
            let preset = f32::from_bits(image.long(52 + 2 * index)) as u32;
            Ok(Filling {
                position: instrument.position_of(arm)?,
                recipe,
                compartment,
                preset,
            })
        };
        let plan = (0..image.holding(26).min(9))
            .map(filling)
            .collect::<Result<_, u8>>()?;
        instrument.take_load(image.text(68, 7), image.holding(27) == 1, plan)
    }
}
