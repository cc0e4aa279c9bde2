//! The live page and the HTML report in real Chromium.

use rustix::process::Signal;

use crate::fleet_reports;
use crate::harness::{ENDLESS, Sandbox, experiment, wait_until};
use crate::http::Link;
use crate::webdriver::Browser;

const MARKUP: &str = "<img src=x onerror=alert(1)></svg><script>alert(2)</script>&amp;";
const NO_MARKUP: &str = "!$('body script, main img, .report img')";
const FITS: &str = "document.documentElement.scrollWidth <= innerWidth";
const NOTHING: [&str; 0] = [];

/// The experiment and its heuristic both have a name full of markup.
fn marked_up(runs: u32) -> String {
    experiment(MARKUP, runs).replace("heuristics.ga", &format!("heuristics.'{MARKUP}'"))
}

fn url(Link { scheme, address, token }: &Link) -> String {
    format!("{scheme}://{address}/#token={token}")
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn the_page_follows_a_run_through_a_lost_worker_and_a_restart() {
    let sandbox = Sandbox::with(&marked_up(100_000));
    let coordinator = sandbox.coordinator("--web 127.0.0.1:0 --lease 3s");
    let link = Link::of(&coordinator);
    let browser = Browser::start(&sandbox);
    browser.set_width(375);
    browser.open(&url(&link));
    browser.wait_for_text("#experiments", "None yet");
    browser.eval("window.isFirstLoad = true");

    sandbox.ok("submit e.toml");
    browser.wait_for_text("#experiments", "Waiting for a worker");
    browser.wait_for_text("#report", MARKUP);
    assert_eq!(browser.text(".experiment h3"), MARKUP);
    let empty = browser.text("#report");
    let progress = || browser.eval("$('progress').value");
    assert_eq!(progress(), 0);
    assert_eq!(browser.eval("scrollTo(0, 100), scrollY"), 100);

    let worker = sandbox.start("worker --threads 1");
    wait_until("progress moves", || progress() != 0);
    let before = progress().as_f64();
    wait_until("progress moves on", || progress().as_f64() > before);
    browser.wait_for_text(".facts", "left");
    let speed = || browser.text("[data-label=\"Solves a second\"]").replace(',', "").parse::<f64>();
    wait_until("the worker has a speed", || speed().is_ok_and(|speed| speed > 0.0));
    drop(worker);
    browser.wait_for_text("#workers tbody", "lost");
    wait_until("the report grows", || browser.text("#report") != empty);
    assert_eq!(browser.eval(&format!("scrollY > 0 && {NO_MARKUP} && {FITS}")), true);
    assert_eq!(browser.console_messages(), NOTHING);

    drop(coordinator);
    browser.wait_for_text("#notice", "The coordinator is gone");
    assert_eq!(browser.text(".experiment h3"), MARKUP);
    let _coordinator = sandbox.coordinator(&format!("--web {}", link.address));
    sandbox.ok("cancel");
    browser.wait_for_text(".experiment", "cancelled");
    assert_eq!(browser.eval("$('#notice').hidden && window.isFirstLoad"), true);
    browser
        .console_messages()
        .iter()
        .for_each(|line| assert!(line.contains("net::ERR_"), "{line}"));
    let home = format!("http://{}/", link.address);
    let requests = browser.requests(&home);
    assert!(!requests.is_empty() && requests.iter().all(|url| url.starts_with(&home)));
    assert!(requests.iter().all(|url| !url.contains(&link.token)));
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn the_page_shows_failures_and_each_report_but_nothing_without_its_token() {
    let external = "name = 'outside'\ninstances = ['uniform:9']\nsolutions = 1\n\
                    adaptation.runs = 1\nheuristics.x = { kind = 'external', solver = 'mine' }";
    let sandbox = Sandbox::with(external);
    let coordinator = sandbox.coordinator("--web 127.0.0.1:0");
    sandbox.ok("submit e.toml");
    let link = Link::of(&coordinator);
    let browser = Browser::start(&sandbox);
    for (fragment, notice) in [("", "has no token"), ("#token=0123", "refused")] {
        browser.open(&format!("http://{}/{fragment}", link.address));
        browser.wait_for_text("#notice", notice);
        assert_eq!(browser.eval("document.body.textContent.includes('outside')"), false);
    }
    browser.console_messages().iter().for_each(|line| assert!(line.contains("401"), "{line}"));

    browser.open(&url(&link));
    browser.wait_for_text(".warning", "No worker has the solver mine");
    sandbox.write("fail.sh", &format!("echo '{MARKUP}' >&2; exit 3"));
    let solver = format!("mine=sh {} {{instance}} {{tour}}", sandbox.path("fail.sh").display());
    let _worker = sandbox.start(&format!("worker --threads 1 --solver '{solver}'"));
    browser.wait_for_text(".failures", MARKUP);

    sandbox.write("e.toml", &experiment("..", 4).replace("periods = 4", "periods = [2, 3, 4]"));
    sandbox.ok("submit e.toml --wait");
    browser.wait_for_text(".experiment.done", "100%");
    browser.wait_for_text("#report h1", "outside");
    browser.eval("$('.experiment.done button').click()");
    browser.wait_for_text("#report h1", "..");
    assert_eq!(browser.eval("$('#report figure svg').getBBox().width > 0"), true);
    browser.eval("$('#report nav li:last-child a').click()");
    let check = format!("scrollY > 0 && location.hash.includes('{}') && {NO_MARKUP}", link.token);
    assert_eq!(browser.eval(&check), true);
    assert_eq!(browser.console_messages(), NOTHING);
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn the_page_of_a_run_that_finishes_says_so_and_keeps_the_final_report() {
    let sandbox = Sandbox::with(
        "name = 'held'\ninstances = ['uniform:4']\nperiods = 2\nsolutions = 1\nadaptation.runs = 1\n\
         heuristics.x = { kind = 'external', solver = 'mine', time_limit = 600 }",
    );
    // The solver waits for a file, so the run cannot end before the page is open.
    let go = sandbox.path("go").display().to_string();
    let tour = r#"awk -F: '/DIMENSION/ { for (i = 1; i <= $2; i++) print i }' "$1" > "$2""#;
    sandbox.write("solve.sh", &format!("until [ -e {go} ]; do sleep 0.1; done; {tour}"));
    let solver = format!("mine=sh {} {{instance}} {{tour}}", sandbox.path("solve.sh").display());
    let browser = Browser::start(&sandbox);
    let mut run = sandbox.start(&format!("run e.toml --web 127.0.0.1:0 --solver '{solver}'"));
    browser.open(&url(&Link::of(&run)));
    browser.wait_for_text("#report h1", "(partial)");
    browser.eval("void (window.other = open(location.href))");
    let other = |selector: &str| {
        browser.eval(&format!("other.document.querySelector('{selector}')?.textContent"))
    };
    wait_until("a second tab is open", || other("#connection") == "live");
    sandbox.write("go", "");
    assert_eq!(run.exit_status(), Some(0), "{}", run.log());

    browser.wait_for_text("#notice", "The experiment has finished");
    wait_until("the second tab has it too", || other("#report h1") == "Experiment held");
    let refusals =
        || browser.console_messages().iter().filter(|line| line.contains("/status")).count();
    let mut refused = 0;
    wait_until("the page has missed the coordinator twice", || {
        refused += refusals();
        refused >= 2
    });
    assert_eq!(browser.text("#connection"), "finished");
    assert_eq!(browser.text("#report h1"), "Experiment held");
    assert_eq!(browser.eval("!!$('.experiment.done') && !$('.gone, .stale')"), true);
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn the_page_of_a_coordinator_that_is_stopped_says_so_and_goes_on_after_a_restart() {
    let sandbox = Sandbox::with(ENDLESS);
    let mut coordinator = sandbox.coordinator("--web 127.0.0.1:0");
    sandbox.ok("submit e.toml");
    let link = Link::of(&coordinator);
    let browser = Browser::start(&sandbox);
    browser.open(&url(&link));
    browser.wait_for_text("#report h1", "endless");
    coordinator.signal(Signal::TERM);
    assert_eq!(coordinator.exit_status(), Some(0));
    browser.wait_for_text("#notice", "tourlab stopped at");
    assert_eq!(browser.text(".experiment .badge"), "unfinished");
    assert!(browser.text("#report h1").contains("endless"));
    assert_eq!(browser.eval("!$('.gone')"), true);

    let restarted = sandbox.coordinator(&format!("--web {}", link.address));
    browser.wait_for_text("#connection", "live");
    drop(restarted);
    browser.wait_for_text("#notice", "The coordinator is gone");
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn the_page_shows_a_fleets_plans_and_what_has_none() {
    let sandbox = Sandbox::with(&fleet_reports::mixed());
    let coordinator = sandbox.coordinator("--web 127.0.0.1:0");
    let _worker = sandbox.start("worker --threads 1");
    let browser = Browser::start(&sandbox);
    browser.set_width(375);
    browser.open(&url(&Link::of(&coordinator)));
    sandbox.ok("submit e.toml --wait");
    browser.wait_for_text(".experiment.done", "100%");
    wait_until("the report is final", || browser.text("#report h1") == "Experiment mixed");
    for words in ["found no plan", "a colour for each vehicle", "waiting", "legs driven"] {
        browser.wait_for_text("#report", words);
    }
    assert_eq!(browser.eval(&format!("{NO_MARKUP} && {FITS}")), true);
    assert_eq!(browser.console_messages(), NOTHING);
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn the_html_report_needs_nothing_but_its_file() {
    let sandbox = Sandbox::with(&marked_up(8));
    sandbox.ok("run e.toml");
    sandbox.ok("report --format html --out report.html");
    let browser = Browser::start(&sandbox);
    let file = format!("file://{}", sandbox.path("report.html").display());
    browser.open(&file);
    assert!(browser.text("h1").contains(MARKUP));
    assert_eq!(browser.eval(&format!("!!$('table') && !!$('figure svg') && {NO_MARKUP}")), true);
    for width in [375, 1280] {
        browser.set_width(width);
        assert_eq!(browser.eval(FITS), true, "at {width} pixels");
    }
    assert_eq!(browser.requests(&file), [&*file]);
    assert_eq!(browser.console_messages(), NOTHING);
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn the_page_shows_priorities_time_limits_and_who_is_stopping() {
    let sandbox = Sandbox::with(&marked_up(100_000));
    let coordinator = sandbox.coordinator("--web 127.0.0.1:0 --lease 1h");
    let browser = Browser::start(&sandbox);
    browser.set_width(375);
    browser.open(&url(&Link::of(&coordinator)));
    sandbox.ok("submit e.toml --priority -4");
    let mut command = sandbox.command("worker --threads 1 --time-limit 3h");
    command.env("SLURM_JOB_ID", MARKUP);
    let worker = sandbox.spawn(command);
    browser.wait_for_text(".facts", "priority -4");
    browser.wait_for_text("#workers tbody", "3.0 h, 3.0 h left");
    worker.signal(Signal::STOP);
    sandbox.ok(&format!("stop-worker {}", sandbox.workers("connected")[0]["name"]));
    browser.wait_for_text("#workers .badge", "stopping");
    assert_eq!(browser.eval(&format!("{NO_MARKUP} && {FITS}")), true);
    assert_eq!(browser.console_messages(), NOTHING);
}
