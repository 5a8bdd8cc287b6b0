//! The server's ports and connections, by names that need not be UTF-8.
//!
//! Soundness: a [`Graph`] borrows an open client. Ports are only looked up through it, and strings
//! are copied before libjack can free them.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int};
use std::marker::PhantomData;

use jack::{Client, LatencyType, Port, PortFlags, Unowned, jack_sys};

pub type PortName = CString;

#[derive(Clone, Copy)]
pub struct Graph<'a> {
    client: *mut jack_sys::jack_client_t,
    lifetime: PhantomData<&'a Client>,
}

/// # Safety
/// `list` is null, or a null-terminated array from libjack that nobody else frees.
unsafe fn take_names(list: *mut *const c_char) -> Vec<PortName> {
    if list.is_null() {
        return Vec::new();
    }
    // SAFETY: by this function's contract.
    unsafe {
        let entries = (0..).map(|index| *list.add(index)).take_while(|name| !name.is_null());
        let names = entries.map(|name| CStr::from_ptr(name).to_owned()).collect();
        jack_sys::jack_free(list.cast());
        names
    }
}

impl<'a> Graph<'a> {
    pub fn new(client: &'a Client) -> Self {
        Self { client: client.raw(), lifetime: PhantomData }
    }

    /// # Safety
    /// `client` stays open for `'a`.
    pub(super) unsafe fn from_raw(client: *mut jack_sys::jack_client_t) -> Self {
        Self { client, lifetime: PhantomData }
    }

    pub fn is_pipewire(self) -> bool {
        type Version = unsafe extern "C" fn() -> *const c_char;
        let Ok(library) = jack_sys::library() else { return false };
        // SAFETY: that is the function's type in jack.h, and it returns null or a static string.
        unsafe {
            let Ok(version) = library.get::<Version>(b"jack_get_version_string\0") else {
                return false;
            };
            !version().is_null() && CStr::from_ptr(version()).to_string_lossy().contains("PipeWire")
        }
    }

    /// Whether the server asks for real-time scheduling.
    pub fn is_realtime(self) -> bool {
        // SAFETY: the client is open.
        unsafe { jack_sys::jack_is_realtime(self.client) != 0 }
    }

    /// Has the server ask every client for its latencies. It refuses this from a callback.
    pub fn recompute_latencies(self) {
        // SAFETY: the client is open.
        unsafe { jack_sys::jack_recompute_total_latencies(self.client) };
    }

    pub fn audio_ports(self, flags: PortFlags) -> Vec<PortName> {
        let any = std::ptr::null();
        let kind = c"audio".as_ptr();
        // SAFETY: the client is open, and the list is ours.
        unsafe { take_names(jack_sys::jack_get_ports(self.client, any, kind, flags.bits().into())) }
    }

    fn find(self, name: &CStr) -> Option<*mut jack_sys::jack_port_t> {
        // SAFETY: the client is open.
        Some(unsafe { jack_sys::jack_port_by_name(self.client, name.as_ptr()) })
            .filter(|port| !port.is_null())
    }

    /// The flags of the port of that name, and whether it carries audio.
    pub fn kind_of(self, name: &CStr) -> Option<(PortFlags, bool)> {
        let port = self.find(name)?;
        // SAFETY: libjack keeps a port that it has handed out readable while the client is open.
        unsafe {
            let kind = jack_sys::jack_port_type(port);
            let is_audio = !kind.is_null() && CStr::from_ptr(kind).to_bytes().ends_with(b"audio");
            Some((PortFlags::from_bits_truncate(jack_sys::jack_port_flags(port) as u32), is_audio))
        }
    }

    /// The name that the server lists for the port of that name or alias.
    pub fn true_name(self, name: &CStr) -> Option<PortName> {
        // SAFETY: as in `kind_of`.
        unsafe {
            let name = jack_sys::jack_port_name(self.find(name)?);
            (!name.is_null()).then(|| CStr::from_ptr(name).to_owned())
        }
    }

    pub fn latency_of(self, name: &CStr, mode: LatencyType) -> Option<(u32, u32)> {
        let port = self.find(name)?;
        let mut range = jack_sys::jack_latency_range_t { min: 0, max: 0 };
        // SAFETY: as in `kind_of`.
        unsafe { jack_sys::jack_port_get_latency_range(port, mode.to_ffi(), &raw mut range) };
        Some((range.min, range.max))
    }

    /// The full name of one of this client's ports.
    pub fn name_of(self, port: &Port<Unowned>) -> PortName {
        assert_eq!(port.client_ptr(), self.client);
        // SAFETY: the port is this client's, and so has a name.
        unsafe { CStr::from_ptr(jack_sys::jack_port_name(port.raw())).to_owned() }
    }

    /// What one of this client's ports is connected to.
    pub fn peers_of(self, port: &Port<Unowned>) -> Vec<PortName> {
        assert_eq!(port.client_ptr(), self.client);
        // SAFETY: the port is this client's, and the list is ours.
        unsafe { take_names(jack_sys::jack_port_get_connections(port.raw())) }
    }

    /// The names of one of this client's ports and of another, with the source first.
    fn ends(self, port: &Port<Unowned>, peer: &CStr) -> [PortName; 2] {
        let own = self.name_of(port);
        let peer = peer.to_owned();
        if port.flags().contains(PortFlags::IS_OUTPUT) { [own, peer] } else { [peer, own] }
    }

    /// Connects one of this client's ports to another, in whichever direction fits.
    pub fn connect(self, port: &Port<Unowned>, peer: &CStr) -> bool {
        let [from, to] = self.ends(port, peer);
        // SAFETY: the client is open.
        let status: c_int =
            unsafe { jack_sys::jack_connect(self.client, from.as_ptr(), to.as_ptr()) };
        status == 0 || status.abs() == libc::EEXIST
    }

    /// Does nothing unless they are connected.
    pub fn disconnect(self, port: &Port<Unowned>, peer: &CStr) {
        let [from, to] = self.ends(port, peer);
        // SAFETY: the client is open.
        unsafe { jack_sys::jack_disconnect(self.client, from.as_ptr(), to.as_ptr()) };
    }
}
