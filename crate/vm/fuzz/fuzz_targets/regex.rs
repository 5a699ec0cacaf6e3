#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    beampad_vm::fuzz::regex(bytes);
});
