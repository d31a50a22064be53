//! Asks what a price list leaves in doubt. Each answer is one tap, and none is chosen beforehand.

use egui::Ui;
use egui_material_icons::icons::{
    ICON_BLOCK, ICON_BOLT, ICON_EDIT_CALENDAR, ICON_SCHEDULE, ICON_VIEW_COLUMN,
};
use jiff::Timestamp;

use super::ask_when;
use super::preview::Preview;
use crate::domain::Site;
use crate::domain::price_list::{
    Candidate, Field, ListError, Question, Sample, Start, column_letters,
};
use crate::text::DialogError;
use crate::ui::dialogs::Dialog;
use crate::ui::look::day_and_time;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{LARGE, palette};
use crate::ui::widgets::{ListRow, Text, callout};

pub(super) struct QuestionDialog {
    preview: Preview,
    question: Question,
    /// The columns that were remembered for this layout led to this error.
    earlier_error: Option<ListError>,
}

fn sample_in_words(sample: &Sample, site: &Site) -> String {
    let grade = sample.grade.map(|grade| site.grade_name(grade));
    let value = sample.moved.map_or(sample.cell.clone(), |moved| {
        let price = site.facts.notation.price(moved.new);
        match moved.new == moved.old {
            true => format!("{price} (as now)"),
            false => format!("{price} ({})", moved.percent()),
        }
    });
    grade.map_or(value.clone(), |grade| format!("{grade} {value}"))
}

fn candidate_row(ui: &Ui, candidate: &Candidate, site: &Site) -> ListRow {
    let column = format!("Column {}", column_letters(candidate.column));
    let samples = candidate.samples.iter();
    let samples: Vec<_> = samples
        .map(|sample| sample_in_words(sample, site))
        .collect();
    ListRow {
        icon: ICON_VIEW_COLUMN,
        tone: palette(ui).accent,
        title: match candidate.heading.split_whitespace().collect::<Vec<_>>() {
            words if words.is_empty() => column,
            words => format!("{column}: {}", words.join(" ")),
        },
        detail: samples.join("   ·   "),
    }
}

fn no_column_row(ui: &Ui, field: Field) -> ListRow {
    let detail = match field {
        Field::Grade | Field::Price => "The list has only level 2 prices.",
        Field::Level2Price => "The level 2 prices stay as they are.",
        Field::Level => "These columns do not say the level.",
        Field::Time => "These columns do not say when a price starts.",
    };
    ListRow {
        icon: ICON_BLOCK,
        tone: palette(ui).neutral,
        title: "None of these".into(),
        detail: detail.into(),
    }
}

impl QuestionDialog {
    pub fn new(preview: Preview, question: Question) -> Self {
        Self {
            preview,
            question,
            earlier_error: None,
        }
    }

    pub fn after(self, error: ListError) -> Self {
        Self {
            earlier_error: Some(error),
            ..self
        }
    }

    fn choose_start(&self, ui: &mut Ui, scene: &mut Scene, times: &[Timestamp]) -> Option<Start> {
        let tone = palette(ui).accent;
        let mut is_tapped = |icon, title: String, detail: &str| {
            let row = ListRow {
                icon,
                tone,
                title,
                detail: detail.into(),
            };
            row.show(ui)
        };
        let mut start = None;
        for time in times {
            let title = day_and_time(&scene.snapshot.site, *time);
            if is_tapped(ICON_SCHEDULE, title, "The heading could mean this time.") {
                start = Some(Start::At(*time));
            }
        }
        let detail = "You type the time and the day.";
        if is_tapped(ICON_EDIT_CALENDAR, "At a set time…".into(), detail) {
            let preview = self.preview.clone();
            let ask = ask_when(move |time, snapshot| {
                preview.with_start(Start::At(time)).next_dialog(snapshot)
            });
            scene
                .intents
                .extend([Intent::CloseDialog, Intent::open(ask)]);
        }
        let detail = "The pumps get the prices as soon as you have checked them.";
        if is_tapped(ICON_BOLT, "At once".into(), detail) {
            start = Some(Start::AtOnce);
        }
        start
    }

    /// Gives the preview with one more answer, once a row is tapped.
    fn choose(&self, ui: &mut Ui, scene: &mut Scene) -> Option<Preview> {
        match &self.question {
            Question::Start { times, .. } => {
                let start = self.choose_start(ui, scene, times)?;
                Some(self.preview.with_start(start))
            }
            Question::Column {
                field,
                candidates,
                is_optional,
            } => {
                let mut chosen = None;
                for candidate in candidates {
                    if candidate_row(ui, candidate, &scene.snapshot.site).show(ui) {
                        chosen = Some(Some(candidate.column));
                    }
                }
                if *is_optional && no_column_row(ui, *field).show(ui) {
                    chosen = Some(None);
                }
                Some(self.preview.with_column(*field, chosen?))
            }
        }
    }
}

impl Dialog for QuestionDialog {
    fn title(&self) -> String {
        "Import a price list".into()
    }

    fn width(&self) -> f32 {
        800.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        if let Some(error) = &self.earlier_error {
            let words =
                format!("The columns that were chosen before do not fit this list.\n{error}");
            callout(ui, palette(ui).attention, words);
        }
        Text::new(self.question.sentence())
            .size(LARGE)
            .bold()
            .paragraph(ui);
        let words = match self.question {
            Question::Column { .. } => {
                "You see the prices before they are set. Once they are set, the station remembers \
                 your answer for lists with these headings."
            }
            Question::Start { .. } => "You see the prices before they are set.",
        };
        Text::new(words).muted().paragraph(ui);
        if let Some(preview) = self.choose(ui, scene) {
            let next = preview.next_dialog(scene.snapshot)?;
            scene
                .intents
                .extend([Intent::CloseDialog, Intent::Open(next)]);
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
