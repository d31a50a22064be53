//! The advice for each symptom of a line.

use crate::api::Symptom;

impl Symptom {
    pub fn advice(self) -> &'static str {
        match self {
            Self::NothingAtAll => {
                "Nothing at all comes back. Check that this is the right port, that the interface box has power, and the cable between them. A current loop returns what is sent, so there the circuit is open. On RS-485, try swapping A and B, and check the addresses."
            }
            Self::EchoButNoPump => {
                "The line returns what is sent, so the port and the interface work, but no pump answers. Check that the pumps have power and are set to console mode, their addresses, the polarity of their two wires, and the protocol and baud rate."
            }
            Self::OnlyGarbage => {
                "Bytes come back, but none make sense. The baud rate or the parity is probably wrong, here or in the converter, or the pumps speak another protocol. Two pumps with one address also do this, and so does echo set to off on a line that has one."
            }
            Self::Noise => {
                "Pumps answer, but many answers are damaged. Look for loose terminals, a cable that runs beside a motor's, or two pumps with one address."
            }
            Self::SlowAdapter => {
                "The adapter holds bytes back before it passes them on, which slows every poll. Set a USB adapter's latency timer to 1 ms, or a converter's packing time to 0."
            }
        }
    }
}
