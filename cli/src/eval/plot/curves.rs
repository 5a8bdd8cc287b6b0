//! Error against iterations (the letter's Fig. 1), and against time.

use anyhow::{Result, ensure};
use phaseret_engine::{Method, Setting};
use plotters::prelude::*;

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
        let (label, score) =
            (label(settings, &results.trials, Some(Setting::Iterations)), results.summary(trial));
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
    let (errors, most) =
        (decibel_range(values(&curves, 2)), values(&curves, 0).fold(1.0, f64::max));
    let title = format!("Average error of {} file(s); look-ahead in brackets", results.files.len());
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

pub fn draw_cost(area: &Area<'_>, results: &Results) -> Result<()> {
    let curves = curves(results);
    let (fastest, slowest) =
        (values(&curves, 1).fold(f64::MAX, f64::min), values(&curves, 1).fold(0.0, f64::max));
    let title = format!(
        "Quality against cost on {} file(s); points are labelled with iterations",
        results.files.len()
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
        let counted = curve.points.iter().filter(|_| curve.method.is_iterative());
        chart.draw_series(counted.map(|&[iterations, time, error]| {
            EmptyElement::at((time, error))
                + Text::new(format!("{iterations}"), (5, -19), (super::FONT, 14))
        }))?;
    }
    (chart.configure_series_labels().position(SeriesLabelPosition::UpperRight))
        .label_font(TEXT)
        .background_style(WHITE)
        .border_style(GRID)
        .draw()?;
    Ok(())
}
