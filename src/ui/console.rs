//! The main screen: lays out the panels, and carries out what they ask for.

use std::time::Duration;

use egui::{CentralPanel, Frame, Panel, Ui, UserAttentionType, ViewportCommand};

use super::attention::{Attention, Chime};
use super::dialog_stack::DialogStack;
use super::dialogs::ProveDialog;
use super::panels::{self, Bottom, Keys};
use super::scene::{Intent, Scene};
use super::session::Backend;
use super::theme;
use super::tokens::{PADDING, RAIL, TOP_BAR, palette};
use crate::domain::PointNumber;
use crate::station::Command;

pub struct Console<B> {
    pub backend: B,
    selected: Option<PointNumber>,
    dialogs: DialogStack,
    attention: Attention,
    bottom: Bottom,
    keys: Keys,
    last_ticket: u64,
}

impl<B: Backend> Console<B> {
    pub fn new(mut backend: B) -> Self {
        Self {
            selected: backend.snapshot().points.first().map(|point| point.number),
            backend,
            dialogs: DialogStack::default(),
            attention: Attention::default(),
            bottom: Bottom::default(),
            keys: Keys::default(),
            last_ticket: 0,
        }
    }

    /// After the first set-up: its manager is added and signed in, and the pumps are to be proved.
    pub fn commission(&mut self, first_manager: Command) {
        self.last_ticket += 1;
        self.send(first_manager);
        self.dialogs.open(Box::new(ProveDialog));
    }

    pub fn show(&mut self, ui: &mut Ui) {
        self.take_replies(ui);
        let snapshot = self.backend.snapshot();
        let scene = &mut Scene {
            snapshot: &snapshot,
            selected: self.selected.and_then(|number| snapshot.point(number)),
            monitors: self.backend.monitors(),
            intents: Vec::new(),
        };
        self.keys.read(ui, scene, self.dialogs.top().is_some());

        let colours = palette(ui);
        let window = ui.max_rect();
        let surface = Frame::NONE.fill(colours.surface);
        let fixed = |panel: Panel, size| panel.resizable(false).exact_size(size).frame(surface);
        fixed(Panel::top("top"), TOP_BAR).show(ui, |ui| panels::top_bar(ui, scene));
        panels::banners(ui, scene, self.backend.has_ended());
        let below_bars = ui.available_rect_before_wrap();
        let mut shown = ui.new_child(egui::UiBuilder::new().max_rect(below_bars));
        if self.dialogs.top().is_some() {
            // Keeps the Tab key, too, out of what the dialog covers.
            shown.disable();
            shown.set_opacity(1.0);
        }
        fixed(Panel::left("rail"), RAIL).show(&mut shown, |ui| panels::rail(ui, scene));
        let bottom_height = (window.height() * 0.21).clamp(160.0, 260.0);
        fixed(Panel::bottom("bottom"), bottom_height).show(&mut shown, |ui| {
            self.bottom.show(ui, scene, self.backend.simulator())
        });
        let side_width = (window.width() * 0.2).clamp(250.0, 340.0);
        fixed(Panel::right("side"), side_width).show(&mut shown, |ui| panels::side(ui, scene));
        let backdrop = Frame::NONE.fill(colours.backdrop).inner_margin(PADDING);
        CentralPanel::no_frame()
            .frame(backdrop)
            .show(&mut shown, |ui| panels::grid(ui, scene));
        if let Some(dialog) = self.dialogs.top() {
            dialog.show(ui, below_bars, scene, self.backend.folders());
        }

        if !scene.intents.is_empty() {
            ui.ctx().request_repaint();
        }
        std::mem::take(&mut scene.intents)
            .into_iter()
            .for_each(|intent| self.carry_out(ui, intent));
    }

    pub fn call_attention(&mut self, context: &egui::Context, now: Duration) {
        let snapshot = self.backend.snapshot();
        if let Some(chime) = self.attention.chime_due(&snapshot, now) {
            context.send_viewport_cmd(ViewportCommand::RequestUserAttention(
                UserAttentionType::Critical,
            ));
            if snapshot.rules.sound || chime == Chime::Alarm {
                self.backend.chime(chime);
            }
        }
        // For the clock and for reminders.
        context.request_repaint_after(Duration::from_secs(2));
    }

    fn send(&mut self, command: Command) {
        self.dialogs.note_sent(self.last_ticket, &command);
        self.backend.send(self.last_ticket, command);
    }

    fn carry_out(&mut self, ui: &Ui, intent: Intent) {
        self.last_ticket += 1;
        match intent {
            Intent::Send(command) => self.send(command),
            Intent::SendForDialog(command) => {
                // A second tap while the first is on its way must not send twice.
                if self
                    .dialogs
                    .top()
                    .is_some_and(|dialog| dialog.await_reply(self.last_ticket))
                {
                    self.send(command);
                }
            }
            Intent::Select(point) => self.selected = Some(point),
            Intent::Open(dialog) => self.dialogs.open(dialog),
            Intent::CloseDialog => self.dialogs.close(),
            Intent::Refuse(reason) => self.bottom.show_reply(ui, Err(reason)),
            Intent::SwitchTheme => theme::switch(ui, &self.backend.folders().data),
        }
    }

    fn take_replies(&mut self, ui: &Ui) {
        while let Some((ticket, reply)) = self.backend.next_reply() {
            let left = self
                .dialogs
                .take_reply(ticket, reply, &self.backend.snapshot());
            if let Some(words) = left.and_then(|result| {
                result
                    .map(|accepted| accepted.note)
                    .map_err(|refusal| refusal.to_string())
                    .transpose()
            }) {
                self.bottom.show_reply(ui, words);
            }
        }
    }
}
