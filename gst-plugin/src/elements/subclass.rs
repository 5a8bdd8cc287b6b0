//! The GObject subclass that hands each of GStreamer's calls to the driver.
//!
//! It is a macro because GObject subclasses cannot be generic, and the elements' parents differ.

macro_rules! element {
    ($module:ident, $type_name:literal, $spec:ident, $parent:ty $(, $ancestor:ty)?) => {
        mod $module {
            use gst::glib;
            use gst::prelude::*;
            use gst_base::subclass::BaseTransformMode;
            use gst_base::subclass::base_transform::GenerateOutputSuccess;
            use gst_base::subclass::prelude::*;
            use once_cell::sync::Lazy;

            use super::$spec as SPEC;
            use crate::driver::Driver;

            glib::wrapper! {
                pub struct Element(ObjectSubclass<Imp>)
                    @extends $parent, $($ancestor,)? gst::Element, gst::Object,
                    @implements gst::Preset;
            }

            pub struct Imp(std::sync::Arc<Driver>);

            #[glib::object_subclass]
            impl ObjectSubclass for Imp {
                const NAME: &'static str = $type_name;
                type Type = Element;
                type ParentType = $parent;
                type Interfaces = (gst::Preset,);

                fn new() -> Self {
                    Self(Driver::new(&SPEC))
                }
            }

            impl ObjectImpl for Imp {
                fn properties() -> &'static [glib::ParamSpec] {
                    static SPECS: Lazy<Vec<glib::ParamSpec>> = Lazy::new(|| SPEC.properties());
                    &SPECS
                }

                fn set_property(&self, _: usize, value: &glib::Value, spec: &glib::ParamSpec) {
                    self.0.set_property(spec, value);
                }

                fn property(&self, _: usize, spec: &glib::ParamSpec) -> glib::Value {
                    self.0.property(spec)
                }

                fn dispatch_properties_changed(&self, specs: &[glib::ParamSpec]) {
                    self.0.commit_properties(self.obj().upcast_ref());
                    self.parent_dispatch_properties_changed(specs);
                }
            }

            impl GstObjectImpl for Imp {}

            impl PresetImpl for Imp {}

            impl ElementImpl for Imp {
                fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
                    static METADATA: Lazy<gst::subclass::ElementMetadata> = Lazy::new(|| SPEC.metadata());
                    Some(&METADATA)
                }

                fn pad_templates() -> &'static [gst::PadTemplate] {
                    static TEMPLATES: Lazy<Vec<gst::PadTemplate>> = Lazy::new(|| SPEC.pad_templates());
                    &TEMPLATES
                }
            }

            impl BaseTransformImpl for Imp {
                // In any other mode the base class asks downstream for a pool with all new caps. That
                // query waits until a live mixer has run dry, and we make our own buffers anyway.
                const MODE: BaseTransformMode = BaseTransformMode::AlwaysInPlace;
                const PASSTHROUGH_ON_SAME_CAPS: bool = false;
                const TRANSFORM_IP_ON_PASSTHROUGH: bool = false;

                fn transform_caps(
                    &self,
                    direction: gst::PadDirection,
                    caps: &gst::Caps,
                    filter: Option<&gst::Caps>,
                ) -> Option<gst::Caps> {
                    Some(self.0.transform_caps(direction, caps, filter))
                }

                fn fixate_caps(
                    &self,
                    direction: gst::PadDirection,
                    caps: &gst::Caps,
                    other: gst::Caps,
                ) -> gst::Caps {
                    let other = self.0.choose_format(self.obj().upcast_ref(), caps, other);
                    let mut fixed = self.parent_fixate_caps(direction, caps, other);
                    if SPEC.input == crate::caps::Media::Magnitudes {
                        crate::caps::ensure_channel_mask(fixed.make_mut());
                    }
                    fixed
                }

                fn set_caps(&self, input: &gst::Caps, output: &gst::Caps) -> Result<(), gst::LoggableError> {
                    self.0.set_caps(self.obj().upcast_ref(), input, output)?;
                    self.parent_set_caps(input, output)
                }

                fn propose_allocation(
                    &self,
                    _: Option<&gst::query::Allocation>,
                    _: &mut gst::query::Allocation,
                ) -> Result<(), gst::LoggableError> {
                    Ok(())
                }

                fn query(&self, direction: gst::PadDirection, query: &mut gst::QueryRef) -> bool {
                    match (direction, query.view_mut()) {
                        (gst::PadDirection::Src, gst::QueryViewMut::Latency(query)) => {
                            self.0.query_latency(self.obj().upcast_ref(), query)
                        }
                        // Output cannot be pulled, as it depends on all input before it.
                        (gst::PadDirection::Src, gst::QueryViewMut::Scheduling(query)) => {
                            query.add_scheduling_modes([gst::PadMode::Push]);
                            true
                        }
                        _ if direction == gst::PadDirection::Src => {
                            let is_answered = self.0.query_bytes(self.obj().upcast_ref(), query).is_some()
                                || BaseTransformImplExt::parent_query(self, direction, query);
                            is_answered && self.0.retime_answer(query)
                        }
                        _ => BaseTransformImplExt::parent_query(self, direction, query),
                    }
                }

                fn src_event(&self, event: gst::Event) -> bool {
                    let event = self.0.retime_seek(self.obj().upcast_ref(), event);
                    self.parent_src_event(self.0.seek_in_bytes(event))
                }

                fn sink_event(&self, event: gst::Event) -> bool {
                    self.0.sink_event(self.obj().upcast_ref(), event, |event| self.parent_sink_event(event))
                }

                fn before_transform(&self, buffer: &gst::BufferRef) {
                    self.0.prepare(self.obj().upcast_ref(), buffer);
                }

                fn generate_output(&self) -> Result<GenerateOutputSuccess, gst::FlowError> {
                    if let Some(buffer) = self.take_queued_buffer() {
                        self.0.push(self.obj().upcast_ref(), buffer)?;
                    }
                    Ok(GenerateOutputSuccess::NoOutput)
                }

                fn stop(&self) -> Result<(), gst::ErrorMessage> {
                    self.0.stop();
                    self.parent_stop()
                }
            }
        }
    };
}

pub(super) use element;
