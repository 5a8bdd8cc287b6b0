//! The order of channels that Vorbis and Opus share.

/// For 3 to 8 channels: where each of WAV's channels lies in their order, and WAV's mask.
const LAYOUTS: [(&[usize], u32); 6] = [
    (&[0, 2, 1], 0x7),
    (&[0, 1, 2, 3], 0x33),
    (&[0, 2, 1, 3, 4], 0x37),
    (&[0, 2, 1, 5, 3, 4], 0x3f),
    (&[0, 2, 1, 6, 5, 3, 4], 0x70f),
    (&[0, 2, 1, 7, 5, 6, 3, 4], 0x63f),
];

/// Where each of WAV's channels lies, and the loudspeakers if there is a layout.
pub fn layout(channels: usize) -> (Vec<usize>, Option<u32>) {
    match channels.checked_sub(3).and_then(|index| LAYOUTS.get(index)) {
        Some(&(order, mask)) => (order.to_vec(), Some(mask)),
        None => ((0..channels).collect(), None),
    }
}
