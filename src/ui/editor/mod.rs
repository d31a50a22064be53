//! Editing a site's settings, at the first start and later.
//! The editor works on a draft, and saves nothing itself.

mod draft;
mod grades;
mod loops;
mod page;
mod point;
mod scan;
mod scan_watch;
mod site;

pub use draft::Draft;
use egui::{ScrollArea, Ui, UiBuilder, vec2};

use self::page::{Next, Page};
use super::tokens::{GAP, LARGE, LARGE_TARGET, palette};
use super::widgets::{Button, Form, Text, callout, main_button, share, side_button};
use crate::domain::Site;
use crate::protocol::check_site;
use crate::text::DialogError;

/// The height fits a form beside its letters, and a window of 768 pixels with a banner.
const MAX_HEIGHT: f32 = 590.0;
const MIN_HEIGHT: f32 = 380.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Site,
    Grades,
    Pumps,
    Receipt,
    Manager,
}

impl Step {
    fn label(self) -> &'static str {
        match self {
            Self::Site => "Site",
            Self::Grades => "Grades",
            Self::Pumps => "Pumps",
            Self::Receipt => "Receipt",
            Self::Manager => "Manager",
        }
    }

    fn form(self, site: &Site) -> Option<Form> {
        match self {
            Self::Site => Some(site::facts_form(site)),
            Self::Receipt => Some(site::receipt_form(site)),
            Self::Manager => Some(site::manager_form()),
            Self::Grades | Self::Pumps => None,
        }
    }
}

pub struct Editor {
    pub draft: Draft,
    steps: [Step; 4],
    step: usize,
    /// Only some steps have a form.
    form: Option<Form>,
    /// Pages lie over the step, and the last page is shown.
    pages: Vec<Box<dyn Page>>,
    error: Option<DialogError>,
}

impl Editor {
    pub const WIDTH: f32 = 900.0;

    pub fn new(draft: Draft) -> Self {
        let last = if draft.running.is_some() {
            Step::Receipt
        } else {
            Step::Manager
        };
        let form = Step::Site.form(&draft.site);
        Self {
            draft,
            steps: [Step::Site, Step::Grades, Step::Pumps, last],
            step: 0,
            form,
            pages: Vec::new(),
            error: None,
        }
    }

    fn is_first_start(&self) -> bool {
        self.draft.running.is_none()
    }

    fn current(&self) -> Step {
        self.steps.get(self.step).copied().unwrap_or(Step::Site)
    }

    fn open(&mut self, page: Box<dyn Page>) {
        self.pages.push(page);
        self.error = None;
    }

    /// Returns false if no page was open.
    pub fn close_page(&mut self) -> bool {
        self.error = None;
        self.pages.pop().is_some()
    }

    pub fn show_error(&mut self, error: DialogError) {
        self.error = Some(error);
    }

    /// Takes the step's form into the draft.
    fn take_in(&mut self) -> Result<(), DialogError> {
        match (self.current(), &self.form) {
            (Step::Site, Some(form)) => site::take_facts(form, &mut self.draft.site),
            (Step::Receipt, Some(form)) => site::take_receipt(form, &mut self.draft.site),
            _ => Ok(()),
        }
    }

    pub fn has_changes(&mut self) -> bool {
        self.take_in().is_err() || self.draft.has_changes()
    }

    fn go_to(&mut self, step: usize) -> Result<(), DialogError> {
        self.take_in()?;
        let site = &self.draft.site;
        let mut passed = self
            .steps
            .iter()
            .take(step)
            .filter(|_| self.draft.running.is_none());
        passed.try_for_each(|step| match step {
            Step::Grades if site.grades.is_empty() => Err(DialogError::GradesFirst),
            Step::Pumps if site.points().next().is_none() => Err(DialogError::LoopsFirst),
            _ => Ok(()),
        })?;
        self.step = step;
        self.error = None;
        self.form = self.current().form(&self.draft.site);
        Ok(())
    }

    fn finish(&mut self) -> Result<Site, DialogError> {
        self.take_in()?;
        if let (Step::Manager, Some(form)) = (self.current(), &self.form) {
            self.draft.first_manager = Some(site::read_manager(form)?);
        }
        self.draft.check_complete()?;
        self.error = None;
        check_site(&self.draft.site).map_err(DialogError::bad_site)
    }

    fn tabs(&mut self, ui: &mut Ui) -> Option<usize> {
        let width = share(ui, self.steps.len());
        let mut chosen = None;
        ui.horizontal(|ui| {
            for (index, step) in self.steps.into_iter().enumerate() {
                let label = if self.is_first_start() {
                    format!("{} · {}", index + 1, step.label())
                } else {
                    step.label().into()
                };
                if Button::new(label)
                    .choice(index == self.step)
                    .width(width)
                    .show(ui)
                {
                    chosen = Some(index).filter(|index| *index != self.step);
                }
            }
        });
        chosen
    }

    fn show_step(&mut self, top: &mut Ui, footer: &mut Ui) -> Result<Option<Site>, DialogError> {
        let mut wanted = self.tabs(top);
        let step = self.current();
        let mut is_confirmed = false;
        let mut opened = None;
        ScrollArea::vertical()
            .id_salt(step.label())
            .auto_shrink(false)
            .show(top, |ui| match (&mut self.form, step) {
                (Some(form), _) => {
                    if step == Step::Manager {
                        Text::new(
                            "The manager changes prices and settings, and adds the cashiers. \
                             Stopping a pump never needs a PIN.",
                        )
                        .muted()
                        .paragraph(ui);
                    }
                    is_confirmed = form.show(ui);
                }
                (None, Step::Grades) => opened = grades::list(ui, &self.draft),
                (None, _) => opened = loops::list(ui, &self.draft),
            });
        opened.into_iter().for_each(|page| self.open(page));
        let is_last = !self.is_first_start() || self.step + 1 == self.steps.len();
        if self.is_first_start() && self.step > 0 && side_button(footer, "Back") {
            wanted = Some(self.step - 1);
        }
        is_confirmed |= main_button(
            footer,
            match (self.is_first_start(), is_last) {
                (false, _) => "Save the settings",
                (true, true) => "Start the console",
                (true, false) => "Next",
            },
        );
        match wanted.or((is_confirmed && !is_last).then_some(self.step + 1)) {
            Some(step) => self.go_to(step).map(|()| None),
            None => is_confirmed.then(|| self.finish()).transpose(),
        }
    }

    fn show_page(&mut self, top: &mut Ui, footer: &mut Ui) -> Result<(), DialogError> {
        let Some(page) = self.pages.last_mut() else {
            return Ok(());
        };
        Text::new(page.title()).size(LARGE).bold().show(top);
        let is_left = side_button(footer, "Back");
        let scroll = ScrollArea::vertical()
            .id_salt(page.title())
            .auto_shrink(false);
        let next = scroll
            .show(top, |ui| page.show(ui, footer, &mut self.draft))
            .inner;
        match if is_left { Next::Close } else { next? } {
            Next::Stay => {}
            Next::Close => drop(self.close_page()),
            Next::CloseAll => while self.close_page() {},
            Next::Open(page) => self.open(page),
            Next::Only(page) => {
                self.pages.clear();
                self.open(page);
            }
        }
        Ok(())
    }

    /// Gives the site once it is fit to run and the last button has been pressed.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Site> {
        let height = ui.available_height().clamp(MIN_HEIGHT, MAX_HEIGHT);
        let (_, room) = ui.allocate_space(vec2(ui.available_width(), height));
        let (mut top, footer) = room.split_top_bottom_at_y(room.bottom() - LARGE_TARGET);
        if let Some(error) = &self.error {
            let upward = UiBuilder::new()
                .max_rect(top.with_max_y(top.bottom() - GAP))
                .layout(egui::Layout::bottom_up(egui::Align::Min));
            let ui = &mut ui.new_child(upward);
            callout(ui, palette(ui).danger, error);
            top.set_bottom(ui.min_rect().top());
        }
        let top = &mut ui.new_child(
            UiBuilder::new()
                .id_salt("top")
                .max_rect(top.with_max_y(top.bottom() - GAP)),
        );
        let footer = &mut ui.new_child(
            UiBuilder::new()
                .id_salt("footer")
                .max_rect(footer)
                .layout(egui::Layout::left_to_right(egui::Align::Center)),
        );
        let shown = match self.pages.is_empty() {
            true => self.show_step(top, footer),
            false => self.show_page(top, footer).map(|()| None),
        };
        shown.unwrap_or_else(|error| {
            self.error = Some(error);
            None
        })
    }
}
