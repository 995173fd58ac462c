//! The completions and the manual page, which must keep up with `--help`.

use crate::{Folder, assert_has};

/// The first word of each line under a heading of `--help` that starts with `prefix`.
fn listed(folder: &Folder, line: &str, heading: &str, prefix: &str) -> Vec<String> {
    let help = String::from_utf8(folder.run(line, 0).stdout).unwrap();
    let lines = help.lines().skip_while(|line| *line != heading).skip(1);
    let words = lines
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line.strip_prefix(prefix));
    let words = words.filter_map(|line| line.split(' ').next().filter(|word| !word.is_empty()));
    words
        .filter(|word| *word != "help")
        .map(str::to_owned)
        .collect()
}

#[test]
fn the_manual_has_every_command_and_option() {
    let folder = Folder::new();
    let page = folder.text("manual").replace("\\-", "-");
    assert!(page.is_ascii());
    assert_has(&page, &[".TH ncikit 1", "EXIT STATUS"]);
    let commands = listed(&folder, "-h", "Commands:", "  ");
    assert!(commands.len() > 10);
    for command in commands {
        assert_has(
            &page,
            &[&format!(".SH \"NCIKIT {}\"", command.to_uppercase())],
        );
        let options = listed(&folder, &format!("{command} -h"), "Options:", "      --");
        assert!(options.len() > 1);
        options
            .iter()
            .for_each(|option| assert_has(&page, &[&format!("--{option}")]));
    }
}

#[test]
fn each_shell_gets_its_script() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert_has(
            &folder.text(&format!("completions {shell}")),
            &["diagnose", "fail-on"],
        );
    }
    folder.refuses("completions csh", &["bash"]);
}
