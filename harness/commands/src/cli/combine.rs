//! `cachewalk combine`.

use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Exit, Result};

use crate::report;
use crate::results::{self, Folder, MANIFEST, files, inventory};

#[derive(clap::Args)]
pub struct Args {
    /// Result folders or packs, each with the name that its rows get in the column `origin`
    #[arg(required = true, num_args = 2.., value_name = "NAME=DIR")]
    runs: Vec<String>,
    /// The new result folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let mut runs = Vec::<(String, Folder)>::new();
        for argument in &self.runs {
            let refusal = |cause| Error::input(format!("`{argument}`: {cause}"));
            let named = argument.split_once('=').filter(|(name, _)| !name.trim().is_empty());
            let (name, dir) = named.ok_or_else(|| refusal("expected NAME=DIR"))?;
            let folder = Folder::open_or_unpack(Path::new(dir))?;
            if runs.iter().any(|(other, _)| other == name.trim()) {
                return Err(refusal("another folder has this name too"));
            } else if !folder.manifest.origins.is_empty() {
                return Err(refusal(
                    "it is combined already; name the folders that it was made of",
                ));
            }
            runs.push((name.trim().to_owned(), folder));
        }
        let combined = results::combine(runs);
        if self.out.join(MANIFEST).exists() {
            return Err(Error::reading(
                &self.out,
                "this holds results already; choose another --out",
            ));
        }
        files::refuse_clashes(&self.out, &inventory::existing(&self.out, &combined.manifest), &[])?;
        combined.save(&self.out)?;
        super::print(report::write(&self.out)?).map(|()| Exit::Fine)
    }
}
