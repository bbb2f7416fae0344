//! The two things that are asked of Windows itself.

#[cfg(windows)]
pub fn command_line() -> Option<String> {
    Some(winsafe::GetCommandLine())
}

#[cfg(windows)]
pub fn is_read_by_powershell(stream: &impl std::io::IsTerminal) -> bool {
    use std::sync::LazyLock;
    use winsafe::{HPROCESSLIST, co::TH32CS};

    fn parent_name() -> Option<String> {
        let mut snapshot = HPROCESSLIST::CreateToolhelp32Snapshot(TH32CS::SNAPPROCESS, None).ok()?;
        let processes = snapshot.iter_processes().map_while(Result::ok);
        let all: Vec<_> = processes.map(|one| (one.th32ProcessID, one.th32ParentProcessID, one.szExeFile())).collect();
        let &(_, parent, _) = all.iter().find(|(id, ..)| *id == std::process::id())?;
        all.into_iter().find(|(id, ..)| *id == parent).map(|(.., name)| name.to_ascii_lowercase())
    }
    static IS_PARENT: LazyLock<bool> = LazyLock::new(|| {
        matches!(parent_name().as_deref(), Some("powershell.exe" | "powershell_ise.exe" | "pwsh.exe"))
    });
    !stream.is_terminal() && *IS_PARENT
}

#[cfg(not(windows))]
pub fn command_line() -> Option<String> {
    None
}

#[cfg(not(windows))]
pub fn is_read_by_powershell(_: &impl std::io::IsTerminal) -> bool {
    false
}
