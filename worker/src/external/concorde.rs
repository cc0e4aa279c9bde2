//! What Concorde needs that other solvers do not.
//!
//! It writes its working files into the current folder under names that two runs would share, may
//! exit with 255 after it has written its tour, and knows no fixed edges.

use std::path::Path;

use super::process::RunOptions;

/// Whether a command runs Concorde, directly or through a program such as `nice`.
pub fn is_named_in(words: &[String]) -> bool {
    let is_concorde = |path: &Path| {
        path.file_name().is_some_and(|name| name.eq_ignore_ascii_case("concorde")) && !path.is_dir()
    };
    // The first word may also be found on the PATH, whatever the current folder holds.
    words[0] == "concorde" || words.iter().any(|word| is_concorde(Path::new(word)))
}

/// Returns the options to run it with. It runs in another folder, so the files that its command
/// names get absolute paths.
pub fn prepare(words: &mut [String]) -> RunOptions {
    for (position, word) in words.iter_mut().enumerate() {
        if (position > 0 || word.contains('/'))
            && Path::new(word).is_file()
            && let Ok(path) = std::path::absolute(&word)
        {
            *word = path.display().to_string();
        }
    }
    RunOptions { runs_in_temp_folder: true, other_success_code: Some(255), variables: Vec::new() }
}
