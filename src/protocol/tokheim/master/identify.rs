//! Finding out what a dispenser is.

use super::super::frame::{ACKNOWLEDGED, AuxBoard, Command, parse_id};
use super::super::layout::{Layout, MMD_ID};
use super::Turn;
use super::link::{LONGEST_REPLY, Link};
use super::reading::TotalsWork;
use crate::protocol::Report;
use crate::protocol::driver::Exchange;

const AUX_BOARD_TRIES: u32 = 3;

impl Link {
    /// The poll of a point that is not online, or whose identity is in doubt. It counts as heard once its status has been read.
    pub fn identify(&mut self, turn: &mut Turn) -> Exchange {
        let id = parse_id(&self.ask_raw(turn, &Command::Identify, 1)?);
        let layout = match id {
            Some(id) => match turn.pump.settings.layout.or(Layout::of_id(id)) {
                None => self.layout_by_display_data(turn, id)?,
                known => known,
            },
            None => None,
        };
        let Some(layout) = layout else {
            turn.duty.missed(turn.wire.now());
            return Self::let_line_clear(turn);
        };
        let (pump, duty) = (&mut *turn.pump, &mut *turn.duty);
        if std::mem::take(&mut pump.identity_in_doubt)
            || (pump.id, pump.layout) != (id, Some(layout))
        {
            (pump.id, pump.layout, pump.more_identity_asked) = (id, Some(layout), false);
            pump.totals = TotalsWork::default();
            // Under this ID a Group III dispenser answers on the older board's address.
            let board = if layout.is_group_three() && id != Some(MMD_ID) {
                AuxBoard::StandAlone
            } else {
                AuxBoard::Mmd
            };
            let needed =
                layout.is_group_three() || layout.may_have_aux() && duty.config.grades.len() > 1;
            pump.aux = needed.then_some(board);
            pump.aux_in_doubt = layout.may_have_aux() && !needed;
            duty.report(Report::Capabilities(
                pump.settings.capabilities(pump.layout, true),
            ));
            if layout == Layout::VariableBlender && !pump.settings.has_blends() {
                duty.notice("This blender has no \"blends\" in the site file, so each hose is set as not blended.");
            }
        }
        self.display_data(turn, layout).map(|_| ())
    }

    /// Read twice, as an answer that is cut short looks like another layout's.
    fn layout_by_display_data(&mut self, turn: &mut Turn, id: u8) -> Exchange<Option<Layout>> {
        let mut read = || -> Exchange<_> {
            let data = self.ask(turn, &Command::DisplayData, LONGEST_REPLY)?;
            Ok(data.and_then(|it| Layout::of_display_data(id, &it)))
        };
        let (first, second) = (read()?, read()?);
        Ok(first.filter(|_| first == second))
    }

    /// Only the Premier answers.
    pub fn ask_more_identity(&mut self, turn: &mut Turn) -> Exchange {
        let answer = self.ask(turn, &Command::IdentifyMore, 1)?;
        turn.pump.more_identity = answer.and_then(|it| it.first().copied());
        turn.pump.more_identity_asked = true;
        Ok(())
    }

    /// The board answers one of its two harmless commands in each state.
    pub fn find_aux_board(&mut self, turn: &mut Turn) -> Exchange {
        let acknowledged = self.ask(turn, &Command::AcknowledgeHose(AuxBoard::Mmd), 1)?;
        // With room for a longer answer, so that a neighbour's late one is seen for what it is.
        let found = acknowledged.as_deref() == Some(&[ACKNOWLEDGED])
            || self
                .ask(turn, &Command::LiftedHose(AuxBoard::Mmd), 2)?
                .is_some_and(|it| it.len() == 1);
        if found || turn.pump.has_failed(AUX_BOARD_TRIES) {
            (turn.pump.aux_in_doubt, turn.pump.failures) = (false, 0);
            turn.pump.aux = found.then_some(AuxBoard::Mmd);
        }
        Ok(())
    }
}
