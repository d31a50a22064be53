//! The main screen: lays out the panels, and carries out what they ask for.

use std::time::Duration;

use egui::{CentralPanel, Frame, Panel, Ui, UserAttentionType, ViewportCommand};

use super::attention::{Attention, Chime};
use super::dialog_stack::DialogStack;
use super::dialogs::{ProveDialog, QuitDialog};
use super::look::has_open_sale;
use super::panels::{self, Bottom, Keys, Strip};
use super::sale_locks::SaleLocks;
use super::scene::{Intent, Scene};
use super::session::Backend;
use super::theme;
use super::tokens::{PADDING, RAIL, TOP_BAR, palette};
use crate::api::{Command, StationPlace};
use crate::domain::PointNumber;
use crate::text::DialogError;

pub struct Console<B> {
    pub backend: B,
    selected: Option<PointNumber>,
    dialogs: DialogStack,
    attention: Attention,
    bottom: Bottom,
    keys: Keys,
    strip: Strip,
    locks: SaleLocks,
    last_ticket: u64,
    /// The person has agreed to close the window although a sale is open.
    may_close: bool,
}

fn fixed(panel: Panel, size: f32, ui: &Ui) -> Panel {
    panel
        .resizable(false)
        .exact_size(size)
        .frame(Frame::NONE.fill(palette(ui).surface))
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
            strip: Strip::default(),
            locks: SaleLocks::default(),
            last_ticket: 0,
            may_close: false,
        }
    }

    /// Adds and signs in the manager of the first set-up, and offers to prove the pumps.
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
            queries: self.backend.queries(),
            place: self.backend.place(),
            intents: Vec::new(),
        };
        let lost = self.backend.lost();
        self.keys
            .read(ui, scene, lost.is_some() || self.dialogs.top().is_some());
        let window = ui.max_rect();
        fixed(Panel::top("top"), TOP_BAR, ui)
            .show(ui, |ui| panels::top_bar(ui, scene, lost.is_none()));
        match &lost {
            // The open dialogs wait unseen, so that nothing typed is lost.
            Some(reason) => panels::lost(ui, scene, reason, &mut self.bottom),
            None => self.show_forecourt(ui, scene, window),
        }

        if !scene.intents.is_empty() {
            ui.ctx().request_repaint();
        }
        for intent in std::mem::take(&mut scene.intents) {
            self.carry_out(ui, intent);
        }
        if lost.is_some() {
            self.locks.forget();
            return;
        }
        // The dialog stack is not told of these commands, so their replies are never shown.
        for command in self.locks.follow(self.dialogs.sales_to_lock(), &snapshot) {
            self.last_ticket += 1;
            self.backend.send(self.last_ticket, command);
        }
    }

    fn show_forecourt(&mut self, ui: &mut Ui, scene: &mut Scene, window: egui::Rect) {
        let colours = palette(ui);
        panels::banners(ui, scene);
        let below_bars = ui.available_rect_before_wrap();
        let mut shown = ui.new_child(egui::UiBuilder::new().max_rect(below_bars));
        if self.dialogs.top().is_some() {
            // Disabling also keeps the Tab key out of what the dialog covers.
            shown.disable();
            shown.set_opacity(1.0);
        }
        fixed(Panel::left("rail"), RAIL, ui).show(&mut shown, |ui| panels::rail(ui, scene));
        let bottom_height = (window.height() * 0.21).clamp(160.0, 260.0);
        fixed(Panel::bottom("bottom"), bottom_height, ui)
            .show(&mut shown, |ui| self.bottom.show(ui, scene));
        let side_width = (window.width() * 0.2).clamp(250.0, 340.0);
        fixed(Panel::right("side"), side_width, ui).show(&mut shown, |ui| panels::side(ui, scene));
        let backdrop = Frame::NONE.fill(colours.backdrop).inner_margin(PADDING);
        // While a dialog is open, the strip shows the pumps.
        let is_covered = self.dialogs.top().is_some();
        CentralPanel::no_frame()
            .frame(backdrop)
            .show(&mut shown, |ui| {
                if !is_covered {
                    panels::grid(ui, scene)
                }
            });
        if let Some(dialog) = self.dialogs.top() {
            self.strip.show(ui, scene);
            dialog.show(
                ui,
                ui.available_rect_before_wrap(),
                scene,
                self.backend.folders(),
            );
        } else {
            self.strip.close();
        }
    }

    /// Asks first if closing the window would end the station while a sale is open.
    pub fn guard_closing(&mut self, context: &egui::Context) {
        let ends_station = context.input(|input| input.viewport().close_requested())
            && self.backend.place() == StationPlace::InThisWindow
            && self.backend.lost().is_none();
        if self.may_close
            || !ends_station
            || !self.backend.snapshot().points.iter().any(has_open_sale)
        {
            return;
        }
        context.send_viewport_cmd(ViewportCommand::CancelClose);
        context.send_viewport_cmd(ViewportCommand::Minimized(false));
        context.request_repaint();
        if !self
            .dialogs
            .top()
            .is_some_and(|dialog| dialog.is::<QuitDialog>())
        {
            self.dialogs.open(Box::new(QuitDialog));
        }
    }

    pub fn call_attention(&mut self, context: &egui::Context, now: Duration) {
        let snapshot = self.backend.snapshot();
        let is_lost = self.backend.lost().is_some();
        if let Some(chime) = self.attention.chime_due(&snapshot, is_lost, now) {
            context.send_viewport_cmd(ViewportCommand::RequestUserAttention(
                UserAttentionType::Critical,
            ));
            if snapshot.rules.sound || chime == Chime::Alarm {
                self.backend.chime(chime);
            }
        }
        // The clock and the reminders need a frame now and then.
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
            Intent::SwitchTheme => theme::switch(ui, &self.backend.folders().preferences),
            Intent::Quit => {
                self.may_close = true;
                ui.ctx().send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    fn take_replies(&mut self, ui: &Ui) {
        while let Some((ticket, reply)) = self.backend.next_reply() {
            let left = self
                .dialogs
                .take_reply(ticket, reply, &self.backend.snapshot());
            if let Some(words) = left.and_then(|result| {
                result
                    .map(|accepted| accepted.note())
                    .map_err(DialogError::from)
                    .transpose()
            }) {
                self.bottom.show_reply(ui, words);
            }
        }
    }
}
