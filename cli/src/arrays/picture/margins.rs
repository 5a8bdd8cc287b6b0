//! Finding the margins and axes around a plotted spectrogram.

use super::pixels::Pixel;

/// Pixels that differ by less than this share of white have the same colour, even in a JPEG.
const SAME: f32 = 0.06;

/// At the edge of a plot, the share of a line that is background falls by this much within three lines.
const EDGE: f32 = 0.35;

/// The colour of the top left corner, and where else it is.
pub struct Background {
    colour: Option<Pixel>,
    /// Its pixels in each line and in each column.
    lines: Vec<u32>,
    columns: Vec<u32>,
}

/// What lies outside one side of a plot.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Margin {
    None,
    Blank,
    Labelled,
}

/// `counts` are of the background in lines of this length, from the outside in.
fn margin<'a>(counts: impl Iterator<Item = &'a u32>, length: usize) -> Margin {
    let shares = Vec::from_iter(counts.map(|&count| count as f32 / length as f32));
    let Some(edge @ 1..) = shares.iter().position(|&share| share < 0.5) else {
        return Margin::None;
    };
    let outside = edge.saturating_sub(3);
    match shares[outside] - shares[edge] > EDGE {
        true if shares[..outside].iter().any(|&share| share < 0.99) => Margin::Labelled,
        true => Margin::Blank,
        false => Margin::None,
    }
}

pub fn is_white(pixel: Pixel) -> bool {
    pixel.iter().all(|&sample| sample > 1.0 - SAME)
}

pub fn is_transparent(pixel: Pixel) -> bool {
    pixel[3] < SAME
}

impl Background {
    pub fn new() -> Self {
        Self { colour: None, lines: Vec::new(), columns: Vec::new() }
    }

    /// Takes the lines from the top down.
    pub fn add(&mut self, line: &[Pixel]) {
        let colour = *self.colour.get_or_insert(line[0]);
        let is_same = |pixel: &Pixel| match is_transparent(colour) {
            true => is_transparent(*pixel),
            false => pixel.iter().zip(colour).all(|(a, b)| (a - b).abs() < SAME),
        };
        self.columns.resize(line.len(), 0);
        let columns = self.columns.iter_mut().zip(line).filter(|(_, pixel)| is_same(pixel));
        self.lines.push(columns.map(|(count, _)| *count += 1).count() as u32);
    }

    /// A margin in the colour of silence may just be silence, so it only counts if it has labels.
    pub fn has_margins(&self, is_white_silent: bool) -> bool {
        let (width, height) = (self.columns.len(), self.lines.len());
        let [top, bottom] =
            [margin(self.lines.iter(), width), margin(self.lines.iter().rev(), width)];
        let [left, right] =
            [margin(self.columns.iter(), height), margin(self.columns.iter().rev(), height)];
        let is_surrounded = top.min(bottom).min(left).min(right) > Margin::None;
        match self.colour.unwrap_or_default() {
            colour if is_transparent(colour) => is_surrounded,
            colour if is_white(colour) && !is_white_silent => {
                top.max(bottom).min(left.max(right)) > Margin::None
            }
            _ => is_surrounded && left.min(bottom) == Margin::Labelled,
        }
    }
}
