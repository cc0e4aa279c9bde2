//! Refuses the arguments of `sbatch` under which one call would not queue one job that we can follow.

use std::ffi::OsString;

use crate::failure::{Failure, Result};

struct Unsupported {
    option: &'static str,
    /// `sbatch` takes any start of an option that is not ambiguous. This is the shortest.
    abbreviation: &'static str,
    letter: Option<char>,
    cure: &'static str,
}

const ASK_SBATCH: &str = "give it to `sbatch` itself";

const UNSUPPORTED: [Unsupported; 9] = [
    Unsupported {
        option: "--array",
        abbreviation: "--ar",
        letter: Some('a'),
        cure: "leave it out: jobs are submitted one by one, up to --workers",
    },
    Unsupported {
        option: "--clusters",
        abbreviation: "--cluster",
        letter: Some('M'),
        cure: "name one cluster in SLURM_CLUSTERS, which `squeue` and `scancel` read too",
    },
    Unsupported { option: "--help", abbreviation: "--he", letter: Some('h'), cure: ASK_SBATCH },
    Unsupported {
        option: "--quiet",
        abbreviation: "--qu",
        letter: Some('Q'),
        cure: "leave it out: it hides the job's id",
    },
    Unsupported {
        option: "--test-only",
        abbreviation: "--te",
        letter: None,
        cure: "try the arguments without --auto, or see the job with --dry-run",
    },
    Unsupported { option: "--usage", abbreviation: "--usa", letter: None, cure: ASK_SBATCH },
    Unsupported {
        option: "--version",
        abbreviation: "--vers",
        letter: Some('V'),
        cure: ASK_SBATCH,
    },
    Unsupported {
        option: "--wait",
        abbreviation: "--wait",
        letter: Some('W'),
        cure: "leave it out, and wait for the experiment with `tourlab submit --wait`",
    },
    Unsupported {
        option: "--wrap",
        abbreviation: "--wr",
        letter: None,
        cure: "leave it out: each job runs a worker, in this command's environment",
    },
];

impl Unsupported {
    fn matches(&self, word: &str) -> bool {
        let name = word.split('=').next().unwrap_or(word);
        let letter = word.strip_prefix('-').and_then(|letters| letters.chars().next());
        (name.starts_with(self.abbreviation) && self.option.starts_with(name))
            || (letter.is_some() && letter == self.letter)
    }
}

pub fn check_arguments(arguments: &[OsString]) -> Result {
    let mut words = arguments.iter().map(|word| word.to_string_lossy());
    match words.find_map(|word| UNSUPPORTED.iter().find(|option| option.matches(&word))) {
        Some(Unsupported { option, cure, .. }) => {
            Err(Failure::usage(format!("--auto cannot work with sbatch's {option}"), *cure))
        }
        None => Ok(()),
    }
}

#[test]
fn every_spelling_is_refused_and_no_other_option() {
    let is_refused = |word: &str| check_arguments(&[word.into()]).is_err();
    let refused = ["--array=0-3", "--arr", "-a0-3", "-W", "--wait", "--cluster=big", "--wrap=ls"];
    for word in refused.into_iter().chain(["--help", "-h", "--usage", "-V"]) {
        assert!(is_refused(word), "{word}");
    }
    let others = ["--account=a", "-A", "--wait-all-nodes=1", "--cluster-constraint=x", "-w", "-"];
    for word in
        others.into_iter().chain(["--comment=--array", "--qos=long", "array", "", "--hold", "-v"])
    {
        assert!(!is_refused(word), "{word}");
    }
}
