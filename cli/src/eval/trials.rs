//! The settings to measure.

use anyhow::Result;
use phaseret_engine::{Method, Setting, Settings, SettingsError, Window};
use phaseret_flags::SettingFlags;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Preset {
    /// DAFx paper, Table 2: five methods and four windows at hop 512
    Table2,
    /// DAFx paper, Table 3: the same at hop 256
    Table3,
    /// DAFx paper, Table 4: the same at hop 128
    Table4,
    /// DAFx paper, Table 5: time per frame
    Table5,
    /// The letter's Fig. 1: error against iterations, by look-ahead
    LetterFig1,
    /// The letter's Fig. 2: the spread of errors over the files
    LetterFig2,
    /// Quality against cost, for all methods
    Cost,
}

const ITERATIVE: [Method; 4] =
    [Method::RtisiLa, Method::GsrtisiLa, Method::RtpghiGsrtisiLa, Method::Lookback];

fn trial(method: Method, look_ahead: usize, iterations: usize) -> Settings {
    Settings::new().with_method(method).with_look_ahead(look_ahead).with_iterations(iterations)
}

fn dafx_table(hop: usize) -> Vec<Settings> {
    let rows = [
        (Method::Spsi, 0),
        (Method::Rtpghi, 0),
        (Method::RtisiLa, 0),
        (Method::Rtpghi, 1),
        (Method::RtisiLa, 1),
    ];
    let row = |(method, look_ahead)| {
        Window::ALL
            .iter()
            .map(move |&window| trial(method, look_ahead, 16).with_window(window).with_hop(hop))
    };
    rows.into_iter().flat_map(row).collect()
}

impl Preset {
    fn trials(self) -> Vec<Settings> {
        let spsi = trial(Method::Spsi, 0, 0);
        let rtpghi = trial(Method::Rtpghi, 1, 0);
        match self {
            Self::Table2 => dafx_table(512),
            Self::Table3 => dafx_table(256),
            Self::Table4 => dafx_table(128),
            // A pass takes one iteration for each frame, so a single iteration is possible only
            // without look-ahead.
            Self::Table5 => [spsi, rtpghi]
                .into_iter()
                .chain([1, 4, 8, 16].map(|n| trial(Method::RtisiLa, 0, n)))
                .collect(),
            Self::LetterFig1 => {
                let mut trials = vec![trial(Method::Rtpghi, 0, 0), rtpghi];
                for method in ITERATIVE {
                    for look_ahead in [0, 1, 2, 3, 7] {
                        trials.extend(
                            [8, 24, 56, 112, 200]
                                .map(|iterations| trial(method, look_ahead, iterations)),
                        );
                    }
                }
                trials
            }
            Self::LetterFig2 => {
                [rtpghi].into_iter().chain(ITERATIVE.map(|method| trial(method, 2, 24))).collect()
            }
            Self::Cost => {
                let methods = Method::ALL.iter().filter(|&&method| method != Method::Original);
                let curve = |&method: &Method| {
                    let counts: &[usize] =
                        if method.is_iterative() { &[3, 6, 12, 24, 48, 96] } else { &[0] };
                    counts.iter().map(move |&iterations| {
                        Settings::new().with_method(method).with_iterations(iterations)
                    })
                };
                methods.flat_map(curve).collect()
            }
        }
    }
}

/// Every combination of the flags' values, laid over the preset, without repeats.
///
/// A look-ahead that a method cannot use is left out with a note, unless nothing else remains.
pub fn list(preset: Option<Preset>, flags: &SettingFlags) -> Result<Vec<Settings>> {
    let mut combinations = preset.map_or_else(|| vec![Settings::new()], Preset::trials);
    combinations = combinations.into_iter().map(|settings| flags.with_any_mel(settings)).collect();
    for &setting in Setting::ALL.iter().filter(|&&setting| flags.has(setting)) {
        let mut varied = Vec::new();
        for settings in &combinations {
            for value in flags.values(setting) {
                let mut settings = settings.clone();
                settings.set(setting, value)?;
                varied.push(settings);
            }
        }
        combinations = varied;
    }
    let mut trials = Vec::new();
    let mut refusals = Vec::new();
    for settings in combinations {
        let iterations = if settings.method().is_iterative() { settings.iterations() } else { 0 };
        let settings = settings.with_iterations(iterations);
        match settings.memory(1) {
            Ok(_) if trials.contains(&settings) => {}
            Ok(_) => trials.push(settings),
            Err(error @ SettingsError::LookAhead { .. }) if refusals.contains(&error) => {}
            Err(error @ SettingsError::LookAhead { .. }) => refusals.push(error),
            Err(error) => return Err(error.into()),
        }
    }
    if trials.is_empty() {
        return Err(refusals.remove(0).into());
    }
    refusals
        .iter()
        .for_each(|refusal| phaseret_cli::terminal::note(format_args!("left out: {refusal}")));
    Ok(trials)
}

/// A short name for `settings`: the method, its look-ahead, and whatever else varies among `all`.
pub fn label(settings: &Settings, all: &[Settings], except: Option<Setting>) -> String {
    let varies = |setting: Setting| {
        let mut peers = all.iter().filter(|other| other.method() == settings.method());
        !matches!(setting, Setting::Method | Setting::LookAhead)
            && Some(setting) != except
            && peers.any(|other| other.get(setting) != settings.get(setting))
    };
    let details = Setting::ALL.iter().filter(|&&setting| varies(setting));
    let details: String =
        details.map(|&setting| format!(" {setting}={}", settings.get(setting))).collect();
    format!("{}({}){details}", settings.method(), settings.look_ahead())
}
