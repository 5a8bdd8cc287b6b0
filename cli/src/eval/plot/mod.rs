//! The results as pictures.

mod boxes;
mod curves;
mod phase;

use std::io::BufWriter;
use std::ops::Range;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use phaseret_cli::output::Output;
use phaseret_engine::Method;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::measure::Results;
use super::trials::Preset;

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

const SIZE: (u32, u32) = (1200, 720);
const FONT: &str = "sans-serif";
const TITLE: (&str, u32) = (FONT, 22);
const TEXT: (&str, u32) = (FONT, 17);
const GRID: RGBColor = RGBColor(225, 225, 225);
const ERROR_AXIS: &str = "spectral convergence (dB, lower is better)";

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 8] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(0, 0, 0),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(130, 130, 130),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Figure {
    /// The first file's spectrogram beside the first setting's phase error
    Phase,
    /// The spread of errors over the files
    Boxes,
    /// Error against iterations, a panel for each method
    Iterations,
    /// Error against time per frame
    Cost,
}

impl Figure {
    pub fn suiting(preset: Option<Preset>, results: &Results) -> Self {
        let mut iterative = results.trials.iter().filter(|trial| trial.method().is_iterative());
        let first = iterative.next().map(|trial| trial.iterations());
        match preset {
            Some(Preset::Cost | Preset::Table5) => Self::Cost,
            _ if iterative.any(|trial| Some(trial.iterations()) != first) => Self::Iterations,
            _ if results.files.len() == 1 && results.trials.len() == 1 => Self::Phase,
            _ => Self::Boxes,
        }
    }
}

fn colour(index: usize) -> RGBColor {
    COLOURS[index % COLOURS.len()]
}

fn method_colour(method: Method) -> RGBColor {
    colour(Method::ALL.iter().position(|&other| other == method).unwrap_or(0))
}

/// A range of decibels that holds `values`, in round numbers.
fn decibel_range(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (least, most) =
        values.fold((f64::MAX, f64::MIN), |(least, most), v| (least.min(v), most.max(v)));
    ((least - 1.0) / 5.0).floor() * 5.0..((most + 1.0) / 5.0).ceil() * 5.0
}

/// Claims the output before the measuring starts, so that a bad name wastes no time.
pub fn create(path: &Path, inputs: &[&Path]) -> Result<Output> {
    let is_png = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png"));
    ensure!(is_png, "--plot writes PNG: end {} in .png", path.display());
    Output::create(path, inputs)
}

pub fn draw(figure: Figure, results: &Results, seconds: u32, output: &Output) -> Result<()> {
    // A bundled font gives the same picture on a machine that has none.
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| anyhow!("the bundled font is damaged"))?;
    let mut pixels = vec![0; (SIZE.0 * SIZE.1 * 3) as usize];
    {
        let area = BitMapBackend::with_buffer(&mut pixels, SIZE).into_drawing_area();
        area.fill(&WHITE)?;
        match figure {
            Figure::Phase => phase::draw(&area, results, seconds)?,
            Figure::Boxes => boxes::draw(&area, results)?,
            Figure::Iterations => curves::draw_iterations(&area, results)?,
            Figure::Cost => curves::draw_cost(&area, results)?,
        }
    }
    let mut encoder = png::Encoder::new(BufWriter::new(output.file()?), SIZE.0, SIZE.1);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    Ok(writer.finish()?)
}
