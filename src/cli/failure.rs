//! Shows why the window has failed, in a plain window that needs no OpenGL.

use std::num::NonZeroU32;
use std::process::{Command, Stdio};
use std::rc::Rc;

use egui::epaint::text::{FontDefinitions, Fonts, TextOptions};
use egui::{Color32, FontId};
use softbuffer::{Context, Surface};
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

use super::Outcome;

const MARGIN: usize = 28;
const TEXT_SIZE: f32 = 18.0;

/// A process can open a display only once, so another process shows the text. Nobody waits for it.
pub(super) fn show(text: &str) {
    let start = |program| {
        Command::new(program)
            .args(["show-failure", "--", text])
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
    };
    let _ = std::env::current_exe().and_then(start);
}

struct Message {
    text: String,
    surface: Option<Surface<Rc<Window>, Rc<Window>>>,
}

/// Paints dark text on white.
fn paint(text: &str, pixels: &mut [u32], width: usize) {
    pixels.fill(0x00ff_ffff);
    let mut fonts = Fonts::new(TextOptions::default(), FontDefinitions::default());
    let wrap = width.saturating_sub(2 * MARGIN) as f32;
    let galley = fonts.with_pixels_per_point(1.0).layout(
        text.into(),
        FontId::proportional(TEXT_SIZE),
        Color32::BLACK,
        wrap,
    );
    let atlas = fonts.image();
    for (row, glyph) in galley
        .rows
        .iter()
        .flat_map(|row| row.glyphs.iter().map(move |glyph| (row, glyph)))
    {
        let corner = row.pos + glyph.pos.to_vec2() + glyph.uv_rect.offset;
        let [[left, top], [right, bottom]] =
            [glyph.uv_rect.min, glyph.uv_rect.max].map(|point| point.map(usize::from));
        for (x, y) in (top..bottom).flat_map(|y| (left..right).map(move |x| (x, y))) {
            let ink = atlas
                .pixels
                .get(y * atlas.width() + x)
                .map_or(0, Color32::a);
            let place = (MARGIN + corner.y.round() as usize + y - top) * width
                + MARGIN
                + corner.x.round() as usize
                + x
                - left;
            if let Some(pixel) = pixels.get_mut(place) {
                *pixel = (*pixel).min(u32::from(255 - ink) * 0x0001_0101);
            }
        }
    }
}

impl Message {
    fn draw(&mut self) -> Option<()> {
        let surface = self.surface.as_mut()?;
        let size = surface.window().inner_size();
        surface
            .resize(NonZeroU32::new(size.width)?, NonZeroU32::new(size.height)?)
            .ok()?;
        let mut buffer = surface.buffer_mut().ok()?;
        paint(&self.text, &mut buffer, size.width as usize);
        buffer.present().ok()
    }
}

impl ApplicationHandler for Message {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let attributes = Window::default_attributes()
            .with_title("Forecourt cannot go on")
            .with_inner_size(LogicalSize::new(760, 340));
        let window = events.create_window(attributes).ok().map(Rc::new);
        self.surface = window
            .and_then(|window| Surface::new(&Context::new(window.clone()).ok()?, window).ok());
        if self.surface.is_none() {
            events.exit();
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::RedrawRequested => drop(self.draw()),
            WindowEvent::CloseRequested => events.exit(),
            _ => {}
        }
    }
}

pub(super) fn run(text: String) -> Outcome {
    Ok(EventLoop::new()?.run_app(&mut Message {
        text,
        surface: None,
    })?)
}
