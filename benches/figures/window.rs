//! What a frame costs, and how often an idle window asks for one.

use std::time::{Duration, Instant};

use egui::{Rect, vec2};
use forecourt::api::PointState;
use forecourt::domain::{PointNumber, Terms};
use forecourt::testing::{Rig, VirtualStation, console_on};
use forecourt::ui::console::Console;
use forecourt::ui::session::Backend;
use forecourt::ui::tokens;
use serde_json::{Value, json};

use super::{millis, percentile};

/// Builds and tessellates one at 1920×1080. Gives how soon the next is wanted.
fn frame(context: &egui::Context, console: &mut Console<VirtualStation>) -> Duration {
    let time = console.backend.rig.time();
    let screen_rect = Some(Rect::from_min_size(egui::Pos2::ZERO, vec2(1920.0, 1080.0)));
    let mut output = context.run_ui(
        egui::RawInput {
            screen_rect,
            time: Some(time.as_secs_f64()),
            ..Default::default()
        },
        |ui| {
            console.call_attention(ui.ctx(), time);
            console.show(ui);
        },
    );
    output.textures_delta.clear();
    std::hint::black_box(context.tessellate(output.shapes, 1.0));
    output.viewport_output[&egui::ViewportId::ROOT].repaint_delay
}

pub fn frames() {
    let mut site = forecourt::testing::kinds::KINDS[0].site();
    let point =
        |number: u16| json!({"number": number + 1, "address": number % 16 + 1, "grades": [1]});
    let config = |index: u16| json!({"name": index.to_string(), "protocol": "tokheim", "port": "sim", "points": (index * 16..index * 16 + 16).map(point).collect::<Value>()});
    site["loops"] = (0..4).map(config).collect();
    let context = egui::Context::default();
    let mut console = console_on(Rig::ready(&site));
    tokens::install(&context);
    (0..5).for_each(|_| _ = frame(&context, &mut console));

    // The station asks for a frame whenever its snapshot is new.
    let mut frames = 0;
    let mut due = Duration::ZERO;
    let mut shown = console.backend.snapshot();
    for _ in 0..6000 {
        console.backend.rig.run_for(Duration::from_millis(20));
        let now = console.backend.rig.time();
        let snapshot = console.backend.snapshot();
        if now >= due || std::mem::replace(&mut shown, snapshot.clone()) != snapshot {
            frames += 1;
            due = now + frame(&context, &mut console);
        }
    }
    println!(
        "idle: {:.2} frames a second",
        f64::from(frames) / (console.backend.rig.time().as_secs_f64() - 25.0)
    );

    for point in (1..=64).map(PointNumber) {
        console.backend.rig.lift(point, 1, "500");
        console
            .backend
            .rig
            .authorize(point, Terms::default())
            .unwrap();
    }
    console.backend.rig.run_to_rest();
    assert!(
        console
            .backend
            .snapshot()
            .points
            .iter()
            .all(|point| point.state == PointState::Fueling)
    );
    let time_one = |_| {
        console.backend.rig.run_for(Duration::from_millis(100));
        let began = Instant::now();
        frame(&context, &mut console);
        began.elapsed()
    };
    let times = &mut (0..500).map(time_one).collect::<Vec<_>>();
    println!(
        "a frame and its snapshots, 64 fuelling: median {:.2} ms, p99 {:.2} ms",
        millis(percentile(times, 50)),
        millis(percentile(times, 99))
    );
}
