//! The two things that are asked of Windows itself. Elsewhere there is no answer.

#[cfg(windows)]
pub fn command_line() -> Option<String> {
    Some(winsafe::GetCommandLine())
}

/// The file name of the program that started this one.
#[cfg(windows)]
pub fn parent_name() -> Option<String> {
    use winsafe::{HPROCESSLIST, co::TH32CS};

    let mut snapshot = HPROCESSLIST::CreateToolhelp32Snapshot(TH32CS::SNAPPROCESS, None).ok()?;
    let processes = snapshot.iter_processes().map_while(Result::ok);
    let all: Vec<_> = processes.map(|one| (one.th32ProcessID, one.th32ParentProcessID, one.szExeFile())).collect();
    let &(_, parent, _) = all.iter().find(|(id, ..)| *id == std::process::id())?;
    all.into_iter().find(|(id, ..)| *id == parent).map(|(.., name)| name)
}

#[cfg(not(windows))]
pub fn command_line() -> Option<String> {
    None
}

#[cfg(not(windows))]
pub fn parent_name() -> Option<String> {
    None
}
