//! Running the `ffmpeg` on the PATH.
//!
//! It never gets a name as a user or a file has given it, so nothing that they say can become one of its
//! options or protocols.

use std::env::consts::EXE_SUFFIX;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};

use crate::system::{self, Loan};

/// The formats that hold their own sound. Playlists and the like are left out, since they make
/// ffmpeg open whatever they name.
const DEMUXERS: &str = "aa,aac,ac3,act,adx,aea,aiff,amr,ape,asf,ast,au,avi,avr,bfstm,bink,brstm,caf,codec2,\
    dsf,dss,dts,dtshd,dv,eac3,flac,flv,hca,hcom,iff,ilbc,ircam,libgme,libopenmpt,loas,matroska,mlp,mmf,mov,mp3,\
    mpc,mpc8,mpeg,mpegts,mxf,nistsphere,nsv,nut,nuv,ogg,oma,osq,pvf,qcp,qoa,rka,rm,sds,shn,sox,spdif,swf,tak,\
    truehd,tta,voc,vqf,w64,wav,wtv,wv,wve,xwma";

const NO_SCRATCH: &str = "cannot make a scratch file in TMPDIR";

pub fn is_installed() -> bool {
    static IS_INSTALLED: LazyLock<bool> = LazyLock::new(|| {
        let path = std::env::var_os("PATH").unwrap_or_default();
        std::env::split_paths(&path)
            .any(|folder| folder.join(format!("ffmpeg{EXE_SUFFIX}")).is_file())
    });
    *IS_INSTALLED
}

/// A command line in the making.
pub struct Ffmpeg {
    command: Command,
    loans: Vec<Loan>,
    /// The files that ffmpeg writes.
    outputs: Vec<File>,
}

impl Ffmpeg {
    pub fn new(stdin: impl Into<Stdio>) -> Self {
        let mut command = Command::new("ffmpeg");
        // Ctrl-C reaches only us, and it ends when its pipe closes.
        system::detach(command.stdin(stdin));
        command.env_remove("FFREPORT").env("AV_LOG_FORCE_NOCOLOR", "1");
        let mut ffmpeg = Self { command, loans: Vec::new(), outputs: Vec::new() };
        ffmpeg.args("-hide_banner -nostdin -v error -y");
        ffmpeg
    }

    /// With `file` as its first input, which it reads from the start.
    pub fn reading(file: &File) -> io::Result<Self> {
        let mut ffmpeg = Self::new(Stdio::null());
        ffmpeg.args("-err_detect crccheck -protocol_whitelist file -format_whitelist");
        ffmpeg.arg(DEMUXERS).input(Loan::for_reading(file)?);
        Ok(ffmpeg)
    }

    pub fn arg(&mut self, argument: impl AsRef<OsStr>) -> &mut Self {
        self.command.arg(argument);
        self
    }

    /// Adds each word.
    pub fn args(&mut self, words: &str) -> &mut Self {
        self.command.args(words.split_whitespace());
        self
    }

    /// Unlike a pipe, a file can seek, which MP4 and MP3 need.
    fn lend(&mut self, loan: Loan) -> &mut Self {
        let mut url = OsString::from("file:");
        url.push(loan.path());
        self.loans.push(loan);
        self.arg(url)
    }

    pub fn input(&mut self, loan: Loan) -> &mut Self {
        self.arg("-i").lend(loan)
    }

    /// Adds a scratch file as an output. Read it once ffmpeg has [finished](Running::finish).
    pub fn output(&mut self) -> Result<File> {
        let (file, loan) = Loan::scratch().context(NO_SCRATCH)?;
        self.outputs.push(file.try_clone()?);
        self.lend(loan);
        Ok(file)
    }

    pub fn start(mut self, stdout: impl Into<Stdio>) -> Result<Running> {
        // A pipe for its messages could fill up, and stop it.
        let log = tempfile::tempfile().context(NO_SCRATCH)?;
        let child = self
            .command
            .stdout(stdout)
            .stderr(log.try_clone()?)
            .spawn()
            .context("cannot start ffmpeg")?;
        Ok(Running { child, log, outputs: self.outputs, loans: self.loans })
    }

    /// Starts it, and waits for its success.
    pub fn run(self) -> Result<()> {
        self.start(Stdio::null())?.finish().map(drop)
    }
}

/// Dropping it ends the process.
pub struct Running {
    child: Child,
    log: File,
    outputs: Vec<File>,
    loans: Vec<Loan>,
}

impl Running {
    /// The pipe to its stdin or from its stdout, whichever it was started with.
    pub fn take_pipe(&mut self) -> Result<File> {
        let stdin = self.child.stdin.take().map(system::into_file);
        let pipe = stdin.or_else(|| self.child.stdout.take().map(system::into_file));
        pipe.context("ffmpeg has no pipe")
    }

    /// Waits for its success. Returns the errors that it went on after, if there were any.
    pub fn finish(&mut self) -> Result<Option<String>> {
        let status = self.child.wait()?;
        let errors = self.errors()?;
        ensure!(
            status.success(),
            "ffmpeg failed ({status}){}",
            errors.map(|errors| format!(": {errors}")).unwrap_or_default()
        );
        self.outputs.iter().try_for_each(|mut output| output.rewind())?;
        Ok(errors)
    }

    /// Its first and last messages, which are usually the cause and the outcome.
    fn errors(&mut self) -> io::Result<Option<String>> {
        self.log.rewind()?;
        let lines = BufReader::new(&self.log).split(b'\n').map_while(Result::ok);
        let without_names = |line: Vec<u8>| {
            let prefixes =
                self.loans.iter().map(|loan| format!("file:{}: ", loan.path().display()));
            prefixes
                .fold(String::from_utf8_lossy(&line).into_owned(), |line, it| line.replace(&it, ""))
        };
        let mut messages = lines.filter_map(|line| message_of(&without_names(line)));
        Ok(messages.next().map(|first| match messages.last() {
            Some(last) if last != first => format!("{first}; {last}"),
            _ => first,
        }))
    }
}

/// A line of the log without its `[mp3 @ 0x5581]`, unless it only counts repeats.
fn message_of(line: &str) -> Option<String> {
    let line = line.strip_prefix('[').and_then(|it| it.split_once("] ")).map_or(line, |it| it.1);
    let line = line.trim();
    if line.starts_with("Format not on whitelist") {
        return Some("it is a playlist, or another format that is not read".into());
    }
    (!line.is_empty() && !line.starts_with("Last message repeated")).then(|| line.into())
}

impl Drop for Running {
    fn drop(&mut self) {
        // Both fail harmlessly if it has ended.
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
