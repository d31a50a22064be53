//! What a head tells of itself to an installer's scan. A sale that it holds is not acknowledged.

use super::super::frame::Request;
use super::super::settings::HeadKind;
use super::link::exchange;
use super::{Turn, inquire};
use crate::api::Found;
use crate::protocol::driver::Exchange;

/// A head may first repeat what it last said to another master.
const TRIES: u32 = 3;

pub(super) fn survey_head(turn: &mut Turn) -> Exchange<Option<Found>> {
    for _ in 0..TRIES {
        match turn.pump.kind {
            None => drop(exchange(turn, &Request::Status)?),
            Some(kind) if kind.has_several_products() && !turn.pump.identified => {
                inquire::identify(turn)?
            }
            Some(_) => {}
        }
        if !turn.session.presence.is_online() {
            return Ok(None);
        }
    }
    let products = u8::try_from(turn.pump.listed_products.len())
        .ok()
        .filter(|count| *count > 0);
    let (kind, hoses) = match turn.pump.kind {
        None => ("with a sale waiting to be read", None),
        Some(HeadKind::Standard) => ("standard", Some(1)),
        Some(HeadKind::Extended) => ("extended", Some(1)),
        Some(HeadKind::Counting) => ("with totals", Some(1)),
        Some(HeadKind::Mixer) => ("mixer", Some(1)),
        Some(HeadKind::MultiProduct) => ("several products", products),
    };
    Ok(Some(Found {
        hoses,
        ..Found::at(&turn.session.config, format!("PumaLAN head, {kind}"))
    }))
}
