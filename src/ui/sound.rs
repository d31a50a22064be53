//! Chimes, played by a program that the system already has, so that building needs no audio library.

use std::f32::consts::TAU;
use std::path::Path;
use std::process::{Command, Stdio};

use crossbeam_channel::{Sender, bounded};

use super::attention::Chime;

const SAMPLE_RATE: u32 = 22_050;
const NOTE_SECONDS: f32 = 0.28;
const FILE_VARIABLE: &str = "FORECOURT_CHIME";

/// Each player is tried in turn. The file's name is the last argument, except on Windows.
const PLAYERS: &[&[&str]] = if cfg!(windows) {
    &[&[
        "powershell",
        "-NoProfile",
        "-Command",
        "(New-Object Media.SoundPlayer $env:FORECOURT_CHIME).PlaySync()",
    ]]
} else if cfg!(target_os = "macos") {
    &[&["afplay"]]
} else {
    &[&["pw-play"], &["paplay"], &["aplay", "-q"]]
};

fn write_wave(path: &Path, chime: Chime) -> hound::Result<()> {
    let hertz: &[f32] = match chime {
        Chime::Calling => &[988.0, 784.0],
        Chime::Alarm => &[1175.0, 880.0, 1175.0, 880.0, 1175.0, 880.0],
        Chime::Unpaid => &[523.0, 523.0, 523.0],
    };
    let format = hound::WavSpec {
        channels: 1,
        sample_rate: SAMPLE_RATE,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut wave = hound::WavWriter::create(path, format)?;
    for pitch in hertz {
        for sample in 0..(NOTE_SECONDS * SAMPLE_RATE as f32) as u32 {
            let time = sample as f32 / SAMPLE_RATE as f32;
            // A short rise and a fade to nothing keep the notes from clicking.
            let loudness = (time * 200.0).min(1.0) * (1.0 - time / NOTE_SECONDS).powi(2);
            wave.write_sample(((time * pitch * TAU).sin() * loudness * 16_000.0) as i16)?;
        }
    }
    wave.finalize()
}

fn play(path: &Path) -> bool {
    PLAYERS
        .iter()
        .filter_map(|command| command.split_first())
        .any(|(program, arguments)| {
            let mut command = Command::new(program);
            command
                .args(arguments)
                .args(Some(path).filter(|_| !cfg!(windows)))
                .env(FILE_VARIABLE, path);
            let status = command
                .stdin(Stdio::null())
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .status();
            status.is_ok_and(|status| status.success())
        })
}

pub(super) struct Speaker(Sender<Chime>);

impl Speaker {
    /// A system that cannot play stays silent; the window still asks for attention.
    pub fn start() -> Self {
        let (sender, chimes) = bounded(1);
        let _ = std::thread::Builder::new()
            .name("sound".into())
            .spawn(move || {
                for chime in chimes {
                    let file = tempfile::Builder::new()
                        .suffix(".wav")
                        .tempfile()
                        .map(|file| file.into_temp_path());
                    let _ = file.is_ok_and(|path| write_wave(&path, chime).is_ok() && play(&path));
                }
            });
        Self(sender)
    }

    /// The chime is dropped if one is playing and another is waiting.
    pub fn play(&self, chime: Chime) {
        let _ = self.0.try_send(chime);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chime_is_an_audible_wave_that_ends_in_silence() {
        let file = tempfile::NamedTempFile::new().unwrap();
        write_wave(file.path(), Chime::Calling).unwrap();
        let samples: Vec<i16> = hound::WavReader::open(file.path())
            .unwrap()
            .samples()
            .flatten()
            .collect();
        assert_eq!((samples.len(), samples.last()), (12_348, Some(&0)));
        assert!(samples.iter().max() > Some(&12_000));
    }
}
