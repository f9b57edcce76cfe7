//! Hands a sweep's shards to Slurm as a job array, with a job after it that merges them.

use std::path::Path;
use std::process::Command;

use serde::Serialize;

use crate::Error;
use crate::error::at;

/// What to submit.
pub struct Request<'a> {
    /// The program and arguments of the sweep, to which a task adds `--shard` and the last job `--merge`.
    pub command: &'a [String],
    /// Whether the command says how many threads to use. If not, a task uses the processors that Slurm gave it.
    pub has_threads: bool,
    /// The shards to run, counted from 1.
    pub shards: &'a [usize],
    /// How many shards the sweep has.
    pub of: usize,
    /// More arguments for `sbatch`.
    pub options: &'a [String],
    /// The sweep's folder.
    pub folder: &'a Path,
}

/// The jobs that Slurm took.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Submitted {
    /// The job array's number.
    pub array_job: String,
    /// The number of the job that merges.
    pub merge_job: String,
    /// The array's tasks.
    pub shards: Vec<usize>,
}

/// Submits the jobs. Their scripts and logs go to `slurm/` in the sweep's folder.
pub fn submit(request: &Request) -> Result<Submitted, Error> {
    let folder = request.folder.join("slurm");
    std::fs::create_dir_all(&folder).map_err(at(&folder))?;
    let mut command = request.command.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ");
    if !request.has_threads {
        command += " --threads \"${SLURM_CPUS_PER_TASK:-1}\"";
    }
    let sbatch = |name: &str, ending: &str, log: &str, option: String| {
        let script = folder.join(format!("{name}.sh"));
        std::fs::write(&script, format!("#!/bin/sh\nexec {command} {ending}\n")).map_err(at(&script))?;
        let log = format!("--output={}/{log}.log", folder.to_string_lossy().replace('%', "%%"));
        let own = ["--parsable".into(), format!("--job-name=dewline-{name}"), log];
        job_number(Command::new("sbatch").args(own).args(request.options).arg(option).arg(&script))
    };
    let shard = format!("--shard \"$SLURM_ARRAY_TASK_ID/{}\"", request.of);
    let array_job = sbatch("shard", &shard, "shard-%A-%a", format!("--array={}", ranges(request.shards)))?;
    // After any ending, so that a lost task shows in the merge's log and leaves no job waiting for ever.
    let merge_job =
        sbatch("merge", "--merge", "merge-%j", format!("--dependency=afterany:{array_job}")).map_err(|error| {
            error.within(format!("job {array_job} runs the shards, but you must merge them with --merge"))
        })?;
    Ok(Submitted { array_job, merge_job, shards: request.shards.to_vec() })
}

fn job_number(sbatch: &mut Command) -> Result<String, Error> {
    let output = sbatch.output().map_err(|error| {
        Error::input(format!("cannot run sbatch: {error}; without Slurm, use --shard I/N and then --merge"))
    })?;
    if !output.status.success() {
        return Err(Error::failed(format!(
            "Slurm refused the job: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        )));
    }
    // The number may be followed by `;cluster`.
    Ok(String::from_utf8_lossy(&output.stdout).trim().split(';').next().unwrap_or_default().to_owned())
}

/// One word for a POSIX shell, whatever it holds.
fn quoted(word: &str) -> String {
    format!("'{}'", word.replace('\'', "'\\''"))
}

/// Rising numbers as `1-3,7`.
fn ranges(numbers: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_of_tasks_are_joined() {
        assert_eq!(ranges(&[1, 2, 3, 7, 9, 10]), "1-3,7,9-10");
    }

    #[cfg(unix)]
    #[test]
    fn a_quoted_word_reaches_the_program_unchanged() {
        let word = "mode='wet',$HOME `x` \"a\\b\"\n*";
        let output = Command::new("sh").args(["-c", &format!("printf %s {}", quoted(word))]).output().unwrap();
        assert_eq!(output.stdout, word.as_bytes());
    }
}
