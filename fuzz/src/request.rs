#![no_main]

libfuzzer_sys::fuzz_target!(|request: &[u8]| drop(georisk_fuzz::check(request, b"strike,dip\n10,60\n")));
