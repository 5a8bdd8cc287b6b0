//! Tags, cover art and chapters, in the form that each kind of output has for them.

mod comments;
mod id3;
mod items;
mod mp4;

pub use self::comments::{picture_information, to_comments};
pub use self::id3::to_id3;
pub use self::mp4::{to_chapter_list, to_ilst};
