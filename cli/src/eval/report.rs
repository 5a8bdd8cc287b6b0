//! The results as text and as JSON.

use phaseret_engine::{Setting, Settings, Value, Window};
use serde_json::json;

use super::measure::{Results, Score};
use super::trials::{Preset, label};

/// With more trials than this, the table by file would not fit a screen.
const MAX_COLUMNS: usize = 8;

/// Aligns the first column left and the others right.
fn table(title: &str, rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &Vec<String>| -> String {
        let cell = |(column, text): (usize, &String)| match (column, width(column)) {
            (0, width) => format!("{text:width$}"),
            (_, width) => format!("  {text:>width$}"),
        };
        row.iter().enumerate().map(cell).collect()
    };
    [title.to_owned()].into_iter().chain(rows.iter().map(line)).collect::<Vec<_>>().join("\n")
}

fn row(first: impl ToString, rest: impl IntoIterator<Item = String>) -> Vec<String> {
    [first.to_string()].into_iter().chain(rest).collect()
}

fn error_cell(score: &Score) -> String {
    format!("{:.2}", score.convergence_db())
}

fn by_file(results: &Results) -> String {
    let mut rows = vec![row("file", (0..results.trials.len()).map(|trial| results.label(trial)))];
    rows.extend(
        results
            .files
            .iter()
            .map(|(path, file)| row(path.display(), file.scores.iter().map(error_cell))),
    );
    table("Spectral convergence in dB (lower is better); the look-ahead is in brackets", &rows)
}

/// The DAFx paper's form: a row for each method, a column for each window.
fn by_window(results: &Results) -> Option<String> {
    let windows = Window::ALL.iter().cycle();
    if !results
        .trials
        .iter()
        .zip(windows)
        .all(|(settings, &window)| settings.window() == Some(window))
    {
        return None;
    }
    let mut rows = vec![row("method", Window::ALL.iter().map(|window| window.name().to_owned()))];
    for (group, trials) in results.trials.chunks_exact(Window::ALL.len()).enumerate() {
        let cells = (0..trials.len())
            .map(|column| error_cell(&results.summary(group * trials.len() + column)));
        rows.push(row(label(&trials[0], &results.trials, Some(Setting::Window)), cells));
    }
    Some(table("Average spectral convergence in dB; the look-ahead is in brackets", &rows))
}

fn summary(results: &Results) -> String {
    let headings =
        ["convergence dB", "log distance dB", "latency samples", "median µs", "worst µs"];
    let mut rows = vec![row("method", headings.map(str::to_owned))];
    for (trial, settings) in results.trials.iter().enumerate() {
        let score = results.summary(trial);
        let latency = settings.latency();
        let milliseconds = results
            .common_rate()
            .map(|rate| format!(" ({:.1} ms)", 1e3 * latency as f64 / f64::from(rate)));
        let cells = [
            error_cell(&score),
            format!("{:.2}", score.distance_db),
            format!("{latency}{}", milliseconds.unwrap_or_default()),
            format!("{:.1}", score.median_microseconds),
            format!("{:.1}", score.worst_microseconds),
        ];
        rows.push(row(results.label(trial), cells));
    }
    table(
        &format!("Average of {}; times are per frame, with analysis", results.counted_files()),
        &rows,
    )
}

pub fn tables(results: &Results, preset: Option<Preset>) -> String {
    let paper_table = matches!(preset, Some(Preset::Table2 | Preset::Table3 | Preset::Table4));
    let tables = [
        (results.trials.len() <= MAX_COLUMNS).then(|| by_file(results)),
        Some(summary(results)),
        paper_table.then(|| by_window(results)).flatten(),
    ];
    tables.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
}

fn settings_json(settings: &Settings) -> serde_json::Value {
    let explicit =
        settings.clone().with_look_ahead(settings.look_ahead()).with_fft_size(settings.fft_size());
    let field = |&setting: &Setting| match explicit.get(setting) {
        Value::Integer(value) => (setting.name(), json!(value)),
        Value::Real(value) => (setting.name(), json!(value)),
        other => (setting.name(), json!(other.to_string())),
    };
    Setting::ALL.iter().map(field).collect()
}

fn score_json(score: &Score) -> serde_json::Value {
    json!({
        "spectral_convergence_db": score.convergence_db(),
        "log_spectral_distance_db": score.distance_db,
        "median_frame_us": score.median_microseconds,
        "worst_frame_us": score.worst_microseconds,
    })
}

pub fn json(results: &Results) -> String {
    let trial = |(trial, settings): (usize, &Settings)| {
        let files = results.files.iter().map(|(path, file)| {
            let mut entry = score_json(&file.scores[trial]);
            entry["path"] = json!(path.to_string_lossy());
            entry["rate"] = json!(file.rate);
            entry
        });
        json!({
            "settings": settings_json(settings),
            "latency_samples": settings.latency(),
            "average": score_json(&results.summary(trial)),
            "files": Vec::from_iter(files),
        })
    };
    let skipped = results
        .skipped
        .iter()
        .map(|(path, reason)| json!({"path": path.to_string_lossy(), "reason": reason}));
    let trials = results.trials.iter().enumerate().map(trial);
    format!("{:#}", json!({"results": Vec::from_iter(trials), "skipped": Vec::from_iter(skipped)}))
}
