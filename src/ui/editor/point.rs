//! One pump's page: its number and address, the grade on each hose, and its display's decimals.

use egui::Ui;
use serde_json::{Map, Value};

use super::Draft;
use super::page::{FormPage, Next, Page};
use crate::domain::site_file::parse_strict_json;
use crate::domain::{Decimals, GradeId, LoopConfig, PointConfig, PointFormat, PointNumber, Site};
use crate::protocol::{Protocol, check_site};
use crate::text::DialogError;
use crate::ui::tokens::SMALL;
use crate::ui::widgets::{
    Button, Field, FieldId, Form, Text, choices, main_button, share, side_button, within,
};

const HOSES_IN_A_ROW: usize = 4;

fn kind_of(protocol: &Protocol) -> &'static str {
    if protocol.has_arms() { "Arm" } else { "Pump" }
}

pub fn summary(site: &Site, protocol: &Protocol, point: &PointConfig) -> (String, String) {
    let grades: Vec<_> = point
        .grades
        .iter()
        .map(|id| id.map_or("none".into(), |grade| site.grade_name(grade)))
        .collect();
    let arm = || format!("arm {} of its instrument", point.format.arm());
    let kind = kind_of(protocol);
    let format = protocol
        .decimals_in_words(&point.format)
        .unwrap_or_else(arm);
    (
        format!("{kind} {} · {}", point.number, grades.join(", ")),
        format!("Address {}; {format}", point.address),
    )
}

struct PointPage {
    protocol: &'static Protocol,
    loop_index: usize,
    /// The point has this number in the draft. A new point has none.
    old: Option<PointNumber>,
    point: PointConfig,
    hose: usize,
    numbers: Form,
}

pub fn page(
    draft: &Draft,
    protocol: &'static Protocol,
    loop_index: usize,
    old: Option<&PointConfig>,
) -> Box<dyn Page> {
    let new = || {
        let last = draft
            .site
            .loops
            .get(loop_index)
            .and_then(|config| config.points.last());
        PointConfig {
            number: draft.new_point_number(),
            address: last.map_or(1, |point| point.address.saturating_add(1)),
            grades: last.map_or(
                vec![draft.site.grades.first().map(|grade| grade.id)],
                |point| point.grades.clone(),
            ),
            format: last.map_or(draft.usual_format(), |point| point.format.clone()),
            simulate: None,
        }
    };
    PointPage::of(
        protocol,
        loop_index,
        old.map(|point| point.number),
        old.cloned().unwrap_or_else(new),
    )
}

/// Writes the options like `family=china money_digits=6 blends=[100,25]`.
fn options_text(options: &Map<String, Value>) -> String {
    let pair = |(key, value): (&String, &Value)| {
        format!(
            "{key}={}",
            value.as_str().map_or(value.to_string(), String::from)
        )
    };
    options.iter().map(pair).collect::<Vec<_>>().join(" ")
}

fn read_options(typed: &str) -> Result<Map<String, Value>, DialogError> {
    let pair = |pair: &str| {
        let (key, value) = pair.split_once('=').ok_or(DialogError::NotOptions)?;
        Ok((
            key.to_lowercase(),
            parse_strict_json(value).unwrap_or_else(|_| value.into()),
        ))
    };
    typed.split_whitespace().map(pair).collect()
}

impl PointPage {
    fn of(
        protocol: &'static Protocol,
        loop_index: usize,
        old: Option<PointNumber>,
        point: PointConfig,
    ) -> Box<dyn Page> {
        let fields = vec![
            Field::number(FieldId::PointNumber, "").with(point.number),
            Field::number(FieldId::LoopAddress, "")
                .with(point.address)
                .beside(),
        ];
        Box::new(Self {
            protocol,
            loop_index,
            old,
            point,
            hose: 0,
            numbers: Form::new(fields),
        })
    }

    fn hoses(&mut self, ui: &mut Ui, site: &Site) {
        let is_arm = self.protocol.has_arms();
        let word = if is_arm { "Recipe" } else { "Hose" };
        let width = share(ui, HOSES_IN_A_ROW);
        Text::new(format!("{word}s")).size(SMALL).muted().show(ui);
        // One spare hose is shown, so that a hose can be added.
        let count = (self.point.grades.len() + 1).min(self.protocol.max_hoses);
        for row in (0..count).collect::<Vec<_>>().chunks(HOSES_IN_A_ROW) {
            ui.horizontal(|ui| {
                for &hose in row {
                    let grade = self
                        .point
                        .grades
                        .get(hose)
                        .copied()
                        .flatten()
                        .map_or("none".into(), |grade| site.grade_name(grade));
                    let button = Button::new(format!("{} · {grade}", hose + 1))
                        .name(format!("{word} {}", hose + 1))
                        .text_size(SMALL + 1.0);
                    if button.choice(hose == self.hose).width(width).show(ui) {
                        self.hose = hose;
                    }
                }
            });
        }
        Text::new(format!("{word} {} sells", self.hose + 1))
            .size(SMALL)
            .muted()
            .show(ui);
        let mut grade: Option<GradeId> = self.point.grades.get(self.hose).copied().flatten();
        choices(
            ui,
            &mut grade,
            site.grades
                .iter()
                .map(|grade| (Some(grade.id), grade.name.clone()))
                .chain([(None, "Nothing".into())])
                .collect(),
        );
        self.point
            .grades
            .resize(self.point.grades.len().max(self.hose + 1), None);
        self.point
            .grades
            .get_mut(self.hose)
            .into_iter()
            .for_each(|id| *id = grade);
        while self.point.grades.pop_if(|grade| grade.is_none()).is_some() {}
    }

    fn read(&self) -> Result<PointConfig, DialogError> {
        let number = PointNumber(
            self.numbers
                .need(FieldId::PointNumber, within(PointNumber::RANGE))?,
        );
        Ok(PointConfig {
            number,
            address: self
                .numbers
                .need(FieldId::LoopAddress, within(1..=self.protocol.max_address))?,
            ..self.point.clone()
        })
    }

    fn format_page(&self) -> Result<Next, DialogError> {
        let point = self.read()?;
        let protocol = self.protocol;
        let loop_index = self.loop_index;
        let old = self.old;
        let usual = protocol.usual_volume_decimals;
        let decimals = |name, value: Decimals| Field::number(name, "").with(value.places());
        let mut fields: Vec<_> = usual
            .into_iter()
            .flat_map(|usual| {
                [
                    decimals(FieldId::PriceDecimals, point.format.price_decimals),
                    decimals(FieldId::MoneyDecimals, point.format.money_decimals).beside(),
                    decimals(
                        FieldId::VolumeDecimals,
                        point.format.volume_decimals.unwrap_or(usual),
                    )
                    .beside(),
                ]
            })
            .collect();
        let mut others = point.format.options.clone();
        let meter_decimals = others.shift_remove(PointFormat::TOTALS_DECIMALS.0);
        let meter_decimals = meter_decimals
            .map(|places| places.to_string())
            .unwrap_or_default();
        fields.push(
            Field::number(FieldId::MeterDecimals, "")
                .hint("find out")
                .with(meter_decimals),
        );
        fields.push(
            Field::words(FieldId::ProtocolOptions)
                .hint("none")
                .with(options_text(&others))
                .beside(),
        );
        let page = FormPage::new(
            format!("{} {}: its format", kind_of(protocol), point.number),
            fields,
            "Done",
            move |form, _| {
                let mut point = point.clone();
                let read = |name| {
                    form.read(name, within(Decimals::MIN..=3))
                        .map(|places| places.map(Decimals::new))
                };
                let format = &mut point.format;
                format.price_decimals =
                    read(FieldId::PriceDecimals)?.unwrap_or(format.price_decimals);
                format.money_decimals =
                    read(FieldId::MoneyDecimals)?.unwrap_or(format.money_decimals);
                if form.is_edited(FieldId::VolumeDecimals) {
                    format.volume_decimals = read(FieldId::VolumeDecimals)?;
                }
                format.options = form
                    .read(FieldId::ProtocolOptions, read_options)?
                    .unwrap_or_default();
                let (key, range) = PointFormat::TOTALS_DECIMALS;
                if let Some(places) = form.read(FieldId::MeterDecimals, within(range))? {
                    format.options.insert(key.into(), places.into());
                }
                Ok(Next::Only(PointPage::of(protocol, loop_index, old, point)))
            },
        );
        Ok(Next::Open(Box::new(page.explained(match usual {
            Some(_) => {
                "The digits after the point on the pump's display; -1 if it drops a zero. The \
                 first sale shows the meters' decimals, unless you type them; 0 is whole litres. \
                 Each protocol's page in the manual lists its own settings."
            }
            None => {
                "Type arm=2 for an instrument's second arm. The protocol's page in the manual \
                 lists the other settings."
            }
        }))))
    }

    /// The loop by itself is checked, so that a fault is told while its page is still open.
    fn keep(&self, draft: &mut Draft) -> Result<Next, DialogError> {
        let point = self.read()?;
        if point.grades.is_empty() {
            return Err(DialogError::NoHoseHasGrade);
        }
        if Some(point.number) != self.old && draft.site.point(point.number).is_some() {
            return Err(DialogError::NumberTaken {
                number: point.number,
            });
        }
        let mut config: LoopConfig = draft
            .site
            .loops
            .get(self.loop_index)
            .cloned()
            .ok_or(DialogError::LoopGone)?;
        match config
            .points
            .iter_mut()
            .find(|point| Some(point.number) == self.old)
        {
            Some(old) => *old = point.clone(),
            None => config.points.push(point.clone()),
        }
        let concerned = config
            .points
            .iter()
            .filter(|config| config.address == point.address)
            .cloned()
            .collect();
        check_site(&Site {
            loops: vec![LoopConfig {
                points: concerned,
                ..config.clone()
            }],
            ..draft.site.clone()
        })
        .map_err(DialogError::bad_site)?;
        super::loops::keep(Some(self.loop_index), config, draft);
        Ok(Next::Close)
    }
}

impl Page for PointPage {
    fn title(&self) -> String {
        let kind = kind_of(self.protocol);
        self.old
            .map_or(format!("A new {}", kind.to_lowercase()), |number| {
                format!("{kind} {number}")
            })
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        footer: &mut Ui,
        draft: &mut Draft,
    ) -> Result<Next, DialogError> {
        let mut numbers = std::mem::replace(&mut self.numbers, Form::new(Vec::new()));
        let is_confirmed = numbers.show_with(ui, |ui| self.hoses(ui, &draft.site));
        self.numbers = numbers;
        if self.old.is_some() && side_button(footer, "Remove") {
            draft
                .site
                .loops
                .iter_mut()
                .for_each(|config| config.points.retain(|point| Some(point.number) != self.old));
            return Ok(Next::Close);
        }
        if side_button(footer, "Format…") {
            return self.format_page();
        }
        if main_button(footer, "Done") || is_confirmed {
            self.keep(draft)
        } else {
            Ok(Next::Stay)
        }
    }
}
