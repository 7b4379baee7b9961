//! `runner init`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write them to
    #[arg(default_value = "configs")]
    dir: PathBuf,
}

macro_rules! shipped {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../configs/", $name)))),*]
    };
}

const FILES: [(&str, &str); 10] = shipped!(
    "quick.toml",
    "paper.toml",
    "paper-text.toml",
    "allocations.toml",
    "methods.toml",
    "networks/figure1.csv",
    "networks/figure4.csv",
    "networks/backbone.gml",
    "networks/campus.csv",
    "networks/campus-nodes.csv"
);

pub fn run(args: &Args) -> Result<()> {
    let files = FILES.map(|(name, text)| (args.dir.join(name), text));
    for (path, text) in &files {
        let intact = !path.exists() || std::fs::read(path).is_ok_and(|found| found == text.as_bytes());
        ensure!(
            intact,
            "{} exists and differs from the shipped file\n  remedy: move it, or name another folder",
            path.display()
        );
    }
    for (path, text) in &files {
        let written = path.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| std::fs::write(path, text));
        written.with_context(|| format!("cannot write {}", path.display()))?;
    }
    terminal::say(&format!("Wrote {} files. Try: runner sweep {}", files.len(), args.dir.join("paper.toml").display()))
}
