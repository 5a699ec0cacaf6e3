//! The OTP release that the VM runs. Where releases differ, it does as that one does.

use std::cell::Cell;

pub const OLDEST: u32 = 25;

thread_local! {
    /// The thread's, like the atoms, because comparing terms depends on it.
    static OTP: Cell<u32> = const { Cell::new(OLDEST) };
}

pub fn otp() -> u32 {
    OTP.get()
}

#[inline]
pub fn is_at_least(release: u32) -> bool {
    otp() >= release
}

/// Takes the release from the emulator's folder, `-bindir ROOT/erts-VERSION/bin`, and gives that version.
pub fn adopt(arguments: &[String]) -> String {
    let folder = arguments.iter().skip_while(|argument| *argument != "-bindir").nth(1);
    let erts =
        folder.and_then(|folder| folder.rsplit('/').find_map(|part| part.strip_prefix("erts-"))).unwrap_or("13.0");
    let major = erts.split('.').next().and_then(|major| major.parse::<u8>().ok());
    OTP.set(major.map_or(OLDEST, |major| u32::from(major) + 12));
    erts.to_owned()
}
