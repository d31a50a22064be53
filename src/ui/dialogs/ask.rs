//! A dialog that is one form and one button, and makes of them one command, or the next dialog.

use egui::Ui;

use super::{Dialog, main_button};
use crate::api::{Command, Snapshot};
use crate::domain::SaleId;
use crate::text::DialogError;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::palette;
use crate::ui::widgets::{Field, Form, Text, callout};

type Build = Box<dyn Fn(&Form, &Snapshot) -> Result<Intent, DialogError>>;

pub struct Ask {
    title: String,
    explanation: String,
    form: Form,
    button: String,
    build: Build,
    /// A second button sends this command, whatever the form holds.
    other: Option<(&'static str, Command)>,
    sale_to_lock: Option<SaleId>,
    /// A question does not take Enter, or the key that raised it could answer it too.
    is_question: bool,
}

impl Ask {
    pub fn new(
        title: impl Into<String>,
        fields: Vec<Field>,
        button: impl Into<String>,
        build: impl Fn(&Form, &Snapshot) -> Result<Command, DialogError> + 'static,
    ) -> Self {
        let build = move |form: &Form, snapshot: &Snapshot| {
            build(form, snapshot).map(Intent::SendForDialog)
        };
        Self::of(title.into(), fields, button.into(), Box::new(build))
    }

    /// The dialog that `build` makes takes the place of this one.
    pub fn leading_on<Next: Dialog + 'static>(
        title: impl Into<String>,
        fields: Vec<Field>,
        button: &str,
        build: impl Fn(&Form, &Snapshot) -> Result<Next, DialogError> + 'static,
    ) -> Self {
        let build = move |form: &Form, snapshot: &Snapshot| build(form, snapshot).map(Intent::open);
        Self::of(title.into(), fields, button.into(), Box::new(build))
    }

    /// This is `leading_on` for a `build` that can make several kinds of dialog.
    pub fn leading_on_to_any(
        title: impl Into<String>,
        fields: Vec<Field>,
        button: &str,
        build: impl Fn(&Form, &Snapshot) -> Result<Box<dyn Dialog>, DialogError> + 'static,
    ) -> Self {
        let build = move |form: &Form, snapshot: &Snapshot| build(form, snapshot).map(Intent::Open);
        Self::of(title.into(), fields, button.into(), Box::new(build))
    }

    fn of(title: String, fields: Vec<Field>, button: String, build: Build) -> Self {
        Self {
            title,
            explanation: String::new(),
            form: Form::new(fields),
            button,
            build,
            other: None,
            sale_to_lock: None,
            is_question: false,
        }
    }

    pub fn explained(self, explanation: impl Into<String>) -> Self {
        Self {
            explanation: explanation.into(),
            ..self
        }
    }

    pub fn into_question(self) -> Self {
        Self {
            is_question: true,
            ..self
        }
    }

    pub fn locking(self, sale: SaleId) -> Self {
        Self {
            sale_to_lock: Some(sale),
            ..self
        }
    }

    pub fn or(self, other: Option<(&'static str, Command)>) -> Self {
        Self { other, ..self }
    }
}

impl Dialog for Ask {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn width(&self) -> f32 {
        if self.form.has_pad() { 760.0 } else { 560.0 }
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        if self.is_question {
            callout(ui, palette(ui).attention, &self.explanation);
        } else if !self.explanation.is_empty() {
            Text::new(&self.explanation).muted().paragraph(ui);
        }
        let mut is_confirmed = self.form.show(ui) && !self.is_question;
        ui.horizontal(|ui| {
            if let Some((label, command)) = &self.other
                && super::side_button(ui, label)
            {
                scene.intents.push(Intent::SendForDialog(command.clone()));
            }
            if self.is_question && super::side_button(ui, "No, go back") {
                scene.intents.push(Intent::CloseDialog);
            }
            is_confirmed |= main_button(ui, &self.button);
        });
        if is_confirmed {
            let intent = (self.build)(&self.form, scene.snapshot)?;
            self.form.forget_secrets();
            scene
                .intents
                .extend(matches!(intent, Intent::Open(_)).then_some(Intent::CloseDialog));
            scene.intents.push(intent);
        }
        Ok(())
    }

    fn sale_to_lock(&self) -> Option<SaleId> {
        self.sale_to_lock
    }

    fn accepted(&mut self) -> bool {
        true
    }
}
