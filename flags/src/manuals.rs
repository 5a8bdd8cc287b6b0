//! Man pages and shell completions, which a program writes from its own flags for the installer.

use std::io;
use std::path::Path;

use clap::{Command, FromArgMatches};
use clap_complete::Shell;

/// Parses the command line, unless it is `--write-manuals FOLDER`. That writes the man pages and
/// the completions for bash, fish and zsh into the folder, and exits.
pub fn parse_or_generate<P: FromArgMatches>(command: Command) -> P {
    let arguments: Vec<_> = std::env::args_os().collect();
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
    clap_mangen::generate_to(command.clone(), folder)?;
    let name = command.get_name().to_owned();
    for shell in [Shell::Bash, Shell::Fish, Shell::Zsh] {
        clap_complete::generate_to(shell, &mut command, &name, folder)?;
    }
    Ok(())
}
