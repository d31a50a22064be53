pub(crate) struct Session;
impl Session {
    pub fn new(_: crate::runtime::Running, _: std::path::PathBuf, _: std::path::PathBuf) -> Self {
        Self
    }
}
pub(crate) trait Launcher {
    fn site_file(&self) -> &std::path::Path;
    fn start_site(&self) -> Result<Session, String>;
    fn start_demo(&self) -> Result<Session, String>;
    fn write_starter_site(&self) -> Result<(), String>;
}
pub(crate) fn run(
    _: Box<dyn Launcher>,
    _: Option<Result<Session, String>>,
) -> Result<bool, String> {
    Ok(true)
}
