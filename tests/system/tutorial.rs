//! The manual stays true: the tutorial's commands print what it shows, and every link leads
//! somewhere.
//!
//! The commands are read from `docs/tutorial.md` and run as they stand, but for these lines:
//!
//! - `cargo install` is skipped, since `.ci/install` tests it.
//! - `pip install` and the Python script are skipped, since `.ci/python` tests them.
//! - `tourlab coordinator` listens on `127.0.0.1:0` in place of `0.0.0.0:7317`.
//! - `scp` becomes a copy of the access file to a second folder, which stands for the machine.
//! - `ssh` becomes its remote command, run in that folder with the binary under test.

use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use crate::harness::{Process, Sandbox};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const INSTALLS: [&str; 2] = ["cargo install --path . --locked", "pip install '.[pyvrp]'"];
const COPY: &str = r#"scp -p "$(command -v tourlab)" tourlab-access.toml node2:"#;
const ACCESS_FILE: &str = "tourlab-access.toml";

/// A reader who follows the tutorial, with the processes that are left running in other terminals.
struct Reader {
    servers: Vec<Process>,
    first_machine: Sandbox,
    second_machine: Sandbox,
}

impl Reader {
    /// Runs one line of the tutorial, and gives its standard output if it is one that ends.
    fn run(&mut self, line: &str) -> String {
        if let Some(arguments) = line.strip_prefix("tourlab coordinator ") {
            let arguments = arguments.replace("0.0.0.0:7317", "127.0.0.1:0");
            assert!(arguments.contains("--listen 127.0.0.1:0"), "not on loopback: {line}");
            self.servers.push(self.first_machine.coordinator(&arguments));
        } else if let Some(arguments) = line.strip_prefix("tourlab ") {
            return self.first_machine.ok(arguments);
        } else if let Some(arguments) = line.strip_prefix("ssh -t node2 ./tourlab ") {
            let worker = self.second_machine.start(arguments);
            worker.wait_for_log("joined");
            self.servers.push(worker);
        } else if line == COPY {
            let original = self.first_machine.path(ACCESS_FILE);
            fs::copy(original, self.second_machine.path(ACCESS_FILE)).unwrap();
        } else {
            assert!(INSTALLS.contains(&line), "the test cannot run this line: {line}");
        }
        String::new()
    }
}

/// The language and the content of each fenced block of code.
fn code_blocks(markdown: &str) -> Vec<(String, String)> {
    let mut blocks = Vec::new();
    let mut language = String::new();
    let mut content = String::new();
    for event in Parser::new(markdown) {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(name))) => {
                language = name.to_string();
                content.clear();
            }
            Event::Text(text) => content.push_str(&text),
            Event::End(TagEnd::CodeBlock) => blocks.push((language.clone(), content.clone())),
            _ => {}
        }
    }
    blocks
}

/// Each `text` block must be part of what the last `sh` block before it printed.
#[test]
fn the_commands_of_the_tutorial_print_what_it_shows() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/tutorial.md")).unwrap();
    let mut reader = Reader {
        servers: Vec::new(),
        first_machine: Sandbox::new(),
        second_machine: Sandbox::new(),
    };
    let mut printed = String::new();
    let mut outputs_checked = 0;
    for (language, content) in code_blocks(&page) {
        match language.as_str() {
            "toml" => reader.first_machine.write("first.toml", &content),
            "sh" => printed = content.lines().map(|line| reader.run(line)).collect(),
            "text" => {
                assert!(printed.contains(&content), "shown:\n{content}\nprinted:\n{printed}");
                outputs_checked += 1;
            }
            "python" => {}
            other => panic!("the test cannot check a block of `{other}`"),
        }
    }
    assert_eq!(outputs_checked, 5);
    assert_eq!(reader.servers.len(), 2, "a coordinator and a worker");

    let html = fs::read_to_string(reader.first_machine.path("first.html")).unwrap();
    assert!(html.contains("<svg"), "the saved report has no figures");
    reader.first_machine.assert_same_rows("tourlab.db", "cluster.db");
}

/// The Markdown files in a folder and in all the folders below it.
fn pages_in(folder: &Path) -> Vec<PathBuf> {
    let mut pages = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            pages.extend(pages_in(&path));
        } else if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages
}

/// Where the links and the images of a page point.
fn links_of(page: &Path) -> Vec<String> {
    let markdown = fs::read_to_string(page).unwrap();
    let mut links = Vec::new();
    for event in Parser::new_ext(&markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                links.push(dest_url.to_string());
            }
            Event::Html(html) | Event::InlineHtml(html) => {
                if let Some((_, rest)) = html.split_once("src=\"") {
                    links.push(rest.split('"').next().unwrap().to_string());
                }
            }
            _ => {}
        }
    }
    links
}

/// The anchors that GitHub gives a page's headings: lower case, no punctuation, hyphens for spaces.
fn anchors_of(page: &Path) -> Vec<String> {
    let markdown = fs::read_to_string(page).unwrap();
    let mut anchors = Vec::new();
    let mut heading = String::new();
    for event in Parser::new_ext(&markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::Heading { .. }) => heading.clear(),
            Event::Text(text) | Event::Code(text) => heading.push_str(&text),
            Event::End(TagEnd::Heading(_)) => {
                let mut anchor = heading.to_lowercase().replace(' ', "-");
                anchor.retain(|letter| letter.is_alphanumeric() || matches!(letter, '-' | '_'));
                anchors.push(anchor);
            }
            _ => {}
        }
    }
    anchors
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.to_path_buf() } else { page.with_file_name(file) };
    target.exists() && (anchor.is_empty() || anchors_of(&target).contains(&anchor.to_string()))
}

#[test]
fn every_relative_link_of_the_manual_leads_somewhere() {
    let root = Path::new(ROOT);
    let mut pages = pages_in(&root.join("docs"));
    pages.push(root.join("README.md"));
    pages.push(root.join("CONTRIBUTING.md"));

    let mut broken = Vec::new();
    for page in &pages {
        for link in links_of(page) {
            if !link.contains("://") && !leads_somewhere(page, &link) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "broken links:\n{}", broken.join("\n"));

    // The check would pass on anything if it saw no links, or accepted every one.
    let readme = root.join("README.md");
    assert!(links_of(&readme).contains(&"docs/tutorial.md".to_string()));
    assert!(!leads_somewhere(&readme, "docs/no-such-page.md"));
    assert!(!leads_somewhere(&readme, "docs/tutorial.md#no-such-heading"));
}

#[test]
fn the_index_links_to_every_page_of_the_manual() {
    let docs = Path::new(ROOT).join("docs");
    let index = docs.join("README.md");
    let listed: Vec<PathBuf> = links_of(&index).iter().map(|link| docs.join(link)).collect();
    for page in pages_in(&docs) {
        assert!(page == index || listed.contains(&page), "not in the index: {}", page.display());
    }
}
