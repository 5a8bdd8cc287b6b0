//! The MIDI messages that the client knows, on any channel.

/// The wheel's 14 bits at rest.
const BEND_CENTRE: f64 = 8192.0;

/// The number of the message Reset All Controllers, which is sent as a controller.
const RESET_CONTROLLERS: u8 = 121;

/// The numbers of the controllers that act as pedals.
#[derive(Clone, Copy, Debug)]
pub struct Pedals {
    pub bypass: Option<u8>,
    pub freeze: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    /// A key goes down.
    Note(u8),
    Controller {
        number: u8,
        is_on: bool,
    },
    /// The wheel, from -1 to 1.
    Bend(f64),
    /// Back to how the program started.
    SystemReset,
}

impl Message {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        Some(match *bytes {
            // With no velocity it is a key going up.
            [0x90..=0x9F, note, 1..=127] => Self::Note(note),
            [0xB0..=0xBF, number, value] => Self::Controller { number, is_on: value >= 64 },
            [0xE0..=0xEF, low, high] => {
                let off = f64::from(high) * 128.0 + f64::from(low) - BEND_CENTRE;
                // There is one step fewer above the centre than below it.
                Self::Bend((off / (BEND_CENTRE - 1.0)).clamp(-1.0, 1.0))
            }
            [0xFF, ..] => Self::SystemReset,
            _ => return None,
        })
    }

    /// Whether that pedal is down, if this message moves it.
    pub fn position_of(self, pedal: Option<u8>) -> Option<bool> {
        match (self, pedal?) {
            (Self::Controller { number, is_on }, pedal) if number == pedal => Some(is_on),
            _ => self.is_reset().then_some(false),
        }
    }

    /// Whether it lets go of the wheel and the pedals.
    pub fn is_reset(self) -> bool {
        matches!(self, Self::SystemReset | Self::Controller { number: RESET_CONTROLLERS, .. })
    }
}
