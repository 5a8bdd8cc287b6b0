//! The video and the further sound in a file, which no output gets.

use std::fs::File;
use std::io::Read;

use anyhow::Result;
use symphonia::core::formats::{FormatReader, TrackType};

use crate::audio::ffmpeg::Ffmpeg;

#[derive(Clone, Copy, Default)]
pub struct OtherTracks {
    pub has_video: bool,
    /// Besides the one that is decoded.
    pub sounds: usize,
}

impl OtherTracks {
    pub(super) fn of(format: &dyn FormatReader) -> Self {
        let count =
            |kind| format.tracks().iter().filter(|it| it.track_type() == Some(kind)).count();
        Self {
            has_video: count(TrackType::Video) > 0,
            sounds: count(TrackType::Audio).saturating_sub(1),
        }
    }

    pub fn ask_ffmpeg(file: &File) -> Result<Self> {
        let mut ffmpeg = Ffmpeg::reading(file)?;
        // This format starts with a line for each track. A capital V leaves out cover art.
        let mut listing = ffmpeg.args("-map 0:V? -map 0:a -c copy -t 0 -f framecrc").output()?;
        ffmpeg.run()?;
        let mut text = String::new();
        listing.read_to_string(&mut text)?;
        let kinds = || text.lines().filter(|line| line.starts_with("#media_type"));
        Ok(Self {
            has_video: kinds().any(|line| line.ends_with("video")),
            sounds: kinds().filter(|line| line.ends_with("audio")).count().saturating_sub(1),
        })
    }

    /// `None` if there are none.
    pub fn description(self) -> Option<String> {
        let sounds = match self.sounds {
            0 => None,
            1 => Some("1 more audio track".to_owned()),
            count => Some(format!("{count} more audio tracks")),
        };
        let parts = self.has_video.then(|| "the video".to_owned()).into_iter().chain(sounds);
        parts.reduce(|video, sounds| format!("{video} and {sounds}"))
    }
}
