//! Which output each input goes to.

use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, bail, ensure};
use phaseret_cli::audio::{Target, TargetFlags};
use phaseret_cli::input::is_dash;
use phaseret_cli::output::check_apart;
use phaseret_cli::terminal;

pub struct Files<'a> {
    pub input: &'a Path,
    pub output: PathBuf,
}

pub struct Names<'a> {
    pub files: Vec<Files<'a>>,
    /// The outputs' folder, if that is what was given.
    folder: Option<&'a Path>,
}

fn is_folder(path: &Path) -> bool {
    !is_dash(path) && (path.is_dir() || path.to_string_lossy().ends_with(is_separator))
}

/// The usual file systems of Windows and macOS ignore case.
fn is_same_name(a: &Path, b: &Path) -> bool {
    let folded = |path: &Path| path.to_string_lossy().to_lowercase();
    a == b || cfg!(any(windows, target_os = "macos")) && folded(a) == folded(b)
}

fn output_in(folder: &Path, input: &Path) -> Result<PathBuf> {
    let name = input.file_name().filter(|_| !is_dash(input)).with_context(|| {
        format!("{} has no name for its output to keep: give the output a name", input.display())
    })?;
    let output = folder.join(name);
    Ok(if Target::is_unwritten(&output) { output.with_extension("wav") } else { output })
}

impl<'a> Names<'a> {
    /// The last of `paths` is the output or the folder. It refuses all that the names alone rule out.
    pub fn new(paths: &[&'a Path], maps: &[&Path], flags: TargetFlags) -> Result<Self> {
        let (&last, inputs) = paths.split_last().context("give an input and an output")?;
        let folder = is_folder(last).then_some(last);
        ensure!(
            folder.is_some() || inputs.len() == 1,
            "several inputs need a folder, and {0} is none: write {0}/ to have it made",
            last.display()
        );
        let mut files: Vec<Files<'a>> = Vec::new();
        for &input in inputs {
            let output = if folder.is_some() { output_in(last, input)? } else { last.into() };
            if let Some(other) = files.iter().find(|other| is_same_name(&other.output, &output)) {
                bail!(
                    "{} and {} would both become {}: rename one of them",
                    other.input.display(),
                    input.display(),
                    output.display()
                );
            }
            let name = folder.map(|_| output.display());
            Target::new(&output, flags).map_err(|error| match name {
                Some(name) => error.context(format!("cannot write {name}")),
                None => error,
            })?;
            check_apart(&output, inputs)?;
            check_apart(&output, maps)?;
            files.push(Files { input, output });
        }
        let renamed = |it: &&Files<'_>| folder.is_some() && Target::is_unwritten(it.input);
        for Files { input, output } in files.iter().filter(renamed) {
            terminal::note(format_args!(
                "note: {} becomes {}, as its own format is not written",
                input.display(),
                output.display()
            ));
        }
        Ok(Self { files, folder })
    }

    /// Makes the outputs' folder, if it is missing.
    pub fn make_folder(&self) -> Result<()> {
        let Some(folder) = self.folder else { return Ok(()) };
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))
    }
}
