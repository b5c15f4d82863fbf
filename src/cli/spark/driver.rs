//! Starts the PySpark driver, and passes it requests. `_server.py` is the other end.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::io::{self, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{self, Command};

use anyhow::{Context, Error, Result};

macro_rules! carried {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("../../../python/mrgraph/spark/", $name)))),+]
    };
}

/// The driver is carried here, so that the command needs no Python package of ours.
const MODULES: &[(&str, &str)] = carried![
    "_application.py",
    "_failures.py",
    "_files.py",
    "_input.py",
    "_server.py",
    "_session.py",
    "_steps.py",
    "_task.py",
];
const MAIN: &str = "from mrgraph_spark._application import main\n\nmain()\n";

/// Writes `main.py` and its modules, and becomes the command. It returns only if that failed.
pub fn start(folder: &Path, command: &[OsString]) -> Result<()> {
    let package = folder.join("mrgraph_spark");
    fs::create_dir_all(&package)?;
    for (name, text) in MODULES.iter().chain(&[("__init__.py", "")]) {
        fs::write(package.join(name), text)?;
    }
    fs::write(folder.join("main.py"), MAIN)?;
    // Ctrl-C must not reach the driver, which is still needed to clean up.
    rustix::process::setsid()?;
    let (program, arguments) = command.split_first().context("name a command")?;
    let failure = Error::new(Command::new(program).args(arguments).exec());
    Err(failure.context(format!("cannot start {}", program.display())))
}

/// Prints what the driver replies, and exits with its status.
pub fn ask(socket: &Path, words: &[OsString]) -> Result<()> {
    const GONE: &str = "Spark's driver has stopped";
    let here = env::current_dir().unwrap_or_default().into_os_string();
    // The path of a socket may have only some hundred bytes.
    let (folder, name) = socket.parent().zip(socket.file_name()).context("name a socket")?;
    env::set_current_dir(folder).context(GONE)?;
    let mut driver = UnixStream::connect(name).context(GONE)?;
    let request: Vec<_> =
        [&here].into_iter().chain(words).map(|word| word.as_encoded_bytes()).collect();
    let request = request.join(&0);
    driver.write_all(&[&(request.len() as u32).to_be_bytes()[..], &request].concat())?;
    let mut reply = BufReader::new(driver);
    loop {
        let mut head = [0; 5];
        reply.read_exact(&mut head).ok().context(GONE)?;
        let [stream, number @ ..] = head;
        let number = u32::from_be_bytes(number);
        let mut piece = reply.by_ref().take(number.into());
        match stream {
            1 => io::copy(&mut piece, &mut io::stdout()).and_then(|_| io::stdout().flush())?,
            2 => io::copy(&mut piece, &mut io::stderr()).map(drop)?,
            _ => process::exit(number as i32),
        }
    }
}
