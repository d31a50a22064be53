//! Finding out what a dispenser is. A dispenser that gives no ID is recognised by its display data.

use super::super::frame::{ACKNOWLEDGED, AuxBoard, Command, Extended, parse_id};
use super::super::layout::{Layout, MMD_ID};
use super::link::Link;
use super::{Turn, memo, width};
use crate::api::TokheimNotice;
use crate::domain::Decimals;
use crate::protocol::Report;
use crate::protocol::driver::Exchange;

const IDENTITY_TRIES: u32 = 3;
const AUX_BOARD_TRIES: u32 = 3;
/// The room is one byte more than any display data has, so that the true length of the data is
/// seen.
const ROOM_FOR_DISPLAY_DATA: usize = 16;
const FORMATS_LENGTH: usize = 17;

/// The ID if there is one, the layout, and the display data at its full length.
type Identification = (Option<u8>, Layout, Vec<u8>);

impl Link {
    /// Polls a point that is not online, or whose identity is in doubt. The point counts as heard
    /// once its status has been read.
    pub fn identify(&mut self, turn: &mut Turn) -> Exchange {
        let Some((id, layout, data)) = self.find_layout(turn)? else {
            turn.session.missed(turn.wire.now());
            return Self::let_line_clear(turn);
        };
        if let Some(reason) = width::mismatch_by_length(&turn.pump.settings, layout, &data) {
            turn.pump.identity_in_doubt = true;
            width::refuse(turn, reason);
            return Ok(());
        }
        if std::mem::take(&mut turn.pump.identity_in_doubt)
            || (turn.pump.id, turn.pump.layout_found) != (id, Some(layout))
        {
            take_identity(turn, id, layout);
        }
        self.display_data(turn, turn.pump.layout.unwrap_or(layout))
            .map(drop)
    }

    fn find_layout(&mut self, turn: &mut Turn) -> Exchange<Option<Identification>> {
        // A silent address is asked for its ID and its display by turns, as some never give an ID.
        let stated = turn.pump.settings.layout;
        let mut id = None;
        if stated.is_none()
            && !turn.session.presence.is_online()
            && turn.session.presence.misses().is_multiple_of(2)
        {
            id = self.ask_id(turn)?;
            if id.is_none() {
                return Ok(None);
            }
        }
        let Some(data) = self.ask(turn, &Command::DisplayData, ROOM_FOR_DISPLAY_DATA)? else {
            return Ok(None);
        };
        // An ID that is in doubt may never have been this dispenser's own.
        let earlier_id = turn.pump.id.filter(|_| !turn.pump.identity_in_doubt);
        let id = self.confirmed_id(turn, id)?.or(earlier_id);
        let width = turn.pump.settings.width;
        let known = stated.or(id.and_then(Layout::of_id));
        if let Some(layout) = known.filter(|layout| layout.display_length(width) == data.len()) {
            return Ok(Some((id, layout, data)));
        }
        // An answer that is cut short looks like another layout's, so it has to come twice.
        let again = self.ask(turn, &Command::DisplayData, ROOM_FOR_DISPLAY_DATA)?;
        let may_be_uk_blender =
            known.is_none() && data.len() == Layout::UkBlender.display_length(width);
        let by_data = match Layout::of_display_data(id, &data, width) {
            _ if may_be_uk_blender && self.ignores_plain_status(turn)? => Some(Layout::UkBlender),
            Some(Layout::ElectronicBlender) if turn.pump.settings.has_blends() => {
                Some(Layout::VariableBlender)
            }
            None if width::mismatch_by_length(&turn.pump.settings, Layout::Udc, &data)
                .is_some() =>
            {
                Some(Layout::Udc)
            }
            layout => layout,
        };
        let is_repeated = again.is_some_and(|again| again.len() == data.len());
        Ok(known
            .or(by_data)
            .filter(|_| is_repeated)
            .map(|layout| (id, layout, data)))
    }

    /// A UK blender answers a status request only if prices come with it.
    fn ignores_plain_status(&mut self, turn: &mut Turn) -> Exchange<bool> {
        for _ in 0..IDENTITY_TRIES {
            if turn.stop_is_waiting() || !self.ask_raw(turn, &Command::Status, 2)?.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The same ID has to come twice, because a single ID may be a neighbour's late answer.
    fn confirmed_id(&mut self, turn: &mut Turn, mut said: Option<u8>) -> Exchange<Option<u8>> {
        let mut silences = 0;
        for _ in 0..2 * IDENTITY_TRIES {
            if silences >= IDENTITY_TRIES || turn.stop_is_waiting() {
                break;
            }
            match self.ask_id(turn)? {
                None => silences += 1,
                answer if answer == said => return Ok(said),
                answer => said = answer,
            }
        }
        Ok(None)
    }

    fn ask_id(&mut self, turn: &mut Turn) -> Exchange<Option<u8>> {
        Ok(parse_id(&self.ask_raw(turn, &Command::Identify, 1)?))
    }

    /// Only the Premier has a second ID, and only newer dispensers tell their formats.
    pub fn ask_more_identity(&mut self, turn: &mut Turn) -> Exchange {
        if turn.pump.id.is_some() {
            let answer = self.ask(turn, &Command::IdentifyMore, 1)?;
            turn.pump.more_identity = answer.and_then(|answer| answer.first().copied());
        }
        if turn.stop_is_waiting() {
            return Ok(());
        }
        let formats = self.ask(turn, &Command::Extended(Extended::Formats), FORMATS_LENGTH)?;
        turn.pump.more_identity_due = false;
        // The first five bytes are powers of ten by which the digits on the wire are multiplied.
        if let Some(
            &[
                sale_money @ 0..=3,
                sale_volume @ 0..=3,
                0..=3,
                money @ 0..=3,
                volume @ 0..=3,
                ..,
            ],
        ) = formats
            .as_deref()
            .and_then(<[u8]>::first_chunk::<FORMATS_LENGTH>)
        {
            let of_totals = |sale: Decimals, sale_power: u8, power: u8| {
                Decimals::new(sale.places() + sale_power.cast_signed() - power.cast_signed())
            };
            let pump = &mut *turn.pump;
            pump.totals_format.money = of_totals(pump.settings.money.decimals, sale_money, money);
            pump.totals_format.volume =
                of_totals(pump.settings.volume.decimals, sale_volume, volume);
        }
        remember(turn);
        Ok(())
    }

    /// A board answers one of its two harmless commands in each state.
    pub fn find_aux_board(&mut self, turn: &mut Turn) -> Exchange {
        let Some(&board) = turn.pump.boards_to_try.first() else {
            return Ok(());
        };
        let acknowledged = self.ask(turn, &Command::AcknowledgeHose(board), 1)?;
        // The request leaves room for a longer answer, so that a neighbour's late answer can be
        // recognised.
        let found = acknowledged.as_deref() == Some(&[ACKNOWLEDGED])
            || (!turn.stop_is_waiting()
                && self
                    .ask(turn, &Command::LiftedHose(board), 2)?
                    .is_some_and(|answer| answer.len() == 1));
        let pump = &mut *turn.pump;
        pump.boards_to_try.rotate_left(1);
        if !found && !pump.has_failed(AUX_BOARD_TRIES * pump.boards_to_try.len() as u32) {
            return Ok(());
        }
        pump.boards_to_try.clear();
        pump.failures = 0;
        pump.aux = found.then_some(board).or(pump.aux);
        // Without an ID, only the board tells the layouts with nine bytes of display data apart.
        if pump.id.is_none() && pump.settings.layout.is_none() && pump.layout == Some(Layout::Udc) {
            pump.layout = Some(
                match pump
                    .aux
                    .filter(|_| found || turn.session.config.grades.len() > 1)
                {
                    Some(AuxBoard::StandAlone) => Layout::Udc,
                    Some(AuxBoard::Mmd) => Layout::Mmd,
                    None => Layout::Single,
                },
            );
            pump.aux = pump.aux.filter(|_| pump.layout != Some(Layout::Single));
            turn.session.report(Report::Capabilities(
                pump.settings.capabilities(pump.layout, true),
            ));
        }
        remember(turn);
        Ok(())
    }
}

fn remember(turn: &mut Turn) {
    if !turn.pump.has_questions_open() {
        memo::save(turn);
    }
}

fn take_identity(turn: &mut Turn, id: Option<u8>, layout: Layout) {
    let pump = &mut *turn.pump;
    let session = &mut *turn.session;
    let hoses = session.config.grades.len();
    pump.is_identity_remembered = false;
    pump.id = id;
    pump.layout = Some(layout);
    pump.layout_found = Some(layout);
    pump.more_identity_due = layout.is_group_three();
    pump.totals.absent = false;
    // Under ID 98 a Group III dispenser usually answers on the older board's address, which has
    // room for three hoses only.
    let [likely, other] = match (layout.is_group_three() && id != Some(MMD_ID))
        || (hoses > 3 && id.is_none_or(|id| id == MMD_ID))
    {
        true => [AuxBoard::StandAlone, AuxBoard::Mmd],
        false => [AuxBoard::Mmd, AuxBoard::StandAlone],
    };
    let needs_board = layout.is_group_three() || (layout.may_have_aux() && hoses > 1);
    pump.aux = needs_board.then_some(likely);
    pump.boards_to_try = match id {
        _ if !layout.may_have_aux() => Vec::new(),
        None | Some(MMD_ID) => vec![likely, other],
        Some(_) if needs_board => Vec::new(),
        Some(_) => vec![likely],
    };
    session.report(Report::Capabilities(
        pump.settings.capabilities(pump.layout, true),
    ));
    if layout == Layout::VariableBlender && !pump.settings.has_blends() {
        session.notice(TokheimNotice::BlendsNotConfigured);
    }
    remember(turn);
}
