fn main() -> std::process::ExitCode {
    forecourt::cli::run()
}
