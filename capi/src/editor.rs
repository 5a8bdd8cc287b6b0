//! A C function as a processor's editor.

use std::ffi::c_void;

use phaseret_engine::{EditableFrame, Editor};

/// Changes one frame in place. `magnitudes` holds the `bins` of the first channel, then those of the
/// next. `centre` is the input sample at the frame's centre, and the first are before sample 0. It
/// runs within the processor's calls, and must not make any on that processor.
pub type EditFunction = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        magnitudes: *mut f32,
        channels: usize,
        bins: usize,
        centre: i64,
    ),
>;

pub struct ForeignEditor {
    function: EditFunction,
    context: *mut c_void,
}

impl ForeignEditor {
    /// `None` for a null function.
    ///
    /// # Safety
    /// `function` may be called with `context`, by whichever thread uses the editor, until it is dropped.
    pub unsafe fn boxed(function: EditFunction, context: *mut c_void) -> Option<Box<dyn Editor>> {
        function.map(|_| Box::new(Self { function, context }) as Box<dyn Editor>)
    }
}

// SAFETY: whoever made it has promised that any thread may make the call.
unsafe impl Send for ForeignEditor {}
// SAFETY: a shared reference cannot reach the function or its context.
unsafe impl Sync for ForeignEditor {}

impl Editor for ForeignEditor {
    fn edit(&mut self, mut frame: EditableFrame<'_>) {
        let Some(function) = self.function else { return };
        let bins = frame.bins();
        let centre = frame.centre();
        let magnitudes = frame.magnitudes_mut();
        // SAFETY: whoever made it has promised this call, and the buffer has the size that it is told.
        unsafe {
            function(self.context, magnitudes.as_mut_ptr(), magnitudes.len() / bins, bins, centre)
        }
    }
}
