//! Results to standard output, errors to standard error, and the exit status.
//!
//! Text may always hold colours: they are stripped for pipes, files and `NO_COLOR`.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use anstyle::Style;
use fluxgen_build::Error;

/// How a command ended. Of several, the greatest is the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done = 0,
    /// The mathematics says no.
    Refused = 1,
    /// The input or the command line is wrong.
    BadInput = 2,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// Prints a line. A closed pipe is no error, so the command still finishes its work.
pub fn print(text: impl Display) -> Result<(), Error> {
    let line = format!("{text}\n");
    match anstream::stdout().write_all(line.as_bytes()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::input(format!("cannot print the result: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints a line to standard error. If that fails there is nowhere left to say so.
pub fn note(text: impl Display) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// Prints an error, and returns the status that goes with it.
pub fn report(error: &Error) -> Status {
    note(error.render(true));
    if error.is_input_error() {
        Status::BadInput
    } else {
        Status::Refused
    }
}

pub fn bold(text: impl Display) -> String {
    let style = Style::new().bold();
    format!("{style}{text}{style:#}")
}

/// Text from a spec on one line, without anything that a terminal would act on.
pub fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_control() || c.is_whitespace());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    words.join(" ")
}
