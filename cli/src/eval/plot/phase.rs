//! A spectrogram beside the error of its rebuilt phase: the DAFx paper's Fig. 1.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use anyhow::Result;
use phaseret_engine::{Analyzer, reconstruct};
use plotters::prelude::*;
use plotters::style::colors::colormaps::ViridisRGB;

use super::{Area, SIZE, TEXT, TITLE};
use crate::eval::measure::{Clip, Results};

/// Levels are shown down to this, relative to the peak. Below it the phase is left blank.
const FLOOR_DB: f32 = -70.0;

/// The most columns that are kept; more could not be seen.
const MAX_COLUMNS: usize = 1024;

/// For each kept frame and bin: the magnitude, and the phase error as a share of π.
type Cells = Vec<Vec<(f32, f32)>>;

fn analyse(clip: &Clip, results: &Results) -> Result<Cells> {
    let settings = &results.trials[0];
    let rebuilt = reconstruct(settings, 1, &clip.samples)?;
    let both: Vec<f32> = clip.samples.iter().zip(rebuilt).flat_map(|(&a, b)| [a, b]).collect();
    let frames = clip.samples.len().div_ceil(settings.hop());
    let mut cells = Cells::new();
    let mut analyzer = Analyzer::new(settings, 2)?;
    let mut keep = |frame: phaseret_engine::AnalyzedFrame<'_>| {
        if usize::try_from(frame.index())
            .is_ok_and(|n| n < frames && n % frames.div_ceil(MAX_COLUMNS) == 0)
        {
            let phases: Vec<f32> = frame.phases().collect();
            let (original, rebuilt) = phases.split_at(settings.bins());
            let errors = original
                .iter()
                .zip(rebuilt)
                .map(|(a, b)| ((a - b + PI).rem_euclid(TAU) - PI).abs() / PI);
            cells.push(frame.magnitudes().iter().copied().zip(errors).collect());
        }
    };
    analyzer.process(&both, &mut keep)?;
    analyzer.flush(keep);
    Ok(cells)
}

struct Panel<'a> {
    title: String,
    unit: &'a str,
    scale: Range<f32>,
    /// The value at a share of the width and of the height, if there is one.
    value: &'a dyn Fn(f64, f64) -> Option<f32>,
}

fn draw_panel(area: &Area<'_>, panel: &Panel<'_>, seconds: f64, kilohertz: f64) -> Result<()> {
    let Range { start, end } = panel.scale;
    let shade = |value: f32| ViridisRGB.get_color_normalized(value.clamp(start, end), start, end);
    let (picture, key) = area.split_vertically(SIZE.1 - 80);
    let mut chart = ChartBuilder::on(&picture)
        .caption(&panel.title, TITLE)
        .margin(12)
        .x_label_area_size(46)
        .y_label_area_size(58)
        .build_cartesian_2d(0.0..seconds, 0.0..kilohertz)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .label_style(TEXT)
        .x_labels(8)
        .x_desc("time (s)")
        .y_desc("frequency (kHz)")
        .draw()?;
    let pixels = chart.plotting_area().strip_coord_spec();
    let (width, height) = pixels.dim_in_pixel();
    for (x, y) in (0..width).flat_map(|x| (0..height).map(move |y| (x, y))) {
        let across = f64::from(x) / f64::from(width);
        let up = f64::from(height - 1 - y) / f64::from(height);
        if let Some(value) = (panel.value)(across, up) {
            pixels.draw_pixel((x as i32, y as i32), &shade(value))?;
        }
    }

    let mut key = ChartBuilder::on(&key)
        .margin(8)
        .margin_left(70)
        .margin_right(18)
        .x_label_area_size(46)
        .build_cartesian_2d(start..end, 0.0..1.0)?;
    key.configure_mesh()
        .disable_mesh()
        .set_all_tick_mark_size(5)
        .label_style(TEXT)
        .x_labels(8)
        .x_desc(panel.unit)
        .draw()?;
    let at = |step: u8| start + (end - start) * f32::from(step) / 255.0;
    key.draw_series((0..255).map(|step| {
        Rectangle::new([(at(step), 0.0), (at(step + 1), 1.0)], shade(at(step)).filled())
    }))?;
    Ok(())
}

pub fn draw(area: &Area<'_>, results: &Results, seconds: u32) -> Result<()> {
    let path = &results.files[0].0;
    let clip = Clip::read(path, seconds)?;
    let cells = analyse(&clip, results)?;
    let peak = cells.iter().flatten().fold(f32::MIN_POSITIVE, |peak, cell| peak.max(cell.0));
    let level = |magnitude: f32| 20.0 * (magnitude / peak).log10();
    // Frequencies above the highest that sounds are left out.
    let highest =
        |column: &Vec<(f32, f32)>| column.iter().rposition(|cell| level(cell.0) > FLOOR_DB + 20.0);
    let bins = cells.iter().filter_map(highest).max().unwrap_or(0) + 1;
    // Where a pixel covers several bins, it shows the strongest.
    let cell = |across: f64, up: f64| {
        let first = (up * bins as f64) as usize;
        let covered = cells[(across * cells.len() as f64) as usize][first..bins]
            .iter()
            .take(bins.div_ceil(512));
        covered.copied().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    };

    let panels = [
        Panel {
            title: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            unit: "magnitude (dB, relative to the peak)",
            scale: FLOOR_DB..0.0,
            value: &|across, up| Some(level(cell(across, up).0)),
        },
        Panel {
            title: format!("Phase error of {}", results.label(0)),
            unit: "absolute phase error (π rad); white: too quiet to tell",
            scale: 0.0..1.0,
            value: &|across, up| {
                Some(cell(across, up)).filter(|cell| level(cell.0) > FLOOR_DB).map(|cell| cell.1)
            },
        },
    ];
    let rate = f64::from(clip.rate);
    let kilohertz = bins as f64 * rate / results.trials[0].fft_size() as f64 / 1e3;
    for (area, panel) in area.split_evenly((1, 2)).iter().zip(&panels) {
        draw_panel(area, panel, clip.samples.len() as f64 / rate, kilohertz)?;
    }
    Ok(())
}
