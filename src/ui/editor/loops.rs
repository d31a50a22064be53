//! The list of loops with their pumps, and the pages that choose a loop's port and protocol.

use egui::Ui;
use egui_material_icons::icons::{
    ICON_ADD, ICON_CABLE, ICON_EDIT, ICON_LAN, ICON_LOCAL_GAS_STATION, ICON_REFRESH, ICON_SCIENCE,
    ICON_SEARCH, ICON_USB,
};

use super::draft::is_same_port;
use super::page::{FormPage, Next, Page, name, place_of};
use super::scan::ScanPage;
use super::{Draft, point};
use crate::domain::site_file::read_port;
use crate::domain::{DirectionControl, EchoSetting, LoopConfig, Named, Parity, PointFormat, Port};
use crate::line::{ListedPort, list_ports};
use crate::protocol::Protocol;
use crate::text::DialogError;
use crate::ui::tokens::{GAP, LARGE, SMALL, palette};
use crate::ui::widgets::{
    Button, Field, FieldId, Form, ListRow, Text, is_typed, row_from_the_right, within,
};

const PARITIES: [Option<Parity>; 4] = [
    None,
    Some(Parity::None),
    Some(Parity::Even),
    Some(Parity::Odd),
];

pub fn list(ui: &mut Ui, draft: &Draft) -> Option<Box<dyn Page>> {
    let mut opened = None;
    if Button::new("Add a loop…")
        .icon(ICON_ADD)
        .tooltip("Key +".into())
        .width(ui.available_width())
        .show(ui)
        || is_typed(ui, '+')
    {
        opened = Some(PortPage::open(
            None,
            LoopConfig::new(&draft.new_loop_name(), "", Port::Simulator),
        ));
    }
    if draft.site.loops.is_empty() {
        Text::new("A loop is one cable from this computer, with pumps of one make on it.")
            .muted()
            .paragraph(ui);
    }
    for (index, config) in draft.site.loops.iter().enumerate() {
        let Ok(protocol) = Protocol::named(&config.protocol) else {
            continue;
        };
        ui.add_space(GAP / 2.0);
        ui.push_id(index, |ui| {
            row_from_the_right(ui, |ui| {
                let button = |label: &str, icon| {
                    Button::new(label)
                        .icon(icon)
                        .name(format!("{label} on loop {}", config.name))
                };
                if button("Change", ICON_EDIT).show(ui) {
                    opened = Some(settings_page(Some(index), config.clone()));
                }
                if button("Add a pump", ICON_ADD).show(ui) {
                    opened = Some(point::page(draft, protocol, index, None));
                }
                if button("Scan", ICON_SEARCH).show(ui) {
                    opened = Some(ScanPage::start(
                        draft,
                        protocol,
                        Some(index),
                        config.clone(),
                    ));
                }
                let (upper, lower) = ui
                    .available_rect_before_wrap()
                    .split_top_bottom_at_fraction(0.56);
                Text::new(format!("Loop {} · {}", config.name, protocol.label))
                    .size(LARGE)
                    .bold()
                    .paint_line(ui, upper, egui::Align2::LEFT_BOTTOM);
                Text::new(config.port.to_string())
                    .size(SMALL)
                    .muted()
                    .paint_line(ui, lower, egui::Align2::LEFT_TOP);
            });
            for point in &config.points {
                let (title, detail) = point::summary(&draft.site, protocol, point);
                if (ListRow {
                    icon: ICON_LOCAL_GAS_STATION,
                    tone: palette(ui).accent,
                    title,
                    detail,
                })
                .show(ui)
                {
                    opened = Some(point::page(draft, protocol, index, Some(point)));
                }
            }
        });
    }
    opened
}

/// `index` is absent for a loop that is not in the draft yet.
struct PortPage {
    index: Option<usize>,
    config: LoopConfig,
    ports: Vec<ListedPort>,
}

/// Goes on to the loop's other settings, unless another loop has the port.
fn with_port(
    index: Option<usize>,
    config: &LoopConfig,
    port: Port,
    draft: &Draft,
) -> Result<Next, DialogError> {
    let mut others = draft
        .site
        .loops
        .iter()
        .enumerate()
        .filter(|(place, _)| Some(*place) != index);
    match others.find(|(_, config)| is_same_port(&config.port, &port)) {
        Some((_, other)) => Err(DialogError::PortTaken {
            name: other.name.clone(),
        }),
        None => Ok(Next::Only(settings_page(
            index,
            LoopConfig {
                port,
                ..config.clone()
            },
        ))),
    }
}

impl PortPage {
    fn open(index: Option<usize>, config: LoopConfig) -> Box<dyn Page> {
        Box::new(Self {
            index,
            config,
            ports: list_ports(),
        })
    }

    fn typed(
        &self,
        title: &str,
        fields: Vec<Field>,
        explanation: &str,
        read: fn(&Form) -> Result<Port, DialogError>,
    ) -> Next {
        let index = self.index;
        let config = self.config.clone();
        let page = FormPage::new(title.into(), fields, "Use this port", move |form, draft| {
            with_port(index, &config, read(form)?, draft)
        });
        Next::Only(Box::new(page.explained(explanation)))
    }

    fn network_page(&self) -> Next {
        let fields = vec![
            Field::words(FieldId::Address).hint("192.168.1.50"),
            Field::number(FieldId::TcpPort, "").hint("such as 4001 or 502"),
        ];
        self.typed(
            "A network port",
            fields,
            "Set a converter to raw TCP server mode, with the pumps' baud rate and parity.",
            |form| {
                let host = |typed: &str| match typed
                    .contains(|character: char| character.is_whitespace() || character == '/')
                {
                    true => Err(DialogError::NotAHost),
                    false => Ok(typed.to_owned()),
                };
                Ok(Port::Tcp(format!(
                    "{}:{}",
                    form.need(FieldId::Address, host)?,
                    form.need(FieldId::TcpPort, within(1..=u16::MAX))?
                )))
            },
        )
    }

    fn device_page(&self) -> Next {
        self.typed(
            "Another serial port",
            vec![Field::words(FieldId::Device).hint("/dev/ttyUSB0 or COM3")],
            "",
            |form| {
                form.need(FieldId::Device, |typed| {
                    read_port(typed).ok_or(DialogError::NotADevice)
                })
            },
        )
    }
}

impl Page for PortPage {
    fn title(&self) -> String {
        format!("Which port is loop {} on?", self.config.name)
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        footer: &mut Ui,
        draft: &mut Draft,
    ) -> Result<Next, DialogError> {
        let tone = palette(ui).accent;
        let mut row = |icon, title: &str, detail: &str| {
            ListRow {
                icon,
                tone,
                title: title.into(),
                detail: detail.into(),
            }
            .show(ui)
        };
        let mut port = None;
        let mut next = Next::Stay;
        if !draft.is_demo {
            for other in &self.ports {
                let title = format!(
                    "{} · {}",
                    other.description.as_deref().unwrap_or("Serial port"),
                    other.device
                );
                let detail = if other.name == other.device {
                    "The system has no other name for it"
                } else {
                    &other.name
                };
                if row(
                    if other.description.is_some() {
                        ICON_USB
                    } else {
                        ICON_CABLE
                    },
                    &title,
                    detail,
                ) {
                    port = Some(Port::Serial(other.name.clone()));
                }
            }
            if row(
                ICON_LAN,
                "Over the network…",
                "A serial-to-Ethernet converter, or an instrument with a network socket",
            ) {
                next = self.network_page();
            }
            if row(
                ICON_EDIT,
                "Another serial port…",
                "One that is not in this list, by its name",
            ) {
                next = self.device_page();
            }
        }
        if row(
            ICON_SCIENCE,
            "Simulated pumps",
            "For trying things out. Their sales go into this site's books",
        ) {
            port = Some(Port::Simulator);
        }
        if self.ports.is_empty() && !draft.is_demo {
            Text::new("This computer lists no serial port. Plug in the adapter, then look again.")
                .muted()
                .paragraph(ui);
        }
        if Button::new("Look again")
            .icon(ICON_REFRESH)
            .height(footer.available_height())
            .show(footer)
        {
            self.ports = list_ports();
        }
        port.map_or(Ok(next), |port| {
            with_port(self.index, &self.config, port, draft)
        })
    }
}

const WAITS: [(FieldId, (&str, std::ops::RangeInclusive<u64>)); 2] = [
    (FieldId::ReplyWait, LoopConfig::REPLY_MS),
    (FieldId::CommandGap, LoopConfig::GAP_MS),
];

fn read_settings(
    form: &Form,
    index: Option<usize>,
    old: &LoopConfig,
    draft: &Draft,
) -> Result<(&'static Protocol, LoopConfig), DialogError> {
    let protocol = *form
        .chosen(FieldId::Protocol, Protocol::ALL)
        .ok_or(DialogError::NoProtocolChosen)?;
    let mut config = LoopConfig {
        name: form.need(FieldId::Name, name)?,
        protocol: protocol.name.into(),
        baud: form.read(FieldId::BaudRate, within(LoopConfig::BAUD_RATES))?,
        parity: form.chosen(FieldId::Parity, PARITIES).flatten(),
        echo: form
            .chosen(FieldId::Echo, EchoSetting::ALL)
            .copied()
            .unwrap_or(old.echo),
        ..old.clone()
    };
    if draft
        .site
        .loops
        .iter()
        .enumerate()
        .any(|(place, other)| Some(place) != index && other.name == config.name)
    {
        return Err(DialogError::LoopNameTaken { name: config.name });
    }
    if protocol.needs_tcp && matches!(config.port, Port::Serial(_)) {
        return Err(DialogError::NeedsNetworkPort {
            protocol: protocol.label,
        });
    }
    if config.protocol != old.protocol {
        // One protocol's own settings mean nothing to another, except among the links of one instrument.
        let keeps_arms = protocol.has_arms();
        config.options.clear();
        for point in &mut config.points {
            point
                .format
                .options
                .retain(|key, _| keeps_arms && key == PointFormat::ARM);
            point.simulate = None;
        }
    }
    for (id, (key, range)) in WAITS {
        match form.read(id, within(range))? {
            Some(milliseconds) => config.options.insert(key.into(), milliseconds.into()),
            None => config.options.shift_remove(key),
        };
    }
    let direction = form
        .chosen(FieldId::Direction, DirectionControl::ALL)
        .copied();
    config.set_direction(direction.unwrap_or_default());
    Ok((protocol, config))
}

pub fn keep(index: Option<usize>, config: LoopConfig, draft: &mut Draft) {
    match index.and_then(|index| draft.site.loops.get_mut(index)) {
        Some(old) => *old = config,
        None => draft.site.loops.push(config),
    }
}

fn settings_page(index: Option<usize>, config: LoopConfig) -> Box<dyn Page> {
    let protocol = place_of(
        Protocol::ALL.iter().map(|protocol| protocol.name),
        &config.protocol,
    );
    let [reply, gap] = WAITS.map(|(id, (key, _))| {
        let stated = config.options.get(key).map(ToString::to_string);
        Field::number(id, "ms")
            .hint("find out")
            .with(stated.unwrap_or_default())
    });
    let mut fields = vec![
        Field::choice(
            FieldId::Protocol,
            Protocol::ALL.iter().map(|protocol| protocol.label),
            protocol,
        ),
        Field::number(FieldId::BaudRate, "")
            .hint("the usual one")
            .with(config.baud.map(|baud| baud.to_string()).unwrap_or_default()),
        Field::words(FieldId::Name).with(&config.name).beside(),
        reply,
        gap.beside(),
        Field::choice(
            FieldId::Parity,
            ["Usual", "None", "Even", "Odd"],
            place_of(PARITIES, config.parity),
        ),
        Field::choice(
            FieldId::Echo,
            ["Find out", "On", "Off"],
            place_of(EchoSetting::ALL, &config.echo),
        ),
    ];
    if matches!(config.port, Port::Serial(_)) {
        let chosen = place_of(DirectionControl::ALL, &config.direction());
        fields.push(Field::choice(
            FieldId::Direction,
            ["Automatic", "By RTS", "By RTS, inverted"],
            chosen,
        ));
    }
    let title = format!("Loop {} on {}", config.name, config.port);
    let for_port = config.clone();
    let is_new = index.is_none();
    let page = FormPage::new(
        title,
        fields,
        if is_new { "Look for pumps" } else { "Done" },
        move |form, draft| {
            let (protocol, config) = read_settings(form, index, &config, draft)?;
            if is_new {
                return Ok(Next::Open(ScanPage::start(draft, protocol, None, config)));
            }
            keep(index, config, draft);
            Ok(Next::Close)
        },
    );
    let page = page.explained(if is_new {
        "Have every nozzle hung up while it looks: a pump of another make may take the questions \
         for commands."
    } else {
        ""
    });
    let page = page.or(true, "Other port…", move |_, _| {
        Ok(Next::Only(PortPage::open(index, for_port.clone())))
    });
    Box::new(page.or(!is_new, "Remove", move |_, draft| {
        index
            .into_iter()
            .for_each(|index| drop(draft.site.loops.remove(index)));
        Ok(Next::Close)
    }))
}
