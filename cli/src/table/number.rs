//! Numbers and times, as people write them.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

#[derive(Clone, Copy)]
pub(super) struct Number {
    pub value: f64,
    /// What stands before its decimals.
    pub mark: Option<Mark>,
    /// Whether that mark could as well group thousands, as in 1,500.
    pub may_be_thousands: bool,
}

impl Number {
    /// A number or a time, with a decimal point or comma.
    pub fn parse(text: &str) -> Option<Self> {
        // Word processors turn a minus into a dash.
        let text = text.replace(['\u{2212}', '\u{2013}'], "-");
        let (whole, decimals) = text.split_once(',').unwrap_or((&text, "0"));
        if whole.is_empty() || decimals.is_empty() {
            return None;
        }
        let digits = whole.trim_start_matches(['-', '+']);
        let marks = [(',', Mark::Comma), ('.', Mark::Point)];
        Some(Self {
            value: parse_seconds(&text.replace(',', "."))?,
            mark: marks.into_iter().find(|(sign, _)| text.contains(*sign)).map(|(_, mark)| mark),
            may_be_thousands: decimals.len() == 3 && digits.len() <= 3 && !digits.starts_with('0'),
        })
    }
}

/// A finite number of seconds, or a time such as 1:35.5 or 1:02:03.
pub fn parse_seconds(text: &str) -> Option<f64> {
    let Some((larger, seconds)) = text.rsplit_once(':') else {
        return text.parse().ok().filter(|seconds: &f64| seconds.is_finite());
    };
    let whole = |digits: &str| digits.parse::<u32>().ok().map(f64::from);
    let under_60 = |value: &f64| (0.0..60.0).contains(value);
    let minutes = match larger.split_once(':') {
        Some((hours, minutes)) => 60.0 * whole(hours)? + whole(minutes).filter(under_60)?,
        None => whole(larger)?,
    };
    Some(60.0 * minutes + seconds.parse().ok().filter(under_60)?)
}
