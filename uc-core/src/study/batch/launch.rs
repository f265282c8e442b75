//! Runs one job in a process, and makes a row of however that ends.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use super::{Ending, Job, Record};
use crate::{Error, Result};

const GRACE: Duration = Duration::from_secs(5);

/// Fails only if no job could run, or a signal to stop ended this one.
pub(super) fn run(job: &Job, mut command: Command) -> Result<Record> {
    let started = Instant::now();
    let (status, [answer, complaints]) =
        exchange(job, &mut command).map_err(|cause| Error::io(Path::new(command.get_program()), cause))?;
    let answered = answer.lines().last().and_then(|line| serde_json::from_str(line).ok());
    let row = match (status, answered) {
        (_, Some(row)) => row,
        (None, None) => {
            Record { message: "it overran its time limit".to_owned(), ..Record::new(job.clone(), Ending::Killed) }
        }
        (Some(status), None) if is_told_to_stop(status) => {
            return Err(Error::NoSchedule("the batch was interrupted".to_owned()));
        }
        (Some(status), None) => {
            let last_words: Vec<&str> =
                complaints.lines().filter(|line| !line.trim().is_empty()).rev().take(3).collect();
            let message = last_words.into_iter().rev().fold(status.to_string(), |all, line| all + "; " + line);
            Record { message, ..Record::new(job.clone(), Ending::Crashed) }
        }
    };
    Ok(Record { seconds: started.elapsed().as_secs_f64(), message: row.message.chars().take(500).collect(), ..row })
}

/// Returns how the process ended, unless it was killed, and its two outputs. Those go to files, which cannot fill up
/// and block it as pipes do.
fn exchange(job: &Job, command: &mut Command) -> io::Result<(Option<ExitStatus>, [String; 2])> {
    let (mut order, answer, complaints) = (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
    serde_json::to_writer(&order, job)?;
    order.rewind()?;
    let mut child = command.stdin(order).stdout(answer.try_clone()?).stderr(complaints.try_clone()?).spawn()?;
    let (started, allowed) = (Instant::now(), job.allowed_time().map(|limit| limit.saturating_add(limit / 10 + GRACE)));
    let status = loop {
        match child.try_wait()? {
            None if allowed.is_some_and(|allowed| started.elapsed() > allowed) => {
                break child.kill().and_then(|()| child.wait()).map(|_| None)?;
            }
            None => std::thread::sleep(Duration::from_millis(5)),
            status => break status,
        }
    };
    Ok((status, [tail(answer)?, tail(complaints)?]))
}

fn tail(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.seek(io::SeekFrom::Start(file.metadata()?.len().saturating_sub(1 << 20)))?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// By SIGHUP, SIGINT or SIGTERM.
fn is_told_to_stop(status: ExitStatus) -> bool {
    #[cfg(unix)]
    return matches!(std::os::unix::process::ExitStatusExt::signal(&status), Some(1 | 2 | 15));
    #[cfg(not(unix))]
    false
}
