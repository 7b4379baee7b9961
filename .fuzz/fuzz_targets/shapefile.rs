#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bat_mcs::fuzzing::shapefile(bytes));
