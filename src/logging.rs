//! Everything that goes to standard error: logs, warnings and the final error. With `--log-format
//! json`, each is a JSON record.

use std::io::{IsTerminal, Write};
use std::sync::OnceLock;

use tracing::level_filters::LevelFilter;
use tracing_subscriber::{Layer, filter::Targets, layer::SubscriberExt, util::SubscriberInitExt};

use crate::host;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
}

static FORMAT: OnceLock<Format> = OnceLock::new();

/// Sets up logging. Libraries stay silent at every level, since their traces could hold the token.
pub fn start(format: Format, is_service: bool) {
    FORMAT.get_or_init(|| format);
    let default_level = if is_service { LevelFilter::INFO } else { LevelFilter::WARN };
    let level = std::env::var("TOURLAB_LOG").ok().and_then(|level| level.parse().ok());
    let filter = Targets::new().with_target("tourlab", level.unwrap_or(default_level));
    // A log on a full disk must not end the process.
    let layer =
        tracing_subscriber::fmt::layer().with_writer(std::io::stderr).log_internal_errors(false);
    let colour = is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let layer = match format {
        Format::Text => layer.with_target(false).with_ansi(colour).boxed(),
        Format::Json => layer.json().boxed(),
    };
    let filter = filter.with_target("tourlab::logging", LevelFilter::INFO);
    tracing_subscriber::registry().with(layer.with_filter(filter)).init();
    if format == Format::Json {
        std::panic::set_hook(Box::new(|panic| tracing::error!("{panic}")));
    }
}

/// Whether a person is watching standard error.
pub fn is_terminal() -> bool {
    FORMAT.get() != Some(&Format::Json)
        && host::current().is_none()
        && std::io::stderr().is_terminal()
}

/// Tells the user an `error`, a `warning` or a `note`: as a plain line, or as a JSON log record.
pub fn emit(kind: &str, message: &str) {
    if host::tell(|said| said.messages.push((kind.into(), message.into()))) {
        return;
    }
    match (FORMAT.get(), kind) {
        (Some(Format::Json), "error") => tracing::error!("{message}"),
        (Some(Format::Json), "warning") => tracing::warn!("{message}"),
        (Some(Format::Json), _) => tracing::info!("{message}"),
        _ => {
            let lines: Vec<String> = message.lines().map(tourlab_report::printable).collect();
            let _ = writeln!(std::io::stderr(), "{kind}: {}", lines.join("\n"));
        }
    }
}
