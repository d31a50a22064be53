//! Customers who come, lift a nozzle, wait, fuel and leave.

use std::time::Duration;

use fastrand::Rng;

use super::Dispenser;
use crate::domain::{Decimals, Hose, Volume};

/// A customer waits this long for fuel that does not come, or does not come again.
const PATIENCE: Duration = Duration::from_secs(75);
/// A customer takes this long from the click of a full tank or a reached limit until the nozzle is
/// back.
const TIME_TO_HANG_UP: Duration = Duration::from_secs(2);

pub(super) struct Customers {
    random: Rng,
    hoses: Vec<Hose>,
    stage: Stage,
}

enum Stage {
    Away {
        until: Duration,
    },
    AtPump {
        volume: Volume,
        unchanged_since: Duration,
    },
}

impl Customers {
    pub fn new(seed: u64, hoses: Vec<Hose>) -> Self {
        let mut random = Rng::with_seed(seed);
        let until = Duration::from_millis(random.u64(3_000..45_000));
        Self {
            random,
            hoses,
            stage: Stage::Away { until },
        }
    }

    /// With `arriving` off, the customer at the pump finishes and no other comes.
    pub fn act(&mut self, now: Duration, dispenser: &mut Dispenser, arriving: bool) {
        match &mut self.stage {
            Stage::Away { until } if now >= *until && arriving && dispenser.nozzle.is_none() => {
                dispenser.nozzle = self.random.choice(&self.hoses).copied();
                let thousandths = self.random.u64(6_000..48_000);
                let demand = Volume::from_digits(thousandths, Decimals::new(3));
                dispenser.demand = demand.rounded_down(dispenser.volume_decimals);
                self.stage = Stage::AtPump {
                    volume: Volume::ZERO,
                    unchanged_since: now,
                };
            }
            Stage::Away { .. } => {}
            Stage::AtPump {
                volume,
                unchanged_since,
            } => {
                let shown = dispenser.sale.map(|sale| sale.volume).unwrap_or_default();
                if shown > *volume {
                    *volume = shown;
                    *unchanged_since = now;
                }
                // A sale may end at its limit with the nozzle still in the tank.
                let ended = dispenser.sale.is_none() && !volume.is_zero();
                let done = shown >= dispenser.demand || dispenser.at_ceiling() || ended;
                let wait = if done { TIME_TO_HANG_UP } else { PATIENCE };
                if now.saturating_sub(*unchanged_since) >= wait {
                    dispenser.nozzle = None;
                    self.leave(now);
                }
            }
        }
    }

    pub fn leave(&mut self, now: Duration) {
        let until = now + Duration::from_millis(self.random.u64(15_000..80_000));
        self.stage = Stage::Away { until };
    }
}
