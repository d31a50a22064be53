//! Looking for a loop's pumps, and offering those that are found.

use std::collections::BTreeSet;

use egui::{Ui, vec2};
use egui_material_icons::icons::{ICON_CHECK_BOX, ICON_CHECK_BOX_OUTLINE_BLANK};

use super::page::{Next, Page};
use super::scan_watch::{POLL_INTERVAL, ScanWatch};
use super::{Draft, loops};
use crate::api::{Found, ScanProgress, ScanRequest};
use crate::domain::LoopConfig;
use crate::protocol::Protocol;
use crate::text::DialogError;
use crate::ui::tokens::{PADDING, palette};
use crate::ui::widgets::{
    ListRow, Text, callout, enter_pressed, main_button, paint_bar, side_button,
};

pub struct ScanPage {
    protocol: &'static Protocol,
    /// The index is absent for a loop that is not in the draft yet.
    index: Option<usize>,
    config: LoopConfig,
    /// The error says why no scan could start.
    scan: Result<ScanWatch, DialogError>,
    /// The set holds places in the list of found pumps.
    left_out: BTreeSet<usize>,
}

fn start_scan(draft: &Draft, config: &LoopConfig) -> Result<ScanWatch, DialogError> {
    if let Some(user) = draft.user_of(&config.port) {
        return Err(DialogError::PortIsSelling {
            name: user.name.clone(),
        });
    }
    let request = ScanRequest {
        id: jiff::Timestamp::now().as_microsecond().unsigned_abs(),
        site: draft.site.clone(),
        config: config.clone(),
        format: draft.usual_format(),
        stop: false,
    };
    Ok(ScanWatch::start(draft.queries.clone(), request)?)
}

impl ScanPage {
    pub fn start(
        draft: &Draft,
        protocol: &'static Protocol,
        index: Option<usize>,
        config: LoopConfig,
    ) -> Box<dyn Page> {
        Box::new(Self {
            protocol,
            index,
            scan: start_scan(draft, &config),
            config,
            left_out: BTreeSet::new(),
        })
    }

    fn is_listed(&self, found: &Found) -> bool {
        self.config
            .points
            .iter()
            .any(|point| (point.address, point.format.arm()) == (found.address, found.format.arm()))
    }

    fn show_found(&mut self, ui: &mut Ui, found: &[Found]) {
        let colours = palette(ui);
        for (place, other) in found.iter().enumerate() {
            let is_listed = self.is_listed(other);
            let (icon, tone) = match self.left_out.contains(&place) {
                _ if is_listed => (ICON_CHECK_BOX, colours.neutral),
                true => (ICON_CHECK_BOX_OUTLINE_BLANK, colours.neutral),
                false => (ICON_CHECK_BOX, colours.good),
            };
            let detail = if is_listed {
                "On this loop already".into()
            } else {
                other.hoses_and_format(self.protocol)
            };
            let row = ListRow {
                icon,
                tone,
                title: format!("Address {} · {}", other.address, other.description),
                detail,
            };
            if row.show_plain(ui).clicked() && !self.left_out.remove(&place) {
                self.left_out.insert(place);
            }
        }
    }

    fn add(&self, wanted: &[&Found], draft: &mut Draft) {
        loops::keep(self.index, self.config.clone(), draft);
        let index = self.index.unwrap_or(draft.site.loops.len() - 1);
        for found in wanted {
            let point = draft.point_for(found);
            draft
                .site
                .loops
                .get_mut(index)
                .into_iter()
                .for_each(|config| config.points.push(point.clone()));
        }
    }
}

impl Page for ScanPage {
    fn title(&self) -> String {
        format!("{} pumps on {}", self.protocol.label, self.config.port)
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        footer: &mut Ui,
        draft: &mut Draft,
    ) -> Result<Next, DialogError> {
        let progress = self.scan.as_ref().map(ScanWatch::progress);
        let ScanProgress {
            tried,
            addresses,
            found,
            end,
        } = progress.unwrap_or_default();
        let end = match &self.scan {
            Ok(_) => end.map(|end| end.map_err(DialogError::from)),
            Err(error) => Some(Err(error.clone())),
        };
        match &end {
            None => {
                Text::new(format!(
                    "Asking address {} of {addresses}. No pump is authorised, and no setting is \
                     changed.",
                    tried.saturating_add(1).min(addresses)
                ))
                .muted()
                .show(ui);
                let (_, track) = ui.allocate_space(vec2(ui.available_width(), PADDING));
                paint_bar(
                    ui,
                    track,
                    i64::from(tried) * 1000 / i64::from(addresses.max(1)),
                );
                ui.ctx().request_repaint_after(POLL_INTERVAL);
            }
            Some(Err(reason)) => callout(ui, palette(ui).attention, reason),
            Some(Ok(())) => drop(
                Text::new(
                    "Tap one to leave it out. Each hose's grade is set next, and then proved with \
                     a test delivery.",
                )
                .muted()
                .paragraph(ui),
            ),
        }
        self.show_found(ui, &found);
        if end.is_none() {
            if side_button(footer, "Stop looking") {
                self.scan.iter().for_each(ScanWatch::stop);
            }
            return Ok(Next::Stay);
        }
        if side_button(footer, "Look again") {
            self.scan = start_scan(draft, &self.config);
            self.left_out = BTreeSet::new();
        }
        let wanted: Vec<_> = found
            .iter()
            .enumerate()
            .filter(|(place, found)| !self.left_out.contains(place) && !self.is_listed(found))
            .map(|(_, found)| found)
            .collect();
        let label = match wanted.len() {
            0 => "Add pumps by hand".into(),
            1 => "Add 1 pump".into(),
            count => format!("Add {count} pumps"),
        };
        if main_button(footer, &label) || enter_pressed(ui) {
            self.add(&wanted, draft);
            return Ok(Next::CloseAll);
        }
        Ok(Next::Stay)
    }
}
