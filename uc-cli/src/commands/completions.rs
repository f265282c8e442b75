use clap::Args;
use clap_complete::Shell;
use uc_core::Result;

use crate::{Exit, console};

const EXAMPLES: &str = "Examples:
  source <(uc completions bash)
  uc completions zsh > ~/.zfunc/_uc
  uc completions fish > ~/.config/fish/completions/uc.fish";

/// Print a script that completes commands and flags in your shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Your shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Arguments {
    pub fn run(self, whole: &clap::Command) -> Result<Exit> {
        // The generators would offer hidden commands too.
        let shown = whole.get_subcommands().filter(|command| !command.is_hide_set()).cloned();
        let mut command = clap::Command::new("uc").version(env!("CARGO_PKG_VERSION")).subcommands(shown);
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "uc", &mut script);
        console::result(String::from_utf8_lossy(&script).trim_end()).map(|()| Exit::Success)
    }
}
