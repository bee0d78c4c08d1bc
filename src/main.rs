// glibc's allocator keeps freed blocks of up to 32 MiB apart for each thread, which would undo the memory budget.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    georisk::command_line()
}
