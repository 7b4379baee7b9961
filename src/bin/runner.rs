fn main() -> std::process::ExitCode {
    bat_mcs::cli::main(std::env::args_os()).into()
}
