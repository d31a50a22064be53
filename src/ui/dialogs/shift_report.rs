//! A shift's report, as the shift dialog shows it.

use egui::{Frame, Ui, vec2};

use crate::domain::list_in_words;
use crate::report::{ShiftReport, Sums};
use crate::ui::tokens::{GAP, PADDING, RADIUS, SMALL, TABLE_ROW, TITLE, palette};
use crate::ui::widgets::{Column, Text, share, table};

const METER_COLUMNS: [Column; 8] = [
    Column::text("Pump", 0.6),
    Column::text("Grade", 1.2),
    Column::number("Opening meter", 1.3),
    Column::number("Closing meter", 1.3),
    Column::number("Metered", 1.0),
    Column::number("Sold", 1.0),
    Column::number("Variance", 1.0),
    Column::text("", 1.1),
];

pub fn show(ui: &mut Ui, report: &ShiftReport, unit: &str) {
    let (colours, currency) = (palette(ui), &report.currency);
    let headlines = [
        ("Sold", format!("{} {currency}", report.total.money)),
        ("Volume", format!("{} {unit}", report.total.volume)),
        ("Sales", report.total.sales.to_string()),
        ("Unpaid", format!("{} {currency}", report.unpaid.money)),
    ];
    let width = share(ui, headlines.len());
    ui.horizontal(|ui| {
        headlines
            .into_iter()
            .for_each(|(name, figure)| headline(ui, name, figure, width))
    });

    let grades: Vec<_> = report
        .grades
        .iter()
        .map(|it| (it.name.as_str(), &it.sums))
        .collect();
    let tenders: Vec<_> = report
        .tenders
        .iter()
        .map(|it| (it.label, &it.sums))
        .collect();
    let rows = grades.len().max(tenders.len()).min(4);
    let size = vec2(share(ui, 2), 26.0 + TABLE_ROW * rows as f32);
    ui.horizontal_top(|ui| {
        for (title, lines) in [("Grade", grades), ("Payment", tenders)]
            .into_iter()
            .filter(|_| rows > 0)
        {
            ui.allocate_ui_with_layout(size, egui::Layout::top_down(egui::Align::Min), |ui| {
                ui.set_min_size(size);
                sums_table(ui, title, &lines);
            });
        }
    });

    if !report.prepays.is_empty {
        let parts = report
            .prepays
            .parts()
            .map(|(name, money)| format!("{money} {name}"));
        Text::new(format!("Prepays, in {currency}: {}.", parts.join(", "))).show(ui);
    }
    for it in &report.masses {
        Text::new(format!(
            "By mass, and in no volume above: {}, {} {}, {} {currency}.",
            it.name, it.mass, it.unit, it.money
        ))
        .show(ui);
    }
    if !report.unread_points.is_empty() {
        let points = list_in_words(&report.unread_points, "and");
        Text::new(format!("Pump {points} could not be read at the close."))
            .colour(colours.attention.ink)
            .show(ui);
    }
    table(
        ui,
        "meters",
        METER_COLUMNS,
        TABLE_ROW,
        &report.meters,
        |it| {
            let ink = if it.needs_a_look {
                colours.attention.ink
            } else {
                colours.text
            };
            let remark = if it.needs_a_look && it.note().is_empty() {
                "unexplained"
            } else {
                it.note()
            };
            [
                Text::new(it.point.to_string()).bold().into(),
                it.mass_unit
                    .map_or(it.grade_name.clone(), |unit| {
                        format!("{}, {unit}", it.grade_name)
                    })
                    .into(),
                it.opening.clone().into(),
                it.closing.clone().into(),
                it.metered.clone().into(),
                it.sold.clone().into(),
                Text::new(&it.variance).colour(ink).into(),
                Text::new(remark).colour(ink).into(),
            ]
        },
    );
}

fn headline(ui: &mut Ui, name: &str, figure: String, width: f32) {
    let frame = Frame::NONE.fill(palette(ui).backdrop).corner_radius(RADIUS);
    frame.inner_margin(PADDING).show(ui, |ui| {
        ui.vertical(|ui| {
            ui.set_width(width - 2.0 * PADDING);
            ui.spacing_mut().item_spacing.y = GAP / 4.0;
            Text::new(name).size(SMALL).muted().show(ui);
            Text::new(figure).size(TITLE).bold().show(ui);
        });
    });
}

fn sums_table(ui: &mut Ui, title: &'static str, lines: &[(&str, &Sums)]) {
    let columns = [
        Column::text(title, 1.3),
        Column::number("Sales", 0.6),
        Column::number("Volume", 1.1),
        Column::number("Amount", 1.1),
    ];
    table(ui, title, columns, TABLE_ROW, lines, |(name, sums)| {
        let amount = Text::new(&sums.money).bold().into();
        [
            name.to_string().into(),
            sums.sales.to_string().into(),
            sums.volume.clone().into(),
            amount,
        ]
    });
}
