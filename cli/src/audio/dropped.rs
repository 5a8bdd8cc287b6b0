//! Naming what an output does not get from its input.

use std::collections::BTreeSet;
use std::fmt::Display;

use super::metadata::Tag;
use super::riff::Chunk;
use crate::terminal;

#[derive(Default)]
pub struct Dropped {
    tags: BTreeSet<String>,
    chunks: BTreeSet<String>,
    others: BTreeSet<String>,
}

fn listed(noun: &str, names: &BTreeSet<String>) -> Option<String> {
    let plural = if names.len() == 1 { "" } else { "s" };
    let names = Vec::from_iter(names.iter().map(|name| name.escape_debug().to_string()));
    (!names.is_empty()).then(|| format!("the {noun}{plural} {}", names.join(", ")))
}

impl Dropped {
    pub fn tag(&mut self, tag: &Tag) {
        self.tags.insert(tag.name());
    }

    pub fn chunk(&mut self, chunk: &Chunk) {
        self.chunks.insert(String::from_utf8_lossy(&chunk.name).trim_end().into());
    }

    pub fn other(&mut self, description: &str) {
        self.others.insert(description.into());
    }

    /// Passes on what a tag has become, and names the tag if that is nothing.
    pub fn unless_any<T>(&mut self, tag: &Tag, kept: Vec<T>) -> Vec<T> {
        if kept.is_empty() {
            self.tag(tag);
        }
        kept
    }

    /// Prints one note, unless nothing is dropped.
    pub fn report(self, reason: impl Display) {
        let named = [listed("chunk", &self.chunks), listed("tag", &self.tags)];
        let all = Vec::from_iter(self.others.into_iter().chain(named.into_iter().flatten()));
        if !all.is_empty() {
            terminal::note(format_args!("note: dropped, as {reason}: {}", all.join("; ")));
        }
    }
}
