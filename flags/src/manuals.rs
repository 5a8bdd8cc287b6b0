//! Man pages and shell completions, which a program writes from its own flags for the installer.

use std::io;
use std::path::Path;

use clap::{Command, FromArgMatches};
use clap_complete::Shell;
use clap_mangen::Man;

/// Parses the command line, unless it is `--write-manuals FOLDER`. That writes the man pages and
/// the completions for bash, fish and zsh into the folder, and exits.
pub fn parse_or_generate<P: FromArgMatches>(command: Command) -> P {
    // Windows leaves `*.wav` to the program.
    let arguments: Vec<_> = wild::args_os().collect();
    if let [_, flag, folder] = &arguments[..]
        && flag == "--write-manuals"
    {
        if let Err(error) = write_manuals(command, folder.as_ref()) {
            eprintln!("error: cannot write the manuals to {}: {error}", folder.display());
            std::process::exit(1);
        }
        std::process::exit(0);
    }
    P::from_arg_matches(&command.get_matches_from(arguments)).unwrap_or_else(|error| error.exit())
}

fn write_manuals(mut command: Command, folder: &Path) -> io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let name = command.get_name().to_owned();
    let source = format!("{name} {}", command.get_version().unwrap_or_default());
    let mut program = command.clone().disable_help_subcommand(true);
    program.build();
    for subject in program.get_subcommands().chain([&program]) {
        let manual = Man::new(subject.clone()).source(&source);
        let mut page = Vec::new();
        manual.render(&mut page)?;
        let page = with_sections(&String::from_utf8_lossy(&page));
        std::fs::write(folder.join(manual.get_filename()), page)?;
    }
    for shell in [Shell::Bash, Shell::Fish, Shell::Zsh] {
        clap_complete::generate_to(shell, &mut command, &name, folder)?;
    }
    Ok(())
}

/// The text after the flags comes as one section, with its lines run together. This gives each of
/// its headings a section, and keeps the lines.
fn with_sections(page: &str) -> String {
    let Some((before, rest)) = page.split_once(".SH EXTRA\n") else { return page.into() };
    let (extra, after) = rest.split_at(rest.find("\n.SH ").unwrap_or(rest.len()));
    let line = |line: &str| match line.strip_suffix(':').filter(|_| !line.starts_with(' ')) {
        Some(heading) => format!(".SH {}\n.nf\n", heading.to_uppercase()),
        None => format!("{}\n", line.strip_prefix("  ").unwrap_or(line)),
    };
    format!("{before}{}.fi{after}\n", String::from_iter(extra.lines().map(line)))
}
