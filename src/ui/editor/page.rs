//! A page that lies over one of the editor's steps.

use egui::Ui;

use super::Draft;
use crate::text::DialogError;
use crate::ui::widgets::{Field, Form, Text, main_button, side_button};

pub enum Next {
    Stay,
    Close,
    CloseAll,
    /// The page takes the place of every page that is open.
    Only(Box<dyn Page>),
    Open(Box<dyn Page>),
}

pub trait Page {
    fn title(&self) -> String;

    /// `footer` is the row of buttons, which has Back already.
    fn show(
        &mut self,
        ui: &mut Ui,
        footer: &mut Ui,
        draft: &mut Draft,
    ) -> Result<Next, DialogError>;
}

type Effect = Box<dyn Fn(&Form, &mut Draft) -> Result<Next, DialogError>>;

pub struct FormPage {
    title: String,
    explanation: String,
    form: Form,
    main: (&'static str, Effect),
    others: Vec<(&'static str, Effect)>,
}

impl FormPage {
    pub fn new(
        title: String,
        fields: Vec<Field>,
        button: &'static str,
        effect: impl Fn(&Form, &mut Draft) -> Result<Next, DialogError> + 'static,
    ) -> Self {
        Self {
            title,
            explanation: String::new(),
            form: Form::new(fields),
            main: (button, Box::new(effect)),
            others: Vec::new(),
        }
    }

    pub fn explained(self, explanation: &str) -> Self {
        Self {
            explanation: explanation.into(),
            ..self
        }
    }

    /// Adds another button if `applies` is true.
    pub fn or(
        mut self,
        applies: bool,
        button: &'static str,
        effect: impl Fn(&Form, &mut Draft) -> Result<Next, DialogError> + 'static,
    ) -> Self {
        if applies {
            self.others.push((button, Box::new(effect)));
        }
        self
    }
}

impl Page for FormPage {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        footer: &mut Ui,
        draft: &mut Draft,
    ) -> Result<Next, DialogError> {
        if !self.explanation.is_empty() {
            Text::new(&self.explanation).muted().paragraph(ui);
        }
        let is_confirmed = self.form.show(ui);
        let others: Vec<_> = self
            .others
            .iter()
            .filter(|(label, _)| side_button(footer, label))
            .collect();
        let main = (main_button(footer, self.main.0) || is_confirmed).then_some(&self.main);
        others
            .first()
            .copied()
            .or(main)
            .map_or(Ok(Next::Stay), |(_, effect)| (*effect)(&self.form, draft))
    }
}

/// Reads a name that is no longer than the site file allows.
pub fn name(typed: &str) -> Result<String, DialogError> {
    if typed.chars().count() <= 200 {
        Ok(typed.into())
    } else {
        Err(DialogError::NameTooLong)
    }
}

/// Gives the place of `value` among the values that a choice offers.
pub fn place_of<T: PartialEq>(values: impl IntoIterator<Item = T>, value: T) -> usize {
    values
        .into_iter()
        .position(|item| item == value)
        .unwrap_or(0)
}
