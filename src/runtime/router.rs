//! Takes each request to the loop that it concerns.

use std::collections::BTreeMap;
use std::sync::{Arc, PoisonError, RwLock};

use crossbeam_channel::Sender;

use crate::domain::{LoopConfig, PointNumber};
use crate::protocol::Request;

#[derive(Default)]
struct Routes {
    loops: Vec<Sender<Request>>,
    loop_of: BTreeMap<PointNumber, usize>,
}

/// Its clones are the same router.
#[derive(Clone, Default)]
pub(super) struct Router(Arc<RwLock<Routes>>);

impl Router {
    pub fn lead_to<'a>(&self, loops: impl Iterator<Item = (&'a LoopConfig, Sender<Request>)>) {
        let mut routes = Routes::default();
        for (index, (config, requests)) in loops.enumerate() {
            routes
                .loop_of
                .extend(config.points.iter().map(|point| (point.number, index)));
            routes.loops.push(requests);
        }
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = routes;
    }

    fn for_each_concerned(&self, request: &Request, send: impl Fn(&Sender<Request>)) {
        let routes = self.0.read().unwrap_or_else(PoisonError::into_inner);
        match request {
            Request::Point(point, _) => routes
                .loop_of
                .get(point)
                .and_then(|index| routes.loops.get(*index))
                .into_iter()
                .for_each(send),
            Request::StopAll | Request::EndStop => routes.loops.iter().for_each(send),
        }
    }

    /// A loop that has ended shows as down, so its requests need no answer.
    pub fn send(&self, request: &Request) {
        self.for_each_concerned(request, |sender| drop(sender.send(request.clone())));
    }

    /// For the window's thread, which must not wait. The station sends the same request again.
    pub fn send_if_room(&self, request: &Request) {
        self.for_each_concerned(request, |sender| drop(sender.try_send(request.clone())));
    }
}
