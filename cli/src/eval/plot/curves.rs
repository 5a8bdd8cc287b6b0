//! Error against iterations (the letter's Fig. 1), and against time.

use anyhow::{Result, ensure};
use phaseret_engine::{Method, Setting};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Area, ERROR_AXIS, GRID, TEXT, TITLE, colour, decibel_range, method_colour};
use crate::eval::measure::Results;
use crate::eval::trials::label;

/// Trials that differ in their iterations alone.
struct Curve {
    label: String,
    method: Method,
    /// Iterations, microseconds and decibels, by iterations.
    points: Vec<[f64; 3]>,
}

fn curves(results: &Results) -> Vec<Curve> {
    let mut curves: Vec<Curve> = Vec::new();
    for (trial, settings) in results.trials.iter().enumerate() {
        let label = label(settings, &results.trials, Some(Setting::Iterations));
        let score = results.summary(trial);
        let point =
            [settings.iterations() as f64, score.median_microseconds, score.convergence_db()];
        match curves.iter_mut().find(|curve| curve.label == label) {
            Some(curve) => curve.points.push(point),
            None => curves.push(Curve { label, method: settings.method(), points: vec![point] }),
        }
    }
    curves.iter_mut().for_each(|curve| curve.points.sort_by(|a, b| a[0].total_cmp(&b[0])));
    curves
}

fn values(curves: &[Curve], axis: usize) -> impl Iterator<Item = f64> {
    curves.iter().flat_map(move |curve| curve.points.iter().map(move |point| point[axis]))
}

fn legend_line((x, y): (i32, i32), style: ShapeStyle) -> PathElement<(i32, i32)> {
    PathElement::new([(x, y), (x + 22, y)], style)
}

/// Methods without iterations are dashed lines across every panel.
pub fn draw_iterations(area: &Area<'_>, results: &Results) -> Result<()> {
    let curves = curves(results);
    let has_panel = |&&method: &&Method| {
        method.is_iterative() && curves.iter().any(|curve| curve.method == method)
    };
    let methods: Vec<Method> = Method::ALL.iter().rev().filter(has_panel).copied().collect();
    ensure!(!methods.is_empty(), "--figure iterations needs an iterative method");
    let errors = decibel_range(values(&curves, 2));
    let most = values(&curves, 0).fold(1.0, f64::max);
    let title = format!("Average error of {}; look-ahead in brackets", results.counted_files());
    let panels =
        area.titled(&title, TITLE)?.split_evenly((methods.len().div_ceil(2), methods.len().min(2)));

    for (panel, &method) in panels.iter().zip(&methods) {
        // The legend gets room of its own, to the right of the curves.
        let mut chart = ChartBuilder::on(panel)
            .margin(10)
            .x_label_area_size(44)
            .y_label_area_size(58)
            .build_cartesian_2d(0.0..most * 1.65, errors.clone())?;
        (chart
            .configure_mesh()
            .bold_line_style(GRID)
            .light_line_style(TRANSPARENT)
            .label_style(TEXT))
        .x_desc("iterations (frame updates per hop)")
        .y_desc("spectral convergence (dB)")
        .x_label_formatter(&|&value| {
            if value <= most { format!("{value:.0}") } else { String::new() }
        })
        .y_label_formatter(&|value| format!("{value:.0}"))
        .draw()?;
        let own = curves.iter().filter(|curve| curve.method == method);
        for (index, curve) in
            own.chain(curves.iter().filter(|curve| !curve.method.is_iterative())).enumerate()
        {
            let style = colour(index).stroke_width(2);
            let series = if curve.method == method {
                let points = curve.points.iter().map(|&[iterations, _, error]| (iterations, error));
                chart.draw_series(LineSeries::new(points, style.filled()).point_size(3))?
            } else {
                let error = curve.points[0][2];
                chart.draw_series(DashedLineSeries::new(
                    [(0.0, error), (most, error)],
                    6,
                    5,
                    style,
                ))?
            };
            series.label(&curve.label).legend(move |at| legend_line(at, style));
        }
        (chart.configure_series_labels().position(SeriesLabelPosition::UpperRight))
            .label_font((super::FONT, 15))
            .background_style(WHITE)
            .border_style(GRID)
            .draw()?;
    }
    Ok(())
}

type Pixel = (i32, i32);

/// The points of a line, and some between them.
fn pixels_along(line: &[Pixel]) -> impl Iterator<Item = Pixel> {
    const STEPS: i32 = 40;
    let between = line.windows(2).flat_map(|ends| {
        let (x, y) = ends[0];
        let (to_x, to_y) = ends[1];
        (1..STEPS).map(move |step| (x + (to_x - x) * step / STEPS, y + (to_y - y) * step / STEPS))
    });
    line.iter().copied().chain(between)
}

/// Above a point or below it, whichever is further from all that is `taken`.
fn freest_place((x, y): Pixel, taken: &[Pixel]) -> Pixel {
    const DISTANCE: i32 = 16;
    /// A squared distance in pixels, beyond which more room is no better.
    const ENOUGH: i32 = 14 * 14;
    let room = |place: &Pixel| {
        let distances =
            taken.iter().map(|other| (other.0 - place.0).pow(2) + (other.1 - place.1).pow(2));
        distances.fold(ENOUGH, i32::min)
    };
    [(x, y + DISTANCE), (x, y - DISTANCE)].into_iter().max_by_key(room).unwrap_or((x, y))
}

pub fn draw_cost(area: &Area<'_>, results: &Results) -> Result<()> {
    let curves = curves(results);
    let fastest = values(&curves, 1).fold(f64::MAX, f64::min);
    let slowest = values(&curves, 1).fold(0.0, f64::max);
    let title = format!(
        "Quality against cost on {}: iterations at the points, look-ahead in brackets",
        results.counted_files()
    );
    let steps = (-1..8).flat_map(|power| [1.0, 2.0, 5.0].map(|step| step * 10f64.powi(power)));
    let times = (fastest / 1.5).max(0.1)..slowest.max(0.1) * 1.5;
    let ticks: Vec<f64> = steps.filter(|step| times.contains(step)).collect();
    let mut chart = ChartBuilder::on(area)
        .caption(title, TITLE)
        .margin(14)
        .x_label_area_size(50)
        .y_label_area_size(64)
        .build_cartesian_2d(
            times.log_scale().with_key_points(ticks),
            decibel_range(values(&curves, 2)),
        )?;
    (chart.configure_mesh().bold_line_style(GRID).light_line_style(TRANSPARENT).label_style(TEXT))
        .x_desc("median time per frame, with analysis (µs)")
        .y_desc(ERROR_AXIS)
        .x_label_formatter(&|value| format!("{value}"))
        .y_label_formatter(&|value| format!("{value:.0}"))
        .draw()?;
    for curve in &curves {
        let style = method_colour(curve.method).filled().stroke_width(2);
        let points = curve.points.iter().map(|&[_, time, error]| (time, error));
        (chart.draw_series(LineSeries::new(points, style).point_size(5))?)
            .label(&curve.label)
            .legend(move |(x, y)| Circle::new((x + 10, y), 5, style));
    }
    let pixel = |&[_, time, error]: &[f64; 3]| chart.backend_coord(&(time, error));
    let lines =
        Vec::from_iter(curves.iter().map(|curve| Vec::from_iter(curve.points.iter().map(pixel))));
    let mut taken = Vec::from_iter(lines.iter().flat_map(|line| pixels_along(line)));
    for (curve, line) in curves.iter().zip(&lines).filter(|(curve, _)| curve.method.is_iterative())
    {
        let style = (super::FONT, 14).into_font().color(&method_colour(curve.method));
        let style = style.pos(Pos::new(HPos::Center, VPos::Center));
        for (point, &at) in curve.points.iter().zip(line) {
            let place = freest_place(at, &taken);
            taken.push(place);
            area.draw_text(&point[0].to_string(), &style, place)?;
        }
    }
    (chart.configure_series_labels().position(SeriesLabelPosition::UpperRight))
        .label_font(TEXT)
        .background_style(WHITE)
        .border_style(GRID)
        .draw()?;
    Ok(())
}
