//! The audit log as a file.

use std::io::Write;

use serde_json::json;

use super::sales::{local_text, utc_text};
use super::table::{Table, text_cell};
use super::{Format, ReportError};
use crate::store::Store;

pub(super) fn write(store: &Store, format: Format, out: &mut dyn Write) -> Result<(), ReportError> {
    let facts = store.site_facts()?;
    if format == Format::Csv {
        let mut table = Table::new(out, &["time", "local_time", "operator", "action", "detail"])?;
        store.for_each_audit_entry(|it| {
            let cells = [
                utc_text(it.at),
                local_text(&facts, it.at),
                text_cell(&it.operator),
                it.action,
                text_cell(&it.detail),
            ];
            table.row(cells).map_err(ReportError::from)
        })?;
        return Ok(table.finish()?);
    }
    let mut joint = "";
    out.write_all(b"[")?;
    store.for_each_audit_entry(|it| {
        let entry = json!({
            "time": utc_text(it.at),
            "local_time": local_text(&facts, it.at),
            "operator": it.operator,
            "action": it.action,
            "detail": it.detail,
        });
        write!(out, "{}\n{entry}", std::mem::replace(&mut joint, ",")).map_err(ReportError::from)
    })?;
    Ok(out.write_all(b"\n]\n")?)
}
