//! The name of this machine's processor, by which a report tells whether CPU times compare.

use std::process::Command;

/// The model of this machine's processor, as a benchmark's report names it.
pub fn name() -> String {
    let linux = || from_cpuinfo(&std::fs::read_to_string("/proc/cpuinfo").ok()?);
    let macos = || {
        let output =
            Command::new("sysctl").args(["-n", "machdep.cpu.brand_string"]).output().ok()?;
        Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
            .filter(|name| !name.is_empty())
    };
    linux().or_else(macos).unwrap_or_else(|| std::env::consts::ARCH.into())
}

/// Virtual machines give several generations one name, so the numbers of the model go with it.
fn from_cpuinfo(text: &str) -> Option<String> {
    let field = |name: &str| {
        let mut fields = text.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    };
    let numbers = ["cpu family", "model", "CPU implementer", "CPU part"]
        .into_iter()
        .filter_map(|key| Some(format!("{} {}", key.rsplit(' ').next()?, field(key)?)));
    let numbers = Vec::from_iter(numbers).join(", ");
    let name = field("model name").unwrap_or(std::env::consts::ARCH);
    (!numbers.is_empty()).then(|| format!("{name} ({numbers})"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_has_the_numbers_that_tell_generations_apart() {
        let text = "processor\t: 0\ncpu family\t: 25\nmodel\t\t: 1\nmodel name\t: AMD EPYC\n";
        assert_eq!(from_cpuinfo(text).unwrap(), "AMD EPYC (family 25, model 1)");
        let arm = from_cpuinfo("CPU implementer\t: 0x41\nCPU part\t: 0xd0c\n").unwrap();
        assert!(arm.ends_with("(implementer 0x41, part 0xd0c)"), "{arm}");
        assert_eq!(from_cpuinfo(""), None);
    }
}
