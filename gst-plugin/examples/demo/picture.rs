//! Sounds side by side: the spectrogram of each, and a moment of its waveform.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use phaseret_engine::{AnalyzedFrame, Analyzer, Settings, Window};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::colors::colormaps::ViridisRGB;

use crate::Result;

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

const SIZE: (u32, u32) = (1500, 760);
const SPECTROGRAM_HEIGHT: u32 = 520;
const FONT: &str = "sans-serif";
const TEXT: (&str, u32) = (FONT, 15);

/// What is shown: the first seconds up to this frequency, and this far under the peak.
const SECONDS: f32 = 4.0;
const TOP_HERTZ: f32 = 3000.0;
const RANGE_DB: f32 = 70.0;

const MOMENT_SECONDS: f32 = 0.03;

/// Magnitudes, by frame and bin.
fn spectrogram(samples: &[f32], settings: &Settings) -> Result<Vec<Vec<f32>>> {
    let mut analyzer = Analyzer::new(settings, 1)?;
    let mut frames = Vec::new();
    let mut keep = |frame: AnalyzedFrame<'_>| {
        let centre = usize::try_from(frame.index()).map(|index| index * settings.hop());
        frames
            .extend(centre.is_ok_and(|at| at < samples.len()).then(|| frame.magnitudes().to_vec()));
    };
    analyzer.process(samples, &mut keep)?;
    analyzer.flush(keep);
    Ok(frames)
}

fn peak<'a>(values: impl IntoIterator<Item = &'a f32>) -> f32 {
    values.into_iter().fold(f32::MIN_POSITIVE, |peak, value| value.abs().max(peak))
}

/// `level` takes shares of the width and of the height, and gives decibels.
fn draw_spectrogram(
    area: &Area<'_>,
    title: &str,
    extent: [f32; 2],
    level: impl Fn(f32, f32) -> f32,
) -> Result<()> {
    let mut chart = (ChartBuilder::on(area).caption(title, (FONT, 21)).margin(12))
        .x_label_area_size(42)
        .y_label_area_size(62)
        .build_cartesian_2d(0.0..extent[0], 0.0..extent[1])?;
    (chart.configure_mesh().disable_mesh().label_style(TEXT).x_labels(6))
        .y_label_formatter(&|hertz| format!("{hertz:.0}"))
        .x_desc("time (s)")
        .y_desc("frequency (Hz)")
        .draw()?;
    let pixels = chart.plotting_area().strip_coord_spec();
    let (width, height) = pixels.dim_in_pixel();
    for (x, y) in (0..width).flat_map(|x| (0..height).map(move |y| (x, y))) {
        let level = level(x as f32 / width as f32, (height - 1 - y) as f32 / height as f32);
        let shade = ViridisRGB.get_color_normalized(level.clamp(-RANGE_DB, 0.0), -RANGE_DB, 0.0);
        pixels.draw_pixel((x as i32, y as i32), &shade)?;
    }
    Ok(())
}

fn draw_waveform(area: &Area<'_>, samples: &[f32], rate: f32, height: f32) -> Result<()> {
    let mut chart = (ChartBuilder::on(area).margin(12).x_label_area_size(42).y_label_area_size(62))
        .build_cartesian_2d(0.0..1e3 * MOMENT_SECONDS, -height..height)?;
    let mut mesh = chart.configure_mesh();
    mesh.disable_mesh()
        .label_style(TEXT)
        .y_labels(5)
        .x_desc("the waveform in the middle (ms)")
        .draw()?;
    let points =
        samples.iter().enumerate().map(|(index, &sample)| (1e3 * index as f32 / rate, sample));
    chart.draw_series(LineSeries::new(points, BLUE))?;
    Ok(())
}

/// All columns are mono, equally long, and drawn to the same scales.
pub fn draw(columns: &[(String, &[f32]); 3], rate: u32, path: &Path) -> Result<()> {
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| "the bundled font is damaged")?;
    let rate = rate as f32;
    let settings = Settings::new().with_window(Window::Hann).with_window_length(4096);
    let length = columns[0].1.len().min((SECONDS * rate) as usize);
    let moment = length / 2..length.min(length / 2 + (MOMENT_SECONDS * rate) as usize);
    let height =
        1.05 * peak(columns.iter().flat_map(|(_, samples)| &samples[moment.clone()])).max(1e-6);
    let loudest = peak(spectrogram(&columns[0].1[..length], &settings)?.iter().flatten());
    let top = TOP_HERTZ.min(rate / 2.0);

    let mut pixels = vec![u8::MAX; (SIZE.0 * SIZE.1 * 3) as usize];
    let areas =
        BitMapBackend::with_buffer(&mut pixels, SIZE).into_drawing_area().split_evenly((1, 3));
    for (area, (title, samples)) in areas.into_iter().zip(columns) {
        let (upper, lower) = area.split_vertically(SPECTROGRAM_HEIGHT);
        let frames = spectrogram(&samples[..length], &settings)?;
        draw_spectrogram(&upper, title, [length as f32 / rate, top], |across, up| {
            let bin = up * top / rate * settings.fft_size() as f32;
            20.0 * (frames[(across * frames.len() as f32) as usize][bin as usize] / loudest).log10()
        })?;
        draw_waveform(&lower, &samples[moment.clone()], rate, height)?;
    }
    let mut encoder = png::Encoder::new(BufWriter::new(File::create(path)?), SIZE.0, SIZE.1);
    encoder.set_color(png::ColorType::Rgb);
    Ok(encoder.write_header()?.write_image_data(&pixels)?)
}
