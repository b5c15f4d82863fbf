//! Has the linker make the binaries of a release build smaller. There are nearly a
//! hundred, so what each one carries adds up.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs, io};

/// A panic ends the process without unwinding, so nothing reads these tables.
const NO_UNWIND_TABLES: &str =
    "SECTIONS { /DISCARD/ : { *(.eh_frame .gcc_except_table*) } } INSERT AFTER .text;";
const FIXED_ADDRESSES: &str = "-no-pie";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=bin");
    let setting = |name| env::var(name).unwrap_or_default();
    let is_static = setting("CARGO_CFG_TARGET_FEATURE").contains("crt-static");
    if setting("PROFILE") != "release" || !setting("TARGET").ends_with("linux-gnu") || is_static {
        return Ok(());
    }
    let folder = Path::new(&setting("OUT_DIR")).to_owned();
    let script = folder.join("small.ld");
    fs::write(&script, NO_UNWIND_TABLES)?;
    fs::write(folder.join("empty.rs"), "fn main() {}")?;

    // Linkers differ in what they take, so each option is tried first.
    let is_taken = |option: &&str| {
        let mut rustc = Command::new(setting("RUSTC"));
        rustc.args([
            "empty.rs",
            "-Cpanic=abort",
            "--target",
            &setting("TARGET"),
            &format!("-Clink-arg={option}"),
        ]);
        rustc.args(setting("CARGO_ENCODED_RUSTFLAGS").split_terminator('\x1f'));
        rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
        rustc
            .current_dir(&folder)
            .stderr(Stdio::null())
            .status()
            .is_ok_and(|status| status.success())
    };
    // The second merges identical functions, and the third merges strings. The last fixes the
    // addresses, which saves the table of relocations.
    let options = [&format!("-T{}", script.display()), "-Wl,--icf=all", "-Wl,-O2", FIXED_ADDRESSES];
    let options: Vec<_> = options.into_iter().filter(is_taken).collect();
    for entry in fs::read_dir("bin")? {
        let name = entry?.file_name().to_string_lossy().replace(".rs", "");
        // `mrgraph` is what gets installed, and it keeps its random addresses.
        for option in
            options.iter().filter(|&&option| name != "mrgraph" || option != FIXED_ADDRESSES)
        {
            println!("cargo::rustc-link-arg-bin={name}={option}");
        }
    }
    Ok(())
}
