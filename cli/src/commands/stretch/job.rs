//! Stretching one sound: a file, or a set of linked stems.

use anyhow::{Context, Result};
use phaseret_cli::audio::{AudioWriter, Delivery, Edit, Scratch, Target};
use phaseret_cli::terminal;
use phaseret_engine::{StemGrouper, Stretch};
use phaseret_flags::FAULT_WARNING;

use super::Options;
use super::groups::Groups;
use super::maps::Maps;
use super::names::{Files, Names};
use super::outputs::{Outputs, StemOutput};
use super::stems::{Stem, Stems};

pub struct Job<'a> {
    pub options: &'a Options,
    pub maps: &'a Maps,
    pub names: &'a Names<'a>,
}

/// What is settled before the stretching starts.
struct Plan {
    stretch: Stretch,
    /// With their times in the passage.
    maps: Maps,
    /// The stems of each group.
    groups: Vec<Vec<usize>>,
    /// The passage's samples of each channel, if they are known.
    length: Option<u64>,
    /// The passage, if it had to be read for this plan.
    decoded: Option<Scratch>,
}

impl Plan {
    fn output_length(&self, input_length: u64, rate: u32) -> u64 {
        match &self.maps.time {
            Some(map) => map.output_length(input_length, rate),
            None => self.stretch.output_length(input_length),
        }
    }
}

impl Job<'_> {
    /// Returns how each output went, unless none could be made.
    pub fn run(&self, files: &[Files<'_>]) -> Result<Vec<Result<()>>> {
        let mut stems = Stems::open(files, self.options)?;
        let plan = self.plan(&mut stems)?;
        let mut groups = Groups::new(&plan.groups, &stems, &plan.stretch, &plan.maps)?;
        self.names.make_folder()?;
        let mut outputs = self.open_outputs(files, &stems, &plan);
        let mut leveller = self.options.level.leveller(stems.spec, outputs.keep_overs())?;

        let channels = stems.spec.channels;
        let progress = terminal::progress("stretching", plan.length);
        let mut decoded = plan.decoded;
        let mut whole_loop = Vec::new();
        loop {
            if outputs.have_all_failed() {
                return Ok(outputs.finish());
            }
            let block = match &mut decoded {
                Some(scratch) => scratch.next_block()?,
                None => stems.next_block()?,
            };
            let Some(block) = block else { break };
            if self.options.is_loop {
                whole_loop.try_reserve(block.len()).context("the loop does not fit into memory")?;
                whole_loop.extend(block);
            } else {
                leveller.push(&groups.process(&block)?, &mut |it| outputs.write(it))?;
                progress.inc((block.len() / channels) as u64);
            }
        }
        let rest = match self.options.is_loop {
            true => groups.process_loop(&whole_loop)?,
            false => groups.flush()?,
        };
        leveller.push(&rest, &mut |it| outputs.write(it))?;
        drop(progress);

        if groups.has_faults() {
            terminal::warn(FAULT_WARNING);
        }
        self.maps.warn_if_past(stems.input_length(), stems.spec.rate);
        leveller.finish(&mut |it| outputs.write(it))?;
        Ok(outputs.finish())
    }

    fn plan(&self, stems: &mut Stems) -> Result<Plan> {
        let options = self.options;
        let rate = stems.spec.rate;
        let defaults = Stretch::new().with_high_quality(true).with_tempo(options.tempo);
        let mut plan = Plan {
            stretch: options.pitch.apply(defaults),
            maps: self.maps.starting_at(stems.range.start as f64 / f64::from(rate)),
            groups: vec![vec![0]],
            length: stems.length(),
            decoded: None,
        };
        let is_linked = stems.stems.len() > 1;
        if !is_linked && options.duration.is_none() {
            return Ok(plan);
        }

        // A header's length may be missing, or wrong.
        let mut scratch = Scratch::new(stems.spec.channels)?;
        let counts = Vec::from_iter(stems.stems.iter().map(|stem| stem.channels.indices.len()));
        let mut grouper = StemGrouper::new(rate, &counts)?;
        let progress = terminal::progress("reading", plan.length);
        while let Some(block) = stems.next_block()? {
            scratch.hold(&block)?;
            grouper.process(&block)?;
            progress.set_position(scratch.length());
        }
        if let Some(seconds) = options.duration {
            let fitted = plan.stretch.with_duration(seconds, scratch.length(), rate);
            plan.stretch = fitted.context("cannot use --duration")?;
        }
        plan.groups = grouper.finish();
        plan.length = Some(scratch.length());
        plan.decoded = Some(scratch);
        Ok(plan)
    }

    fn open_outputs<'a>(&self, files: &'a [Files<'_>], stems: &Stems, plan: &Plan) -> Outputs<'a> {
        let rate = stems.spec.rate;
        let length = plan.length.map(|length| plan.output_length(length, rate));
        let create = |own: &Files<'_>, stem: &Stem| {
            let audio = &stem.passage.audio;
            let target = Target::new(&own.output, self.options.target)?;
            let metadata = audio.metadata(&Edit {
                passage: stems.range.clone(),
                stretched: &|length| plan.output_length(length, rate),
                tempo: plan.maps.time.is_none().then_some(plan.stretch.tempo()),
                semitones: plan.maps.pitch.is_none().then_some(plan.stretch.pitch()),
                ..Edit::unchanged(rate, target.rate(rate))
            });
            // The names have been checked against those of all inputs.
            AudioWriter::create(target, &[], audio.spec(), length, Delivery::Whole, metadata)
        };
        let output = |(own, stem): (&'a Files<'_>, &Stem)| {
            let name = (files.len() > 1).then_some(own.input);
            let writer = terminal::about(name, || create(own, stem));
            StemOutput { channels: stem.channels.clone(), name, writer }
        };
        Outputs(files.iter().zip(&stems.stems).map(output).collect())
    }
}
