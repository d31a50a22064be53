//! The fueling points: their state, and the decisions that let fuel flow or stop it.

mod authorize;
mod flow_gauge;
mod modes;
mod point;
mod prove;
mod recovery;
mod reports;
mod stop;

pub(super) use authorize::Payer;
pub(super) use point::{Flow, PendingWrite, Point};
