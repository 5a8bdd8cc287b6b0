//! Transposing the name of a musical key.

/// From C up, each in the spelling with the fewest sharps or flats.
const MAJOR: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
const MINOR: [&str; 12] = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B"];

/// The steps round the circle of fifths that make a semitone.
const FIFTHS: i32 = 7;

/// Such as `F#m` or `E flat major`.
fn transposed_note(key: &str, semitones: i32) -> Option<String> {
    let (letter, rest) = key.split_at_checked(1)?;
    let natural = MAJOR.iter().position(|name| name.eq_ignore_ascii_case(letter))? as i32;
    let signs = [("#", 1), ("♯", 1), (" sharp", 1), ("b", -1), ("♭", -1), (" flat", -1), ("", 0)];
    let (mode, sign) =
        signs.iter().find_map(|&(text, sign)| Some((rest.strip_prefix(text)?, sign)))?;
    let names = match &*mode.trim().to_lowercase() {
        _ if mode == "M" => MAJOR,
        "m" | "min" | "minor" => MINOR,
        // A small letter alone may mean either mode.
        "" if letter != letter.to_uppercase() => return None,
        "" | "maj" | "major" => MAJOR,
        _ => return None,
    };
    Some(format!("{}{mode}", names[(natural + sign + semitones).rem_euclid(12) as usize]))
}

/// A place on the circle of fifths, as DJs write it: Camelot's `8A` or Open Key's `1m`.
fn transposed_number(key: &str, semitones: i32) -> Option<String> {
    let digits = key.strip_suffix(['A', 'B', 'a', 'b', 'm', 'd'])?;
    let number = digits.parse::<i32>().ok().filter(|number| (1..=12).contains(number))?;
    let moved = (number - 1 + FIFTHS * semitones).rem_euclid(12) + 1;
    let width = if digits.starts_with('0') { 2 } else { 1 };
    Some(format!("{moved:0width$}{}", &key[digits.len()..]))
}

/// `None` if it is no key that is known.
pub fn transposed(key: &str, semitones: i32) -> Option<String> {
    // ID3 has "o" for music without a key.
    if semitones % 12 == 0 || key == "o" {
        return Some(key.into());
    }
    transposed_note(key.trim(), semitones).or_else(|| transposed_number(key.trim(), semitones))
}
