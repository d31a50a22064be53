//! Every colour, size and font of the window.

use std::sync::Arc;

use egui::epaint::text::VariationCoords;
use egui::{
    Color32, FontData, FontDefinitions, FontFamily, FontId, Stroke, TextStyle, Theme, Visuals, vec2,
};

/// Nothing that is tapped is smaller than this.
pub const TARGET: f32 = 44.0;
pub const LARGE_TARGET: f32 = 56.0;
pub const GAP: f32 = 8.0;
pub const PADDING: f32 = 12.0;
pub const RADIUS: f32 = 10.0;
pub const TOP_BAR: f32 = 64.0;
pub const RAIL: f32 = 72.0;
pub const TABLE_ROW: f32 = 30.0;

pub const SMALL: f32 = 13.0;
pub const BODY: f32 = 15.0;
pub const LARGE: f32 = 18.0;
pub const TITLE: f32 = 22.0;
pub const HUGE: f32 = 40.0;

const BOLD_FAMILY: &str = "bold";

pub fn regular(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(BOLD_FAMILY.into()))
}

pub fn icons(size: f32) -> FontId {
    FontId::new(
        size,
        FontFamily::Name(egui_material_icons::FONT_FAMILY.into()),
    )
}

/// A tone is a colour that means something, in its three uses.
#[derive(Clone, Copy, PartialEq)]
pub struct Tone {
    pub fill: Color32,
    pub on_fill: Color32,
    /// The ink is for text and lines on an ordinary surface.
    pub ink: Color32,
}

pub struct Palette {
    pub backdrop: Color32,
    pub surface: Color32,
    pub line: Color32,
    pub text: Color32,
    pub muted: Color32,
    pub scrim: Color32,
    pub neutral: Tone,
    /// The accent marks the action to take, or an authorised pump.
    pub accent: Tone,
    /// Someone is waiting.
    pub attention: Tone,
    /// Fuel flows; all is well.
    pub good: Tone,
    /// A pump is stopped, or something is at fault.
    pub danger: Tone,
    /// Money is owed.
    pub owed: Tone,
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

const fn tone(fill: u32, on_fill: u32, ink: u32) -> Tone {
    Tone {
        fill: rgb(fill),
        on_fill: rgb(on_fill),
        ink: rgb(ink),
    }
}

const DARK: Palette = Palette {
    backdrop: rgb(0x0D1218),
    surface: rgb(0x171E27),
    line: rgb(0x2A3441),
    text: rgb(0xEDF2F8),
    muted: rgb(0x97A5B8),
    scrim: Color32::from_black_alpha(170),
    neutral: tone(0x263140, 0xEDF2F8, 0x97A5B8),
    accent: tone(0x2469E0, 0xFFFFFF, 0x7DB1FF),
    attention: tone(0xFFB224, 0x231600, 0xFFC45C),
    good: tone(0x14804A, 0xFFFFFF, 0x4FD693),
    danger: tone(0xD42B32, 0xFFFFFF, 0xFF8589),
    owed: tone(0x6E4BD8, 0xFFFFFF, 0xBBA6FF),
};

const LIGHT: Palette = Palette {
    backdrop: rgb(0xE9EDF2),
    surface: rgb(0xFFFFFF),
    line: rgb(0xD0D8E2),
    text: rgb(0x141C27),
    muted: rgb(0x566478),
    scrim: Color32::from_black_alpha(110),
    neutral: tone(0xDFE5ED, 0x141C27, 0x566478),
    accent: tone(0x1F62D6, 0xFFFFFF, 0x1A56BD),
    attention: tone(0xFFB224, 0x231600, 0x8F5700),
    good: tone(0x14804A, 0xFFFFFF, 0x0F7040),
    danger: tone(0xD42B32, 0xFFFFFF, 0xBD1E25),
    owed: tone(0x6E4BD8, 0xFFFFFF, 0x5B38C4),
};

/// These colours are for the lines and bars of a chart. They differ in lightness too, and show on
/// both themes.
pub const SERIES: [Color32; 8] = [
    rgb(0x3B82F6),
    rgb(0xF59E0B),
    rgb(0x10B981),
    rgb(0xE5559B),
    rgb(0x8B5CF6),
    rgb(0x22B8CF),
    rgb(0xA3A324),
    rgb(0x8A94A3),
];

pub fn palette(ui: &egui::Ui) -> &'static Palette {
    if ui.visuals().dark_mode {
        &DARK
    } else {
        &LIGHT
    }
}

impl Palette {
    /// Gives the surface's colour, tinted with a tone.
    pub fn wash(&self, tone: Tone) -> Color32 {
        self.surface.lerp_to_gamma(tone.fill, 0.16)
    }

    pub fn hairline(&self) -> Stroke {
        Stroke::new(1.0, self.line)
    }
}

pub fn install(context: &egui::Context) {
    context.set_fonts(fonts());
    egui_material_icons::initialize(context);
    for (theme, colours, base) in [
        (Theme::Dark, &DARK, Visuals::dark()),
        (Theme::Light, &LIGHT, Visuals::light()),
    ] {
        context.style_mut_of(theme, |style| {
            style.visuals = Visuals {
                override_text_color: Some(colours.text),
                panel_fill: colours.backdrop,
                window_fill: colours.surface,
                window_stroke: colours.hairline(),
                faint_bg_color: colours.surface.lerp_to_gamma(colours.neutral.fill, 0.35),
                ..base
            };
            style.visuals.widgets.noninteractive.bg_stroke = colours.hairline();
            style.text_styles.insert(TextStyle::Body, regular(BODY));
            style.spacing.item_spacing = vec2(GAP, GAP);
            style.spacing.scroll = egui::style::ScrollStyle::thin();
            style.interaction.selectable_labels = false;
        });
    }
}

/// The font is Inter in two weights. egui's own fonts supply any letter that Inter lacks.
fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts
        .families
        .get(&FontFamily::Proportional)
        .cloned()
        .unwrap_or_default();
    let faces = [
        ("inter", 430.0, FontFamily::Proportional),
        ("inter-bold", 650.0, FontFamily::Name(BOLD_FAMILY.into())),
    ];
    for (name, weight, family) in faces {
        let mut face = FontData::from_static(damascene_fonts_inter::INTER_VARIABLE);
        face.tweak.coords = VariationCoords::new([(b"wght", weight)]);
        fonts.font_data.insert(name.into(), Arc::new(face));
        fonts
            .families
            .insert(family, [vec![name.into()], fallbacks.clone()].concat());
    }
    fonts
}
