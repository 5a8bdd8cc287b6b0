//! A box for each setting: the letter's Fig. 2.

use anyhow::Result;
use plotters::prelude::*;

use super::{Area, ERROR_AXIS, GRID, TEXT, TITLE, decibel_range, method_colour};
use crate::eval::measure::{Results, Score, quantile};

pub fn draw(area: &Area<'_>, results: &Results) -> Result<()> {
    let count = results.trials.len();
    let errors = |trial: usize| results.column(trial, Score::convergence_db);
    let longest = (0..count).map(|trial| results.label(trial).len()).max().unwrap_or(0);
    let (main, legend) = area.split_vertically(super::SIZE.1 - 34);
    let mut chart = ChartBuilder::on(&main)
        .caption(format!("Error over {}; look-ahead in brackets", results.counted_files()), TITLE)
        .margin(14)
        .x_label_area_size(50)
        .y_label_area_size((9 * longest as u32 + 20).min(600))
        .build_cartesian_2d(decibel_range((0..count).flat_map(errors)), -0.5..count as f64 - 0.5)?;
    // The first trial is drawn on top.
    let name = |height: &f64| {
        let whole =
            (height - height.round()).abs() < 1e-6 && (0.0..count as f64).contains(&height.round());
        if whole { results.label(count - 1 - height.round() as usize) } else { String::new() }
    };
    (chart.configure_mesh().disable_y_mesh().bold_line_style(GRID).light_line_style(TRANSPARENT))
        .label_style(TEXT)
        .x_desc(ERROR_AXIS)
        .x_label_formatter(&|value| format!("{value:.0}"))
        .y_labels(count + 1)
        .y_label_formatter(&name)
        .draw()?;

    for (trial, settings) in results.trials.iter().enumerate() {
        let mut errors = errors(trial);
        let y = (count - 1 - trial) as f64;
        let [least, lower, median, upper, most] =
            [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| quantile(&mut errors, share));
        let colour = method_colour(settings.method());
        let tick = |x: f64, half: f64| vec![(x, y - half), (x, y + half)];
        let corners = [(lower, y - 0.25), (upper, y + 0.25)];
        chart.draw_series(
            [colour.mix(0.25).filled(), colour.stroke_width(1)]
                .map(|style| Rectangle::new(corners, style)),
        )?;
        let whiskers = [vec![(least, y), (lower, y)], vec![(upper, y), (most, y)]];
        let lines =
            whiskers.into_iter().chain([tick(least, 0.12), tick(most, 0.12), tick(median, 0.25)]);
        chart.draw_series(lines.map(|points| PathElement::new(points, colour.stroke_width(2))))?;
        chart.draw_series([Circle::new(
            (results.summary(trial).convergence_db(), y),
            4,
            BLACK.filled(),
        )])?;
    }
    let key = "box: quartiles and median      whiskers: best and worst file      ● average, as the papers take it";
    legend.draw(&Text::new(key, (220, 4), TEXT))?;
    Ok(())
}
