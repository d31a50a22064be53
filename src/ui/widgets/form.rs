//! Named fields beside the pad that suits the one in use. Tab and the arrows move between them.

use egui::{Key, Ui, vec2};

use super::keypad::NARROW_LETTER_PAD_HEIGHT;
use super::{
    FieldId, Text, below, beside_keypad, choices, enter_pressed, entry_field, is_pressed_once,
    keypad, letter_pad, share, type_into,
};
use crate::text::DialogError;
use crate::ui::tokens::{GAP, SMALL, TARGET};

/// Gives a reader for a field that takes a whole number.
pub fn within<T>(range: std::ops::RangeInclusive<T>) -> impl Fn(&str) -> Result<T, DialogError>
where
    T: std::str::FromStr + PartialOrd + std::fmt::Display,
{
    move |typed| {
        typed
            .parse()
            .ok()
            .filter(|item| range.contains(item))
            .ok_or_else(|| DialogError::NotWithin {
                min: range.start().to_string(),
                max: range.end().to_string(),
            })
    }
}

enum Kind {
    Number,
    Secret,
    Words,
    Choice { options: Vec<String>, chosen: usize },
}

pub struct Field {
    id: FieldId,
    label: String,
    kind: Kind,
    text: String,
    is_edited: bool,
    /// The first key replaces the field's text: "2" typed at a "1" is not meant as 12.
    is_overtyped: bool,
    hint: String,
    unit: String,
    shares_row: bool,
}

impl Field {
    fn new(id: FieldId, kind: Kind) -> Self {
        Self {
            id,
            label: id.to_string(),
            kind,
            text: String::new(),
            is_edited: false,
            is_overtyped: false,
            hint: String::new(),
            unit: String::new(),
            shares_row: false,
        }
    }

    pub fn number(id: FieldId, unit: &str) -> Self {
        Self {
            unit: unit.into(),
            ..Self::new(id, Kind::Number).overtyped()
        }
    }

    pub fn secret(id: FieldId) -> Self {
        Self::new(id, Kind::Secret)
    }

    pub fn words(id: FieldId) -> Self {
        Self::new(id, Kind::Words)
    }

    pub fn choice(
        id: FieldId,
        options: impl IntoIterator<Item = impl ToString>,
        chosen: usize,
    ) -> Self {
        let options = options
            .into_iter()
            .map(|option| option.to_string())
            .collect();
        Self::new(id, Kind::Choice { options, chosen })
    }

    pub fn with(self, text: impl ToString) -> Self {
        Self {
            text: text.to_string(),
            ..self
        }
    }

    /// Replaces the usual label of the field's id.
    pub fn labelled(self, label: String) -> Self {
        Self { label, ..self }
    }

    pub fn overtyped(self) -> Self {
        Self {
            is_overtyped: true,
            ..self
        }
    }

    /// The hint is shown while the field is empty.
    pub fn hint(self, hint: &str) -> Self {
        Self {
            hint: hint.into(),
            ..self
        }
    }

    /// Puts the field in the row of the field before it.
    pub fn beside(self) -> Self {
        Self {
            shares_row: true,
            ..self
        }
    }

    fn is_choice(&self) -> bool {
        matches!(self.kind, Kind::Choice { .. })
    }

    /// Takes keys from the keyboard, and from the field's own kind of pad.
    fn take_typing(&mut self, ui: &Ui, pad: &mut Ui) {
        let before = self.text.clone();
        type_into(ui, &mut self.text);
        match self.kind {
            Kind::Words => letter_pad(pad, &mut self.text),
            _ => keypad(pad, &mut self.text),
        }
        if self.text != before {
            let added = self.text.strip_prefix(&before).map(str::to_owned);
            if let Some(added) = added.filter(|_| self.is_overtyped && !self.is_edited) {
                self.text = added;
            }
            self.is_edited = true;
        }
    }

    /// Returns true if the field was tapped or tabbed to.
    fn show(&mut self, ui: &mut Ui, is_active: bool) -> bool {
        let label = Text::new(&self.label).size(SMALL);
        if is_active {
            label.bold()
        } else {
            label.muted()
        }
        .show(ui);
        let shown = match &mut self.kind {
            Kind::Choice { options, chosen } => {
                choices(ui, chosen, options.iter().cloned().enumerate().collect());
                return false;
            }
            Kind::Secret => "•".repeat(self.text.chars().count()),
            Kind::Number | Kind::Words => self.text.clone(),
        };
        entry_field(
            ui,
            &self.label,
            &shown,
            &self.hint,
            &self.unit,
            is_active,
            vec2(ui.available_width(), TARGET),
        )
    }
}

pub struct Form {
    fields: Vec<Field>,
    active: usize,
    /// Some widget had the keyboard's focus in the last frame.
    was_focus_taken: bool,
}

impl Form {
    pub fn new(fields: Vec<Field>) -> Self {
        let active = fields
            .iter()
            .position(|field| !field.is_choice())
            .unwrap_or(0);
        Self {
            fields,
            active,
            was_focus_taken: false,
        }
    }

    pub fn has_pad(&self) -> bool {
        !self.fields.iter().all(Field::is_choice)
    }

    fn label(&self, id: FieldId) -> String {
        let field = self.fields.iter().find(|field| field.id == id);
        field.map_or_else(|| id.to_string(), |field| field.label.clone())
    }

    pub fn text(&self, id: FieldId) -> &str {
        self.fields
            .iter()
            .find(|field| field.id == id)
            .map_or("", |field| field.text.trim())
    }

    /// Gives `None` if the field is empty.
    pub fn filled(&self, id: FieldId) -> Option<String> {
        Some(self.text(id).to_owned()).filter(|text| !text.is_empty())
    }

    /// Gives the items of a field that has commas between them. The letter pad has no comma, so
    /// two spaces do too.
    pub fn list(&self, id: FieldId) -> Vec<String> {
        let items = self
            .text(id)
            .split([',', ';'])
            .flat_map(|part| part.split("  "))
            .map(str::trim);
        items
            .filter(|item| !item.is_empty())
            .map(String::from)
            .collect()
    }

    pub fn is_edited(&self, id: FieldId) -> bool {
        self.fields
            .iter()
            .any(|field| field.id == id && field.is_edited)
    }

    /// Gives `None` if the field is empty. An error names the field.
    pub fn read<T, E: Into<DialogError>>(
        &self,
        id: FieldId,
        read: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<Option<T>, DialogError> {
        let typed = Some(self.text(id)).filter(|typed| !typed.is_empty());
        typed
            .map(read)
            .transpose()
            .map_err(|error| error.into().at(self.label(id)))
    }

    pub fn need<T, E: Into<DialogError>>(
        &self,
        id: FieldId,
        read: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T, DialogError> {
        self.read(id, read)?.ok_or_else(|| DialogError::Empty {
            label: self.label(id),
        })
    }

    /// Gives the one of `values` that is in the chosen option's place.
    pub fn chosen<T>(&self, id: FieldId, values: impl IntoIterator<Item = T>) -> Option<T> {
        match self.fields.iter().find(|field| field.id == id)?.kind {
            Kind::Choice { chosen, .. } => values.into_iter().nth(chosen),
            _ => None,
        }
    }

    pub fn fill_in(&mut self, id: FieldId, text: &str) {
        self.fields
            .iter_mut()
            .filter(|field| field.id == id)
            .for_each(|field| field.text = text.into());
    }

    pub fn forget_secrets(&mut self) {
        let secrets = self
            .fields
            .iter_mut()
            .filter(|field| matches!(field.kind, Kind::Secret));
        secrets.for_each(|field| field.text.clear());
    }

    /// Gives the field in use if it is of the wanted kind, or else the first field of that kind.
    fn nearest(&mut self, is_choice: bool) -> Option<&mut Field> {
        let fields = self.fields.iter_mut().enumerate();
        let active = self.active;
        let fitting = fields.filter(|(_, field)| field.is_choice() == is_choice);
        fitting
            .min_by_key(|(index, _)| *index != active)
            .map(|(_, field)| field)
    }

    fn take_arrows(&mut self, ui: &Ui) {
        let step = |back, on, at: usize, count: usize| {
            let (back, on) = ui.input(|input| (input.key_pressed(back), input.key_pressed(on)));
            (at + usize::from(on))
                .saturating_sub(back.into())
                .min(count.saturating_sub(1))
        };
        self.active = step(Key::ArrowUp, Key::ArrowDown, self.active, self.fields.len());
        if let Some(Kind::Choice { options, chosen }) =
            self.nearest(true).map(|field| &mut field.kind)
        {
            // Where nothing is chosen yet, only a key chooses.
            if *chosen < options.len() {
                *chosen = step(Key::ArrowLeft, Key::ArrowRight, *chosen, options.len());
            } else if is_pressed_once(ui, Key::ArrowLeft) || is_pressed_once(ui, Key::ArrowRight) {
                *chosen = 0;
            }
        }
    }

    /// The field in use has no focus, so Tab would begin at the dialog's first button. Tab goes
    /// there only after the last field.
    fn take_tab(&mut self, ui: &Ui) {
        if self.was_focus_taken || !is_pressed_once(ui, Key::Tab) {
            return;
        }
        let mut typed = (0..)
            .zip(&self.fields)
            .filter(|(_, field)| !field.is_choice())
            .map(|(index, _)| index);
        let next = match ui.input(|input| input.modifiers.shift) {
            true => typed.take_while(|index| *index < self.active).last(),
            false => typed.find(|index| *index > self.active),
        };
        if let Some(next) = next {
            self.active = next;
            ui.memory_mut(|memory| {
                memory.move_focus(egui::FocusDirection::None);
                memory
                    .focused()
                    .into_iter()
                    .for_each(|id| memory.surrender_focus(id));
            });
        }
    }

    /// Returns true if a field was tapped or tabbed to.
    fn show_fields(&mut self, ui: &mut Ui) -> bool {
        let mut index = 0;
        let mut was_tapped = false;
        for row in self.fields.chunk_by_mut(|_, next| next.shares_row) {
            let width = share(ui, row.len());
            ui.horizontal_top(|ui| {
                for field in row {
                    ui.vertical(|ui| {
                        ui.set_width(width);
                        ui.spacing_mut().item_spacing.y = GAP / 2.0;
                        if field.show(ui, index == self.active) {
                            self.active = index;
                            was_tapped = true;
                        }
                    });
                    index += 1;
                }
            });
        }
        was_tapped
    }

    /// Returns true if Enter was pressed for the whole form.
    pub fn show(&mut self, ui: &mut Ui) -> bool {
        self.show_with(ui, |_| {})
    }

    /// `more` draws under the fields of a form that has a pad.
    pub fn show_with(&mut self, ui: &mut Ui, more: impl FnOnce(&mut Ui)) -> bool {
        self.take_tab(ui);
        self.was_focus_taken = ui.memory(|memory| memory.focused().is_some());
        if !self.was_focus_taken {
            self.take_arrows(ui);
        }
        let was_tapped = if self.has_pad() {
            let (mut left, mut right) = beside_keypad(ui);
            let was_tapped = self.show_fields(&mut left);
            more(&mut left);
            if let Some(field) = self.nearest(false) {
                field.take_typing(ui, &mut right);
            }
            // The height is kept, so that the buttons stay where they are when the pad changes.
            if self
                .fields
                .iter()
                .any(|field| matches!(field.kind, Kind::Words))
            {
                right.expand_to_include_y(right.max_rect().top() + NARROW_LETTER_PAD_HEIGHT);
            }
            below(ui, &left, &right);
            was_tapped
        } else {
            self.show_fields(ui)
        };
        enter_pressed(ui) || (was_tapped && is_pressed_once(ui, Key::Enter))
    }
}
