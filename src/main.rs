fn main() -> std::process::ExitCode {
    georisk::command_line()
}
