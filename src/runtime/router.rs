//! Takes each request to the loop that it concerns.

use std::collections::BTreeMap;

use crossbeam_channel::Sender;

use crate::domain::{LoopConfig, PointNumber};
use crate::protocol::Request;

#[derive(Clone, Default)]
pub(super) struct Router {
    loops: Vec<Sender<Request>>,
    loop_of: BTreeMap<PointNumber, usize>,
}

impl Router {
    pub fn add_loop(&mut self, config: &LoopConfig, requests: Sender<Request>) {
        let points = config.points.iter().map(|it| (it.number, self.loops.len()));
        self.loop_of.extend(points);
        self.loops.push(requests);
    }

    fn concerned(&self, request: &Request) -> impl Iterator<Item = &Sender<Request>> {
        let only = match request {
            Request::Point(point, _) => Some(self.loop_of.get(point).copied()),
            Request::StopAll | Request::ReleaseAll => None,
        };
        let is_concerned = move |index| only.is_none_or(|only| only == Some(index));
        self.loops
            .iter()
            .enumerate()
            .filter_map(move |(index, it)| is_concerned(index).then_some(it))
    }

    /// A loop that has ended shows as down, so its requests need no answer.
    pub fn send(&self, request: &Request) {
        for requests in self.concerned(request) {
            let _ = requests.send(request.clone());
        }
    }

    /// For the window's thread, which must not wait. The station sends the same request again.
    pub fn send_if_room(&self, request: &Request) {
        for requests in self.concerned(request) {
            let _ = requests.try_send(request.clone());
        }
    }
}
