//! What an instrument is doing, whichever dialect reported the status.

/// What the instrument's display is waiting for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) enum Screen {
    #[default]
    Plain,
    /// The display shows a message from the computer, which hides every other state until it is
    /// cleared.
    Message,
    Question,
    Answered(String),
    /// In state RA, the instrument asks whether this driver and vehicle may come in.
    Driver(Visitor),
    /// In state RL, the instrument asks what is to be loaded.
    Load(Visitor),
    /// In state RC, the instrument asks for this compartment's quantity. Either number is 0 if the
    /// driver was not asked for it.
    Compartment {
        arm: u8,
        number: u8,
    },
    /// In state AR, the instrument asks for a recipe.
    Recipe {
        arm: u8,
    },
    /// In state LA, the instrument asks which arm and compartment come next.
    Arm {
        compartment: u8,
    },
    /// In state PL, the load is over and the instrument waits to complete it.
    PostLoad,
    /// In state PB, the instrument asks whether its safety buttons must be pressed.
    PushButton,
    /// The instrument asks a question to which this dialect has no answer.
    Unanswerable,
}

/// A visitor is the driver and vehicle at the bay. A text is empty if the instrument has not asked
/// for it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Visitor {
    /// The driver, the vehicle and the master key have these indexes in the instrument's own lists.
    pub indexes: [u32; 3],
    pub driver: String,
    pub vehicle: String,
    pub load_number: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Status {
    pub screen: Screen,
    pub system: u8,
    pub last_record: u32,
    /// The number is absent if the dialect gives it only with the arms' settings.
    pub first_arm: Option<u8>,
    pub arm_count: u8,
    /// Each arm has four bits, and the first arm has the top four.
    pub arm_bits: u16,
    pub error: u16,
    /// The code of the prompt on a plain screen.
    pub message: u16,
    pub stand_alone: bool,
}

pub(super) const SYSTEM_BITS: [&str; 8] = [
    "not idle",
    "manager reset needed",
    "inputs connected",
    "power has failed",
    "permissives connected",
    "being programmed or tested",
    "alarm pending",
    "unauthorised flow",
];

impl Status {
    pub fn is_idle(&self) -> bool {
        self.system & 0x80 == 0
            && self.screen != Screen::PostLoad
            && !self.is_asking()
            && !self.has_open_batch()
    }

    pub fn needs_manager_reset(&self) -> bool {
        self.system & 0x40 != 0
    }

    pub fn power_failed(&self) -> bool {
        self.system & 0x10 != 0
    }

    pub fn is_being_programmed(&self) -> bool {
        self.system & 0x04 != 0
    }

    pub fn has_alarm(&self) -> bool {
        self.system & 0x02 != 0
    }

    pub fn has_unauthorised_flow(&self) -> bool {
        self.system & 0x01 != 0
    }

    fn bits_of(&self, position: u8) -> u16 {
        match position {
            1..=4 if position <= self.arm_count.max(2) => {
                self.arm_bits >> (16 - 4 * position) & 0xF
            }
            _ => 0,
        }
    }

    pub fn is_paused(&self, position: u8) -> bool {
        self.bits_of(position) & 0b0100 != 0
    }

    /// Returns true if the arm's batch is running or paused.
    pub fn is_busy(&self, position: u8) -> bool {
        self.bits_of(position) & 0b1100 != 0
    }

    pub fn has_batch_error(&self, position: u8) -> bool {
        self.bits_of(position) & 0b0001 != 0
    }

    pub fn has_open_batch(&self) -> bool {
        (1..=4).any(|position| self.is_busy(position))
    }

    /// Returns true if a tanker waits for a decision before its load.
    pub fn is_calling(&self) -> bool {
        matches!(self.screen, Screen::Driver(_) | Screen::Load(_))
    }

    pub fn is_asking_for_a_compartment(&self) -> bool {
        matches!(
            self.screen,
            Screen::Compartment { .. } | Screen::Recipe { .. } | Screen::Arm { .. }
        )
    }

    fn is_asking(&self) -> bool {
        self.is_calling() || self.is_asking_for_a_compartment()
    }

    /// Returns true if the computer's own text is on the display.
    pub fn is_covered(&self) -> bool {
        matches!(
            self.screen,
            Screen::Message | Screen::Question | Screen::Answered(_)
        )
    }

    /// Returns true if the instrument is past the stage where it asks for a load.
    pub fn is_loading(&self) -> bool {
        // These prompts run from the choice of an arm to the question about another compartment,
        // and include the overrun.
        let prompting =
            self.screen == Screen::Plain && !self.is_idle() && (8..=15).contains(&self.message);
        self.has_open_batch() || self.is_asking_for_a_compartment() || prompting
    }

    /// Returns true if no more fuel can flow in this transaction.
    pub fn is_ending(&self) -> bool {
        const DISCONNECT: u16 = 16;
        self.screen == Screen::PostLoad
            || (self.screen == Screen::Plain && self.message == DISCONNECT)
    }
}
